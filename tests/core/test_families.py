from math import comb

import pytest

from sympy_mvp import Mvp, homog, kahle, knight, linear, ooom, product, rhmvp, rmvp, xyz


def test_past_26_variables():
    for p in (kahle(60, 2), homog(60), linear(range(1, 61)), product([2] * 60), xyz(60)):
        assert len(p.variables) == 60
    assert len(knight(30)) == 4 * 30 * 29


@pytest.mark.parametrize(("d", "power"), [(1, 5), (3, 0), (3, 7), (7, 3)])
def test_homog(d, power):
    assert homog(d, power) == (linear([1] * d) ** power).with_coeffs(1)
    assert len(homog(d, power)) == comb(d + power - 1, power)


@pytest.mark.parametrize("text", ["x", "2/x", "x + y", "1", "0"])
@pytest.mark.parametrize("n", [0, 1, 6, 7])
def test_ooom(text, n):
    assert ooom(text, n) == Mvp.sum(Mvp(text) ** k for k in range(n + 1))


@pytest.mark.parametrize("seed", range(5))
def test_random_polynomials(seed):
    p, h = rmvp(20, 2, 5, "p q r s", seed=seed), rhmvp(20, 3, 5, 30, seed=seed)
    assert p == rmvp(20, 2, 5, "p q r s", seed=seed) != rmvp(20, 2, 5, "p q r s", seed=seed + 1)
    assert (len(p), len(h)) == (20, 20)
    assert p.vars().map(len).max() <= 2
    assert p.total_degree() <= 5
    assert (h.powers().map(sum) == 5).all()


def test_impossible_requests():
    with pytest.raises(ValueError, match="only 3 such monomials"):
        rmvp(4, 1, 2, 1)
    with pytest.raises(ValueError, match="coeffs must have 4"):
        kahle(4, coeffs=[1, 2, 3])
