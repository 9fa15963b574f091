"""What an `MvpFraction` holds, and the polynomials that it hands out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import gmpy2
from sympy import QQ, QQ_I, ZZ, Expr, S

from ..._algorithms import gcd
from ..._algorithms.fractions import Fraction
from ..._engine import arithmetic, divisibility, domains
from ..._engine.interface import Domain, Store
from ..._errors import ArgumentError, DomainError, NotPolynomialError, PoleError, shown
from ..._formats.expr import folding, zeros
from ..._formats.expr.to_expr import numbers_of, to_expr


class Value(NamedTuple):
    """A fraction over an exact field. If floats went into it, what comes out is rounded."""

    exact: Fraction
    #: The bits of the longest float, or 0 if there was none.
    precision: int = 0

    @property
    def field(self) -> Domain:
        return self.exact.numerator.declared


class FractionHolder:
    """What `MvpFraction` is to the modules below it."""

    __slots__ = ("_value",)
    _value: Value

    def _as_polynomial(self) -> Store:
        exact, precision = self._value
        if exact.factors:
            raise NotPolynomialError(
                f"{shown(self)} is not a Laurent polynomial; take its numerator and denominator, "
                "or compute with MvpFraction"
            )
        return rounded(exact.numerator, precision)


def exact_field(domain: Domain) -> Domain:
    """The field in which fractions with such coefficients are computed."""
    if domains.is_rational(domain) or domain.is_RealField:
        return ZZ
    if domain.is_ComplexField or domain.is_GaussianRing:
        return QQ_I
    if domain.is_FiniteField:
        gcd.prime_of(domain)
        return domain
    if domains.is_number_field(domain):
        return domain
    if domain.is_Composite:
        return exact_field(domain.dom)
    raise DomainError(
        f"fractions have no coefficients in {domain}; use QQ, QQ_I, a number field or GF(p)"
    )


def precision_of(domain: Domain) -> int:
    if domain.is_Composite:
        return precision_of(domain.dom)
    return domain.precision if domains.is_floating(domain) else 0


def common_field(fields: Sequence[Domain]) -> Domain:
    return exact_field(reduce(domains.unify, fields))


def mapped(fraction: Fraction, function: Callable[[Store], Fraction]) -> Fraction:
    """The image under a map that respects products, taken factor by factor."""
    result = function(fraction.numerator)
    for factor, n in fraction.factors.items():
        result = result * inverse(function(factor.store)) ** n
    return result


def converted(fraction: Fraction, field: Domain) -> Fraction:
    source = fraction.numerator.declared
    if source == field or (domains.is_rational(source) and domains.is_rational(field)):
        return fraction
    return mapped(fraction, lambda store: Fraction(arithmetic.converted(store, field)))


def unified(values: Sequence[Value]) -> tuple[list[Fraction], int]:
    """The fractions over one field, and the precision of what is made from them."""
    field = common_field([value.field for value in values])
    precision = max(value.precision for value in values)
    if precision and field.is_FiniteField:
        raise DomainError(f"floats and coefficients in {field} do not mix; convert with domain=")
    return [converted(value.exact, field) for value in values], precision


def is_hidden_zero(store: Store) -> bool:
    """Whether a divisor is zero by the relations among variables such as sin(x) and cos(x)."""
    if all(variable.is_plain for variable in store.ranges()):
        return False
    verdict = zeros.is_zero_in_any_reading(store)
    if verdict is None:
        raise ArgumentError(
            f"cannot tell whether the divisor {shown(to_expr(store))} is zero; "
            "simplify it, or put symbols for its functions"
        )
    return verdict


def quotient(a: Fraction, b: Fraction) -> Fraction:
    if is_hidden_zero(b.numerator):
        raise PoleError(f"division by zero: {shown(to_expr(b.numerator))} is 0")
    return a / b


def inverse(fraction: Fraction) -> Fraction:
    return quotient(fraction**0, fraction)


def with_numbers_folded(store: Store) -> Store:
    """Numbers such as pi are variables in a fraction, and coefficients in what it hands out."""
    numbers = {v for v in store.ranges() if not v.is_plain and v.symbol.is_number}
    return folding.fold(store, numbers) if numbers else store


def rounded(store: Store, precision: int) -> Store:
    store = with_numbers_folded(store)
    if not precision:
        return store
    domain = domains.unify(store.declared, domains.floating_field(precision))
    if domain.is_EX and all(x.is_number for x in numbers_of(store)):  # such as sin(1)
        is_complex = any(x.evalf().has(S.ImaginaryUnit) for x in numbers_of(store))
        domain = domains.floating_field(precision, is_complex)
    return arithmetic.converted(store, domain)


def monic_parts(value: Value) -> tuple[Store, Store]:
    """The numerator and the denominator in the one form that every domain has."""
    top, bottom = value.exact.polynomials()
    lead = gcd.leading_coefficient(bottom)
    top, bottom = arithmetic.divide(top, lead), arithmetic.divide(bottom, lead)
    return rounded(top, value.precision), rounded(bottom, value.precision)


def parts(value: Value) -> tuple[Store, Store]:
    """The numerator and the denominator, with no fractions in exact coefficients."""
    if value.precision or value.field.is_FiniteField:
        return monic_parts(value)
    top, bottom = value.exact.polynomials()
    scale = gmpy2.lcm(_common_denominator(top), _common_denominator(bottom))
    if scale != 1:
        top, bottom = arithmetic.scaled(top, scale), arithmetic.scaled(bottom, scale)
    return with_numbers_folded(top), with_numbers_folded(bottom)


def _common_denominator(store: Store) -> int:
    if not domains.is_rational(store.declared):
        store = folding.unfold(store)
    if store.domain is not QQ or not len(store):
        return 1
    unit, _ = divisibility.primitive(store)
    return unit.coefficients()[0].denominator


def as_expr(value: Value) -> Expr:
    top, bottom = parts(value)
    if value.precision and len(bottom) == 1:  # its coefficient is 1.0, which SymPy would keep
        bottom = arithmetic.with_coefficients(bottom, [1], ZZ)
    return to_expr(top) / to_expr(bottom)
