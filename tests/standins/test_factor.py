from itertools import combinations

import pytest
import sympy as sp
from sympy import I, Rational, exp, sin, sqrt
from sympy.abc import a, x, y, z

from sympy_mvp import Mvp, MvpError, expand, factor, taylor

from . import replay
from .samples import LEAVES, random_fractions

A, B = sp.symbols("A B", commutative=False)
n, p = sp.Symbol("n", integer=True), sp.Symbol("p", positive=True)


@pytest.mark.parametrize("kind", LEAVES)
def test_random_fractions_and_products_come_out_as_sympys(kind):
    found = random_fractions(LEAVES[kind], 8 if kind == "I" else 16, depth=2)
    for first, second in zip(found[::2], found[1::2], strict=False):
        for expr in (first, first + second, sp.expand(first * second)):
            assert factor(expr) == sp.factor(expr), expr


def test_vandermondes_determinant():
    product = sp.prod(u - v for u, v in combinations(sp.symbols("x:6"), 2))
    assert factor(expand(product)) == product


def test_a_power_is_not_multiplied_out():
    assert factor((x**2 - 1) ** 10**6 * (y + 1)) == ((x - 1) * (x + 1)) ** 10**6 * (y + 1)


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ((x**2 - 10**20,), {}),
        ((2 * x + 2,), {}),
        ((x**2 + 2 * I * x - 1,), {}),
        ((sp.expand((2 * x + I * y) * ((1 + I) * x - 3) / 5),), {}),
        ((sqrt(-2 * x**2 + 2) * (p**2 + 2 * p + 1) ** Rational(1, 3),), {}),
        (((x**2 - 1) ** n * (2 * x + 2) ** a * 2**x,), {}),
        ((exp(2 * x) - exp(-2 * x),), {}),
        ((x**2 * y**2 - y**2 + a * (x**2 - 1), x), {}),
        ((a * x**2 - a * y**2 + x + y, y, x), {}),
        ((sin(y) ** 2 - x**2, sin(y)), {}),
        ((x**2 - 1 / y**2, x), {}),
        ((x**4 + 4 * y**4,), {"gaussian": True}),
        ((3 * x**4 + 3 * y**4,), {"extension": sqrt(2)}),
        ((x**2 + 2 * sqrt(3) * x * z + 3 * z**2,), {"extension": True}),
        ((x**2 + 1,), {"modulus": 2}),
        ((1 / x + 1 / y + 2,), {"fraction": False}),
        ((sin(x**2 - 1) * (y**2 - 1),), {"deep": True}),
        ((0.5 * x**2 - 0.5,), {}),
        ((A * x + A * B,), {}),
        ((sp.Eq(x**2 - 1, y**2 + y),), {}),
        (([x**2 - 1, y**2 + y],), {}),
        ((sp.Matrix([[x**2 - 1]]),), {}),
        ((sp.Sum(2 * x * y, (x, 1, n)),), {}),
    ],
    ids=str,
)
def test_other_arguments(arguments, options):
    assert factor(*arguments, **options) == sp.factor(*arguments, **options)


def test_our_own_values():
    assert factor(Mvp("x^2 - y^2")) == (x - y) * (x + y)
    assert factor(Mvp("x^2 - 1/y^2")) == (x * y - 1) * (x * y + 1) / y**2
    assert factor(sp.sympify(Mvp("x^2 - y^2")) / (x + y)) == x - y
    assert factor(x**2 - y**2, "y") == factor(x**2 - y**2, Mvp("y")) == sp.factor(x**2 - y**2, y)
    with pytest.raises(MvpError, match="modulus"):
        factor(Mvp("x^2 + 1", domain=sp.GF(2)))


def test_a_series_keeps_its_order():
    for centre in (0, 1):
        series = taylor(exp(x), x, 2, at={x: centre})
        assert factor(series) == sp.factor(sp.series(exp(x), x, centre, 3))
    with pytest.raises(MvpError, match="as_expr"):
        factor(taylor(exp(x + y), [x, y], 2))


def test_a_generator_inside_a_coefficient_is_sympys_error():
    with pytest.raises(sp.PolynomialError):
        factor(x**2 + x * sin(x) + 1, x)


def test_the_calls_in_sympys_tests():
    recorded = replay.calls("factor", ["polys/tests/test_polytools.py"], method_of=sp.Expr)
    assert len(recorded) > 60
    assert replay.disagreements(factor, recorded) == []
