"""Moves things between a store's coefficients and its variables.

With sqrt(2) or a parameter as a variable, arithmetic is native. As a coefficient it is reduced,
and a zero is seen to be zero.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sympy import RR, Expr, S

from ..._algorithms.tree import expand_tree
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Domain, Monomial, Store
from ..._engine.variables import Variable
from ..._errors import PoleError
from .from_expr import Reader
from .to_expr import numbers_of, to_expr


def lift(expr: Expr) -> Store:
    """Any expression as a store with numbers for coefficients."""
    return expand_tree(Reader().read(expr))


def unfold(store: Store) -> Store:
    """The store with what its coefficients hold, besides numbers, made into variables."""
    domain = store.declared
    if domains.is_machine(domain) or domains.is_floating(domain) or domain.is_FiniteField:
        return store
    result = _lift_terms(store, numbers_of(store))
    return arithmetic.converted(result, domain.dom) if domains.is_modular(domain) else result


def unfold_exactly(store: Store) -> Store:
    """As `unfold`, but a float becomes the fraction that it is, and a residue an integer."""
    if domains.is_rational(store.declared):
        return store
    if store.declared is RR:
        return arithmetic.exactly(store)
    return _lift_terms(
        store, [arithmetic.exact_value(c, store.declared) for c in store.coefficients()]
    )


def _lift_terms(store: Store, values: Sequence[Expr]) -> Store:
    terms = zip(store.monomials(), values, strict=True)
    return arithmetic.total([arithmetic.shifted(lift(value), m) for m, value in terms])


def fold(store: Store, constants: Collection[Variable], domain: Domain = None) -> Store:
    """The store with these variables moved into its coefficients."""
    variables = [variable for variable in store.ranges() if variable not in constants]
    if len(variables) == len(store.ranges()):
        return store if domain is None else arithmetic.converted(store, domain)
    parts = store.split(variables)
    values = [to_expr(part) for part in parts.values()]
    if domain is None and store.declared.is_FiniteField:
        domain = store.declared.frac_field(*[v.symbol for v in store.ranges() if v in constants])
    return from_exprs(list(parts), values, domain)


def from_exprs(
    monomials: Sequence[Monomial], values: Sequence[Expr], domain: Domain = None
) -> Store:
    if any(value.has(S.NaN, S.ComplexInfinity) for value in values):
        raise PoleError("division by zero in a coefficient")
    if domain is None:
        domain = domains.domain_for(values)
    elements = [domains.from_expr(value, domain) for value in values]
    if domain.is_EX:
        elements = [element.simplify(element.ex) for element in elements]
    return backend.from_terms(monomials, elements, domain)


def coefficient_exprs(store: Store) -> list[Expr]:
    """The coefficients, if they may hold symbols."""
    return numbers_of(store) if domains.is_symbolic(store.declared) else []


def hidden_symbols(store: Store) -> set[Expr]:
    """The symbols inside coefficients and inside variables such as sin(x) or x[i]."""
    found = {s for value in coefficient_exprs(store) for s in value.free_symbols}
    for variable in store.ranges():
        if not variable.is_plain:
            found |= variable.symbol.free_symbols - {variable.symbol}
    return found
