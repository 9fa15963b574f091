"""The forms in which a matrix may be given, and the errors that it may cause."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from .._core.arguments.naming import Holder
from .._core.fraction import reading
from .._core.fraction import value as values
from .._core.mvp import Mvp
from .._engine import domains
from .._errors import ArgumentError, ArgumentTypeError, shown
from .._formats.expr.to_expr import to_expr
from .._symbolic.domain import OpenDomain
from .fallback import refuse_series, unwrapped


class NonSquareError(ArgumentError, sympy.NonSquareMatrixError):
    """A matrix with no determinant."""


class SingularError(ArgumentError, sympy.matrices.exceptions.NonInvertibleMatrixError):
    """A matrix with no inverse."""


def require_square(height: int, width: int) -> None:
    if height != width:
        raise NonSquareError(f"the matrix must be square, but is {height} high and {width} wide")


def square_rows(matrix: Any, caller: str) -> list[list[Any]]:
    """The entries of a square SymPy matrix, NumPy array or list of rows."""
    shape = getattr(matrix, "shape", ())
    if len(shape) == 2:
        require_square(*shape)
    rows = matrix
    if hasattr(matrix, "to_Matrix"):
        rows = _domain_rows(matrix)
    elif hasattr(matrix, "tolist"):
        rows = matrix.tolist()
    elif hasattr(matrix, "to_list"):
        rows = matrix.to_list()
    if not isinstance(rows, (list, tuple)) or not all(map(_is_row, rows)):
        raise ArgumentTypeError(f"{caller}() needs a matrix or a list of rows, not {shown(matrix)}")
    rows = [list(row) for row in rows]
    for row in rows:
        require_square(len(rows), len(row))
    return rows


def _domain_rows(matrix: DomainMatrix) -> list[list[Any]]:
    """As expressions, unless they are our own values or would lose a modulus."""
    domain = matrix.domain
    if domain.is_FiniteField:
        return [[Mvp(int(x), domain=domain) for x in row] for row in matrix.to_list()]
    if isinstance(domain, OpenDomain) or domains.is_modular(domain):
        return matrix.to_list()
    return matrix.to_Matrix().tolist()


def _is_row(value: Any) -> bool:
    return type(value) is list or (isinstance(value, Iterable) and not isinstance(value, str))


def as_sympy(entry: Any) -> Any:
    """Text, a number or one of our values as an expression. What is SymPy's already stays."""
    if isinstance(entry, sympy.Basic):
        return entry
    if type(entry) is int:
        return sympy.Integer(entry)
    refuse_series(entry)
    if isinstance(entry, Holder):
        domain, expr = entry._store.declared, to_expr(entry._store)
    else:
        value = reading.read(entry)
        domain, expr = value.field, values.as_expr(value)
    if domains.is_modular(domain):
        raise ArgumentError(
            f"an expression would lose the modulus of {domain}; "
            "use a DomainMatrix over MvpField instead"
        )
    return expr


def square_matrix(matrix: Any, caller: str) -> Any:
    """A SymPy matrix or matrix expression as it is, and anything else as a `Matrix`."""
    if isinstance(matrix, (sympy.MatrixBase, sympy.MatrixExpr)):
        return matrix
    rows = square_rows(matrix, caller)
    return sympy.Matrix(len(rows), len(rows), [as_sympy(x) for row in rows for x in row])


def rational_form(matrix: Any) -> DomainMatrix | None:
    """The `DomainMatrix` inside a SymPy matrix of rationals. `to_DM` would look at each entry."""
    inner = getattr(matrix, "_rep", None)
    is_rational = isinstance(inner, DomainMatrix) and (inner.domain.is_ZZ or inner.domain.is_QQ)
    return inner if is_rational else None


def for_sympy(value: Any) -> Any:
    """A matrix or an equation with our polynomials written out, so that SymPy can see into them."""
    if not isinstance(value, sympy.MatrixBase):
        return unwrapped(value)
    if rational_form(value) is not None or all(unwrapped(x) is x for x in value.values()):
        return value
    return unwrapped(value)
