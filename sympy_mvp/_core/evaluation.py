"""The value of a polynomial at a point, or at arrays of points."""

from __future__ import annotations

import cmath
import math
import numbers
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import mpmath
import sympy
from gmpy2 import mpq, mpz
from sympy import CC, RR, ZZ

from .._engine import arithmetic, domains
from .._engine.interface import Coefficient, Domain, Store
from .._engine.limits import require_bits
from .._engine.powers import number_power
from .._engine.python import evaluate_terms
from .._engine.variables import Variable
from .._errors import ArgumentError, ArgumentTypeError, PoleError, float_overflow, shown
from . import reading, substitution
from .naming import Holder, Scope, VariableLike, is_array

Point = dict[Variable, Any]


def evaluate(store: Store, items: Sequence[tuple[VariableLike, Any]]) -> Any:
    scope = Scope(store)
    given: Point = {}
    for key, value in items:
        # A table's other columns may have any labels. A variable that is missed raises below.
        is_label = not isinstance(key, (sympy.Expr, Holder))
        variable = scope.by_name(str(key).strip()) if is_label else scope.find(key)
        if variable in given:
            raise ArgumentError(f"{variable.name} is given two values")
        given[variable] = value
    point = {v: x for v, x in given.items() if v in scope.variables or v in scope.hidden}
    unused = [x for v, x in given.items() if v not in point]
    if not point.keys() & scope.hidden:
        _require_all(store, point)
    inner = {v: point[v] for v in sorted(point.keys() & scope.hidden)}
    if not any(map(is_array, (*point.values(), *unused))):
        return _at_hidden(store, point) if inner else _at_point(store, point)
    # Putting the parameters in first could hide a pole, or change a generator.
    is_simple = all(low >= 0 and not v.is_opaque for v, (low, _) in store.ranges().items())
    if inner and is_simple and not any(map(is_array, inner.values())):
        store = substitution.substitute(
            store, [(v.symbol, x) for v, x in inner.items()], True, None
        )
        return evaluate(store, [(v.symbol, x) for v, x in given.items() if v not in inner])
    return _at_arrays(store, point, unused, bool(inner))


def _require_all(store: Store, point: Point) -> None:
    if missing := [variable.name for variable in store.ranges() if variable not in point]:
        raise ArgumentError(
            f"no value is given for {', '.join(missing[:8])}; use subs() to set only some variables"
        )


def _pole(variable: Variable) -> PoleError:
    return PoleError(f"division by zero: {variable.name} has a negative power and the value 0")


def _at_hidden(store: Store, point: Point) -> Any:
    result = substitution.substitute(store, [(v.symbol, x) for v, x in point.items()], True, None)
    _require_all(result, {})
    return domains.handed(arithmetic.constant_of(result), result.declared)


def _read_value(variable: Variable, value: Any, hint: Domain) -> tuple[Coefficient, Domain]:
    if scalar := reading.read_scalar(value, hint):
        return scalar
    if isinstance(value, (sympy.Expr, Holder)) and not (store := reading.read(value)).ranges():
        return arithmetic.constant_of(store), store.declared
    raise ArgumentTypeError(
        f"the value of {variable.name} must be a number, not {shown(value)}; "
        "subs() takes polynomials"
    )


def _at_point(store: Store, point: Point) -> Any:
    scalars = {v: _read_value(v, value, store.declared) for v, value in point.items()}
    domain = domains.holding(scalars.values(), store.declared)
    values = {v: domains.convert(*scalar, domain) for v, scalar in scalars.items()}
    for variable, (low, _) in store.ranges().items():
        if low < 0 and not values[variable]:
            raise _pole(variable)

    wants_mpmath = any(type(value).__module__.startswith("mpmath") for value in point.values())
    if domains.is_floating(domain) and (wants_mpmath or domain.precision != 53):
        return _in_mpmath(store, scalars, domain)
    if domain is RR:
        out = array("d", [0.0])
        arithmetic.converted(
            store, RR if not domains.is_machine(store.declared) else store.declared
        ).evaluate({v: array("d", [x]) for v, x in values.items()}, out)
        return _finite(out[0])
    if domain is CC:
        try:
            return _finite(
                _by_terms(
                    store,
                    lambda c: _complex(c, store.declared),
                    lambda v, e: complex(values[v]) ** e,
                )
            )
        except (OverflowError, ZeroDivisionError):
            raise float_overflow() from None
    # The engine takes a pass for each variable, which beats a loop in Python on many terms in few.
    if (len(store) > 300 and len(point) < 20) or not domains.is_rational(domain):
        return _at_hidden(store, point)
    return domains.handed(
        _by_terms(store, lambda c: c, lambda v, e: number_power(values[v], e, ZZ)), ZZ
    )


def _by_terms(
    store: Store, convert: Callable[[Coefficient], Any], power: Callable[[Variable, int], Any]
) -> Any:
    return evaluate_terms(store.monomials(), map(convert, store.coefficients()), power) + convert(
        domains.from_rational(0, store.declared)
    )


def _complex(value: Coefficient, domain: Domain) -> complex:
    return complex(domains.convert(value, domain, RR if domains.is_machine(domain) else CC))


def _finite(value: Any) -> Any:
    if not cmath.isfinite(value):
        raise float_overflow()
    return value


def _in_mpmath(
    store: Store, scalars: dict[Variable, tuple[Coefficient, Domain]], domain: Domain
) -> Any:
    """Works with guard bits, and gives one of mpmath's own numbers at the inputs' precision."""
    wide = domains.floating_field(domain.precision + 32, domain.is_ComplexField)
    values = {v: domains.convert(*scalar, wide) for v, scalar in scalars.items()}
    result = _by_terms(
        store, lambda c: domains.convert(c, store.declared, wide), lambda v, e: values[v] ** e
    )
    with mpmath.workprec(domain.precision):
        return +mpmath.mp.make_mpc(result._mpc_) if domain.is_ComplexField else mpmath.mpf(result)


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


def _at_arrays(store: Store, point: Point, unused: list[Any], has_hidden: bool) -> Any:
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
        result = _one_by_one(store, arrays, shape, _at_hidden if has_hidden else _at_point)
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


def _check_poles(store: Store, arrays: Point) -> None:
    for variable, (low, _) in store.ranges().items():
        if low < 0 and not arrays[variable].all():
            raise _pole(variable)


def _in_rationals(store: Store, arrays: Point, shape: tuple[int, ...]) -> Any:
    import numpy as np

    _check_poles(store, arrays)
    exact = {}
    for variable, (low, high) in store.ranges().items():
        values = [
            mpq(int(x.numerator), int(x.denominator)) for x in arrays[variable].ravel().tolist()
        ]
        for part in ("numerator", "denominator"):
            size = max((abs(getattr(x, part)) for x in values), default=1)
            require_bits(max(high, -low) * math.log2(int(size) or 1))
        exact[variable] = np.fromiter(values, object).reshape(arrays[variable].shape)
    total = _by_terms(store, lambda c: np.array(c, object), lambda v, e: exact[v] ** e)
    return _as_result([domains.handed(x, ZZ) for x in np.broadcast_to(total, shape).flat], shape)


def _in_floats(store: Store, arrays: Point, shape: tuple[int, ...]) -> Any:
    import numpy as np

    _check_poles(store, arrays)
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
        with np.errstate(all="ignore"):
            total = _by_terms(
                store,
                lambda c: _complex(c, store.declared),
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
