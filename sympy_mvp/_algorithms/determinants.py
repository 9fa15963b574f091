"""Determinants: by minors when there are many variables, by elimination when there are few."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from operator import add

from sympy import ZZ

from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.variables import Variable
from .._progress import steps
from . import fractions, libraries
from .fractions import Factors, Fraction

Rows = Sequence[Sequence[Store]]
#: A set of columns: bit j stands for column j.
Columns = int

# Rough microseconds, from timing the native engine.
_PRODUCT_CALL = 3
_PRODUCT_PAIR = 0.005
_ELIMINATION_CALLS = 15
_ELIMINATION_PAIR = 0.02  # two products, and a quotient at twice the price
_MOST_MINORS = 200_000


def determinant(rows: Rows) -> Store:
    """Of a square matrix of stores with rational coefficients."""
    if not rows:
        return backend.one()
    if not all(any(map(len, line)) for line in (*rows, *zip(*rows, strict=True))):
        return backend.zero()
    if not any(entry.ranges() for row in rows for entry in row):
        numbers = libraries.rational_matrix([dict(enumerate(row)) for row in rows], len(rows))
        return libraries.constant(numbers.det())
    levels = _plan_minors(rows)
    return _by_elimination(rows) if levels is None else _by_minors(rows, levels)


def fraction_determinant(rows: Sequence[Sequence[Fraction]]) -> Fraction:
    """Of a square matrix of fractions with rational coefficients."""
    numerators, denominator = _cleared(rows)
    return fractions.over(determinant(numerators), denominator)


def characteristic_coefficients(
    rows: Sequence[Sequence[Fraction]], variable: Variable
) -> list[Fraction]:
    """Those of det(variable - matrix), from the highest power. No entry may hold the variable."""
    diagonal = Fraction(backend.term(((variable, 1),)))
    shifted = [
        [diagonal - entry if i == j else -entry for j, entry in enumerate(row)]
        for i, row in enumerate(rows)
    ]
    numerators, denominator = _cleared(shifted)
    parts = determinant(numerators).split([variable])
    powers = [((variable, k),) if k else () for k in range(len(rows), -1, -1)]
    return [fractions.over(parts.get(power, backend.zero()), denominator) for power in powers]


def _cleared(rows: Sequence[Sequence[Fraction]]) -> tuple[Rows, Factors]:
    """Each row times its common denominator, and the product of those."""
    numerators = []
    denominator: Factors = {}
    for row in rows:
        cleared, factors = fractions.cleared(row)
        numerators.append(cleared)
        denominator = fractions.multiplied(denominator, factors)
    return numerators, denominator


def _minor_sizes(rows: Rows) -> tuple[float, list[float]]:
    """The terms in a typical entry, and an estimate of those in a minor of each size."""
    entries = [entry for row in rows for entry in row if len(entry)]
    terms = sum(map(len, entries)) / len(entries)
    support = arithmetic.total([arithmetic.with_coefficients(e, [1] * len(e), ZZ) for e in entries])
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


def _plan_minors(rows: Rows) -> list[set[Columns]] | None:
    """For each k, the columns whose minors in the first k rows are needed.

    None if elimination looks cheaper.
    """
    size = len(rows)
    terms, sizes = _minor_sizes(rows)
    budget = sum(
        (size - k) ** 2 * (_ELIMINATION_CALLS + _ELIMINATION_PAIR * sizes[k] ** 2)
        for k in range(1, size)
    )
    patterns = [[1 << j for j, entry in enumerate(row) if len(entry)] for row in rows]
    every_column = (1 << size) - 1
    levels = [{0}]
    for k, pattern in enumerate(patterns):
        share_unused = 1 - k / size
        products = len(levels[-1]) * len(pattern) * share_unused
        budget -= products * (_PRODUCT_CALL + _PRODUCT_PAIR * terms * sizes[k])
        if budget < 0 or len(levels[-1]) > _MOST_MINORS:
            return None
        # A column that no later row reaches must be taken by now.
        due = every_column - sum({column for later in patterns[k + 1 :] for column in later})
        grown = {used | column for used in levels[-1] for column in pattern if not used & column}
        levels.append({used for used in grown if used & due == due})
    return levels


def _by_minors(rows: Rows, levels: Sequence[set[Columns]]) -> Store:
    """Laplace's expansion, with each minor computed once. Every product is by a single entry."""
    minors = {0: backend.one()}
    with steps("determinant", len(rows)) as advance:
        for row, wanted in zip(rows, levels[1:], strict=True):
            minors = _with_row(minors, row, wanted)
            advance(1)
    return minors.popitem()[1] if minors else backend.zero()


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


def _by_elimination(rows: Rows) -> Store:
    """Bareiss's elimination, in which every entry is a minor and every division is exact."""
    previous, sign = backend.one(), 1
    with steps("determinant", len(rows)) as advance:
        while rows:
            usable = [k for k, row in enumerate(rows) if len(row[0])]
            if not usable:
                return backend.zero()
            chosen = min(usable, key=lambda k: len(rows[k][0]))
            sign *= (-1) ** chosen
            pivot, *top = rows[chosen]
            rows = [
                [
                    arithmetic.divide(pivot * x - first * y, previous)
                    for x, y in zip(rest, top, strict=True)
                ]
                for first, *rest in (*rows[:chosen], *rows[chosen + 1 :])
            ]
            previous = pivot
            advance(1)
    return arithmetic.scaled(previous, sign)
