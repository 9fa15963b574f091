"""What the stand-ins for matrices share: reading entries, and never dividing by a hidden zero."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate
from operator import mul
from typing import Any

import sympy
from gmpy2 import mpq
from sympy import ZZ, Expr, Float, Mul
from sympy.polys.matrices import DomainMatrix

from .._algorithms import elimination, linear_systems
from .._algorithms.elimination import Echelon, Row
from .._algorithms.fraction_tree import fraction_of
from .._algorithms.fractions import Factor, Factors, Fraction
from .._core.arguments.naming import Holder
from .._core.fraction import reading
from .._core.fraction import value as values
from .._engine import arithmetic, backend, domains
from .._engine.interface import Coefficient, Domain, Store
from .._errors import ArgumentError, ArgumentTypeError, MvpError, PoleError, shown
from .._formats.expr import sampling, zeros
from .._formats.expr.from_expr import Pairs
from .._formats.expr.products import interacting
from .._formats.expr.to_expr import to_expr
from .._symbolic.domain import OpenDomain
from .fallback import Declined, require_scalar, unwrapped
from .workspace import Workspace


class NonSquareError(ArgumentError, sympy.NonSquareMatrixError):
    """A matrix with no determinant."""


class SingularError(ArgumentError, sympy.matrices.exceptions.NonInvertibleMatrixError):
    """A matrix with no inverse."""


class HiddenPoleError(MvpError, ZeroDivisionError):
    """A division by a zero that SymPy would not see. Unlike `PoleError`, it is never left to it."""


def square_rows(matrix: Any, caller: str) -> list[list[Any]]:
    """The entries of a square SymPy matrix, NumPy array or list of rows."""
    shape = getattr(matrix, "shape", None)
    if hasattr(matrix, "to_Matrix") and not isinstance(matrix.domain, OpenDomain):
        matrix = matrix.to_Matrix()
    rows = matrix
    if hasattr(matrix, "tolist"):
        rows = matrix.tolist()
    elif hasattr(matrix, "to_list"):
        rows = matrix.to_list()
    if not isinstance(rows, (list, tuple)) or not all(map(_is_row, rows)):
        raise ArgumentTypeError(f"{caller}() needs a matrix or a list of rows, not {shown(matrix)}")
    rows = [list(row) for row in rows]
    widths = {len(row) for row in rows} if rows or not shape else {shape[-1]}
    if widths - {len(rows)}:
        lengths = " and ".join(map(str, sorted(widths)))
        raise NonSquareError(f"the matrix must be square, but has {len(rows)} rows of {lengths}")
    return rows


def _is_row(value: Any) -> bool:
    return type(value) is list or (isinstance(value, Iterable) and not isinstance(value, str))


def as_sympy(entry: Any) -> Any:
    """Text, a number or one of our values as an expression. What is SymPy's already stays."""
    if isinstance(entry, sympy.Basic):
        return entry
    if type(entry) is int:
        return sympy.Integer(entry)
    if isinstance(entry, Holder):
        domain, expr = entry._store.declared, to_expr(entry._store)
    else:
        value = reading.read(entry)
        domain, expr = value.field, values.as_expr(value)
    if domains.is_modular(domain):
        raise ArgumentError(
            f"an expression would lose the modulus of {domain}; "
            "use a DomainMatrix over MvpField instead"
        )
    return expr


def square_matrix(matrix: Any, caller: str) -> Any:
    """A SymPy matrix or matrix expression as it is, and anything else as a `Matrix`."""
    if isinstance(matrix, (sympy.MatrixBase, sympy.MatrixExpr)):
        return matrix
    rows = square_rows(matrix, caller)
    return sympy.Matrix(len(rows), len(rows), [as_sympy(x) for row in rows for x in row])


def rational_form(matrix: Any) -> DomainMatrix | None:
    """The `DomainMatrix` inside a SymPy matrix of rationals. `to_DM` would look at each entry."""
    inner = getattr(matrix, "_rep", None)
    is_rational = isinstance(inner, DomainMatrix) and (inner.domain.is_ZZ or inner.domain.is_QQ)
    return inner if is_rational else None


def for_sympy(matrix: Any) -> Any:
    """The matrix with our polynomials written out, so that SymPy can see into them."""
    if isinstance(matrix, sympy.MatrixBase) and rational_form(matrix) is None:
        is_written_out = all(unwrapped(entry) is entry for entry in matrix.values())
        return matrix if is_written_out else unwrapped(matrix)
    return matrix


class MatrixSpace(Workspace):
    """Reads a float as the decimal that it prints as, so that 0.1 + 0.2 - 0.3 is no pivot."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: dict[Expr, Fraction] = {}
        self._results: dict[object, Expr] = {}

    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        super().number(expr)  # notes its precision
        return domains.from_expr(expr, ZZ), ZZ, []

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
            return fraction_of(self.read(expr), self._is_zero_divisor)
        except PoleError as error:
            raise HiddenPoleError(*error.args) from None

    def row(self, entries: Iterable[tuple[int, Expr]]) -> Row:
        return {j: fraction for j, expr in entries if (fraction := self.entry(expr))}

    def _is_zero_divisor(self, store: Store) -> bool:
        verdict = zeros.is_zero(store)
        if verdict is None:
            _refuse_if_it_looks_zero(store)
        return bool(verdict)

    def solved(self, rows: Sequence[Row], unknowns: int) -> Echelon | None:
        """The reduced row echelon form, or None if the equations contradict each other."""
        try:
            return linear_systems.solve(rows, unknowns, zeros.is_zero)
        except elimination.UndecidedError as error:
            _refuse_if_it_looks_zero(error.store)
            raise Declined from None

    def result(self, fraction: Fraction) -> Expr:
        """As `expression`, except that a denominator which would grow very long stays a product."""
        store = fraction.numerator
        if not fraction.factors and not store.ranges():
            number = domains.to_expr(arithmetic.constant_of(store), ZZ)
            return Float(number, precision=self.precision) if self.precision and number else number
        key = Factor(store), frozenset(fraction.factors.items())
        if key not in self._results:  # the inverse of a symmetric matrix has most entries twice
            is_long = not interacting(fraction.variables()) and _swells(fraction.factors)
            self._results[key] = self._factored(fraction) if is_long else self.expression(fraction)
        return self._results[key]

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


def _refuse_if_it_looks_zero(store: Store) -> None:
    """SymPy may decide what has no value for us, but would divide by an identity it cannot see."""
    seen = []
    for number in range(6):
        with suppress(sampling.NoValue):
            point = sampling.Point(number, is_complex=number > 3, precision=512)
            seen.append(sampling.value_at(store, point).excludes_zero)
    if seen and not any(seen):
        raise ArgumentError(
            f"{shown(to_expr(store))} seems to be zero, but that could not be proved, and the "
            "result depends on it; simplify the entries first"
        ) from None
