"""Carries polynomials with no negative powers to python-flint or to SymPy's polys, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from types import ModuleType
from typing import Any

from gmpy2 import mpq
from sympy import QQ, RR, ZZ
from sympy.polys.galoistools import gf_factor, gf_from_int_poly
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.rings import PolyRing

from .._engine import backend, divisibility, domains
from .._engine.interface import Domain, Store
from .._engine.limits import require_memory
from .._engine.variables import Variable
from .._errors import DomainError

Factors = list[tuple[Store, int]]


@cache
def flint() -> ModuleType | None:
    """python-flint, if a version with multivariate polynomials is installed."""
    try:
        import flint as module
    except ImportError:
        return None
    return module if hasattr(getattr(module, "fmpz_mpoly_ctx", None), "get") else None


def check_size(store: Store) -> None:
    """Comes before a library sees a store: FLINT aborts the process if it cannot allocate.

    Both libraries spell out every exponent of a term, and go through dense forms, which need a
    place for every degree.
    """
    ranges = store.ranges()
    size = len(store) * (250 + 16 * len(ranges))
    for _, degree in ranges.values():
        size += 200 * degree
    require_memory(size)


def variables_of(stores: Sequence[Store]) -> list[Variable]:
    return sorted({variable for store in stores for variable in store.ranges()})


@lru_cache(maxsize=256)
def _flint_context(count: int, modulus: int) -> Any:
    module = flint()
    assert module
    names = ("x", count)
    if not modulus:
        return module.fmpz_mpoly_ctx.get(names, "lex")
    kind = module.nmod_mpoly_ctx if modulus < 2**64 else module.fmpz_mod_mpoly_ctx
    return kind.get(names, modulus=modulus, ordering="lex")


class FlintRing:
    """FLINT's polynomials in these sorted variables, over the integers or modulo a prime.

    The stores on our side have integer coefficients in either case.
    """

    def __init__(self, variables: Sequence[Variable], modulus: int = 0) -> None:
        self.variables, self.modulus = variables, modulus
        self.context = _flint_context(len(variables), modulus)

    def there(self, store: Store) -> Any:
        check_size(store)
        return self.context.from_dict(divisibility.to_vectors(store, self.variables, self.modulus))

    def back(self, element: Any) -> Store:
        return divisibility.from_vectors(self.variables, element.monoms(), element.coeffs())

    def gcd(self, a: Store, b: Store) -> Store:
        return self.back(self.there(a).gcd(self.there(b)))

    def factors(self, store: Store) -> Factors:
        """Raises OverflowError if the modulus is past 2^31 and python-flint cannot sort them.

        Version 0.9.0 compares their coefficients as C ints, except over the rationals.
        """
        element = self.there(store)
        if self.modulus or store.bits() < 31:
            try:
                return [(self.back(factor), int(n)) for factor, n in element.factor()[1]]
            except OverflowError:
                if self.modulus:
                    raise
        module = flint()
        assert module
        rationals = module.fmpq_mpoly_ctx.get(self.context.names(), "lex")
        factors = []
        for factor, n in module.fmpq_mpoly(element, rationals).factor()[1]:
            integers = [value.p for value in factor.coeffs()]  # the factors are primitive
            factors.append(
                (divisibility.from_vectors(self.variables, factor.monoms(), integers), n)
            )
        return factors


class SympyRing:
    """SymPy's polynomials in these sorted variables, over any domain."""

    def __init__(self, variables: Sequence[Variable], domain: Domain) -> None:
        self.variables, self.domain = variables, domain
        self.ring = PolyRing([f"_x{k}" for k in range(len(variables))], domain)

    def there(self, store: Store) -> Any:
        check_size(store)
        return self.ring.from_dict(sympy_terms(store, self.variables, self.domain))

    def back(self, element: Any) -> Store:
        monomials = [list(zip(self.variables, vector, strict=True)) for vector in element]
        values = list(element.values())
        if domains.is_rational(self.domain):
            values = [mpq(int(value.numerator), int(value.denominator)) for value in values]
            return backend.from_terms(monomials, values, ZZ)
        if domains.is_floating(self.domain):
            values = [domains.from_expr(self.domain.to_sympy(x), self.domain) for x in values]
        return backend.from_terms(monomials, values, self.domain)

    def call(self, method: str, first: Store, *others: Store) -> Any:
        try:
            return getattr(self.there(first), method)(*map(self.there, others))
        # SymPy 1.14 raises TypeError on some polynomials over a ring such as RR[a].
        except (NotImplementedError, BasePolynomialError, TypeError) as error:
            raise DomainError(
                f"SymPy has no {method} for these polynomials over {self.domain}"
            ) from error

    def gcd(self, a: Store, b: Store) -> Store:
        return self.back(self.call("gcd", a, b))

    def factors(self, store: Store) -> Factors:
        return [(self.back(factor), n) for factor, n in self.call("factor_list", store)[1]]


