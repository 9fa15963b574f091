import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import cos, sin
from sympy.abc import a, x, y

from sympy_mvp import Mvp, Series, Truncation, det, taylor

terms = st.lists(st.sampled_from(["1", "2 x", "-y", "x y", "x^2", "a"]), max_size=3)
entries = terms.map(lambda chosen: Mvp.sum(["x^9 y^9 a^9", *chosen]))
matrices = st.integers(1, 4).flatmap(
    lambda n: st.lists(st.lists(entries, min_size=n, max_size=n), min_size=n, max_size=n)
)


@given(matrices, st.sampled_from(["1", "x", "1/x"]))
def test_every_term_within_the_order_is_right(rows, factor):
    rows = [[entry * Mvp(factor) for entry in row] for row in rows]
    found = det([[Series(entry, 2) for entry in row] for row in rows])
    assert found.polynomial == det(rows).truncate(found.order)
    assert found.order >= 2 + (len(rows) - 1) * Mvp(factor).total_degree()


def test_exact_entries_and_parameters():
    c, s = taylor(cos(a * x), x, 4), taylor(sin(a * x), x, 4)
    found = det([[c, -s, 0], [s, c, 0], [x, "x^2", a + sp.exp(x)]])
    assert found == taylor(a + sp.exp(x), x, 4)


def test_an_exact_pivot():
    found = det([[1 + x, 0, 0], [0, 1, Series("x", 2)], [0, 1, 1]])
    assert found == Series("1 - x^2", 2)


def test_a_small_float_is_no_pivot():
    rows = [["1e-30 + x", 1, 1], [1, 1, 0], [1, 0, 1]]
    found = det([[Series(Mvp(entry) + Mvp("x^9"), 1) for entry in row] for row in rows])
    assert [found.coeff_monomial(m) for m in (1, x)] == pytest.approx([-2, 1])


def test_an_integer_that_is_zero_in_the_field_is_no_pivot():
    s = Series(Mvp("x", domain=sp.GF(3)), 4)
    assert det([[s, 3, 1], [3, x, 2], [6, 1, 1]]) == (s * s + s)


def test_exact_entries_beside_bounds_of_different_kinds():
    s, t = Series("1 + x + y", 2), Series("2 + x y", Truncation(x=1, y=1))
    assert det([[s, t], [3, 1]]).as_expr() == x + y - 3 * x * y - 5
