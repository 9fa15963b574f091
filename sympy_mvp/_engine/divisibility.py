"""The loops under gcds and fractions, for rational stores. The kernel has a twin of each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import SupportsIndex, TypeVar

import gmpy2
from sympy import ZZ
from sympy.polys.galoistools import gf_gcd, gf_strip

from . import backend
from .interface import Store
from .python import inverse_monomial
from .variables import Variable

Vector = tuple[int, ...]
#: For each variable that a gcd may have, a bound on its degree. Empty if the gcd is a monomial.
Degrees = dict[Variable, int]

#: Euclid's algorithm is quadratic, so longer images would not be a cheap test.
_LONGEST_IMAGE = 4096

_Function = TypeVar("_Function", bound=Callable[..., object])


def _with_twin(function: _Function) -> _Function:
    """The kernel's function of the same name, if the native engine is in use."""
    return getattr(backend.kernel, function.__name__) if backend.kernel else function


@_with_twin
def primitive(store: Store) -> tuple[Store, Store]:
    """A nonzero store as a single term times the rest.

    The rest has coprime integer coefficients, a positive leading one, and no monomial factor.
    """
    values = store.coefficients()
    content = gmpy2.mpq(
        gmpy2.gcd(*[value.numerator for value in values]),
        gmpy2.lcm(*[value.denominator for value in values]),
    )
    if values[-1] < 0:
        content = -content
    monomial = tuple((variable, low) for variable, (low, _) in store.ranges().items() if low)
    inverse = backend.term(inverse_monomial(monomial), 1 / content)
    return backend.term(monomial, content, store.declared), store * inverse


@_with_twin
def common_term(a: Store, b: Store) -> Store:
    """The gcd of all the terms of two nonzero stores with integer coefficients."""
    first, second = a.ranges(), b.ranges()
    lows = [(v, min(first.get(v, (0,))[0], second.get(v, (0,))[0])) for v in {*first, *second}]
    return backend.term(tuple(lows), gmpy2.gcd(*a.coefficients(), *b.coefficients()))


@_with_twin
def small_gcd(a: Store, b: Store) -> Store | None:
    """The primitive gcd of two nonzero stores, if there is a quick way. Only the kernel has one."""
    return None


@_with_twin
def to_vectors(store: Store, variables: Sequence[Variable], modulus: int = 0) -> dict[Vector, int]:
    """Each term's exponents of these variables, and its integer coefficient or residue."""
    terms = {}
    for monomial, value in zip(store.monomials(), store.coefficients(), strict=True):
        powers = dict(monomial)
        if number := int(value % modulus if modulus else value):
            terms[tuple(powers.get(variable, 0) for variable in variables)] = number
    return terms


@_with_twin
def from_vectors(
    variables: Sequence[Variable],
    vectors: Iterable[tuple[SupportsIndex, ...]],
    coefficients: Iterable[SupportsIndex],
) -> Store:
    monomials = [list(zip(variables, map(int, vector), strict=True)) for vector in vectors]
    return backend.from_terms(monomials, list(map(int, coefficients)), ZZ)


@_with_twin
def shared_degrees(
    store: Store, others: Sequence[Store], prime: int, fixed: dict[Variable, int]
) -> list[Degrees]:
    """Bounds on the gcd of a nonzero store with each of the others.

    Put numbers for all variables but one, modulo a prime below 2^32. The gcd's image divides both
    images, and keeps its degree if either operand does. The `fixed` variables stand for constants,
    and always take the values given.
    """
    variables = sorted(set(store.ranges()).union(*[other.ranges() for other in others]))
    point = {v: pow(48271, k * k + 7, 2**31 - 1) % (prime - 1) + 1 for k, v in enumerate(variables)}
    point.update(fixed)
    spans, images = _spans(store), _images(store, point, prime)
    result = []
    for other in others:
        other_spans, other_images = _spans(other), _images(other, point, prime)
        degrees = {}
        for variable in (spans.keys() & other_spans.keys()) - fixed.keys():
            degree = min(spans[variable], other_spans[variable])
            a, b = images.get(variable), other_images.get(variable)
            if a and b and (a[0] or b[0]):
                degree = min(degree, len(gf_gcd(gf_strip(a), gf_strip(b), prime, ZZ)) - 1)
            if degree:
                degrees[variable] = degree
        result.append(degrees)
    return result


def _spans(store: Store) -> Degrees:
    return {v: high - low for v, (low, high) in store.ranges().items() if high > low}


def _images(store: Store, point: dict[Variable, int], prime: int) -> dict[Variable, list[int]]:
    """For each variable v, the coefficients from the top of the store at (t point[v], point)."""
    ranges = store.ranges()
    images = {v: [0] * (span + 1) for v, span in _spans(store).items() if span < _LONGEST_IMAGE}
    coefficients = store.coefficients()
    denominator = gmpy2.lcm(*[value.denominator for value in coefficients])
    for monomial, coefficient in zip(store.monomials(), coefficients, strict=True):
        value = int(coefficient * denominator) * math.prod(
            pow(point[variable], exponent, prime) for variable, exponent in monomial
        )
        powers = dict(monomial)
        for variable, image in images.items():
            place = ranges[variable][1] - powers.get(variable, 0)
            image[place] = (image[place] + value) % prime
    return images
