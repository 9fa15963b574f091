"""A series is given only where it holds, on both sides of its centre."""

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, I, Integral, Ne, Piecewise, Rational, Sum, cos, exp, log, oo, pi, sin, sqrt
from sympy.abc import a, t, x, y

from sympy_mvp import NotPolynomialError, taylor

f = sp.Function("f")
k, n = sp.symbols("k n", integer=True)
r, p = sp.Symbol("r", real=True), sp.Symbol("p", positive=True)
HALF, THIRD = Rational(1, 2), Rational(1, 3)


@pytest.mark.parametrize(
    "expr",
    [
        Integral(sp.Max(t, 0), (t, 0, x)),
        Integral(Abs(t), (t, 0, x)),
        Integral(sp.Heaviside(t), (t, 0, x)),
        Integral(Piecewise((t, t > 0), (0, True)), (t, 0, x)),
        Integral(sp.floor(t), (t, 1 + x, 3)),
        Integral(1 / (t + x), (t, 0, 1)),
        Integral(1 / (t + x), (t, -1, 1)),
        Integral(1 / (t**2 - 1 + x), (t, 0, oo)),
        Integral(1 / (t + x - 1), (t, 0, p)),
        Integral(sqrt(t + x), (t, 0, 1)),
        Integral(sin(x / t), (t, 0, 1)),
        Integral(exp(x * t) / t, (t, 0, 1)),
        Integral(log(t - 2 + I * x), (t, 0, 1)),
        Integral(1 / (x + t * y), (t, 0, 1), (y, 0, 1)),
        Sum(log(k + x), (k, 0, n)),
        Sum(sp.factorial(k) * x**k, (k, 0, oo)),
        sqrt(I * x - sp.Si(1)),
        log(sp.besselj(0, 3) + I * x),
        sp.expint(1, -30 + I * x),
        sp.besselk(a, -1 + I * x),
        sp.polylog(2, 2 + I * x),
        sp.asin(1 + Rational(1, 10**60) + I * x),
        log(-1 + I * sin(x) ** 9),
        log(-1 - I * x**2),
        log(-1 + a * x),
        log(r + I * x),
        log(r**2 + 3 * r + 1 + I * x),
        log(-1 + I * (sin(r + x) - sin(r))),
        log(-1 + I * sin(pi * n + x)),
        log(-1 + I * sin(sp.floor(r) + x)),
        sp.binomial(x, sp.Symbol("m", integer=True, positive=True)),
        x * sp.gamma(x - sp.Symbol("m", integer=True, positive=True)),
        log(sin(a) ** 2 + cos(a) ** 2 - 2 + I * x),
        log(x**2) - 2 * log(x),
        sp.arg(-1 + I * x),
        sp.atan2(x, r),
        Abs(x) ** 7,
        Abs(sp.Max(r, 0) + x),
        Piecewise((1, x < sp.Max(r, 0)), (0, True)),
        sp.sign(x**2),
        sp.floor(-(x**2)),
        sp.floor(x + n / 2),
        Piecewise((sin(x) / x, Ne(x, 0)), (2, True)),
        Piecewise((x, x > 0), (sin(x), True)),
        Piecewise((x, x < r), (0, True)),
        sp.hyper([1, 2], [], x),
        sp.Derivative(sp.floor(x), x),
    ],
    ids=str,
)
def test_cuts_corners_and_jumps_are_refused(expr):
    with pytest.raises(NotPolynomialError, match="no Taylor or Laurent expansion"):
        taylor(expr, x, 2)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (Abs(x**2), x**2),
        (Abs(1 - cos(x)), x**2 / 2),
        (Abs(x + y) ** 2, (x + y) ** 2),
        (Abs(x**2 + y**2), x**2 + y**2),
        (Abs(1 + I * x), 1 + x**2 / 2),
        (Abs(x - sp.Si(1)), sp.Si(1) - x),
        (sqrt(x**4), x**2),
        (sqrt(sin(x)) / sqrt(x), 1 - x**2 / 12),
        (log(sin(x)) - log(x), -(x**2) / 6),
        (log(y * sin(x)) - log(x * y), -(x**2) / 6),
        (sp.Ci(x) - log(x), sp.EulerGamma - x**2 / 4),
        (Piecewise((sin(x) / x, Ne(x, 0)), (1, True)), 1 - x**2 / 6),
        (Piecewise((exp(x), Abs(x) < 1), (0, True)), 1 + x + x**2 / 2),
        (sp.Max(x, y, 1 + x * y), 1 + x * y),
        (sp.re(exp(I * x)), 1 - x**2 / 2),
        (sp.arg(1 + I * x), x),
        (sp.conjugate(exp(I * x)), 1 - I * x - x**2 / 2),
        (sp.acot(x**2), pi / 2 - x**2),
        (log(-1 + r * x), I * pi - r * x - r**2 * x**2 / 2),
        (log(a + I * x), log(a) + I * x / a + x**2 / (2 * a**2)),
        (log(-1 + I * x**2), I * pi - I * x**2),
        (sqrt(exp(I * x) + exp(-I * x) - 3), I + I * x**2 / 2),
        (Sum(x**k, (k, 0, oo)), 1 + x + x**2),
        (Sum(x**k / (k**2 + 1), (k, 0, oo)), 1 + x / 2 + x**2 / 5),
        (sp.Product(1 / (1 - x**k), (k, 1, oo)), 1 + x + 2 * x**2),
        (Integral(sin(t) / t, (t, 0, x)), x),
        (Integral(exp(x - t) * t, (t, 0, x)), x**2 / 2),
        (Integral(Abs(t - x - HALF), (t, 0, 1)), Rational(1, 4) + x**2),
        (Integral(exp(-t) * cos(x * t), (t, 0, oo)), 1 - x**2),
        (Integral(t**x, (t, 0, 1)), 1 - x + x**2),
        (Integral(1 / (t + x), (t, 1, 2)), log(2) - x / 2 + 3 * x**2 / 8),
        (sp.binomial(1 + x, 2), x / 2 + x**2 / 2),
    ],
    ids=str,
)
def test_what_only_looks_singular(expr, expected):
    assert sp.expand(taylor(expr, [x, y], 2).as_expr().doit() - expected) == 0


