"""`subs`: reads the values, and sees whether a variable stands inside anything else."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._algorithms.substitution import Step, at_once, in_order
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Store
from ..._engine.variables import CompoundVariable, Variable
from ..._errors import ArgumentError
from ..arguments import operands, reading
from ..arguments.naming import Scope, VariableLike
from ..truncation import Bound, rules_for
from . import inner_symbols


def substitute(
    store: Store, items: Sequence[tuple[VariableLike, Any]], simultaneous: bool, upto: Bound | None
) -> Store:
    scope = Scope(store)
    steps: list[Step] = []
    is_plain = _is_plain(store)
    for key, value in items:
        variable = scope.find(key)
        is_plain = is_plain and not variable.is_opaque  # I or sqrt(2) may be in any coefficient
        if variable in scope.variables or not is_plain:
            is_scalar = not domains.is_machine(store.declared) and reading.read_scalar(
                value, store.declared
            )
            value = backend.term((), *is_scalar) if is_scalar else reading.read(value)
            if domains.is_modular(store.declared):  # or its powers would be taken in the integers
                value = arithmetic.unified((store, value))[1]
            if store.ranges().get(variable, (0, 0))[0] < 0:
                value = operands.divisor(value)
            steps.append((variable, value))
            if not simultaneous:
                scope.add(steps[-1][1])
                is_plain = is_plain and _is_plain(steps[-1][1])
    values = [value for _, value in steps]
    if simultaneous and len(dict(steps)) < len(steps):
        raise ArgumentError("a variable is given two values at once")

    scope.add(*values)
    if not is_plain or not all(map(_is_plain, values)):
        if _reaches_inside([store, *values], [variable for variable, _ in steps], scope):
            store = _with_hidden(store, steps, simultaneous)
            return arithmetic.truncated(store, rules_for(upto, Scope(store)))
        store, *values = reading.reconciled([store, *values])
        steps = [(variable, value) for (variable, _), value in zip(steps, values, strict=True)]
    rules = rules_for(upto, scope, scope.variables)
    store = (at_once if simultaneous else in_order)(store, steps, rules)
    return arithmetic.truncated(store, rules)


def _reaches_inside(stores: list[Store], variables: list[Variable], scope: Scope) -> bool:
    """Whether one of the variables stands inside a coefficient or another variable."""
    return any(
        any(inner_symbols.hides(store, v) for store in stores) if v.is_opaque else v in scope.hidden
        for v in variables
    )


def _is_plain(store: Store) -> bool:
    """Whether no variable can stand inside a coefficient or another variable."""
    if domains.is_symbolic(store.declared):
        return False
    return not any(isinstance(variable, CompoundVariable) for variable in store.ranges())


def _with_hidden(store: Store, steps: list[Step], simultaneous: bool) -> Store:
    if simultaneous and len(steps) > 1:
        return inner_symbols.substitute(store, dict(steps))
    for variable, value in steps:
        if inner_symbols.hides(store, variable) or inner_symbols.hides(value, variable):
            store = inner_symbols.substitute(store, {variable: value})
        else:
            store, value = reading.reconciled([store, value])
            store = in_order(store, [(variable, value)], [])
    return store
