"""Equality and hashing of fractions, which agree with those of polynomials."""

from __future__ import annotations

from ..._engine import arithmetic, domains
from ..._formats.expr import folding
from ..._formats.expr.to_expr import to_expr
from ..methods import equality
from . import reading
from . import value as values
from .value import Value


def equal(a: Value, b: Value) -> bool:
    are_rational = domains.is_rational(a.field) and domains.is_rational(b.field)
    if not a.precision and not b.precision and (are_rational or a.field == b.field):
        x, y = a.exact, b.exact
        if not x.numerator.equals(y.numerator):
            return False
        return x.factors == y.factors or x.denominator.equals(y.denominator)
    return all(map(equality.equal, values.monic_parts(a), values.monic_parts(b)))


def hash_of(value: Value) -> int:
    """That of the polynomial which it equals, or else that of the expression."""
    top, bottom = values.monic_parts(value)
    if len(bottom) == 1:
        return equality.hash_of(arithmetic.divide(top, bottom))
    if value.precision or value.field.is_FiniteField:  # as the exact fraction that it equals
        exact = [to_expr(folding.unfold_exactly(store)) for store in (top, bottom)]
        value = reading.divided(*[reading.of_expr(expr, []) for expr in exact])
    return hash(values.as_expr(value))
