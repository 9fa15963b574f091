"""Calling a polynomial: reads the values given, and sees whether they are arrays."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any

import sympy

from ..._engine.interface import Store
from ..._engine.variables import Variable
from ..._errors import ArgumentError, ArgumentTypeError
from ..._formats.expr import folding
from ..arguments.naming import Holder, Scope, VariableLike, is_array, keyed
from . import inner_symbols, substitution
from .array_values import at_arrays
from .matrix_values import at_matrix
from .point_values import Point, at_hidden, at_point, require_all


def read_point(
    variables: Sequence[Variable], arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> list[tuple[VariableLike, Any]]:
    """A mapping or pairs, and keywords; or else a value for each variable, in order."""
    if not arguments or (len(arguments) == 1 and _names_variables(arguments[0])):
        return keyed(arguments[0] if arguments else None, keywords)
    if keywords or len(arguments) != len(variables):
        names = ", ".join(variable.name for variable in variables[:8])
        raise ArgumentTypeError(
            f"values without names must be one for each variable, in the order ({names}), "
            f"but there are {len(arguments)}; or name them all, as in p(x=1)"
        )
    return [(variable.symbol, value) for variable, value in zip(variables, arguments, strict=True)]


def _names_variables(argument: Any) -> bool:
    """Whether this is a mapping or (variable, value) pairs, and not one value or an array."""
    if argument is None or isinstance(argument, (Iterator, Set)):
        return True
    if hasattr(argument, "items"):
        is_column = getattr(argument, "ndim", 0) == 1  # a pandas Series, which may be either
        return not is_column or any(_is_variable(label) for label, _ in argument.items())
    if not isinstance(argument, (list, tuple, sympy.Tuple)):
        return False
    if not len(argument):
        return True
    first = argument[0]
    is_pair = isinstance(first, (list, tuple, sympy.Tuple)) and len(first) == 2
    return is_pair and _is_variable(first[0])


def _is_variable(key: Any) -> bool:
    return isinstance(key, (str, Holder)) or (isinstance(key, sympy.Expr) and not key.is_Number)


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
    for variable, value in given.items():
        if isinstance(value, sympy.MatrixBase) and (variable in point or len(given) == 1):
            return at_matrix(store, variable, value)
    unused = [x for v, x in given.items() if v not in point]
    inner = {v: point[v] for v in sorted(point.keys() & scope.hidden)}
    parameters = inner_symbols.plain_parameters(store) if inner else set()
    if parameters and scope.hidden <= inner.keys():  # then they may as well be variables
        unfolded = folding.unfold(store)
        constants = unfolded.ranges().keys() - store.ranges().keys() - parameters
        store, inner = folding.fold(unfolded, constants), {}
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
