"""Exact arithmetic on numbers such as 1 + sqrt(6) I - 2^(1/3), as sums of roots of primes.

Different products of roots of primes, with exponents between 0 and 1, are linearly independent over
the rationals (Besicovitch, 1940), and stay so beside I. So such a sum has one form, and is zero
only if it has no terms.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce

from gmpy2 import mpq
from sympy import Add, Expr, Integer, Mul, Rational, S, factorint, isprime

from .interface import Coefficient

#: Sorted (prime, exponent) pairs. I is the "prime" -1 with the exponent 1/2.
Radical = tuple[tuple[int, Coefficient], ...]
#: The rational multiple of each radical. None is zero.
Number = dict[Radical, Coefficient]

#: A radicand is split by trial division up to this, so that reading one never stalls.
_LARGEST_TRIAL = 1 << 15


class NotRadicalError(Exception):
    """An expression that is not a sum of roots of primes."""


def combined(terms: Iterable[tuple[Radical, Coefficient]]) -> Number:
    sums: Number = {}
    for radical, value in terms:
        sums[radical] = sums.get(radical, 0) + value
    return {radical: value for radical, value in sums.items() if value}


def _term(powers: Iterable[tuple[int, Coefficient]]) -> tuple[Radical, Coefficient]:
    """A product of rational powers of primes, with the whole powers taken out."""
    exponents: dict[int, Coefficient] = {}
    for prime, exponent in powers:
        exponents[prime] = exponents.get(prime, 0) + exponent
    radical, value = [], mpq(1)
    for prime, exponent in sorted(exponents.items()):
        whole, rest = divmod(exponent, 1)
        value *= mpq(prime) ** whole
        if rest:
            radical.append((prime, rest))
    return tuple(radical), value


@lru_cache(maxsize=1 << 12)
def _product(a: Radical, b: Radical) -> tuple[Radical, Coefficient]:
    return _term(a + b)


def multiply(a: Number, b: Number) -> Number:
    terms = []
    for first, x in a.items():
        for second, y in b.items():
            radical, factor = _product(first, second)
            terms.append((radical, x * y * factor))
    return combined(terms)


def _power(base: Number, n: int) -> Number:
    result: Number = {(): mpq(1)}
    for bit in bin(n)[2:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


@lru_cache(maxsize=1 << 12)
def _root(power: Expr) -> tuple[Radical, Coefficient]:
    primes = factorint(power.base.p, limit=_LARGEST_TRIAL, use_rho=False, use_pm1=False)
    if not all(map(isprime, primes)):
        raise NotRadicalError
    exponent = mpq(power.exp.p, power.exp.q)
    return _term((int(prime), int(n) * exponent) for prime, n in primes.items())


def from_expr(expr: Expr) -> Number:
    if expr.is_Rational:
        return combined([((), mpq(expr.p, expr.q))])
    if expr is S.ImaginaryUnit:
        return {((-1, mpq(1, 2)),): mpq(1)}
    if expr.is_Add:
        return combined(term for part in expr.args for term in from_expr(part).items())
    if expr.is_Mul:
        return reduce(multiply, map(from_expr, expr.args))
    if expr.is_Pow and expr.exp.is_Rational and expr.base.is_Integer and expr.base.p > 0:
        return combined([_root(expr)])
    if expr.is_Pow and expr.exp.is_Integer and expr.exp.p > 0:
        return _power(from_expr(expr.base), expr.exp.p)
    raise NotRadicalError


def _rational(value: Coefficient) -> Expr:
    return Rational(int(value.numerator), int(value.denominator))


@lru_cache(maxsize=1 << 12)
def radical_to_expr(radical: Radical) -> Expr:
    return Mul(*[Integer(prime) ** _rational(exponent) for prime, exponent in radical])


def to_expr(number: Number) -> Expr:
    return Add(*[_rational(value) * radical_to_expr(radical) for radical, value in number.items()])
