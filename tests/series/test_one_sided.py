"""Expansions with roots and logarithms, against the functions' values."""

import pytest
import sympy as sp
from sympy import Rational, log

from sympy_mvp._formats.expr.to_expr import to_expr
from sympy_mvp._series.one_sided import LOG, STEP, OneSided


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    "text",
    [
        *("asin(1 + x)", "acos(-1 + x)", "acosh(1 + x)", "atanh(1 + x)", "atanh(x - 1)"),
        *("asin(1/x)", "acos(1/x)", "atan(1/x)", "asinh(1/x)", "acosh(1/x)", "atanh(1/x)"),
        *("Ci(x)", "Chi(x)", "Ei(x)", "expint(1, x)", "loggamma(x)", "lowergamma(1/3, x)"),
        *("besselj(1/3, x)", "besseli(-1/2, x)", "bessely(2, x)", "besselk(1, x)"),
        *("besselk(1/3, x)", "sin(x)**x", "log(-1 + I*x)", "(I*x - 1)**(1/3)", "floor(sin(x))"),
        *("sqrt(sin(x) + I*x**2)", "Abs(x + I*x**2)", "log(x)*sqrt(1 - cos(x))"),
    ],
)
def test_against_a_value(text, side):
    expr, step = sp.sympify(text).subs("x", side * STEP), Rational(1, 10**6)
    terms, _ = OneSided(expr).terms(2)
    found = sum(to_expr(c).subs(LOG, log(step)) * step ** Rational(e) for e, c in terms.items())
    assert abs((found - expr.subs(STEP, step)).evalf(20, chop=True)) < 1e-13
