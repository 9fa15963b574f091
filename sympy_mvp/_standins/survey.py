"""A quick look at how much there is to expand, before any work is spent."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sympy import Basic, Expr, Mul, Pow, Tuple

from .._formats.expr.from_expr import Carrier

#: From so many terms on, the engine is quicker whatever the pieces are.
PLENTY = 20
_FEW_TERMS = 200


@dataclass
class Survey:
    #: About how many terms multiplying out would form, counted up to `PLENTY`.
    terms: int = 0
    #: Whether it has only symbols, numbers, sums, products and integer powers, and divides by no
    #: sum. Certain only if there are not plenty of terms.
    is_polynomial: bool = True

    @property
    def suits_engine(self) -> bool:
        return self.terms >= PLENTY or (self.terms > 0 and self.is_polynomial)


def survey(expr: Basic) -> Survey:
    found = Survey()
    seen, stack = set(), [expr]
    while stack and found.terms < PLENTY:
        node = stack.pop()
        if not isinstance(node, Basic) or node.is_Atom or id(node) in seen:
            continue
        seen.add(id(node))
        if isinstance(node, Carrier):
            return Survey(PLENTY)
        stack += node.args
        if type(node) is Mul or type(node) is Pow:
            found.terms += _terms(node)
            found.is_polynomial &= node.is_Mul or _is_polynomial_power(node)
        elif not node.is_Add:
            found.is_polynomial = False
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
    is_surd = base.is_Rational and exponent.is_Rational
    return is_surd or (exponent.is_Integer and not (base.is_Add and exponent.p < 0))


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
