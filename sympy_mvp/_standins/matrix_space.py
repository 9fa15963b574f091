"""The workspace of the stand-ins for matrices, in which no hidden zero is ever divided by."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate
from operator import mul

from gmpy2 import mpq
from sympy import ZZ, Expr, Float, Mul

from .._algorithms import elimination, linear_systems
from .._algorithms.elimination import Echelon, Row
from .._algorithms.fraction_tree import fraction_of
from .._algorithms.fractions import Factor, Factors, Fraction
from .._engine import arithmetic, backend, domains
from .._engine.interface import Coefficient, Domain, Store
from .._errors import ArgumentError, MvpError, PoleError, shown
from .._formats.expr import float_readings, sampling, zeros
from .._formats.expr.from_expr import Pairs
from .._formats.expr.products import interacting
from .._formats.expr.to_expr import to_expr
from . import surds
from .fallback import require_scalar
from .workspace import Workspace


class HiddenPoleError(MvpError, ZeroDivisionError):
    """A division by a zero that SymPy would not see. Unlike `PoleError`, it is never left to it."""


class MatrixSpace(Workspace):
    """Reads and writes each distinct entry once."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: dict[Expr, Fraction] = {}
        self._results: dict[object, Expr] = {}
        self.region = _Region()

    def entry(self, expr: Expr) -> Fraction:
        if expr not in self._entries:
            self._entries[expr] = self._read_entry(expr)
        return self._entries[expr]

    def _read_entry(self, expr: Expr) -> Fraction:
        if expr.is_Rational:
            return Fraction(backend.term((), expr.p if expr.q == 1 else mpq(expr.p, expr.q)))
        if expr.is_Float:
            return Fraction(backend.term((), self.number(expr)[0]))
        require_scalar(expr)
        try:
            fraction = fraction_of(self.read(expr), self._is_zero_divisor)
        except PoleError as error:
            raise HiddenPoleError(*error.args) from None
        for variable, (low, _) in fraction.numerator.ranges().items():
            is_divisor = low < 0 and variable.is_opaque
            if is_divisor and self._is_zero_divisor(backend.term(((variable, 1),))):
                raise HiddenPoleError(f"division by zero: {shown(variable.symbol)} is 0")
        return fraction

    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        """A matrix that is singular with 1/3 is so with 1/3.0, as it is for SymPy."""
        value, domain, pairs = super().number(expr)
        return float_readings.simplest(value, expr._prec) if expr.is_Float else value, domain, pairs

    def row(self, entries: Iterable[tuple[int, Expr]]) -> Row:
        return {j: fraction for j, expr in entries if (fraction := self.entry(expr))}

    def _verdict(self, store: Store) -> bool | None:
        """Most hidden zeros are multiples of I**2 + 1, and those need no sampling."""
        return zeros.is_zero_in_any_reading(self.forms.without_squares(store))

    def _lenient_verdict(self, store: Store) -> bool | None:
        """What is zero only in part, as Heaviside(t) is, counts as nonzero."""
        verdict = self._verdict(store)
        return False if verdict is None and self.region.admits(store) else verdict

    def _is_zero_divisor(self, store: Store) -> bool:
        verdict = self._verdict(store)
        if verdict is None and not _Region().admits(store):
            raise _unproved(store)
        return bool(verdict)

    def solved(self, rows: Sequence[Row], unknowns: int) -> Echelon | None:
        """The reduced row echelon form, or None if the equations contradict each other."""
        with suppress(elimination.UndecidedError):
            return linear_systems.solve(rows, unknowns, self._verdict)
        try:
            return linear_systems.solve(rows, unknowns, self._lenient_verdict)
        except elimination.UndecidedError as error:
            raise _unproved(error.store) from None

    def result(self, fraction: Fraction) -> Expr:
        """As `expression`, but a denominator may be rationalised or, if long, left factored."""
        store = fraction.numerator
        if not fraction.factors and not store.ranges():
            number = domains.to_expr(arithmetic.constant_of(store), ZZ)
            return Float(number, precision=self.precision) if self.precision and number else number
        key = Factor(store), frozenset(fraction.factors.items())
        if key not in self._results:  # the inverse of a symmetric matrix has most entries twice
            self._results[key] = self._written(fraction)
        return self._results[key]

    def _written(self, fraction: Fraction) -> Expr:
        if not interacting(fraction.variables()):
            is_long = _swells(fraction.factors)
            return self._factored(fraction) if is_long else self.expression(fraction)
        if (polynomial := surds.rationalised(self, fraction)) is not None:
            return self.expanded(polynomial)
        return self.expression(surds.lowest_terms(self, fraction))

    def _factored(self, fraction: Fraction) -> Expr:
        below = [self.expanded(factor.store) ** -n for factor, n in fraction.factors.items()]
        return Mul(self.expression(Fraction(fraction.numerator)), *below)


def _swells(factors: Factors) -> bool:
    """Whether the product has thousands of terms, and many times as many as its factors."""
    most = max(2000, 20 * sum(len(factor.store) for factor in factors))
    stores = [factor.store for factor, n in factors.items() for _ in range(n)]
    if math.prod(map(len, stores)) <= most:
        return False
    return any(len(product) > most for product in accumulate(stores, mul))


class _Region:
    """Where the divisors that could not be shown to be nonzero are so all at once.

    Heaviside(t) may be divided by, and so may Heaviside(-t), but not both.
    """

    def __init__(self) -> None:
        self._points = [
            sampling.Point(number, is_complex=number > 3, scale=scale, precision=512)
            for scale, count in ((0, 6), (20, 4))
            for number in range(count)
        ]
        #: Whether a divisor had no value at any point, as an indefinite integral has none.
        self.has_guessed = False

    def admits(self, store: Store) -> bool:
        """Narrows the region to where this is nonzero, unless that would leave nothing."""
        seen, readings = {}, float_readings.readings(store)
        for point in self._points:
            with suppress(sampling.NoValue):
                seen[point] = all(sampling.value_at(x, point).excludes_zero for x in readings)
        if not seen:
            self.has_guessed = True
        elif any(seen.values()):
            self._points = [point for point in self._points if seen.get(point, True)]
        else:
            return False
        return True


def _unproved(store: Store) -> ArgumentError:
    return ArgumentError(
        f"{shown(to_expr(store))} seems to be zero, but that could not be proved, and the "
        "result depends on it; simplify the entries first"
    )
