"""Arithmetic on expansions that are known up to some degree.

A jet's store holds the displacements from the centre, which have positive weights, and constants
and parameters such as sin(1), a or 1/(1 + a), which are variables of weight 0. So every step is
rational arithmetic in the native engine. Relations among the constants matter only where a value
must not be zero, and `Grading.leading` looks for them there.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from gmpy2 import mpq
from sympy import RR, Expr, S, radsimp

from .._algorithms import powers
from .._engine import arithmetic, backend, domains
from .._engine.interface import MAX_EXPONENT, Coefficient, Domain, Rule, Rules, Store
from .._engine.variables import Variable, variable_for
from .._errors import shown
from .._formats.expr import folding
from .._formats.expr.to_expr import to_expr
from .analytic import signs

#: The homogeneous parts of a store, by degree.
Parts = dict[int, Store]
EXACT = math.inf
#: Up to this exponent, choosing the best method for a power takes longer than a small product.
_FEW_FACTORS = 16


class Singular(Exception):
    """There is no expansion. The message says why."""


class Undecided(Exception):
    """The terms computed so far do not show how a function behaves at the centre."""


@dataclass(slots=True)
class Jet:
    store: Store
    order: float = EXACT  # the terms up to this degree are right, and there are no others


def number_store(value: Coefficient, domain: Domain) -> Store:
    """A constant in ZZ, QQ or RR. An operation on small series in floats makes several."""
    if domain is RR and backend.kernel:
        return backend.kernel.float_constant(value)
    return backend.term((), value, domain)


def inverse_of(number: Coefficient, domain: Domain) -> Store:
    return number_store(1 / number if domain is RR else 1 / mpq(number), domain)


def vanishes(constant: Store) -> bool:
    """Whether a store of constants is 0, as sin(1)^2 + cos(1)^2 - 1 is. Parameters are generic."""
    if not constant.ranges():
        return not len(constant)
    verdict = signs.is_zero(constant)
    if verdict is None:
        raise Singular(f"it is not known whether {shown(to_expr(constant))} is zero")
    return verdict


def _is_quadratic(constant: Store) -> bool:
    """Whether it is made of fractions and a square root or two, as 1 + I and 2 - sqrt(3) are."""
    symbols = [variable.symbol for variable in constant.ranges()]
    are_roots = all((symbol**2).is_Integer for symbol in symbols)
    return domains.is_rational(constant.declared) and len(symbols) <= 2 and are_roots


@dataclass
class Grading:
    """The weights of the displacements, and the degree past which nothing is computed."""

    weights: dict[Variable, int]
    cap: int
    #: More bounds to prune by. They hold only while nothing has a pole.
    extra: Rules = field(default_factory=list)

    def rules(self, order: float) -> list[Rule]:
        return [(self.weights, int(order)), *self.extra]

    def valuation(self, jet: Jet) -> float:
        """No term has a lower degree."""
        return jet.store.degree_range(self.weights)[0] if len(jet.store) else jet.order + 1

    def is_plain(self, store: Store) -> bool:
        """Whether it is a polynomial in the displacements, with numbers for coefficients."""
        ranges = store.ranges()
        return ranges.keys() <= self.weights.keys() and (not ranges or min(ranges.values())[0] >= 0)

    def plain_start(self, store: Store) -> Coefficient | None:
        """The constant term of a plain store in ZZ, QQ or RR. None for any other store."""
        if not (domains.is_machine(store.declared) and self.is_plain(store)):
            return None
        return store.coefficients(0, 1)[0] if store.monomials(0, 1) == [()] else 0

    def is_real(self, store: Store) -> bool:
        """Whether each coefficient is shown to be real."""
        if domains.is_machine(store.declared) and store.ranges().keys() <= self.weights.keys():
            return True
        return all(signs.is_real(to_expr(value)) for value in store.split(self.weights).values())

    def parts(self, jet: Jet) -> Parts:
        return jet.store.grade(self.weights)

    def joined(self, parts: Parts, order: float) -> Jet:
        return Jet(arithmetic.total(list(parts.values())), order)

    def sum_of_products(self, pairs: Iterable[tuple[Store, Store]]) -> Store:
        return arithmetic.total([arithmetic.multiply(a, b, self.extra) for a, b in pairs])

    def constant(self, expr: Expr, domain: Domain = None) -> Store:
        """An expression free of the displacements. Beside floats, a number becomes a float."""
        if expr.is_Rational and (domain is None or domain.is_Exact):
            return backend.term((), mpq(expr.p, expr.q))
        if (
            expr.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity)
            and not expr.is_finite
        ):
            raise Singular("it is not finite there")
        if domain is not None and domains.is_floating(domain) and expr.is_number:
            domain = domains.floating_field(domain.precision, not expr.is_extended_real)
            return backend.term((), domains.from_expr(expr, domain), domain)
        return folding.lift(expr)

    def reciprocal(self, constant: Store) -> Store:
        if len(constant) == 1 and not constant.ranges() and domains.is_machine(constant.declared):
            return inverse_of(constant.coefficients()[0], constant.declared)
        if len(constant) == 1:
            return arithmetic.divide(backend.one(), constant)
        expr = to_expr(constant)
        if expr.is_Add and _is_quadratic(constant):
            return self.constant(radsimp(1 / expr))
        return backend.term(((variable_for(expr), -1),)) if expr.is_Add else self.constant(1 / expr)

    def leading(self, jet: Jet, upto: float = EXACT) -> Jet:
        """The same jet without those of its lowest terms, up to a degree, that are really zero."""
        if not any(
            variable.is_opaque for variable in jet.store.ranges().keys() - self.weights.keys()
        ):
            return jet
        store = jet.store
        for degree, part in self.parts(jet).items():
            if degree > upto:
                break
            groups = part.split(self.weights)
            zeros = [
                arithmetic.shifted(c, monomial) for monomial, c in groups.items() if vanishes(c)
            ]
            store = arithmetic.subtract(store, arithmetic.total(zeros))
            if len(zeros) < len(groups):
                break
        return Jet(store, jet.order)

    def poles(self, jet: Jet) -> dict[Variable, int]:
        ranges = jet.store.ranges()
        return {v: ranges[v][0] for v in self.weights if v in ranges and ranges[v][0] < 0}

    def add(self, *jets: Jet) -> Jet:
        order, store = min(jet.order for jet in jets), arithmetic.total([jet.store for jet in jets])
        return Jet(store if order == EXACT else store.select(self.rules(order)), order)

    def multiply(self, a: Jet, b: Jet) -> Jet:
        order = min(a.order + self.valuation(b), b.order + self.valuation(a))
        is_scaling = (a.order == EXACT and len(a.store) < 2) or (
            b.order == EXACT and len(b.store) < 2
        )
        if is_scaling or (order == EXACT and self._height(a) + self._height(b) <= self.cap):
            return Jet(arithmetic.multiply(a.store, b.store, self.extra), order)
        order = min(order, self.cap)
        return Jet(self.product(a.store, b.store, int(order)), order)

    def product(self, a: Store, b: Store, order: int) -> Store:
        """The terms up to a degree."""
        if backend.kernel and not self.extra and 0 < order <= MAX_EXPONENT:
            found = backend.kernel.multiply_densely(a, b, self.weights, order)
            if found is not None:
                return found
        return arithmetic.multiply(a, b, self.rules(order))

    def power(self, jet: Jet, n: int) -> Jet:
        """For n >= 0."""
        if not n:
            return Jet(backend.one(jet.store.declared))
        if jet.order == EXACT and (len(jet.store) < 2 or n * self._height(jet) <= self.cap):
            return Jet(powers.power(jet.store, n, self.extra))
        order = min(jet.order + (n - 1) * self.valuation(jet), self.cap)
        if n <= _FEW_FACTORS and jet.order != EXACT and self.is_plain(jet.store):
            return self._power_by_squares(jet, n)
        return Jet(powers.power(jet.store, n, self.rules(order)), order)

    def _power_by_squares(self, jet: Jet, n: int) -> Jet:
        if n == 1:
            return jet
        root = self._power_by_squares(jet, n // 2)
        square = self.multiply(root, root)
        return self.multiply(square, jet) if n % 2 else square

    def _height(self, jet: Jet) -> int:
        return jet.store.degree_range(self.weights)[1]
