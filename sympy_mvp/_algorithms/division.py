"""Division with a remainder."""

from __future__ import annotations

from sympy import RR

from .._engine import arithmetic, backend, long_division
from .._engine.interface import Monomial, Store
from .._engine.python import inverse_monomial


def poles_of(store: Store) -> Monomial:
    """The least power of each variable that has negative ones."""
    return tuple((variable, low) for variable, (low, _) in store.ranges().items() if low < 0)


def divide_polynomials(a: Store, b: Store) -> tuple[Store, Store]:
    """Long division in lexicographic order, of stores with no negative exponents."""
    a, b = arithmetic.over_field(a, b)
    result = None if a.declared is RR else a.divide_with_remainder(b)
    if result is not None:
        return result
    lead = arithmetic.leading_term(b)
    if a.declared.is_Exact:
        inverse = arithmetic.divide(backend.one(a.declared), lead)
        return long_division.divide_with_remainder(a, b, inverse.mul)
    return long_division.divide_with_remainder(a, b, lambda part: arithmetic.divide(part, lead))


def divide_with_remainder(a: Store, b: Store) -> tuple[Store, Store]:
    """The exact quotient if there is one; else long division, once negative powers are cleared."""
    # Long division finds every exact quotient, unless that is rounded or has negative powers.
    # With parameters it could leave the kernel, where exact division does not.
    is_enough = (
        all(store.declared.is_Exact and not store.declared.is_Composite for store in (a, b))
        and len(b) > 0
        and all(low >= 0 for low, _ in a.ranges().values())
        and not any(low for low, _ in b.ranges().values())
    )
    if is_enough:
        return divide_polynomials(a, b)
    if (quotient := arithmetic.try_divide(a, b)) is not None:
        return quotient, backend.zero(quotient.declared)
    above, below = poles_of(a), poles_of(b)
    quotient, remainder = divide_polynomials(
        arithmetic.shifted(a, inverse_monomial(above)),
        arithmetic.shifted(b, inverse_monomial(below)),
    )
    return (
        arithmetic.shifted(quotient, above + inverse_monomial(below)),
        arithmetic.shifted(remainder, above),
    )
