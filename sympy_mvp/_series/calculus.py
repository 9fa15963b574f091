"""Derivatives and integrals of a series, and what they do to its order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._core.arguments.naming import Scope
from .._core.methods import calculus
from .._errors import ArgumentError, NotPolynomialError
from .._formats.expr import folding
from . import terms
from .operations import Expansion


def applied(
    series: Expansion, sign: int, variables: Sequence[Any], orders: Mapping[str, int]
) -> Expansion:
    """Derivatives for the sign -1, and integrals for 1."""
    scope = series.scope()
    if not variables and not orders:
        scope = Scope(terms.polynomial(series), variables=series.frame.centres)
    steps = calculus.orders(scope, variables, orders, integrates=sign > 0)
    store, frame = series.store, series.frame
    # The constants may stay variables, unless one depends on a variable or hides a zero 1/x term.
    hidden = series.parameters()
    is_direct = all(v.symbol.is_Symbol and v not in hidden for v, _ in steps)
    if not is_direct or (sign > 0 and frame.grading().poles(series.jet)):
        store = terms.polynomial(series)
    for variable, count in steps:
        if any(centre.has(variable.symbol) for centre in frame.centres.values()):
            raise ArgumentError(
                f"the centre depends on {variable.name}; apply this to the expression, and "
                "then expand it"
            )
        if not frame.centres:
            frame = frame.widened([variable])
        for _ in range(count):
            if sign > 0 and frame.may_hide_logarithm(variable):
                raise NotPolynomialError(
                    "the integral is not determined: a term in 1/x may be unknown"
                )
            store = (calculus.integrate if sign > 0 else calculus.derive)(store, variable)
            frame = frame.times(variable, sign)
    return Expansion(folding.unfold(store), frame)
