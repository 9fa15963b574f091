import mpmath
import pytest
import sympy as sp
from sympy import I, Rational
from sympy.abc import a, b, x, y

from sympy_mvp import taylor

THIRD = Rational(1, 3)
ENTIRE = [
    *(sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi, sp.fresnels, sp.fresnelc, sp.airyai, sp.airybi),
    *(sp.airyaiprime, sp.airybiprime, sp.elliptic_k, sp.elliptic_e),
    lambda z: sp.besselj(2, z),
    lambda z: sp.besseli(0, z),
    lambda z: sp.hyper([THIRD, 2], [Rational(5, 2)], z),
    lambda z: sp.hyper([1], [THIRD, 3], z),
    lambda z: sp.elliptic_f(1, z),
    lambda z: sp.polylog(3, z),
]
SINGULAR_AT_ZERO = [
    *(sp.Ci, sp.Chi, sp.Ei, sp.gamma),
    lambda z: sp.expint(THIRD, z),
    lambda z: sp.lowergamma(THIRD, z),
    lambda z: sp.uppergamma(THIRD, z),
    lambda z: sp.bessely(1, z),
    lambda z: sp.besselk(THIRD, z),
    lambda z: sp.hankel1(0, z),
    lambda z: sp.yn(1, z),
]
CASES = [(f(x), 0) for f in ENTIRE] + [(f(x), (1 + I) / 3) for f in ENTIRE[:-2] + SINGULAR_AT_ZERO]


@pytest.mark.parametrize(("expr", "centre"), CASES, ids=str)
def test_against_the_values_nearby(expr, centre):
    """A wrong coefficient up to the order would leave a far larger error."""
    point = {x: centre + Rational(1, 10**4)}
    terms = taylor(expr, x, 8, at=centre).as_expr()
    assert abs(terms.evalf(45, subs=point) - expr.subs(point).evalf(45)) < 1e-30


def test_a_float_centre_loses_no_digits():
    found = taylor(sp.besselj(0, x), x, 20, at=0.25).polynomial.coeff(x, 20)
    with mpmath.workdps(40):
        expected = mpmath.besselj(0, 0.25, derivative=20) / mpmath.factorial(20)
    assert float(found.as_expr()) == pytest.approx(float(expected), rel=1e-12, abs=0)


def test_parameters():
    found = taylor(sp.hyper([a], [b], x), x, 2).as_expr()
    assert sp.cancel(found - 1 - a * x / b - a * (a + 1) * x**2 / (2 * b * (b + 1))) == 0


def test_of_a_series_in_two_variables():
    u = sp.sin(x) + x * y + y
    slope = taylor(2 / sp.sqrt(sp.pi) * sp.exp(-(u**2)) * u.diff(x), [x, y], 14)
    assert taylor(sp.erf(u), [x, y], 15).diff(x) == slope


@pytest.mark.parametrize("function", [sp.jn, sp.yn])
@pytest.mark.parametrize("order", [0, 1])
def test_spherical_bessel_functions_on_the_negative_axis(function, order):
    expr = function(order, x)
    found = taylor(expr, x, 8, at=-2.5).as_expr().subs(x, -2.49)
    assert float(found) == pytest.approx(float(sp.expand_func(expr).subs(x, -2.49)))
