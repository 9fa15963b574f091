"""A quick look at how much there is to expand, before any work is spent."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sympy import Add, Basic, Expr, Mul, Pow, Tuple

from .._formats.expr.from_expr import Carrier
from .._formats.expr.products import is_inert

Hints = dict[str, Any]
DEFAULT_HINTS: Hints = dict.fromkeys(
    ("power_base", "power_exp", "mul", "log", "multinomial", "basic"), True
)
#: The look ends once this many terms are in sight.
PLENTY = 40
_FEW_TERMS = 200


@dataclass
class Survey:
    #: About how many terms multiplying out would form, counted up to `PLENTY`.
    terms: int = 0
    #: Whether it is made of symbols, numbers, sums, products and integer powers, and divides by
    #: no sum. Certain only if the look did not end early.
    is_polynomial: bool = True
    #: Whether `sympy.expand` would return it as it is.
    is_expanded: bool = True


def survey(expr: Basic, hints: Hints = DEFAULT_HINTS) -> Survey:
    found = Survey()
    methods = [f"_eval_expand_{name}" for name, is_wanted in hints.items() if is_wanted]
    is_complex = bool(hints.get("complex"))
    seen, stack, unsure = set(), [expr], []
    while stack and found.terms < PLENTY:
        node = stack.pop()
        if id(node) in seen or (node.is_Symbol and not is_complex) or node.is_Rational:
            continue
        seen.add(id(node))
        if isinstance(node, Carrier):
            found.terms = PLENTY
            break
        stack += node.args
        kind = type(node)
        if kind is Mul or kind is Pow:
            if terms := _terms(node):
                found.terms += terms
            elif is_complex or not _is_monomial(node):
                unsure.append(node)
            found.is_polynomial &= kind is Mul or _is_polynomial_power(node)
        elif kind is not Add or is_complex:
            unsure.append(node)
            found.is_polynomial &= bool(node.is_Atom)
    found.is_expanded = not found.terms and not any(_changes(x, methods, hints) for x in unsure)
    return found


def is_small(*exprs: Basic) -> bool:
    """Whether SymPy's polynomials take milliseconds on these. With floats it is then SymPy's turn.

    It rounds at every step and we once, so only its own result can be `==` to its own.
    """
    return math.prod(sum(_fraction_terms(expr, 0)) for expr in exprs) < _FEW_TERMS


def _fraction_terms(expr: Basic, depth: int) -> tuple[int, int]:
    """The terms above and below one bar if no two combine, counted up to `_FEW_TERMS`."""
    if depth > 30 or isinstance(expr, Carrier):
        return _FEW_TERMS, 1
    if expr.is_Pow and expr.exp.is_Integer:
        n = min(abs(expr.exp.p), _FEW_TERMS)
        above, below = (math.comb(k + n - 1, n) for k in _fraction_terms(expr.base, depth + 1))
        if expr.exp.p < 0:
            above, below = below, above
        return min(above, _FEW_TERMS), min(below, _FEW_TERMS)
    if not (expr.is_Add or expr.is_Mul or isinstance(expr, Tuple)):
        return 1, 1
    above, below = (1, 1) if expr.is_Mul else (0, 1)
    for part in expr.args:
        top, bottom = _fraction_terms(part, depth + 1)
        above = above * top if expr.is_Mul else above * bottom + top * below
        below *= bottom
        if max(above, below) >= _FEW_TERMS:
            return _FEW_TERMS, _FEW_TERMS
    return above, below


def _is_polynomial_power(power: Expr) -> bool:
    base, exponent = power.args
    return base.is_Rational or (exponent.is_Integer and not (base.is_Add and exponent.p < 0))


def _terms(product: Expr) -> int:
    """What a product or power of sums gives if they have no sums inside; 0 for any other."""
    above, below = 1, 1
    for factor in Mul.make_args(product):
        if factor.is_Add:
            above *= len(factor.args)
        elif factor.is_Pow and factor.base.is_Add and factor.exp.is_Rational:
            n = min(abs(factor.exp.p) // factor.exp.q, PLENTY)
            count = math.comb(len(factor.base.args) + n - 1, n)
            if factor.exp.p > 0:
                above *= count
            elif n > 1 or _has_other_denominator(product, factor):
                below *= count
    return 0 if above == below == 1 else above + below


def _has_other_denominator(product: Expr, factor: Expr) -> bool:
    return any(
        (x.is_Rational and x.q > 1) or (x.is_Pow and x.exp.is_Rational and x.exp.p < 0)
        for x in Mul.make_args(product)
        if x is not factor
    )


def _is_monomial(product: Expr) -> bool:
    """Whether it is a number times integer powers of unlike things, as `Mul` would write it."""
    factors = Mul.make_args(product)
    if factors[0].is_Number:
        if not factors[0].is_Rational or factors[0].p == 0 or factors[0] == 1:
            return False
        factors = factors[1:]
    bases = set()
    for factor in factors:
        base = factor
        if factor.is_Pow:
            base, exponent = factor.args
            if not exponent.is_Integer or exponent.p in (0, 1):
                return False
        if not is_inert(base):
            return False
        bases.add(base)
    is_sorted = all(a.compare(b) < 0 for a, b in pairwise(factors))
    return len(bases) == len(factors) and is_sorted and bool(product.is_commutative)


def _changes(node: Basic, methods: list[str], hints: Hints) -> bool:
    return any(
        getattr(node, method)(**hints) != node for method in methods if hasattr(node, method)
    )
