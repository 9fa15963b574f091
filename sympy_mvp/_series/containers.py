"""Takes lists, matrices and equations apart, and puts results in their entries' places."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import sympy
from sympy import Expr
from sympy.core.relational import Relational

from .._core.arguments.naming import is_array

_SYMPYS = (sympy.Basic, sympy.MatrixBase, sympy.NDimArray)


def _is_list(value: Any) -> bool:
    return isinstance(value, sympy.Tuple) or (is_array(value) and not isinstance(value, _SYMPYS))


def _explicit(value: Any) -> Any:
    is_symbolic = isinstance(value, sympy.MatrixExpr) and not isinstance(value, sympy.MatrixBase)
    if is_symbolic and all(sympy.S(size).is_Integer for size in value.shape):
        return value.as_explicit()
    return value


def entries(value: Any) -> list[Any]:
    """Its scalars, in order. Anything that is no container is its own one entry."""
    value = _explicit(value)
    if isinstance(value, Relational):
        return entries(value.args)
    if isinstance(value, (sympy.MatrixBase, sympy.NDimArray)):
        return entries(value.tolist())
    return [entry for item in value for entry in entries(item)] if _is_list(value) else [value]


def rebuilt(value: Any, results: Iterator[Any], as_expr: Callable[[Any], Expr]) -> Any:
    """With a result for each entry. SymPy's containers get expressions, and others become lists."""
    value = _explicit(value)
    if _is_list(value):
        return [rebuilt(item, results, as_expr) for item in value]
    if isinstance(value, Relational):
        sides = [rebuilt(side, results, as_expr) for side in value.args]
        sides = [side if isinstance(side, sympy.MatrixBase) else as_expr(side) for side in sides]
        return value.func(*sides, evaluate=False)
    if isinstance(value, (sympy.MatrixBase, sympy.NDimArray)):
        exprs = [as_expr(next(results)) for _ in entries(value)]
        if isinstance(value, sympy.NDimArray):
            return type(value)(exprs, value.shape)
        return type(value)(*value.shape, exprs)
    return next(results)
