"""Expands a SymPy expression about a point, raising the working order until the result is right."""

from __future__ import annotations

import sympy
from sympy import Dummy, Expr, S

from .._engine import backend
from .._engine.interface import Rules
from .._engine.variables import Variable, variable_for
from .._errors import NotPolynomialError, PoleError, shown
from .._formats.expr.to_expr import to_expr
from . import rewriting
from .analytic import sides, signs
from .division import NotAUnit
from .jet import EXACT, Grading, Jet, Undecided
from .nodes import Centres, Expander

#: How far past the order to look for a denominator's first term.
_MAX_DEPTH = 512
#: Expanders by their working order, and by whether they prune by extra rules.
Shared = dict[tuple[int, bool], Expander]


def expansion(
    expr: Expr,
    weights: dict[Variable, int],
    order: int,
    centres: Centres,
    extra: Rules = (),
    shared: Shared | None = None,
) -> Jet:
    """Every term up to a weighted degree at least, except any that break the extra rules.

    Calls that differ only in the expression may have the jets of its parts `shared`.
    """
    try:
        return direct_expansion(expr, weights, order, centres, extra, shared)
    except NotPolynomialError as refusal:
        point = {variable.symbol: centres.get(variable, S.Zero) for variable in weights}
        smooth = sides.same_on_all_sides(expr, point, direct_expansion)
        if smooth is None:
            raise
        try:
            return direct_expansion(smooth, weights, order, centres, extra)
        except NotPolynomialError:
            raise refusal from None


def direct_expansion(
    expr: Expr,
    weights: dict[Variable, int],
    order: int,
    centres: Centres,
    extra: Rules = (),
    shared: Shared | None = None,
) -> Jet:
    """As `expansion`, but it does not look for corners and branch points that cancel."""
    cap, first_refusal = max(order, 0), None
    while True:
        expander = Expander(Grading(weights, cap, extra), centres, expansion)
        if shared is not None:
            expander = shared.setdefault((cap, bool(extra)), expander)
            expander.undecided = expander.radicand = None
        try:
            jet = expander.jet(expr)
        except NotAUnit:
            extra = ()
        except NotPolynomialError as refusal:
            if jet_of_even := _through_root(expr, expander, order):
                return jet_of_even
            point = {v.symbol: centres.get(v, S.Zero) for v in weights}
            if first_refusal or (joined := rewriting.as_one_fraction(expr, point)) == expr:
                raise first_refusal or refusal from None
            expr, first_refusal = joined, refusal
        except Undecided:
            culprit = expander.undecided
            assert culprit is not None
            if cap > order + 8 and culprit.is_Pow and signs.is_zero(culprit.base):
                raise PoleError(
                    f"division by zero: {shown(culprit.base)} is zero everywhere"
                ) from None
            if cap > order + _MAX_DEPTH:
                raise expander.refusal(
                    culprit, f"no leading term shows up to degree {cap}"
                ) from None
            cap = 2 * cap + 2
        else:
            if jet.order >= order:
                return jet
            cap += order - int(jet.order)


def _through_root(expr: Expr, stopped: Expander, order: int) -> Jet | None:
    """Expands an even function of a square root in that root, and then puts in its square."""
    base, root, grading = stopped.radicand, Dummy("root"), stopped.grading
    even = None if base is None else rewriting.even_in_root(expr, base, root)
    if base is None or even is None:
        return None
    try:
        inner = direct_expansion(base, grading.weights, grading.cap + 32, stopped.centres)
        lowest = grading.valuation(grading.leading(inner))
        if not 0 < lowest <= inner.order or lowest == EXACT:
            return None
        # With the other weights doubled, the root weighs what its square did.
        weights = {v: 2 * w for v, w in grading.weights.items()} | {variable_for(root): int(lowest)}
        jet = direct_expansion(even, weights, 2 * order, stopped.centres)
    except NotPolynomialError:
        return None
    if variable_for(root) in Grading(weights, 0).poles(jet) and len(grading.weights) > 1:
        return None  # the terms left out might have a pole along the base
    shifts = {v.symbol: v.symbol - stopped.centres.get(v, 0) for v in grading.weights}
    terms = to_expr(jet.store).xreplace({**shifts, root: sympy.sqrt(base)})
    known = direct_expansion(terms, grading.weights, order, stopped.centres)
    return grading.add(known, Jet(backend.zero(), order))
