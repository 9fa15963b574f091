"""Reads a SymPy expression into a tree.

Whatever is not arithmetic becomes a variable for the time being, be it sin(x) or sqrt(2), so that
the expanding runs in the native engine. `folding.fold` then moves the constants into coefficients.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from gmpy2 import mpq
from sympy import ZZ, Expr, Order, S, Symbol
from sympy.core.function import Derivative

from ..._algorithms.tree import Leaf, Node, Power, Product, Quotient, Sum
from ..._engine import backend, domains
from ..._engine.interface import Coefficient, Domain, Store
from ..._engine.variables import Variable, is_symbol, power_of
from ..._errors import DomainError, NotPolynomialError, PoleError, shown

Pairs = list[tuple[Variable, int]]
_NOT_FINITE = (S.NaN, S.Infinity, S.NegativeInfinity, S.ComplexInfinity)
#: The subexpressions to read first, and how to make a node from theirs.
Plan = tuple[Sequence[Expr], Callable[[list[Node]], Node]]


class Carrier:
    """A base for an expression that holds a store, as `MvpExpr` does."""

    __slots__ = ()

    @property
    def _store(self) -> Store:
        raise NotImplementedError

    def as_expr(self) -> Expr:
        raise NotImplementedError


def store_of(expr: object) -> Store | None:
    """The store that an expression holds, if it is a `Carrier`."""
    return expr._store if isinstance(expr, Carrier) else None


def check_variable(expr: Expr) -> None:
    """Refuses what cannot be a variable."""
    if not expr.is_commutative:
        raise NotPolynomialError(f"{shown(expr)} does not commute, as variables must")
    if expr in _NOT_FINITE:
        raise DomainError(f"a coefficient must be finite, not {expr}")
    if not isinstance(expr, Expr) or expr.is_Matrix or isinstance(expr, Order):
        hint = "; drop it with removeO()" if isinstance(expr, Order) else ""
        raise NotPolynomialError(f"{shown(expr)} is not part of a polynomial{hint}")


class Reader:
    """Takes everything that is not a sum, a product or a natural power as a variable."""

    def __init__(self) -> None:
        self.variables: set[Variable] = set()
        self.divides = False
        self._pairs: dict[int, tuple[Variable, int] | None] = {}
        self._kept: list[Expr] = []  # an id is unique only while its object lives

    def generator(self, expr: Expr) -> tuple[Variable, int] | None:
        """The variable and exponent, if this sum, product or power is itself a generator."""
        return None

    def atom(self, expr: Expr) -> tuple[Variable, int] | Expr:
        """A variable and its exponent, or an expression to read in this one's place."""
        check_variable(expr)
        return power_of(expr)

    def divides_by(self, base: Expr) -> bool:
        """Whether a negative power of this is an exact division, as opposed to an atom."""
        return False

    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        """A Float as a coefficient, its domain, and any variables that go with it."""
        found = domains.read_number(expr)
        assert found
        return *found, []

    def can_embed(self, store: Store) -> bool:
        """Whether the store of a `Carrier` can be used as it is."""
        return domains.is_rational(store.declared)

    def read(self, root: Expr) -> Node:
        """Works from an explicit stack, and knows subtrees by identity: hashing would recurse."""
        if root.is_Symbol and (pair := self._pair(root)):
            return Leaf(backend.term((pair,)))
        nodes: dict[int, Node] = {}
        stack: list[tuple[Expr, Any]] = [(root, None)]
        while stack:
            expr, plan = stack.pop()
            if plan:
                children, build = plan
                nodes[id(expr)] = build([nodes[id(child)] for child in children])
            elif id(expr) not in nodes:
                plan = self.plan(expr)
                self._kept += plan[0]
                stack.append((expr, plan))
                stack += [(child, None) for child in reversed(plan[0])]
        return nodes[id(root)]

    def _pair(self, expr: Expr) -> tuple[Variable, int] | None:
        """The variable and exponent, if the expression is an integer power of a variable."""
        key = id(expr)
        if key not in self._pairs:
            self._kept.append(expr)
            pair = self._pairs[key] = self._find_pair(expr)
            if pair:
                self.variables.add(pair[0])
        return self._pairs[key]

    def _find_pair(self, expr: Expr) -> tuple[Variable, int] | None:
        if found := self.generator(expr):
            return found
        is_number = expr.is_Rational or expr.is_Float
        if expr.is_Add or expr.is_Mul or is_number or isinstance(expr, Carrier):
            return None
        if expr.is_Pow and expr.exp.is_Integer:
            base, n = expr.base, expr.exp.p
            if not base.is_Pow and (pair := self._pair(base)):
                return pair[0], pair[1] * n
            if n >= 0 or base.is_Number or self.divides_by(base):
                return None
        atom = self.atom(expr)
        return atom if isinstance(atom, tuple) else None

    def _factors(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs, list[Expr]]:
        """A product's number and its domain, its powers of variables, and its other factors."""
        pairs: Pairs = []
        value, domain, others = 1, ZZ, []
        is_product = expr.is_Mul and not self.generator(expr)
        for k, factor in enumerate(expr.args if is_product else (expr,)):
            if not k and factor.is_Rational:
                value = factor.p if factor.q == 1 else mpq(factor.p, factor.q)
            elif not k and factor.is_Float:
                value, domain, pairs = self.number(factor)
            elif pair := self._pair(factor):
                pairs.append(pair)
            else:
                others.append(factor)
        return value, domain, pairs, others

    def plan(self, expr: Expr) -> Plan:
        is_sum = expr.is_Add and not self.generator(expr)
        batches: dict[int, tuple[list[Pairs], list[Coefficient], Domain]] = {}
        children = []
        for term in expr.args if is_sum else (expr,):
            value, domain, pairs, others = self._factors(term)
            if others and is_sum:
                children.append(term)
                continue
            if id(domain) not in batches:
                batches[id(domain)] = [], [], domain
            batches[id(domain)][0].append(pairs)
            batches[id(domain)][1].append(value)
        leaves: list[Node] = [Leaf(backend.from_terms(*batch)) for batch in batches.values()]
        if is_sum or not others:
            return children, lambda nodes: _joined(Sum, leaves + nodes)
        if len(others) == 1 and others[0] is expr and not _is_integer_power(expr):
            return self._replacement(expr)

        # A negative power divides the whole product, so that (x^2 - 1)/(x - 1) is exact.
        powers = [self._base_and_exponent(factor, factor is expr) for factor in others]
        leaves = (
            leaves
            if pairs or value != 1 or domain is not ZZ or all(n < 0 for _, n in powers)
            else []
        )

        def build(nodes: list[Node]) -> Node:
            raised = [
                x if abs(n) == 1 else Power(x, abs(n))
                for x, (_, n) in zip(nodes, powers, strict=True)
            ]
            node = _joined(
                Product, leaves + [x for x, (_, n) in zip(raised, powers, strict=True) if n >= 0]
            )
            for divisor, factor, (_, n) in zip(raised, others, powers, strict=True):
                if n < 0:
                    self.divides = True
                    node = Quotient(node, divisor, partial(_blame, factor))
            return node

        return [base for base, _ in powers], build

    def _base_and_exponent(self, factor: Expr, alone: bool) -> tuple[Expr, int]:
        """A positive power in a product stays whole, so that it is shared where it recurs."""
        if _is_integer_power(factor) and (alone or factor.exp.p < 0):
            return factor.base, factor.exp.p
        return factor, 1

    def _replacement(self, expr: Expr) -> Plan:
        store = store_of(expr)
        if store is None:
            return [self.atom(expr)], lambda nodes: nodes[0]
        if not self.can_embed(store):
            return [expr.as_expr()], lambda nodes: nodes[0]
        self.variables.update(store.ranges())
        return [], lambda nodes: Leaf(store)


