"""Calling a polynomial: reads the values given, and sees whether they are arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from .._engine.interface import Store
from .._errors import ArgumentError
from . import substitution
from .broadcasting import at_arrays
from .naming import Holder, Scope, VariableLike, is_array
from .points import Point, at_hidden, at_point, require_all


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
    if not point.keys() & scope.hidden:
        require_all(store, point)
    inner = {v: point[v] for v in sorted(point.keys() & scope.hidden)}
    if not any(map(is_array, (*point.values(), *unused))):
        return at_hidden(store, point) if inner else at_point(store, point)
    # Putting the parameters in first could hide a pole, or change a generator.
    is_simple = all(low >= 0 and not v.is_opaque for v, (low, _) in store.ranges().items())
    if inner and is_simple and not any(map(is_array, inner.values())):
        store = substitution.substitute(
            store, [(v.symbol, x) for v, x in inner.items()], True, None
        )
        return evaluate(store, [(v.symbol, x) for v, x in given.items() if v not in inner])
    return at_arrays(store, point, unused, bool(inner))
