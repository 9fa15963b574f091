"""Stores put in place of a store's variables, with only the terms within some rules computed."""

from __future__ import annotations

import math
from collections.abc import Mapping

from .._algorithms.substitution import in_order
from .._engine import arithmetic, backend
from .._engine.interface import Rules, Store
from .._engine.variables import Variable

#: With fewer powers of the variable than this, Horner's rule takes no more products.
_MANY_POWERS = 12


def substituted(store: Store, images: Mapping[Variable, Store], rules: Rules) -> Store:
    """The terms within the rules, after replacing variables that have no negative powers."""
    aliases = {v: Variable(f"{v}\0old") for v in images if v in store.ranges()}
    store = store.relabel({v: ((alias, 1),) for v, alias in aliases.items()})
    steps = sorted(((aliases[v], images[v]) for v in aliases), key=lambda step: len(step[1]) > 1)
    if steps and all(len(image) < 2 for _, image in steps[:-1]):
        variable, image = steps[-1]
        parts = in_order(store, steps[:-1], []).grade({variable: 1})
        if _suits_blocks(parts, image, rules):
            constants = {n: part.relabel({variable: ()}) for n, part in parts.items()}
            return _by_blocks(constants, image, rules)
    return arithmetic.truncated(in_order(store, steps, rules), rules)


def _suits_blocks(parts: dict[int, Store], image: Store, rules: Rules) -> bool:
    """Whether a long image goes into a long, full polynomial with short coefficients."""
    if min(len(parts), len(image)) < _MANY_POWERS or max(parts) > 4 * len(parts):
        return False
    stores = [image, *parts.values()]
    has_pole = any(low < 0 for store in stores for low in arithmetic.lowest_degrees(store, rules))
    return not has_pole and sum(map(len, parts.values())) <= 3 * len(parts)


def _by_blocks(coefficients: dict[int, Store], image: Store, rules: Rules) -> Store:
    """Paterson and Stockmeyer's method: Horner's rule in image^m, over blocks of m powers.

    For degree n it takes about 2 sqrt(n) long products.
    """
    degree = max(coefficients)
    width = math.isqrt(degree // 2) + 1  # the later products are cut short, and so cost less
    raised = [backend.one(), arithmetic.truncated(image, rules)]
    while len(raised) <= width:
        raised.append(arithmetic.multiply(raised[-1], image, rules))
    lows = arithmetic.lowest_degrees(image, rules)
    result = backend.zero()
    for first in reversed(range(0, degree + 1, width)):
        room = arithmetic.tightened(rules, lows, first)
        block = [
            arithmetic.multiply(coefficients[n], raised[n - first], room)
            for n in range(first, first + width)
            if n in coefficients
        ]
        result = arithmetic.total([arithmetic.multiply(result, raised[width], room), *block])
    return result
