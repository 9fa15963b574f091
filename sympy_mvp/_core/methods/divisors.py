"""Gcd, factors and remainders, by python-flint where it is installed and by SymPy otherwise."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from gmpy2 import gcd as integer_gcd
from gmpy2 import lcm, mpq
from sympy import QQ, ZZ, Poly
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.rings import PolyRing

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Monomial, Store
from ..._engine.limits import require_memory
from ..._engine.python import inverse_monomial
from ..._engine.variables import Variable
from ..._errors import ArgumentError, DomainError, NotPolynomialError
from ..._formats.expr.to_expr import to_expr
from ..._formats.text import printing
from ..arguments import reading
from ..arguments.naming import Scope


@cache
def _flint() -> Any:
    try:
        import flint
    except ImportError:
        return None
    return flint if hasattr(getattr(flint, "fmpz_mpoly_ctx", None), "get") else None


def _vectors(store: Store, variables: Sequence[Variable]) -> list[tuple[int, ...]]:
    require_memory(8 * len(store) * len(variables))
    return [tuple(powers.get(v, 0) for v in variables) for powers in map(dict, store.monomials())]


def _sympy_terms(
    store: Store, variables: Sequence[Variable], domain: Domain
) -> dict[tuple[int, ...], Any]:
    values = store.coefficients()
    if domains.is_machine(store.declared):
        values = [domain.from_sympy(domains.to_expr(value, store.declared)) for value in values]
    return dict(zip(_vectors(store, variables), values, strict=True))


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
    _check_dense(store)
    terms = _sympy_terms(store, variables, store.domain)
    return Poly.from_dict(terms, *[variable.symbol for variable in variables], domain=store.domain)


def _check_dense(store: Store) -> None:
    """SymPy and FLINT go through dense forms, which need a place for every degree."""
    require_memory(
        100 * sum(high - low for low, high in store.ranges().values())
        + 100 * max((h for _, h in store.ranges().values()), default=0)
    )


def monomial_content(store: Store) -> Monomial:
    return tuple((variable, low) for variable, (low, _) in store.ranges().items() if low)


def _without_monomial(store: Store) -> Store:
    store = arithmetic.shifted(store, inverse_monomial(monomial_content(store)))
    _check_dense(store)
    return store


def leading_coefficient(store: Store) -> Store:
    return backend.term((), store.coefficients(len(store) - 1)[0], store.declared)


def _content(store: Store) -> Coefficient:
    """The rational that leaves coprime integers and a positive leading coefficient."""
    values = store.coefficients()
    size = mpq(integer_gcd(*[x.numerator for x in values]), lcm(*[x.denominator for x in values]))
    return size if values[-1] > 0 else -size


def _primitive(store: Store) -> Store:
    return arithmetic.scaled(store, 1 / _content(store))


class _Bridge:
    """Carries polynomials with no negative powers to the library that does the work, and back."""

    def __init__(self, stores: Sequence[Store], domain: Domain) -> None:
        self.variables = sorted({variable for store in stores for variable in store.ranges()})
        self.domain = domain
        self.flint = _flint() if domain is ZZ and self.variables else None

    def there(self, store: Store) -> Any:
        names = [f"x{k}" for k in range(len(self.variables))]
        if self.flint:
            terms = zip(
                _vectors(store, self.variables), map(int, store.coefficients()), strict=True
            )
            return self.flint.fmpz_mpoly_ctx.get(tuple(names), "lex").from_dict(dict(terms))
        ring = PolyRing([f"_{name}" for name in names], self.domain)
        return ring.from_dict(_sympy_terms(store, self.variables, self.domain))

    def back(self, element: Any) -> Store:
        terms = list(element.terms())
        monomials = [
            list(zip(self.variables, map(int, vector), strict=True)) for vector, _ in terms
        ]
        values, _ = reading.common_coefficients([value for _, value in terms], self.domain)
        return backend.from_terms(monomials, values, ZZ if self.domain is QQ else self.domain)

    def call(self, method: str, first: Store, *others: Store) -> Any:
        try:
            return getattr(self.there(first), method)(*map(self.there, others))
        except (NotImplementedError, BasePolynomialError) as error:
            raise DomainError(
                f"SymPy has no {method} for these polynomials over {self.domain}"
            ) from error


def _exact(store: Store) -> Store:
    """Real floats as the decimals that they print as."""
    return arithmetic.converted(store, ZZ) if store.declared.is_RealField else store


def gcd(a: Store, b: Store) -> Store:
    a, b = arithmetic.unified(reading.reconciled((a, b)))
    domain = domains.unify(a.domain, b.domain)
    stores = [_exact(store) for store in (a, b) if len(store)]
    if not stores:
        return a
    lows = [dict(monomial_content(store)) for store in stores]
    shared = tuple((v, min(low.get(v, 0) for low in lows)) for v in {*lows[0], *lows[-1]})
    stores = [_without_monomial(store) for store in stores]
    is_rational = domains.is_rational(stores[0].declared)
    parts = [_primitive(store) for store in stores] if is_rational else stores
    bridge = _Bridge(parts, ZZ if is_rational else domain)
    result = bridge.back(bridge.call("gcd", parts[0], parts[-1]))
    if domain is ZZ:
        result = arithmetic.scaled(
            _primitive(result), integer_gcd(*[_content(s).numerator for s in stores])
        )
    elif domain.is_Field or domain.is_FiniteField:
        result = arithmetic.converted(
            arithmetic.divide(result, leading_coefficient(result)), domain
        )
    return arithmetic.shifted(result, shared)


def factor_list(store: Store) -> tuple[Coefficient, list[tuple[Store, int]]]:
    domain = store.declared
    factors = [(backend.term(((v, 1),)), n) for v, n in monomial_content(store)]
    rest = _exact(_without_monomial(store))
    if not rest.ranges():
        unit = rest
    elif domains.is_rational(rest.declared):
        bridge = _Bridge([rest], ZZ)
        _, found = bridge.call("factor" if bridge.flint else "factor_list", _primitive(rest))
        factors += [(_primitive(bridge.back(factor)), int(n)) for factor, n in found]
        unit = backend.term((), _content(rest))
    else:
        bridge = _Bridge([rest], domain)
        constant, found = bridge.call("factor_list", rest)
        factors += [(bridge.back(factor), n) for factor, n in found]
        unit = backend.term((), constant, domain)
    factors.sort(
        key=lambda f: (
            len(f[0]),
            f[0].degree_range(None)[1],
            printing.write(f[0], printing.Paper()),
        )
    )
    constant = arithmetic.constant_of(arithmetic.converted(unit, domain))
    return constant, [(arithmetic.converted(factor, domain), n) for factor, n in factors]


def divide_with_remainder(a: Store, b: Store) -> tuple[Store, Store]:
    """Long division in lexicographic order, once negative powers are cleared."""
    a, b = reading.reconciled((a, b))
    if (quotient := arithmetic.try_divide(a, b)) is not None:
        return quotient, backend.zero(quotient.declared)
    domain = domains.field_of(domains.unify(a.declared, b.declared))
    poles = [tuple(pair for pair in monomial_content(s) if pair[1] < 0) for s in (a, b)]
    x, y = (
        arithmetic.shifted(arithmetic.converted(s, domain), inverse_monomial(pole))
        for s, pole in zip((a, b), poles, strict=True)
    )
    bridge = _Bridge((x, y), QQ if domain is ZZ else domain)
    quotient, remainder = map(bridge.back, bridge.call("div", x, y))
    return (
        arithmetic.shifted(quotient, poles[0] + inverse_monomial(poles[1])),
        arithmetic.shifted(remainder, poles[0]),
    )
