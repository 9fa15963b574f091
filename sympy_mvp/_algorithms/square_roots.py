"""Products and exact quotients of rational stores in which variables such as I are square roots.

As free variables they would be right too, but their powers pile up in a long elimination.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from gmpy2 import is_square, mpq
from sympy import S

from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.variables import Variable


class SquareRoots:
    """At most so many of the variables. Their squares are coprime, so they generate a field."""

    def __init__(self, variables: Iterable[Variable], most: int) -> None:
        self.squares: dict[Variable, int] = {}
        for variable, square in _by_size(variables):
            is_new = all(math.gcd(square, other) == 1 for other in self.squares.values())
            if is_new and not is_square(square) and len(self.squares) < most:
                self.squares[variable] = square

    def reduced(self, store: Store) -> Store:
        """With no power of a root but the first."""
        return store.rewrite(dict.fromkeys(self.squares, 2), self._power) if self.squares else store

    def _power(self, root: Variable, exponent: int) -> Store:
        half, odd = divmod(exponent, 2)
        return backend.term(((root, odd),), mpq(self.squares[root]) ** half)

    def divider(self, divisor: Store) -> Callable[[Store], Store]:
        """Divides a multiple of it, after conjugates have cleared it of the roots."""
        if not self.squares:
            return lambda store: arithmetic.divide(store, divisor)
        norm, cofactor = self.reduced(divisor), backend.one()
        for root in self.squares:
            if root in norm.ranges():
                conjugate = norm - arithmetic.scaled(norm.select([({root: -1}, -1)]), 2)
                norm, cofactor = self.reduced(norm * conjugate), self.reduced(cofactor * conjugate)
        return lambda store: arithmetic.divide(self.reduced(self.reduced(store) * cofactor), norm)


def _by_size(variables: Iterable[Variable]) -> list[tuple[Variable, int]]:
    """I and the square roots of integers, with their squares."""
    found = []
    for variable in variables:
        root = variable.symbol
        if root is S.ImaginaryUnit or (root.is_Pow and root.exp is S.Half and root.base.is_Integer):
            found.append((variable, int(root**2)))
    return sorted(found, key=lambda pair: (pair[1], pair[0]))
