"""Reads a series out: as a polynomial or an expression, by its coefficients, and at points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S

from .._core.arguments import reading
from .._core.arguments.naming import Scope, VariableLike, is_array
from .._core.methods import coefficients, evaluation
from .._core.truncation import Bound
from .._engine import domains
from .._engine.interface import Coefficient, Store
from .._engine.variables import Variable, is_symbol
from .._errors import ArgumentError
from .._formats.expr import folding
from .._formats.expr.to_expr import numbers_of, to_expr
from . import arguments, substitution
from .frame import Frame, Weights
from .operations import Expansion


def _constants(series: Expansion) -> set[Variable]:
    displacements = series.frame.centres.keys() - series.parameters()
    return series.store.ranges().keys() - displacements


def polynomial(series: Expansion) -> Store:
    """With the constants in the coefficients."""
    return folding.fold(series.store, _constants(series))


def unsimplified(series: Expansion) -> Store:
    """As `polynomial`, but without the time and the swelling of common denominators."""
    constants = _constants(series)
    symbols, domain = [constant.symbol for constant in constants], series.store.declared
    is_rounded = domains.is_floating(domain) and all(x.is_number and not x.is_Add for x in symbols)
    if domains.is_modular(domain) or is_rounded or all(map(_is_simple, symbols)):
        return polynomial(series)
    return folding.fold(series.store, constants, sympy.EXRAW)


def _is_simple(constant: Expr) -> bool:
    """Whether SymPy has a quick domain for it, as for a, pi and sqrt(2)."""
    return is_symbol(constant) or constant.is_Atom or (constant.is_number and constant.is_Pow)


def expression(store: Store, centres: Mapping[Variable, Expr]) -> Expr:
    if all(centre is S.Zero for centre in centres.values()):
        return to_expr(store)
    terms = []
    for monomial, number in zip(store.monomials(), numbers_of(store), strict=True):
        power = Mul(*[(v.symbol - centres[v]) ** e for v, e in monomial])
        # SymPy would multiply c*(x - a) out, and c*a may round the constant term away.
        if power.is_Add and number.is_Number and (number.is_Float or power.has(sympy.Float)):
            terms.append(Mul(sympy.Float(1) if number is S.One else number, power, evaluate=False))
        else:
            terms.append(number * power)
    return Add(*terms)


def _past_the_order(what: str, frame: Frame) -> ArgumentError:
    return ArgumentError(
        f"{what} is past the known order, {frame.bound()}; expand to a higher order"
    )


def _scope_of_variables(series: Expansion) -> Scope:
    """As for `Series.polynomial`, a parameter is hidden in the coefficients."""
    scope = Scope(variables=series.frame.centres)
    scope.hidden = series.parameters() - scope.variables
    return scope


def of_monomial(series: Expansion, monomial: Any) -> Coefficient:
    found = reading.read_monomial(monomial, _scope_of_variables(series))
    powers = dict.fromkeys(series.frame.centres, 0) | dict(found)
    _check_known(powers, series.frame)
    term = polynomial(Expansion(series.store.select(coefficients.exactly(powers)), series.frame))
    value = coefficients.of_monomial(term, found)
    return domains.handed(value, term.declared) if domains.is_expressed(term.declared) else value


def _check_known(powers: Mapping[Variable, int], frame: Frame) -> None:
    """Some term with these powers must lie within the bound, given the other variables' poles."""
    lowest = {**frame.floors, **powers}
    for weights, limit in frame.rules:
        if sum(weight * lowest.get(v, 0) for v, weight in weights.items()) > limit:
            term = " ".join(f"{v.name}^{n}" for v, n in powers.items() if n) or "the constant term"
            raise _past_the_order(term, frame)


