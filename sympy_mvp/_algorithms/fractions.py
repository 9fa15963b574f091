"""Fractions of Laurent polynomials over an exact field, always in lowest terms.

A denominator is kept as a product of coprime factors, which need not be irreducible. Most gcds in a
computation are 1 or a factor seen before, so a quick test and an exact division settle them.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.python import inverse_monomial, monomial_content
from .._engine.variables import Variable
from .._errors import PoleError
from . import gcd, powers


class Factor:
    """A polynomial as a key. In a denominator it is normal, and has several terms."""

    __slots__ = ("_hash", "store")

    def __init__(self, store: Store) -> None:
        self.store = store
        self._hash = hash((len(store), *store.ranges().items(), *store.coefficients(0, 2)))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Factor) and self.store.equals(other.store)


#: Coprime factors and their positive exponents. Never changed once a fraction holds it.
Factors = dict[Factor, int]


class Fraction:
    """A Laurent polynomial over factors that are coprime to it.

    The operands of an operator must be over one field. ZZ and QQ count as the same.
    """

    __slots__ = ("_denominator", "factors", "numerator")

    def __init__(self, numerator: Store, factors: Factors | None = None) -> None:
        self.numerator = numerator
        self.factors = factors or {}
        self._denominator: Store | None = None

    @property
    def denominator(self) -> Store:
        """The product of the factors, which is normal."""
        if self._denominator is None:
            self._denominator = times(backend.one(self.numerator.declared), self.factors)
        return self._denominator

    def polynomials(self) -> tuple[Store, Store]:
        """The numerator and the denominator, with negative powers moved to the denominator."""
        poles = tuple(pair for pair in monomial_content(self.numerator) if pair[1] < 0)
        shift = inverse_monomial(poles)
        top, bottom = self.numerator, self.denominator
        return arithmetic.shifted(top, shift), arithmetic.shifted(bottom, shift)

    def variables(self) -> set[Variable]:
        return set(self.numerator.ranges()).union(*[f.store.ranges() for f in self.factors])

    def __bool__(self) -> bool:
        return len(self.numerator) > 0

    def _over_same(self, numerator: Store) -> Fraction:
        """Another numerator, which must be coprime to this denominator, over it."""
        if not len(numerator):
            return Fraction(numerator)
        result = Fraction(numerator, self.factors)
        result._denominator = self._denominator
        return result

    def __neg__(self) -> Fraction:
        return self._over_same(-self.numerator)

    def __add__(self, other: Fraction) -> Fraction:
        if not other.factors:
            return self._plus_polynomial(other.numerator)
        if not self.factors:
            return other._plus_polynomial(self.numerator)
        exponents = _common_base(self.factors, other.factors)
        is_split = exponents.keys() != self.factors.keys() | other.factors.keys()
        if not is_split and self.factors.keys().isdisjoint(other.factors):
            return self._plus_coprime(other)
        left = times(self.numerator, {f: n - m for f, (m, n) in exponents.items() if n > m})
        right = times(other.numerator, {f: m - n for f, (m, n) in exponents.items() if m > n})
        # A factor with unequal exponents divides exactly one of the two summands.
        numerator, factors = _cancelled(
            left + right, {f: m for f, (m, n) in exponents.items() if m == n}
        )
        factors.update({f: max(m, n) for f, (m, n) in exponents.items() if m != n})
        return Fraction(numerator, factors)

    def _plus_coprime(self, other: Fraction) -> Fraction:
        a, b = self.denominator, other.denominator
        result = Fraction(self.numerator * b + other.numerator * a, self.factors | other.factors)
        if len(a) * len(b) <= 8 * len(result.numerator):  # the next summand of a sum will need it
            result._denominator = a * b
        return result

    def _plus_polynomial(self, polynomial: Store) -> Fraction:
        if not len(polynomial):
            return self
        if self.factors:
            polynomial = polynomial * self.denominator
        return self._over_same(self.numerator + polynomial)

    def __sub__(self, other: Fraction) -> Fraction:
        return self + -other

    def __mul__(self, other: Fraction) -> Fraction:
        if not other.factors and (len(other.numerator) < 2 or not self.factors):
            return self._over_same(self.numerator * other.numerator)
        if not self.factors and len(self.numerator) < 2:
            return other._over_same(self.numerator * other.numerator)
        left, below_right = _cancelled(self.numerator, other.factors, self.factors)
        right, below_left = _cancelled(other.numerator, self.factors, other.factors)
        return Fraction(left * right, multiplied(below_left, below_right))

    def __truediv__(self, other: Fraction) -> Fraction:
        if not other:
            raise PoleError("division by zero")
        if not self:
            return self
        unit, divisor = gcd.unit_and_normal(other.numerator)
        numerator, new = _cancelled(
            self.numerator, {Factor(divisor): 1} if len(divisor) > 1 else {}
        )
        exponents = _common_base(self.factors, other.factors)
        above = {f: n - m for f, (m, n) in exponents.items() if n > m}
        below = {f: m - n for f, (m, n) in exponents.items() if m > n}
        return Fraction(times(arithmetic.divide(numerator, unit), above), multiplied(below, new))

    def __pow__(self, n: int) -> Fraction:
        if n < 0:
            return (Fraction(backend.one(self.numerator.declared)) / self) ** -n
        factors = {factor: k * n for factor, k in self.factors.items() if n}
        return Fraction(powers.power(self.numerator, n), factors)

    def derive(self, variable: Variable) -> Fraction:
        """By the logarithmic derivative, so that each exponent grows by one and is not doubled."""
        moving = {f: n for f, n in self.factors.items() if variable in f.store.ranges()}
        top, passed = self.numerator.derive(variable), self.numerator
        for factor, n in moving.items():
            top = top * factor.store - passed * arithmetic.scaled(factor.store.derive(variable), n)
            passed = passed * factor.store
        return over(top, {**self.factors, **{f: n + 1 for f, n in moving.items()}})


def over(numerator: Store, factors: Factors) -> Fraction:
    """Any numerator over coprime factors, in lowest terms."""
    return Fraction(*_cancelled(numerator, factors))


def quotient(numerator: Store, denominator: Store) -> Fraction:
    return Fraction(numerator) / Fraction(denominator)


def total(fractions: Sequence[Fraction]) -> Fraction:
    """The sum of one or more fractions. Those with the same denominator are added first."""
    if len(fractions) == 1:
        return fractions[0]
    groups: dict[frozenset[tuple[Factor, int]], list[Fraction]] = {}
    for fraction in fractions:
        groups.setdefault(frozenset(fraction.factors.items()), []).append(fraction)
    sums = [
        over(arithmetic.total([each.numerator for each in group]), group[0].factors)
        if len(group) > 1
        else group[0]
        for group in groups.values()
    ]
    while len(sums) > 1:  # a balanced tree keeps the operands short for longest
        pairs = [a + b for a, b in zip(sums[::2], sums[1::2], strict=False)]
        sums = pairs + sums[2 * len(pairs) :]
    return sums[0]


def cleared(fractions: Sequence[Fraction]) -> tuple[list[Store], Factors]:
    """The numerators over the least common denominator, and that."""
    common: Factors = {}
    for fraction in fractions:
        if fraction.factors:
            common = {f: max(pair) for f, pair in _common_base(common, fraction.factors).items()}
    numerators = []
    for fraction in fractions:
        exponents = _common_base(common, fraction.factors) if fraction else {}
        missing = {f: m - n for f, (m, n) in exponents.items() if m > n}
        numerators.append(times(fraction.numerator, missing))
    return numerators, common


def times(store: Store, factors: Factors) -> Store:
    """The store times the factors, expanded."""
    if len(factors) > 8:
        return store * arithmetic.product([powers.power(f.store, n) for f, n in factors.items()])
    for factor, n in factors.items():
        store = store * (factor.store if n == 1 else powers.power(factor.store, n))
    return store


def multiplied(a: Factors, b: Factors) -> Factors:
    if not a or not b:
        return a or b
    return {factor: m + n for factor, (m, n) in _common_base(a, b).items()}


def _cancelled(
    numerator: Store, factors: Factors, coprime: Factors | None = None
) -> tuple[Store, Factors]:
    """Takes from both what they share. The numerator is known to be prime to `coprime`."""
    if len(numerator) < 2 or not factors:
        return numerator, dict(factors) if len(numerator) else {}
    kept = {f: n for f, n in factors.items() if f in coprime} if coprime else {}
    suspects = {f: n for f, n in factors.items() if f not in kept}
    while suspects:
        bounds = gcd.shared_degrees(numerator, [factor.store for factor in suspects])
        remaining: Factors = {}
        for (factor, n), degrees in zip(suspects.items(), bounds, strict=True):
            if not degrees:
                kept[factor] = n
                continue
            left = n
            while left and degrees == gcd.spans(factor.store):
                if (smaller := arithmetic.try_divide(numerator, factor.store)) is None:
                    break
                numerator, left = smaller, left - 1
            if left < n:
                remaining.update({factor: left} if left else {})
            elif len(common := gcd.gcd(numerator, factor.store, degrees)) == 1:
                kept[factor] = n
            else:
                numerator = arithmetic.divide(numerator, common)
                rest = {Factor(arithmetic.divide(factor.store, common)): n}
                remaining.update(multiplied(rest, {Factor(common): n - 1} if n > 1 else {}))
        suspects = remaining
    return numerator, kept


def _common_base(a: Factors, b: Factors) -> dict[Factor, tuple[int, int]]:
    """Coprime factors in which both products can be written, and their exponents in each."""
    base = {factor: (m, b.get(factor, 0)) for factor, m in a.items()}
    pending = [(factor, 0, n) for factor, n in b.items() if factor not in a]
    while pending:
        factor, m, n = pending.pop()
        if factor in base:
            base[factor] = (base[factor][0] + m, base[factor][1] + n)
            continue
        # Two factors of the same product are known to be coprime.
        others = [f for f in base if f not in b or factor not in b]
        bounds = gcd.shared_degrees(factor.store, [f.store for f in others]) if others else []
        for other, degrees in zip(others, bounds, strict=True):
            if degrees and len(common := gcd.gcd(factor.store, other.store, degrees)) > 1:
                p, q = base.pop(other)
                pending.append((Factor(common), m + p, n + q))
                for whole, in_a, in_b in ((factor, m, n), (other, p, q)):
                    if len(rest := arithmetic.divide(whole.store, common)) > 1:
                        pending.append((Factor(rest), in_a, in_b))
                break
        else:
            base[factor] = (m, n)
    return base
