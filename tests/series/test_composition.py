import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, Rational, cos, exp, log, sin, sqrt
from sympy.abc import a, b, x, y, z

from sympy_mvp import Mvp, MvpError, Series, Truncation, taylor

from ..strategies import ordinary, polynomials

bounds = (
    st.integers(1, 4)
    | st.builds(Truncation, st.fixed_dictionaries(dict.fromkeys("xyz", st.integers(0, 2))))
    | st.builds(Truncation, st.integers(2, 5), st.just({"x": 1, "y": 2, "z": 1}))
)
ALL = Mvp("x y z") ** 9  # so that each series is in all three variables
small = ordinary.map(lambda p: p.truncate(3) - p.constant())


@given(ordinary.map(lambda p: p.truncate(5)), small, small, bounds, st.booleans(), st.booleans())
def test_every_term_of_a_composition_is_right(p, q, r, bound, are_series, simultaneous):
    values = {"x": Series(q + ALL, bound), "y": Series(r + ALL, bound)}
    try:
        result = Series(p + ALL, bound).subs(
            values if are_series else {"x": q, "y": r}, simultaneous=simultaneous
        )
    except MvpError as error:
        assert "not determined" in str(error)
        return
    expected = p.subs({"x": q, "y": r}, simultaneous=simultaneous, upto=6)
    assert result.polynomial.truncate(6) == expected.truncate(result.order)


@given(polynomials, ordinary, st.integers(1, 4))
def test_a_polynomial_at_a_series(p, q, order):
    p = p.truncate(x=3) * Mvp("x") ** max(0, -p.low_degree("x")) if p else p
    result = p.subs(x=Series(q + ALL, order))
    assert result.polynomial == p.subs(x=q + ALL).truncate(result.order)


def test_the_sine_of_an_exponential():
    result = taylor(sin(x), x, 5).subs(x=taylor(exp(x) - 1, x, 5))
    assert result == Series("x + x^2/2 - 5 x^4/24 - 23 x^5/120", 5)


@pytest.mark.parametrize(
    ("outer", "value", "gens", "order"),
    [
        (exp(x), y**2, [y], 9),
        (exp(x), sin(x) ** 2, [x], 9),
        (exp(x), a * x, [x], 4),
        (exp(x), x + y, [x, y], 4),
        (exp(x) / x**2, sin(x), [x], 4),
        (exp(x) / x, x**2 + x**3, [x], 9),
        (exp(a * x), x / (1 - x), [x], 4),
    ],
)
def test_an_expression_is_exact(outer, value, gens, order):
    assert taylor(outer, x, 4).subs(x, value) == taylor(outer.subs(x, value), gens, order)


def test_the_order_is_what_is_really_known():
    inner = taylor(sin(y), y, 3)
    assert taylor(exp(x), x, 9).subs(x=inner).order == 3
    assert taylor(cos(x), x, 9).subs(x=inner).order == 4
    assert taylor(exp(x), x, 1).subs(x=inner**2).order == 3
    assert Mvp("x^3")(x=inner).order == 5
    assert Mvp("1/x")(x=inner) == 1 / inner


def test_centres():
    s = taylor(log(x), x, 3, at=1)
    assert s.subs(x=taylor(exp(y), y, 3)) == Series("y", 3)
    assert s.subs(x=y) == taylor(log(y), y, 3, at=1)
    assert s.subs(x=1 + x) == taylor(log(1 + x), x, 3)
    assert s(x=s + 1) == taylor(log(1 + log(x)), x, 3, at=1)
    assert Mvp("x y").subs(y=s) == taylor(x * log(x), x, 3, at=1)
    assert taylor(exp(x + y), [x, y], 3, at={x: 1}).subs(x=1) == taylor(exp(1 + y), y, 3)


def test_separate_bounds():
    s = taylor(exp(x + y), [x, y], Truncation(x=2, y=3))
    assert s.subs(x=z) == taylor(exp(y + z), [y, z], Truncation(z=2, y=3))
    assert s.subs(x=0) == taylor(exp(y), y, Truncation(y=3))
    assert s.subs(x=x + y).polynomial == taylor(exp(x + 2 * y), [x, y], 2).polynomial


def test_parameters():
    s = taylor(sqrt(a + x) / (1 + b), x, 2)
    assert s.subs(a=4, b=1) == taylor(sqrt(4 + x) / 2, x, 2)
    assert taylor(x**2, x, 2, at=a).subs(a=3) == taylor(x**2, x, 2, at=3)
    with pytest.raises(ZeroDivisionError):
        s.subs(b=sin(a) ** 2 + cos(a) ** 2 - 2)


def test_a_quotient_of_exact_values_has_the_order_of_the_series():
    assert Mvp("1/y").subs(x=Series("t", 2), y="1 + t") == Series("1 - t + t^2", 2)


def test_a_long_composition():
    outer, inner = taylor(log(1 + x), x, 60), taylor(exp(x) - 1, x, 60)
    assert outer(x=inner) == Series("x", 60)