def test_a_parameter_under_a_sum_is_generic():
    series = taylor(Sum(log(1 + x * f(k)), (k, 0, n)), x, 1)
    assert series.as_expr() == x * Sum(f(k), (k, 0, n))


def test_the_error_says_how_to_settle_a_sign():
    with pytest.raises(NotPolynomialError, match="declare a real"):
        taylor(sqrt(a * x - 1), x, 2)


def test_a_centre_whose_zeros_are_hard_to_see():
    expr, centre = sp.acoth(((-x - 2) ** (y / 2)) ** (x + 2 * y)), {x: 1 + I, y: sqrt(2)}
    slope = taylor(expr, [x, y], 1, at=centre).polynomial.coeff(x=1, y=0).as_expr()
    assert complex(sp.N(slope)) == pytest.approx(complex(expr.diff(x).evalf(subs=centre)))


FUNCTIONS = [
    *(log, sqrt, sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh, sp.acot, sp.asech),
    *(Abs, sp.sign, sp.arg, sp.re, sp.floor, sp.erf, sp.Ei, sp.Ci, sp.Chi, sp.Si, sp.li),
    *(sp.gamma, sp.loggamma, sp.LambertW, sp.elliptic_k, sp.airyai, sp.fresnelc),
    lambda z: z**THIRD,
    lambda z: sp.LambertW(z, -1),
    lambda z: sp.expint(2, z),
    lambda z: sp.uppergamma(THIRD, z),
    lambda z: sp.besselj(THIRD, z),
    lambda z: sp.bessely(1, z),
    lambda z: sp.besselk(THIRD, z),
    lambda z: sp.hyper([THIRD, 1], [HALF], z),
    lambda z: sp.polylog(3, z),
]
CENTRES = [0, 1, -1, HALF, -THIRD, 3, Rational(-5, 2), I, 2 * I, -3 * I, 1 + I, -sp.Si(1)]
PATHS = [x, -x, I * x, (1 - I) * x, x**2, -I * x**2, x + I * sin(x) ** 5]


