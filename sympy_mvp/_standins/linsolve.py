"""`sympy.linsolve`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import islice
from operator import mul
from types import GeneratorType
from typing import Any

import sympy
from sympy import Add, Basic, Expr, FiniteSet, MatrixBase, Mul, S, Tuple
from sympy.core.symbol import uniquely_named_symbol
from sympy.solvers.solveset import NonlinearError
from sympy.utilities.iterables import sift

from .._algorithms import elimination
from .._algorithms.elimination import Echelon, Row
from .._algorithms.fractions import Fraction
from .._core.fraction.value import FractionHolder
from .._core.mvp import Mvp
from .._errors import ArgumentError, ArgumentTypeError, shown
from .._formats.expr.from_expr import Carrier
from .fallback import Declined, as_symbols, ours_or_sympys, refuse_series, require_scalar
from .matrices import as_sympy, for_sympy
from .matrix_space import MatrixSpace


class NotLinearError(ArgumentError, NonlinearError):
    """An equation that `linsolve` cannot take."""


def linsolve(system: Any, *symbols: Any) -> sympy.Set:
    """The solutions of linear equations, as `sympy.linsolve` gives them, in lowest terms.

    `system` is a list of equations, a pair ``(A, b)`` or an augmented matrix. The unknowns that
    stay free are the same as SymPy's. A coefficient that is zero by an identity counts as zero.

    Examples
    --------
    >>> linsolve([a * x + y - 1, x - y / (a + 1)], x, y)
    {(1/(2*a + 1), (a + 1)/(2*a + 1))}
    >>> linsolve([x + y - a], x, y)
    {(a - y, y)}
    """
    if isinstance(system, (list, tuple, Tuple)) and len(system):
        system = list(map(_as_sympy, system))
    elif not isinstance(system, MatrixBase):
        refuse_series(system)
        return sympy.linsolve(system, *symbols)
    is_listed = symbols and hasattr(symbols[0], "__iter__") and not isinstance(symbols[0], str)
    unknowns = symbols[0] if is_listed else symbols
    is_generated = isinstance(unknowns, GeneratorType)
    augmented = _augmented(system)
    if isinstance(unknowns, (set, frozenset)) and len(unknowns) > 1 and augmented is None:
        raise ArgumentTypeError("a set of unknowns has no order; give them as a list")
    if not is_generated:
        unknowns = as_symbols(unknowns, system)
    elif augmented is not None:
        unknowns = list(islice(unknowns, augmented.cols - 1))

    def ours() -> sympy.Set:
        if augmented is not None:
            return _of_matrix(augmented, unknowns)
        if is_generated or not isinstance(system, list) or isinstance(system[0], MatrixBase):
            raise Declined
        return _of_equations(system, unknowns)

    def sympys() -> sympy.Set:
        plain = list(map(for_sympy, system)) if isinstance(system, list) else for_sympy(system)
        return sympy.linsolve(plain, (x for x in unknowns) if is_generated else unknowns)

    return ours_or_sympys(ours, sympys)


def _as_sympy(part: Any) -> Any:
    if isinstance(part, (Basic, MatrixBase)):
        return part
    refuse_series(part)
    return as_sympy(part) if isinstance(part, (Mvp, FractionHolder)) else sympy.sympify(part)


def _augmented(system: Any) -> Any:
    """The matrix with the right-hand side for its last column, if the system has either form."""
    if isinstance(system, MatrixBase):
        return system if system.rows and system.cols > 1 else None
    if not isinstance(system, list) or len(system) != 2:
        return None
    matrix, right = system
    if not (isinstance(matrix, MatrixBase) and isinstance(right, MatrixBase)):
        return None
    fits = len(matrix) and len(right) == matrix.rows
    return matrix.row_join(right.reshape(matrix.rows, 1)) if fits else None


def _require_distinct(unknowns: Sequence[Any]) -> None:
    if not all(map(_can_be_unknown, unknowns)) or len(set(unknowns)) < len(unknowns):
        raise Declined


def _can_be_unknown(x: Any) -> bool:
    if not isinstance(x, Expr) or not x.is_commutative:
        return False
    return bool(x._diff_wrt or ((x.is_Function or x.is_Pow) and not x.is_number))


def _of_equations(system: list[Any], unknowns: Sequence[Expr]) -> sympy.Set:
    _require_distinct(unknowns)
    if not unknowns or _is_sparse_and_rational(system, set(unknowns)):
        raise Declined
    space = MatrixSpace()
    reader = _LinearReader(space, unknowns)
    rows = [reader.row(equation) for equation in system]
    return _solutions(space, space.solved(rows, len(unknowns)), unknowns)


def _is_sparse_and_rational(system: list[Any], unknowns: set[Expr]) -> bool:
    """Then SymPy's own elimination is the quickest, and reading the system would only delay it."""
    most_terms = len(system) * len(unknowns) // 5
    for equation in system:
        for term in Add.make_args(equation):
            most_terms -= 1
            if most_terms < 0 or not isinstance(term, Expr):
                return False
            _, rest = term.as_coeff_Mul(rational=True)
            if rest is not S.One and rest not in unknowns:
                return False
    return True


