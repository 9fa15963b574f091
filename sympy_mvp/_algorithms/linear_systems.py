"""Systems of linear equations over fractions: which method to use, and Cramer's rule."""

from __future__ import annotations

from collections.abc import Sequence

from .._engine import backend
from . import elimination, libraries, minors
from .elimination import Echelon, Row, ZeroTest
from .fractions import Fraction


def solve(rows: Sequence[Row], unknowns: int, is_zero: ZeroTest) -> Echelon | None:
    """The reduced row echelon form, or None if the equations contradict each other."""
    width = max((j + 1 for row in rows for j in row), default=0)
    if not any(entry.factors for row in rows for entry in row.values()):
        if not any(entry.numerator.ranges() for row in rows for entry in row.values()):
            return _of_numbers(rows, unknowns, width)
        if _suits_minors(rows, unknowns) and (found := _by_cramer(rows, width, is_zero)):
            return found
    return elimination.reduced_echelon(rows, unknowns, is_zero)


def _of_numbers(rows: Sequence[Row], unknowns: int, width: int) -> Echelon | None:
    stores = [{j: entry.numerator for j, entry in row.items()} for row in rows]
    echelon = {}
    for row in libraries.rational_echelon(stores, width):
        pivot = min(row)
        if pivot >= unknowns:
            return None
        echelon[pivot] = {j: Fraction(libraries.constant(x)) for j, x in row.items() if j != pivot}
    return echelon


def _suits_minors(rows: Sequence[Row], unknowns: int) -> bool:
    """Whether the matrix is square and dense, and its entries have variables of their own.

    Then elimination multiplies two long minors only to divide by a third: the general system of 7
    equations takes it 50 times as long. Below 6 it is quick, and above 10 neither is.
    """
    if len(rows) != unknowns or not 6 <= unknowns <= 10:
        return False
    entries = [entry.numerator for row in rows for j, entry in row.items() if j < unknowns]
    variables = libraries.variables_of(entries)
    return len(entries) >= 0.7 * unknowns**2 and len(variables) >= 2.5 * unknowns


def _by_cramer(rows: Sequence[Row], width: int, is_zero: ZeroTest) -> Echelon | None:
    """None unless the determinant is shown to be nonzero."""
    size, zero = len(rows), backend.zero()
    dense = [[row[j].numerator if j in row else zero for j in range(width)] for row in rows]
    found = minors.expand(dense, minors.all_levels(size, width))
    square = (1 << size) - 1
    if square not in found or is_zero(found[square]) is not False:
        return None
    reciprocal = Fraction(found[square]) ** -1
    echelon: Echelon = {j: {} for j in range(size)}
    for j, row in echelon.items():
        later_columns = size - 1 - j  # which the right-hand side passes on its way to column j
        for right in range(size, width):
            if minor := found.get(square - (1 << j) + (1 << right)):
                row[right] = Fraction(-minor if later_columns % 2 else minor) * reciprocal
    return echelon