def assert_holds_on_both_sides(expr, value_at, order=2):
    """An error as small as the next term shows that the terms are right and nothing jumps."""
    try:
        terms = taylor(expr, x, order).as_expr()
    except NotPolynomialError:
        return False
    for step in (Rational(1, 10**4), Rational(-1, 10**4)):
        error = complex(terms.evalf(25, subs={x: step}) - value_at(step))
        assert abs(error) < 1e4 * abs(step) ** (order + 1), (expr, step)
    return True


@settings(max_examples=100)
@given(st.sampled_from(FUNCTIONS), st.sampled_from(CENTRES), st.sampled_from(PATHS))
def test_against_the_values_on_both_sides(function, centre, path):
    expr = function(centre + path)
    is_expanded = assert_holds_on_both_sides(expr, lambda step: expr.subs(x, step).evalf(25))
    assert is_expanded or centre != 1 + I or function is sp.floor


@settings(max_examples=16)
@given(
    st.sampled_from([exp, sqrt, log, Abs, lambda z: 1 / z, sp.atan]),
    st.sampled_from([0, 1, -2, I]),
    st.sampled_from([t, t + x, t + I * x, t * x]),
    st.sampled_from([(0, 1), (0, x), (x, 1), (0, 1 + x)]),
)
def test_integrals_against_quadrature(function, centre, path, limits):
    integrand = function(centre + path)

    def value_at(step):
        ends = [sp.N(sp.S(end).subs(x, step), 20) for end in limits]
        return mpmath.quad(sp.lambdify(t, integrand.subs(x, step), "mpmath"), ends)

    is_expanded = assert_holds_on_both_sides(Integral(integrand, (t, *limits)), value_at, order=1)
    assert is_expanded or function is not exp


@pytest.mark.parametrize(
    "expr",
    [
        sp.polylog(2, p * x + p) ** a,
        log(sqrt(r + p * x)),
        log(r + x) ** a,
        sp.acot(sp.bessely(1, r + x)),
        sp.acoth(sp.Shi(I * p + x)),
    ],
    ids=str,
)
def test_a_parameter_that_keeps_the_path_on_the_cut_or_off_it(expr):
    terms = taylor(expr, x, 2).as_expr()
    for value in (-Rational(7, 3), THIRD, Rational(7, 3)):
        for step in (1e-5, -1e-5):
            point = {r: value, p: abs(value), a: THIRD + I, x: step}
            assert complex(terms.subs(point)) == pytest.approx(complex(expr.subs(point)), rel=1e-11)


def test_a_path_along_a_cut_whose_coefficients_have_no_values():
    assert taylor(sp.asech(sp.zeta(2 + x)), x, 0).as_expr() == sp.acosh(6 / pi**2)


@pytest.mark.parametrize("centre", [1 - sin(r), 1 + sp.tanh(r), r**2 + r + 1], ids=str)
def test_a_centre_that_is_never_negative(centre):
    assert taylor(log(centre + I * x), x, 1).as_expr() == log(centre) + I * x / centre


def test_a_function_that_is_declared_real():
    g = sp.Function("g", real=True)
    assert taylor(log(g(x)), x, 0).as_expr() == log(g(0))


def test_a_closed_form_whose_condition_holds_all_round():
    found = taylor(Integral(exp(-(1 + x) * t**2), (t, 0, oo)), x, 1)
    assert found.as_expr() == sqrt(pi) / 2 - sqrt(pi) * x / 4


@pytest.mark.parametrize(
    ("expr", "value", "slope"),
    [
        (Integral(exp((x - 1) * t**2), (t, 0, oo)), sqrt(pi) / 2, sqrt(pi) / 4),
        (Integral(1 / (t**2 + 1 + x), (t, 0, oo)), pi / 2, -pi / 4),
        (Integral(1 / sqrt((1 - t**2) * (1 - x * t**2)), (t, 0, 1)), pi / 2, pi / 8),
        (Integral(1 / (t + x), (t, p, 1)), -log(p), 1 - 1 / p),
        (sp.Derivative(Abs(x + I), x), 0, 1),
    ],
    ids=str,
)
def test_integrals_and_derivatives_that_are_analytic(expr, value, slope):
    assert sp.expand(taylor(expr, x, 1).as_expr().doit() - value - slope * x) == 0
