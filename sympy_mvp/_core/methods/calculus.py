"""Derivatives and integrals."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from sympy import Tuple

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Store
from ..._engine.limits import require_bits
from ..._engine.variables import Variable, named
from ..._errors import ArgumentError, ArgumentTypeError, NotPolynomialError, PoleError, shown
from ..._formats.expr.to_expr import to_expr
from ..arguments import reading
from ..arguments.naming import Scope, VariableLike, keyed
from . import inner_symbols, substitution

_OPTIONS = ("evaluate", "simplify")


def orders(
    scope: Scope, arguments: Sequence[Any], keywords: Mapping[str, int], integrates: bool = False
) -> list[tuple[Variable, int]]:
    """Reads SymPy's ``x, 2, (y, 3)``, mappings and keywords. Nothing means the only variable."""
    pairs: list[tuple[VariableLike, Any]] = []
    may_count = False
    # sympy.diff passes its options on.
    keywords = {k: n for k, n in keywords.items() if k not in _OPTIONS or not isinstance(n, bool)}
    for argument in arguments:
        if integrates and isinstance(argument, (tuple, list, Tuple)):
            raise ArgumentTypeError(
                f"integrate() takes no limits such as {shown(argument)}; a polynomial takes "
                "(x, lower, upper), or substitute them in the result"
            )
        is_count = hasattr(argument, "__index__")
        if is_count and not may_count:
            raise ArgumentTypeError(f"the order {shown(argument)} must follow a variable")
        may_count = False
        if is_count:
            pairs[-1] = pairs[-1][0], argument
        elif isinstance(argument, (Mapping, tuple, list)):
            pairs += keyed(argument if isinstance(argument, Mapping) else [argument], {})
        else:
            pairs.append((argument, 1))
            may_count = True
    if not arguments and not keywords:
        return [(only_variable(scope.variables | scope.hidden), 1)]
    return [
        (scope.find(v), backend.whole_number(n, "an order", 0)) for v, n in keyed(pairs, keywords)
    ]


def only_variable(variables: set[Variable]) -> Variable:
    if len(variables) > 1:
        raise ArgumentError("there are several variables; say which one")
    return next(iter(variables), named("x"))


def _needs_sympy(store: Store, variable: Variable) -> bool:
    return inner_symbols.hides(store, variable) or inner_symbols.may_coincide(store, variable)


def derive(store: Store, variable: Variable, order: int = 1) -> Store:
    if order > 1000 and not _needs_sympy(store, variable):
        low, high = store.ranges().get(variable, (0, 0))
        if low >= 0 and high < order:
            return backend.zero(store.declared)
        require_bits(order * math.log2(order / 3) * domains.is_rational(store.declared))
    for _ in range(order):
        if not len(store):
            break
        is_hidden = _needs_sympy(store, variable)
        store = inner_symbols.derive(store, variable) if is_hidden else store.derive(variable)
    return store


def integrate(store: Store, variable: Variable) -> Store:
    if inside := inner_symbols.holders(store, variable):
        raise NotPolynomialError(
            f"{variable.name} stands inside the generator {inside[0].name}, so the integral need "
            "not be a polynomial; use sympy.integrate"
        )
    if inner_symbols.hides(store, variable):
        store = reading.reread(to_expr(store), [*store.ranges(), variable], store)
    parts = store.grade({variable: 1})
    if -1 in parts:
        raise NotPolynomialError(
            f"the integral of a term in 1/{variable.name} is a logarithm, not a polynomial"
        )
    divided = [
        arithmetic.divide(part, backend.term(((variable, -1),), n + 1)) for n, part in parts.items()
    ]
    return arithmetic.total(divided) if divided else store


def integrate_all(store: Store, arguments: Sequence[Any], keywords: Mapping[str, int]) -> Store:
    """Each (variable, lower, upper) is a definite integral. The others are as for `orders`."""
    for is_definite, run in groupby(arguments, _are_limits):
        if is_definite:
            for key, lower, upper in run:
                store = _definite(store, Scope(store).find(key), lower, upper)
        else:
            store = _indefinite(store, list(run), {})
    return _indefinite(store, (), keywords) if keywords or not arguments else store


def _are_limits(argument: Any) -> bool:
    return isinstance(argument, (tuple, list, Tuple)) and len(argument) == 3


def _indefinite(store: Store, arguments: Sequence[Any], keywords: Mapping[str, int]) -> Store:
    for variable, order in orders(Scope(store), arguments, keywords, integrates=True):
        for _ in range(order):
            store = integrate(store, variable)
    return store


def _definite(store: Store, variable: Variable, lower: Any, upper: Any) -> Store:
    antiderivative = integrate(store, variable)
    if antiderivative.ranges().get(variable, (0, 0))[0] < 0:
        start, end = (to_expr(reading.read(limit)) for limit in (lower, upper))
        # The segment misses 0 unless the ratio of its ends is 0, infinite or negative.
        ratio = start / end
        if not (ratio.is_positive or (ratio.is_finite and ratio.is_extended_real is False)):
            raise PoleError(
                f"there is a pole at {variable.name} = 0, which is or may be between {start} and "
                f"{end}; integrate without limits for the antiderivative"
            )
    above, below = (
        substitution.substitute(antiderivative, [(variable.symbol, limit)], False, None)
        for limit in (upper, lower)
    )
    return arithmetic.subtract(*reading.reconciled([above, below]))
