"""Irreducible factors of Laurent polynomials over a field. ZZ counts as QQ here."""

from __future__ import annotations

from contextlib import suppress

from sympy import ZZ

from .._engine import arithmetic, domains
from .._engine.interface import Store
from .._engine.limits import require_memory
from . import gcd, libraries, lifting, norms
from .libraries import Factors


def factor(store: Store) -> tuple[Store, Factors]:
    """A nonzero store as a single term times powers of normal irreducible polynomials.

    The factors come in no particular order.
    """
    unit, rest = gcd.unit_and_normal(store)
    if len(rest) == 1:
        return unit, []
    if rest.degree_range(None)[1] == 1:
        return unit, [(rest, 1)]
    # An image in one variable is factored with a table of some sqrt(degree) powers modulo it.
    require_memory(8 * min(high for _, high in rest.ranges().values()) ** 1.5)
    return unit, [(gcd.normal(found), n) for found, n in _factors(rest)]


def _factors(store: Store) -> Factors:
    domain, variables = store.declared, list(store.ranges())
    if domains.is_rational(domain):
        if libraries.flint():
            return libraries.FlintRing(variables).factors(store)
        domain = ZZ
    elif domain.is_FiniteField:
        return _over_finite_field(store)
    elif libraries.flint() and domains.is_number_field(domain):
        return _with_multiplicities(store, norms.irreducibles(store))
    return libraries.SympyRing(variables, domain).factors(store)


def _with_multiplicities(store: Store, irreducibles: list[Store]) -> Factors:
    factors = []
    for irreducible in irreducibles:
        n = 0
        while (quotient := arithmetic.try_divide(store, irreducible)) is not None:
            store, n = quotient, n + 1
        if n:  # or it was listed twice
            factors.append((irreducible, n))
    return factors


def _over_finite_field(store: Store) -> Factors:
    domain = store.declared
    prime = gcd.prime_of(domain)
    if libraries.flint() and len(store.ranges()) > 1:
        ring = libraries.FlintRing(list(store.ranges()), prime)
        with suppress(OverflowError):
            found = ring.factors(arithmetic.converted(store, ZZ))
            return [(arithmetic.converted(each, domain), n) for each, n in found]
    return _with_multiplicities(store, lifting.irreducibles(store))
