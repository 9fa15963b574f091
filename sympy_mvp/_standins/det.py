"""Determinants: by minors when there are many variables, by elimination when there are few."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import sympy

from .._core.arguments import reading
from .._core.mvp import Mvp, wrap
from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._errors import ArgumentError, ArgumentTypeError, shown
from .._formats.expr import folding
from .._progress import steps

Rows = list[list[Store]]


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
    result = _determinant([exact[k * size : (k + 1) * size] for k in range(size)])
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


def _determinant(rows: Rows) -> Store:
    if not rows:
        return backend.one()
    if not all(any(map(len, line)) for line in (*rows, *zip(*rows, strict=True))):
        return backend.zero()
    levels = _plan_minors(rows)
    return _by_elimination(rows) if levels is None else _by_minors(rows, levels)


def _minor_sizes(rows: Rows) -> tuple[float, list[float]]:
    """The terms in a typical entry, and an estimate of those in a minor of each size."""
    entries = [entry for row in rows for entry in row if len(entry)]
    terms = sum(map(len, entries)) / len(entries)
    support = arithmetic.total(
        [arithmetic.with_coefficients(e, [1] * len(e), sympy.ZZ) for e in entries]
    )
    low, high = support.degree_range(None)
    spans = [top - bottom for bottom, top in support.ranges().values()]
    degree = high - sum(bottom for bottom, _ in support.ranges().values())
    free = len(spans) - (low == high and bool(spans))
    sizes = []
    for k in range(len(rows) + 1):
        box = math.prod(k * span + 1 for span in spans)
        products = math.comb(k + len(support) - 1, k)
        sizes.append(float(min(box, products, math.comb(k * degree + free, free), 10**12)))
    return terms, sizes


def _plan_minors(rows: Rows) -> list[set[int]] | None:
    """The sets of columns, as bits, whose minors in the first rows are needed.

    None if elimination looks cheaper. Costs are rough microseconds: a call takes 3, and a pair of
    terms 0.005 in a product and twice that in a quotient.
    """
    size = len(rows)
    terms, sizes = _minor_sizes(rows)
    budget = sum((size - k) ** 2 * (15 + 0.02 * sizes[k] ** 2) for k in range(1, size))
    patterns = [[1 << j for j, entry in enumerate(row) if len(entry)] for row in rows]
    levels = [{0}]
    for k, pattern in enumerate(patterns):
        budget -= len(levels[-1]) * len(pattern) * (1 - k / size) * (3 + 0.005 * terms * sizes[k])
        if budget < 0 or len(levels[-1]) > 200_000:
            return None
        # A column that no later row reaches must be taken by now.
        due = (1 << size) - 1 - sum({bit for later in patterns[k + 1 :] for bit in later})
        grown = {used | bit for used in levels[-1] for bit in pattern if not used & bit}
        levels.append({used for used in grown if used & due == due})
    return levels


def _by_minors(rows: Rows, levels: Sequence[set[int]]) -> Store:
    """Laplace's expansion, with each minor computed once. Every product is by a single entry."""
    minors = {0: backend.one()}
    with steps("determinant", len(rows)) as advance:
        for row, wanted in zip(rows, levels[1:], strict=True):
            signed = [(j, (entry, -entry)) for j, entry in enumerate(row) if len(entry)]
            grown = {}
            for used in wanted:
                parts = [
                    minors[used ^ 1 << j] * signs[(used >> j + 1).bit_count() & 1]
                    for j, signs in signed
                    if used >> j & 1 and used ^ 1 << j in minors
                ]
                if parts and len(minor := reduce(arithmetic.add, parts)):
                    grown[used] = minor
            minors = grown
            advance(1)
    return minors.popitem()[1] if minors else backend.zero()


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
                for first, *rest in rows[:chosen] + rows[chosen + 1 :]
            ]
            previous = pivot
            advance(1)
    return arithmetic.scaled(previous, sign)
