"""Newton's iteration for a system of equations in series. Each step doubles the known order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from sympy import ZZ

from .._engine import arithmetic, backend, domains
from .._engine.interface import Rules, Store
from .._engine.variables import Variable
from .._formats.expr import folding
from .._progress import steps
from .jet import Grading, vanishes
from .plugging import substituted

Matrix = list[list[Store]]
#: A float difference that has lost all but so many bits is taken for zero.
_NOISE_BITS = 8


class SingularJacobian(Exception):
    """The equations do not determine the unknowns near the start."""


def size(constant: Store) -> float:
    """The magnitude of a store that is one number."""
    return sum(abs(value) for value in constant.coefficients())


def _difference(a: Store, b: Store) -> Store:
    difference = arithmetic.subtract(a, b)
    domain = difference.declared
    if not domains.is_floating(domain):
        return difference
    is_noise = size(difference) * 2 ** (domain.precision - _NOISE_BITS) < size(a)
    return backend.zero(domain) if is_noise else difference


def _pivot_row(rows: Matrix, k: int) -> int:
    def merit(i: int) -> float:
        entry = rows[i][k]
        return size(entry) if domains.is_floating(entry.declared) else -len(entry)

    for i in sorted(range(k, len(rows)), key=merit, reverse=True):
        if not vanishes(rows[i][k]):
            return i
    raise SingularJacobian


def inverse(grading: Grading, matrix: Matrix) -> Matrix:
    """Of a matrix of constants. The elimination is free of fractions, so there is one divisor."""
    entries = [entry for row in matrix for entry in row]
    domain = reduce(domains.unify, (entry.declared for entry in entries), ZZ)
    is_rounded_late = domains.is_floating(domain) and any(entry.ranges() for entry in entries)
    count = len(matrix)
    rows = [
        [
            folding.unfold_exactly(x) if is_rounded_late else arithmetic.converted(x, domain)
            for x in row
        ]
        + [backend.term((), int(i == j)) for j in range(count)]
        for i, row in enumerate(matrix)
    ]
    previous = backend.one()
    for k in range(count):
        chosen = _pivot_row(rows, k)
        rows[k], rows[chosen] = rows[chosen], rows[k]
        top, pivot = rows[k], rows[k][k]
        for i, row in enumerate(rows):
            if i != k:
                minors = [
                    _difference(arithmetic.multiply(pivot, x), arithmetic.multiply(row[k], y))
                    for x, y in zip(row, top, strict=True)
                ]
                rows[i] = [arithmetic.divide(minor, previous) for minor in minors]
        previous = pivot
    scale = arithmetic.multiply(grading.reciprocal(previous), backend.one(domain))
    return [[arithmetic.multiply(x, scale) for x in row[count:]] for row in rows]


def times(left: Matrix, right: Matrix, rules: Rules = ()) -> Matrix:
    def dot(row: Sequence[Store], column: Sequence[Store]) -> Store:
        pairs = zip(row, column, strict=True)
        return arithmetic.total([arithmetic.multiply(a, b, rules) for a, b in pairs])

    return [[dot(row, column) for column in zip(*right, strict=True)] for row in left]


class System:
    """Equations in the displacements of the variables and of the unknowns, with no poles.

    The grading is that of the variables alone.
    """

    def __init__(
        self, grading: Grading, equations: Sequence[Store], unknowns: Sequence[Variable]
    ) -> None:
        self.grading, self.unknowns = grading, unknowns
        self.equations = [[equation] for equation in equations]
        self.jacobian = [[equation.derive(u) for u in unknowns] for equation in equations]

    def at_start(self, matrix: Matrix) -> Matrix:
        displacements = dict.fromkeys([*self.grading.weights, *self.unknowns], 1)
        return [[entry.select([(displacements, 0)]) for entry in row] for row in matrix]

    def _at(self, matrix: Matrix, solution: Matrix, order: int) -> Matrix:
        images = {u: value for u, (value,) in zip(self.unknowns, solution, strict=True)}
        rules = self.grading.rules(order)
        return [[substituted(entry, images, rules) for entry in row] for row in matrix]

    def _corrected(
        self, value: Matrix, inverse: Matrix, error: Matrix, known: int, order: int
    ) -> Matrix:
        """Only the error's terms past the known order count.

        The others are zero, though rounding or a relation among the constants may hide that.
        """
        beyond = [({v: -weight for v, weight in self.grading.weights.items()}, -known - 1)]
        error = [[entry.select(beyond) for entry in row] for row in error]
        change = times(inverse, error, self.grading.rules(order))
        return [
            [arithmetic.subtract(a, b) for a, b in zip(old, new, strict=True)]
            for old, new in zip(value, change, strict=True)
        ]

    def solution(self, inverse: Matrix) -> list[Store]:
        """The displacements of the unknowns, given the inverse of the Jacobian at the start."""
        cap = max(self.grading.cap, 0)
        orders = [cap >> shift for shift in reversed(range(cap.bit_length()))]
        solution = [[backend.zero(row[0].declared)] for row in inverse]
        known = 0  # the solution and the inverse of the Jacobian are right up to this degree
        with steps("Newton's iteration", len(orders)) as advance:
            for order in orders:
                residual = self._at(self.equations, solution, order)
                solution = self._corrected(solution, inverse, residual, known, order)
                if order < cap:
                    jacobian = self._at(self.jacobian, solution, order)
                    near_identity = times(jacobian, inverse, self.grading.rules(order))
                    inverse = self._corrected(inverse, inverse, near_identity, known, order)
                known = order
                advance(1)
        return [value for (value,) in solution]
