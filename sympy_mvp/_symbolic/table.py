"""The argument that holds an `MvpExpr`'s terms."""

from __future__ import annotations

from functools import cached_property, total_ordering
from typing import Any

from sympy import Atom, Expr

from .._core.methods import equality
from .._core.mvp import Mvp, wrap
from .._engine import arithmetic, domains
from .._engine.interface import Store
from .._formats import pickling
from .._formats.expr.to_expr import to_expr
from .._formats.text import printing


@total_ordering
class Terms:
    """A store as SymPy needs it to compare and sort expressions, whatever the hash seed."""

    def __init__(self, store: Store) -> None:
        self.store = store
        # SymPy tells 1.0 from 1, but not ZZ from QQ.
        self._kind = len(store), "" if domains.is_rational(store.declared) else str(store.declared)

    @cached_property
    def expanded(self) -> Expr:
        return to_expr(self.store)

    def __hash__(self) -> int:
        return equality.hash_of(self.store)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Terms) or self._kind != other._kind:
            return False
        return self.store is other.store or arithmetic.equal(self.store, other.store)

    def __lt__(self, other: Terms) -> bool:
        if self._kind != other._kind or self == other:
            return self._kind < other._kind
        if not domains.is_machine(self.store.declared):
            return self.expanded.compare(other.expanded) < 0
        return arithmetic.subtract(self.store, other.store).coefficients(0, 1)[0] < 0


class Table(Atom):
    """It is no `Expr`, so SymPy's algorithms pass it by."""

    __slots__ = ("terms",)
    terms: Terms

    def __new__(cls, polynomial: Mvp) -> Table:
        table = super().__new__(cls)
        table.terms = Terms(polynomial._store)
        return table

    def _hashable_content(self) -> tuple[Terms]:
        return (self.terms,)

    def _sympystr(self, printer: Any) -> str:
        return f"<{printing.brief_text(self.terms.store)}>"

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return pickling.reduced("Table", wrap(self.terms.store))


pickling.reader("Table")(Table)
