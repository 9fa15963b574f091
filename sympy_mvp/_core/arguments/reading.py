"""Makes stores from whatever users pass."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy
from gmpy2 import mpq, mpz
from sympy import QQ, ZZ, Expr, Poly
from sympy.core.exprtools import decompose_power
from sympy.polys.fields import FracElement
from sympy.polys.rings import PolyElement

from ..._algorithms import tree
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Domain, Monomial, Store
from ..._engine.variables import Variable, is_symbol, variable_for
from ..._errors import ArgumentError, ArgumentTypeError, shown
from ..._formats.expr import folding
from ..._formats.expr.from_expr import PolynomialReader, Reader
from ..._formats.expr.to_expr import to_expr
from ..._formats.text.parser import Parser
from ..fraction.value import FractionHolder
from ..truncation import Bound
from . import foreign
from .naming import Holder, Scope, keyed, listed, scope_of_symbols
from .scalars import common_coefficients as common_coefficients
from .scalars import read_scalar as read_scalar
from .trees import Unexpanded, Vocabulary, is_root, without_domain_symbols
from .trees import read_expr as read_expr


def unexpanded(
    value: Any, gens: Any = None, domain: Any = None, imaginary: str | None = None
) -> Unexpanded:
    if domain is not None:
        domain = domains.checked_domain(domain)
    if isinstance(value, str):
        return Vocabulary(gens, domain, imaginary).read(value)
    if gens is not None:
        gens = [foreign.from_symengine(gen) for gen in listed(gens)]
    value = foreign.from_symengine(value)
    if isinstance(value, sympy.Basic) and not isinstance(value, (Poly, sympy.Dict)):
        found = _expression_tree(value, gens, domain)
    else:
        found = _store_tree(_as_store(value, gens, domain), gens, domain)
    if imaginary is not None:
        for variable in found.variables | found.constants:
            if variable.name == imaginary and not variable.is_opaque:
                raise ArgumentError(
                    f"imaginary= is for text, and here {imaginary} is a variable; "
                    f"use subs({imaginary}=sympy.I)"
                )
    return found


def _expression_tree(expr: sympy.Basic, gens: Any, domain: Domain) -> Unexpanded:
    if not isinstance(expr, Expr) or expr.is_Matrix:
        hint = "; subtract one side from the other" if expr.is_Relational else ""
        raise ArgumentTypeError(f"{shown(expr)} is not a polynomial{hint}")
    if gens is None:
        return without_domain_symbols(read_expr(expr, None, domain))
    return read_expr(expr, scope_of_symbols(expr).distinct(gens), domain)


def _store_tree(store: Store, gens: Any, domain: Domain) -> Unexpanded:
    if gens is not None:
        variables = Scope(store).for_gens().distinct(gens)
        if not _has_only(store, variables):
            return read_expr(to_expr(store), variables, domain or _kept_domain(store))
    found = Unexpanded(tree.Leaf(store), set(store.ranges()), set(), domain)
    return without_domain_symbols(found) if gens is None else found


def _has_only(store: Store, variables: Sequence[Variable]) -> bool:
    """Whether the store needs no second reading to be a polynomial in these variables."""
    domain = store.declared
    is_plain = domains.is_machine(domain) or domains.is_floating(domain) or domain.is_FiniteField
    return is_plain and store.ranges().keys() <= set(variables)


def _kept_domain(store: Store) -> Domain:
    """The domain to ask for when a store is read again from its expression, if it would be lost."""
    return store.declared if domains.is_modular(store.declared) else None


def reread(expr: Expr, gens: Iterable[Variable], like: Store) -> Store:
    return read_expr(expr, sorted(set(gens)), _kept_domain(like)).expand()


def _as_store(value: Any, gens: Any, domain: Domain) -> Store:
    """Anything but text and expressions, which may need expanding."""
    if isinstance(value, Holder):
        return value._store
    if isinstance(value, FractionHolder):
        return value._as_polynomial()
    if isinstance(value, (Poly, PolyElement, FracElement)):
        return foreign.from_ring(value)
    if isinstance(value, (Mapping, sympy.Dict)):
        return foreign.from_exponents(value, gens, domain)
    if foreign.is_flint_polynomial(value):
        return foreign.from_flint(value, gens)
    if basis := foreign.numpy_basis(value):
        return foreign.from_numpy(value, basis, gens, domain)
    scalar = read_scalar(value, domain)
    if scalar is None:
        raise ArgumentTypeError(
            f"cannot make a polynomial from {shown(value)}; pass text, a number or a SymPy "
            "expression, or see Mvp.from_terms and Mvp.sum"
        )
    return backend.term((), *scalar)


def read(
    value: Any,
    gens: Any = None,
    domain: Any = None,
    upto: Bound | None = None,
    imaginary: str | None = None,
) -> Store:
    if gens is None and domain is None and upto is None and imaginary is None:
        if isinstance(value, Holder):
            return value._store
        if isinstance(value, (int, mpz, mpq)):
            return backend.term((), value)
    return unexpanded(value, gens, domain, imaginary).expand(upto)


def reconciled(stores: Sequence[Store]) -> Sequence[Store]:
    """The stores, with whatever is a variable of one no longer in the coefficients of another.

    What holds such a variable and is no polynomial in it, as sin(y), becomes a variable too.
    """
    if all(store.declared is ZZ or not domains.is_symbolic(store.declared) for store in stores):
        return stores
    variables = {variable for store in stores for variable in store.ranges()}
    if not variables:
        return stores
    symbols = [variable.symbol for variable in variables]
    reader = PolynomialReader(sorted(variables))
    has_opaque = any(variable.is_opaque for variable in variables)

    def involves(value: Expr) -> bool:
        # exp(2 y) involves exp(y), though it does not have it.
        return value.has(*symbols) or (has_opaque and reader.divides_by(value))

    clashes = [list(filter(involves, folding.coefficient_exprs(store))) for store in stores]
    variables |= _holders([value for values in clashes for value in values], reader)
    return [
        reread(to_expr(store), variables, store) if values else store
        for store, values in zip(stores, clashes, strict=True)
    ]


def _holders(values: Sequence[Expr], known: PolynomialReader) -> set[Variable]:
    """The factors of these values that involve the known variables, but are no powers of them."""
    factors = Reader()
    for value in values:
        factors.read(value)
    found = set()
    for factor in (variable.symbol for variable in factors.variables):
        if known.divides_by(factor) and not (is_symbol(factor) or known.generator(factor)):
            # A sum is a factor only as a denominator. exp(2 y) is a power of exp(y).
            found.add(variable_for(1 / factor if factor.is_Add else decompose_power(factor)[0]))
    return found


def read_all(items: Iterable[Any]) -> Sequence[Store]:
    if isinstance(items, str) or not isinstance(items, (Iterable, sympy.MatrixBase)):
        raise ArgumentTypeError(f"expected several polynomials, as in a list, not {shown(items)}")
    return reconciled([item._store if isinstance(item, Holder) else read(item) for item in items])


def checked_store(store: Store, domain: Domain) -> Store:
    """A store that was built from a user's coefficients."""
    return Unexpanded(tree.Leaf(store), set(), set(), domain).finish(reconciled([store])[0])


