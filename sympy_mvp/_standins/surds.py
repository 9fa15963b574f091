"""Tidies fractions that were computed with I and the square roots of integers as variables."""

from __future__ import annotations

import math

import sympy
from sympy import S

from .._algorithms import gcd, number_fields
from .._algorithms.fractions import Fraction
from .._engine import arithmetic, backend, divisibility, domains
from .._engine.interface import Store
from .._engine.variables import Variable
from .._formats.expr import folding
from .._formats.expr.to_expr import to_expr
from .workspace import Workspace

#: Each one doubles the degree of the field, and the terms of its typical number.
_MOST_PRIMES = 4


def _primes_under(variable: Variable) -> set[int]:
    """The primes, and -1, whose product this is the square root of. Empty if it is no such root."""
    root = variable.symbol
    if root is S.ImaginaryUnit:
        return {-1}
    is_root = root.is_Pow and root.exp is S.Half and root.base.is_Integer
    return set(sympy.factorint(root.base.p)) if is_root and 0 < root.base.p < 10**6 else set()


def rationalised(space: Workspace, fraction: Fraction) -> Store | None:
    """The polynomial that it equals, if its denominator is a number made of a few surds."""
    if not all(_primes_under(v) for factor in fraction.factors for v in factor.store.ranges()):
        return None
    top, bottom = fraction.polynomials()
    under = list(map(_primes_under, bottom.ranges()))
    primes = set().union(*under)
    if not all(under) or not 0 < len(primes) <= _MOST_PRIMES:
        return None
    for prime in sorted(primes):
        bottom = space.reduced(bottom)  # so that a term has at most one root of this prime
        turned = {v: -1 for v in bottom.ranges() if prime in _primes_under(v)}
        conjugate = bottom - arithmetic.scaled(bottom.select([(turned, -1)]), 2)
        top, bottom = space.reduced(top * conjugate), bottom * conjugate
    return arithmetic.divide(top, space.reduced(bottom))


def lowest_terms(space: Workspace, fraction: Fraction) -> Fraction:
    """Cancels what shows only by the surds' values, as x - sqrt(2) does in x**2 - 2."""
    roots = {v: under for v in fraction.variables() if (under := _primes_under(v))}
    primes = sorted(set().union(*roots.values()))
    if not fraction.factors or primes in ([], [-1]) or len(primes) > _MOST_PRIMES:
        return fraction  # the workspace itself cancels over the Gaussian numbers
    modulus, values = number_fields.common_residues(tuple((1, 0, -prime) for prime in primes))
    residues = dict(zip(primes, values, strict=True))
    fixed = {v: math.prod(residues[prime] for prime in roots[v]) % modulus for v in roots}
    factors = [factor.store for factor in fraction.factors]
    if not any(divisibility.shared_degrees(fraction.numerator, factors, modulus, fixed)):
        return fraction
    field = domains.domain_for([sympy.sqrt(prime) for prime in primes])
    top, bottom = (folding.fold(store, roots, field) for store in fraction.polynomials())
    if not len(top):
        return Fraction(backend.zero())
    _, top, bottom = gcd.cofactors(top, bottom)
    return space.fraction(to_expr(top)) / space.fraction(to_expr(bottom))
