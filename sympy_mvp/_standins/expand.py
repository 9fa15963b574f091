"""A stand-in for `sympy.expand`. The engine multiplies out; SymPy sees only the pieces."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import ZZ, Add, Dummy, Expr, Float, Function, Mul, Pow
from sympy.core.relational import Relational

from .._algorithms.tree import expand_tree
from .._core.arguments.naming import Scope
from .._core.truncation import Bound, rules_for
from .._engine import domains
from .._engine.interface import MAX_EXPONENT, Coefficient, Domain, Rules, Store
from .._engine.variables import Variable, is_symbol, variable_for
from .._errors import DomainError, NotPolynomialError, PoleError, shown
from .._formats.expr.from_expr import Pairs, PolynomialReader, Reader
from .._formats.expr.to_expr import assemble, is_inert, numbers_of, settle, to_expr

_DEFAULT_HINTS = {
    **dict.fromkeys(
        ("deep", "power_base", "power_exp", "mul", "log", "multinomial", "basic"), True
    ),
    "modulus": None,
}
#: A float is read as the fraction that it is, times this. Terms without it stay exact.
_INEXACT = variable_for(Dummy("inexact"))


def expand(expr: Any, upto: Bound | None = None, **hints: Any) -> Any:
    """What `sympy.expand` gives, much faster, for any expression, matrix or equation.

    `upto` keeps only the terms within a bound, and never computes the others. With any of SymPy's
    hints, SymPy does the work.

    Examples
    --------
    >>> expand((x + 1 / x) ** 2 * sin(y))
    x**2*sin(y) + 2*sin(y) + sin(y)/x**2
    >>> expand((1 + x + y) ** 1000, upto=1)
    1000*x + 1000*y + 1
    """
    if isinstance(upto, bool):  # SymPy's second argument
        hints, upto = {"deep": upto, **hints}, None
    expr = sympy.sympify(expr)
    if any(value != _DEFAULT_HINTS.get(name, False) for name, value in hints.items()):
        expr = sympy.expand(expr, **hints)
        if upto is None:
            return expr
    if isinstance(expr, (sympy.MatrixBase, sympy.NDimArray)):
        return expr.applyfunc(lambda entry: expand(entry, upto))
    if isinstance(expr, Relational):
        return expr.func(*[expand(side, upto) for side in expr.args])
    if isinstance(expr, Expr) and expr.is_commutative and not hasattr(expr, "components"):
        try:
            return _expand(expr, upto)
        except (NotPolynomialError, DomainError, PoleError):  # an infinity or an O()
            if upto is not None:
                raise
    if upto is not None:
        raise NotPolynomialError(f"upto= needs a commuting expression, not {shown(expr)}")
    return _by_sympy(expr)


def _by_sympy(expr: Any) -> Any:
    """One pass of SymPy's can leave work for the next."""
    for _ in range(8):
        expr, before = sympy.expand(expr), expr
        if expr == before:
            break
    return expr


class _Pieces(Reader):
    """Expands what is not arithmetic on its own, and then takes each factor for a variable."""

    def __init__(self) -> None:
        super().__init__()
        self.precision = 0
        self._expanded: dict[Expr, Expr] = {}

    def generator(self, expr: Expr) -> tuple[Variable, int] | None:
        is_huge = expr.is_Pow and expr.exp.is_Integer and abs(expr.exp.p) > MAX_EXPONENT // 1000
        return (variable_for(expr), 1) if is_huge and is_symbol(expr.base) else None

    def atom(self, expr: Expr) -> tuple[Variable, int] | Expr:
        pair = super().atom(expr)
        if expr.is_Atom:
            return pair
        if expr not in self._expanded:
            result = self._expanded[expr] = _by_sympy(_inside(expr))
            for term in Add.make_args(result):
                self._expanded.update((factor, factor) for factor in Mul.make_args(term))
        return pair if self._expanded[expr] == expr else self._expanded[expr]

    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        self.precision = max(self.precision, expr._prec)
        return domains.exact_ratio(expr), ZZ, [(_INEXACT, 1)]

    def embedded(self, expr: Any) -> Store | None:
        return None if any(v.is_opaque for v in expr._store.ranges()) else super().embedded(expr)


def _inside(expr: Expr) -> Expr:
    """Does the heavy part of a piece first, where that cannot change what SymPy makes of it."""
    if expr.is_Pow and expr.exp.is_Integer and expr.base.is_Add:
        return 1 / expand(expr.base**-expr.exp)
    if isinstance(expr, sympy.Piecewise):
        return expr.func(*[(expand(value), condition) for value, condition in expr.args])
    if isinstance(expr, (sympy.Integral, sympy.Sum)):
        return expr.func(expand(expr.function), *expr.limits)
    if isinstance(expr, (Function, Pow)) and all(isinstance(x, Expr) for x in expr.args):
        splits = isinstance(expr, (Pow, sympy.log))  # a product inside these may be taken apart
        return expr.func(*[x if splits and not x.is_Add else expand(x) for x in expr.args])
    return expr


def _rules(upto: Bound, variables: set[Variable]) -> Rules:
    symbols = {variable for variable in variables if not variable.is_opaque}
    others = variables - symbols
    hidden = {variable_for(symbol) for other in others for symbol in other.symbol.free_symbols}
    rules = rules_for(upto, Scope(variables=variables | hidden), symbols | hidden)
    weighted = {variable for weights, _ in rules for variable, w in (weights or {}).items() if w}
    for other in sorted(others - weighted):
        if PolynomialReader(sorted(weighted)).divides_by(other.symbol):
            raise NotPolynomialError(
                f"upto= cannot bound the degree inside {shown(other.symbol)}; use taylor()"
            )
    return rules


def _expand(expr: Expr, upto: Bound | None) -> Expr:
    reader = _Pieces()
    root = reader.read(expr)
    pieces = [variable.symbol for variable in reader.variables if not is_inert(variable)]
    is_exact_in_full = upto is None and not reader.precision
    # What SymPy makes of a number such as 1/(1 + sqrt(2)) depends on the order of its steps.
    if is_exact_in_full and all(x.is_number for x in pieces) and any(x.is_Add for x in pieces):
        return _by_sympy(expr)
    store = expand_tree(root, () if upto is None else _rules(upto, reader.variables))
    settled = settle(store)
    if settled is not None and all(map(_is_final, settled.ranges())):
        return _rounded(settled, reader.precision) if reader.precision else to_expr(settled)
    return _by_sympy(
        to_expr(store).xreplace({_INEXACT.symbol: Float(1, precision=reader.precision or 53)})
    )


def _is_final(variable: Variable) -> bool:
    """Whether SymPy would leave this product as it is, whatever stands beside it."""
    return is_inert(variable) or all(
        not factor.as_base_exp()[0].is_Add and (factor.is_Atom or sympy.expand(factor) == factor)
        for factor in Mul.make_args(variable.symbol)
    )


def _rounded(store: Store, precision: int) -> Expr:
    """The terms, each rounded once if a float went into it."""
    inexact = set(store.select([({_INEXACT: -1}, -1)]).relabel({_INEXACT: ()}).monomials())
    store = store.relabel({_INEXACT: ()})
    monomials, numbers = store.monomials(), numbers_of(store)
    pairs = zip(monomials, numbers, strict=True)
    return assemble(
        monomials, [Float(x, precision=precision) if m in inexact else x for m, x in pairs]
    )
