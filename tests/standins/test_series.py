import inspect

import pytest
import sympy as sp
from sympy import I, O, Rational, cos, exp, log, oo, pi, sin, sqrt
from sympy.abc import a, b, x

from sympy_mvp import Mvp, NotPolynomialError, series, taylor

from . import replay

p = sp.Symbol("p", positive=True)


def test_the_signature_is_sympys():
    ours, theirs = (inspect.signature(f).parameters.values() for f in (series, sp.series))
    assert [(q.name, q.default) for q in ours] == [(q.name, q.default) for q in theirs]


def test_fractional_powers():
    expected = sqrt(x) - x ** Rational(5, 2) / 12 + x ** Rational(9, 2) / 1440 + O(x**5)
    assert series(sqrt(sin(x)), x, 0, 5) == expected


def test_at_infinity():
    expected = x / 2 + Rational(1, 4) - 3 / (8 * x) - 7 / (16 * x**2) + O(x**-3, (x, oo))
    assert series(x * (2 + x - x**2) / (1 + 3 * x - 2 * x**2), x, oo, 3) == expected


def test_logarithms():
    expected = 1 + x * log(x) + x**2 * log(x) ** 2 / 2 + O(x**3 * log(x) ** 3)
    assert series(x**x, x, 0, 3) == expected


@pytest.mark.parametrize(
    "arguments",
    [
        (sp.tan(x) / x**3,),
        (exp(a * x) * cos(b * x), x, 0, 4),
        (sin(x) * exp(x), x, 1, 3),
        (sin(x), x, a, 3),
        (sqrt(1 + a * sin(x)) + cos(a * sin(x)), x, 0, 5),
        (1 / cos(x), x, pi / 2, 3, "-"),
        (log(sin(x)), x, 0, 5),
        (log(sin(x)), x, 0, 3, "-"),
        (log(x) * sin(x), x, 0, 4),
        (log(-1 - I * x), x, 0, 3),
        (x**x * cos(x), x, 0, 3),
        (x ** sqrt(x), x, 0, 2),
        (log(sin(x)) / x, x, 0, 3),
        (sp.Abs(sin(x)), x, 0, 4, "-"),
        (sp.acos(x), x, 1, 2, "-"),
        (sp.atan(x), x, -oo, 4),
        ((1 + 1 / x) ** x, x, oo, 3),
        (sqrt(p**2 + p), p, oo, 3),
        (sp.besselk(0, x), x, 0, 3),
        (sp.gamma(x), x, 0, 2),
        (exp(x), x, -a, 3, "-"),
        (exp(1 / x), x, -oo, 3),
        (sin(x), x, a + 1, 2),
    ],
    ids=str,
)
def test_our_engine_gives_sympys_result(arguments, monkeypatch):
    expected = sp.series(*arguments)
    monkeypatch.setattr(sp, "series", None)
    assert series(*arguments) == expected


@pytest.mark.parametrize(
    "arguments",
    [
        ((1 + x) ** 2, x),
        ((1 + x) ** a, x, 0, 3),
        (exp(-1 / x), x),
        (sp.Function("f")(x), x, 0, 2),
        (exp(0.5 * x), x, 0, 3),
        (sin(x) + O(x**2), x, 0, 2),
        (cos(a), x),
        (sp.atanh(x), x, 2, 2),
        (sp.sech(x), x, 1, 2),
        (exp(sp.erf(x)), x, 1, 2),
        (sp.Abs(sqrt(x)) + 1, x, 0, 1, "-"),
    ],
    ids=str,
)
def test_the_rest_is_sympys(arguments):
    assert series(*arguments) == sp.series(*arguments)


def test_terms_one_at_a_time():
    assert next(series(sin(x), x, n=None)) == x


def test_our_own_values():
    assert series(Mvp("(1 + x)^9"), Mvp("x"), 0, 2) == 1 + 9 * x + O(x**2)


def test_errors_are_sympys():
    with pytest.raises(ValueError, match="multivariate"):
        series(sin(a * x))


def test_where_sympy_is_wrong():
    """It drops the value of Lambert's function at the centre, and every term of the power."""
    found = series(sp.LambertW(1 + x**2), x, 0, 1)
    assert found == sp.LambertW(1) + O(x)
    assert series(x ** (x + 1), x, 0, 3) == x + x**2 * log(x) + O(x**3 * log(x) ** 2)


@pytest.mark.parametrize(("expr", "has_one"), [(log(x), True), (x**x, True), (exp(1 / x), False)])
def test_taylor_points_here_when_that_helps(expr, has_one):
    with pytest.raises(NotPolynomialError) as refusal:
        taylor(expr, x, 2)
    assert ("series()" in str(refusal.value)) == has_one


def test_the_calls_in_sympys_own_tests():
    files = ["series/tests/test_series.py", "series/tests/test_nseries.py"]
    recorded = replay.calls("series", files, method_of=sp.Expr, every=5)
    # The method has two more options than the function, and may give a generator.
    usable = [
        call
        for call in recorded
        if not {"logx", "cdir"} & call.kwargs.keys() and not inspect.isgenerator(call.outcome)
    ]
    assert replay.disagreements(series, usable) == []
