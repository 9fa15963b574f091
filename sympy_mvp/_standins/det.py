"""`Matrix.det`."""

from __future__ import annotations

from functools import reduce
from typing import Any

import gmpy2
import sympy
from sympy import ZZ, Expr

from .._algorithms import libraries
from .._algorithms.determinants import determinant, fraction_determinant
from .._core.arguments import reading
from .._core.fraction.fraction import MvpFraction
from .._core.mvp import Mvp, wrap
from .._engine import arithmetic, domains
from .._errors import ArgumentError, DomainError, NotPolynomialError, shown
from .._formats.expr import folding
from .._series.determinant import has_series, series_determinant
from .._series.series import Series
from .fallback import ours_or_sympys
from .matrices import as_sympy, for_sympy, rational_form, square_rows
from .matrix_space import MatrixSpace

_METHODS = ("bareiss", "bareis", "berkowitz", "lu", "det_lu", "domain-ge", "bird", "laplace")


def det(
    matrix: Any,
    method: str = "bareiss",
    iszerofunc: Any = None,
    *,
    gens: Any = None,
    domain: Any = None,
) -> Mvp | Expr | Series:
    """The determinant of a square SymPy matrix, NumPy array or list of rows.

    It is an `Mvp` if the entries are Laurent polynomials, a `Series` if one of them is, and
    otherwise an expression in lowest terms. `gens` and `domain` are as for `Mvp`. Floats are
    rounded once, at the end. The `method` and `iszerofunc` of `Matrix.det` make no difference,
    since no result here depends on a test for zero.

    Examples
    --------
    >>> det([["x", "1/y"], ["y", "x + 1"]])
    Mvp('-1 + x + x^2')
    >>> det([[1 / (1 + x), 1], [1, sin(y)]])
    (-x + sin(y) - 1)/(x + 1)
    """
    if not isinstance(method, str) or method.lower() not in _METHODS:
        raise ArgumentError(f"method must be one of SymPy's, such as 'lu', not {shown(method)}")
    if iszerofunc is not None and not callable(iszerofunc):
        raise ArgumentError(f"iszerofunc must be a function, not {shown(iszerofunc)}")
    if isinstance(matrix, sympy.MatrixExpr) and not isinstance(matrix, sympy.MatrixBase):
        return sympy.det(matrix)
    numbers = rational_form(matrix) if domain is None else None
    if numbers is not None and numbers.is_square:
        return wrap(libraries.constant(numbers.det()))
    rows = square_rows(matrix, "det")
    if has_series(rows):
        if gens is not None or domain is not None:
            raise ArgumentError("gens= and domain= do not apply to series; give them to Series()")
        return series_determinant(rows)
    try:
        return _of_polynomials(rows, gens, domain)
    except NotPolynomialError:
        pass
    except DomainError:  # as for an infinity, which SymPy can compute with
        if domain is not None or any(isinstance(x, Mvp) for row in rows for x in row):
            raise
    if domain is not None:
        rows = [[MvpFraction(x, gens=gens, domain=domain) for x in row] for row in rows]
    exprs = [[as_sympy(entry) for entry in row] for row in rows]
    return ours_or_sympys(
        lambda: _of_expressions(exprs),
        lambda: for_sympy(sympy.Matrix(exprs)).det(method, iszerofunc),
    )


def _of_polynomials(rows: list[list[Any]], gens: Any, domain: Any) -> Mvp:
    size = len(rows)
    stores = reading.reconciled([reading.read(x, gens, domain) for row in rows for x in row])
    common = reduce(domains.unify, (store.declared for store in stores), ZZ)
    if common.is_FiniteField and gmpy2.is_prime(int(common.characteristic())):
        exact = [arithmetic.converted(store, common) for store in stores]
    else:  # with I and surds as variables, the exact divisions are native
        exact = [folding.unfold_exactly(store) for store in stores]
    variables = {v for store in stores for v in store.ranges()}
    result = determinant([exact[k * size : (k + 1) * size] for k in range(size)], variables)
    constants = result.ranges().keys() - variables
    return wrap(folding.fold(result, constants, None if common is ZZ else common))


def _of_expressions(rows: list[list[Expr]]) -> Expr:
    space = MatrixSpace()
    return space.result(fraction_determinant([list(map(space.entry, row)) for row in rows]))
