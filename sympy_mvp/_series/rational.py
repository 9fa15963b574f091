"""One far coefficient of a rational function of one variable, without those before it."""

from __future__ import annotations

from typing import Any

import sympy
from gmpy2 import mpq
from sympy import Expr

from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._engine.variables import Variable
from .._formats.expr import folding


def far_coefficient(function: Any, x: Variable, n: int) -> Any:
    """A far coefficient of a rational function, in log(n) products; None if that does not suit.

    By Bostan and Mori's method: P(x) Q(-x) / (Q(x) Q(-x)) has an even denominator, so only the
    terms of the numerator with the parity of n matter, and then x**2 can be called x.
    """
    if n < 1000 or not isinstance(function, Expr) or function.free_symbols != {x.symbol}:
        return None
    if not function.is_rational_function(x.symbol):
        return None
    parts = function.as_numer_denom()
    if 20 * max(map(_degree_bound, parts)) > n:
        return None
    above, below = map(folding.lift, parts)
    if not len(below) or not all(_is_plain(store, x) for store in (above, below)):
        return None
    low = below.degree_range(None)[0]
    below, n = arithmetic.shifted(below, ((x, -low),) if low else ()), n + low
    while n:
        flipped = zip(_exponents(below), below.coefficients(), strict=True)
        mirror = arithmetic.with_coefficients(
            below, [-c if e % 2 else c for e, c in flipped], sympy.ZZ
        )
        above, below = _halved(above * mirror, x, n % 2), _halved(below * mirror, x, 0)
        n //= 2
    value = mpq(arithmetic.constant_of(above)) / arithmetic.constant_of(below)
    return domains.handed(value, sympy.QQ)


def _is_plain(store: Store, x: Variable) -> bool:
    return domains.is_rational(store.declared) and store.ranges().keys() <= {x}


def _degree_bound(polynomial: Expr) -> int:
    if polynomial.is_Pow and polynomial.exp.is_Integer:
        return _degree_bound(polynomial.base) * abs(int(polynomial.exp))
    degrees = list(map(_degree_bound, polynomial.args))
    return sum(degrees) if polynomial.is_Mul else max(degrees, default=int(polynomial.is_Symbol))


def _exponents(store: Store) -> list[int]:
    return [monomial[0][1] if monomial else 0 for monomial in store.monomials()]


def _halved(store: Store, x: Variable, parity: int) -> Store:
    """The terms of one parity, with their exponents halved."""
    terms = zip(_exponents(store), store.coefficients(), strict=True)
    kept = {e // 2: c for e, c in terms if e % 2 == parity}
    return backend.from_terms([[(x, e)] for e in kept], kept.values(), sympy.ZZ)
