"""From SymPy's expressions and back."""

from fractions import Fraction

import pytest
import sympy
from gmpy2 import mpq, mpz
from hypothesis import given
from hypothesis import strategies as st
from sympy import (
    GF,
    QQ,
    ZZ,
    Dummy,
    E,
    Float,
    Function,
    I,
    Rational,
    Symbol,
    cos,
    exp,
    pi,
    sin,
    sqrt,
)
from sympy.abc import a, g, k, t, x, y

from sympy_mvp import Mvp, MvpError, NotPolynomialError, Truncation, from_sympy, to_sympy

u = Function("u")
SYMBOLS = [
    x,
    y,
    Symbol("x", positive=True),
    Dummy("d"),
    Dummy("d"),
    sympy.IndexedBase("A")[1],
    Symbol("B10"),
    sympy.Wild("w"),
]
leaves = st.sampled_from(
    [*SYMBOLS, 1 / x, y**-2, *map(Rational, ["0", "1", "-1", "2", "1/2", "-7/3", "10"])]
)


def expressions(leaves):
    def grow(inner):
        several = st.lists(inner, min_size=2, max_size=4)
        sums = several.map(lambda args: sympy.Add(*args))
        return (
            sums
            | several.map(lambda args: sympy.Mul(*args))
            | st.builds(pow, sums, st.integers(2, 3))
        )

    return st.recursive(leaves, grow, max_leaves=9)


def assert_identical(result, expected):
    assert (result, hash(result), result.args) == (expected, hash(expected), expected.args)


@given(expressions(leaves))
def test_round_trip_is_what_expand_gives(expr):
    """Fails if SymPy changes the order in which it keeps arguments."""
    assert_identical(to_sympy(from_sympy(expr)), sympy.expand(expr))


@given(expressions(st.sampled_from([x, 1 / x, y, sqrt(2), sqrt(3), I, pi, E, Rational(1, 2)])))
def test_round_trip_with_constants(expr):
    assert_identical(to_sympy(from_sympy(expr)), sympy.expand(expr))


def test_round_trip_with_floats():
    expr = (0.5 * x - 1.25 / y + 2.0) ** 3
    assert_identical(to_sympy(from_sympy(expr)), sympy.expand(expr))


def test_coefficients_stay_exact_beside_sympy():
    value = mpq(10**20 + 1, 3 * 10**20)
    exact = Rational(10**20 + 1, 3 * 10**20)
    assert x * Mvp(exact).constant() == x * exact
    assert sympy.sympify(mpz(3)) is sympy.Integer(3)
    assert (
        Mvp(QQ(10**20 + 1, 3 * 10**20)) == value == Mvp(sympy.Poly(exact * x, x)).coeff_monomial(x)
    )


def test_shared_subtrees_are_computed_once():
    expr = x
    for _ in range(200):
        expr = sympy.Add(sympy.Mul(y, expr, evaluate=False), expr, evaluate=False)
    assert from_sympy(expr) == Mvp("x (1 + y)^200")


@pytest.mark.native
def test_deep_nesting():
    expr = sympy.S.One
    for _ in range(3000):
        expr = sympy.Add(1, sympy.Mul(x, expr, evaluate=False), evaluate=False)
    assert from_sympy(expr) * Mvp("x - 1") == Mvp("x^3001 - 1")


@pytest.mark.parametrize("expr", [sin(x), sqrt(x), 1 / (1 + x), 2**x, x**y, u(t)])
def test_what_is_no_polynomial_points_the_way_out(expr):
    with pytest.raises(NotPolynomialError, match=r"gens=.*taylor"):
        Mvp(1 + x * expr)


@pytest.mark.parametrize(
    "value",
    [
        sympy.oo * x,
        sympy.nan,
        float("inf"),
        x + sympy.O(x**2),
        Symbol("A", commutative=False),
        sympy.Eq(x, 1),
        sympy.eye(2),
        None,
        [1],
    ],
    ids=str,
)
def test_other_refusals(value):
    with pytest.raises(MvpError):
        Mvp(value)


def test_gens_name_the_variables():
    p = Mvp((a * x + sin(y)) ** 2, gens=[x])
    assert (p.variables, p.coeff(x, 1).as_expr()) == ((x,), 2 * a * sin(y))
    assert Mvp(exp(2 * x) + exp(-x), gens=[exp(x)]).degree(exp(x)) == 2
    with pytest.raises(NotPolynomialError):
        Mvp(sin(x) * x, gens=[x])


def test_linearise():
    p = Mvp((g + u(x)) ** 2 * (2 - u(x).diff(x)), gens=[u(x), u(x).diff(x)], upto=1)
    assert p.as_expr() == 2 * g**2 + 4 * g * u(x) - g**2 * u(x).diff(x)


def test_weighted_cut():
    p = Mvp((1 + x + k * y) ** 4, upto=Truncation(3, weights={x: 1, y: 2}))
    assert p == Mvp("1 + 4 x + 6 x^2 + 4 x^3 + 4 k y + 12 k x y")


def test_surds():
    p = Mvp((sqrt(7) * x + 2) ** 2 * (x - sqrt(7)))
    assert p.variables == (x,)
    assert p.as_poly().all_coeffs() == [7, -3 * sqrt(7), -24, -4 * sqrt(7)]


def test_hidden_symbols_are_seen():
    p = Mvp(a * sin(x) ** 2 + a**2 * y, gens=[sin(x), y])
    assert p.diff(x).as_expr() == 2 * a * sin(x) * cos(x)
    assert p.diff(a).as_expr() == sin(x) ** 2 + 2 * a * y
    assert p.subs(x, 0).as_expr() == a**2 * y
    assert p.integrate(a).as_expr() == a**2 * sin(x) ** 2 / 2 + a**3 * y / 3
    assert (p * Mvp("1/a")).as_expr() == sin(x) ** 2 + a * y
    with pytest.raises(NotPolynomialError):
        p.integrate(x)


@pytest.mark.parametrize(
    "domain", [ZZ, QQ, GF(7), sympy.RR, sympy.ZZ_I, QQ.algebraic_field(sqrt(2)), ZZ[a]], ids=str
)
def test_polys_and_ring_elements(domain):
    poly = sympy.Poly(3 * x**2 * y - 2, x, y, domain=domain)
    p = Mvp(poly)
    assert (p.domain, p.as_poly(x, y)) == (domain, poly)
    assert Mvp(sympy.ring([x, y], domain)[0].from_expr(poly.as_expr())) == p


def test_precision_is_kept():
    third = Float("0." + "3" * 50, 50)
    assert (Mvp(third * x) * 3).coeff_monomial(x) != 1
    assert Mvp(third * x).as_expr() == third * x
    assert Mvp(Float("0.11") * x, domain=QQ).coeff_monomial(x) == Fraction(11, 100)
