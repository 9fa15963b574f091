"""Turns a store into the SymPy expression that `expand` would give."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cmp_to_key
from itertools import chain, zip_longest

from gmpy2 import mpq, mpz
from sympy import ZZ, Add, Basic, Dummy, Expr, Mul, S, expand_mul
from sympy.core.sympify import converter

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Store
from ..._engine.limits import require_memory
from ..._engine.variables import Variable, power_of
from .products import Labels, as_power, construct, interacting, settle

_by_sympy = cmp_to_key(Basic.compare)
_A_PRODUCT = Mul(Dummy(), Dummy())
#: What a term costs as an expression, and on the way there.
TERM_BYTES = 600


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
    values, domain = store.coefficients(), store.declared
    if not domains.is_machine(domain):
        return [domains.to_expr(value, domain) for value in values]
    exprs = {value: domains.to_expr(value, domain) for value in set(values)}
    return [exprs[value] for value in values]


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


def _factors(variable: Variable, exponent: int) -> tuple[Expr, ...]:
    return Mul.make_args(variable.symbol if exponent == 1 else variable.symbol**exponent)


def assemble(
    store: Store, numbers: Sequence[Expr] | None = None, extras: Sequence[Expr | None] = ()
) -> Expr:
    """Builds the sum of settled terms directly, twenty times as fast as `Add` and `Mul` would.

    SymPy keeps arguments sorted by `Basic.compare`: by class, then by number of arguments, then by
    the arguments in turn. So the distinct factors are ranked once, and the rest is sorting ints.
    This is the only use of the private `_from_args`; a test compares the order with SymPy's.
    """
    monomials = store.monomials()
    numbers = numbers_of(store) if numbers is None else numbers
    factors = {pair: _factors(*pair) for pair in set(chain.from_iterable(monomials))}
    distinct = {id(number): number for number in numbers}.values()
    samples = sorted({type(number): number for number in distinct}.values(), key=_by_sympy)
    classes = {type(sample): k for k, sample in enumerate(samples)}
    by_content = {(classes[type(x)], x._hashable_content()): x for x in distinct}
    ranked = [by_content[key] for key in sorted(by_content)]
    content_rank = {key: k for k, key in enumerate(sorted(by_content))}
    number_rank = {id(x): content_rank[classes[type(x)], x._hashable_content()] for x in distinct}

    first_factor = len(ranked)
    ranked += sorted({*chain.from_iterable(factors.values()), *extras} - {None}, key=_by_sympy)
    rank = {factor: k for k, factor in enumerate(ranked[first_factor:], first_factor)}
    ranks = {pair: [rank[factor] for factor in group] for pair, group in factors.items()}

    by_length: dict[int, list[list[int]]] = {}
    one = S.One
    for monomial, number, extra in zip_longest(monomials, numbers, extras):
        term = [] if number is one and monomial else [number_rank[id(number)]]
        for pair in monomial:
            term += ranks[pair]
        if extra is not None:
            term.append(rank[extra])
        term.sort()
        by_length.setdefault(len(term), []).append(term)

    lone = [ranked[k] for (k,) in sorted(by_length.pop(1, []))]
    split = sum(factor.compare(_A_PRODUCT) < 0 for factor in lone)
    factor_at, product = ranked.__getitem__, Mul._from_args
    products = [
        product(list(map(factor_at, term)), True)
        for length in sorted(by_length)
        for term in sorted(by_length[length])
    ]
    return Add._from_args(lone[:split] + products + lone[split:], True)
