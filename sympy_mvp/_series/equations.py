"""Taylor coefficients of the functions that solve a linear differential equation.

With T for z d/dz, each function in the table solves P(T) y = s z^k Q(T) y. Bessel's equation, for
one, is (T - n)(T + n) y = -z^2 y. About 0 that gives P(m) c[m] = s Q(m - k) c[m - k], and about
any other point a recurrence of a few more terms.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import sympy
from gmpy2 import mpq
from sympy import ZZ, Dummy, Expr, S, pi, sqrt

from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.variables import variable_for
from .._formats.expr import folding
from .analytic.hazards import by_class
from .jet import Grading, Singular, vanishes

#: The displacement of the function's argument.
Z = variable_for(Dummy("z"))
#: An mpq, or a store of constants.
Number = Any
#: Each value times its polynomial in Z, added up, is the function.
Solutions = list[tuple[Expr, Store]]


@dataclass
class _Equation:
    left: Sequence[Expr | int]  # the roots of P
    right: Sequence[Expr | int]  # the roots of Q
    scale: Expr | int
    step: int
    #: The coefficients about 0 that the equation leaves open. Empty if it is singular there.
    first: Mapping[int, Expr] = field(default_factory=dict)


def _error_function(sign: int, first: Mapping[int, Expr]) -> _Equation:
    return _Equation([0, 1], [0], 2 * sign, 2, first)


def _bessel(n: Expr, sign: int, is_regular: bool = False) -> _Equation:
    has_series = is_regular and n.is_Integer and n >= 0
    first = {int(n): 1 / (2**n * sympy.factorial(n))} if has_series else {}
    return _Equation([n, -n], [], sign, 2, first)


def _spherical_bessel(n: Expr, is_regular: bool = False) -> _Equation:
    has_series = is_regular and n.is_Integer and n >= 0
    first = {int(n): 1 / sympy.factorial2(2 * n + 1)} if has_series else {}
    return _Equation([n, -n - 1], [], -1, 2, first)


def _airy(function: type, slope: type) -> _Equation:
    return _Equation([0, 1], [], 1, 3, {0: function(0), 1: slope(0)})


def _airy_slope(function: type, slope: type) -> _Equation:
    return _Equation([0, 2], [], 1, 3, {0: slope(0), 2: function(0) / 2})


def _hypergeometric(above: Sequence[Expr], below: Sequence[Expr], first: Expr = S.One) -> _Equation:
    ends = [-a for a in above if a.is_Integer and a <= 0]
    if any(b.is_Integer and 0 <= -b < min(ends, default=S.Infinity) for b in below):
        raise Singular("a parameter is at one of its poles")
    return _Equation([0, *[1 - b for b in below]], [-a for a in above], 1, 1, {0: first})


#: Each takes the arguments before the last.
EQUATIONS = by_class(
    {
        "erf": lambda: _error_function(-1, {1: 2 / sqrt(pi)}),
        "erfc": lambda: _error_function(-1, {0: S.One, 1: -2 / sqrt(pi)}),
        "erfi": lambda: _error_function(1, {1: 2 / sqrt(pi)}),
        "Si": lambda: _Equation([0, 0, 1], [0], -1, 2, {1: S.One}),
        "Shi": lambda: _Equation([0, 0, 1], [0], 1, 2, {1: S.One}),
        "Ci": lambda: _Equation([0, 0, 1], [0], -1, 2),
        "Chi": lambda: _Equation([0, 0, 1], [0], 1, 2),
        "Ei": lambda: _Equation([0, 0], [0], 1, 1),
        "expint": lambda n: _Equation([0, n - 1], [n - 1], -1, 1),
        "lowergamma uppergamma": lambda s: _Equation([0, s], [0], -1, 1),
        "fresnels": lambda: _Equation([0, 1, 3], [0], -(pi**2), 4, {3: pi / 6}),
        "fresnelc": lambda: _Equation([0, 1, 3], [0], -(pi**2), 4, {1: S.One}),
        "besselj": lambda n: _bessel(n, -1, is_regular=True),
        "besseli": lambda n: _bessel(n, 1, is_regular=True),
        "bessely hankel1 hankel2": lambda n: _bessel(n, -1),
        "besselk": lambda n: _bessel(n, 1),
        "jn": lambda n: _spherical_bessel(n, is_regular=True),
        "yn hn1 hn2": _spherical_bessel,
        "airyai": lambda: _airy(sympy.airyai, sympy.airyaiprime),
        "airybi": lambda: _airy(sympy.airybi, sympy.airybiprime),
        "airyaiprime": lambda: _airy_slope(sympy.airyai, sympy.airyaiprime),
        "airybiprime": lambda: _airy_slope(sympy.airybi, sympy.airybiprime),
        "hyper": _hypergeometric,
        "elliptic_k": lambda: _hypergeometric([S.Half, S.Half], [S.One], pi / 2),
        "elliptic_e": lambda *z: None if z else _hypergeometric([-S.Half, S.Half], [S.One], pi / 2),
    }
)


class _Numbers:
    """Fractions if the values are all rational, which is ten times as fast; else stores."""

    def __init__(self, values: Iterable[Expr | int]) -> None:
        self._are_rational = all(S(value).is_Rational for value in values)

    def of(self, value: Expr | int) -> Number:
        if isinstance(value, int):
            return value if self._are_rational else backend.term((), value)
        return mpq(value.p, value.q) if self._are_rational else folding.lift(value)

    def inverse(self, value: Number) -> Number | None:
        if self._are_rational:
            return 1 / mpq(value) if value else None
        return None if vanishes(value) else Grading({}, 0).reciprocal(value)

    def polynomial(self, terms: Mapping[int, Number]) -> Store:
        if self._are_rational:
            return backend.from_terms([((Z, n),) for n in terms], list(terms.values()), ZZ)
        return polynomial(terms)


def polynomial(terms: Mapping[int, Store]) -> Store:
    return arithmetic.total([arithmetic.shifted(c, ((Z, n),) * bool(n)) for n, c in terms.items()])


@lru_cache(maxsize=64)
def _equation(function: type, parameters: tuple[Expr, ...]) -> _Equation | None:
    return EQUATIONS[function](*parameters)


def about_zero(function: type, parameters: tuple[Expr, ...], count: int) -> Solutions | None:
    """The first so many terms. None if it is singular there."""
    equation = _equation(function, parameters)
    if equation is None or not equation.first:
        return None
    numbers = _Numbers([*equation.left, *equation.right, equation.scale])
    left, right = ([numbers.of(x) for x in roots] for roots in (equation.left, equation.right))
    scale, solutions = numbers.of(equation.scale), []
    for start, value in equation.first.items():
        term = numbers.of(1)
        terms = {start: term}
        for m in range(start + equation.step, count, equation.step):
            before, now = numbers.of(m - equation.step), numbers.of(m)
            above = [before - root for root in right]
            if not all(above):
                break
            below: list[Number] = [numbers.inverse(now - root) for root in left]
            if any(factor is None for factor in below):
                raise Singular("a parameter is at one of its poles")
            term = terms[m] = term * math.prod([*above, *below], start=scale)
        solutions.append((value, numbers.polynomial(terms)))
    return solutions


def _in_derivatives(roots: Sequence[Expr | int], numbers: _Numbers) -> list[Number]:
    """The a[i] for which the product of T - root is the sum of a[i] z^i (d/dz)^i."""
    factors, zero = [numbers.of(1)], numbers.of(0)
    for root in map(numbers.of, roots):
        kept = [factor * (numbers.of(i) - root) for i, factor in enumerate(factors)]
        factors = [a + b for a, b in zip([*kept, zero], [zero, *factors], strict=True)]
    return factors


def _shifted(
    equation: _Equation, centre: Number, numbers: _Numbers
) -> dict[tuple[int, int], Number]:
    """What multiplies (z - centre)^j times derivative i, by (i, j)."""
    left, right = (_in_derivatives(roots, numbers) for roots in (equation.left, equation.right))
    scale = -numbers.of(equation.scale)
    terms = [(i, i, factor) for i, factor in enumerate(left) if factor]
    terms += [(i, i + equation.step, scale * factor) for i, factor in enumerate(right) if factor]
    common = min(power for _, power, _ in terms)
    found: dict[tuple[int, int], Number] = {}
    for i, power, factor in terms:
        n = power - common
        for j in range(n + 1):
            part = math.prod([centre] * (n - j), start=factor * numbers.of(math.comb(n, j)))
            found[i, j] = found.get((i, j), numbers.of(0)) + part
    return found


def about_point(
    function: type, parameters: tuple[Expr, ...], centre: Expr, count: int
) -> Solutions | None:
    """The first so many terms. None where the equation is singular."""
    equation = _equation(function, parameters)
    if equation is None or len(equation.right) > len(equation.left):
        return None
    numbers = _Numbers([*equation.left, *equation.right, equation.scale, centre])
    factors, rank = _shifted(equation, numbers.of(centre), numbers), len(equation.left)
    if (inverse := numbers.inverse(-factors.pop((rank, 0)))) is None:
        return None
    solutions, derivative = [], function(*parameters, Z.symbol)
    for start in range(min(rank, count)):
        terms = [numbers.of(int(n == start)) for n in range(rank)]
        for n in range(count - rank):
            total = numbers.of(0)
            for (i, j), factor in factors.items():
                if j <= n:
                    total += factor * numbers.of(math.perm(n - j + i, i)) * terms[n - j + i]
            terms.append(total * inverse * numbers.inverse(numbers.of(math.perm(n + rank, rank))))
        if start == 1:
            derivative = derivative.fdiff(len(parameters) + 1)  # quicker than diff
        elif start:
            derivative = derivative.diff(Z.symbol) / start
        value = derivative.xreplace({Z.symbol: centre})
        solutions.append((value, numbers.polynomial(dict(enumerate(terms)))))
    return solutions
