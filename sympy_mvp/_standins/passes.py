"""Expands by SymPy's own `_eval_expand_<hint>` methods, for what the engine cannot multiply.

`Expr.expand` walks the whole expression for each hint, and again until nothing changes. Here the
same methods are called in the same order, but on each subexpression only once.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from sympy import Basic, Expr, Mul, Pow

from .._formats.expr.products import is_inert

Hints = dict[str, Any]
DEFAULT_HINTS: Hints = dict.fromkeys(
    ("power_base", "power_exp", "mul", "log", "multinomial", "basic"), True
)
_REPEATED = ("multinomial", "mul", "log")
_MOST_ROUNDS = 8


class Passes:
    def __init__(self, hints: Hints = DEFAULT_HINTS) -> None:
        self._hints = hints
        wanted = [name for name, is_wanted in hints.items() if is_wanted]
        # By name, except that multinomial comes before mul.
        self._first = sorted(wanted, key=lambda name: "mu" if name == "multinomial" else name)
        self._repeated = [name for name in _REPEATED if name in wanted]
        self._keeps_symbols = "complex" not in wanted
        #: By hint and id, each subexpression, held so that the id stays its own, and its result.
        self._done: dict[str, dict[int, tuple[Basic, Basic]]] = {name: {} for name in wanted}

    def expand(self, expr: Expr) -> Expr:
        """SymPy can leave products of powers for a second call. Without hints, that is made too."""
        expanded = self._round(expr, self._first)
        if self._hints is DEFAULT_HINTS and expanded.is_commutative:
            algebraic = [name for name in self._first if name != "basic"]
            for _ in range(_MOST_ROUNDS):
                if expanded is expr:
                    break
                expr, expanded = expanded, self._round(expanded, algebraic)
        return expanded

    def _round(self, expr: Expr, names: list[str]) -> Expr:
        for name in names:
            expr = self._applied(expr, name)
        while True:
            before = expr
            for name in self._repeated:
                expr = self._applied(expr, name)
            if expr is before or expr == before:
                return expr

    def _applied(self, expr: Basic, name: str) -> Basic:
        """From the leaves up. What does not change comes back as the same object."""
        done = self._done[name]
        if id(expr) in done:
            return done[id(expr)][1]
        result = expr
        if getattr(expr, "args", ()) and not expr.is_Atom:
            arguments, has_changed = [], False
            for argument in expr.args:
                is_leaf = self._keeps_symbols and getattr(argument, "is_Number", False)
                new = argument if is_leaf else self._applied(argument, name)
                has_changed |= new is not argument
                arguments.append(new)
            if has_changed:
                result = expr.func(*arguments)
        method = getattr(result, f"_eval_expand_{name}", None)
        if method and not (self._keeps_symbols and result is expr and _is_monomial(result)):
            expanded = method(**self._hints)
            if expanded != result:
                result = expanded
        done[id(expr)] = expr, result
        return result


def _is_monomial(expr: Basic) -> bool:
    """Whether it is a number times integer powers of unlike things, as `Mul` would write it."""
    if type(expr) is not Mul and type(expr) is not Pow:
        return False
    factors = Mul.make_args(expr)
    if factors[0].is_Rational and factors[0].p and factors[0] != 1:
        factors = factors[1:]
    bases = set()
    for factor in factors:
        is_power = factor.is_Pow and factor.exp.is_Integer and factor.exp.p not in (0, 1)
        base = factor.base if is_power else factor
        if not is_inert(base):
            return False
        bases.add(base)
    is_sorted = all(a.compare(b) < 0 for a, b in pairwise(factors))
    return len(bases) == len(factors) and is_sorted and bool(expr.is_commutative)
