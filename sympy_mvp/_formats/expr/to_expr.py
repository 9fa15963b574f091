"""Turns a store into the SymPy expression that `expand` would give."""

from __future__ import annotations

from gmpy2 import mpq, mpz
from sympy import ZZ, Add, Expr, Mul, S, expand_mul
from sympy.core.sympify import converter

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Store
from ..._engine.limits import require_memory
from ..._engine.variables import power_of
from .assembly import TERM_BYTES, assemble, ranked_coefficients
from .products import Labels, as_power, construct, interacting, settle


def to_expr(store: Store) -> Expr:
    require_memory(TERM_BYTES * len(store))
    if not len(store):
        return S.Zero
    if not store.ranges() and not store.declared.is_Composite:
        return domains.to_expr(arithmetic.constant_of(store), store.declared)
    numeric = _with_numbers(store)
    settled = None if numeric is None else _settled(numeric)
    if settled is not None:
        return assemble(settled)
    terms = zip(store.monomials(), numbers_of(store), strict=True)
    return Add(
        *[construct(m, part) for m, value in terms for part in _summands(value, store.declared)]
    )


def _from_gmpy(value: Coefficient) -> Expr:
    return domains.to_expr(value, ZZ)


# Unless gmpy2 supplies SymPy's ground types, sympify would round our coefficients to floats.
converter.setdefault(mpz, _from_gmpy)
converter.setdefault(mpq, _from_gmpy)


def numbers_of(store: Store) -> list[Expr]:
    """The coefficients as expressions."""
    if domains.is_machine(store.declared):
        return ranked_coefficients(store).as_list()
    return [domains.to_expr(value, store.declared) for value in store.coefficients()]


def _summands(value: Expr, domain: Domain) -> tuple[Expr, ...]:
    return Add.make_args(expand_mul(value) if domain.is_Composite else value)


def _with_numbers(store: Store) -> Store | None:
    """The same value with numbers for coefficients, and what they held besides as variables."""
    domain = store.declared
    if domains.is_machine(domain) or domain.is_RealField:
        return store
    monomials, numbers = [], []
    for monomial, value in zip(store.monomials(), numbers_of(store), strict=True):
        for part in _summands(value, domain):
            number, rest = part.as_coeff_Mul()
            if not number.is_Rational:
                return None
            monomials.append(
                monomial if rest is S.One else (*monomial, *map(power_of, Mul.make_args(rest)))
            )
            numbers.append(mpq(number.p, number.q))
    return backend.from_terms(monomials, numbers, ZZ)


class _NotATerm(Exception):
    """A product has become a sum, as sqrt(x + 1)**2 does."""


def _settled(store: Store) -> Store | None:
    """The store with terms whose factors SymPy would leave side by side, if they stay terms."""
    labels = Labels()
    labels.adopt(store.ranges())

    def read(product: Expr) -> Store:
        number, rest = product.as_coeff_Mul()
        factors = () if rest is S.One else Mul.make_args(rest)
        if not number.is_Rational or any(x.is_Add or x.is_Number for x in factors):
            raise _NotATerm
        pairs = [(labels(generator), n) for generator, n in map(as_power, factors)]
        return backend.from_terms([pairs], [mpq(number.p, number.q)], ZZ)

    try:
        return settle(store, interacting(store.ranges()), read)
    except _NotATerm:
        return None
