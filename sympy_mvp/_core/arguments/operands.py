"""What Python's operators do when the operands are not two polynomials of one engine."""

from __future__ import annotations

from typing import Any

import sympy
from gmpy2 import mpq, mpz
from sympy.polys.fields import FracElement
from sympy.polys.rings import PolyElement

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Store
from ..._errors import ArgumentTypeError, DomainError, NotPolynomialError, shown
from ..._formats.expr import zeros
from ..._formats.expr.from_expr import store_of
from ..._formats.expr.to_expr import numbers_of
from . import reading
from .naming import Holder, scope_of_symbols


def multiply(a: Store, b: Store) -> Store:
    return arithmetic.multiply(a, b, commute=True)


def divisor(store: Store) -> Store:
    """Without the terms whose coefficients are zero in disguise, as log(6) - log(2) - log(3) is."""
    if not store.declared.is_EX:
        return store
    return store.take(bytes(not zeros.is_zero(value) for value in numbers_of(store)))


def operand(value: Any, beside: Store) -> Store | None:
    """The other operand as a store; None if it is no polynomial, as text and sin(x) are not."""
    if isinstance(value, Holder):
        return value._store
    if type(value) in (int, mpz, mpq):
        return backend.term((), value)
    if isinstance(value, sympy.Expr):
        return None if value.is_Matrix else _expression(value, beside)
    if isinstance(value, (sympy.Poly, PolyElement, FracElement)):
        return reading.read(value)
    if domains.is_interval(value):
        raise ArgumentTypeError(
            f"a coefficient cannot be the interval {shown(value)}; evaluate at it, as in p(x=...)"
        )
    scalar = reading.read_scalar(value, beside.declared)
    return None if scalar is None else backend.term((), *scalar)


def _expression(expr: sympy.Expr, beside: Store) -> Store | None:
    if (store := store_of(expr)) is not None:
        return store
    try:
        gens = None
        if special := [variable for variable in beside.ranges() if variable.is_opaque]:
            gens = [*special, *sorted(scope_of_symbols(expr).variables)]
        return reading.read_expr(expr, gens).expand()
    except NotPolynomialError:
        if domains.is_modular(beside.declared):  # an expression would lose the modulus
            raise DomainError(f"{shown(expr)} is not a polynomial over {beside.domain}") from None
        return None


def exponent_of(value: Any) -> int | None:
    """An exponent as an int. None if it is not a number, or one that only SymPy can raise to."""
    if isinstance(value, Holder):
        if value._store.ranges():
            raise NotPolynomialError("the exponent must be an integer, not a polynomial")
        value = arithmetic.constant_of(value._store)
    scalar = domains.read_number(value)
    if scalar is not None and domains.is_machine(scalar[1]) and scalar[0] == int(scalar[0]):
        return int(scalar[0])
    if scalar is None or isinstance(value, sympy.Expr):
        return None
    raise NotPolynomialError(
        f"the exponent must be an integer, not {shown(value)}; Series and taylor() take others"
    )


def whole_exponent(value: Any) -> int:
    exponent = exponent_of(value)
    if exponent is None:
        raise NotPolynomialError(f"the exponent must be an integer, not {shown(value)}")
    return exponent
