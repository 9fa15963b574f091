"""A polynomial as a node of a SymPy expression.

The arguments are a table of terms, the symbols, and 1/x for each x with a negative power, so that
SymPy sees what the node depends on and where its poles are. A polynomial that holds anything
besides symbols and machine numbers has its whole expanded form for an argument instead.

A short polynomial that is linear in some variable is an `Add` of its terms besides: see `AsSum`.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import Any

from sympy import (
    Add,
    Basic,
    Expr,
    Float,
    Integer,
    Mul,
    Symbol,
    SympifyError,
    sift,
    sympify,
)
from sympy.core.decorators import call_highest_priority
from sympy.core.parameters import global_parameters
from sympy.printing.precedence import PRECEDENCE, PRECEDENCE_TRADITIONAL

from .._core.arguments import reading
from .._core.arguments.naming import lone_variable
from .._core.methods import calculus, equality, substitution
from .._core.mvp import Mvp, wrap
from .._engine import arithmetic, domains
from .._engine.interface import Store
from .._engine.variables import variable_for
from .._errors import DomainError, InexactDivisionError, LimitError, NotPolynomialError, PoleError
from .._formats import pickling
from .._formats.expr.from_expr import Carrier
from .._formats.expr.to_expr import to_expr
from .._formats.text import printing
from .delegation import ByExpansion
from .sums import AsSum
from .table import Table

#: Up to this many terms, the expanded form answers questions about assumptions.
_FEW_TERMS = 100


def _is_direct(store: Store) -> bool:
    """Whether the symbols are all that SymPy needs to see."""
    return domains.is_machine(store.declared) and all(
        variable.is_plain or isinstance(variable.symbol, Symbol) for variable in store.ranges()
    )


def _arguments(table: Table) -> tuple[Expr, ...]:
    store = table.terms.store
    if not _is_direct(store):
        return (table.terms.expanded,)
    poles = [1 / variable.symbol for variable, (low, _) in store.ranges().items() if low < 0]
    return (*[variable.symbol for variable in store.ranges()], *poles)


def _must_show_terms(store: Store) -> bool:
    """Whether it may be taken for a*t + b. If it is long, that harms only where signs are known."""
    ranges = store.ranges()
    if not any(span == (0, 1) for span in ranges.values()):
        return False
    return len(store) <= _FEW_TERMS or sum(variable.is_plain for variable in ranges) <= 1


def _is_counted(pair: Any) -> bool:
    """Whether this is a symbol and an order, as (x, 2) is."""
    is_pair = isinstance(pair, tuple) and len(pair) == 2
    return is_pair and isinstance(pair[0], Symbol) and isinstance(pair[1], (int, Integer))


def _result(store: Store) -> Expr:
    return MvpExpr._wrap(store) if len(store) > 1 else to_expr(store)


def _operator(method: Callable[[Any, Expr], Expr], mirror: str) -> Any:
    """A binary operator that converts and defers to its other operand as SymPy's do."""
    deferring = call_highest_priority(mirror)(method)

    def operator(self: Expr, other: Any) -> Expr:
        try:
            other = sympify(other, strict=True)
        except SympifyError:
            return NotImplemented
        return deferring(self, other) if isinstance(other, Expr) else NotImplemented

    return operator