def integer_gcd(a: Store, b: Store) -> Store:
    """The gcd with a positive leading coefficient, from whichever library there is."""
    variables = sorted({**a.ranges(), **b.ranges()})
    if flint():
        return FlintRing(variables).gcd(a, b)
    return divisibility.primitive(SympyRing(variables, ZZ).gcd(a, b))[1]


def sympy_terms(
    store: Store, variables: Sequence[Variable], domain: Domain
) -> dict[tuple[int, ...], Any]:
    """The terms as SymPy's polynomials take them. The variables may be in any order."""
    require_memory(8 * len(store) * len(variables))
    if store.domain is ZZ:
        terms = divisibility.to_vectors(store, variables)
        element = domain.dtype if domains.is_rational(domain) else domain
        return dict(zip(terms, map(element, terms.values()), strict=True))
    vectors = [tuple(term.get(v, 0) for v in variables) for term in map(dict, store.monomials())]
    values = store.coefficients()
    if store.declared is RR and domain is RR:
        values = list(map(RR.dtype, values))
    elif domains.is_machine(store.declared):
        values = [domain.from_sympy(domains.to_expr(value, store.declared)) for value in values]
    return dict(zip(vectors, values, strict=True))


def rational_matrix(rows: Sequence[Mapping[int, Store]], width: int) -> DomainMatrix:
    """A matrix of SymPy's, from the constant stores in each row, by column."""
    entries = {}
    for i, row in enumerate(rows):
        values = {j: store.coefficients()[0] for j, store in row.items() if len(store)}
        if values:
            entries[i] = {j: QQ(int(x.numerator), int(x.denominator)) for j, x in values.items()}
    return DomainMatrix(entries, (len(rows), width), QQ)


def rational_echelon(rows: Sequence[Mapping[int, Store]], width: int) -> list[dict[int, Any]]:
    """The nonzero rows of the reduced echelon form of `rational_matrix`."""
    matrix = rational_matrix(rows, width)
    module = flint()
    if module is None or 5 * matrix.nnz() <= len(rows) * width:
        return list(matrix.rref()[0].to_dod().values())
    numbers = [module.fmpq(int(x.numerator), int(x.denominator)) for x in matrix.to_list_flat()]
    reduced, rank = module.fmpq_mat(len(rows), width, numbers).rref()
    return [{j: x for j, x in enumerate(row) if x} for row in reduced.tolist()[:rank]]


def constant(value: Any) -> Store:
    """A library's integer or rational as a store."""
    return backend.term((), mpq(int(value.numerator), int(value.denominator)))


def univariate_factors(coefficients: Sequence[int], prime: int) -> list[tuple[list[int], int]]:
    """The monic factors modulo a prime, and their multiplicities. Coefficients are from the top."""
    module = flint()
    if module is None:
        _, found = gf_factor(ZZ.map(gf_from_int_poly(list(coefficients), prime)), prime, ZZ)
        return [(list(map(int, factor)), n) for factor, n in found]
    ascending = list(coefficients)[::-1]
    if prime < 2**64:
        _, found = module.nmod_poly(ascending, prime).factor()
    else:
        _, found = module.fmpz_mod_poly_ctx(prime)(ascending).factor()
    return [(list(map(int, factor.coeffs()))[::-1], int(n)) for factor, n in found]
