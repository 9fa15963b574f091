"""Quotients of jets: by a unit, by a monomial times a unit, or with a removable singularity."""

from __future__ import annotations

from collections.abc import Callable

from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.python import inverse_monomial
from .._engine.variables import Variable
from .._errors import PoleError
from .jet import EXACT, Grading, Jet, Parts, Singular, Undecided, inverse_of
from .recurrence import Unknown, solve

_NO_MONOMIAL = "its denominator vanishes there, and is not a monomial times a unit"


class NotAUnit(Exception):
    """A quotient may have a pole, so the grading's extra rules do not hold."""


def divide(
    grading: Grading,
    top: Jet,
    bottom: Jet,
    confirm: Callable[[Variable, int], bool] = lambda v, n: True,
) -> Jet:
    """`confirm(x, n)` tells if x^n divides the whole denominator, not only its known terms."""
    if start := grading.plain_start(bottom.store):
        return _by_unit(grading, top, bottom, inverse_of(start, bottom.store.declared))
    bottom = grading.leading(bottom)
    lows = {v: low for v, (low, _) in bottom.store.ranges().items() if low and v in grading.weights}
    if grading.extra and (lows or grading.valuation(bottom)):
        raise NotAUnit
    if not len(bottom.store):
        raise PoleError("division by zero") if bottom.order == EXACT else Undecided()
    factor = tuple(
        (v, n) for v, n in lows.items() if n < 0 or bottom.order == EXACT or confirm(v, n)
    )
    inverse = Jet(backend.term(inverse_monomial(factor)))
    bottom = grading.multiply(bottom, inverse)
    if not grading.valuation(bottom):
        scale = grading.reciprocal(bottom.store.select([(grading.weights, 0)]))
        return _by_unit(grading, grading.multiply(top, inverse), bottom, scale)
    return grading.multiply(_removable(grading, grading.leading(top), bottom), inverse)


def _by_unit(grading: Grading, top: Jet, bottom: Jet, scale: Store) -> Jet:
    """The scale is the reciprocal of the denominator's value at the centre."""
    source = arithmetic.multiply(top.store, scale)
    if bottom.order == EXACT and not bottom.store.degree_range(grading.weights)[1]:
        return Jet(source, top.order)
    if not len(top.store) and top.order == EXACT:
        return top
    low = int(grading.valuation(top))
    order = int(min(top.order, bottom.order + low, max(grading.cap, low)))
    u = arithmetic.multiply(bottom.store, scale)
    return Jet(solve(grading, u, [Unknown(source, 0, -1)], low, order)[0], order)


def _removable(grading: Grading, top: Jet, bottom: Jet) -> Jet:
    """Each homogeneous part must divide exactly, and bring no pole that the numerator lacks."""
    floor = grading.poles(top)

    def exactly(dividend: Store, divisor: Store) -> Store:
        quotient = arithmetic.try_divide(dividend, divisor)
        if quotient is None or any(
            n < floor.get(v, 0) for v, n in grading.poles(Jet(quotient)).items()
        ):
            raise Singular(_NO_MONOMIAL)
        return quotient

    if not len(top.store) and top.order != EXACT:
        raise Undecided
    lead = next(iter(grading.parts(bottom).values()))
    if top.order == bottom.order == EXACT:
        # Every term is at hand, so look far enough to meet any that does not divide.
        height = sum(jet.store.degree_range(grading.weights)[1] for jet in (top, bottom))
        grading = Grading(grading.weights, max(grading.cap, height))
    return _long_division(
        grading, top, bottom, lambda part: exactly(grading.leading(Jet(part)).store, lead)
    )


def _long_division(
    grading: Grading, top: Jet, bottom: Jet, by_lead: Callable[[Store], Store]
) -> Jet:
    if not len(top.store):
        return top
    above, below = grading.parts(top), grading.parts(bottom)
    shift = min(below)
    start = int(grading.valuation(top)) - shift
    order = int(min(top.order - shift, bottom.order + start - shift, max(grading.cap, start)))
    others = {degree - shift: -part for degree, part in below.items() if degree > shift}
    quotient: Parts = {}
    for k in range(start, order + 1):
        left = grading.sum_of_products(
            (part, quotient[k - j]) for j, part in others.items() if k - j in quotient
        )
        left = arithmetic.add(above[k + shift], left) if k + shift in above else left
        if len(left):
            quotient[k] = by_lead(left)
    return grading.joined(quotient, order)
