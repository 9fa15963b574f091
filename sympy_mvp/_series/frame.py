"""What a series knows besides its terms: its variables, their centres, and its bound."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from sympy import Expr, S

from .._core.truncation import Truncation, make_truncation
from .._engine.interface import Rule, Store
from .._engine.variables import Variable, variable_for
from .._errors import ArgumentError
from .jet import Grading

Weights = dict[Variable, int]
_UNBOUNDED = 10**17
_ORDERS_KEPT = 64


@dataclass(frozen=True)
class Frame:
    """The terms that obey every rule are known."""

    centres: Mapping[Variable, Expr]  # of every variable, in the user's order
    degree: int | None
    weights: Weights | None  # None: each variable weighs 1
    limits: Mapping[Variable, int]
    #: Each variable's least exponent, in the unknown terms too, where that is negative. Under
    #: several rules the known terms do not show it.
    floors: Mapping[Variable, int] = field(default_factory=dict)
    #: The other symbols, which may be in the unknown terms alone.
    parameters: frozenset[Variable] = frozenset()

    @cached_property
    def rules(self) -> list[tuple[Weights, int]]:
        rules = [({variable: 1}, n) for variable, n in self.limits.items()]
        if self.degree is None:
            return rules
        return [
            (dict.fromkeys(self.centres, 1) if self.weights is None else self.weights, self.degree),
            *rules,
        ]

    @cached_property
    def is_graded(self) -> bool:
        """Whether one degree says what is known."""
        return len(self.rules) == 1

    def grading(self) -> Grading:
        """One weighted degree, under whose cap lie all the known terms."""
        return self._grading

    @cached_property
    def _grading(self) -> Grading:
        weights: Weights = {}
        cap = 0
        for rule, n in self.rules:
            if rule.keys() - weights.keys() or not weights:
                weights, cap = weights | rule, cap + n
        extra: list[Rule] = [] if self.is_graded else [(w, max(n, 0)) for w, n in self.rules]
        return Grading(weights, cap, extra)

    @cached_property
    def open_grading(self) -> Grading:
        """For operations on series: under one rule, the operands' own orders are the only cap."""
        return Grading(self._grading.weights, _UNBOUNDED) if self.is_graded else self._grading

    @cached_property
    def symbols(self) -> frozenset[Variable]:
        """The parameters, with those that only a centre has."""
        inside = [symbol for centre in self.centres.values() for symbol in centre.free_symbols]
        return self.parameters.union(map(variable_for, inside))

    @cached_property
    def _other_orders(self) -> dict[int, Frame]:
        return {}

    def with_order(self, order: int) -> Frame:
        """For a graded frame. Making one takes longer than a small product, so some are kept."""
        if order == self.rules[0][1] and not self.floors:
            return self
        kept = self._other_orders
        if (frame := kept.get(order)) is None:
            if len(kept) >= _ORDERS_KEPT:
                kept.clear()
            frame = kept[order] = replace(self.moved(lambda *_: order), floors={})
            vars(frame)["_other_orders"] = kept
        return frame

    def moved(self, change: Callable[[Weights, int], int]) -> Frame:
        """With a new limit for each rule."""
        numbers = [change(*rule) for rule in self.rules]
        degree = None if self.degree is None else numbers.pop(0)
        return replace(self, degree=degree, limits=dict(zip(self.limits, numbers, strict=True)))

    def limit(self, weights: Weights) -> int | None:
        return min((n for rule, n in self.rules if rule == weights), default=None)

    def floor(self, weights: Weights) -> int:
        return sum(weight * self.floors.get(variable, 0) for variable, weight in weights.items())

    def with_poles_of(self, store: Store, always: bool = False) -> Frame:
        if self.is_graded and not always:
            return replace(self, floors={}) if self.floors else self
        ranges = store.ranges()
        poles = {v: ranges[v][0] for v in self.centres if v in ranges and ranges[v][0] < 0}
        return replace(self, floors=_least(self.floors, poles))

    def widened(self, variables: Iterable[Variable]) -> Frame:
        new = dict.fromkeys(sorted(set(variables) - self.centres.keys()), S.Zero)
        return replace(self, centres={**self.centres, **new})

    def without(self, variables: Collection[Variable]) -> Frame:
        """For terms in which these variables no longer occur."""

        def others(table: Mapping[Variable, Any]) -> dict[Variable, Any]:
            return {v: value for v, value in table.items() if v not in variables}

        weights = None if self.weights is None else others(self.weights)
        limits = others(self.limits)
        degree = self.degree
        if weights == {} and limits:
            degree, weights = None, None
        centres, floors = others(self.centres), others(self.floors)
        return Frame(centres, degree, weights, limits, floors, self.parameters)

    def times(self, variable: Variable, exponent: int) -> Frame:
        """What is known after a derivative (-1) or an integral (1)."""
        floors = {v: n + exponent * (v == variable) for v, n in self.floors.items()}
        frame = self.moved(lambda weights, n: n + exponent * weights.get(variable, 0))
        return replace(frame, floors={v: n for v, n in floors.items() if n < 0})

    def may_hide_logarithm(self, variable: Variable) -> bool:
        """Whether a term in 1/variable alone would be among the unknown ones."""
        return any(n < -weights[variable] for weights, n in self.rules if variable in weights)

    def common(self, other: Frame) -> Frame:
        """What is known of a sum."""
        if self.degree is not None and other.degree is not None and self._holds(other):
            return self.with_order(min(self.degree, other.degree))
        for variable in self.centres.keys() & other.centres.keys():
            here, there = self.centres[variable], other.centres[variable]
            if here != there and not (here - there).equals(0):
                raise ArgumentError(
                    f"the series have different centres, {variable.name} = {here} and {there}; "
                    "expand both about one point"
                )
        graded = [frame for frame in (self, other) if frame.degree is not None]
        if len(graded) == 2 and self.weights != other.weights:
            raise ArgumentError("the series weigh their variables differently; give both one bound")
        degree = min((frame.degree for frame in graded if frame.degree is not None), default=None)
        centres = {**self.centres, **other.centres, **self.centres}
        weights = graded[0].weights if graded else None
        limits, floors = _least(self.limits, other.limits), _least(self.floors, other.floors)
        is_simple = self.is_graded and other.is_graded and len(centres) == 1
        if is_simple and degree is not None and weights is None and limits:
            degree, limits = min(degree, *limits.values()), {}  # both bound the same thing
        return Frame(centres, degree, weights, limits, floors, self.parameters | other.parameters)

    def _holds(self, other: Frame) -> bool:
        """Whether both go by a degree alone, the same one, and the other brings nothing new."""
        return (
            self.weights == other.weights
            and not (self.limits or other.limits or self.floors or other.floors)
            and other.parameters <= self.parameters
            and (self.centres is other.centres or other.centres.items() <= self.centres.items())
        )

    def bound(self) -> int | Truncation:
        if self.weights is None and not self.limits and self.degree is not None:
            return self.degree
        weights = None if self.weights is None else {v.symbol: w for v, w in self.weights.items()}
        return make_truncation(
            self.degree, weights, [(v.symbol, n) for v, n in self.limits.items()]
        )


def _least(a: Mapping[Variable, int], b: Mapping[Variable, int]) -> dict[Variable, int]:
    return {v: min(table[v] for table in (a, b) if v in table) for v in {**a, **b}}
