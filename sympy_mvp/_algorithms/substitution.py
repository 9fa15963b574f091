"""Polynomials in place of variables, in order or all at once."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial

from sympy import ZZ

from .._engine import arithmetic, backend
from .._engine.interface import Rules, Store
from .._engine.variables import Variable
from .._errors import InexactDivisionError, PoleError
from .powers import power

Step = tuple[Variable, Store]


def _lowest(store: Store, variable: Variable) -> int:
    return store.ranges().get(variable, (0, 0))[0]


def _check_pole(store: Store, variable: Variable, value: Store) -> None:
    if _lowest(store, variable) < 0 and not len(value):
        raise PoleError(f"division by zero: {variable.name} has a negative power and is set to 0")


def at_once(store: Store, steps: list[Step], rules: Rules) -> Store:
    for step in steps:
        _check_pole(store, *step)
    if all(len(value) == 1 for _, value in steps):
        present = {variable: value for variable, value in steps if variable in store.ranges()}
        if (result := _in_one_pass(store, present)) is not None:
            return result
    # Variables that the values bring in must not be replaced in their turn.
    brought = {variable for _, value in steps for variable in value.ranges()}
    aliases = {v: Variable(f"{v}\0old") for v, _ in steps if v in brought}
    if aliases:
        store = store.relabel({v: ((alias, 1),) for v, alias in aliases.items()})
    steps = [(aliases.get(variable, variable), value) for variable, value in steps]

    # The divisions wait until the end: one may come out exact only after the other values are in.
    poles = [
        (v, value, -_lowest(store, v))
        for v, value in steps
        if len(value) > 1 and _lowest(store, v) < 0
    ]
    store = in_order(
        arithmetic.shifted(store, tuple((v, n) for v, _, n in poles)), steps, [] if poles else rules
    )
    for variable, value, n in poles:
        store = _divided(store, variable, power(value, n))
    return store


def _divided(store: Store, variable: Variable, divisor: Store) -> Store:
    quotient = arithmetic.try_divide(store, divisor)
    if quotient is None:
        raise InexactDivisionError(
            f"{variable.partition(chr(0))[0]} has a negative power, and the division by its value "
            "is not exact; give it a nonzero number or a single term, or use taylor()"
        )
    return quotient


def _bounds(store: Store, steps: list[Step], rules: Rules) -> list[Rules]:
    """The rules after each step: a variable yet to be replaced weighs its value's least degree."""
    if not rules:
        return [[]] * len(steps)
    stores = [store, *(value for _, value in steps)]
    negative = {v for s in stores for v, (low, _) in s.ranges().items() if low < 0}
    for variable, value in steps:
        if variable in negative and len(value) != 1:  # a division needs every term
            return [[]] * len(steps)
        negative.update(value.ranges() if variable in negative else ())
    bounds = [rules]
    for variable, value in reversed(steps[1:]):
        bounds.append(
            [({**(w or {}), variable: value.degree_range(w)[0]}, n) for w, n in bounds[-1]]
        )
    return bounds[::-1]


def _runs(steps: list[Step]) -> Iterator[slice]:
    """Cuts the steps into runs of single terms that do not affect each other, and the rest."""
    start, touched = 0, set[Variable]()
    for k, (variable, value) in enumerate(steps):
        if k > start and (len(value) != 1 or len(steps[start][1]) != 1 or variable in touched):
            yield slice(start, k)
            start, touched = k, set()
        touched.update([variable], value.ranges())
    if steps:
        yield slice(start, len(steps))


def in_order(store: Store, steps: list[Step], rules: Rules) -> Store:
    bounds = _bounds(store, steps, rules)
    for run in _runs(steps):
        present = [
            (variable, value) for variable, value in steps[run] if variable in store.ranges()
        ]
        if present and len(present[0][1]) != 1:
            store = _by_horner(store, *present[0], bounds[run.start])
        elif present:
            store = _by_terms(store, dict(present))
    return store


def _by_horner(store: Store, variable: Variable, value: Store, rules: Rules) -> Store:
    _check_pole(store, variable, value)
    if not len(value):
        return store.select([({variable: 1}, 0)])
    parts = _by_power(store, variable)
    # In one variable, a few long products are quicker than many short ones.
    is_line = len(store.ranges()) == len(value.ranges()) == 1 and parts[0][0] >= 0
    if is_line and not rules and store.declared.is_Exact and value.declared.is_Exact:
        return _by_pairs(parts, value)
    lows = arithmetic.lowest_degrees(value, rules)
    # Terms of the value's powers that no part can bring within the rules are never needed.
    floor = [
        min(arithmetic.lowest_degrees(part, [rule])[0] + e * low for e, part in parts)
        for rule, low in zip(rules, lows, strict=True)
    ]
    known = {} if rules else {1: value}

    def raised(n: int) -> Store:
        if n not in known:
            room = arithmetic.tightened(arithmetic.tightened(rules, floor), lows, -n)
            known[n] = power(value, n, room)
        return known[n]

    exponent, result = parts.pop()
    for lower, part in reversed(parts):
        room = arithmetic.tightened(rules, lows, lower) if rules else rules
        result = arithmetic.add(arithmetic.multiply(result, raised(exponent - lower), room), part)
        exponent = lower
    if exponent < 0:
        return _divided(result, variable, raised(-exponent))
    return arithmetic.multiply(result, raised(exponent), rules) if exponent else result


def _by_power(store: Store, variable: Variable) -> list[tuple[int, Store]]:
    parts = {head[0][1] if head else 0: part for head, part in store.split([variable]).items()}
    return [(exponent, parts[exponent]) for exponent in sorted(parts)]


def _in_one_pass(store: Store, values: dict[Variable, Store]) -> Store | None:
    """Single terms for variables, all at once, where the engine can do that."""
    store, *terms = arithmetic.unified([store, *values.values()])
    return store.substitute(dict(zip(values, terms, strict=True)))


def _by_terms(store: Store, values: dict[Variable, Store]) -> Store:
    """Single terms for variables: first their coefficients, and then their monomials."""
    if (result := _in_one_pass(store, values)) is not None:
        return result
    images = {variable: value.monomials()[0] for variable, value in values.items()}
    scaling = {
        v: value
        for v, value in values.items()
        if value.declared is not ZZ or value.coefficients()[0] != 1
    }
    # One pass over the terms costs 1/200 of what Python takes to handle them one by one.
    if len(scaling) > 200:
        raised = cache(lambda variable, n: power(values[variable], n))
        groups = store.split(values).items()
        return arithmetic.total(
            [arithmetic.product([part, *(raised(*pair) for pair in head)]) for head, part in groups]
        )
    for variable, value in scaling.items():
        number = backend.term((), value.coefficients()[0], value.declared)
        factor = arithmetic.shifted(number, ((variable, 1),)) if images[variable] else number
        store = _by_pairs(_by_power(store, variable), factor) if len(store) else store
    images = {v: image for v, image in images.items() if image or v not in scaling}
    return store.relabel(images) if images else store


def _by_pairs(parts: list[tuple[int, Store]], value: Store) -> Store:
    """Joins neighbouring powers, level by level, which keeps both sums and numbers short."""
    raised = cache(partial(power, value))
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2], strict=False)
        joined = [
            (i, arithmetic.add(a, arithmetic.multiply(b, raised(j - i))))
            for (i, a), (j, b) in pairs
        ]
        parts = joined + parts[2 * len(joined) :]
    return arithmetic.multiply(parts[0][1], raised(parts[0][0]))
