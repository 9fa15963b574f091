"""Powers: which algorithm to use, and whether the result can fit at all."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from gmpy2 import is_prime, mpq
from sympy import RR, Add

from .._engine import arithmetic, backend, domains
from .._engine.interface import MAX_EXPONENT, Coefficient, Domain, Monomial, Rules, Store
from .._engine.limits import require_bits, require_memory
from .._engine.variables import Variable
from .._errors import InexactDivisionError, LimitError, PoleError, exponent_overflow, float_overflow
from .._progress import steps


def number_power(value: Coefficient, n: int, domain: Domain) -> Coefficient:
    """A coefficient to an integer power, which may be negative if the domain can divide."""
    if n < 0 and not value:
        raise PoleError("division by zero: zero to a negative power")
    if domain is RR:
        try:
            return value ** (n if abs(value) != 1 else n % 2)
        except OverflowError:
            raise float_overflow() from None
    if domains.is_rational(domain):
        size = max(abs(value.numerator), value.denominator)
        if size == 1:
            return value if n % 2 or (n and not value) else 1
        require_bits(min(abs(n), 1 << 64) * math.log2(int(size)))
        return mpq(value) ** n
    if not domains.is_modular(domain) and abs(n) > 1 << 16:
        size = abs(domains.to_expr(value, domain))
        if domain.is_Exact:
            require_bits(min(abs(n), 1 << 64) * (size != 1 if size.is_number else size.has(Add)))
        elif abs(n) > MAX_EXPONENT and abs(value) != 1:
            raise exponent_overflow()
    return value**n if n >= 0 else (domain.one / value) ** -n


def power(base: Store, n: int, rules: Rules = ()) -> Store:
    if n < 0 and len(base) > 1:
        raise InexactDivisionError(
            "inexact division: only a single term can take a negative power; "
            "use as_expr() for a fraction, or taylor() for a series"
        )
    if n == 0 or n == 1:
        return arithmetic.truncated(base if n else backend.one(base.declared), rules)
    if len(base) < 2:
        return _term_power(base, n, rules)
    rules = [(w, limit) for w, limit in rules if n * base.degree_range(w)[1] > limit]
    if not rules:
        check_size(base, n)
    prime = int(base.declared.characteristic()) if base.declared.is_FiniteField else 0
    if not rules and prime <= n and is_prime(prime):
        return _by_frobenius(base, n, prime)
    if _recurrence_pays(base, n) and (not rules or _keeps_much(base, n, rules)):
        with steps("power", n) as advance:
            result = base.power(n)
            advance(n)
        if result is not None:
            return arithmetic.truncated(result, rules)
    return _by_products(base, n, rules)


def reduced_power(base: Store, n: int, reduce: Callable[[Store], Store]) -> Store:
    """The power with every step reduced, so that the full power never exists."""
    if n <= 0:
        base, n = power(base, -1 if n else 0), -n or 1
    return _by_products(reduce(base), n, (), reduce)


def _by_frobenius(base: Store, n: int, prime: int) -> Store:
    """Modulo a prime p, f(x)^p is f(x^p). So the work goes by the digits of n in base p."""
    factors = []
    while n:
        n, digit = divmod(n, prime)
        if digit:
            factors.append(power(base, digit))
        if n:
            base = base.relabel({variable: ((variable, prime),) for variable in base.ranges()})
    return arithmetic.product(factors)


def _most_dimensions(base: Store) -> int:
    """A quick upper bound on `_dimension`."""
    return min(len(base) - 1, len(base.ranges()))


def _keeps_much(base: Store, n: int, rules: Rules) -> bool:
    """Whether the full power fits, and a twentieth of it is wanted, so that it is cheaper."""
    share = 1.0
    for weights, limit in rules:
        low, high = base.degree_range(weights)
        kept = max(limit - n * low, 0) / (n * (high - low) or 1)
        share *= kept ** _most_dimensions(base)
    if share <= 0.05:
        return False
    try:
        check_size(base, n)
    except LimitError:
        return False
    return True


def _term_power(base: Store, n: int, rules: Rules) -> Store:
    if not len(base):
        if n < 0:
            raise PoleError("division by zero: zero to a negative power")
        return base
    if any(n * base.degree_range(weights)[0] > limit for weights, limit in rules):
        return backend.zero(base.declared)
    if n < 0 and not domains.is_machine(base.declared):
        return power(arithmetic.divide(backend.one(), base), -n)
    monomial = tuple((variable, exponent * n) for variable, exponent in base.monomials()[0])
    return backend.term(
        monomial, number_power(base.coefficients()[0], n, base.declared), base.declared
    )


def _recurrence_pays(base: Store, n: int) -> bool:
    """The recurrence takes one slow pass where products take n / (dimension + 1) fast ones.

    Timed on dense, sparse and knight-like bases, it won nearly always up to 8 terms, and from about
    6 passes on up to 64. In one variable, squaring by long products holds out longer.
    """
    if len(base) > 64 or not base.declared.is_Exact:
        return False
    if n == 2 or (n == 3 and base.bits() > 20):
        return False
    dimension = _most_dimensions(base)
    return len(base) <= 8 or n >= (6 * (dimension + 1) if dimension > 1 else 2 * len(base))


def _by_products(
    base: Store, n: int, rules: Rules, reduce: Callable[[Store], Store] | None = None
) -> Store:
    """Reads n's bits from the top. Each doubling squares, or multiplies by the base k times."""
    lows = arithmetic.lowest_degrees(base, rules)
    result, k = base, 1
    with steps("power", n) as advance:
        advance(1)
        for shift in reversed(range(n.bit_length() - 1)):
            if base.declared.is_Exact:
                # A term of the result costs as much as 20 pairs, and the steps grow as they go.
                square = len(result) < 2.5 * min(k, 1 << 60) * (len(base) + 20)
            else:
                # Rounding must not depend on the rules, so neither may this choice.
                square = k >= 32 or (k >= 4 and len(base.ranges()) == 1)
            while k < n >> shift:
                factor, gain = (result, k) if square else (base, 1)
                require_bits(result.bits() + factor.bits())
                k, square = k + gain, False
                result = result.mul(factor, arithmetic.tightened(rules, lows, n - k))
                if reduce:
                    result = reduce(result)
                advance(gain)
    return result


