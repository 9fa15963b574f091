"""Equality and hashing, across domains and with numbers and symbols."""

from __future__ import annotations

import sys
from typing import Any

import sympy

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Store
from ..._errors import MvpError
from ..._formats.expr import folding
from ..._formats.expr.from_expr import store_of
from ..._formats.expr.to_expr import to_expr
from ..arguments import reading
from ..arguments.naming import Holder, lone_variable


def equal(a: Store, b: Store) -> bool:
    try:
        return arithmetic.equal(*reading.reconciled((a, b)))
    except MvpError:  # one holds in a coefficient, and not polynomially, a variable of the other
        return False


def compare(store: Store, other: Any) -> Any:
    """The result of ``==``. SymPy answers ``expr == p`` by structure, and this must agree."""
    if isinstance(other, Holder):
        return equal(store, other._store)
    if isinstance(other, sympy.Poly):
        return other == to_expr(store)
    if isinstance(other, sympy.Basic):
        if store_of(other) is not None:
            return other == type(other)._wrap(store)
        variable = lone_variable(store)
        return (
            variable.symbol == other if variable else not store.ranges() and to_expr(store) == other
        )
    try:
        scalar = reading.read_scalar(other, store.declared)
    except MvpError:  # nan or infinity
        return False
    return NotImplemented if scalar is None else equal(store, backend.term((), *scalar))


def _number_hash(value: Coefficient, domain: Domain) -> int | None:
    """Python's hash of a rational or Gaussian value, however it is held; None for others."""
    if domains.is_machine(domain):
        return hash(value)
    if domain.is_FiniteField:
        return hash(domain.to_int(value))
    real, rest = arithmetic.exact_value(value, domain).expand().as_coeff_Add()
    imaginary = rest / sympy.I
    if not imaginary.is_Rational:
        return None
    parts = [hash(domains.from_expr(part, sympy.QQ)) for part in (real, imaginary)]
    half = 1 << (sys.hash_info.width - 1)
    combined = (parts[0] + sys.hash_info.imag * parts[1] + half) % (2 * half) - half
    return -2 if combined == -1 else combined


def hash_of(store: Store) -> int:
    """Depends on the value alone, and looks at no more than 64 terms."""
    if any(value.free_symbols for value in folding.coefficient_exprs(store)):
        lifted = folding.unfold(store)
        store = folding.fold(
            lifted,
            {v for v in lifted.ranges() if not v.symbol.free_symbols} - store.ranges().keys(),
        )
    if variable := lone_variable(store):
        return hash(variable.symbol)
    count, domain = len(store), store.declared
    if not store.ranges():
        number = _number_hash(arithmetic.constant_of(store), domain)
        return hash(to_expr(store)) if number is None else number
    spans = [(0, 32), (max(32, count - 32), count)]
    numbers = [
        _number_hash(value, domain) or 0 for span in spans for value in store.coefficients(*span)
    ]
    return hash((count, *numbers, *[m for span in spans for m in store.monomials(*span)]))
