"""`Matrix.inv`."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from .fallback import Declined, ours_or_sympys
from .matrices import (
    SingularError,
    for_sympy,
    rational_form,
    require_square,
    square_matrix,
)
from .matrix_space import MatrixSpace

_METHODS = (None, "DM", "DMNC", "GE", "LU", "ADJ", "CH", "LDL", "QR", "BLOCK")
_SINGULAR = "the determinant is zero, so the matrix is not invertible"


def inv(matrix: Any, method: str | None = None, *arguments: Any, **options: Any) -> Any:
    """The inverse of a SymPy matrix, NumPy array or list of rows, with entries in lowest terms.

    It stands in for `Matrix.inv`, whose `method` makes no difference here. A singular matrix raises
    `NonInvertibleMatrixError`, be it singular only by an identity such as sin^2 + cos^2 = 1.

    Examples
    --------
    >>> inv(sympy.Matrix([[x, 1], [1, 1 / (1 + y)]]))
    Matrix([
    [       1/(x - y - 1),  (-y - 1)/(x - y - 1)],
    [(-y - 1)/(x - y - 1), (x*y + x)/(x - y - 1)]])
    """
    matrix = square_matrix(matrix, "inv")

    def ours() -> Any:
        is_plain = method in _METHODS and not arguments and options.keys() <= {"try_block_diag"}
        if not is_plain or not isinstance(matrix, sympy.MatrixBase):
            raise Declined
        return _inverse(matrix)

    def sympys() -> Any:
        given = () if method is None and not arguments else (method, *arguments)
        return for_sympy(matrix).inv(*given, **options)

    return ours_or_sympys(ours, sympys)


def _inverse(matrix: Any) -> Any:
    require_square(*matrix.shape)
    size = matrix.rows
    if size and (numbers := rational_form(matrix)) is not None:
        try:
            return type(matrix)(numbers.to_field().inv().to_Matrix())
        except DMNonInvertibleMatrixError:
            raise SingularError(_SINGULAR) from None
    space = MatrixSpace()
    rows = [space.row([(size + i, sympy.S.One)]) for i in range(size)]
    for (i, j), entry in matrix.todok().items():
        rows[i].update(space.row([(j, entry)]))
    if space.variables == {space.forms.unit} and not space.precision and not space.divides:
        raise Declined  # SymPy has a domain for these numbers
    echelon = space.solved(rows, size)
    if echelon is None:
        raise SingularError(_SINGULAR)
    if space.region.has_guessed:
        raise Declined  # SymPy may find a pivot to be zero by working out its sums and integrals
    entries = [sympy.S.Zero] * size**2
    for i, row in echelon.items():
        for j, fraction in row.items():
            entries[i * size + j - size] = space.result(fraction)
    return type(matrix)(size, size, entries)
