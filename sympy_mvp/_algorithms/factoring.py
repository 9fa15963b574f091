"""Irreducible factors of Laurent polynomials over a field. ZZ counts as QQ here."""

from __future__ import annotations

import math
from contextlib import suppress
from itertools import combinations, count

from sympy import ZZ

from .._engine import arithmetic, backend, divisibility, domains
from .._engine.interface import Store
from .._engine.limits import require_memory
from . import gcd, libraries, number_fields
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
    elif libraries.flint() and number_fields.is_number_field(domain):
        return _with_multiplicities(store, _by_norms(store))
    return libraries.SympyRing(variables, domain).factors(store)


def _with_multiplicities(store: Store, irreducibles: list[Store]) -> Factors:
    factors = []
    for irreducible in irreducibles:
        n = 0
        while (quotient := arithmetic.try_divide(store, irreducible)) is not None:
            store, n = quotient, n + 1
        factors.append((irreducible, n))
    return factors


def _by_norms(store: Store) -> list[Store]:
    """Trager's method: a factor that occurs once in the norm holds one irreducible factor."""
    found: list[Store] = []
    pending = [store]
    for shift in count():
        tangled: list[Store] = []
        for part in pending:
            variable = min(part.ranges(), key=lambda v: part.ranges()[v][1])
            for multiple, n in number_fields.norm_factors(part, variable, shift):
                (found if n == 1 else tangled).append(gcd.gcd(part, multiple))
        if not tangled:
            break
        pending = tangled
    return found


def _over_finite_field(store: Store) -> Factors:
    domain = store.declared
    prime = gcd.prime_of(domain)
    if libraries.flint() and len(store.ranges()) > 1:
        ring = libraries.FlintRing(list(store.ranges()), prime)
        with suppress(OverflowError):
            found = ring.factors(arithmetic.converted(store, ZZ))
            return [(arithmetic.converted(each, domain), n) for each, n in found]
    return _by_kronecker(store, prime)


def _by_kronecker(store: Store, prime: int) -> Factors:
    """Packs the variables into one, factors that, and tries the products of its factors.

    This is for when FLINT cannot serve: SymPy factors over a finite field only in one variable.
    """
    domain, variables = store.declared, list(store.ranges())
    radices = [high + 1 for _, high in store.ranges().values()]
    weights = [math.prod(radices[:k]) for k in range(len(radices))]
    line = variables[0]
    packed = store.relabel({v: ((line, w),) for v, w in zip(variables, weights, strict=True)})
    low, high = packed.ranges()[line]
    require_memory(200 * high)
    terms = divisibility.to_vectors(arithmetic.converted(packed, ZZ), [line], prime)
    dense = [terms.get((k,), 0) for k in range(high, low - 1, -1)]
    pieces = []
    for values, n in libraries.univariate_factors(dense, prime):
        exponents = [(k,) for k in reversed(range(len(values)))]
        piece = divisibility.from_vectors([line], exponents, values)
        pieces.append((arithmetic.converted(piece, domain), n))
    if len(variables) == 1:
        return pieces

    def unpacked(product: Store, shift: int) -> Store:
        digits = list(zip(variables, weights, radices, strict=True))
        monomials = [
            [(v, (dict(m).get(line, 0) + shift) // weight % radix) for v, weight, radix in digits]
            for m in product.monomials()
        ]
        return backend.from_terms(monomials, product.coefficients(), domain)

    unused = [piece for piece, n in pieces for _ in range(n)]
    irreducibles: list[Store] = []
    rest, size = store, 1
    while 2 * size <= len(unused):
        for chosen in combinations(range(len(unused)), size):
            product = arithmetic.product([unused[k] for k in chosen])
            candidates = (unpacked(product, shift) for shift in range(low + 1))
            if divisor := next((c for c in candidates if arithmetic.try_divide(rest, c)), None):
                irreducibles.append(divisor)
                rest = arithmetic.divide(rest, divisor)
                unused = [piece for k, piece in enumerate(unused) if k not in chosen]
                break
        else:
            size += 1
    return [(f, n) for f, n in _with_multiplicities(store, [*irreducibles, rest]) if n]
