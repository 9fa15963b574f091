"""The irreducible factors of one polynomial, each scaled and written as SymPy would."""

from __future__ import annotations

from typing import Any, NamedTuple

import sympy
from sympy import Expr, Poly, S

from .._algorithms import factoring, libraries, number_fields
from .._algorithms.powers import power
from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.variables import Variable
from .coefficients import Coefficients
from .expand import expand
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
    """SymPy builds the field and the polynomial over it, and we find the monic factors."""
    try:
        poly = Poly(expand(expr), *gens, **options)
    except sympy.polys.polyerrors.BasePolynomialError:
        raise Declined from None
    domain = poly.domain
    if poly.is_ground or not number_fields.is_number_field(domain):
        raise Declined
    variables = [Variable(f"{k:09}") for k in range(len(poly.gens))]
    terms = poly.as_dict(native=True)
    monomials = [list(zip(variables, vector, strict=True)) for vector in terms]
    factors = []
    for found, n in _irreducibles(backend.from_terms(monomials, terms.values(), domain)):
        terms = libraries.sympy_terms(found, variables, domain)
        factors.append((Poly.from_dict(terms, *poly.gens, domain=domain).monic().as_expr(), n))
    return FactorList(poly.LC(), factors, (poly.gens, domain))
