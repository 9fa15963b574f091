"""One coefficient of a product, a power or a generating function, without expanding it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Expr

from .._algorithms.tree import Leaf, Node, Power, Product, Quotient, Sum, expand_tree, walk
from .._core.arguments import reading
from .._core.arguments.naming import Scope
from .._core.arguments.trees import Unexpanded
from .._core.methods import coefficients
from .._core.truncation import make_truncation
from .._engine import arithmetic, backend, domains
from .._engine.interface import Monomial, Rules, Store
from .._engine.python import inverse_monomial
from .._engine.variables import Variable, variable_for
from .._errors import NotPolynomialError
from .._formats.expr import folding
from . import arguments, containers
from .rational import far_coefficient

#: Past this degree, an exact quotient is looked for before a series is.
_FAR = 100_000


def coefficient(expr: Any, monomial: Any, *, gens: Any = None) -> Any:
    """The number in front of one monomial in the expansion about 0 of whatever `taylor` takes.

    Terms that cannot reach the monomial are dropped as they arise, and the last and largest product
    is never formed. With `gens`, the other symbols go into the result, which is an expression.

    Examples
    --------
    >>> coefficient("(x + 1/x + y + 1/y)^20", 1)
    mpz(34134779536)
    >>> coefficient((1 + a * x) ** 100, x**2, gens=[x])
    4950*a**2
    >>> coefficient("1/((1 - x)(1 - x^5)(1 - x^10)(1 - x^25))", "x^100")
    mpz(242)
    """
    if isinstance(gens, Iterator):
        gens = list(gens)
    found = [_of_entry(entry, monomial, gens) for entry in containers.entries(expr)]
    return containers.rebuilt(expr, iter(found), sympy.sympify)


def _of_entry(expr: Any, monomial: Any, gens: Any) -> Any:
    try:
        found = reading.unexpanded(expr, gens)
    except NotPolynomialError:
        return _of_function(expr, monomial, gens)
    powers = dict.fromkeys(sorted(found.variables), 0)
    powers |= dict(reading.read_monomial(monomial, found.scope()))
    if not any(isinstance(node, Quotient) for node in walk(found.root)):
        return _of_polynomial(found, powers)
    # An exact quotient is computed in full, and a series only as far as the monomial.
    ways = [lambda: _of_function(expr, monomial, gens), lambda: _of_polynomial(found, powers)]
    if sum(map(abs, powers.values())) > _FAR or any(v.is_opaque for v in found.variables):
        ways.reverse()
    try:
        return ways[0]()
    except NotPolynomialError as refusal:
        try:
            return ways[1]()
        except NotPolynomialError:
            raise refusal from None


def _of_polynomial(found: Unexpanded, powers: dict[Variable, int]) -> Any:
    target = tuple(pair for pair in powers.items() if pair[1])
    rules = coefficients.exactly(powers)
    if len(powers) > 1:
        ones = dict.fromkeys(powers, 1)
        rules.insert(0, (ones, sum(powers.values())))
    # A constant such as sqrt(2) is still a variable here, and must survive the last product.
    root = found.root if found.constants else _meeting(found.root, target)
    store = found.finish(expand_tree(root, rules))
    value = coefficients.of_monomial(store, target)
    return domains.handed(value, store.declared)


def _of_function(value: Any, monomial: Any, gens: Any) -> Any:
    function = arguments.read_function(value, gens)
    scope = arguments.scope_of([function], for_gens=True)
    if gens is not None:
        variables = scope.distinct(gens)
    elif isinstance(function, Expr) and function.has(sympy.Indexed):
        symbols = function.atoms(sympy.Indexed)
        plain = function.xreplace({x: sympy.Dummy() for x in symbols}).free_symbols
        variables = sorted(map(variable_for, symbols | (plain & function.free_symbols)))
    else:
        variables = sorted(scope.variables)
    parameters, scope = scope.variables - set(variables), Scope(variables=variables)
    scope.hidden = parameters
    powers = dict.fromkeys(variables, 0) | dict(reading.read_monomial(monomial, scope))
    if (
        len(powers) == 1
        and (far := far_coefficient(function, *next(iter(powers.items())))) is not None
    ):
        return far
    limits = [(variable.symbol, n) for variable, n in powers.items()]
    frame = arguments.make_frame(list(powers), make_truncation(None, None, limits), None)
    terms = arguments.expand_in(function, frame).store.select(coefficients.exactly(powers))
    constant = terms.relabel(dict.fromkeys(powers, ()))
    store = folding.fold(constant, set(constant.ranges()))
    return domains.handed(arithmetic.constant_of(store), store.declared)


class _Meeting(Product):
    """A product of two, of which only the term in one monomial is computed."""

    def __init__(self, halves: list[Node], monomial: Monomial) -> None:
        super().__init__(halves)
        self.monomial = monomial

    def compute(self, values: list[Store], rules: Rules) -> Store:
        shorter, longer = sorted(arithmetic.unified(values), key=len)
        constant = arithmetic.shifted(shorter, inverse_monomial(self.monomial)).meet(longer)
        return arithmetic.shifted(constant, self.monomial)


def _meeting(root: Node, monomial: Monomial) -> Node:
    """The same tree, with each of its outermost products cut into two of like size."""
    growth: dict[Node, float] = {}  # the logarithm of the number of terms, were none alike
    for node in walk(root):
        parts = [growth[child] for child in node.children]
        if isinstance(node, Leaf):
            growth[node] = math.log(len(node.store) or 1)
        elif isinstance(node, Power):
            growth[node] = min(parts[0] * min(node.exponent, 10**9), 1e100)
        else:
            growth[node] = sum(parts) if isinstance(node, Product) else max(parts) + 1

    def cut(term: Node) -> Node:
        if not isinstance(term, (Product, Power)):
            return term
        counts = _factor_counts(term)
        # Half of each power is shared by both sides, and so is computed once.
        shared = [
            Product(
                [Power(base, n // 2) for base, n in counts.items() if n > 1]
                or [Leaf(backend.one())]
            )
        ]
        singles = [base for base, n in counts.items() if n % 2]
        # Neighbouring factors tend to share variables, so they stay on one side.
        half, middle = sum(growth[base] for base in singles) / 2, 0
        while middle < len(singles) and half > growth[singles[middle]] / 2:
            half -= growth[singles[middle]]
            middle += 1
        sides = singles[:middle], singles[middle:]
        return _Meeting([Product([*shared, *side]) for side in sides], monomial)

    return Sum([cut(term) for term in root.children]) if isinstance(root, Sum) else cut(root)


def _factor_counts(term: Node) -> dict[Node, int]:
    """How often each node that is no product or power is a factor."""
    order = walk(term, lambda node: isinstance(node, (Product, Power)))
    counts = dict.fromkeys(order, 0) | {term: 1}
    for node in reversed(order):
        if isinstance(node, (Product, Power)):
            times = counts.pop(node) * (node.exponent if isinstance(node, Power) else 1)
            for child in node.children:
                counts[child] += times
    return counts
