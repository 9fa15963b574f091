from fractions import Fraction
from math import comb

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import sqrt
from sympy.abc import k, x, y, z

from sympy_mvp import Mvp, NotPolynomialError, coefficient, knight

from ..strategies import low_exponents, polynomials


@given(
    polynomials,
    polynomials,
    polynomials,
    st.integers(0, 5),
    st.dictionaries(st.sampled_from("xyz"), low_exponents),
)
def test_against_the_full_expansion(p, q, r, n, monomial):
    text = f"({p})^{n} ({q}) (1 + x + 1/y)^2 ({r}) - (({q})^2 + z)^3 + {r}"
    expr = p.as_expr() ** n * (q.as_expr() * r.as_expr() + 1) ** 3
    assert coefficient(text, monomial) == Mvp(text).coeff_monomial(monomial)
    assert coefficient(expr, monomial) == Mvp(expr).coeff_monomial(monomial)


def test_a_nested_expression():
    e = x
    for _ in range(10):
        e = y + (2 * e + e**2) / 3
    assert coefficient(e, x**2 * y**3) == Fraction(205423448169452979200, 4052555153018976267)


def test_knight_walks():
    assert coefficient(f"({knight(4)})^8", 1) == 12_814_057_200


def test_powers_too_large_to_expand():
    assert coefficient("(1 + x + y + z)^1000000", "x^2 y") == comb(10**6, 2) * (10**6 - 2)
    assert coefficient("(x + 1/x)^2001", "x") == comb(2001, 1000)


def test_constants_and_parameters():
    assert coefficient((sqrt(2) + x) ** 5, x**2) == 20 * sqrt(2)
    assert coefficient((3 * k * x + 2) * (x - y) / z, x, gens=[x]).expand() == 2 / z - 3 * k * y / z
    assert coefficient("(1 + x)^3", "w") == 0


def test_making_change():
    assert coefficient("1/((1-x)(1-x^5)(1-x^10)(1-x^25))", "x^100") == 242


def test_partitions():
    expected = 2300165032574323995027
    assert coefficient(1 / sp.Mul(*[1 - x**n for n in range(1, 501)]), x**500) == expected
    assert coefficient(sp.Product(1 / (1 - x**k), (k, 1, sp.oo)), x**50) == 204226


def test_generating_functions():
    assert coefficient(sp.exp(sp.exp(x) - 1), x**10) * sp.factorial(10) == 115975
    assert coefficient((1 - sqrt(1 - 4 * x)) / (2 * x), x**10) == 16796
    assert coefficient(1 / (1 - x - y), x**30 * y**20) == comb(50, 20)
    assert coefficient(sp.cot(x), 1 / x) == 1
    assert coefficient(sp.exp(k * x), x**3, gens=[x]) == k**3 / 6
    assert coefficient(sp.exp(k * x), x**3) == 0
    assert coefficient(sp.sin(1 + x), x) == sp.cos(1)


@pytest.mark.parametrize("n", [1000, 1001, 54321])
def test_far_coefficients_of_rational_functions(n):
    assert coefficient(x / (1 - x - x**2), x**n) == sp.fibonacci(n)
    assert coefficient((3 + 1 / x) / (x * (2 - x)), {x: n}) == Fraction(7, 2 ** (n + 3))


def test_exact_quotients():
    assert coefficient("(x^2 - y^2)/(x - y)", "y") == 1
    assert coefficient("(x^2000000 - 1)/(x^1000000 - 1)", "x^1000000") == 1


def test_lists_and_matrices():
    assert coefficient([1 / (1 - 2 * x), "x^2"], x**2) == [4, 1]
    assert coefficient(sp.Matrix([sp.exp(x), x]), x**2) == sp.Matrix([sp.S.Half, 0])


def test_what_has_no_series():
    with pytest.raises(NotPolynomialError, match="branch point"):
        coefficient(sp.log(x), x)
