"""The value of an unexpanded tree as a fraction, for when its divisions need not be exact."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import reduce
from operator import mul

from .._engine import arithmetic
from .._engine.interface import Store
from . import fractions
from .fractions import Fraction
from .tree import Leaf, Node, Power, Product, Quotient, Sum, walk


def fraction_of(root: Node, is_zero: Callable[[Store], bool] = lambda store: False) -> Fraction:
    """The leaves must be over one exact field.

    `is_zero` is asked of the numerator of all that is divided by, if that has terms. It is for
    variables that have relations. A zero raises what its `Quotient` blames.
    """
    if isinstance(root, Leaf):
        return _value(root, [], is_zero)
    operands: dict[Node, list[tuple[Node, int]]] = {}
    uses = Counter([root])
    order = walk(root)
    for node in reversed(order):
        if uses[node]:
            operands[node] = _operands(node)
            uses.update(operand for operand, _ in operands[node])
    values: dict[Node, Fraction] = {}
    for node in order:
        if node in operands:
            pairs = [(values[operand], n) for operand, n in operands[node]]
            values[node] = _value(node, pairs, is_zero)
            for operand, _ in operands[node]:
                uses[operand] -= 1
                if not uses[operand]:
                    del values[operand]
    return values[root]


def _operands(node: Node) -> list[tuple[Node, int]]:
    """The nodes that this one needs, and their exponents. A divisor is not multiplied out."""
    if not isinstance(node, Quotient):
        return [(child, 1) for child in node.children]
    top, bottom = node.children
    operands, pending = [(top, 1)], [(bottom, -1)]
    while pending:
        divisor, n = pending.pop()
        if isinstance(divisor, Power) and divisor.exponent:
            pending.append((divisor.children[0], n * divisor.exponent))
        elif isinstance(divisor, Product):
            pending += [(child, n) for child in divisor.children]
        else:
            operands.append((divisor, n))
    return operands


def _value(
    node: Node, operands: list[tuple[Fraction, int]], is_zero: Callable[[Store], bool]
) -> Fraction:
    if isinstance(node, Leaf):
        return Fraction(node.store)
    values = [value for value, _ in operands]
    if isinstance(node, Sum):
        return fractions.total(values)
    if isinstance(node, Power):
        return values[0] ** node.exponent
    if isinstance(node, Product):
        proper = [value for value in values if value.factors]
        whole = [value.numerator for value in values if not value.factors]
        return (
            reduce(mul, proper, Fraction(arithmetic.product(whole)))
            if whole
            else reduce(mul, proper)
        )
    assert isinstance(node, Quotient)
    result = values[0]
    for divisor, n in operands[1:]:
        if not divisor or is_zero(divisor.numerator):
            raise node.blame(True)
        result = result / divisor if n == -1 else result * divisor**n
    return result
