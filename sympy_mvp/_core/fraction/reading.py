"""Makes fractions from whatever users pass."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from sympy import QQ_I, ZZ, Expr
from sympy.polys.fields import FracElement
from sympy.polys.rings import PolyElement

from ..._algorithms import tree
from ..._algorithms.fraction_tree import fraction_of
from ..._algorithms.fractions import Fraction
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Domain, Store
from ..._engine.variables import Variable
from ..._errors import ArgumentTypeError, DomainError, NotPolynomialError, shown
from ..._formats.expr import folding
from ..._formats.expr.from_expr import PolynomialReader
from ..._formats.expr.to_expr import to_expr
from ..arguments import reading
from ..arguments.naming import Holder, scope_of_symbols
from . import value as values
from .value import FractionHolder, Value


class _Reader(PolynomialReader):
    """Divides by any sum or product, be it of constants."""

    def divides_by(self, base: Expr) -> bool:
        return bool(base.is_Add or base.is_Mul or super().divides_by(base))


def read(given: Any, gens: Any = None, domain: Any = None) -> Value:
    if domain is not None:
        domain = domains.checked_domain(domain)
    if isinstance(given, FractionHolder):
        return in_domain(given._value, domain)
    if isinstance(given, FracElement):
        top, bottom = read(given.numer, gens, domain), read(given.denom, gens, domain)
        return divided(top, bottom)
    if isinstance(given, Expr) and not given.is_Matrix:
        variables = None if gens is None else scope_of_symbols(given).distinct(gens)
        return of_expr(given, variables, domain)
    if not isinstance(given, str):
        return in_domain(of_store(_polynomial(given, domain)), domain)
    # Text holds only symbols and numbers, so all that `gens` can do is to name its variables.
    found = reading.unexpanded(given, gens, domain)
    return _of_tree(found.root, found.constants, domain)


def _polynomial(given: Any, domain: Domain) -> Store:
    is_polynomial = isinstance(given, (Holder, sympy.Poly, PolyElement))
    if is_polynomial:
        return reading.read(given)
    if isinstance(given, sympy.Basic) or (scalar := reading.read_scalar(given, domain)) is None:
        raise ArgumentTypeError(
            f"cannot make a fraction from {shown(given)}; "
            "pass text, a number, a polynomial or a SymPy expression"
        )
    return backend.term((), *scalar)


def divided(top: Value, bottom: Value) -> Value:
    (a, b), precision = values.unified((top, bottom))
    return Value(values.quotient(a, b), precision)


def in_domain(value: Value, domain: Domain) -> Value:
    if domain is None:
        return value
    exact = values.converted(value.exact, values.exact_field(domain))
    return Value(exact, values.precision_of(domain))


def of_expr(expr: Expr, gens: Sequence[Variable] | None, domain: Domain = None) -> Value:
    reader = _Reader(gens)
    try:
        root = reader.read(expr)
    except NotPolynomialError as error:
        if not expr.is_commutative or expr.has(sympy.Order):
            raise
        raise NotPolynomialError(
            f"{shown(expr)} is not a fraction of polynomials; list what it holds besides symbols "
            "in gens=[...], or use cancel()"
        ) from error
    return _of_tree(root, reader.constants, domain)


def of_store(store: Store) -> Value:
    domain = store.declared
    if domains.is_rational(domain):
        return Value(Fraction(store))
    if domains.is_symbolic(domain):
        opaque = [variable for variable in store.ranges() if variable.is_opaque]
        return of_expr(to_expr(store), opaque, domain if domains.is_modular(domain) else None)
    exact = arithmetic.converted(store, values.exact_field(domain))
    return Value(Fraction(exact), values.precision_of(domain))


def _of_tree(root: tree.Node, constants: Iterable[Variable], domain: Domain) -> Value:
    """Algebraic constants go into the coefficients, and all others stay variables."""
    algebraic = {variable for variable in constants if _is_algebraic(variable)}
    leaves = [node for node in tree.walk(root) if isinstance(node, tree.Leaf)]
    precision = max(values.precision_of(leaf.store.declared) for leaf in leaves)
    for leaf in leaves:
        leaf.store = _exact(leaf.store)
    if domain is None:
        own = domains.domain_for([variable.symbol for variable in sorted(algebraic)])
        field = values.common_field([own, *(leaf.store.declared for leaf in leaves)])
    else:
        field, precision = values.exact_field(domain), values.precision_of(domain)
    if field is not ZZ or algebraic or domain is not None:
        for leaf in leaves:
            leaf.store = folding.fold(leaf.store, algebraic, field)
    return Value(fraction_of(root, values.is_hidden_zero), precision)


def _exact(store: Store) -> Store:
    """With floats as the decimals that they print as, and parameters as variables."""
    if domains.is_symbolic(store.declared):
        store = folding.unfold(store)
    domain = store.declared
    if not domains.is_floating(domain):
        return store
    return arithmetic.converted(store, QQ_I if domain.is_ComplexField else ZZ)


def _is_algebraic(constant: Variable) -> bool:
    if not constant.symbol.is_number:
        return False
    domain = domains.domain_for([constant.symbol])
    return bool(domain.is_GaussianRing or domains.is_number_field(domain))


def operand(other: Any, beside: Value) -> Value | None:
    """The other operand of an operator; None if it is no fraction, as text and sin(x) are not."""
    if isinstance(other, FractionHolder):
        return other._value
    if isinstance(other, Holder):
        return of_store(other._store)
    if isinstance(other, (sympy.Poly, PolyElement, FracElement)):
        return read(other)
    if isinstance(other, Expr):
        return None if other.is_Matrix else _expression(other, beside)
    scalar = reading.read_scalar(other, beside.field)
    return None if scalar is None else of_store(backend.term((), *scalar))


def opaque_variables(value: Value) -> list[Variable]:
    """Those that stand for functions of symbols, such as sin(x)."""
    variables = sorted(value.exact.variables())
    return [v for v in variables if v.is_opaque and not v.symbol.is_number]


def _expression(expr: Expr, beside: Value) -> Value | None:
    gens = None
    if opaque := opaque_variables(beside):
        gens = [*opaque, *sorted(scope_of_symbols(expr).variables)]
    try:
        return of_expr(expr, gens)
    except NotPolynomialError:
        if beside.field.is_FiniteField:  # an expression would lose the modulus
            raise DomainError(f"{shown(expr)} is not a fraction over {beside.field}") from None
        return None
