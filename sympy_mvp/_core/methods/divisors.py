"""`Mvp`'s gcd and factors: what becomes of the constants and monomials, in each domain."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from sympy import ZZ, Poly

from ..._algorithms import factoring, libraries
from ..._algorithms import gcd as gcds
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Monomial, Store
from ..._engine.python import inverse_monomial, monomial_content
from ..._engine.variables import variable_for
from ..._errors import ArgumentError, NotPolynomialError
from ..._formats.expr import folding
from ..._formats.expr.to_expr import to_expr
from ..._formats.text import printing
from ..arguments import reading
from ..arguments.naming import Scope
from ..fraction.reading import of_store
from ..fraction.value import exact_field

_FEW_TERMS = 30


def as_poly(store: Store, gens: Sequence[Any]) -> Poly:
    variables = Scope(store).for_gens().distinct(gens) if gens else list(store.ranges())
    if not variables:
        raise ArgumentError("a constant has no variables; give as_poly() some")
    if store.ranges().keys() - set(variables) or Scope(store).hidden & set(variables):
        store = reading.reread(to_expr(store), variables, store)
    for variable, (low, _) in store.ranges().items():
        if low < 0:
            raise NotPolynomialError(
                f"Poly cannot hold negative powers of {variable.name}; "
                f"multiply by {variable.name}^{-low} first"
            )
    libraries.check_size(store)
    terms = libraries.sympy_terms(store, variables, store.domain)
    return Poly.from_dict(terms, *[variable.symbol for variable in variables], domain=store.domain)


def _is_plain_field(domain: Domain) -> bool:
    """Whether the algorithms on stores serve this domain as it is."""
    return bool(
        domains.is_rational(domain) or domain.is_FiniteField or domains.is_number_field(domain)
    )


def _has_plain_parameters(domain: Domain) -> bool:
    """Whether this is a ring such as ZZ[a], whose parameters can be made variables."""
    return bool(domain.is_PolynomialRing and domains.is_rational(domain.dom))


def _folded(store: Store, domain: Domain) -> Store:
    return folding.fold(store, set(map(variable_for, domain.symbols)), domain)


def _without_monomial(store: Store) -> Store:
    return arithmetic.shifted(store, inverse_monomial(monomial_content(store)))


def _exact(store: Store) -> Store:
    """Floats as the decimals that they print as."""
    if not domains.is_floating(store.declared):
        return store
    return arithmetic.converted(store, exact_field(store.declared))


def _gaussian_content(values: Iterable[Coefficient], ring: Domain) -> Coefficient:
    content = ring.zero
    for value in values:
        content = ring.gcd(content, value)
        if content == ring.one:
            break
    return content


def _gaussian_primitive(monic: Store, ring: Domain) -> Store:
    """The least multiple of a monic polynomial that has Gaussian integers for coefficients."""
    field = monic.declared
    values = monic.coefficients()
    scale = math.lcm(*[int(part.denominator) for value in values for part in (value.x, value.y)])
    content = _gaussian_content((field.numer(value * scale) for value in values), ring)
    multiple = arithmetic.multiply(monic, backend.term((), field(scale) / content, field))
    return arithmetic.converted(multiple, ring)


def _with_canonical_lead(store: Store) -> Store:
    domain = store.declared
    unit = domain.canonical_unit(store.coefficients(len(store) - 1)[0])
    return arithmetic.multiply(store, backend.term((), unit, domain))


def _shared_monomial(a: Store, b: Store) -> Monomial:
    first, second = dict(monomial_content(a)), dict(monomial_content(b))
    return tuple((v, min(first.get(v, 0), second.get(v, 0))) for v in {*first, *second})


def gcd(a: Store, b: Store) -> Store:
    if a.domain is ZZ and b.domain is ZZ and len(a) and len(b):
        return gcds.integer_gcd(a, b)
    a, b = arithmetic.unified(reading.reconciled((a, b)))
    domain = domains.unify(a.domain, b.domain)
    stores = [_exact(store) for store in (a, b) if len(store)]
    if not stores:
        return a
    a, b = stores[0], stores[-1]
    if domain is ZZ:
        return gcds.integer_gcd(a, b)
    common = _gcd_over(_without_monomial(a), _without_monomial(b), domain)
    if domain.is_Field or domain.is_FiniteField:
        common = arithmetic.divide(common, gcds.leading_coefficient(common))
    return arithmetic.shifted(arithmetic.converted(common, domain), _shared_monomial(a, b))


def _gcd_over(a: Store, b: Store, domain: Domain) -> Store:
    """Of polynomials with no monomial factor. Over a field, any multiple of it."""
    if _is_plain_field(a.declared):
        return gcds.gcd(a, b)
    # Over QQ[a] any rational multiple is a gcd. Where SymPy is quick, its choice is kept.
    if _has_plain_parameters(domain) and (domain.dom.is_ZZ or len(a) + len(b) > _FEW_TERMS):
        x, y = (arithmetic.converted(folding.unfold(store), domain.dom) for store in (a, b))
        return _with_canonical_lead(_folded(gcd(x, y), domain))
    if domain.is_FractionField and domains.is_rational(domain.dom):
        x, y = (of_store(store).exact.numerator for store in (a, b))
        return _without_monomial(_folded(gcds.gcd(x, y), domain))
    if domain.is_GaussianRing:
        x, y = (arithmetic.converted(store, domain.get_field()) for store in (a, b))
        common = gcds.gcd(x, y)
        content = _gaussian_content(chain(a.coefficients(), b.coefficients()), domain)
        primitive = _gaussian_primitive(common, domain)
        return _with_canonical_lead(
            arithmetic.multiply(primitive, backend.term((), content, domain))
        )
    return libraries.SympyRing(libraries.variables_of((a, b)), domain).gcd(a, b)


def factor_list(store: Store) -> tuple[Coefficient, list[tuple[Store, int]]]:
    domain = store.declared
    factors = [(backend.term(((v, 1),)), n) for v, n in monomial_content(store)]
    unit = rest = _exact(_without_monomial(store))
    if rest.ranges():
        unit, found = _factor_over(rest)
        factors += found
    factors = _in_order(factors)
    constant = arithmetic.constant_of(arithmetic.converted(unit, domain))
    return constant, [(arithmetic.converted(factor, domain), n) for factor, n in factors]


def _factor_over(store: Store) -> tuple[Store, libraries.Factors]:
    """The constant and the factors of a polynomial with no monomial factor."""
    domain = store.declared
    if _is_plain_field(domain):
        return factoring.factor(store)
    if domain.is_GaussianRing:
        _, monic = factoring.factor(arithmetic.converted(store, domain.get_field()))
        factors = [(_gaussian_primitive(factor, domain), n) for factor, n in monic]
    elif _has_plain_parameters(domain):
        _, found = factoring.factor(folding.unfold(store))
        folded = [(_folded(factor, domain), n) for factor, n in found]
        factors = [(_with_canonical_lead(factor), n) for factor, n in folded if factor.ranges()]
    else:
        ring = libraries.SympyRing(list(store.ranges()), domain)
        constant, found = ring.call("factor_list", store)
        return ring.back(ring.ring(constant)), [(ring.back(factor), n) for factor, n in found]
    leads = [gcds.leading_coefficient(factor) for factor, n in factors for _ in range(n)]
    return arithmetic.divide(gcds.leading_coefficient(store), arithmetic.product(leads)), factors


def _in_order(factors: libraries.Factors) -> libraries.Factors:
    """By length, then by degree, then as text. Only factors that tie are printed."""
    groups: dict[tuple[int, int], libraries.Factors] = {}
    for factor, n in factors:
        groups.setdefault((len(factor), factor.degree_range(None)[1]), []).append((factor, n))
    for group in groups.values():
        if len(group) > 1:
            group.sort(key=lambda pair: printing.write(pair[0], printing.Paper()))
    return [pair for size in sorted(groups) for pair in groups[size]]
