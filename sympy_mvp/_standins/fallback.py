"""How a stand-in hands a call over to SymPy."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import sympy
from sympy import Basic, Expr, Tuple

from .._core.arguments.composable import Composable
from .._core.arguments.naming import Holder, key_of, scope_of_symbols
from .._core.fraction.value import FractionHolder
from .._engine import domains
from .._errors import (
    ArgumentError,
    ArgumentTypeError,
    DomainError,
    NotPolynomialError,
    PoleError,
    shown,
)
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


def _is_series(value: Any) -> bool:
    return isinstance(value, Composable)


def sympified(value: Any) -> Any:
    """As `sympify`, and a series becomes what `sympy.series` would have given, with its O()."""
    if isinstance(value, Basic) or not _is_series(value):
        return sympy.sympify(value)
    if len(value.at) != 1 or not isinstance(value.order, int):
        raise ArgumentTypeError(
            f"SymPy has no O() for the series {shown(value)}; take its known terms with as_expr()"
        )
    ((x, centre),) = value.at.items()
    return value.as_expr() + sympy.Order((x - centre) ** (value.order + 1), (x, centre))


def as_operand(value: Any) -> Any:
    """As `sympified`, for a function whose result would be wrong without the modulus."""
    if isinstance(value, (Holder, FractionHolder)):
        domain = value._store.declared if isinstance(value, Holder) else value._value.field
        if domains.is_modular(domain):
            raise ArgumentError(
                f"an expression would lose the modulus of {domain}; use factor_list() or "
                "MvpFraction, or pass as_expr() together with modulus="
            )
    return sympified(value)


def as_symbols(given: Iterable[Any], exprs: Iterable[Any]) -> list[Any]:
    """Variables of these expressions, with each name or `Mvp` as the symbol that it means."""
    symbols = []
    for x in given:
        if isinstance(x, Holder):
            x = key_of(x)
        elif isinstance(x, str):
            known = Tuple(*[expr for expr in exprs if isinstance(expr, (Basic, sympy.MatrixBase))])
            x = scope_of_symbols(known).find(x).symbol
        elif isinstance(x, (list, tuple)):
            x = as_symbols(x, exprs)
        symbols.append(x)
    return symbols


def refuse_series(value: Any) -> None:
    """For eliminations, where SymPy would cancel one O() against another."""
    if _is_series(value):
        raise ArgumentTypeError(
            f"the unknown terms of the series {shown(value)} would be lost; take its known terms "
            "with as_expr(), or compute with the exact expression and call taylor() on the result"
        )


def unwrapped(value: Any) -> Any:
    """The value as SymPy's own, with each of our polynomials in it written out."""
    value = sympified(value)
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
