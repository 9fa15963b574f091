"""Factors modulo a prime by Hensel lifting, for when no library can give them.

SymPy factors over a finite field in one variable only, and python-flint 0.9.0 cannot return two
factors that begin alike if the prime is past 2^31. Numbers are put for all variables but one, the
factors of that image are lifted to power series in the others, and products of those are tried.
"""

from __future__ import annotations

import random
from itertools import combinations

from sympy import ZZ
from sympy.polys.galoistools import gf_gcdex, gf_mul, gf_quo, gf_rem

from .._engine import arithmetic, backend, divisibility
from .._engine.interface import Domain, Rules, Store
from .._engine.variables import Variable
from .._errors import DomainError
from . import gcd, libraries, powers

#: A polynomial in one variable, as its residues from the top.
Dense = list[int]
_POINTS_TO_TRY = 30


def irreducibles(store: Store) -> list[Store]:
    """The normal irreducible factors, without multiplicities. Some may come twice."""
    store = gcd.normal(store)
    prime = gcd.prime_of(store.declared)
    if len(store.ranges()) < 2:
        return [
            _store(factor, x, store.declared)
            for x in store.ranges()
            for factor, _ in libraries.univariate_factors(_dense(store, x), prime)
        ]
    usable = [variable for variable in store.ranges() if len(store.derive(variable))]
    if not usable:  # it is a p-th power
        roots = [[(v, e // prime) for v, e in monomial] for monomial in store.monomials()]
        return irreducibles(backend.from_terms(roots, store.coefficients(), store.declared))
    x = min(usable, key=lambda variable: store.ranges()[variable][1])
    # This holds the repeated factors, and those without x.
    common, rest, _ = gcd.cofactors(store, store.derive(x))
    if len(common) > 1:
        return irreducibles(common) + irreducibles(rest)
    return [store] if store.ranges()[x][1] == 1 else _by_lifting(store, x, prime)


def _dense(store: Store, x: Variable) -> Dense:
    prime = int(store.declared.characteristic())
    terms = divisibility.to_vectors(arithmetic.converted(store, ZZ), [x], prime)
    return [terms.get((k,), 0) for k in range(store.ranges().get(x, (0, 0))[1], -1, -1)]


def _store(values: Dense, x: Variable, domain: Domain) -> Store:
    exponents = [(k,) for k in reversed(range(len(values)))]
    return arithmetic.converted(divisibility.from_vectors([x], exponents, map(int, values)), domain)


def _by_power(store: Store, x: Variable) -> dict[int, Store]:
    return {dict(power).get(x, 0): part for power, part in store.split([x]).items()}


def _moved(store: Store, steps: dict[Variable, int]) -> Store:
    """With each variable v replaced by v + steps[v]."""
    for v, step in steps.items():
        image = _store([1, step], v, store.declared)
        store = arithmetic.total(
            [part * powers.power(image, k) for k, part in _by_power(store, v).items()]
        )
    return store


def _by_lifting(store: Store, x: Variable, prime: int) -> list[Store]:
    """For a store that is coprime to its derivative by x."""
    weights = {variable: 1 for variable in store.ranges() if variable != x}
    source = random.Random(0)
    for _ in range(_POINTS_TO_TRY):
        point = {variable: source.randrange(prime) for variable in weights}
        moved = _moved(store, point)
        image = _dense(moved.select([(weights, 0)]), x)
        if len(image) > store.ranges()[x][1]:
            pieces = libraries.univariate_factors(image, prime)
            if all(n == 1 for _, n in pieces):
                break
    else:
        raise DomainError(f"install python-flint to factor this polynomial modulo {prime}")
    if len(pieces) == 1:
        return [store]

    rules = [(weights, store.degree_range(weights)[1])]
    lead = _by_power(moved, x)[len(image) - 1]
    series = _lifted(moved, lead, x, [piece for piece, _ in pieces], rules)
    back = {variable: -step for variable, step in point.items()}
    found, size = [], 1
    while 2 * size <= len(series):
        for chosen in combinations(range(len(series)), size):
            # For the series of a true factor, this is that factor times a polynomial without x.
            multiple = arithmetic.product([lead, *(series[k] for k in chosen)], rules)
            if len(common := gcd.gcd(store, _moved(multiple, back))) > 1:
                found.append(common)
                store = arithmetic.divide(store, found[-1])
                series = [each for k, each in enumerate(series) if k not in chosen]
                break
        else:
            size += 1
    return [*found, store]


def _lifted(
    store: Store, lead: Store, x: Variable, pieces: list[Dense], rules: Rules
) -> list[Store]:
    """Monic series that begin as the pieces do, and whose product with `lead` is the store."""
    domain = store.declared
    prime = int(domain.characteristic())
    ((weights, order),) = rules
    image = ZZ.map(_dense(store.select([(weights, 0)]), x))
    # An error of x^k is mended by adding corrections[i][k] to piece i: its partial fractions.
    corrections = []
    for piece in map(ZZ.map, pieces):
        residue, _, _ = gf_gcdex(gf_quo(image, piece, prime, ZZ), piece, prime, ZZ)
        by_power = []
        for _ in image:
            by_power.append(_store(residue, x, domain))
            residue = gf_rem(gf_mul(residue, ZZ.map([1, 0]), prime, ZZ), piece, prime, ZZ)
        corrections.append(by_power)
    series = [_store(piece, x, domain) for piece in pieces]
    for degree in range(1, order + 1):
        bound = [(weights, degree)]
        errors = _by_power(store.select(bound) - arithmetic.product([lead, *series], bound), x)
        series = [
            arithmetic.total([each, *(part * by_power[k] for k, part in errors.items())])
            for each, by_power in zip(series, corrections, strict=True)
        ]
    return series
