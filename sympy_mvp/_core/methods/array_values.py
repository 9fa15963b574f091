"""The values of a polynomial at arrays of points. NumPy is imported when first needed."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from typing import Any

from gmpy2 import mpq, mpz
from sympy import CC, RR, ZZ

from ..._engine import arithmetic, domains
from ..._engine.interface import Store
from ..._engine.limits import require_bits
from ..._engine.variables import Variable
from ..._errors import ArgumentError, ArgumentTypeError, float_overflow
from ..arguments.naming import is_array
from .point_values import (
    Point,
    as_complex,
    at_hidden,
    at_point,
    by_terms,
    check_poles,
    with_float_numbers,
)


def _as_array(variable: Variable, value: Any) -> Any:
    """Lists go through objects: NumPy would round a mix of large and negative integers."""
    import numpy as np

    values = np.asarray(value, dtype=None if hasattr(value, "dtype") else object)
    if values.dtype.kind == "O":
        kinds = set(map(type, values.flat))
        inexact = {k for k in kinds if k in (float, complex) or issubclass(k, np.inexact)}
        if inexact and all(issubclass(k, numbers.Rational) for k in kinds - inexact):
            return values.astype(
                float if all(issubclass(k, numbers.Real) for k in inexact) else complex
            )
        if all(issubclass(k, (int, np.integer)) for k in kinds):
            with suppress(OverflowError):
                return np.array([int(x) for x in values.flat], np.int64).reshape(values.shape)
    elif values.dtype.kind not in "biufc":
        raise ArgumentTypeError(
            f"the values of {variable.name} must be numbers, not {values.dtype}"
        )
    return values


def at_arrays(store: Store, point: Point, unused: list[Any], has_hidden: bool) -> Any:
    import numpy as np

    arrays = {variable: _as_array(variable, value) for variable, value in point.items()}
    try:
        shape = np.broadcast_shapes(*[values.shape for values in arrays.values()])
    except ValueError:
        shapes = ", ".join(f"{v.name} {values.shape}" for v, values in arrays.items())
        raise ArgumentError(f"the values do not broadcast together: {shapes}") from None
    # A variable that happens to be absent, as after a derivative, still shapes the result.
    for value in filter(is_array, unused):
        with suppress(ValueError):
            shape = np.broadcast_shapes(shape, np.shape(value))
    masks = {v: np.ma.getmaskarray(x) for v, x in point.items() if isinstance(x, np.ma.MaskedArray)}
    arrays.update({v: np.where(mask, 1, arrays[v]) for v, mask in masks.items()})

    kinds = {values.dtype.kind for values in arrays.values()}
    is_numeric = (
        not has_hidden
        and not domains.is_symbolic(store.declared)
        and not domains.is_modular(store.declared)
    )
    is_inexact = kinds & set("fc") or store.declared is RR or store.declared is CC
    rationals = all(
        isinstance(x, numbers.Rational)
        for a in arrays.values()
        if a.dtype.kind == "O"
        for x in a.flat
    )
    is_double = all(a.dtype.itemsize <= (16 if a.dtype.kind == "c" else 8) for a in arrays.values())
    if is_numeric and is_inexact and rationals and is_double:
        result = _in_floats(store, arrays, shape)
    elif (
        store.domain is ZZ
        and not has_hidden
        and kinds <= set("biu")
        and _fits_floats(store, arrays)
    ):
        result = _in_floats(store, arrays, shape).astype(np.int64)
    elif domains.is_rational(store.declared) and not has_hidden and rationals and not is_inexact:
        result = _in_rationals(store, arrays, shape)
    else:
        result = _one_by_one(store, arrays, shape, at_hidden if has_hidden else at_point)
    if not masks:
        return result
    return np.ma.masked_array(result, reduce(np.logical_or, masks.values(), np.zeros(shape, bool)))


def _fits_floats(store: Store, arrays: Point) -> bool:
    """Whether every intermediate value at these integer points is exact as a float."""
    bits = store.bits() + math.log2(len(store) or 1)
    sizes = {
        v: max(int(a.max(initial=1)), -int(a.min(initial=0))).bit_length()
        for v, a in arrays.items()
    }
    return (
        all(low >= 0 for low, _ in store.ranges().values())
        and bits + store.degree_range(sizes)[1] < 53
    )


def _in_rationals(store: Store, arrays: Point, shape: tuple[int, ...]) -> Any:
    import numpy as np

    check_poles(store, lambda v: arrays[v].all())
    exact = {}
    for variable, (low, high) in store.ranges().items():
        values = [
            mpq(int(x.numerator), int(x.denominator)) for x in arrays[variable].ravel().tolist()
        ]
        for part in ("numerator", "denominator"):
            size = max((abs(getattr(x, part)) for x in values), default=1)
            require_bits(max(high, -low) * math.log2(int(size) or 1))
        exact[variable] = np.fromiter(values, object).reshape(arrays[variable].shape)
    total = by_terms(store, lambda c: np.array(c, object), lambda v, e: exact[v] ** e)
    return _as_result([domains.handed(x, ZZ) for x in np.broadcast_to(total, shape).flat], shape)


def _in_floats(store: Store, arrays: Point, shape: tuple[int, ...]) -> Any:
    import numpy as np

    check_poles(store, lambda v: arrays[v].all())
    real_domain = domains.unify(store.declared, RR).is_RealField
    if real_domain and not any(values.dtype.kind == "c" for values in arrays.values()):
        out = np.empty(shape)
        columns = {
            v: np.ascontiguousarray(a if a.size == 1 else np.broadcast_to(a, shape), float).ravel()
            for v, a in arrays.items()
        }
        machine = store if domains.is_machine(store.declared) else arithmetic.converted(store, RR)
        if out.size:
            machine.evaluate(columns, out.reshape(-1))
    else:
        store = with_float_numbers(store)
        with np.errstate(all="ignore"):
            total = by_terms(
                store,
                lambda c: as_complex(c, store.declared),
                lambda v, e: arrays[v].astype(complex) ** e,
            )
        out = np.broadcast_to(total, shape).copy()
    # Where a point has a nan or an infinity, the result may too. Anywhere else it is an overflow.
    if not (finite := np.isfinite(out)).all():
        for values in arrays.values():
            finite |= ~np.isfinite(values.astype(complex))
        if not finite.all():
            raise float_overflow()
    return out


def _one_by_one(
    store: Store, arrays: Point, shape: tuple[int, ...], at: Callable[[Store, Point], Any]
) -> Any:
    import numpy as np

    columns = {v: np.broadcast_to(values, shape).ravel() for v, values in arrays.items()}
    results = [
        at(store, {v: column[k] for v, column in columns.items()}) for k in range(math.prod(shape))
    ]
    return _as_result(results, shape)


def _as_result(results: list[Any], shape: tuple[int, ...]) -> Any:
    import numpy as np

    kinds = set(map(type, results))
    if kinds <= {mpz}:
        results = list(map(int, results))
        with suppress(OverflowError):
            return np.array(results, np.int64).reshape(shape)
    return np.fromiter(results, kinds.pop() if kinds in ({float}, {complex}) else object).reshape(
        shape
    )
