"""Derivatives of fractions, and substitution into them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sympy import Expr

from ..._algorithms.fractions import Fraction
from ..._engine import arithmetic
from ..._engine.interface import Store
from ..._engine.variables import Variable, named
from ..._errors import ArgumentError, PoleError
from ..._formats.expr.to_expr import to_expr
from ..arguments.naming import Scope, VariableLike
from ..methods import calculus, substitution
from ..mvp import wrap
from . import reading
from . import value as values
from .value import Value


def scope_of(value: Value) -> Scope:
    return Scope(value.exact.numerator, *[factor.store for factor in value.exact.factors])


def diff(value: Value, arguments: Sequence[Any], keywords: Mapping[str, int]) -> Value:
    for variable, order in calculus.orders(scope_of(value), arguments, keywords):
        for _ in range(order):
            if not value.exact:
                break
            value = _derived(value, variable)
    return value


def _derived(value: Value, variable: Variable) -> Value:
    if all(v.symbol.is_Symbol or v.symbol.is_number for v in value.exact.variables()):
        return Value(value.exact.derive(variable), value.precision)
    # The variable may stand inside another, as in sin(x), so the chain rule is needed.
    stores = [value.exact.numerator, value.exact.denominator]
    stores += [calculus.derive(store, variable) for store in stores]
    (top, bottom, d_top, d_bottom), _ = values.unified(list(map(reading.of_store, stores)))
    return Value((d_top - top / bottom * d_bottom) / bottom, value.precision)


def substitute(
    value: Value, items: Sequence[tuple[VariableLike, Any]], simultaneous: bool
) -> Value:
    for group in [items] if simultaneous else [[item] for item in items]:
        scope = scope_of(value)
        images = {scope.find(key): reading.read(image) for key, image in group}
        if len(images) < len(group):
            raise ArgumentError("a variable is given two values at once")
        images = {v: x for v, x in images.items() if v in scope.variables or v in scope.hidden}
        is_inside = any(v in scope.hidden or (v.is_opaque and scope.hidden) for v in images)
        if images:
            value = _inside_variables(value, images) if is_inside else _at_once(value, images)
    return value


def _at_once(value: Value, images: dict[Variable, Value]) -> Value:
    (fraction, *exact), precision = values.unified([value, *images.values()])
    replacements = dict(zip(images, exact, strict=True))
    try:
        result = values.mapped(fraction, lambda store: _composed(store, replacements))
    except PoleError:
        names = ", ".join(variable.name for variable in images)
        raise PoleError(f"division by zero: the denominator is 0 for that {names}") from None
    return Value(result, precision)


def _composed(store: Store, images: dict[Variable, Fraction]) -> Fraction:
    """A Laurent polynomial at fractions.

    Each variable v becomes v/w, and the powers that clear v and w are taken out. The rest is a
    polynomial, into which the numerator goes for v and the denominator for w.
    """
    items: list[tuple[Expr, Any]] = []
    outside = []
    for variable, (low, high) in list(store.ranges().items()):
        if (image := images.get(variable)) is None:
            continue
        store = arithmetic.shifted(store, ((variable, -low),))
        if low:
            outside.append(image**low if low > 0 else values.inverse(image) ** -low)
        items.append((variable.symbol, image.numerator))
        if image.factors:
            partner = named(f"denominator of {variable}")
            store = store.relabel({variable: ((variable, 1), (partner, -1))})
            store = arithmetic.shifted(store, ((partner, high - low),))
            items.append((partner.symbol, image.denominator))
            outside.append(Fraction((image**0).numerator, image.factors) ** (high - low))
    result = Fraction(substitution.substitute(store, [(k, wrap(x)) for k, x in items], True, None))
    for factor in outside:
        result *= factor
    return result


def _inside_variables(value: Value, images: dict[Variable, Value]) -> Value:
    """Through SymPy, which knows what becomes of sin(x)."""
    pairs = {variable.symbol: values.as_expr(image) for variable, image in images.items()}
    domain = value.field if value.field.is_FiniteField else None
    kept = [v for v in reading.opaque_variables(value) if not v.symbol.has(*pairs)]
    exprs = [to_expr(part).subs(pairs, simultaneous=True) for part in value.exact.polynomials()]
    result = reading.divided(*[reading.of_expr(expr, kept, domain) for expr in exprs])
    return Value(result.exact, max(value.precision, result.precision))
