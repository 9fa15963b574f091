"""Series put in place of the variables of a series or a polynomial.

Two things limit what is known of the result: the unknown terms of the values, and what the unknown
terms of the outer series turn into.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from .._algorithms import powers
from .._engine import arithmetic
from .._engine.interface import Store
from .._engine.variables import Variable
from .._errors import ArgumentError, NotPolynomialError
from . import operations
from .frame import Frame, Weights
from .operations import Expansion
from .plugging import substituted

#: What takes the place of each variable.
Images = Mapping[Variable, Expansion]


class OffCentre(ArgumentError):
    """A value lies where the unknown terms of a series are not small."""


def composed(outer: Expansion, images: Images, frame: Frame) -> Expansion:
    """The images and the result are in the frame's variables, under bounds of the frame's kinds."""
    _check_poles(outer, images, frame)
    depths = _depths(outer, images)
    outer = without_poles(outer, images)
    known = known_frame(outer, images, frame)
    stores = {variable: image.store for variable, image in images.items()}
    if known is None:
        result = Expansion(substituted(outer.store, stores, []), frame, exact=True)
    else:
        result = Expansion(substituted(outer.store, stores, known.rules), known).bounded()
    for variable, depth in depths.items():
        result = operations.divide(result, _power(images[variable], depth))
    return result.bounded()


def _power(base: Expansion, n: int) -> Expansion:
    if base.exact:
        return replace(base, store=powers.power(base.store, n))
    return operations.power(base, n)


def _depths(outer: Expansion, images: Images) -> dict[Variable, int]:
    ranges = outer.store.ranges()
    return {v: -low for v, (low, _) in ranges.items() if v in images and low < 0}


def without_poles(outer: Expansion, images: Images) -> Expansion:
    """Times the least monomial that clears the poles of the variables to be replaced."""
    frame, depths = outer.frame, _depths(outer, images)
    for variable, depth in depths.items():
        frame = frame.times(variable, depth)
    return Expansion(arithmetic.shifted(outer.store, tuple(depths.items())), frame, outer.exact)


def _check_poles(outer: Expansion, images: Images, frame: Frame) -> None:
    """Beside a pole, an unknown term may have any power of the other variables."""
    if not frame.is_graded and any(x.frame.with_poles_of(x.store).floors for x in images.values()):
        raise _undetermined()
    if outer.exact:
        return
    poles = outer.frame.with_poles_of(outer.store, always=True).floors
    if poles and not (outer.frame.is_graded and frame.is_graded):
        raise _undetermined()
    weights = outer.frame.rules[0][0]
    stretches = _stretches(weights, images, frame.rules[0][0])
    if any(stretches[v] > min(stretches.values()) for v in poles if v in weights):
        raise _undetermined()


def _undetermined() -> NotPolynomialError:
    return NotPolynomialError(
        "the composition is not determined: with a pole, unknown terms could come down to any "
        "degree; substitute in the expression, and give that to taylor()"
    )


def _valuation(image: Expansion, weights: Weights) -> float:
    """No term that matters has a lower degree."""
    if len(image.store):
        return image.store.degree_range(weights)[0]
    return image.jet.order + 1


def _stretches(old: Weights, images: Images, new: Weights) -> dict[Variable, Fraction | float]:
    """For each variable, the new degree that one unit of its old degree turns into."""
    degrees = {v: _valuation(images[v], new) if v in images else new.get(v, 0) for v in old}
    return {v: n if n == math.inf else Fraction(int(n), old[v]) for v, n in degrees.items()}


def _left_by_values(outer: Store, images: Images, weights: Weights) -> float:
    """The degree up to which the images' unknown terms change nothing, under a single rule."""
    lows = {v: _valuation(image, weights) for v, image in images.items()}
    outer = arithmetic.truncated(outer, [({v: 1}, 0) for v, n in lows.items() if n == math.inf])
    degrees = weights | {v: int(n) for v, n in lows.items() if n != math.inf}
    order = math.inf
    for variable, image in images.items():
        holding = outer.select([({variable: -1}, -1)])
        if len(holding) and not image.exact:
            others = holding.degree_range(degrees)[0] - lows[variable]
            order = min(order, image.jet.order + others)
    return order


def _left_by_outer(rule: tuple[Weights, int], images: Images, weights: Weights) -> float | None:
    """The degree up to which the terms that break a rule change nothing; None if there is none."""
    old, limit = rule
    stretch = min(_stretches(old, images, weights).values(), default=math.inf)
    if stretch <= 0:
        return None
    return math.inf if stretch == math.inf else math.ceil((limit + 1) * stretch) - 1


def known_frame(outer: Expansion, images: Images, frame: Frame) -> Frame | None:
    """The frame with the limits that the result really has. None if all of it is known."""
    shapes = [weights for weights, _ in frame.rules]
    if frame.is_graded:
        limits = [_left_by_values(outer.store, images, shapes[0])]
    else:
        inexact = [image.frame for image in images.values() if not image.exact]
        limits = [
            min((n for f in inexact if (n := f.limit(weights)) is not None), default=math.inf)
            for weights in shapes
        ]
    for rule in [] if outer.exact else outer.frame.rules:
        orders = [_left_by_outer(rule, images, weights) for weights in shapes]
        usable = {k: order for k, order in enumerate(orders) if order is not None}
        if not usable:
            return _under_total_degree(outer, images, frame, rule[0])
        # One rule is enough to shut these terms out: the one that loses least by it.
        best = max(usable, key=lambda k: (usable[k] >= limits[k], len(shapes[k]) == len(rule[0])))
        limits[best] = min(limits[best], usable[best])
    if min(limits) == math.inf:
        return None
    found = iter(limits)
    return frame.moved(lambda _, n: n if (limit := next(found)) == math.inf else int(limit))


def _under_total_degree(
    outer: Expansion, images: Images, frame: Frame, old: Weights
) -> Frame | None:
    """For x -> y + z under separate bounds on y and z, neither of which shuts out x^n."""
    grading = frame.grading()
    for variable, stretch in _stretches(old, images, grading.weights).items():
        if stretch <= 0:
            centre = outer.frame.centres[variable]
            raise OffCentre(
                f"the value of {variable.name} must start at its centre, {centre}, or every "
                "unknown term would count; call the series, as in s(x=0.1), to evaluate its known "
                "terms, or expand about the value"
            )
    if frame.degree is not None:
        raise _undetermined()
    widest = replace(frame, degree=grading.cap, weights=grading.weights)
    is_total = grading.weights.keys() == frame.centres.keys()
    return known_frame(outer, images, replace(widest, weights=None) if is_total else widest)
