"""Expands an expression into a store whose terms are those of `sympy.expand`.

A *piece* is whatever is no sum, product or integer power: sin(x + y), sqrt(x + 1). SymPy expands
each piece once, and its factors become variables. The engine multiplies out. Then SymPy sees each
distinct product of pieces once more, since sqrt(x + 1)**2 is a sum again.

Denominators are merged at the steps at which SymPy merges them: see `denominators`.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy import ZZ, Add, Dummy, Expr, Function, Mul, Pow, S

from .._algorithms.tree import Node, Product, Sum, expand_tree
from .._engine import arithmetic, backend, domains
from .._engine.interface import MAX_EXPONENT, Coefficient, Domain, Rules, Store
from .._engine.variables import Variable, is_symbol, variable_for
from .._errors import NotPolynomialError
from .._formats.expr.assembly import assemble, ranked, rounded
from .._formats.expr.from_expr import Pairs, Plan, Reader
from .._formats.expr.products import Labels, as_power, interacting, settle
from .._formats.expr.to_expr import numbers_of
from .denominators import is_power_of_fractions, is_sum_below, multinomial, split_at_bar, sums_below
from .fallback import require_variable
from .passes import DEFAULT_HINTS, Hints, Passes
from .survey import PLENTY, survey

#: A float is read as the fraction that it is, times this. Terms without it stay exact.
INEXACT = variable_for(Dummy("inexact"))
_DEEPEST = 32
_BESIDE = Dummy()


class _Step(Node):
    """Applies a function to the value of its child."""

    def __init__(self, child: Node, function: Callable[[Store], Store]) -> None:
        self.children, self.function = (child,), function

    def compute(self, values: list[Store], rules: Rules) -> Store:
        return self.function(values[0])


class Expansion(Reader):
    """Reads and expands. With `is_bounded`, the tree is left fit for a bound on the degree."""

    def __init__(self, hints: Hints = DEFAULT_HINTS, is_bounded: bool = False) -> None:
        super().__init__()
        #: Of the longest float that was read, or 0.
        self.precision = 0
        self.label: Callable[[Expr], Variable] = variable_for if is_bounded else Labels()
        self._hints, self._is_bounded = hints, is_bounded
        self._expanded: dict[Expr, Expr] = {}
        self._reciprocals: dict[Expr, Expr] = {}
        self._passes = Passes(hints)
        self._has_sum_below = False
        self._depth = 0

    def store(self, expr: Expr) -> Store:
        return self.finished(expand_tree(self.read(expr)))

    def expression(self, store: Store) -> Expr:
        """Of a finished store. Each term is rounded once if a float went into it."""
        if INEXACT not in store.ranges():
            return assemble(store)
        inexact = store.select([({INEXACT: -1}, -1)])
        whole = store.relabel({INEXACT: ()})
        numbers = rounded(whole.coefficients(), self.precision)
        if len(inexact) < len(store):
            touched = set(inexact.relabel({INEXACT: ()}).monomials())
            choices = zip(whole.monomials(), numbers.as_list(), numbers_of(whole), strict=True)
            numbers = ranked([near if m in touched else exact for m, near, exact in choices])
        return assemble(whole, numbers)

    def expanded(self, expr: Expr) -> Expr:
        """A part of the whole, by whichever is quicker."""
        if survey(expr).suits_engine:
            return self.expression(self.store(expr))
        return self._passes.expand(expr)

    # Reading

    def generator(self, expr: Expr) -> tuple[Variable, int] | None:
        is_huge = expr.is_Pow and expr.exp.is_Integer and abs(expr.exp.p) > MAX_EXPONENT // 1000
        return (self.label(expr), 1) if is_huge and is_symbol(expr.base) else None

    def atom(self, expr: Expr) -> tuple[Variable, int] | Expr:
        require_variable(expr)
        # A sum below the bar waits for the other denominators.
        is_reciprocal = expr.is_Pow and expr.exp.is_Integer and expr.base.is_Add
        self._has_sum_below |= is_sum_below(expr)
        if is_reciprocal and expr.exp.p < -1 and not self._is_bounded:
            return self._merged(expr)[1]
        if not is_reciprocal and (not expr.is_Atom or "complex" in self._hints):
            if expr not in self._expanded:
                self._expanded[expr] = self._accepted(self._piece(expr))
            if self._expanded[expr] != expr:
                return self._expanded[expr]
        generator, n = (expr, 1) if self._is_bounded and not expr.is_Pow else as_power(expr)
        if abs(n) > MAX_EXPONENT // 1000:
            generator, n = expr, 1
        return self.label(generator), n

    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        self.precision = max(self.precision, expr._prec)
        return domains.exact_ratio(expr), ZZ, [(INEXACT, 1)]

    def can_embed(self, store: Store) -> bool:
        is_plain = "complex" not in self._hints and not any(v.is_opaque for v in store.ranges())
        return is_plain and super().can_embed(store)

    def plan(self, expr: Expr) -> Plan:
        if self._is_bounded or not (expr.is_Mul or expr.is_Pow):
            return super().plan(expr)
        if is_power_of_fractions(expr):
            # Its terms' sums may cancel, and each term merges its denominators, before any is
            # multiplied out.
            return [multinomial(expr, self.expanded)], lambda nodes: nodes[0]
        if expr.is_Mul and any(map(is_sum_below, expr.args)):
            numerator, reciprocal = self._merged(expr)
            return [numerator, reciprocal], lambda nodes: Product(self._each_merged(nodes))
        children, build = super().plan(expr)
        if expr.is_Mul:
            return children, lambda nodes: build(self._each_merged(nodes))
        return children, build

    def _each_merged(self, nodes: list[Node]) -> list[Node]:
        """The terms that a product has just formed are not merged until the next step."""

        def merged(node: Node) -> Node:
            return node if isinstance(node, Product) else _Step(node, self._merged_terms)

        if not self._has_sum_below:
            return nodes
        return [Sum([*map(merged, x.children)]) if isinstance(x, Sum) else merged(x) for x in nodes]

    def _merged_terms(self, factor: Store) -> Store:
        """Before a product, SymPy has merged the terms that divide by a sum's first power."""
        below = sums_below(factor)
        if not below:
            return factor
        is_due = [any(n == -1 and v in below for v, n in m) for m in factor.monomials()]
        due = factor.take(bytes(is_due))
        return factor - due + self.finished(due)

    def _piece(self, expr: Expr) -> Expr:
        if survey(expr).terms >= PLENTY:
            if expr.is_Pow and expr.base.is_Add and expr.exp.is_Rational and expr.exp > 1:
                whole, part = divmod(expr.exp, 1)
                return self.expanded(Mul(expr.base**whole, expr.base**part, evaluate=False))
            expr = self._with_arguments_expanded(expr)
        return self._passes.expand(expr)

    def _with_arguments_expanded(self, expr: Expr) -> Expr:
        """Does the heavy part of a piece first, where that cannot change what SymPy makes of it."""
        if isinstance(expr, sympy.Piecewise):
            return expr.func(*[(self.expanded(value), condition) for value, condition in expr.args])
        if isinstance(expr, (sympy.Integral, sympy.Sum)):
            return expr.func(self.expanded(expr.function), *expr.limits)
        if isinstance(expr, (Function, Pow)) and all(isinstance(x, Expr) for x in expr.args):
            splits = isinstance(expr, (Pow, sympy.log))  # a product in these may be taken apart
            arguments = [x if splits and not x.is_Add else self.expanded(x) for x in expr.args]
            return expr.func(*arguments)
        return expr

    def _accepted(self, expanded: Expr) -> Expr:
        """Notes that its factors need no more work."""
        for term in Add.make_args(expanded):
            for factor in Mul.make_args(term):
                self._expanded[factor] = factor
                if factor.is_Pow and factor.exp.is_Integer:
                    self._expanded[factor.base] = factor.base
        return expanded

    def _merged(self, product: Expr) -> tuple[Expr, Expr]:
        """The numerator, and the reciprocal of the expanded denominator."""
        numerator, denominator = split_at_bar(product)
        if denominator not in self._reciprocals:
            if denominator.is_Mul or denominator.is_Pow:
                expanded = self.expression(self.store(denominator))
            else:
                expanded = self.expanded(denominator)
            is_sum = expanded.is_Add and not expanded.is_number
            reciprocal = Pow(expanded, -1, evaluate=not is_sum)
            self._reciprocals[denominator] = self._reciprocals[expanded] = reciprocal
        return numerator, self._reciprocals[denominator]

    # The last pass

    def finished(self, store: Store) -> Store:
        """The store with each term as SymPy would leave it."""
        active = interacting(store.ranges())
        if not active:
            return store
        self._depth += 1
        if self._depth > _DEEPEST:
            raise NotPolynomialError("the roots and denominators do not settle into terms")
        below = sums_below(store)
        if below:
            # The surds come first, since they change the coefficients' denominators.
            surds = {v for v in active - below if v.symbol.is_number}
            store = settle(store, surds, self._read_product)
            active = interacting(store.ranges())
            active |= {v for v, (low, _) in store.ranges().items() if low < 0}
            store = self._with_divisors(store, sums_below(store), active)
        store = settle(store, active, self._read_product)
        self._depth -= 1
        return store

    def _with_divisors(self, store: Store, below: set[Variable], active: set[Variable]) -> Store:
        """Beside a sum, the denominator of a coefficient becomes an active variable."""
        if store.domain.is_ZZ:
            return store
        monomials, values = [], []
        for monomial, value in zip(store.monomials(), store.coefficients(), strict=True):
            found = dict(monomial)
            if value.denominator != 1 and INEXACT not in found and found.keys() & below:
                divisor = self.label(sympy.Integer(value.denominator))
                active.add(divisor)
                monomial, value = (*monomial, (divisor, -1)), value.numerator
            monomials.append(monomial)
            values.append(value)
        return backend.from_terms(monomials, values, ZZ)

    def _read_product(self, product: Expr) -> Store:
        factors = Mul.make_args(product)
        is_alone = product.is_Pow and product.exp is S.NegativeOne
        if is_alone and self._reciprocals.get(product.base) == product:
            return backend.term(((self.label(product.base), -1),))
        if any(map(is_sum_below, factors)):
            numerator, reciprocal = self._merged(product)
            if reciprocal not in factors or split_at_bar(numerator)[1] != 1 or numerator.is_Add:
                return self._quotient(numerator, reciprocal)
        elif any(_has_ambiguous_base(factor) for factor in factors):
            factors = Mul.make_args(sympy.expand_mul(_BESIDE * product, deep=False) / _BESIDE)
        number, pairs = S.One, []
        for factor in factors:
            if factor.is_Rational:
                number = factor
            elif pair := self._final_pair(factor):
                pairs.append(pair)
            else:
                return self.store(Mul(*factors))
        return backend.from_terms([pairs], [domains.from_expr(number, ZZ)], ZZ)

    def _quotient(self, numerator: Expr, reciprocal: Expr) -> Store:
        top = self.store(numerator)
        if not is_sum_below(reciprocal):
            return self.store(self.expression(top) * reciprocal)
        quotient = arithmetic.multiply(top, backend.term(((self.label(reciprocal.base), -1),)))
        is_final = top.domain.is_ZZ and not interacting(top.ranges())
        is_final &= all(low >= 0 for low, _ in top.ranges().values())
        return quotient if is_final else self.finished(quotient)

    def _final_pair(self, factor: Expr) -> tuple[Variable, int] | None:
        """The variable and exponent, unless the factor has more to expand."""
        if factor.is_Add or factor.is_Number:
            return None
        if factor.is_Pow and factor.exp.is_Integer and factor.base.is_Add and factor.exp != -1:
            return None
        return self._pair(factor)


def _has_ambiguous_base(factor: Expr) -> bool:
    """(1/2)**y stays as it is alone, and becomes 2**-y in a product."""
    return factor.is_Pow and factor.base.is_Rational and factor.base.q > 1
