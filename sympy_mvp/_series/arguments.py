"""Reads what users pass to `taylor`, to `Series` and to its operators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr, S

from .._algorithms import tree
from .._core.arguments import reading
from .._core.arguments.naming import (
    Holder,
    Scope,
    is_array,
    key_of,
    keyed,
    listed,
    scope_of_symbols,
)
from .._core.fraction.value import FractionHolder
from .._core.truncation import Bound, as_truncation, rules_for
from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._engine.variables import Variable
from .._errors import ArgumentError, ArgumentTypeError, shown
from .._formats.expr import folding
from .._formats.expr.to_expr import to_expr
from .._formats.text.parser import Parser, undeclared, variable_named
from . import operations
from .expander import Shared
from .frame import Frame
from .operations import Expansion


def text_as_expression(text: str, gens: Any = None) -> Expr:
    """Unexpanded, so that a quotient such as 1/(1 - x) is allowed."""
    declared = set() if gens is None else {str(key_of(gen)) for gen in listed(gens)}

    def lookup(name: str) -> Variable:
        return variable_named(name) if name in declared else undeclared(name)

    exprs: dict[tree.Node, Expr] = {}
    for node in tree.walk(Parser(text, None, lookup).parse()):
        parts = [exprs[child] for child in node.children]
        if isinstance(node, tree.Leaf):
            value = to_expr(node.store)
        elif isinstance(node, tree.Power):
            value = parts[0] ** node.exponent
        elif isinstance(node, tree.Quotient):
            value = parts[0] / parts[1]
        else:
            value = (sympy.Add if isinstance(node, tree.Sum) else sympy.Mul)(*parts)
        exprs[node] = value
    return value


def as_expression(value: Any) -> Expr | None:
    if isinstance(value, Holder):
        return sympy.sympify(value)
    if isinstance(value, FractionHolder):
        if (field := value._value.field).is_FiniteField:
            raise ArgumentTypeError(
                f"a fraction over {field} would lose its modulus; divide the series of its "
                "numerator by that of its denominator"
            )
        return sympy.sympify(value)
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if isinstance(value, Expr):
        return None if value.is_Matrix else value
    scalar = reading.read_scalar(value)
    return None if scalar is None else domains.to_expr(*scalar)


def _read_centres(variables: Sequence[Variable], at: Any) -> dict[Variable, Expr]:
    if at is None or hasattr(at, "items"):
        given = {Scope(variables=variables).find(key): value for key, value in keyed(at, {})}
    else:
        values = list(at) if is_array(at) else [at] * len(variables)
        if len(values) != len(variables):
            raise ArgumentError(f"at= needs a point for each of the {len(variables)} variables")
        given = dict(zip(variables, values, strict=True))
    if extra := given.keys() - set(variables):
        raise ArgumentError(f"at= names {min(extra).name}, which is not among the variables")
    centres = dict.fromkeys(variables, S.Zero)
    for variable, value in given.items():
        centre = text_as_expression(value) if isinstance(value, str) else as_expression(value)
        if centre is None or centre.has(S.NaN) or centre.is_infinite or not centre.is_commutative:
            is_far = centre is not None and centre.is_infinite
            raise ArgumentError(
                f"the centre of {variable.name} must be finite, not {shown(value)}"
                + ("; series() expands at infinity" if is_far else "")
            )
        hidden = (v.symbol for v in variables if not isinstance(v.symbol, sympy.Symbol))
        if centre.has(*hidden) or any(v.symbol in centre.free_symbols for v in variables):
            raise ArgumentError(f"the centre of {variable.name} cannot depend on the variables")
        centres[variable] = centre.as_expr()
    return centres


def make_frame(variables: Sequence[Variable], order: Bound, at: Any) -> Frame:
    bound = as_truncation(order)
    rules = [
        (weights or {}, n) for weights, n in rules_for(bound, Scope(variables=variables), variables)
    ]
    if extra := {v for weights, _ in rules for v in weights} - set(variables):
        raise ArgumentError(f"the order names {min(extra).name}, which is not among the variables")
    if not rules or any(w < 0 for weights, _ in rules for w in weights.values()):
        raise ArgumentError("a series needs a bound, and no negative weights")
    total = None if bound.degree is None else rules.pop(0)[0]
    weights = (
        None if total is None or bound.weights is None else {v: w for v, w in total.items() if w}
    )
    limits = {variable: n for rule, n in rules for variable in rule}
    frame = Frame(_read_centres(variables, at), bound.degree, weights, limits)
    for variable in frame.centres.keys() - frame.grading().weights.keys():
        if frame.centres[variable] != 0:
            raise ArgumentError(f"{variable.name} has a centre, but the order does not bound it")
    return frame


def _polynomial(store: Store, frame: Frame) -> Expansion | None:
    """A polynomial as it stands, if its variables are their own displacements."""
    moved = any(frame.centres.get(variable, 0) != 0 for variable in store.ranges())
    if moved or Scope(store).hidden & frame.centres.keys():
        return None
    return Expansion(folding.unfold(store), frame, True)


def _in_domain(terms: Expansion, like: Store) -> Expansion:
    """Brings back the modulus that an expression has lost."""
    if not domains.is_modular(like.declared):
        return terms
    return replace(terms, store=arithmetic.converted(terms.store, like.declared))


def read_function(value: Any, gens: Any) -> Holder | Expr:
    """What is to be expanded: a polynomial as it is, and anything else as an expression."""
    if isinstance(value, Holder):
        return value
    expr = text_as_expression(value, gens) if isinstance(value, str) else as_expression(value)
    if expr is None:
        raise ArgumentTypeError(f"expected an expression or a polynomial, not {shown(value)}")
    return expr


def scope_of(functions: Sequence[Holder | Expr], for_gens: bool) -> Scope:
    """The variables that names may mean. Those `for_gens` include any inside coefficients."""
    scope = Scope(*[x._store for x in functions if isinstance(x, Holder)])
    scope = scope.for_gens() if for_gens else scope
    for function in functions:
        if not isinstance(function, Holder):
            scope.add(variables=scope_of_symbols(function).variables)
    return scope


def frame_for(functions: Sequence[Holder | Expr], gens: Any, order: Bound, at: Any) -> Frame:
    """Without `gens`, the variables are the functions', and any that the order or `at` names."""
    scope = Scope() if isinstance(gens, sympy.Symbol) else scope_of(functions, gens is not None)
    if gens is None:
        bound = as_truncation(order)
        named = [*(bound.weights or ()), *bound.limits, *(at if hasattr(at, "items") else ())]
        variables = sorted(scope.variables | set(map(scope.find, named)))
    elif not (variables := scope.distinct(gens)):
        raise ArgumentError("taylor() needs at least one variable")
    return make_frame(variables, order, at)


