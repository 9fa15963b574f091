"""One coefficient of a product or power, without expanding it."""

from __future__ import annotations

import math
from typing import Any

from .._algorithms.tree import Leaf, Node, Power, Product, Sum, expand_tree, walk
from .._core.arguments import reading
from .._core.methods import coefficients
from .._engine import arithmetic, backend, domains
from .._engine.interface import Monomial, Rules, Store
from .._engine.python import inverse_monomial


def coefficient(expr: Any, monomial: Any, *, gens: Any = None) -> Any:
    """The number in front of one monomial in the expansion of text or a SymPy expression.

    Terms that cannot reach the monomial are dropped as they arise, and the last and largest product
    is never formed. With `gens`, the other symbols go into the result, which is an expression.

    Examples
    --------
    >>> coefficient("(x + 1/x + y + 1/y)^20", 1)
    mpz(34134779536)
    >>> coefficient((1 + a * x) ** 100, x**2, gens=[x])
    4950*a**2
    """
    found = reading.unexpanded(expr, gens)
    scope = found.scope()
    powers = dict.fromkeys(sorted(found.variables), 0) | dict(
        reading.read_monomial(monomial, scope)
    )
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
