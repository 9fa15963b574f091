"""Our way to do what an attribute of SymPy's `Expr` or `Poly` does, for an `AttributeError`."""

from __future__ import annotations

from sympy import Expr, Poly

_WAYS = {
    "expand simplify doit together": "p itself, which is always expanded",
    "factor": "p.factor_list(), or sympy_mvp.factor(p)",
    "cancel as_numer_denom": "MvpFraction(p), with its .numerator and .denominator",
    "series nseries taylor_term": "sympy_mvp.taylor(p, x, n), or p.truncate(n)",
    "n": "p.evalf()",
    "eval eval_at": "p(x=1) for a value, or p.subs(x=1) for some of the variables",
    "xreplace replace compose": "p.subs(x=q), with simultaneous=True for a swap",
    "shift": "p.subs(x=x + a), or p.collect(x, about=a)",
    "gens gen symbols atoms": "p.variables, or p.free_symbols",
    "has has_free": "x in p.free_symbols",
    "args as_terms as_ordered_terms all_terms": "p.terms()",
    "monoms all_monoms as_coefficients_dict": "p.as_dict(), or p.to_arrays()",
    "all_coeffs": "p.as_poly(x).all_coeffs(), or p.collect(x)",
    "nth": "p.coeff(x, n), or p.coeff_monomial(x**n)",
    "LC LT LM leadterm as_leading_term": "p.coeff(x, p.degree(x))",
    "TC EC as_coeff_Add as_independent": "p.constant(), or p.coeff(x, 0)",
    "length": "len(p)",
    "degree_list": "[p.degree(x) for x in p.variables]",
    "div": "divmod(p, q)",
    "quo": "p // q",
    "rem": "p % q",
    "exquo": "p / q",
    "add sub neg sqr": "the operators + - * and **",
    "lcm": "p * q / p.gcd(q)",
    "resultant": "sympy_mvp.resultant(p, q, x)",
    "discriminant": "sympy_mvp.discriminant(p, x)",
    "trunc set_modulus": "Mvp(p, domain=GF(n))",
    "set_domain to_field to_ring to_exact": "Mvp(p, domain=QQ), with any domain",
    "get_domain": "p.domain",
    "is_number is_constant is_ground is_Number": "not p.variables",
    "is_one": "p == 1",
    "is_monomial": "len(p) == 1",
    "is_polynomial": "all(p.low_degree(x) >= 0 for x in p.variables)",
    "round": "p.map_coeffs(round), or p.chop()",
}
_ADVICE = {name: way for names, way in _WAYS.items() for name in names.split()}


def no_attribute(name: str) -> AttributeError:
    message = f"'Mvp' object has no attribute {name!r}"
    if name in _ADVICE:
        message += f"; use {_ADVICE[name]}"
    elif not name.startswith("_") and hasattr(Expr, name):
        message += f"; use p.as_expr().{name}"
    elif not name.startswith("_") and hasattr(Poly, name):
        message += f"; use p.as_poly().{name}"
    return AttributeError(message)