def expand_in(function: Holder | Expr, frame: Frame, shared: Shared | None = None) -> Expansion:
    if not isinstance(function, Holder):
        return operations.expanded(function, frame, shared).bounded()
    store = function._store
    terms = _polynomial(store, frame) or operations.expanded(sympy.sympify(function), frame, shared)
    return _in_domain(terms, store).bounded()


def expand_about(value: Any, gens: Any, order: Bound, at: Any) -> Expansion:
    function = read_function(value, gens)
    return expand_in(function, frame_for([function], gens, order, at))


def narrowed(series: Expansion, order: Bound, at: Any) -> Expansion:
    centres = {v.symbol: c for v, c in series.frame.centres.items()} if at is None else at
    frame = series.frame.common(make_frame(list(series.frame.centres), order, centres))
    series.check_fits(frame)
    return Expansion(series.store, frame).bounded()


def operand(value: Any, series: Expansion) -> Expansion | None:
    """The new variables of an `Mvp` join the series' own; those of an expression do not."""
    frame = replace(series.frame, floors={})
    if isinstance(value, Holder):
        frame = frame.widened(value._store.ranges().keys() - series.parameters())
        found = _polynomial(value._store, frame)
        return found or _in_domain(
            operations.beside(sympy.sympify(value), series, frame), value._store
        )
    if scalar := reading.read_scalar(value):
        return Expansion(folding.unfold(backend.term((), *scalar)), frame, True)
    expr = as_expression(value)
    return None if expr is None else operations.beside(expr, series, frame)
