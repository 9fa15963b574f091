"""Making, mixing, comparing and inspecting."""

import copy
import operator
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from gmpy2 import mpq, mpz
from hypothesis import given
from hypothesis import strategies as st
from sympy import CC, GF, QQ, RR, ZZ, I, Rational, Symbol, sqrt
from sympy.abc import a, k, x, y, z

from sympy_mvp import InexactDivisionError, LimitError, Mvp, MvpError, NotPolynomialError, variables

from ..strategies import polynomials, wide


@pytest.mark.parametrize(
    ("number", "domain", "kind"),
    [
        *[
            (n, ZZ, mpz)
            for n in (3, mpz(3), sympy.Integer(3), np.int8(3), np.uint64(3), Fraction(3), ZZ(3))
        ],
        *[
            (n, QQ, mpq)
            for n in (Fraction(1, 2), mpq(1, 2), Rational(1, 2), QQ(1, 2), Decimal("0.5"))
        ],
        *[
            (n, RR, float)
            for n in (0.5, np.float32(0.5), np.float64(0.5), sympy.Float(0.5), mpmath.mpf(0.5))
        ],
        (1 + 2j, CC, type(CC.one)),
    ],
    ids=repr,
)
def test_numbers_on_either_side(number, domain, kind):
    for p in (Mvp("x") * number, number * Mvp("x")):
        assert (type(p), p.domain, type(p.coeff_monomial(x))) == (Mvp, domain, kind)
        assert p / number == Mvp("x")


@given(polynomials, polynomials, st.sampled_from([operator.add, operator.sub, operator.mul]))
def test_arithmetic_against_sympy(p, q, operation):
    expected = sympy.expand(operation(p.as_expr(), q.as_expr()))
    for result in (operation(p, q), operation(p, q.as_expr()), operation(p.as_expr(), q)):
        assert result.as_expr() == expected


@pytest.mark.parametrize(
    "unit",
    [
        1,
        Rational(2, 3),
        0.5,
        sqrt(2),
        1 + I,
        sympy.pi,
        2j,
        sympy.Float("0.25", 40),
        Mvp(3, domain=GF(7)),
        Mvp(a + 1, gens=[x]),
    ],
    ids=str,
)
def test_division_and_powers_in_every_domain(unit):
    p, q = Mvp("x - 1/y") * unit + 1, Mvp("y^2 + x") * unit
    assert p * q / q == p
    assert p**3 == p * p * p
    assert (Mvp("x") * unit) ** -2 * Mvp("x^2") * unit * unit == 1
    with pytest.raises(InexactDivisionError):
        q / p
    with pytest.raises(InexactDivisionError):
        p**-1
    with pytest.raises(ZeroDivisionError):
        p / (q - q)


def test_mixed_domains():
    assert (Mvp(sqrt(2) * x) * Mvp(sqrt(3) * x)).as_expr() == sqrt(6) * x**2
    assert Mvp(sqrt(2) * x) ** 2 == Mvp("2 x^2")
    assert Mvp("1 + x", domain=GF(7)) ** 7 == Mvp("1 + x^7", domain=GF(7))
    assert Mvp(a * x, gens=[x]) - Mvp("a x") == 0
    with pytest.raises(MvpError, match="do not mix"):
        Mvp("x", domain=GF(7)) + Mvp("x", domain=GF(5))
    with pytest.raises(MvpError, match="not in ZZ"):
        Mvp("x/2", domain=ZZ)


def test_floats_never_become_infinite():
    for overflow in (
        lambda: Mvp("1e200 x + 1") ** 2,
        lambda: Mvp("1e308") + Mvp("1e308"),
        lambda: Mvp(10**400) * 0.5,
    ):
        with pytest.raises(LimitError):
            overflow()


@pytest.mark.parametrize(
    ("p", "other"),
    [
        *[
            (Mvp("3"), n)
            for n in (3, 3.0, mpz(3), Fraction(3), sympy.Integer(3), 3 + 0j, Mvp("3.0"))
        ],
        (Mvp("1/2"), 0.5),
        (Mvp("1/3"), mpq(1, 3)),
        (Mvp("x"), x),
        (Mvp(I), 1j),
        (Mvp(sqrt(2)), sqrt(2)),
        (Mvp("x + 1"), sympy.sympify(Mvp("x + 1"))),
        (Mvp("x/2 + y - y"), Mvp("0.5 x")),
        (Mvp(sqrt(2) * x + y) - sqrt(2) * x, Mvp("y")),
        (Mvp(a * x + 1, gens=[x]), Mvp("a x + 1")),
    ],
    ids=str,
)
def test_equal_things_hash_alike(p, other):
    assert p == other
    assert other == p
    assert hash(p) == hash(other)


def test_unequal_things():
    for p, other in [
        ("1/3", 1 / 3),
        ("x", "x"),
        ("x", Symbol("x", real=True)),
        ("1", float("nan")),
        ("x", None),
        (2**53 + 1, 2.0**53),
    ]:
        assert Mvp(p) != other
        assert other != Mvp(p)


