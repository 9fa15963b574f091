from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from gmpy2 import mpq, mpz
from sympy import GF, I, pi, sqrt
from sympy.abc import a, x

from sympy_mvp import LimitError, Mvp

P = Mvp("3 x^2 y - x/y + 2")


def formula(x, y):
    return 3 * x**2 * y - x / y + 2


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (4, mpz),
        (Fraction(1, 3), mpq),
        (mpq(1, 3), mpq),
        (0.25, float),
        (1 + 2j, complex),
        (mpmath.mpf(0.25), mpmath.mpf),
    ],
)
def test_the_kind_of_number_follows_the_point(value, kind):
    assert (P(x=value, y=2), type(P(x=value, y=2))) == (formula(value, 2), kind)


def test_mpmath_keeps_its_precision():
    with mpmath.workdps(60):
        third = mpmath.mpf(1) / 3
        assert abs(Mvp("x^2/7")(x=third) - mpmath.mpf(1) / 63) < 1e-59


def test_other_domains():
    assert Mvp(sqrt(2) * x + 1)(x=3) == 1 + 3 * sqrt(2)
    assert Mvp("x^2")(x=sqrt(2)) == 2
    assert Mvp(sqrt(2) * x)(x=np.array([1.0])) == pytest.approx([2**0.5])
    assert int(Mvp("x^2 + 1/x", domain=GF(7))(x=3)) % 7 == 0


@pytest.mark.parametrize("kind", [float, complex, np.float32])
def test_arrays_broadcast(kind):
    xs, ys = np.linspace(-1, 1, 101).astype(kind)[:, None], np.arange(1, 8)[::2]
    np.testing.assert_allclose(P(x=xs, y=ys), formula(xs.astype(complex), ys), rtol=1e-13)


def test_lists_ranges_and_frames():
    assert P(x=[Fraction(1, 3), 2], y=range(1, 3)).tolist() == [2, 25]
    frame = pd.DataFrame({"x": [1.0, 2.0], "y": [1, 2], "label": ["a", "b"]})
    assert P(**frame).tolist() == [4.0, 25.0]
    assert Mvp("5")(x=np.zeros((2, 3))).tolist() == [[5] * 3] * 2
    assert P(x=np.array([]), y=1.0).shape == (0,)


@pytest.mark.parametrize("kind", [np.int8, np.int64, np.uint64])
def test_integers_never_wrap(kind):
    for n in (2, 8, 9, 10, 40):
        assert (Mvp("x") ** n + 1)(x=np.array([1, 101], kind)).tolist() == [2, 101**n + 1]
    assert Mvp("x^40")(x=kind(101)) == 101**40


def test_a_long_polynomial_at_an_exact_point():
    assert Mvp("(1 + x + 1/y)^30")(x=sympy.Rational(1, 2), y=3) == Fraction(11, 6) ** 30


@pytest.mark.parametrize(
    ("point", "error", "message"),
    [
        ({"x": 1}, ValueError, "no value is given for y"),
        ({"x": 1, "y": 0}, ZeroDivisionError, "y has a negative power"),
        ({"x": 1.0, "y": np.array([1.0, 0.0])}, ZeroDivisionError, "y has a negative power"),
        ({"x": [1, 2], "y": [1, 2, 3]}, ValueError, "broadcast"),
        ({"x": "z", "y": 1}, TypeError, "must be a number"),
        ({"x": np.array([1e200]), "y": 1}, LimitError, "range of floats"),
    ],
)
def test_bad_points(point, error, message):
    with pytest.raises(error, match=message):
        P(**point)


@pytest.mark.parametrize("number", [I, pi, a], ids=str)
def test_a_fraction_beside_a_ring_that_has_none(number):
    half = Fraction(1, 2)
    assert Mvp(number * x, gens=[x])(x=half) == number / 2
    assert Mvp.from_terms([({"x": 1}, half), ({}, number)]).as_expr() == x / 2 + number


def test_arrays_of_large_integers_and_fractions():
    points = [10**9, Fraction(-2, 3), 7]
    assert list(Mvp("x^5 - 3/x")(x=points)) == [t**5 - Fraction(3) / t for t in points]
    with pytest.raises(ZeroDivisionError):
        Mvp("1/x")(x=[1, 0])
    with pytest.raises(LimitError):
        Mvp("x^(10^9)")(x=[2, 3])


def test_a_parameter_beside_an_array():
    assert Mvp(a * x**2 + 1, gens=[x])(x=[0.5, 3.0], a=2).tolist() == [1.5, 19.0]


def test_large_powers_of_residues():
    p = Mvp("x^(10^9)", domain=GF(7))
    assert p(x=3) == p.subs(x=3).constant() == pow(3, 10**9, 7)


def test_a_frames_other_columns_may_have_any_labels():
    frame = pd.DataFrame({"x": [1, 2], "x (old)": [0, 0], "a-b": ["p", "q"], "2020": [5, 6]})
    assert Mvp("x^2")(**frame).tolist() == Mvp("x^2")(frame).tolist() == [1, 4]


def test_a_zero_parameter_hides_no_pole():
    with pytest.raises(ZeroDivisionError):
        Mvp(a / x, gens=[x])(a=0, x=[0, 2])


@pytest.mark.parametrize("value", [I, 1 + 2 * I, pi, sqrt(2)], ids=str)
def test_fractions_at_values_from_a_ring(value):
    assert Mvp("x/3 + 1")(x=value) == value / 3 + 1
    assert list(Mvp("x/3 + 1")(x=[value, 3])) == [value / 3 + 1, 2]
    assert Mvp(a * x / 3 + 1, gens=[x])(x=value, a=1) == value / 3 + 1
