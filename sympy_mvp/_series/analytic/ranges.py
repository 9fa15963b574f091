"""Shows that a hazard stays clear all along the range of an integral or a sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Dummy, Expr, S
from sympy.core.function import AppliedUndef

from .. import rewriting
from . import hazards, intervals, signs
from .hazards import Hazard, Kind


class Range(NamedTuple):
    symbol: Expr
    low: Expr
    high: Expr
    is_discrete: bool = False


def hazards_in(expr: Expr, ranges: Sequence[Range]) -> Iterator[tuple[Hazard, Sequence[Range]]]:
    """Those of every function inside, each with the ranges that it is under, outermost first."""
    if (definition := rewriting.defined(expr)) is not None:
        yield from hazards_in(definition, ranges)
    elif isinstance(expr, (sympy.Integral, sympy.Sum, sympy.Product)):
        is_discrete = not isinstance(expr, sympy.Integral)
        definite = [limit for limit in reversed(expr.limits) if len(limit) == 3]
        inner = [Range(symbol, low, high, is_discrete) for symbol, low, high in definite]
        yield from hazards_in(expr.function, [*ranges, *inner])
        for limit in expr.limits:
            for end in limit[1:]:
                yield from hazards_in(end, ranges)
    else:
        yield from ((hazard, ranges) for hazard in hazards.hazards(expr) or ())
        for arg in expr.args:
            yield from hazards_in(arg, ranges)


def stays_clear(hazard: Hazard, ranges: Sequence[Range], follows_cut: bool) -> bool:
    """Its value is taken at the centre. If it `follows_cut`, it may be negative throughout."""
    kind, value = hazard
    fractions = []  # of the way along each continuous range
    for symbol, low, high, is_discrete in reversed(ranges):
        if not value.has(symbol):
            continue
        if is_discrete:
            if _has_generic_term(value):
                return True
            value = value.subs(symbol, low + Dummy(integer=True, nonnegative=True))
        else:
            fractions.append(Dummy(real=True))
            value = value.subs(symbol, low + (high - low) * fractions[-1])
    if value == hazard.value:
        return True  # it is the same all along, and is checked as at any point
    if kind is Kind.POLES and _has_one_sign(value, fractions, (1,)):
        return True
    if kind in (Kind.POLES, Kind.JUMPS):
        value = sympy.sin(S.Pi * value)
    is_cut = kind is Kind.CUT and not follows_cut
    if _has_one_sign(value, fractions, (1,) if is_cut else (1, -1)):
        return True
    if signs.is_generic_complex(value) and kind not in (Kind.JUMP, Kind.JUMPS):
        ends = product((0, 1), repeat=len(fractions))
        at_ends = [value.subs(zip(fractions, end, strict=True)) for end in ends]
        return not any(map(signs.is_zero, at_ends)) and not (is_cut and value.has(sympy.I))
    test = intervals.misses_negative_axis if is_cut else intervals.misses_zero
    return intervals.holds_throughout(test, value, fractions or [Dummy()])


def _has_generic_term(value: Expr) -> bool:
    """Whether, at each index, it is as generic as a parameter is."""
    symbols = value.free_symbols | value.atoms(AppliedUndef, sympy.Indexed)
    return any(not symbol.is_integer and not symbol.is_Dummy for symbol in symbols)


def _has_one_sign(value: Expr, fractions: list[Expr], allowed: tuple[int, ...]) -> bool:
    """By SymPy's assumptions, at the ends and between them."""
    if not fractions and -1 in allowed and value.is_zero is False:
        return True
    found = set()
    for place in product((S.Zero, S.One, None), repeat=len(fractions)):
        inside = [1 / (1 + Dummy(positive=True)) if x is None else x for x in place]
        here = sympy.together(value.subs(zip(fractions, inside, strict=True)))
        if here.is_positive is None:  # p + (q - p)*s is positive once it is multiplied out
            here = sympy.expand_mul(here)
        found.add(1 if here.is_positive else -1 if here.is_negative else None)
    return len(found) == 1 and found.pop() in allowed
