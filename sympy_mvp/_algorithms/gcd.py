"""Greatest common divisors of Laurent polynomials over a field. ZZ counts as QQ here.

Single terms are units, so a divisor is handed out *normal*: with no monomial factor, and with
coprime integer coefficients and a positive leading one, or else monic.
"""

from __future__ import annotations

from collections.abc import Sequence

import gmpy2
from sympy import ZZ

from .._engine import arithmetic, backend, divisibility, domains
from .._engine.divisibility import Degrees
from .._engine.interface import Domain, Store
from .._engine.python import monomial_content
from .._errors import DomainError
from . import libraries, number_fields

_PRIME = 2**32 - 5
#: So many terms reach a library in less time than it takes to look for a way round it.
_SHORT = 50


def leading_coefficient(store: Store) -> Store:
    return backend.term((), store.coefficients(len(store) - 1)[0], store.declared)


def unit_and_normal(store: Store) -> tuple[Store, Store]:
    """A nonzero store as a single term times a normal polynomial."""
    if domains.is_rational(store.declared):
        return divisibility.primitive(store)
    unit = arithmetic.shifted(leading_coefficient(store), monomial_content(store))
    return unit, arithmetic.divide(store, unit)


def normal(store: Store) -> Store:
    return unit_and_normal(store)[1]


def spans(store: Store) -> Degrees:
    """The degrees of the normal part."""
    return {v: high - low for v, (low, high) in store.ranges().items() if high > low}


def prime_of(domain: Domain) -> int:
    """The order of a finite field. FLINT aborts on a modulus that is not prime."""
    modulus = int(domain.characteristic())
    if not gmpy2.is_prime(modulus):
        raise DomainError(f"gcds, factors and fractions need a prime modulus, not {modulus}")
    return modulus


def shared_degrees(store: Store, others: Sequence[Store]) -> list[Degrees]:
    """Bounds on the degrees of the gcd with each other store, at the cost of one pass over each.

    They are nearly always exact. An empty one proves that the gcd is 1.
    """
    domain = store.declared
    if domains.is_rational(domain):
        return divisibility.shared_degrees(store, others, _PRIME, {})
    if domain.is_FiniteField and (prime := prime_of(domain)) <= _PRIME:
        first, *rest = (arithmetic.converted(each, ZZ) for each in (store, *others))
        return divisibility.shared_degrees(first, rest, prime, {})
    if domains.is_number_field(domain):
        (first, *rest), prime, roots = number_fields.with_residues([store, *others])
        return divisibility.shared_degrees(first, rest, prime, roots)
    own = spans(store)
    return [{v: min(n, own[v]) for v, n in spans(other).items() if v in own} for other in others]


def gcd(a: Store, b: Store, degrees: Degrees | None = None) -> Store:
    """The normal gcd of two nonzero stores over one field, given `shared_degrees` if known."""
    if degrees != {} and domains.is_rational(a.declared):
        common = divisibility.small_gcd(a, b)
        if common is not None:
            return common
    if degrees is None:
        (degrees,) = shared_degrees(a, [b])
    if not degrees:
        return backend.one(a.declared)
    if degrees == spans(b) and arithmetic.try_divide(a, b) is not None:
        return normal(b)
    if degrees == spans(a) and arithmetic.try_divide(b, a) is not None:
        return normal(a)
    if len(a) + len(b) > _SHORT and (common := _by_parts(a, b, degrees)):
        return common
    return _by_library(a, b)


def integer_gcd(a: Store, b: Store) -> Store:
    """Of nonzero stores with integer coefficients, with the number and monomial that they share."""
    term = divisibility.common_term(a, b)
    if len(a) == 1 or len(b) == 1:
        return term
    if len(a) == len(b):
        _, rest = divisibility.primitive(a)
        if rest.equals(divisibility.primitive(b)[1]):
            return rest * term
    return gcd(a, b) * term


def cofactors(a: Store, b: Store) -> tuple[Store, Store, Store]:
    """The normal gcd of two nonzero stores over one field, and their quotients by it."""
    common = gcd(a, b)
    if len(common) == 1:
        return common, a, b
    return common, arithmetic.divide(a, common), arithmetic.divide(b, common)


def _by_parts(a: Store, b: Store, degrees: Degrees) -> Store | None:
    """A gcd that lacks some variables divides each coefficient of their powers.

    The shortest coefficients mostly settle it, so that the long operands are never converted.
    """
    absent = (spans(a).keys() | spans(b).keys()) - degrees.keys()
    if not absent:
        return None
    common, *parts = sorted([*a.split(absent).values(), *b.split(absent).values()], key=len)
    for part in parts:
        common = gcd(common, part)
        if len(common) == 1:
            break
        is_low = all(span <= degrees[variable] for variable, span in spans(common).items())
        if is_low and all(arithmetic.try_divide(store, common) is not None for store in (a, b)):
            break
    return common


def _by_library(a: Store, b: Store) -> Store:
    domain = a.declared
    if domains.is_rational(domain):
        return libraries.integer_gcd(divisibility.primitive(a)[1], divisibility.primitive(b)[1])
    a, b = normal(a), normal(b)
    variables = libraries.variables_of((a, b))
    if libraries.flint() and domain.is_FiniteField:
        ring = libraries.FlintRing(variables, prime_of(domain))
        common = ring.gcd(arithmetic.converted(a, ZZ), arithmetic.converted(b, ZZ))
        return arithmetic.converted(common, domain)
    is_modular_method = libraries.flint() and domains.is_number_field(domain)
    if is_modular_method and (found := number_fields.gcd(a, b)):
        return found
    return normal(libraries.SympyRing(variables, domain).gcd(a, b))
