from fractions import Fraction
from math import comb

from hypothesis import given
from hypothesis import strategies as st
from sympy import sqrt
from sympy.abc import k, x, y, z

from sympy_mvp import Mvp, coefficient, knight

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