def test_names_pick_variables():
    real = Symbol("x", real=True)
    assert Mvp(real**2).diff("x") == Mvp(2 * real)
    assert Mvp("x[1]^2 + lambda")({"x[1]": 3, "lambda": 1}) == 10
    assert Mvp("x^3").degree(variables("x")[0]) == 3
    with pytest.raises(ValueError, match="2 variables are named"):
        Mvp(real + x).diff("x")


def test_inspection():
    p = Mvp("3 x^2/y + 5 x y^2 - 7")
    assert (len(p), p.variables, p.total_degree(), p.constant()) == (3, (x, y), 3, -7)
    assert (p.degree(y), p.low_degree(y), p.degree(z), p.low_degree(x)) == (2, -1, 0, 0)
    assert (p.coeff_monomial("x y^2"), p.coeff_monomial(x**2 / y), p.coeff_monomial(z)) == (5, 3, 0)
    assert (p.coeff(y=-1), p.coeff(x, 0)) == (Mvp("3 x^2"), -7)
    assert Mvp((3 * k * x + 2) * (x - y) / z).coeff(x, 1) == Mvp("2/z - 3 k y/z")
    assert (int(Mvp("4")), float(Mvp("1/4")), bool(Mvp()), bool(p)) == (4, 0.25, False, True)
    assert copy.deepcopy(p) is p
    assert not hasattr(p, "__iter__")
    assert not hasattr(p, "__getitem__")


@given(wide)
def test_terms_and_arrays_round_trip(p):
    assert Mvp.from_terms(p.terms()) == p == Mvp.from_arrays(p.variables, *p.to_arrays())


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda p: int(p), TypeError, "not a constant"),
        (lambda p: int(Mvp("1/2")), ValueError, "not an integer"),
        (lambda p: p**0.5, NotPolynomialError, "integer"),
        (lambda p: p ^ 2, TypeError, r"p\*\*2"),
        (lambda p: p + "x", TypeError, "unsupported"),
        (lambda p: p.coeff_monomial("x + y"), ValueError, "not a monomial"),
        (lambda p: p.degree(), ValueError, "which one"),
        (lambda p: p.as_poly(), NotPolynomialError, "negative powers of y"),
        (lambda p: p.to_arrays(["x"]), ValueError, "lacks y"),
        (lambda p: Mvp.from_terms([({"x": 0.5}, 1)]), TypeError, "integer"),
        (lambda p: Mvp.from_arrays("x y", [[1]], [1]), ValueError, "shape"),
        (lambda p: Mvp.sum("x y"), TypeError, "several"),
        (lambda p: Mvp("x", domain="best"), TypeError, "domain"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(Mvp("x + 1/y"))


def test_square_a_long_sum():
    p = Mvp.sum(f"{i + 1} v{i}" for i in range(200)) ** 2
    assert (len(p), p.coeff_monomial("v3 v199")) == (20_100, 1600)


def test_many_variables():
    assert Mvp.sum(f"v{i} v{i + 1}" for i in range(1499)).diff("v700") == Mvp("v699 + v701")


def test_x_cancels_its_reciprocal():
    p = Mvp("x + 1/x + y + 1/y") ** 4
    assert (len(p), p.constant()) == (25, 36)


def test_huge_exponent():
    p = Mvp((x ** (2**30) + y) ** 2 * x ** (2**32))
    assert (p.low_degree(x), p.degree(x)) == (2**32, 2**32 + 2**31)


@given(polynomials, polynomials.filter(bool))
def test_divmod(p, q):
    quotient, remainder = divmod(p, q)
    assert (quotient * q + remainder, p // q, p % q) == (p, quotient, remainder)


def test_a_range_of_variables():
    assert variables("x:2 y") == variables("x0 x1 y")


def test_comparing_with_a_poly():
    assert sympy.Poly(x + 1) == Mvp("x + 1") == sympy.Poly(x + 1) != Mvp("x")


def test_products_of_general_expressions():
    base = sympy.log(2) + x + sympy.sin(1) * y
    assert (Mvp(base) ** 4).as_expr() == sympy.expand(base**4)


def test_a_poly_keeps_high_precision():
    number = sympy.Float("1.1", 40)
    assert Mvp(number * x + 5).as_poly(x).LC() == number


@pytest.mark.parametrize(
    "text", ["1 + (a b c d e f g h)^100", "x^900/y + y^777 z^-5 + x^900 z^13/y^2 - 3 w^1000 x^899"]
)
def test_powers_of_wide_monomials(text):
    p = Mvp(text)
    assert p**11 == Mvp.prod([p] * 11)


def test_a_long_power_under_a_loose_bound():
    p = Mvp("1 + x + x^2")
    assert p.pow(200, upto=150) == Mvp.prod([p] * 200, upto=150)


def test_dividing_floats_by_a_small_leading_coefficient():
    p, q = Mvp("0.1 + 0.2 x + 0.3 x^2 + 0.7 x^3"), Mvp("0.1 x + 3.3")
    assert (p * q / q - p).chop(1e-14) == 0


@pytest.mark.parametrize("divisor", ["(1 + x)^70", "(1 - x)^70", "(2 + x + y)^11"])
def test_long_divisors(divisor):
    p, q = Mvp("(3 + x - 2 y)^12"), Mvp(divisor)
    assert p * q / q == p
    with pytest.raises(InexactDivisionError):
        (p * q + Mvp("x y")) / q
