"""Sums, products, quotients and comparisons of stores, whatever their engines and domains."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce
from itertools import accumulate

from gmpy2 import mpq
from sympy import QQ, RR, ZZ, Expr, Float

from .._errors import DomainError, InexactDivisionError, PoleError
from .._progress import steps
from . import backend, domains, long_division
from .coded import store as coded
from .coded.hidden import IMAGINARY
from .coded.store import exactly as exactly
from .interface import Coefficient, Domain, Monomial, Rules, Store
from .python import inverse_monomial
from .variables import Variable

#: A surd is known to so many more bits than the float that it is rounded to.
_GUARD_BITS = 32


def with_coefficients(store: Store, values: Sequence[Coefficient], domain: Domain) -> Store:
    return backend.from_columns(store.columns(), values, domain)


def converted(store: Store, domain: Domain) -> Store:
    source = store.declared
    if source is domain:
        return store
    if (domain is RR or domain is QQ) and domains.is_rational(source):
        return store + backend.zero(domain)
    if domains.is_floating(domain):
        close = coded.approximated(store, domain.precision + _GUARD_BITS)
        if close is not None:
            return converted(close, domain)
    if not domains.is_machine(domain) and (recoded := coded.recoded(store, domain)) is not None:
        return recoded
    if source.is_FiniteField and domains.is_rational(domain):
        return with_coefficients(store, list(map(source.to_int, store.coefficients())), domain)
    values = [domains.convert(value, source, domain) for value in store.coefficients()]
    return with_coefficients(store, values, domain)


def unified(stores: Sequence[Store]) -> Sequence[Store]:
    """The stores in a state in which the engine can combine them."""
    if all(domains.is_machine(store.declared) for store in stores):
        return stores
    domain = reduce(domains.unify, (store.domain for store in stores))
    return [converted(store, domain) for store in stores]


def total(stores: Sequence[Store]) -> Store:
    if len(stores) < 2:
        return stores[0] if stores else backend.zero()
    stores = unified(stores)
    return type(stores[0]).sum(stores)


def add(a: Store, b: Store) -> Store:
    try:
        return a + b
    except TypeError:
        return total((a, b))


def subtract(a: Store, b: Store) -> Store:
    return add(a, -b)


def multiply(a: Store, b: Store, rules: Rules = (), commute: bool = False) -> Store:
    if a.declared is not b.declared:
        a, b = unified((a, b))
    return a.mul(b, rules, commute)


def scaled(store: Store, factor: Coefficient) -> Store:
    """The store times a rational number."""
    return multiply(store, backend.term((), factor))


def shifted(store: Store, monomial: Monomial) -> Store:
    return multiply(store, backend.term(monomial)) if monomial else store


def truncated(store: Store, rules: Rules) -> Store:
    return store.select(rules) if rules else store


def lowest_degrees(store: Store, rules: Rules) -> list[int]:
    return [store.degree_range(weights)[0] for weights, _ in rules]


def tightened(rules: Rules, lows: Sequence[int], times: int = 1) -> Rules:
    """The rules for a factor, when what multiplies it has at least `times` these degrees."""
    return [(weights, n - times * low) for (weights, n), low in zip(rules, lows, strict=True)]


def product(stores: Sequence[Store], rules: Rules = ()) -> Store:
    if len(stores) < 2:
        return truncated(stores[0] if stores else backend.one(), rules)
    stores = unified(stores)
    if all(store.declared.is_Exact for store in stores):
        stores = sorted(stores, key=lambda store: len(store) > 1)  # single terms cost least first
        # In one variable a balanced tree lets the long products do the work. With several,
        # a long operand times a short one is the cheaper step.
        while not rules and len(stores) > 64 and len({v for s in stores for v in s.ranges()}) < 2:
            stores = [reduce(multiply, stores[k : k + 2]) for k in range(0, len(stores), 2)]
    lows = (lowest_degrees(store, rules) for store in reversed(stores[2:]))
    bounds = list(accumulate(lows, tightened, initial=rules))
    result = stores[0]
    with steps("product", len(stores) - 1) as advance:
        for store in stores[1:]:
            result = multiply(result, store, bounds.pop(), commute=len(stores) == 2)
            advance(1)
    return result


def constant_of(store: Store) -> Coefficient:
    position = store.index(())
    if position is None:
        return domains.from_rational(mpq().numerator, store.declared)
    value = store.coefficients(position, position + 1)[0]
    is_whole = domains.is_rational(store.declared) and value.denominator == 1
    return value.numerator if is_whole else value


def over_field(a: Store, b: Store) -> tuple[Store, Store]:
    """A dividend and a divisor, in a domain in which the one can be divided by the other."""
    a, b = unified((a, b))
    if not len(b):
        place = f" in {b.declared}" if b.declared.is_FiniteField else ""
        raise PoleError(f"division by zero{place}")
    domain = domains.field_of(domains.unify(a.declared, b.declared))
    a, b = converted(a, domain), converted(b, domain)
    if domain.is_FiniteField and not _is_unit(b.coefficients(len(b) - 1)[0], domain):
        raise PoleError(f"the divisor's leading coefficient has no inverse in {domain}")
    return a, b


def try_divide(a: Store, b: Store) -> Store | None:
    """The exact quotient, or None."""
    if len(b) > 1 and domains.is_rational(a.declared) and domains.is_rational(b.declared):
        return a.divide(b)
    a, b = over_field(a, b)
    domain = a.declared
    if len(b) == 1 and not isinstance(a, coded.CodedStore):
        monomial, value = inverse_monomial(b.monomials()[0]), b.coefficients()[0]
        if domains.is_rational(domain):
            return a * backend.term(monomial, 1 / mpq(value))
        return shifted(
            with_coefficients(a, [c / value for c in a.coefficients()], domain), monomial
        )
    if domains.is_floating(domain) and len(b) > 1:
        return _divide_floats(a, b)
    return a.divide(b)


def _divide_floats(a: Store, b: Store) -> Store | None:
    """The quotient, if there is one to within rounding."""
    if a.declared is RR and (exact := exactly(a).divide(exactly(b))) is not None:
        return converted(exact, RR)
    # Rounding errors grow when the leading coefficient is small; the other end may do better.
    for sign in (1, -1):
        turn: dict[Variable, Monomial] = {v: ((v, sign),) for v in {*a.ranges(), *b.ranges()}}
        x, y = a.relabel(turn), b.relabel(turn)
        over_lead = partial(divide, b=leading_term(y))
        if (quotient := long_division.divide_exactly(x, y, over_lead, _magnitudes)) is not None:
            return quotient.relabel(turn)
    return None


def _magnitudes(store: Store) -> Store:
    """The size of each float coefficient, a complex one's being that of both parts together."""
    sizes = domains.floating_field(store.declared.precision)
    if isinstance(store, coded.CodedStore):
        return converted(coded.magnitudes(store.numbers).relabel({IMAGINARY: ()}), sizes)
    convert = float if sizes is RR else sizes.dtype
    values = [convert(abs(value.real) + abs(value.imag)) for value in store.coefficients()]
    return with_coefficients(store, values, sizes)


