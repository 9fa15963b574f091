"""Laplace's expansion with each minor computed once, row by row.

Every product is by a single entry and nothing is divided, which suits many variables. The number of
minors grows exponentially with the width of the band that the entries lie in.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import reduce
from itertools import accumulate
from operator import add, or_

from sympy import ZZ

from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.variables import Variable
from .._progress import steps

Rows = Sequence[Sequence[Store]]
#: A set of columns: bit j stands for column j.
Columns = int

# Rough microseconds, from timing the native engine.
_PRODUCT_CALL = 3
_PRODUCT_PAIR = 0.005
_ELIMINATION_CALLS = 15
_ELIMINATION_PAIR = 0.02  # two products, and a quotient at twice the price
_MOST_MINORS = 200_000


def _pattern(row: Sequence[Store]) -> Columns:
    return sum(1 << j for j, entry in enumerate(row) if len(entry))


def narrow_order(rows: Rows) -> list[int]:
    """An order of the rows in which each reaches as few new columns as it can."""
    waiting = dict(enumerate(map(_pattern, rows)))
    order = []
    while waiting:
        i = min(waiting, key=lambda k: waiting[k].bit_count())
        reached = waiting.pop(i)
        order.append(i)
        waiting = {k: columns & ~reached for k, columns in waiting.items()}
    return order


def _minor_sizes(rows: Rows, roots: Collection[Variable]) -> tuple[float, list[float]]:
    """The terms in a typical entry, and an estimate of those in a minor of each size."""
    entries = [entry for row in rows for entry in row if len(entry)]
    terms = sum(map(len, entries)) / len(entries)
    support = arithmetic.total([arithmetic.with_coefficients(e, [1] * len(e), ZZ) for e in entries])
    if roots:
        terms *= len(merged := support.relabel(dict.fromkeys(roots, ()))) / len(support)
        support = merged
    ranges = support.ranges().values()
    lowest_degree, highest_degree = support.degree_range(None)
    degree = highest_degree - sum(low for low, _ in ranges)
    is_homogeneous = lowest_degree == highest_degree
    dimension = max(len(ranges) - 1, 0) if is_homogeneous else len(ranges)
    sizes = []
    for k in range(len(rows) + 1):
        in_box = math.prod(k * (high - low) + 1 for low, high in ranges)
        in_simplex = math.comb(k * degree + dimension, dimension)
        products = math.comb(k + len(support) - 1, k)
        sizes.append(float(min(in_box, in_simplex, products, 10**12)))
    return terms, sizes


def plan(rows: Rows, roots: Collection[Variable]) -> list[set[Columns]] | None:
    """For each row of a square matrix, the columns whose minors down to that row are needed.

    None if elimination looks cheaper. `roots` are square roots, which slow both down alike.
    """
    size = len(rows)
    terms, sizes = _minor_sizes(rows, roots)
    patterns = list(map(_pattern, rows))
    reached = list(accumulate(patterns, or_))
    reached_later = list(accumulate(reversed(patterns[1:]), or_, initial=0))[::-1]
    widths = [columns.bit_count() - k for k, columns in enumerate(reached, 1)]
    budget = sum(
        width**2 * (_ELIMINATION_CALLS + _ELIMINATION_PAIR * sizes[k] ** 2)
        for k, width in enumerate(widths, 1)
    )
    budget += size * _ELIMINATION_CALLS  # what a triangular matrix takes
    every_column = (1 << size) - 1
    levels = [{0}]
    for k, row in enumerate(rows):
        choices = [1 << j for j, entry in enumerate(row) if len(entry)]
        share_unused = 1 - k / size
        products = len(levels[-1]) * len(choices) * share_unused
        budget -= products * (_PRODUCT_CALL + _PRODUCT_PAIR * terms * sizes[k])
        if budget < 0 or len(levels[-1]) > _MOST_MINORS:
            return None
        due = every_column & ~reached_later[k]  # no later row can take these
        grown = {used | column for used in levels[-1] for column in choices if not used & column}
        levels.append({used for used in grown if used & due == due})
    return levels[1:]


def all_levels(size: int, width: int) -> list[set[Columns]]:
    """For each of so many rows, all sets of columns with at most one past the square part."""
    extras = [1 << j for j in range(size, width)]
    levels = []
    smaller = {0}
    for _ in range(size):
        square = {used | 1 << j for used in smaller for j in range(size) if not used >> j & 1}
        levels.append(square | {used | extra for used in smaller for extra in extras})
        smaller = square
    return levels


def expand(rows: Rows, levels: Sequence[set[Columns]]) -> dict[Columns, Store]:
    """The nonzero minors of all the rows, among those of the last level."""
    minors = {0: backend.one(rows[0][0].declared)}
    with steps("determinant", len(rows)) as advance:
        for row, wanted in zip(rows, levels, strict=True):
            minors = _with_row(minors, row, wanted)
            advance(1)
    return minors


def _with_row(
    minors: dict[Columns, Store], row: Sequence[Store], wanted: set[Columns]
) -> dict[Columns, Store]:
    """The nonzero minors with one more row, expanded along that row."""
    entries = [(j, entry, -entry) for j, entry in enumerate(row) if len(entry)]
    grown = {}
    for columns in wanted:
        parts = []
        for j, entry, negated in entries:
            others = columns & ~(1 << j)
            if others != columns and others in minors:
                later_columns = (others >> j).bit_count()
                parts.append(minors[others] * (negated if later_columns % 2 else entry))
        if parts and len(minor := reduce(add, parts)):
            grown[columns] = minor
    return grown
