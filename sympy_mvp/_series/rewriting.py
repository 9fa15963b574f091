"""Other forms of an expression, in which a singularity that cancels can be seen to do so."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping

import sympy
from sympy import Expr, S, cos, cosh, gamma, sin, sinh
from sympy.integrals.transforms import IntegralTransform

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
    sympy.Rem: lambda u, v: u - v * sympy.sign(u / v) * sympy.floor(sympy.Abs(u / v)),
    sympy.UnevaluatedExpr: lambda u: u,
}
_HAVE_CLOSED_FORMS = (sympy.jn, sympy.yn, sympy.binomial, sympy.beta)


def defined(node: Expr) -> Expr | None:
    """The same function in simpler ones, if it is expanded through them."""
    if node.func in DEFINITIONS:
        return DEFINITIONS[node.func](*node.args)
    if isinstance(node, sympy.binomial) and (k := node.args[1]).is_Integer:
        return sympy.Mul(*[node.args[0] - i for i in range(k)]) / sympy.factorial(k)
    return None


def _hurwitz(s: Expr, a: Expr = S.One) -> Expr | None:
    has_form = s.is_Integer and s > 1
    return (-1) ** s * sympy.polygamma(s - 1, a) / gamma(s) if has_form else None


def _harmonic(n: Expr, s: Expr = S.One) -> Expr | None:
    if s == 1:
        return sympy.polygamma(0, n + 1) + S.EulerGamma
    tail = _hurwitz(s, n + 1)
    return None if tail is None else sympy.zeta(s) - tail


def _elliptic_pi(n: Expr, *others: Expr) -> Expr:
    amplitude, m = others if len(others) == 2 else (S.Pi / 2, *others)
    t = sympy.Dummy("t")
    integrand = 1 / ((1 - n * sin(t) ** 2) * sympy.sqrt(1 - m * sin(t) ** 2))
    return sympy.Integral(integrand, (t, 0, amplitude))


def _gauss(a: Expr, b: Expr, c: Expr, z: Expr) -> Expr:
    return sympy.hyper([a, b], [c], (1 - z) / 2)


_OTHER_FORMS: dict[type, Callable[..., Expr | None]] = {
    sympy.factorial: lambda n: gamma(n + 1),
    sympy.binomial: lambda n, k: gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1)),
    sympy.RisingFactorial: lambda u, k: gamma(u + k) / gamma(u),
    sympy.FallingFactorial: lambda u, k: gamma(u + 1) / gamma(u - k + 1),
    sympy.beta: lambda u, v: gamma(u) * gamma(v) / gamma(u + v),
    sympy.catalan: lambda n: gamma(2 * n + 1) / (gamma(n + 1) * gamma(n + 2)),
    sympy.harmonic: _harmonic,
    sympy.zeta: _hurwitz,
    sympy.elliptic_pi: _elliptic_pi,
    sympy.legendre: lambda n, z: _gauss(-n, n + 1, S.One, z),
    sympy.chebyshevt: lambda n, z: _gauss(-n, n, S.Half, z),
    sympy.chebyshevu: lambda n, z: (n + 1) * _gauss(-n, n + 2, 3 * S.Half, z),
}


def other_form(node: Expr) -> Expr | None:
    """For where SymPy's derivatives of a function are infinite, or 0 times infinity."""
    return _OTHER_FORMS[node.func](*node.args) if node.func in _OTHER_FORMS else None


def as_one_fraction(expr: Expr, point: Mapping[Expr, Expr]) -> Expr:
    """With the poles of its functions at the point written out, and over one denominator."""

    def rewrite(node: Expr) -> Expr:
        if (definition := defined(node)) is not None:
            return definition
        if node.is_Pow and node.exp.has(*point):
            return sympy.exp(node.exp * sympy.log(node.base), evaluate=False)
        if isinstance(node, _HAVE_CLOSED_FORMS):
            return sympy.expand_func(node, deep=False)
        if isinstance(node, (sympy.gamma, sympy.polygamma)):
            return past_pole(node, node.args[-1].subs(point))
        return node

    return sympy.together(sympy.bottom_up(expr, rewrite), deep=True)


def past_pole(node: Expr, start: Expr) -> Expr:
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


def along_real_lines(node: Expr, variables: Container[Expr]) -> Expr | None:
    """The derivative of a real part is the real part of the derivative, and so on."""
    parts = (sympy.re, sympy.im, sympy.conjugate)
    if not (isinstance(node, sympy.Derivative) and isinstance(node.expr, parts)):
        return None
    if not all(symbol in variables for symbol, _ in node.variable_count):
        return None
    return node.expr.func(node.expr.args[0].diff(*node.variable_count))


def carried_out(node: Expr) -> Expr | None:
    """A derivative, a finite sum or the like in closed form, if SymPy finds one."""
    kinds = (sympy.Derivative, sympy.Subs, sympy.Limit, sympy.RootSum, sympy.Determinant)
    if isinstance(node, (sympy.Sum, sympy.Product)):
        is_pending = all((high - low).is_Integer for _, low, high in node.limits)
    else:
        is_pending = isinstance(node, (*kinds, sympy.Trace, IntegralTransform))
    done = node.doit() if is_pending else node
    done = done[0] if isinstance(done, tuple) else done  # a transform, with its conditions
    return None if done == node else done
