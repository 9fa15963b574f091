"""Gauss's elimination on sparse rows of fractions."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .._engine import backend
from .._engine.interface import Store
from .._progress import steps
from . import fractions
from .fractions import Fraction

#: The entries that have terms, by column. The unknowns' columns come before the right-hand sides.
Row = dict[int, Fraction]
#: For each pivot's column, the rest of its row once the pivot is 1.
Echelon = dict[int, Row]
#: Whether a polynomial that has terms is zero all the same, by relations among its variables.
#: None if that is not known.
ZeroTest = Callable[[Store], bool | None]


class UndecidedError(Exception):
    """The rank depends on whether this polynomial is zero."""

    def __init__(self, store: Store) -> None:
        self.store = store


def reduced_echelon(rows: Sequence[Row], unknowns: int, is_zero: ZeroTest) -> Echelon | None:
    """The reduced row echelon form, or None if the equations contradict each other.

    The pivots are first chosen for sparsity. If that frees an unknown that a later one depends on
    in the wrong direction, the result is eliminated again, from left to right.
    """
    echelon = _solved(rows, unknowns, is_zero, lambda column: column >= len(rows))
    if echelon is None or all(min(row, default=j) >= j for j, row in echelon.items()):
        return echelon
    one = Fraction(backend.one())
    rows = [{j: one, **row} for j, row in echelon.items()]
    return _solved(rows, unknowns, is_zero, lambda column: column)


def pivots(rows: Sequence[Row]) -> dict[tuple[int, int], Fraction]:
    """Those of a square matrix in independent variables, by row and column, as they are chosen."""
    active = _ActiveRows(rows, len(rows), lambda column: 0)
    found = {}
    with steps("determinant", len(rows)) as advance:
        while place := active.best_pivot(lambda store: False):
            i, j = place
            found[i, j] = active.rows[i][j]
            active.eliminate(i, j)
            advance(1)
    return found


def _solved(
    rows: Sequence[Row], unknowns: int, is_zero: ZeroTest, turn: Callable[[int], int]
) -> Echelon | None:
    """A column gets a pivot only when those with an earlier `turn` have none to give."""
    active = _ActiveRows(rows, unknowns, turn)
    echelon: Echelon = {}
    with steps("elimination", 2 * min(len(rows), unknowns)) as advance:
        while pivot := active.best_pivot(is_zero):
            i, j = pivot
            echelon[j] = active.eliminate(i, j)
            advance(1)
        if _any_nonzero((x for row in active.rows.values() for x in row.values()), is_zero):
            return None
        for j in reversed(echelon):
            echelon[j] = _substituted(echelon[j], echelon)
            advance(1)
    return echelon


def _any_nonzero(entries: Iterable[Fraction], is_zero: ZeroTest) -> bool:
    undecided = None
    for entry in entries:
        verdict = is_zero(entry.numerator)
        if verdict is False:
            return True
        if verdict is None:
            undecided = entry.numerator
    if undecided is not None:
        raise UndecidedError(undecided)
    return False


def _substituted(row: Row, solved: Echelon) -> Row:
    """The row with the other pivots' columns cleared by their finished rows."""
    parts = [{j: entry for j, entry in row.items() if j not in solved}]
    for j in row:
        if j in solved:
            multiple = -row[j]
            parts.append({k: multiple * value for k, value in solved[j].items()})
    return sum_of_rows(parts)


def sum_of_rows(rows: Iterable[Row]) -> Row:
    summands = defaultdict(list)
    for row in rows:
        for j, entry in row.items():
            summands[j].append(entry)
    return {j: entry for j, parts in summands.items() if (entry := fractions.total(parts))}


class _Merit(NamedTuple):
    """Of an entry as a pivot. The least is the best."""

    turn: int
    changes: int
    length: int
    column: int
    row: int


class _ActiveRows:
    """The rows that have no pivot yet, and for each unknown those that hold it."""

    def __init__(self, rows: Sequence[Row], unknowns: int, turn: Callable[[int], int]) -> None:
        self.rows = {i: dict(row) for i, row in enumerate(rows)}
        self._turn = turn
        self._holders: dict[int, set[int]] = {j: set() for j in range(unknowns)}
        for i, row in self.rows.items():
            for j in self._unknowns_of(row):
                self._holders[j].add(i)
        # A heap with the present merit of each entry, among outdated ones.
        self._candidates: list[_Merit] = []
        self._offer(self.rows, ())

    def _unknowns_of(self, row: Row) -> list[int]:
        return [j for j in row if j in self._holders]

    def _merit(self, i: int, j: int) -> _Merit:
        """Markowitz's order: the entry that changes the fewest others, and then the shortest."""
        row = self.rows[i]
        changes = (len(row) - 1) * (len(self._holders[j]) - 1)
        return _Merit(self._turn(j), changes, _length(row[j]), j, i)

    def _offer(self, rows: Iterable[int], columns: Iterable[int]) -> None:
        """Follows any change to these rows and columns."""
        places = {(i, j) for i in rows for j in self._unknowns_of(self.rows[i])}
        places.update((i, j) for j in columns for i in self._holders[j])
        for i, j in places:
            heapq.heappush(self._candidates, self._merit(i, j))

    def _put(self, i: int, j: int, entry: Fraction | None) -> None:
        holders = self._holders.get(j, set())
        if entry:
            self.rows[i][j] = entry
            holders.add(i)
        else:
            del self.rows[i][j]
            holders.discard(i)

    def best_pivot(self, is_zero: ZeroTest) -> tuple[int, int] | None:
        """The row and column of the best entry that is shown to be nonzero. Zeros are dropped."""
        undecided: list[_Merit] = []
        while self._candidates:
            merit = heapq.heappop(self._candidates)
            i, j = merit.row, merit.column
            if i not in self._holders.get(j, ()) or merit != self._merit(i, j):
                continue
            if undecided and merit.turn != undecided[0].turn:
                break
            verdict = is_zero(self.rows[i][j].numerator)
            if verdict is False:
                for passed_over in undecided:
                    heapq.heappush(self._candidates, passed_over)
                return i, j
            if verdict:
                self._put(i, j, None)
                self._offer([i], [j])
            else:
                undecided.append(merit)
        if undecided:
            raise UndecidedError(self.rows[undecided[0].row][undecided[0].column].numerator)
        return None

    def eliminate(self, i: int, j: int) -> Row:
        """Takes row i out, clears column j with it, and returns the rest of it over its pivot."""
        taken = self.rows.pop(i)
        for k in self._unknowns_of(taken):
            self._holders[k].remove(i)
        pivot = taken.pop(j)
        rest = {k: entry / pivot for k, entry in taken.items()}
        changed = self._holders.pop(j)
        for other in changed:
            row = self.rows[other]
            multiple = -row.pop(j)
            for k, entry in rest.items():
                change = multiple * entry
                self._put(other, k, row[k] + change if k in row else change)
        self._offer(changed, self._unknowns_of(rest))
        return rest


def _length(fraction: Fraction) -> int:
    return len(fraction.numerator) + sum(len(factor.store) for factor in fraction.factors)
