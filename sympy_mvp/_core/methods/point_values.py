"""The value of a polynomial at one point, in the arithmetic of that point."""

from __future__ import annotations

import cmath
from array import array
from collections.abc import Callable
from typing import Any

import mpmath
import sympy
from sympy import CC, RR, ZZ

from ..._algorithms.powers import number_power
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Store
from ..._engine.python import evaluate_terms
from ..._engine.variables import Variable
from ..._errors import (
    ArgumentError,
    ArgumentTypeError,
    DomainError,
    PoleError,
    float_overflow,
    shown,
)
from ..._formats.expr import zeros
from ..arguments import foreign, reading
from ..arguments.naming import Holder
from . import substitution

Point = dict[Variable, Any]


def require_all(store: Store, point: Point) -> None:
    if missing := [variable.name for variable in store.ranges() if variable not in point]:
        raise ArgumentError(
            f"no value is given for {', '.join(missing[:8])}; use subs() to set only some variables"
        )


def check_poles(store: Store, is_nonzero: Callable[[Variable], Any]) -> None:
    for variable, (low, _) in store.ranges().items():
        if low < 0 and not is_nonzero(variable):
            raise PoleError(
                f"division by zero: {variable.name} has a negative power and the value 0"
            )


def at_hidden(store: Store, point: Point) -> Any:
    result = substitution.substitute(store, [(v.symbol, x) for v, x in point.items()], True, None)
    require_all(result, {})
    return domains.handed(arithmetic.constant_of(result), result.declared)


def _read_value(variable: Variable, value: Any, hint: Domain) -> tuple[Coefficient, Domain]:
    value = foreign.from_symengine(value)
    if scalar := reading.read_scalar(value, hint):
        return scalar
    if isinstance(value, (sympy.Expr, Holder)) and not (store := reading.read(value)).ranges():
        return arithmetic.constant_of(store), store.declared
    raise ArgumentTypeError(
        f"the value of {variable.name} must be a number, not {shown(value)}; "
        "subs() takes polynomials"
    )


def at_point(store: Store, point: Point) -> Any:
    if any(map(domains.is_interval, point.values())):
        return _in_intervals(store, point)
    scalars = {v: _read_value(v, value, store.declared) for v, value in point.items()}
    domain = domains.holding(scalars.values(), store.domain)
    values = {v: domains.convert(*scalar, domain) for v, scalar in scalars.items()}
    check_poles(store, lambda v: values[v] and not (domain.is_EX and zeros.is_zero(values[v].ex)))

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
        store = with_float_numbers(store)
        try:
            return _finite(
                by_terms(
                    store,
                    lambda c: as_complex(c, store.declared),
                    lambda v, e: complex(values[v]) ** e,
                )
            )
        except (OverflowError, ZeroDivisionError):
            raise float_overflow() from None
    terms = {variable: backend.term((), value, domain) for variable, value in values.items()}
    if (number := arithmetic.converted(store, domain).substitute(terms)) is not None:
        return domains.handed(arithmetic.constant_of(number), domain)
    # The engine takes a pass for each variable, which beats a loop in Python on many terms in few.
    if (len(store) > 300 and len(point) < 20) or not domains.is_rational(domain):
        return at_hidden(store, point)
    return domains.handed(
        by_terms(store, lambda c: c, lambda v, e: number_power(values[v], e, ZZ)), ZZ
    )


def by_terms(
    store: Store, convert: Callable[[Coefficient], Any], power: Callable[[Variable, int], Any]
) -> Any:
    return evaluate_terms(store.monomials(), map(convert, store.coefficients()), power) + convert(
        domains.from_rational(0, store.declared)
    )


def with_float_numbers(store: Store) -> Store:
    """Gaussian or algebraic coefficients as complex floats, at once and not for each use."""
    return arithmetic.converted(store, CC) if domains.is_expressed(store.declared) else store


def as_complex(value: Coefficient, domain: Domain) -> complex:
    if domains.is_floating(domain):
        return complex(value)
    return complex(domains.convert(value, domain, RR if domains.is_machine(domain) else CC))


def _finite(value: Any) -> Any:
    if not cmath.isfinite(value):
        raise float_overflow()
    return value


def _in_intervals(store: Store, point: Point) -> Any:
    """An enclosure of the values, in mpmath's interval arithmetic."""

    def enclosed(value: Coefficient, domain: Domain) -> Any:
        parts = arithmetic.exact_value(value, domain).as_real_imag()
        if domains.is_modular(domain) or not all(part.is_Rational for part in parts):
            raise DomainError(
                f"intervals need rational, Gaussian or float numbers beside them, not {domain}"
            )
        real, imaginary = (mpmath.iv.mpf(part.p) / part.q for part in parts)
        return mpmath.iv.mpc(real, imaginary) if parts[1] else real

    values = {
        v: value if domains.is_interval(value) else enclosed(*_read_value(v, value, store.declared))
        for v, value in point.items()
    }
    check_poles(store, lambda variable: 0 not in values[variable])
    return by_terms(store, lambda c: enclosed(c, store.declared), lambda v, e: values[v] ** e)


def _in_mpmath(
    store: Store, scalars: dict[Variable, tuple[Coefficient, Domain]], domain: Domain
) -> Any:
    """Works with guard bits, and gives one of mpmath's own numbers at the inputs' precision."""
    wide = domains.floating_field(domain.precision + 32, domain.is_ComplexField)
    values = {v: domains.convert(*scalar, wide) for v, scalar in scalars.items()}
    result = by_terms(
        store, lambda c: domains.convert(c, store.declared, wide), lambda v, e: values[v] ** e
    )
    with mpmath.workprec(domain.precision):
        return +mpmath.mp.make_mpc(result._mpc_) if domain.is_ComplexField else mpmath.mpf(result)
