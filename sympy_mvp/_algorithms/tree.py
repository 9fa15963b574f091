"""Unexpanded arithmetic on stores. Text and expressions are read into it, and it is expanded here.

Nothing recurses, a shared node is computed once, and a bound is pushed down to every node so that
no term is computed which cannot reach the result.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import sub

from .._engine import arithmetic
from .._engine.interface import Rules, Store
from . import powers


class Node:
    """Compared and hashed by identity."""

    children: Sequence[Node] = ()

    def compute(self, values: list[Store], rules: Rules) -> Store:
        raise NotImplementedError

    def lowest(self, lows: list[list[int]]) -> list[int]:
        """A floor for the degree under each rule, given the children's."""
        raise NotImplementedError

    def beside(self, own: list[int], child: list[int]) -> list[int]:
        """A floor for the degree of whatever multiplies a child."""
        return list(map(sub, own, child))


@dataclass(eq=False)
class Leaf(Node):
    store: Store

    def compute(self, values: list[Store], rules: Rules) -> Store:
        return arithmetic.truncated(self.store, rules)


@dataclass(eq=False)
class Sum(Node):
    children: Sequence[Node]

    def compute(self, values: list[Store], rules: Rules) -> Store:
        return arithmetic.truncated(arithmetic.total(values), rules)

    def lowest(self, lows: list[list[int]]) -> list[int]:
        return [min(column) for column in zip(*lows, strict=True)]

    def beside(self, own: list[int], child: list[int]) -> list[int]:
        return [0] * len(own)


@dataclass(eq=False)
class Product(Node):
    children: Sequence[Node]

    def compute(self, values: list[Store], rules: Rules) -> Store:
        return arithmetic.product(values, rules)

    def lowest(self, lows: list[list[int]]) -> list[int]:
        return [sum(column) for column in zip(*lows, strict=True)]


class Power(Node):
    """A power with a nonnegative exponent."""

    def __init__(self, base: Node, exponent: int) -> None:
        self.children, self.exponent = (base,), exponent

    def compute(self, values: list[Store], rules: Rules) -> Store:
        return powers.power(values[0], self.exponent, rules)

    def lowest(self, lows: list[list[int]]) -> list[int]:
        return [self.exponent * low for low in lows[0]]


class Quotient(Node):
    """An exact division. `blame(divisor_is_zero)` makes the error if it fails."""

    def __init__(self, top: Node, bottom: Node, blame: Callable[[bool], Exception]) -> None:
        self.children, self.blame = (top, bottom), blame

    def compute(self, values: list[Store], rules: Rules) -> Store:
        quotient = arithmetic.try_divide(*values) if len(values[1]) else None
        if quotient is None:
            raise self.blame(not len(values[1]))
        return quotient


def walk(root: Node, enter: Callable[[Node], bool] = lambda node: True) -> list[Node]:
    """The nodes, each once and after its children. Those not entered count as childless."""
    order: list[Node] = []
    seen = set()
    stack = [(root, False)]
    while stack:
        node, finished = stack.pop()
        if finished:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack += [(child, False) for child in (node.children if enter(node) else ())][::-1]
    return order


def expand_tree(root: Node, rules: Rules = ()) -> Store:
    if isinstance(root, Leaf):
        return root.compute([], rules)
    if not rules:
        return _compute(walk(root), {}, {})
    # A quotient's low terms depend on all of its operands', so it is computed in full.
    order = walk(root, lambda node: not isinstance(node, Quotient))
    known: dict[Node, Store] = {
        node: expand_tree(node) for node in order if isinstance(node, (Leaf, Quotient))
    }
    lows: dict[Node, list[int]] = {}
    for node in order:
        if node in known:
            lows[node] = arithmetic.lowest_degrees(known[node], rules)
        else:
            lows[node] = node.lowest([lows[child] for child in node.children])
    bounds = {root: rules}
    for node in reversed(order):
        for child in () if node in known else node.children:
            needed = arithmetic.tightened(bounds[node], node.beside(lows[node], lows[child]))
            others = bounds.get(child, needed)
            bounds[child] = [(w, max(m, n)) for (w, m), (_, n) in zip(needed, others, strict=True)]
    return _compute(order, known, bounds)


def _compute(order: list[Node], known: dict[Node, Store], bounds: dict[Node, Rules]) -> Store:
    uses = Counter(child for node in order if node not in known for child in node.children)
    values: dict[Node, Store] = {}
    for node in order:
        rules = bounds.get(node, ())
        if node in known:
            # A factor stays whole: its product prunes it, and rounds as the full product would.
            values[node] = known[node] if uses[node] else arithmetic.truncated(known[node], rules)
            continue
        values[node] = node.compute([values[child] for child in node.children], rules)
        for child in node.children:
            uses[child] -= 1
            if not uses[child]:
                del values[child]
    return values[order[-1]]
