"""The irreducible factors of one polynomial, each scaled and written as SymPy would."""

from __future__ import annotations

from typing import Any, NamedTuple

import sympy
from sympy import Expr, Poly, S
from sympy.polys.polyerrors import BasePolynomialError

from .._algorithms import factoring, libraries
from .._algorithms.powers import power
from .._engine import arithmetic, backend, domains
from .._engine.interface import Domain, Store
from .coefficients import Coefficients
from .fallback import Declined
from .normal_forms import Forms, number
from .workspace import Workspace


class FactorList(NamedTuple):
    constant: Expr
    factors: list[tuple[Expr, int]]
    #: Equal for polynomials of the same ring. None if there was no generator.
    ring: Any


def factor_list(expr: Expr, gens: Any, options: dict[str, Any]) -> FactorList:
    if options:
        return _over_extension(expr, gens, options)
    if gens:
        return _in_generators(expr, gens)
    if expr.is_Symbol:
        return FactorList(S.One, [(expr, 1)], frozenset([expr]))
    space = Workspace()
    store = space.polynomial(expr)
    ring = frozenset(variable.symbol for variable in store.ranges())
    if space.precision or any(x.has(sympy.Piecewise) for x in ring if not x.is_Symbol):
        raise Declined
    if ring <= {S.ImaginaryUnit}:
        return FactorList(space.expanded(store), [], None)
    constant, factors = _normal_factors(store, space.forms)
    return FactorList(constant, [(space.forms.expression(x), n) for x, n in factors], ring)


def _irreducibles(store: Store) -> libraries.Factors:
    """With each variable that divides it."""
    unit, factors = factoring.factor(store)
    one = arithmetic.constant_of(backend.one(store.declared))
    lone = [(backend.term(((v, 1),), one, store.declared), n) for v, n in unit.monomials()[0]]
    return lone + factors


def _normal_factors(store: Store, forms: Forms) -> tuple[Expr, libraries.Factors]:
    """Over the integers or Gaussian integers they are primitive, and otherwise monic."""
    is_complex = forms.unit in store.ranges()
    rest, factors = forms.leading(store), []
    for found, n in _irreducibles(*forms.over_field([store])):
        found = forms.over_rationals(found)
        if not is_complex:
            found = found if forms.leading(found).coefficients()[0] > 0 else -found
        else:
            found = forms.divided(found, forms.leading_coefficient(found))
            if store.domain.is_ZZ:
                found = forms.divided(found, forms.content([found]))
        factors.append((found, n))
        if (lead := forms.leading_coefficient(found)) != (1, 0):
            for _ in range(n):
                rest = forms.divided(rest, lead)
    return number(forms.leading_coefficient(rest)), factors


def _in_generators(expr: Expr, gens: Any) -> FactorList:
    """What has none of the generators stays in the constant, multiplied out."""
    space = Workspace()
    coefficients = Coefficients(space, gens)
    store = coefficients.read(expr).numerator
    is_complex = space.forms.unit in store.ranges()
    if space.has_divided or is_complex or not coefficients.are_independent or not len(store):
        raise Declined
    constant, factors = _normal_factors(store, space.forms)
    content, kept = [space.polynomial(constant)], []
    for found, n in factors:
        if found.ranges().keys() & coefficients.gens:
            kept.append((coefficients.collected(found), n))
        else:
            content.append(power(found, n))
    ring = frozenset(variable.symbol for variable in coefficients.parameters)
    return FactorList(space.expanded(arithmetic.product(content)), kept, ring)


def _over_extension(expr: Expr, gens: Any, options: dict[str, Any]) -> FactorList:
    """SymPy builds the field. The factors are monic, in its order of the generators."""
    space = Workspace()
    store = space.polynomial(expr)
    constants = [v for v in store.ranges() if v.symbol.is_number and v.symbol.is_algebraic]
    variables = space.forms.ordered(store.ranges().keys() - constants)
    if gens:
        given = Coefficients(space, gens).gens
        if not set(variables) <= set(given):
            raise Declined
        variables = given
    parts = store.split(variables)
    values = [space.expanded(part) for part in parts.values()]
    domain = _field(values, options)
    if not any(parts) or not domains.is_number_field(domain):
        raise Declined
    store = backend.from_terms(parts, [domains.from_expr(x, domain) for x in values], domain)

    def as_poly(polynomial: Store) -> Poly:
        terms = libraries.sympy_terms(polynomial, variables, domain)
        return Poly.from_dict(terms, *[v.symbol for v in variables], domain=domain)

    factors = [(as_poly(found).monic().as_expr(), n) for found, n in _irreducibles(store)]
    return FactorList(as_poly(store).LC(), factors, (*[v.symbol for v in variables], domain))


def _field(coefficients: list[Expr], options: dict[str, Any]) -> Domain:
    try:
        if options == {"extension": True}:
            shapes = {value.as_content_primitive()[1] for value in coefficients}
            return sympy.construct_domain(list(sympy.ordered(shapes)), extension=True)[0]
        return Poly(1, sympy.Dummy(), **options).domain
    except BasePolynomialError:
        raise Declined from None
