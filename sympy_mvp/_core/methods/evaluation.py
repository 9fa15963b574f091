"""Calling a polynomial: reads the values given, and sees whether they are arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from ..._engine.interface import Store
from ..._errors import ArgumentError
from ..arguments.naming import Holder, Scope, VariableLike, is_array
from . import substitution
from .array_values import at_arrays
from .point_values import Point, at_hidden, at_point, require_all


def evaluate(store: Store, items: Sequence[tuple[VariableLike, Any]]) -> Any:
    scope = Scope(store)
    given: Point = {}
    for key, value in items:
        # A table's other columns may have any labels. A variable that is missed raises below.
        is_label = not isinstance(key, (sympy.Expr, Holder))
        variable = scope.by_name(str(key).strip()) if is_label else scope.find(key)
        if variable in given:
            raise ArgumentError(f"{variable.name} is given two values")
        given[variable] = value
    point = {v: x for v, x in given.items() if v in scope.variables or v in scope.hidden}
    unused = [x for v, x in given.items() if v not in point]
    inner = {v: point[v] for v in sorted(point.keys() & scope.hidden)}
    if not inner:
        require_all(store, point)
    if not any(map(is_array, (*point.values(), *unused))):
        return at_hidden(store, point) if inner else at_point(store, point)
    if inner and _can_go_first(store, inner):
        store = substitution.substitute(
            store, [(v.symbol, x) for v, x in inner.items()], True, None
        )
        return evaluate(store, [(v.symbol, x) for v, x in given.items() if v not in inner])
    return at_arrays(store, point, unused, bool(inner))


def _can_go_first(store: Store, parameters: Point) -> bool:
    """Whether these can be put in once for all points, and hide no pole and change no generator."""
    is_simple = all(low >= 0 and not v.is_opaque for v, (low, _) in store.ranges().items())
    return is_simple and not any(map(is_array, parameters.values()))
