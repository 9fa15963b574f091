"""`sympy.together`, which is where `factor` starts, made quick on long expanded sums."""

from __future__ import annotations

import sympy
from sympy import Add, Expr, Mul
from sympy.core.mul import _keep_coeff

from .._algorithms import gcd
from .._formats.expr.from_expr import store_of
from .._formats.expr.products import is_inert
from .._formats.expr.to_expr import to_expr
from .fallback import Declined, unwrapped
from .workspace import Workspace


def together(expr: Expr, fraction: bool) -> Expr:
    """Declines if there are floats, which only SymPy's `factor` rounds as it does."""
    if expr.is_Mul:
        return Mul(*[together(factor, fraction) for factor in expr.args])
    if expr.is_Pow and expr.exp.is_Integer:
        return together(expr.base, fraction) ** expr.exp
    expr = unwrapped(expr)
    factors = _distinct_factors(expr)
    if any(factor.has(sympy.Float) for factor in factors):
        raise Declined
    if fraction and expr.is_Add and all(map(_is_simple, factors)):
        space = Workspace()
        store = space.fraction(expr).numerator
        if len(store) == len(expr.args) and all(x == y for x, y in space.pieces.items()):
            unit, rest = gcd.unit_and_normal(store)
            if unit.coefficients()[0] < 0:
                unit, rest = -unit, -rest
            content, monomial = to_expr(unit).as_coeff_Mul()
            return _keep_coeff(content, monomial * to_expr(rest))
    return sympy.together(expr, fraction=fraction)


def is_plain_product(expr: Expr) -> bool:
    """Whether it is made of expanded polynomials in inert generators, with rational coefficients.

    Their factors are the same whatever `together` takes out first.
    """
    bases = [x.base if x.is_Pow and x.exp.is_Integer else x for x in Mul.make_args(expr)]
    return all(map(_is_plain_polynomial, bases))


def _is_plain_polynomial(expr: Expr) -> bool:
    if (store := store_of(expr)) is not None:
        is_plain = all(not v.is_opaque and low >= 0 for v, (low, _) in store.ranges().items())
        return is_plain and store.domain in (sympy.ZZ, sympy.QQ)
    for factor in _distinct_factors(expr):
        is_power = factor.is_Pow and factor.exp.is_Integer and factor.exp.p > 0
        base = factor.base if is_power else factor
        if not (base.is_Rational or (is_inert(base) and _is_simple(base))):
            return False
    return True


def _distinct_factors(expr: Expr) -> list[Expr]:
    terms = Add.make_args(expr)
    return list({id(x): x for term in terms for x in Mul.make_args(term)}.values())


def _is_simple(factor: Expr) -> bool:
    """Whether `together` finds no sum in it. It does not look into functions or exponents."""
    base = factor.base if factor.is_Pow else factor
    if store_of(base) is not None or hasattr(base, "_eval_factor"):
        return False
    return base.is_Atom or base.is_Function or not base.has(Add)