def _is_integer_power(expr: Expr) -> bool:
    return expr.is_Pow and expr.exp.is_Integer


def _joined(kind: Callable[[list[Node]], Node], nodes: list[Node]) -> Node:
    return nodes[0] if len(nodes) == 1 else kind(nodes)


def _blame(factor: Expr, is_zero: bool) -> Exception:
    return PoleError(f"division by zero in {shown(factor)}") if is_zero else not_polynomial(factor)


def not_polynomial(expr: Expr) -> NotPolynomialError:
    return NotPolynomialError(
        f"{shown(expr)} is not a Laurent polynomial in the variables; make it a variable or a "
        "coefficient with gens=[...], or expand it with taylor()"
    )


class PolynomialReader(Reader):
    """Tells variables from constants, and refuses what is neither."""

    def __init__(self, gens: Sequence[Variable] | None, domain: Domain = None) -> None:
        super().__init__()
        self.constants: set[Variable] = set()
        self._domain = domain
        self._gens = None if gens is None else {gen.symbol: gen for gen in gens}
        opaque = [gen for gen in gens or () if gen.is_opaque]
        self._compound = any(gen.symbol.is_Add or gen.symbol.is_Mul for gen in opaque)
        self._roots: dict[Expr, list[tuple[Variable, Expr]]] = {}
        for gen in opaque:
            base, exponent = gen.symbol.as_base_exp()
            self._roots.setdefault(base, []).append((gen, exponent))

    def generator(self, expr: Expr) -> tuple[Variable, int] | None:
        if not self._roots or not self._gens or not isinstance(expr, Expr):
            return None
        if (expr.is_Add or expr.is_Mul) and not self._compound:
            return None
        if expr in self._gens:
            return self._gens[expr], 1
        # exp(2 x) is a power of exp(x), and x^(3/2) of sqrt(x). x^2 is first a power of x.
        base, exponent = expr.as_base_exp()
        if not (exponent.is_Integer and (base in self._gens or base.is_Number)):
            for gen, unit in self._roots.get(base, ()):
                if (exponent / unit).is_Integer:
                    return gen, int(exponent / unit)
        return None

    def divides_by(self, base: Expr) -> bool:
        """Whether this involves a variable. A derivative counts as independent of its function."""
        if self._gens is None:
            return bool(base.free_symbols)
        stack = [base]
        while stack:
            expr = stack.pop()
            if expr in self._gens or self.generator(expr):
                # The x of CRootOf(x**3 + x + 3, 0), or of an integral over x, is not ours.
                if not expr.free_symbols or expr.free_symbols & base.free_symbols:
                    return True
                continue
            stack += expr.free_symbols if isinstance(expr, Derivative) else expr.args
        return False

    def atom(self, expr: Expr) -> tuple[Variable, int]:
        variable, exponent = super().atom(expr)
        if is_symbol(expr) if self._gens is None else expr in self._gens:
            return variable, exponent
        if self.divides_by(expr):
            raise not_polynomial(expr)
        if not isinstance(expr, Symbol) and expr.has(*_NOT_FINITE) and expr.is_finite is False:
            raise DomainError(f"a coefficient must be finite, not {shown(expr)}")
        self.constants.add(variable)
        return variable, exponent

    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        if self._domain is None:
            return super().number(expr)
        if domains.is_floating(self._domain):
            return domains.from_expr(expr, self._domain), self._domain, []
        return domains.from_expr(expr, ZZ), ZZ, []

    def can_embed(self, store: Store) -> bool:
        fits = self._gens is None or all(v.symbol in self._gens for v in store.ranges())
        return fits and not domains.is_symbolic(store.declared)
