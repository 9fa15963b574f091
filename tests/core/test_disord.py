from fractions import Fraction

import numpy as np
import pytest
from sympy import I, pi, sin, sqrt
from sympy.abc import a, x

from sympy_mvp import DisordError, Mvp

P = Mvp("5 - 3 x + 11 x y^2")


def test_equal_polynomials_share_a_tag():
    same = Mvp("11 y^2 x + z - 3 x + 5 - z")
    assert P.with_coeffs(P.coeffs() * same.powers().map(sum)) == Mvp("-3 x + 33 x y^2")
    assert P.select(same.vars().map(lambda names: x in names) & ~(P.coeffs() < 0)) == Mvp(
        "11 x y^2"
    )


def test_order_free_results():
    c = P.coeffs()
    assert (len(c), 5 in c, c.sum(), c.min(), c.max(), c.mean()) == (
        3,
        True,
        13,
        -3,
        11,
        Fraction(13, 3),
    )
    assert ((c > 0).any(), (c > 0).all(), sorted(c.elements())) == (True, False, [-3, 5, 11])
    assert (1 / c).sorted() == [Fraction(-1, 3), Fraction(1, 11), Fraction(1, 5)]
    assert {type(value) for value in (np.float64(0.5) * c).elements()} == {float}


def test_a_selection_is_tagged_by_the_values_of_its_mask():
    c = P.coeffs()
    assert (c[c > 0] + c[c >= 1]).sorted() == [10, 22]
    with pytest.raises(DisordError, match="different selections"):
        c[c > 0] + c[c < 6]


def test_changing_a_vector_leaves_the_polynomial():
    c = P.coeffs()
    c[c < 0] += 1000
    assert (P.with_coeffs(c), P) == (Mvp("5 + 997 x + 11 x y^2"), Mvp("5 - 3 x + 11 x y^2"))


@pytest.mark.parametrize(
    "call",
    [
        list,
        bool,
        np.array,
        lambda c: c[0],
        lambda c: c[:2],
        lambda c: c[c],
        lambda c: c + [1, 2, 3],  # noqa: RUF005
        lambda c: np.arange(3) * c,
        lambda c: c.__setitem__(c > 0, [1, 2]),
        lambda c: P.with_coeffs([1, 2, 3]),
        lambda c: P.with_coeffs(c[c > 0]),
        lambda c: (2 * P).select(c > 0),
    ],
)
def test_what_depends_on_the_order_is_refused(call):
    with pytest.raises(DisordError, match=r"order|position|truth"):
        call(P.coeffs())


@pytest.mark.parametrize("number", [pi, sqrt(2), 1 - sqrt(7), sin(1), I, a], ids=str)
def test_exact_coefficients_behave_as_their_values(number):
    p = Mvp(number * x + 4, gens=[x])
    c = p.coeffs()
    assert p.with_coeffs(c / 3) == p.map_coeffs(lambda value: value / 3) == p / 3
    assert (c.mean(), (c == 4).sum(), p.select(c != 4)) == (number / 2 + 2, 1, p - 4)
    if number.is_real:
        assert (c.sorted(), c.min(), c.max()) == ([number, 4], number, 4)


def test_tuples_compare_only_with_tuples():
    p = Mvp("x + y^2 + z")
    assert p.select(p.powers() == (1,)) == Mvp("x + z")
    with pytest.raises(DisordError, match="reduce it first"):
        p.select(p.powers() > 1)


@pytest.mark.parametrize("number", [1 + I, 1 + sqrt(2), 1 + pi], ids=str)
def test_expressions_compare_by_value(number):
    p = Mvp(number * x + 2)
    c = p.coeffs()
    assert p.select(c * c == number**2) == p.select(c != 2.0) == p - 2
    assert p.constant() in c
    assert p.with_coeffs(c - p.constant()) == Mvp((number - 2) * x)