def from_terms(terms: Any, domain: Any) -> Store:
    domain = None if domain is None else domains.checked_domain(domain)
    scope = Scope()
    variables: dict[Any, Variable] = {}
    monomials, values = [], []
    for powers, value in keyed(terms, {}):
        monomial = []
        for key, exponent in keyed(powers, {}):
            if not isinstance(key, (str, Expr)) or key not in variables:
                variables[key] = scope.find(key)
            monomial.append((variables[key], backend.whole_number(exponent, "an exponent")))
        monomials.append(monomial)
        values.append(value)
    return checked_store(
        backend.from_terms(monomials, *common_coefficients(values, domain)), domain
    )


def with_coefficients(store: Store, values: Iterable[Any]) -> Store:
    """The same monomials with other coefficients. A modulus, or QQ if it was asked for, stays."""
    elements, domain = common_coefficients(values, _kept_domain(store), store.declared)
    domain = QQ if domain is ZZ and store.declared is QQ else domain
    return checked_store(arithmetic.with_coefficients(store, elements, domain), None)


def read_monomial(value: Any, scope: Scope) -> Monomial:
    """A product of powers, as text, an expression, an `Mvp` or a mapping."""
    if hasattr(value, "items") and not isinstance(value, PolyElement):
        pairs = [
            (scope.variable(k), backend.whole_number(e, "an exponent")) for k, e in value.items()
        ]
        store = backend.term(tuple(pairs))
    elif isinstance(value, str) and any(is_root(v) for v in scope.variables):
        store = read(value, [variable.symbol for variable in scope.variables])
    elif isinstance(value, str):
        store = tree.expand_tree(Parser(value, None, scope.variable).parse())
    elif isinstance(value, Expr):
        gens = {v for v in scope.variables if v.is_opaque} | set(folding.lift(value).ranges())
        symbols = [v for v in gens if v in scope.variables or not v.is_opaque]
        store = read_expr(value, symbols).expand()
    else:
        store = read(value)
    if len(store) != 1 or not arithmetic.equal(store, backend.term(store.monomials()[0])):
        raise ArgumentError(f"{shown(value)} is not a monomial such as x y^2")
    for variable in store.ranges():
        scope.variable(variable.symbol)
    return store.monomials()[0]