def of_powers(
    series: Expansion, first: Any, power: int | None, keywords: dict[str, int]
) -> Expansion | Store:
    """A series in the other variables, or a polynomial if the order bounds none of them."""
    powers = coefficients.read_powers(_scope_of_variables(series), first, power, keywords)
    _check_known(powers, series.frame.with_poles_of(series.store, always=True))
    frame = series.frame
    for variable, n in powers.items():
        frame = frame.times(variable, -n)
    store = series.store.select(coefficients.exactly(powers)).relabel(dict.fromkeys(powers, ()))
    factor = Expansion(store, frame.without(powers))
    return factor if factor.frame.grading().weights else polynomial(factor)


def truncated(series: Expansion, bound: Bound) -> Expansion:
    own = series.frame
    wanted = arguments.make_frame(list(own.centres), bound, None)
    covered = wanted.grading().weights
    for weights, limit in own.rules:
        for variable in weights.keys() & covered.keys():
            highest = min(n // rule[variable] for rule, n in wanted.rules if variable in rule)
            if highest * weights[variable] > limit:
                raise _past_the_order(f"{variable.name}^{highest}", own)
    wanted = replace(wanted, centres=own.centres, floors=own.floors, parameters=own.parameters)
    has_pole = own.with_poles_of(series.store, always=True).floors
    if has_pole or not all(_implies(wanted, *rule) for rule in own.rules):
        wanted = own.common(wanted)
    series.check_fits(wanted)
    return Expansion(series.store, wanted).bounded()


def _implies(frame: Frame, weights: Weights, limit: int) -> bool:
    """Whether every term within the frame, if it has no pole, obeys this rule."""
    for rule, n in frame.rules:
        if weights.keys() <= rule.keys() and all(
            n * weight // rule[v] <= limit for v, weight in weights.items()
        ):
            return True
    is_boxed = weights.keys() <= frame.limits.keys()
    return is_boxed and sum(weight * frame.limits[v] for v, weight in weights.items()) <= limit


def value_at(series: Expansion, items: Sequence[tuple[VariableLike, Any]]) -> Any:
    """The sum of the known terms, given the variables themselves and the parameters."""
    scope = series.scope()
    point = [(scope.find(key), value) for key, value in items]
    lone = {v: x for v, x in point if v not in series.frame.centres and not is_array(x)}
    if lone:
        series = substitution.into_series(series, [(v.symbol, x) for v, x in lone.items()], True)
    centres = series.frame.centres
    parameters = [(v.symbol, x) for v, x in point if v not in centres and v not in lone]
    displacements = [
        (v.symbol, _less(x, centres[v], parameters) if centres.get(v, 0) != 0 else x)
        for v, x in point
    ]
    precision = max((_precision(x) for _, x in displacements), default=0)
    return evaluation.evaluate(unsimplified(rounded(series, precision)), displacements)


def _precision(value: Any) -> int:
    """That of the floats in a number or an array; 0 if there are none."""
    if getattr(getattr(value, "dtype", None), "kind", None) in ("f", "c"):
        return 53
    if is_array(value):
        return max(map(_precision, value), default=0)
    scalar = domains.read_number(value)
    return scalar[1].precision if scalar and domains.is_floating(scalar[1]) else 0


def rounded(series: Expansion, precision: int) -> Expansion:
    """With constants such as sin(1) as floats of a precision other than 0, if all are numbers."""
    constants = _constants(series)
    numbers = [constant.symbol for constant in constants if constant.symbol.is_number]
    is_numeric = 0 < len(numbers) == len(constants)
    if not precision or not is_numeric or domains.is_modular(series.store.declared):
        return series
    is_complex = series.store.declared.is_ComplexField or not all(x.is_real for x in numbers)
    domain = domains.floating_field(precision, is_complex)
    return replace(series, store=folding.fold(series.store, constants, domain))


def _less(value: Any, centre: Expr, parameters: Sequence[tuple[VariableLike, Any]]) -> Any:
    """The value less the centre, in the arithmetic that a polynomial would use for them."""
    name = sympy.Dummy("value")
    precision = _precision(value) if centre.is_number and not centre.is_Number else 0
    domain = domains.floating_field(precision, not centre.is_real) if precision else None
    difference = reading.read(name - centre, [name], domain)
    return evaluation.evaluate(difference, [(name, value), *parameters])
