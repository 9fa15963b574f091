"""Other forms of an expression, in which a singularity that cancels can be seen to do so."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import sympy
from sympy import Expr, S, cos, cosh, sin, sinh

#: Functions that are expanded through others.
DEFINITIONS: dict[type, Callable[..., Expr]] = {
    sympy.cot: lambda u: cos(u) / sin(u),
    sympy.sec: lambda u: 1 / cos(u),
    sympy.csc: lambda u: 1 / sin(u),
    sympy.coth: lambda u: cosh(u) / sinh(u),
    sympy.sech: lambda u: 1 / cosh(u),
    sympy.csch: lambda u: 1 / sinh(u),
    sympy.sinc: lambda u: sin(u) / u,
    sympy.acot: lambda u: sympy.atan(1 / u),
    sympy.asec: lambda u: sympy.acos(1 / u),
    sympy.acsc: lambda u: sympy.asin(1 / u),
    sympy.acoth: lambda u: sympy.atanh(1 / u),
    sympy.asech: lambda u: sympy.acosh(1 / u),
    sympy.acsch: lambda u: sympy.asinh(1 / u),
    sympy.frac: lambda u: u - sympy.floor(u),
    sympy.Mod: lambda u, v: u - v * sympy.floor(u / v),
    sympy.SingularityFunction: lambda u, a, n: (
        (u - a) ** n * sympy.Heaviside(u - a) if n.is_nonnegative else sympy.DiracDelta(u - a)
    ),
    sympy.UnevaluatedExpr: lambda u: u,
}
_HAVE_CLOSED_FORMS = (sympy.jn, sympy.yn, sympy.binomial, sympy.beta)


def as_one_fraction(expr: Expr, point: Mapping[Expr, Expr]) -> Expr:
    """With the poles of its functions at the point written out, and over one denominator."""

    def rewrite(node: Expr) -> Expr:
        if node.func in DEFINITIONS:
            return DEFINITIONS[node.func](*node.args)
        if node.is_Pow and node.exp.has(*point):
            return sympy.exp(node.exp * sympy.log(node.base), evaluate=False)
        if isinstance(node, _HAVE_CLOSED_FORMS):
            return sympy.expand_func(node, deep=False)
        if isinstance(node, (sympy.gamma, sympy.polygamma)):
            return _past_pole(node, node.args[-1].subs(point))
        return node

    return sympy.together(sympy.bottom_up(expr, rewrite), deep=True)


def _past_pole(node: Expr, start: Expr) -> Expr:
    """Moves the argument of gamma or polygamma to 1, by their recurrences."""
    *order, u = node.args
    if not (
        start.is_Integer and -1000 < start <= 0 and all(n.is_Integer and n >= 0 for n in order)
    ):
        return node
    steps = [u + k for k in range(1 - start)]
    moved = node.func(*order, u + len(steps))
    if not order:
        return moved / sympy.Mul(*steps)
    (n,) = order
    return moved - (-1) ** n * sympy.factorial(n) * sum(step ** (-n - 1) for step in steps)


def even_in_root(expr: Expr, base: Expr, root: Expr) -> Expr | None:
    """With `root` for the square root of `base`, if its sign is immaterial, as in cos(sqrt(x))."""
    powers = {x for x in expr.atoms(sympy.Pow) if x.base == base and (x.exp + S.Half).is_Integer}
    result = expr.xreplace({x: root ** (2 * x.exp) for x in powers})
    return result if powers and result.xreplace({root: -root}) == result else None
