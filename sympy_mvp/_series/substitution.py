"""Reads what `subs` is given, and finds the variables and centres of the result."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any, TypeAlias

import sympy
from sympy import Expr, S

from .._core.arguments import reading
from .._core.arguments.composable import Items
from .._core.arguments.naming import Holder, Scope, scope_of_symbols
from .._core.methods import substitution
from .._core.mvp import wrap
from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._engine.variables import Variable, variable_for
from .._errors import ArgumentError, ArgumentTypeError, PoleError, shown
from .._formats.expr import folding
from . import arguments, composition, operations
from .frame import Frame
from .jet import vanishes
from .operations import Expansion, explained

Value: TypeAlias = Expansion | Holder | Expr
Values = dict[Variable, Value]


def _read_value(value: Any, scope: Scope) -> Value:
    if isinstance(value, (Expansion, Holder)):
        return value
    if isinstance(value, str):
        expr = arguments.text_as_expression(value)
        return expr.xreplace({x: scope.by_name(x.name).symbol for x in expr.free_symbols})
    if scalar := reading.read_scalar(value):
        return wrap(backend.term((), *scalar))
    if (expr := arguments.as_expression(value)) is None:
        raise ArgumentTypeError(
            f"expected a series, a polynomial or an expression, not {shown(value)}; "
            "to evaluate at arrays, call the series"
        )
    return expr


def _symbols_in(value: Value) -> set[Variable]:
    if isinstance(value, Expansion):
        return value.frame.centres.keys() | value.parameters()
    if isinstance(value, Holder):
        return Scope(value._store).for_gens().variables
    return scope_of_symbols(value).variables


def _stages(items: Items, scope: Scope, simultaneous: bool) -> Iterator[Values]:
    """Groups of values that go in at once. A group ends when a value of it is to be changed."""
    stage: Values = {}
    brought: set[Variable] = set()
    for key, given in items:
        variable, value = scope.find(key), _read_value(given, scope)
        if simultaneous and variable in stage:
            raise ArgumentError(f"{variable.name} is given two values at once")
        if not simultaneous:
            if variable in stage or variable in brought:
                yield stage
                stage, brought = {}, set()
            brought |= _symbols_in(value)
            scope.add(variables=brought)
        stage[variable] = value
    yield stage


def into_series(series: Expansion, items: Items, simultaneous: bool) -> Expansion:
    for values in _stages(items, series.scope(), simultaneous):
        series = _into_series(series, values)
    return series


def into_polynomial(store: Store, items: Items, simultaneous: bool) -> Expansion:
    """At least one value must be a series."""
    result: Expansion | None = None
    for values in _stages(items, Scope(store).for_gens(), simultaneous):
        if result is not None:
            result = _into_series(result, values)
        elif any(isinstance(value, Expansion) for value in values.values()):
            result = _into_polynomial(store, values)
        else:
            pairs = [(variable.symbol, value) for variable, value in values.items()]
            store = substitution.substitute(store, pairs, True, None)
    assert result is not None
    return result


def _into_polynomial(polynomial: Store, values: Values) -> Expansion:
    store = folding.unfold(polynomial)
    if inside := Scope(store).hidden & values.keys():
        raise ArgumentError(
            f"{min(inside).name} stands inside a generator or a denominator; give taylor() the "
            "expression, and substitute in that series"
        )
    given = [value for value in values.values() if isinstance(value, Expansion)]
    polynomials = [value._store for value in values.values() if isinstance(value, Holder)]
    joining = {v for v in polynomial.ranges() if v not in values and not v.is_opaque}
    joining.update(*[value.ranges() for value in polynomials])
    joining.difference_update(*[series.parameters() for series in given])
    frame = reduce(Frame.common, [series.frame for series in given]).widened(joining)
    # What stays must be written in the displacements too, as x and sin(x) are about x = 1.
    symbols = [variable.symbol for variable in frame.centres]
    values = {v: v.symbol for v in store.ranges() if v.symbol.has(*symbols)} | values
    values = {variable: values[variable] for variable in store.ranges() if variable in values}
    outer = Expansion(store, Frame(dict.fromkeys(values, S.Zero), None, None, {}), exact=True)
    return _composed(outer, values, frame)


def _into_series(series: Expansion, values: Values) -> Expansion:
    bounded = series.frame.grading().weights
    others = series.parameters() | (series.frame.centres.keys() - bounded.keys())
    parameters = {v: value for v, value in values.items() if v in others and v not in bounded}
    if parameters:
        series = with_parameters(series, parameters)
    values = {variable: value for variable, value in values.items() if variable in bounded}
    if not values:
        return series
    refusals = []
    for centres in _choices_of_centres(series, values):
        try:
            return _composed(series, values, _frame_about(centres, series, values))
        except composition.OffCentre as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _choices_of_centres(series: Expansion, values: Values) -> Iterator[dict[Variable, Expr]]:
    """The variables that the result has besides those of series among the values, likeliest first.

    The new symbols of an expression are parameters where that works, as for x -> a*x.
    """
    own = series.frame.centres
    given = [value for value in values.values() if isinstance(value, Expansion)]
    settled = series.parameters().union(*map(_symbols_in, given))
    polynomials = [value._store for value in values.values() if isinstance(value, Holder)]
    mentioned = set[Variable]().union(
        *[_symbols_in(value) for value in values.values() if not isinstance(value, Expansion)]
    )
    staying = {v: c for v, c in own.items() if v not in values or v in mentioned - settled}
    joining = {v for polynomial in polynomials for v in polynomial.ranges() if not v.is_opaque}
    first = staying | dict.fromkeys(sorted(joining - settled - own.keys()), S.Zero)
    yield first
    new = dict.fromkeys(sorted(mentioned - settled - own.keys()), S.Zero)
    yield staying | new
    # x -> y renames a variable, and x -> 1 + x moves its centre to 0.
    moved = {v: S.Zero for v in staying if v in values}
    for variable, value in values.items():
        if not isinstance(value, Expansion) and sympy.sympify(value).is_Symbol:
            moved[variable_for(sympy.sympify(value))] = own[variable]
    yield staying | new | {v: c for v, c in moved.items() if v in new or v in values}


def _frame_about(centres: Mapping[Variable, Expr], series: Expansion, values: Values) -> Frame:
    """A new variable is bounded in the same way as the one in whose value it stands."""
    own = series.frame
    sources = {new: old for old, value in values.items() for new in _symbols_in(value)}
    sources |= {variable: variable for variable in own.centres}

    def inherited(table: Mapping[Variable, int]) -> dict[Variable, int]:
        return {v: table[sources[v]] for v in centres if sources[v] in table}

    weights = None if own.weights is None else inherited(own.weights)
    frame = Frame(centres, own.degree, weights, inherited(own.limits), {}, own.parameters)
    frames = [value.frame for value in values.values() if isinstance(value, Expansion)]
    if frame.grading().weights.keys() - {v for other in frames for v in other.centres}:
        frames.insert(0, frame)
    frame = reduce(Frame.common, frames or [own]).widened(centres)
    return replace(frame, parameters=frame.parameters | own.parameters)


def _composed(outer: Expansion, values: Values, frame: Frame) -> Expansion:
    frame = replace(frame, floors={})
    if clash := outer.parameters() & frame.grading().weights.keys():
        raise operations.parameter_clash(min(clash))
    images = {v: _displacement(value, outer, v, frame) for v, value in values.items()}
    # An expression is exact, so it is expanded again if the result could have a higher order.
    cut = [v for v in values if not images[v].exact and not isinstance(values[v], Expansion)]
    if cut and frame.is_graded:
        whole = {v: replace(images[v], exact=True) for v in cut if len(images[v].store)}
        best = composition.known_frame(
            composition.without_poles(outer, images), images | whole, frame
        )
        if best is not None and best.rules[0][1] > frame.rules[0][1]:
            images |= {v: _displacement(values[v], outer, v, best) for v in cut}
    parameters = frame.parameters.union(*[image.frame.parameters for image in images.values()])
    return composition.composed(outer, images, replace(frame, parameters=parameters))


def _displacement(value: Value, outer: Expansion, variable: Variable, frame: Frame) -> Expansion:
    """The value less the variable's centre, in the frame's variables."""
    if isinstance(value, Expansion):
        value.check_fits(frame)
        terms = replace(value, frame=replace(value.frame, centres=frame.centres))
    else:
        found = arguments.operand(value, Expansion(backend.one(), frame))
        assert found is not None
        terms = found
    grading = frame.grading()
    store = terms.store
    if domains.is_modular(outer.store.declared):
        store = arithmetic.unified((outer.store, store))[1]
    centre = grading.constant(outer.frame.centres[variable], store.declared)
    jet = replace(terms, store=arithmetic.subtract(store, centre)).jet
    with explained("the composition"):
        return replace(terms, store=jet.store if outer.exact else grading.leading(jet, 0).store)


def with_parameters(series: Expansion, values: Values) -> Expansion:
    """Gives values to symbols that the order does not bound."""
    frame, grading = series.frame, series.frame.grading()
    pairs = {}
    for variable, value in values.items():
        if isinstance(value, Expansion) or _symbols_in(value) & grading.weights.keys():
            raise ArgumentError(
                f"{variable.name} is a parameter, so its value cannot depend on the variables; "
                f"expand in {variable.name} too"
            )
        pairs[variable.symbol] = sympy.sympify(value).as_expr()

    constants = series.store.ranges().keys() - grading.weights.keys()
    changed = {v: v.symbol.subs(pairs, simultaneous=True) for v in constants}
    changed = {v: value for v, value in changed.items() if value != v.symbol}
    with explained("the series with these parameters"):
        for variable, value in changed.items():
            if series.store.ranges()[variable][0] < 0 and vanishes(grading.constant(value)):
                raise PoleError(f"division by zero: {variable.name} is 0 for these parameters")
        parts = []
        for monomial, part in series.store.split(changed).items():
            factor = sympy.Mul(*[changed[v] ** e for v, e in monomial])
            parts.append(arithmetic.multiply(part, grading.constant(factor, part.declared)))
    centres = {
        variable: centre.subs(pairs, simultaneous=True)
        for variable, centre in frame.centres.items()
        if variable not in values
    }
    parameters = (frame.parameters - values.keys()).union(*map(_symbols_in, values.values()))
    frame = replace(frame, centres=centres, parameters=parameters - centres.keys())
    return Expansion(arithmetic.total(parts), frame)


def function_of(function: Callable[[Expr], Expr], series: Expansion) -> Expansion:
    """Expands the function about the series' constant term, and composes the two."""
    centre = operations.centre_value(f"{function.__name__} of this series", series)
    argument = variable_for(sympy.Dummy("z"))
    frame = Frame({argument: centre}, series.frame.grading().cap, None, {})
    outer = operations.expanded(function(argument.symbol), frame).bounded()
    return _composed(outer, {argument: series}, series.frame)
