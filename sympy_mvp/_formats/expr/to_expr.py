"""Turns a store into the SymPy expression that `expand` would give."""

from __future__ import annotations

from gmpy2 import mpq, mpz
from sympy import ZZ, Add, Expr, Mul, S, expand_mul
from sympy.core.sympify import converter

from ..._engine import arithmetic, backend, domains
from ..._engine.coded.hidden import Hidden
from ..._engine.coded.store import CodedStore
from ..._engine.interface import Coefficient, Domain, Monomial, Store
from ..._engine.limits import require_memory
from ..._engine.variables import Variable
from .assembly import TERM_BYTES, assemble, ranked_coefficients, rounded
from .products import Labels, as_power, construct, interacting, settle


class _NotATerm(Exception):
    """A product has become a sum, as sqrt(x + 1)**2 does, or its number is no fraction."""


def to_expr(store: Store) -> Expr:
    require_memory(TERM_BYTES * len(store))
    if not len(store):
        return S.Zero
    if not store.ranges() and not store.declared.is_Composite:
        return domains.to_expr(arithmetic.constant_of(store), store.declared)
    try:
        return _assembled(store)
    except _NotATerm:
        terms = zip(store.monomials(), numbers_of(store), strict=True)
        domain = store.declared
        return Add(*[construct(m, part) for m, value in terms for part in _summands(value, domain)])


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


def _assembled(store: Store) -> Expr:
    """What the coefficients hold besides numbers becomes variables, and SymPy settles those."""
    labels, domain, precision = Labels(), store.declared, 0
    labels.adopt(store.ranges())
    if isinstance(store, CodedStore):
        precision = store.code.precision
        store = _spelt_out(store, labels)
    elif not (domains.is_machine(domain) or domain.is_RealField):
        terms = zip(store.monomials(), numbers_of(store), strict=True)
        store = _read([(m, part) for m, x in terms for part in _summands(x, domain)], labels)
    store = settle(store, interacting(store.ranges()), lambda x: _read([((), x)], labels))
    return assemble(store, rounded(store.coefficients(), precision) if precision else None)


def _read(terms: list[tuple[Monomial, Expr]], labels: Labels) -> Store:
    """The sum of monomials times products, with a variable for each factor of those."""
    monomials, numbers = [], []
    for monomial, product in terms:
        number, rest = product.as_coeff_Mul()
        factors = () if rest is S.One else Mul.make_args(rest)
        if not number.is_Rational or any(x.is_Add or x.is_Number for x in factors):
            raise _NotATerm
        monomials.append([*monomial, *[(labels(x), n) for x, n in map(as_power, factors)]])
        numbers.append(mpq(number.p, number.q))
    return backend.from_terms(monomials, numbers, ZZ)


def _spelt_out(store: CodedStore, labels: Labels) -> Store:
    """The kernel's own numbers, with the hidden variables made visible."""
    numbers, modulus = store.numbers, store.code.modulus
    ground = store.declared.dom if store.declared.is_Composite else store.declared
    if modulus and ground.sym:
        values = [x - modulus if x > modulus // 2 else x for x in numbers.coefficients()]
        numbers = arithmetic.with_coefficients(numbers, values, ZZ)
    hidden = [variable for variable in numbers.ranges() if isinstance(variable, Hidden)]
    algebraic = [variable for variable in hidden if variable.relation]
    if not all(variable.root and len(variable.relation) == 2 for variable in algebraic):
        # Other than square roots have several forms, so the field writes each of its few products.
        parts = []
        for product, part in numbers.split(algebraic).items():
            value = domains.to_expr(store.code.element([(product, 1)]), store.declared)
            parts.append(part * _read([((), term) for term in Add.make_args(value)], labels))
        numbers = arithmetic.total(parts)
    images: dict[Variable, Monomial] = {v: ((labels(v.symbol), 1),) for v in hidden}
    return numbers.relabel(images)
