"""The terms of a store in the order in which they print."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from sympy import ZZ, Expr

from ..._engine import backend
from ..._engine.interface import Coefficient, Monomial, Store
from ..._engine.limits import require_memory
from ..._engine.variables import Variable
from ..._errors import ArgumentError, shown

Term = tuple[Monomial, Coefficient]
#: Gives the text of a variable to an exponent.
Power = Callable[[Variable, int], str]
ORDERS = ("lex", "grlex", "grevlex")


class Listing:
    """Terms in some order. Each method gives a list with an item for each of them."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms

    def variables(self) -> set[Variable]:
        return {variable for monomial, _ in self._terms for variable, _ in monomial}

    def terms(self) -> list[Term]:
        return list(self._terms)

    def coefficients(self) -> list[Coefficient]:
        return [value for _, value in self._terms]

    def integer_terms(self, power: Power, times: str) -> list[str] | None:
        """Whole terms such as "-3 x y", if there is a quick way to write them: else None."""
        return None

    def product_texts(self, power: Power, times: str) -> list[str]:
        """The monomials, given the text of each power. An empty text leaves that power out."""
        known = cache(power)
        return [times.join(filter(None, [known(*pair) for pair in m])) for m, _ in self._terms]

    def dict_terms(self) -> list[tuple[dict[Expr, int], Coefficient]]:
        """The terms as users get them."""
        return [({v.symbol: e for v, e in monomial}, c) for monomial, c in self._terms]


class _NativeListing(Listing):
    """`support` is a native store with the same monomials, and `order` has their indices."""

    def __init__(self, store: Store, support: Any, order: Sequence[int]) -> None:
        self._store, self._support, self._order = store, support, order

    def variables(self) -> set[Variable]:
        return set(self._store.ranges())

    def terms(self) -> list[Term]:
        return list(map(terms_of(self._store).__getitem__, self._order))

    def coefficients(self) -> list[Coefficient]:
        return list(map(self._store.coefficients().__getitem__, self._order))

    def integer_terms(self, power: Power, times: str) -> list[str] | None:
        is_native = self._store is self._support
        return self._support.integer_terms(self._order, power, times) if is_native else None

    def product_texts(self, power: Power, times: str) -> list[str]:
        return self._support.product_texts(self._order, power, times)

    def dict_terms(self) -> list[tuple[dict[Expr, int], Coefficient]]:
        return self._support.dict_terms(self._order, self._store.coefficients())


def terms_of(store: Store, start: int = 0, stop: int | None = None) -> list[Term]:
    """In the store's own order."""
    stop = len(store) if stop is None else stop
    return list(zip(store.monomials(start, stop), store.coefficients(start, stop), strict=True))


def in_order(store: Store, order: str | None = None, leading: Sequence[Variable] = ()) -> Listing:
    """By their (name, power) pairs, as in the paper, or descending in one of SymPy's orders."""
    if order not in (None, *ORDERS):
        raise ArgumentError(f"order must be one of {', '.join(ORDERS)}, not {shown(order)}")
    require_memory(400 * len(store))
    is_by_pairs = order is None and not leading
    is_graded, is_reversed = order in ("grlex", "grevlex"), order == "grevlex"
    variables = [] if is_by_pairs else list(dict.fromkeys([*leading, *store.ranges()]))
    ranks = {v: k for k, v in enumerate(reversed(variables) if is_reversed else variables)}

    if backend.kernel is None:
        key = _pairs if is_by_pairs else _exponent_key(ranks, is_graded, is_reversed)
        return Listing(sorted(terms_of(store), key=key))
    support: Any = store
    if type(store) is not backend.kernel.Store:
        support = backend.from_columns(store.columns(), [1] * len(store), ZZ)
    if is_by_pairs:
        return _NativeListing(store, support, support.order_by_pairs())
    return _NativeListing(store, support, support.order_by_exponents(ranks, is_graded, is_reversed))


def _pairs(term: Term) -> Monomial:
    return term[0]


def _exponent_key(
    ranks: dict[Variable, int], is_graded: bool, is_reversed: bool
) -> Callable[[Term], Any]:
    # As in a listed key of the native engine, these words compare as the exponent vectors would.
    weights = {variable: (len(ranks) - rank) << 44 for variable, rank in ranks.items()}
    sign = 1 if is_reversed else -1

    def key(term: Term) -> tuple[int, ...]:
        words = [sign * (e + weights[v] if e > 0 else e - weights[v]) for v, e in term[0]]
        degree = sum(e for _, e in term[0]) if is_graded else 0
        return -degree, *sorted(words, key=abs, reverse=True), 0

    return key


def by_degree(store: Store, count: int, from_top: bool) -> list[Term]:
    """The first or the last terms in descending "grlex" order, found without sorting the others."""
    low, high = store.degree_range(None)
    # With these weights, the wanted end has the lowest degrees.
    weights = dict.fromkeys(store.ranges(), -1 if from_top else 1)
    least, greatest = (-high, -low) if from_top else (low, high)
    near, width = store, count - 1
    while (
        least + width < greatest and len(near := store.select([(weights, least + width)])) < count
    ):
        near, width = store, 8 * width + 7

    found: list[Term] = []
    while len(found) < count and len(near):
        least, greatest = near.degree_range(weights)
        part = near if least == greatest else near.select([(weights, least)])
        wanted = min(count - len(found), len(part))
        if from_top:
            found += reversed(terms_of(part, len(part) - wanted))
        else:
            found += terms_of(part, 0, wanted)
        if len(found) < count:
            near = near.select([({v: -w for v, w in weights.items()}, -least - 1)])
    return found if from_top else found[::-1]