class _LinearReader:
    """Takes equations apart as SymPy does, by their form, but builds no expression on the way."""

    def __init__(self, space: MatrixSpace, unknowns: Sequence[Expr]) -> None:
        self.space = space
        self.unknowns = set(unknowns)
        self.columns = {unknown: j for j, unknown in enumerate(unknowns)}
        self.constant = len(unknowns)

    def row(self, equation: Any) -> Row:
        is_equality = isinstance(equation, sympy.Eq)
        terms: list[Row] = []
        for side, sign in zip(equation.args if is_equality else [equation], (1, -1), strict=False):
            require_scalar(side)
            self._collect(side, self.space.entry(sympy.Integer(sign)), terms)
        return elimination.sum_of_rows(terms)

    def _collect(self, expr: Expr, scale: Fraction, terms: list[Row]) -> None:
        """Appends the terms of scale * expr, with the constant moved to the right-hand side."""
        if expr in self.columns:
            terms.append({self.columns[expr]: scale})
        elif not self._has_unknown(expr):
            terms.append({self.constant: -scale * self.space.entry(expr)})
        elif isinstance(expr, Carrier):
            self._collect(expr.as_expr(), scale, terms)
        elif expr.is_Add:
            for term in expr.args:
                self._collect(term, scale, terms)
        else:
            linear, factors = sift(Mul.make_args(expr), self._has_unknown, binary=True)
            if len(linear) > 1 or not factors:
                raise NotLinearError(f"the term {shown(expr)} is not linear in the unknowns")
            self._collect(linear[0], reduce(mul, map(self.space.entry, factors), scale), terms)

    def _has_unknown(self, expr: Expr) -> bool:
        if expr in self.columns or expr.is_Atom:
            return expr in self.columns
        if expr.is_Add or expr.is_Mul or expr.is_Pow:
            return any(map(self._has_unknown, expr.args))
        return bool(expr.has_xfree(self.unknowns))


def _of_matrix(augmented: Any, unknowns: Sequence[Expr]) -> sympy.Set:
    count = augmented.cols - 1
    _require_distinct(unknowns)
    if unknowns and (len(unknowns) != count or augmented.has(*unknowns)):
        raise Declined
    space = MatrixSpace()
    echelon = space.solved([space.row(enumerate(row)) for row in augmented.tolist()], count)
    if echelon is not None and not unknowns:
        # The free unknowns are numbered from 0, under a name that the matrix does not use.
        free = [j for j in range(count) if j not in echelon]
        name = uniquely_named_symbol("tau", [augmented], compare=_without_digits) if free else ""
        names = dict(zip(free, sympy.numbered_symbols(str(name)), strict=False))
        unknowns = [names.get(j) for j in range(count)]
    return _solutions(space, echelon, unknowns)


def _without_digits(name: Any) -> str:
    return str(name).rstrip("1234567890")


def _solutions(space: MatrixSpace, echelon: Echelon | None, unknowns: Sequence[Expr]) -> sympy.Set:
    if echelon is None:
        return S.EmptySet
    count = len(unknowns)
    solution = list(unknowns)
    for j, row in echelon.items():
        terms = [unknowns[k] * space.result(-x) for k, x in row.items() if k < count]
        if count in row:
            terms.append(space.result(row[count]))
        solution[j] = Add(*terms)
    return _singleton(Tuple(*solution))


def _singleton(element: Basic) -> FiniteSet:
    """`FiniteSet(element)`, whose search for duplicates would take longer than the solving."""
    result = Basic.__new__(FiniteSet, element)
    result._args_set = {element}
    return result
