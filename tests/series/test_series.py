import operator
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, exp, sin
from sympy.abc import a, x, y

from sympy_mvp import Mvp, MvpError, NotPolynomialError, Series, Truncation, taylor

from ..strategies import ordinary, polynomials

bounds = st.integers(1, 4) | st.builds(
    Truncation, st.fixed_dictionaries(dict.fromkeys("xyz", st.integers(0, 2)))
)
arguments = st.builds(
    lambda p, bound: Series(p - p.constant() + Mvp("x y z"), bound), ordinary, bounds
)


def agree(s, t):
    return not (s - t).polynomial


@given(arguments)
def test_identities(s):
    assert agree((1 + s).log().exp(), 1 + s)
    assert agree(s.sin() ** 2 + s.cos() ** 2, 1)
    assert agree(s.cosh() + s.sinh(), s.exp())
    assert agree(s.tan() * s.cos(), s.sin())
    assert agree((4 + s).sqrt() ** 2, 4 + s)
    assert agree(((8 + s) ** Fraction(-2, 3)) ** 3 * (8 + s) ** 2, 1)
    for name in ("sin", "tan", "sinh", "tanh"):
        assert agree(getattr(getattr(s, name)(), f"a{name}")(), s)
    assert s.exp().order == s.order


@given(
    polynomials,
    polynomials,
    bounds,
    bounds,
    st.sampled_from([operator.add, operator.sub, operator.mul]),
)
def test_every_term_within_the_order_is_right(p, q, m, n, operation):
    p, q = p + Mvp("x y z") ** 9, q + Mvp("x y z") ** 9
    for result, expected in [
        (operation(Series(p, m), Series(q, n)), operation(p, q)),
        (operation(Series(p, m), q), operation(p, q)),
        (operation(q.as_expr(), Series(p, m)), operation(q, p)),
        (Series(p, m) ** 3, p**3),
        (Series(p, m).diff(x), p.diff(x)),
    ]:
        assert result.polynomial == expected.truncate(result.order)


def test_the_order_is_what_is_really_known():
    s = taylor(sin(x), x, 5)
    results = [
        s + Series("x", 2),
        s * s,
        s / x,
        1 / s,
        s / s,
        s.diff(),
        s.integrate(),
        s * Mvp("x^2"),
        s / sin(x),
        2 * s,
    ]
    assert [result.order for result in results] == [2, 6, 4, 3, 4, 4, 6, 7, 4, 5]
    assert Series(s, 3).order == 3
    assert Series(s, 9).order == 5


def test_floats_and_mpmath():
    assert Series("0.5 + x", 3).exp().polynomial.coeff_monomial(x**3) == pytest.approx(
        mpmath.exp(0.5) / 6
    )
    with mpmath.workdps(50):
        value = (Series(Mvp("x") + mpmath.mpf(2), 3).sqrt()).polynomial.coeff_monomial(x)
        assert abs(value - 1 / mpmath.sqrt(8)) < 1e-49


def test_a_modulus():
    assert (1 / Series(Mvp("2 + x", domain=GF(5)), 2)).polynomial == Mvp(
        "3 + x + 2 x^2", domain=GF(5)
    )


def test_centres():
    s = taylor(exp(x), x, 2, at=1)
    assert (s * x).as_expr() == (s * Mvp("x")).as_expr() == taylor(x * exp(x), x, 2, at=1).as_expr()
    with pytest.raises(ValueError, match="different centres"):
        s + taylor(exp(x), x, 2)


def test_parameters():
    s = taylor(exp(a * x), x, 2)
    assert s.polynomial.variables == (x,)
    assert (s.diff(a).order, s.diff(a).as_expr()) == (2, x + a * x**2)
    with pytest.raises(ValueError, match="parameter of the other"):
        s * taylor(exp(a), a, 2)


def test_refusals():
    with pytest.raises(NotPolynomialError, match="branch point"):
        Series("x", 3).log()
    with pytest.raises(NotPolynomialError, match="pole"):
        Series("1/x", 3).exp()
    with pytest.raises(NotPolynomialError, match="monomial"):
        1 / Series("x + y", 3)
    with pytest.raises(ZeroDivisionError, match="raise the order"):
        1 / Series("x^4", 3)


def test_text_and_latex_show_the_remainder():
    s = taylor(1 / x + y, [x, y], Truncation(x=1, y=0), at={x: 1})
    assert str(s) == "1 - (x-1) + O((x-1)^2) + O(y)"
    assert (
        sp.latex(s)
        == r"1 - \left(x - 1\right) + O\left(\left(x - 1\right)^{2}\right) + O\left(y\right)"
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Series(Mvp("1 + x", domain=GF(3)), 3).sqrt(), "below 3"),
        (lambda: taylor(x**2, x, 2, at=a).diff(a), "centre depends"),
        (lambda: Series(taylor(exp(x + y), [x, y], Truncation(x=1)), 2), "parameter"),
        (lambda: taylor(1 / sin(y), [x, y], Truncation(x=1)) * Series(y, 2), "parameter"),
        (lambda: taylor(sin(x) ** 3 / y, x, 2) + Series(y, 2), "parameter"),
    ],
)
def test_what_is_not_known_is_refused(call, cause):
    with pytest.raises(MvpError, match=cause):
        call()


def test_the_slope_of_tanh_far_out():
    slope = Series("15.0 + x", 1).tanh().polynomial.coeff_monomial(x)
    assert slope == pytest.approx(float(mpmath.sech(15) ** 2), rel=1e-14, abs=0)


def test_a_number_leaves_the_poles_as_they_are():
    s = Series("1/x + y", Truncation(x=3, y=1))
    assert ((2 * s) * s).order == (s * s).order


def test_two_bounds_on_one_variable_are_one():
    assert taylor(sin(x), x, 5) / taylor(sin(x), x, Truncation(x=4)) == taylor(1, x, 3)


def test_a_quadratic_number_leaves_the_denominator():
    assert str(taylor(1 / (1 + sp.I + x), x, 1)) == "(1/2 - I/2) + I/2 x + O(x^2)"
    assert taylor(1 / (1 + sp.sqrt(2) + x), x, 0).as_expr() == sp.sqrt(2) - 1


def test_two_bounds_on_one_variable():
    s, t = (Series(p, Truncation(3, x=2)) for p in ("2 x^3", "x + x^2"))
    assert 1 / (1 + t) * (1 + t) - 1 == 0 * t
    assert (Series("x^2", 4) * (1 + t)).truncate(x=2).as_expr() == x**2
    with pytest.raises(NotPolynomialError, match="not determined"):
        s / t