class MvpExpr(ByExpansion, Carrier, Expr):
    """An `Mvp` inside a SymPy expression. `sympify(p)` gives one.

    It behaves as the expanded expression does, but builds that only when an algorithm needs it.
    A constant or a bare variable comes back as SymPy's own.

    Examples
    --------
    >>> e = MvpExpr(Mvp("(x + y)^2"))
    >>> sin(e).diff(x)
    (2*x + 2*y)*cos(x**2 + 2*x*y + y**2)
    >>> e.subs(y, 1).mvp
    Mvp('1 + 2 x + x^2')
    """

    __slots__ = ()
    is_commutative = True
    is_Function = True  # solve() looks inside nothing else
    precedence = PRECEDENCE["Add"]
    _op_priority = 10.005  # above an expression's, and below a matrix's

    def __new__(cls, polynomial: Any, *arguments: Expr) -> Expr:
        if not isinstance(polynomial, Table):
            if arguments:
                raise TypeError("MvpExpr takes one polynomial")
            return cls._wrap(reading.read(polynomial))
        store = polynomial.terms.store
        if arguments == _arguments(polynomial):
            return cls._wrap(store)
        if not _is_direct(store):
            return arguments[0]
        images = dict(zip(store.ranges(), arguments, strict=False))
        if all(
            isinstance(image, Symbol) and image.is_commutative for image in arguments[: len(images)]
        ):
            return cls._wrap(store.relabel({v: ((variable_for(s), 1),) for v, s in images.items()}))
        return polynomial.terms.expanded.xreplace({v.symbol: image for v, image in images.items()})

    @classmethod
    def _wrap(cls, store: Store) -> Expr:
        if not store.ranges():
            return to_expr(store)
        if variable := lone_variable(store):
            return variable.symbol
        table = Table(wrap(store))
        node = Expr.__new__(MvpExpr, table, *_arguments(table))
        return _Sum.of(node) if _must_show_terms(store) and node.as_expr().is_Add else node

    @property
    def _table(self) -> Table:
        return self.args[0]

    @property
    def _store(self) -> Store:
        return self._table.terms.store

    @property
    def mvp(self) -> Mvp:
        """The polynomial.

        >>> MvpExpr(Mvp("1 + x")).mvp
        Mvp('1 + x')
        """
        return wrap(self._store)

    def as_expr(self, *gens: Expr) -> Expr:
        """The expanded expression, which is built once.

        >>> MvpExpr(Mvp("1 + x")).as_expr().is_Add
        True
        """
        return self._table.terms.expanded

    def __eq__(self, other: object) -> bool:
        if isinstance(other, MvpExpr):
            return bool(self._table == other._table)
        return super().__eq__(other)

    def __hash__(self) -> int:
        if self._mhash is None:  # type: ignore[has-type]
            # It is equal to its Mvp.
            self._mhash = equality.hash_of(self._store)  # type: ignore[misc]
        return self._mhash

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return pickling.reduced("MvpExpr", self.mvp)

    # A sum takes in the terms beside it, as SymPy's would, so that coeff() and collect() see all.

    def _operand(self) -> Expr:
        """Itself, unless it carries its expanded form anyway."""
        return self if _is_direct(self._store) else self.as_expr()

    def _can_take(self, term: Expr) -> bool:
        """Whether adding this in the engine would turn no exact coefficient of ours to a float."""
        is_float = not self._store.declared.is_Exact
        if isinstance(term, MvpExpr):
            return _is_direct(term._store) and (is_float or term._store.declared.is_Exact)
        number, rest = term.as_coeff_Mul()
        powers = [factor.as_base_exp() for factor in Mul.make_args(rest) if factor != 1]
        return (number.is_Rational or (is_float and number.is_Float)) and all(
            isinstance(base, Symbol) and base.is_commutative and n.is_Integer for base, n in powers
        )

    def _plus(self, other: Expr) -> Expr:
        if other.is_Order or (other.is_Add and other.getO()):
            return self.as_expr() + other
        if not (_is_direct(self._store) and global_parameters.evaluate):
            return Add(self._operand(), other)
        taken, left = sift(Add.make_args(other), self._can_take, binary=True)
        total = _result(reading.read(Add(self, *taken, evaluate=False))) if taken else self
        return Add(total, *left)

    __add__ = _operator(_plus, "__radd__")
    __radd__ = _operator(_plus, "__add__")
    __sub__ = _operator(lambda self, other: self._plus(-other), "__rsub__")
    __rsub__ = _operator(lambda self, other: (-self) + other, "__sub__")

    def _times(self, other: Expr) -> Expr:
        is_number = other.is_Rational or (other.is_Float and other._prec == 53)
        if is_number and _is_direct(self._store) and global_parameters.evaluate:
            with suppress(LimitError):  # SymPy's floats neither overflow nor underflow
                product = arithmetic.multiply(self._store, reading.read(other))
                if len(product) == len(self._store) or other.is_zero:
                    return _result(product)
        return Mul(self.as_expr() if other.is_Number and self.is_Add else self._operand(), other)

    __mul__ = _operator(_times, "__rmul__")
    __rmul__ = _operator(_times, "__mul__")

    def _over(self, other: Expr) -> Expr:
        is_exact = other.is_Rational and other != 0 and self._store.declared.is_Exact
        if is_exact:
            return self._times(1 / other)
        return Expr.__truediv__(self.as_expr() if other.is_Number and self.is_Add else self, other)

    __truediv__ = _operator(_over, "__rtruediv__")

    def __neg__(self) -> Expr:
        return self * -1

    def as_independent(self, *dependencies: Any, **hints: Any) -> tuple[Expr, Expr]:
        """As for any expression. Where SymPy sees no `Add`, it expects factors."""
        if hints.get("as_Add") is None:
            hints["as_Add"] = self.is_Add
        return self.as_expr().as_independent(*dependencies, **hints)

    # What the engine can do stays in the engine.

    def diff(self, *variables: Any, **options: Any) -> Expr:
        """As for any expression, but SymPy's own tidying would expand the result."""
        is_simple = all(isinstance(x, (Symbol, int, Integer)) or _is_counted(x) for x in variables)
        if options or not (variables and is_simple and _is_direct(self._store)):
            return super().diff(*variables, **options)
        return _result(self.mvp.diff(*variables)._store)

    def _eval_derivative(self, symbol: Expr) -> Expr:
        if _is_direct(self._store) and isinstance(symbol, Symbol):
            return _result(calculus.derive(self._store, variable_for(symbol)))
        return self.as_expr().diff(symbol)

    def _eval_subs(self, old: Basic, new: Basic) -> Expr:
        if _is_direct(self._store) and isinstance(old, Symbol):
            if variable_for(old) not in self._store.ranges():
                return self
            try:
                if isinstance(new, Expr) and not new.is_Matrix and not new.atoms(Float):
                    value = wrap(reading.read(new))
                    if _is_direct(value._store):
                        return _result(
                            substitution.substitute(self._store, [(old, value)], False, None)
                        )
            except (NotPolynomialError, InexactDivisionError, PoleError, DomainError):
                pass  # the result is no polynomial
        result = self.as_expr()._subs(old.as_expr() if isinstance(old, MvpExpr) else old, new)
        return self if result is self.as_expr() else result

    def _xreplace(self, rule: Any) -> tuple[Expr, bool]:
        if self in rule or (
            isinstance(rule, dict) and all(isinstance(key, Symbol) for key in rule)
        ):
            return super()._xreplace(rule)
        result, changed = self.as_expr()._xreplace(rule)
        return (result, True) if changed else (self, False)

    def _fact(self, name: str) -> bool | None:
        """An assumption. A long polynomial answers only what its symbols and signs make certain."""
        store = self._store
        if _is_direct(store) and all(len(s.assumptions0) == 1 for s in self.free_symbols):
            return None
        if len(store) <= _FEW_TERMS or not _is_direct(store):
            return getattr(self.as_expr(), f"is_{name}")
        leaves = _arguments(self._table)
        if name in ("extended_positive", "extended_negative"):
            sign = 1 if name == "extended_positive" else -1
            holds = all(s.is_positive for s in leaves)
            return (holds and all(sign * c > 0 for c in store.coefficients())) or None
        closed = {
            "complex": True,
            "finite": True,
            "extended_real": True,
            "integer": store.domain.is_ZZ,
        }
        test = "is_real" if name == "extended_real" else f"is_{name}"
        return (closed.get(name) and all(getattr(s, test) for s in leaves)) or None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        """Brackets itself: SymPy's LaTeX would print y - (x + 1) as y - x + 1."""
        names = {**printing.latex_names(self), **printer._settings["symbol_names"]}
        inner = copy(printer)
        inner._settings = {**printer._settings, "symbol_names": names}
        text = inner._print(self.as_expr())
        if printer._print_level > 1 and not self.is_Add:
            text = rf"\left({text}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _mathml_presentation(self, printer: Any) -> Any:
        level = PRECEDENCE["Atom"] if printer._print_level > 1 and not self.is_Add else 0
        return printer.parenthesize(self.as_expr(), level)

    def _repr_latex_(self) -> str:
        return self.mvp._repr_latex_()


class _Sum(AsSum, MvpExpr, Add):
    __slots__ = ("_node",)

    @property
    def _table(self) -> Table:
        return self._node.args[0]


PRECEDENCE_TRADITIONAL["MvpExpr"] = PRECEDENCE["Atom"]  # see _latex
pickling.reader("MvpExpr")(MvpExpr)