def leading_term(store: Store) -> Store:
    return store.take(bytes(len(store) - 1) + b"\1")


def _is_unit(value: Coefficient, domain: Domain) -> bool:
    return math.gcd(int(value), int(domain.characteristic())) == 1


def divide(a: Store, b: Store) -> Store:
    quotient = try_divide(a, b)
    if quotient is None:
        message = (
            "inexact division: the quotient is not a Laurent polynomial; "
            "use divmod() for a remainder, MvpFraction for a fraction, or taylor() for a series"
        )
        if not a.declared.is_Exact:
            message += ". With floats, rounding may be the cause: see domain=QQ"
        raise InexactDivisionError(message)
    return quotient


def exact_value(value: Coefficient, domain: Domain) -> Expr:
    """A coefficient as an expression, with each float replaced by the fraction that it is."""
    expr = domains.to_expr(value, domain)
    return expr.xreplace(
        {x: domains.to_expr(domains.exact_ratio(x), QQ) for x in expr.atoms(Float)}
    )


def equal(a: Store, b: Store) -> bool:
    """Equality of values. No rounding or reduction is applied, so that it is transitive."""
    if len(a) != len(b):
        return False
    first, second = a.declared, b.declared
    if domains.is_machine(first) and domains.is_machine(second):
        if (first is RR) == (second is RR):
            return a.equals(b)
        return a.coefficients() == b.coefficients() and a.monomials() == b.monomials()
    if first == second and a.equals(b):
        return True
    if first is second and isinstance(a, coded.CodedStore) and isinstance(b, coded.CodedStore):
        return False  # a value has one spelling
    if domains.is_modular(first) and first.is_Composite and second.is_Composite:
        # In a fraction over GF(p), SymPy leaves 2/2 as it is.
        return first.dom == second.dom and not len(subtract(a, b))
    if a.monomials() != b.monomials():
        return False
    x, y = ([exact_value(c, s.declared) for c in s.coefficients()] for s in (a, b))
    differences = [(u - v).expand() for u, v in zip(x, y, strict=True) if u != v]
    try:
        domain = domains.domain_for(differences)
        return not any(
            domain.one * domains.from_expr(d, domain) if domain is not ZZ else d
            for d in differences
        )
    except DomainError:
        return False
