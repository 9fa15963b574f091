"""`expand`, `cancel`, `factor` and `discriminant`, expression in and out, beside SymPy's."""

import operator
from functools import partial
from itertools import combinations

import flint
import sympy
from sympy import I, Rational, cos, exp, sin, sqrt
from sympy.abc import a, b, s, t, x, y, z

from sympy_mvp import Mvp, cancel, discriminant, expand, factor

from .measure import Job


def beside_sympy(ours, *arguments, **options):
    theirs = getattr(sympy, ours.__name__)
    return Job(
        partial(ours, *arguments, **options),
        {f"sympy.{ours.__name__}": partial(theirs, *arguments, **options)},
        operator.eq,
    )


def expanding(make, **hints):
    return lambda: beside_sympy(expand, make(), **hints)


def laurent_product():
    f = (x / 2 + 1 / x + Rational(2, 3) * y + z / y + t / 5) ** 5
    return f * (f + 1)


def ladder():
    impedance = sympy.Symbol("R0")
    for k in range(1, 9):
        impedance = sympy.Symbol(f"R{k}") + 1 / (s * sympy.Symbol(f"C{k}") + 1 / impedance)
    return beside_sympy(cancel, impedance)


def over_differences():
    xs = sympy.symbols("x:5")
    return beside_sympy(cancel, sum(u**6 / sympy.prod(u - v for v in xs if v != u) for u in xs))


def vandermonde():
    product = sympy.prod(v - u for u, v in combinations(sympy.symbols("x:6"), 2))
    return beside_sympy(factor, expand(product))


def general(degree):
    return sum(c * x**k for k, c in enumerate(sympy.symbols(f"a:{degree + 1}")))


def octic():
    f = general(8)
    ring = flint.fmpz_mpoly_ctx.get(("x", *[f"a{k}" for k in range(9)]), "lex")
    variable, *coefficients = ring.gens()
    theirs = sum(c * variable**k for k, c in enumerate(coefficients))
    return Job(
        lambda: discriminant(f, x),
        {"python-flint": lambda: Mvp(theirs.discriminant("x")).as_expr()},
        operator.eq,
    )


WORKLOADS = {
    "expand-laurent": (expanding(laurent_product), 100),
    "expand-fractions": (
        expanding(lambda: ((x + 1) / (y + 1) + (y + 2) / (z + 1) + x * z) ** 6),
        10,
    ),
    "expand-root": (expanding(lambda: (sqrt(x + 1) + y + z + 1) ** 10), 10),
    "expand-exp": (expanding(lambda: (exp(x) + exp(-x) + y + exp(I * z)) ** 10), 20),
    "expand-trig": (expanding(lambda: (sin(x + y) + a * x + b * y**2 + 1) ** 6, trig=True), 20),
    "expand-nothing": (
        expanding(lambda: sympy.Add(*[sin(k * x + y) * cos(k * z) for k in range(1, 301)])),
        1,
    ),
    "cancel-ladder": (ladder, 100),
    "cancel-differences": (over_differences, 1000),
    "factor-vandermonde": (vandermonde, 150),
    "discriminant-6": (lambda: beside_sympy(discriminant, general(6), x), 200),
    "discriminant-8": (octic, 2),
}
