"""Polynomials over the Gaussian or algebraic numbers, by way of rational ones and residues.

The field's generator becomes the variable `ROOT`. Modulo a prime, a root of its minimal polynomial
can stand for it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import islice

import gmpy2
from gmpy2 import mpq
from sympy import ZZ

from .._engine import arithmetic, backend, divisibility
from .._engine.coded.codes import hidden_in
from .._engine.coded.hidden import IMAGINARY, Hidden
from .._engine.coded.store import CodedStore
from .._engine.interface import Coefficient, Domain, Monomial, Store
from .._engine.variables import Variable
from . import libraries

ROOT = Variable("\0root")
#: One prime in so many splits a field whose Galois group has that order.
_MOST_PRIMES_TO_TRY = 2000


@lru_cache(maxsize=64)
def field_for(domain: Domain) -> NumberField:
    return NumberField(domain)


def _rational(value: Coefficient) -> Coefficient:
    return mpq(int(value.numerator), int(value.denominator))


def _in_root(coefficients: list[Coefficient]) -> Store:
    """The polynomial in `ROOT` with these coefficients, from the top."""
    monomials = [[(ROOT, k)] for k in reversed(range(len(coefficients)))]
    return backend.from_terms(monomials, coefficients, ZZ)


class NumberField:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.generator = domain(0, 1) if domain.is_GaussianField else domain([1, 0])
        minimal = [1, 0, 1] if domain.is_GaussianField else domain.mod.to_list()
        self._minimal = _integral(minimal)
        self.minimal = _in_root(list(self._minimal))
        self.degree = len(minimal) - 1

    def lifted(self, store: Store) -> Store:
        """The store with rational coefficients, and `ROOT` for the generator."""
        if isinstance(store, CodedStore) and self.domain.is_GaussianField:
            return store.numbers.relabel({IMAGINARY: ((ROOT, 1),)})
        monomials: list[Monomial] = []
        values: list[Coefficient] = []
        for monomial, value in zip(store.monomials(), store.coefficients(), strict=True):
            parts = (value.x, value.y) if self.domain.is_GaussianField else value.to_list()[::-1]
            monomials += [(*monomial, (ROOT, k)) for k in range(len(parts))]
            values += map(_rational, parts)
        return backend.from_terms(monomials, values, ZZ)

    def lowered(self, store: Store) -> Store:
        """Undoes `lifted`."""
        return _at_root(store, self.generator, self.domain)

    @cached_property
    def residue(self) -> tuple[int, int]:
        """A prime below 2^32, and what the generator is modulo it."""
        prime, (root,) = common_residues((self._minimal,))
        return prime, root

    def splitting_prime(self, below: int) -> tuple[int, list[int]] | None:
        """The next prime modulo which the generator has all its conjugates, and those."""
        for prime in islice(_primes(below), _MOST_PRIMES_TO_TRY):
            if len(roots := _roots(self._minimal, prime)) == self.degree:
                return prime, roots
        return None


def _primes(below: int) -> Iterator[int]:
    while True:
        below = int(gmpy2.prev_prime(below))
        yield below


def _integral(coefficients: Sequence[Coefficient]) -> tuple[int, ...]:
    scale = math.lcm(*[int(value.denominator) for value in coefficients])
    return tuple(int(_rational(value) * scale) for value in coefficients)


def _roots(polynomial: Sequence[int], prime: int) -> list[int]:
    """The simple roots modulo a prime, or none if the first or the last coefficient vanishes."""
    if polynomial[0] % prime == 0 or polynomial[-1] % prime == 0:
        return []
    factors = libraries.univariate_factors(polynomial, prime)
    return [-factor[1] % prime for factor, n in factors if len(factor) == 2 and n == 1]


@lru_cache(maxsize=256)
def common_residues(polynomials: tuple[tuple[int, ...], ...]) -> tuple[int, list[int]]:
    """A prime below 2^32 modulo which each polynomial has a root, and those roots."""
    prime = next(p for p in _primes(2**32) if all(_roots(each, p) for each in polynomials))
    return prime, [_roots(each, prime)[0] for each in polynomials]


def with_residues(stores: Sequence[Store]) -> tuple[list[Store], int, dict[Variable, int]]:
    """The stores with variables for their irrationals, a prime, and those variables modulo it."""
    numbers = [store.numbers for store in stores if isinstance(store, CodedStore)]
    if len(numbers) < len(stores):
        field = field_for(stores[0].declared)
        prime, root = field.residue
        return list(map(field.lifted, stores)), prime, {ROOT: root}
    hidden = sorted({variable for store in numbers for variable in hidden_in(store)})
    prime, roots = common_residues(tuple(map(_relation, hidden)))
    return numbers, prime, dict(zip(hidden, roots, strict=True))


@lru_cache(maxsize=256)
def _relation(variable: Hidden) -> tuple[int, ...]:
    return _integral([-1, *reversed(variable.relation)])


def _at_root(store: Store, root: Coefficient, domain: Domain) -> Store:
    parts = [
        arithmetic.multiply(part, backend.term((), root ** dict(power).get(ROOT, 0), domain))
        for power, part in store.split([ROOT]).items()
    ]
    return arithmetic.total(parts)


def gcd(a: Store, b: Store) -> Store | None:
    """The monic gcd of two monic polynomials, or None if the field has too few splitting primes.

    FLINT finds it modulo a prime under each conjugate of the generator. Interpolation, Chinese
    remainders and rational reconstruction give a candidate. No image has a lower leading monomial
    than the gcd, so a candidate that divides both operands is the gcd.
    """
    field = field_for(a.declared)
    variables = libraries.variables_of((a, b))
    (unit, x), (_, y) = (divisibility.primitive(field.lifted(store)) for store in (a, b))
    denominator = unit.coefficients()[0].denominator
    residues, modulus = backend.zero(), 1
    leads: set[Monomial] = set()
    prime = 2**62
    while found := _splitting_prime(field, prime):
        prime, roots = found
        if denominator % prime == 0:
            continue
        ring = libraries.FlintRing(variables, prime)
        images = [ring.gcd(_at_root(x, root, ZZ), _at_root(y, root, ZZ)) for root in roots]
        new_leads = {image.monomials(len(image) - 1)[0] for image in images}
        if new_leads != leads:  # this prime was unlucky, or those before it
            residues, modulus, leads = backend.zero(), 1, new_leads
        if len(leads) > 1:
            continue
        change = _interpolated(images, roots, prime) - residues
        residues += arithmetic.scaled(change, modulus * pow(modulus, -1, prime))
        modulus *= prime
        values = [value % modulus for value in residues.coefficients()]
        residues = arithmetic.with_coefficients(residues, values, ZZ)
        if (candidate := _reconstructed(residues, modulus)) is not None:
            candidate = field.lowered(candidate)
            if all(arithmetic.try_divide(store, candidate) is not None for store in (a, b)):
                return candidate
    return None


_splitting_prime = lru_cache(maxsize=1024)(NumberField.splitting_prime)


def _interpolated(images: list[Store], roots: list[int], prime: int) -> Store:
    """Lagrange's polynomial in `ROOT` that is each image at its root, modulo the prime."""
    parts = []
    for image, root in zip(images, roots, strict=True):
        others = [other for other in roots if other != root]
        basis = arithmetic.product([_in_root([1, -other]) for other in others])
        scale = pow(math.prod(root - other for other in others), -1, prime)
        values = [value * scale % prime for value in basis.coefficients()]
        parts.append(image * arithmetic.with_coefficients(basis, values, ZZ))
    return arithmetic.total(parts)


def _reconstructed(residues: Store, modulus: int) -> Store | None:
    """The store with each residue as a fraction of short numbers, if there is one for each."""
    bound = gmpy2.isqrt(modulus >> 10)  # the margin makes a chance fit rare
    values = []
    for residue in residues.coefficients():
        last_top, top, last_bottom, bottom = modulus, residue, 0, 1
        while top > bound:
            step = last_top // top
            last_top, top = top, last_top - step * top
            last_bottom, bottom = bottom, last_bottom - step * bottom
        if abs(bottom) > bound:
            return None
        values.append(mpq(top, bottom))
    return arithmetic.with_coefficients(residues, values, ZZ)