def test_a_modulus():
    s = Series(Mvp("x + 3 x^2", domain=GF(5)), 3)
    assert s.subs(x=s).polynomial == Mvp("x + x^2 + 3 x^3", domain=GF(5))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: taylor(exp(x), x, 3).subs(x=0.1), "must start at its centre"),
        (lambda: taylor(exp(x), x, 3).subs(x=Series("1 + y", 3)), "must start at its centre"),
        (lambda: taylor(exp(x), x, 3).subs(x=Series("1/y", 3)), "must start at its centre"),
        (lambda: taylor(exp(y) / x, [x, y], 3).subs(x=x**2), "not determined"),
        (lambda: taylor(exp(a * x), x, 3).subs(a=x), "is a parameter"),
        (lambda: taylor(exp(a * x), x, 3).subs(x=Series("a", 3)), "parameter of the other"),
        (lambda: taylor(exp(x), x, 3).subs(x=[1]), "call the series"),
        (lambda: Mvp("x y")(x=Series("z", 2)), "no value is given for y"),
        (lambda: taylor(exp(x), x, 3).coeff_monomial(x**4), "past the known order"),
        (lambda: taylor(exp(x), x, 3).coeff(x, 4), "past the known order"),
        (lambda: taylor(exp(x + y), [x, y], 3).coeff(x=2, y=2), "past the known order"),
        (lambda: taylor(exp(x), x, 3).truncate(4), "past the known order"),
        (lambda: taylor(exp(x + y), [x, y], Truncation(x=1, y=3)).truncate(2), "past the known"),
        (lambda: taylor(exp(x + y), [x, y], 3)(x=1), "no value is given for y"),
    ],
)
def test_what_is_not_known_is_refused(call, cause):
    with pytest.raises(MvpError, match=cause):
        call()


def test_values():
    s = taylor(1 / x, x, 2, at=2)
    assert s(x=3) == s(3) == Rational(3, 8)
    assert taylor(x - 2 * y, [y, x], 1)(1, 5) == 3
    assert s(taylor(2 + y, y, 2)) == taylor(1 / (2 + y), y, 2)
    assert s(x=np.array([2.0, 3.0])).tolist() == s(x=[2, 3]).tolist() == [0.5, 0.375]
    assert s(x=2 + 1j) == 0.375 - 0.25j
    t = taylor(sin(a * x), x, 6, at=sp.pi / 4)
    assert t(x=0.8, a=1) == pytest.approx(np.sin(0.8))
    assert t(x=[0.7, 0.8], a=1.0) == pytest.approx(np.sin([0.7, 0.8]))
    assert taylor(exp(x), x, 9, at=a)(x=1.1, a=1.0) == pytest.approx(np.exp(1.1))
    assert taylor(sin(x), x, 9, at=1)(x=np.array([0.9])) == pytest.approx(np.sin([0.9]))


def test_coefficients():
    s = taylor(exp(a * x + y), [x, y], 3)
    assert s.coeff_monomial("x^2 y") == a**2 / 2
    assert s.coeff(x) == taylor(a * exp(y), y, 2)
    assert s.coeff(x=0, y=3) == Rational(1, 6)
    assert taylor(exp(x) / x, x, 3).coeff(x, -1) == 1
    assert taylor(exp(x + y), [x, y], Truncation(x=2, y=1)).coeff(x=2).order == Truncation(y=1)


def test_truncation():
    s = taylor(exp(x + y), [x, y], 4)
    for bound in (2, Truncation(x=1, y=2), Truncation(3, weights={"x": 1, "y": 2})):
        assert s.truncate(bound) == taylor(exp(x + y), [x, y], bound)
    assert s.truncate(y=0).polynomial == taylor(exp(x), x, 4).polynomial


def test_a_far_centre_keeps_its_displacement_together():
    expr = taylor(sin(x), x, 1, at={x: 1e16}).as_expr()
    assert float(expr.subs(x, 1e16)) == pytest.approx(0.7796880066069788)


def test_integrals_as_coefficients():
    expr = taylor(sp.Integral(sp.gamma(y + x), (y, 1, 2)), x, 2).as_expr()
    assert expr.coeff(x, 0) == sp.Integral(sp.gamma(y), (y, 1, 2))


def test_an_option_price_about_a_symbolic_centre():
    k, r, s, t = sp.symbols("k r s t", positive=True)
    high = (log(x / k) + (r + y**2 / 2) * t) / (y * sqrt(t))
    normal = [(1 + sp.erf(d / sqrt(2))) / 2 for d in (high, high - y * sqrt(t))]
    price = x * normal[0] - k * exp(-r * t) * normal[1]
    expr = taylor(price, [x, y], 2, at={x: s, y: b}).as_expr()
    point = {k: 1.1, r: 0.03, s: 1.0, t: 2.0, b: 0.3, x: 1.001, y: 0.301}
    assert float(expr.xreplace(point)) == pytest.approx(float(price.xreplace(point)), abs=1e-8)
