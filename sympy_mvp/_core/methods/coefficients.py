"""Picking out coefficients, and dropping terms by the size of theirs."""

from __future__ import annotations

from typing import Any

import sympy
from mpmath.libmp import dps_to_prec
from sympy import CC, RR, ZZ

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Monomial, Rule, Store
from ..._engine.limits import require_memory
from ..._engine.variables import Variable
from ..._errors import ArgumentError, ArgumentTypeError, DomainError, float_overflow, shown
from ..._formats.expr.to_expr import numbers_of
from ..arguments import reading
from ..arguments.naming import Scope, keyed


def of_monomial(store: Store, monomial: Monomial) -> Coefficient:
    position = store.index(monomial)
    if position is not None:
        return store.coefficients(position, position + 1)[0]
    # Zero is handed out as the terms are: as an mpq if any is a fraction.
    if len(store) and domains.is_rational(store.declared):
        return 0 * store.coefficients(0, 1)[0]
    return arithmetic.constant_of(backend.zero(store.declared))


def usable(store: Store) -> list[Any]:
    return numbers_of(store) if domains.is_expressed(store.declared) else store.coefficients()


def exactly(powers: dict[Variable, int]) -> list[Rule]:
    """The rules that keep just the terms with these exponents."""
    return [({v: sign}, sign * n) for v, n in powers.items() for sign in (1, -1)]


def read_powers(
    scope: Scope, first: Any, power: int | None, keywords: dict[str, int]
) -> dict[Variable, int]:
    """`first` is a mapping, a monomial, or a variable that `power` goes with."""
    for option in ("n", "power"):  # n is SymPy's name for it
        if first is not None and option in keywords and scope.find(option) not in scope.variables:
            raise ArgumentError(f"no variable is named {option}; write coeff(x, 2) or coeff(x=2)")
    if power is not None or hasattr(first, "items") or first is None:
        items = keyed(first if power is None else [(first, power)], keywords)
    else:
        items = keyed([(v.symbol, e) for v, e in reading.read_monomial(first, scope)], keywords)
    if not items:
        raise ArgumentTypeError("coeff() needs a variable and a power; see also constant()")
    exponents = [backend.whole_number(n, "a power") for _, n in items]
    return dict(zip(scope.distinct([key for key, _ in items]), exponents, strict=True))


def of_powers(store: Store, first: Any, power: int | None, keywords: dict[str, int]) -> Store:
    powers = read_powers(Scope(store), first, power, keywords)
    return store.select(exactly(powers)).relabel(dict.fromkeys(powers, ()))


def chop(store: Store, tolerance: Any) -> Store:
    scalar = domains.read_number(tolerance)
    if scalar is None or scalar[1].is_ComplexField:
        raise ArgumentTypeError(f"the tolerance must be a real number, not {shown(tolerance)}")
    if scalar[0] < 0:
        raise ArgumentError(f"the tolerance must not be negative, but is {shown(tolerance)}")
    if domains.is_machine(store.declared):
        # Against exact coefficients, 0.01 means a hundredth.
        bound = domains.convert(*scalar, RR if store.declared is RR else ZZ)
        return store.take(bytes(abs(value) >= bound for value in store.coefficients()))
    is_symbolic = domains.is_symbolic(store.declared)
    if domains.is_modular(store.declared) or (
        is_symbolic and not all(value.is_number for value in numbers_of(store))
    ):
        raise DomainError(f"coefficients in {store.domain} have no size to compare")
    bound = domains.convert(*scalar, ZZ)

    def reaches(position: int) -> bool:
        value = domains.to_expr(store.coefficients(position, position + 1)[0], store.declared)
        return bool(sympy.Abs(value) >= domains.to_expr(bound, ZZ))

    if is_symbolic:
        return store.take(bytes(map(reaches, range(len(store)))))
    # Floats decide all but the sizes that are close to the bound.
    rough_bound = abs(domains.from_rational(bound, CC))
    gaps = (abs(value) - rough_bound for value in arithmetic.converted(store, CC).coefficients())
    return store.take(
        bytes(gap > 0 if abs(gap) > rough_bound / 1e9 else reaches(k) for k, gap in enumerate(gaps))
    )


def as_floats(store: Store, digits: int) -> Store:
    if domains.is_modular(store.declared):
        raise DomainError(f"coefficients in {store.domain} have no values as floats")
    if not domains.is_expressed(store.declared):
        is_complex = store.declared.is_ComplexField
    elif domains.is_number_field(store.declared) or store.declared.is_GaussianRing:
        floats = arithmetic.converted(store, domains.floating_field(dps_to_prec(digits), True))
        is_complex = any(value.imag for value in floats.coefficients())
    else:
        values = numbers_of(store)
        if not all(value.is_number for value in values):
            return reading.with_coefficients(store, [value.evalf(digits) for value in values])
        is_complex = not all(value.is_extended_real for value in values)
    result = arithmetic.converted(store, domains.floating_field(dps_to_prec(digits), is_complex))
    if len(result) < len(store):  # a coefficient is too small for a machine float
        raise float_overflow()
    return result


def by_exponents(store: Store) -> dict[tuple[int, ...], Any]:
    require_memory(len(store) * (200 + 8 * len(store.ranges())))
    absent = dict.fromkeys(store.ranges(), 0)
    vectors = (tuple((absent | dict(monomial)).values()) for monomial in store.monomials())
    return dict(zip(vectors, usable(store), strict=True))
