"""What a SymPy user does, conversions included."""

import operator
import random
from functools import partial

import numpy as np
import symengine
import sympy
from daceypy import DA
from sympy import QQ, ZZ, cos, exp, sin
from sympy.abc import t, x, y, z
from sympy.polys.matrices import DomainMatrix
from sympy.polys.ring_series import rs_cos, rs_exp, rs_mul, rs_sin

from sympy_mvp import Mvp, coefficient, det, expand, from_sympy, knight, taylor, to_sympy

from .arithmetic import to_flint
from .measure import Job

SMOOTH = exp(sin(x + y)) * cos(z + x * y)


def _unexpanded(n):
    f = (1 + x + y + z + t) ** n
    return f * (f + 1)


def expand_6(ours=expand):
    expr = _unexpanded(6)
    return Job(lambda: ours(expr), {"sympy.expand": lambda: sympy.expand(expr)}, operator.eq)


def expand_10():
    expr, ring = _unexpanded(10), sympy.ring([x, y, z, t], ZZ)[0]
    peers = {
        "SymPy's ring": lambda: ring.from_expr(expr).as_expr(),
        "SymEngine": lambda: sympy.sympify(symengine.expand(symengine.sympify(expr))),
    }
    return Job(lambda: expand(expr), peers, operator.eq)


def small_in_ring():
    p, q = Mvp("3 x y + z^3 + x y^6 z"), Mvp("1 + x + x^2 y")
    a, b = (sympy.ring([x, y, z], ZZ)[0].from_expr(f.as_expr()) for f in (p, q))
    return Job(lambda: p * q, {"SymPy's ring": lambda: a * b}, Mvp.equals)


def toeplitz():
    symbols = sympy.symbols("a:8")
    matrix = sympy.Matrix(8, 8, lambda i, j: symbols[abs(i - j)])
    return Job(
        lambda: det(matrix),
        {"DomainMatrix": lambda: DomainMatrix.from_Matrix(matrix).det()},
        Mvp.equals,
    )


def taylor_6():
    def by_scaling():
        return SMOOTH.subs({v: t * v for v in (x, y, z)}).series(t, 0, 7).removeO().subs(t, 1)

    return Job(
        lambda: taylor(SMOOTH, [x, y, z], 6).as_expr(),
        {"Expr.series": by_scaling},
        lambda a, b: a == expand(b),
    )


def taylor_16():
    _, s, a, b, c = sympy.ring([t, x, y, z], QQ)

    def by_hand():
        return rs_mul(
            rs_exp(rs_sin(s * (a + b), s, 17), s, 17), rs_cos(s * c + s**2 * a * b, s, 17), s, 17
        )

    return Job(
        lambda: taylor(SMOOTH, [x, y, z], 16).polynomial,
        {"ring_series": by_hand},
        lambda p, q: p == Mvp(q).subs(t=1),
    )


def truncated():
    DA.init(10, 10)
    s, total = Mvp.sum(f"1.0 v{k}" for k in range(10)), sum(DA(k + 1) for k in range(10))
    p, q, a, b = (1 + s) ** 10, (1 - s) ** 10, (1 + total) ** 10, (1 - total) ** 10
    point = [0.01 * k for k in range(10)]

    def agree(ours, theirs):
        return np.isclose(
            ours({f"v{k}": v for k, v in enumerate(point)}),
            theirs.eval(np.array(point)),
            rtol=1e-10,
        )

    return Job(lambda: p.mul(q, upto=10), {"DACE": lambda: a * b}, agree)


def constant_term():
    expr = sympy.Pow(knight(4).as_expr(), 16)
    (shifted,) = to_flint([knight(4)], 2)
    return Job(
        lambda: coefficient(expr, 1),
        {"python-flint": lambda: int((shifted**16)[(32,) * 4])},
        operator.eq,
    )


def evaluate():
    p = Mvp("1 + x + y + z") ** 10
    a, b, c = np.random.default_rng(0).random((3, 100_000))
    function = sympy.lambdify([x, y, z], sympy.horner(p.as_expr()))
    return Job(
        lambda: p(x=a, y=b, z=c), {"lambdify(horner)": lambda: function(a, b, c)}, np.allclose
    )


def parse():
    """Few monomials differ: SymEngine's time grows with the square of their number."""
    source = random.Random(0)
    terms = (
        f"{source.randint(1, 999)}*" + "*".join(f"{v}**{source.randint(1, 3)}" for v in "xyz")
        for _ in range(100_000)
    )
    text = " + ".join(terms)
    return Job(
        lambda: Mvp(text),
        {"SymEngine": lambda: symengine.sympify(text)},
        lambda p, e: p == Mvp(str(e)),
    )


WORKLOADS = {
    "small-ring": (small_in_ring, 2),
    "round-trip": (partial(expand_6, lambda expr: to_sympy(from_sympy(expr))), 100),
    "expand": (expand_6, 150),
    "expand-10": (expand_10, 15),
    "det": (toeplitz, 50),
    "taylor": (taylor_6, 500),
    "taylor-16": (taylor_16, 3),
    "truncated": (truncated, 1.5),
    "constant-term": (constant_term, 20),
    "evaluate": (evaluate, 3),
    "parse": (parse, 2),
}
