"""Bounds on degrees."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import sympy

from .._engine.backend import whole_number
from .._engine.interface import MAX_WEIGHT, Rule
from .._engine.variables import Variable, variable_for
from .._errors import ArgumentError, ArgumentTypeError, LimitError, shown
from .._formats import pickling
from .._formats.text import printing
from .arguments.naming import Scope, VariableLike, key_of, keyed


def _table(items: Iterable[tuple[VariableLike, Any]], what: str) -> Mapping[Any, int]:
    table: dict[Any, int] = {}
    for variable, value in items:
        if (key := key_of(variable)) in table:
            raise ArgumentError(f"{key} is given two {what}s")
        table[key] = whole_number(value, f"the {what} of {key}")
    return MappingProxyType(table)


def _is_keyword(key: Any) -> bool:
    return str(key).isidentifier() and str(key) != "weights"


class Truncation:
    """An inclusive bound on the total degree, a weighted degree, or single variables' degrees.

    Parameters
    ----------
    degree : int or mapping, optional
        The greatest total degree, or a mapping from variable to its greatest power.
    weights : mapping, optional
        What each variable counts toward `degree`. Unlisted variables weigh 0.
    **limits : int
        The greatest power of single variables. A term must obey every bound given.

    Examples
    --------
    >>> p = Mvp("1 + x + y") ** 2
    >>> p.truncate(Truncation(x=1, y=0))
    Mvp('1 + 2 x')
    >>> p.truncate(Truncation(2, weights={"x": 1, "y": 2}))
    Mvp('1 + 2 x + x^2 + 2 y')
    """

    __slots__ = ("_degree", "_limits", "_weights")

    def __init__(
        self,
        degree: int | Mapping[VariableLike, int] | None = None,
        /,
        weights: Mapping[VariableLike, int] | None = None,
        **limits: int,
    ) -> None:
        is_table = isinstance(degree, Mapping)
        self._limits = _table(keyed(degree if is_table else None, limits), "limit")
        self._degree = None if is_table or degree is None else whole_number(degree, "a bound")
        self._weights = None if weights is None else _table(keyed(weights, {}), "weight")
        if self._degree is None and (weights is not None or not (self._limits or is_table)):
            raise ArgumentTypeError("a bound needs a degree, as in 3, or limits, as in x=3")
        if any(abs(weight) > MAX_WEIGHT for weight in (self._weights or {}).values()):
            raise LimitError("a weight can be at most 10^12 in magnitude")

    @property
    def degree(self) -> int | None:
        """The bound on the total or weighted degree, if there is one.

        >>> Truncation(3).degree
        3
        """
        return self._degree

    @property
    def weights(self) -> Mapping[Any, int] | None:
        """The weights, or None if every variable weighs 1.

        >>> dict(Truncation(3, weights={"x": 2}).weights)
        {'x': 2}
        """
        return self._weights

    @property
    def limits(self) -> Mapping[Any, int]:
        """The bounds on single variables.

        >>> dict(Truncation(x=3).limits)
        {'x': 3}
        """
        return self._limits

    def _state(self) -> object:
        """A plain symbol counts as its name, and a total degree alone as that int."""

        def entries(table: Mapping[Any, int]) -> frozenset[tuple[str, int]]:
            return frozenset(
                (k if isinstance(k, str) else variable_for(k), n) for k, n in table.items()
            )

        if self._weights is None and not self._limits:
            return self._degree
        return self._degree, self._weights is None or entries(self._weights), entries(self._limits)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (Truncation, int)):
            return NotImplemented
        return self._state() == (other._state() if isinstance(other, Truncation) else other)

    def __hash__(self) -> int:
        return hash(self._state())

    def __repr__(self) -> str:
        parts = [] if self._degree is None else [str(self._degree)]
        if not parts and not (self._limits and all(map(_is_keyword, self._limits))):
            return f"Truncation({dict(self._limits)})"
        if self._weights is not None:
            parts.append(f"weights={dict(self._weights)}")
        return f"Truncation({', '.join(parts + [f'{k}={n}' for k, n in self._limits.items()])})"

    def _latex(self, printer: Any = None) -> str:
        def degree(key: Any) -> str:
            symbol = sympy.Symbol(key) if isinstance(key, str) else key
            return rf"\deg_{{{sympy.latex(symbol, symbol_names=printing.latex_names(symbol))}}}"

        bounds = [rf"{degree(key)} \le {n}" for key, n in self._limits.items()]
        if self._degree is not None:
            terms = [f"{w} {degree(key)}" for key, w in (self._weights or {}).items()]
            total = r"\deg" if self._weights is None else " + ".join(terms) or "0"
            bounds.insert(0, rf"{total} \le {self._degree}")
        return r",\ ".join(bounds)

    def _repr_latex_(self) -> str:
        return printing.notebook(self._latex())

    def __reduce__(self) -> tuple[Any, ...]:
        weights = None if self._weights is None else tuple(self._weights.items())
        return pickling.reduced("Truncation", self._degree, weights, tuple(self._limits.items()))


@pickling.reader("Truncation")
def make_truncation(degree: int | None, weights: Any, limits: Any) -> Truncation:
    """The general case: a degree together with limits whose keys need not be names."""
    bound = Truncation({}) if degree is None else Truncation(degree, weights)
    bound._limits = _table(limits, "limit")
    return bound


Bound = int | Truncation | Mapping[VariableLike, int]


def as_truncation(bound: Bound) -> Truncation:
    if isinstance(bound, Truncation):
        return bound
    if not isinstance(bound, Mapping) and not hasattr(bound, "__index__"):
        raise ArgumentTypeError(f"a bound is an integer or a Truncation, not {shown(bound)}")
    return Truncation(bound)


def rules_for(
    bound: Bound | None, scope: Scope, counted: Iterable[Variable] | None = None
) -> list[Rule]:
    """A bound as the engine takes it. The total degree is in `counted`, or else in everything."""
    if bound is None:
        return []
    bound = as_truncation(bound)
    rules: list[Rule] = []
    if bound.degree is not None:
        weights = None if counted is None else dict.fromkeys(counted, 1)
        if bound.weights is not None:
            weights = dict(
                zip(scope.distinct(list(bound.weights)), bound.weights.values(), strict=True)
            )
        rules.append((weights, bound.degree))
    for key, n in bound.limits.items():
        variable = scope.variable(key)
        if key in ("bound", "degree", "order", "upto") and variable not in scope.variables:
            raise ArgumentError(f"no variable is named {key}; for a total degree, pass just {n}")
        rules.append(({variable: 1}, n))
    return rules