def check_size(base: Store, n: int) -> None:
    """Refuses a power that, by a low estimate, cannot be held."""
    if n * max(max(-low, high) for low, high in base.ranges().values()) > MAX_EXPONENT:
        raise exponent_overflow()
    if (
        n < 4
        or (n < 100 and math.comb(n + len(base) - 1, n) < 10**6)
        or domains.is_modular(base.declared)
    ):
        return
    dimension = _dimension(base.monomials(0, 60) + base.monomials(max(60, len(base) - 60)))
    bits = n / 2 * base.declared.is_Exact
    if domains.is_rational(base.declared):
        # The sum of the squares of the coefficients grows at least geometrically.
        values = base.coefficients(0, 1000)
        unit = min(map(abs, values))
        bits = n * max(
            math.log2(int(sum((c / mpq(unit)) ** 2 for c in values))) / 2, base.bits() - 1
        )
        require_bits(bits)
    terms = max(math.comb(n + dimension, dimension), n * (len(base) - 1))
    require_memory(terms * int(16 + bits / 8 / (dimension + 1)))


def _dimension(monomials: Sequence[Monomial]) -> int:
    """The dimension of the affine span of the exponents, by elimination modulo a prime."""
    prime = 2**61 - 1
    origin = dict(monomials[0])
    basis: dict[Variable, dict[Variable, int]] = {}
    for monomial in monomials[1:]:
        row = {v: -e for v, e in origin.items()}
        row.update((v, e - origin.get(v, 0)) for v, e in monomial)
        for pivot, other in basis.items():
            if factor := row.get(pivot):
                row.update([(v, (row.get(v, 0) - factor * e) % prime) for v, e in other.items()])
        if leading := next((v for v, e in row.items() if e), None):
            scale = pow(row[leading], -1, prime)
            basis[leading] = {v: e * scale % prime for v, e in row.items() if e}
    return len(basis)
