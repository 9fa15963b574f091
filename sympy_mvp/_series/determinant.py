"""The determinant of a matrix of series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from .._engine import arithmetic, backend, domains
from .._errors import ArgumentTypeError, shown
from . import arguments, newton
from .frame import Frame
from .operations import Expansion, add, divide, multiply, negated
from .series import Series, wrap_series

Rows = list[list[Expansion]]


def has_series(entries: Sequence[Sequence[Any]]) -> bool:
    return any(isinstance(entry, Series) for row in entries for entry in row)


def series_determinant(entries: Sequence[Sequence[Any]]) -> Series:
    """Of a square matrix with some series in it. The other entries are exact."""
    frames = [entry._terms.frame for row in entries for entry in row if isinstance(entry, Series)]
    one = Expansion(backend.one(), reduce(Frame.common, frames), exact=True)
    rows = [[_read(entry, one) for entry in row] for row in entries]
    fields = [x.store.declared for row in rows for x in row if domains.is_modular(x.store.declared)]
    if fields:  # an integer that is zero there must not be taken as a pivot
        unit = backend.one(fields[0])
        rows = [[replace(x, store=arithmetic.multiply(x.store, unit)) for x in row] for row in rows]
    factors = []
    while len(rows) > 2 and (place := _best_pivot(rows)):
        i, j = place
        top = rows.pop(i)
        pivot = top.pop(j)
        factors.append(negated(pivot) if (i + j) % 2 else pivot)
        inverse = negated(divide(one, pivot))
        top = [multiply(entry, inverse) for entry in top]
        for row in rows:
            first = row.pop(j)
            row[:] = [add(x, multiply(first, y)) for x, y in zip(row, top, strict=True)]
    return wrap_series(reduce(multiply, factors, _without_division(rows)).bounded())


def _read(entry: Any, beside: Expansion) -> Expansion:
    if isinstance(entry, Series):
        return entry._terms
    value = arguments.text_as_expression(entry) if isinstance(entry, str) else entry
    if (expansion := arguments.operand(value, beside)) is None:
        raise ArgumentTypeError(f"{shown(entry)} cannot stand in a matrix of series")
    return expansion


def _best_pivot(rows: Rows) -> tuple[int, int] | None:
    """The entry that starts with the largest plain number. Dividing by it loses no order."""
    if any(x.frame.with_poles_of(x.store, always=True).floors for row in rows for x in row):
        return None
    sizes = {}
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            start = entry.store.select([(entry.frame.grading().weights, 0)])
            if len(start) and not start.ranges():
                sizes[i, j] = newton.size(start) if domains.is_floating(start.declared) else 1
    return max(sizes, key=sizes.__getitem__, default=None)


def _without_division(rows: Rows) -> Expansion:
    """Bird's method: n - 1 products of a triangular matrix with the given one.

    The triangular matrix is the upper part of the last product, in which each diagonal entry is
    replaced by minus the sum of those below it.
    """
    count = len(rows)
    current = rows
    for height in reversed(range(1, count)):
        product = []
        for i in range(height):
            below = reduce(add, [current[k][k] for k in range(i + 1, len(current))])
            factors = [negated(below), *current[i][i + 1 :]]
            row = current[i][:i]  # what stands left of the diagonal is never read
            for j in range(i, count):
                column = [rows[k][j] for k in range(i, count)]
                row.append(reduce(add, map(multiply, factors, column)))
            product.append(row)
        current = product
    return current[0][0] if count % 2 else negated(current[0][0])
