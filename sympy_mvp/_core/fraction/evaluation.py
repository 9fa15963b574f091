"""The value of a fraction at a point, or at arrays of points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mpmath

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Store
from ..._errors import ArgumentError, PoleError, float_overflow
from ..._formats.expr import folding
from ..arguments import reading
from ..arguments.naming import VariableLike, is_array
from ..methods.evaluation import evaluate as evaluate_store
from ..mvp import wrap
from . import value as values
from .value import Value

Items = Sequence[tuple[VariableLike, Any]]


def evaluate(value: Value, items: Items) -> Any:
    if any(is_array(x) for _, x in items):
        return _at_arrays(value, items)
    return _at_point(value, items)


def _pole() -> PoleError:
    return PoleError("division by zero: the denominator is 0 at that point")


def _at_point(value: Value, items: Items) -> Any:
    """Exact, and then rounded if a float is involved."""
    precision = value.precision
    exact_items = []
    for key, given in items:
        scalar = reading.read_scalar(given, value.field)
        if scalar is not None and domains.is_floating(scalar[1]):
            precision = max(precision, scalar[1].precision)
            given = wrap(_exact_number(backend.term((), *scalar), value))
        exact_items.append((key, given))
    top, bottom = (
        evaluate_store(values.with_numbers_folded(store), exact_items)
        for store in value.exact.polynomials()
    )
    result = _ratio(top, bottom)
    if precision:
        result = values.rounded(result, precision)
    number = domains.handed(arithmetic.constant_of(result), result.declared)
    if not domains.is_floating(result.declared):
        return number
    if precision == 53 and not any(type(x).__module__.startswith("mpmath") for _, x in items):
        return complex(number) if result.declared.is_ComplexField else number
    with mpmath.workprec(precision):
        return +mpmath.mpmathify(number)


def _exact_number(number: Store, beside: Value) -> Store:
    """A float as the fraction that it is; or as its decimal, as the fraction's own floats are."""
    field = values.exact_field(number.declared)
    if beside.precision:
        return arithmetic.converted(number, field)
    exact = folding.unfold_exactly(number)
    return folding.fold(exact, set(exact.ranges()), field)


def _ratio(top: Any, bottom: Any) -> Store:
    divisor = reading.read(bottom)
    if not len(divisor) or values.is_hidden_zero(folding.unfold(divisor)):
        raise _pole()
    return arithmetic.divide(reading.read(top), divisor)


def _at_arrays(value: Value, items: Items) -> Any:
    """In floats it goes factor by factor, since their product loses more digits near a pole."""
    import numpy as np

    def at(store: Store) -> Any:
        return evaluate_store(values.rounded(store, value.precision), items)

    top = at(value.exact.numerator)
    factors = [(at(factor.store), n) for factor, n in value.exact.factors.items()]
    try:
        np.broadcast_shapes(np.shape(top), *[np.shape(x) for x, _ in factors])
    except ValueError:
        raise ArgumentError("the values do not broadcast together") from None
    if not factors:
        return top
    if not any(np.asarray(x).dtype.kind in "fc" for x in (top, *(x for x, _ in factors))):
        bottom = evaluate_store(values.rounded(value.exact.denominator, value.precision), items)
        return np.frompyfunc(_exact_quotient, 2, 1)(top, bottom)
    result = _in_floats(top)
    is_finite = np.isfinite(result)
    with np.errstate(all="ignore"):
        for column, n in factors:
            divisor = _in_floats(column)
            if (divisor == 0).any():
                raise _pole()
            is_finite = is_finite & np.isfinite(divisor)
            for _ in range(n):
                result = result / divisor
    if (is_finite & ~np.isfinite(result)).any():
        raise float_overflow()
    return result


def _in_floats(column: Any) -> Any:
    if column.dtype.kind in "fc":
        return column
    try:
        return column.astype(float)
    except TypeError:
        return column.astype(complex)


def _exact_quotient(top: Any, bottom: Any) -> Any:
    result = _ratio(top, bottom)
    return domains.handed(arithmetic.constant_of(result), result.declared)
