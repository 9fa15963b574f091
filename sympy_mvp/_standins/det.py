"""Determinants: by minors when there are many variables, by elimination when there are few."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import Any

import sympy

from .._algorithms.determinants import determinant
from .._core.arguments import reading
from .._core.mvp import Mvp, wrap
from .._engine import domains
from .._errors import ArgumentError, ArgumentTypeError, shown
from .._formats.expr import folding


def det(matrix: Any, *, gens: Any = None, domain: Any = None) -> Mvp:
    """The determinant of a square SymPy matrix, NumPy array or nested lists of polynomials.

    `gens` and `domain` are as for `Mvp`. Floats are rounded once, at the end.

    Examples
    --------
    >>> det([["x", "1/y"], ["y", "x + 1"]])
    Mvp('-1 + x + x^2')
    """
    entries = _entries(matrix)
    size = len(entries)
    stores = reading.reconciled([reading.read(x, gens, domain) for row in entries for x in row])
    common = reduce(domains.unify, (store.declared for store in stores), sympy.ZZ)
    # With rational coefficients alone, every step is exact and runs in the native engine.
    exact = [folding.unfold_exactly(store) for store in stores]
    result = determinant([exact[k * size : (k + 1) * size] for k in range(size)])
    constants = result.ranges().keys() - {v for store in stores for v in store.ranges()}
    return wrap(folding.fold(result, constants, None if common is sympy.ZZ else common))


def _entries(matrix: Any) -> list[list[Any]]:
    shape = getattr(matrix, "shape", None)
    if hasattr(matrix, "to_Matrix") and not isinstance(matrix.domain.one, Mvp):
        matrix = matrix.to_Matrix()
    rows = next(
        (getattr(matrix, name)() for name in ("tolist", "to_list") if hasattr(matrix, name)), matrix
    )
    if not isinstance(rows, (list, tuple)) or not all(
        isinstance(r, Iterable) and not isinstance(r, str) for r in rows
    ):
        raise ArgumentTypeError(f"det() needs a matrix or a list of rows, not {shown(matrix)}")
    rows = [list(row) for row in rows]
    widths = {len(row) for row in rows} if rows or not shape else {shape[-1]}
    if widths - {len(rows)}:
        lengths = " and ".join(map(str, sorted(widths)))
        raise NonSquareError(f"the matrix must be square, but has {len(rows)} rows of {lengths}")
    return rows


class NonSquareError(ArgumentError, sympy.NonSquareMatrixError):
    """A matrix with no determinant."""
