"""How a stand-in hands a call over to SymPy."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import sympy
from sympy import Basic, Expr

from .._errors import DomainError, NotPolynomialError, PoleError
from .._formats.expr.from_expr import Carrier, check_variable

Result = TypeVar("Result")


class Declined(Exception):
    """The call is SymPy's: we cannot be quicker, or cannot be sure of the answer."""


def ours_or_sympys(ours: Callable[[], Result], sympys: Callable[[], Result]) -> Result:
    """What `ours` gives, unless it declines or meets what is no fraction: oo, O(x), 1/0.

    Our limits on memory and exponents are not among the reasons, so `LimitError` passes.
    """
    try:
        return ours()
    except (Declined, NotPolynomialError, DomainError, PoleError):
        pass  # SymPy's own errors should not carry ours as their context
    return sympys()


def is_scalar(value: Any) -> bool:
    """Whether it is a commuting expression, and no matrix, vector or operator."""
    is_plain = isinstance(value, Expr) and type(value).expand is Expr.expand
    return is_plain and bool(value.is_commutative) and not hasattr(value, "components")


def require_scalar(value: Any) -> None:
    if not is_scalar(value):
        raise Declined


def require_variable(expr: Expr) -> None:
    """Refuses what cannot stand as a variable. An interval less itself is not zero."""
    check_variable(expr)
    if isinstance(expr, sympy.AccumBounds):
        raise NotPolynomialError(f"{expr} is a range of values, and not part of a polynomial")


def unwrapped(value: Any) -> Any:
    """The value as SymPy's own, with each of our polynomials in it written out."""
    value = sympy.sympify(value)
    if isinstance(value, sympy.MatrixBase):
        return value.applyfunc(unwrapped)
    carriers, seen, stack = {}, set(), [value] if isinstance(value, Basic) else []
    while stack:
        node = stack.pop()
        if isinstance(node, Carrier):
            carriers[node] = node.as_expr()
        elif id(node) not in seen and isinstance(node, Basic) and not node.is_Poly:
            seen.add(id(node))
            stack += node.args
    return value.xreplace(carriers) if carriers else value
