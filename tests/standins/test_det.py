import random

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, I, Matrix, sqrt
from sympy.abc import a, x

from sympy_mvp import Mvp, det
from sympy_mvp._algorithms import minors

from ..strategies import polynomials


@pytest.fixture(params=["minors", "elimination"])
def method(request, monkeypatch):
    def plan(rows, roots):
        return minors.all_levels(len(rows), len(rows)) if request.param == "minors" else None

    monkeypatch.setattr(minors, "plan", plan)


@given(
    st.integers(0, 3).flatmap(
        lambda n: st.lists(st.lists(polynomials, min_size=n, max_size=n), min_size=n, max_size=n)
    )
)
def test_against_sympy(rows):
    matrix = Matrix([[p.as_expr() for p in row] for row in rows])
    assert det(rows) == det(matrix) == Mvp(matrix.det(method="laplace"))


def test_vandermonde(method):
    v = sympy.symbols("v:5")
    assert det([[s**k for k in range(5)] for s in v]) == Mvp.prod(
        v[j] - v[i] for j in range(5) for i in range(j)
    )


def test_twenty_by_twenty():
    source = random.Random(0)
    rows = [
        [Mvp.from_terms([({"x": e}, source.randint(-5, 5)) for e in (-1, 0, 2)]) for _ in range(20)]
        for _ in range(20)
    ]
    assert det(rows).subs(x=3) == Matrix([[p(x=3) for p in row] for row in rows]).to_DM().det()


@pytest.mark.parametrize("root", [I, sqrt(6)], ids=str)
@pytest.mark.parametrize("is_singular", [False, True])
def test_a_square_root_is_reduced_along_the_way(root, is_singular):
    source = random.Random(0)

    def number():
        return source.randint(-3, 3) + source.randint(-3, 3) * root

    matrix = Matrix(11, 11, lambda i, j: number() * x + number())
    if is_singular:
        matrix[1, :] = (root * matrix[0, :]).expand()
    numbers = matrix.subs(x, 3).to_DM(sympy.QQ.algebraic_field(root))
    assert det(matrix).as_expr().subs(x, 3).expand() == numbers.domain.to_sympy(numbers.det())


def test_a_surd_among_the_generators_stays_free():
    source = random.Random(0)
    matrix = Matrix(11, 11, lambda i, j: source.randint(1, 9) * a + source.randint(1, 9) * x)
    result = det(matrix.subs(a, sqrt(2)), gens=[x, sqrt(2)])
    assert result.degree(sqrt(2)) == 11


def test_a_long_band_in_many_variables():
    size = 16
    rows = [
        [f"v{i}" if i == j else {1: 1, -1: -1}.get(j - i, 0) for j in range(size)]
        for i in range(size)
    ]
    assert len(det(rows)) == 1597  # a continuant has a Fibonacci number of terms


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("size", [5, 9, 14])
@pytest.mark.parametrize("eliminates", [False, True])
def test_shuffled_sparse_matrices(seed, size, eliminates, monkeypatch):
    if eliminates:
        monkeypatch.setattr(minors, "plan", lambda rows, roots: None)
    source = random.Random(seed)
    entries = [Mvp(text) for text in ("x + 1", "y - 2", "3", "1/x", "x y + z")]
    rows = [
        [source.choice(entries) * (i == j or source.random() < 2 / size) for j in range(size)]
        for i in range(size)
    ]
    if seed % 4 == 0:
        rows[0] = [a + b for a, b in zip(rows[1], rows[2], strict=True)]
    source.shuffle(rows)
    point = {"x": 3, "y": 7, "z": -5}
    assert det(rows)(point) == Matrix([[p(point) for p in row] for row in rows]).det("domain-ge")


@pytest.mark.parametrize(
    ("constant", "domain"),
    [(3, GF(7)), (5, GF(12)), (I, None), (sqrt(2) + sqrt(3), None), (0.25 * I, None), (a, None)],
    ids=str,
)
def test_each_kind_of_coefficient(method, constant, domain):
    source = random.Random(0)
    entries = [constant * x + 1, x - constant, 2 * constant, x**2, 0]
    matrix = Matrix(4, 4, lambda i, j: source.choice(entries))
    expected = Mvp(matrix.det(method="laplace"), gens=[x], domain=domain)
    assert det(matrix, gens=[x], domain=domain) == expected != 0


def test_floats():
    result = det(
        Matrix(
            4, 4, lambda i, j: (i + j + 1) * x ** (i * j % 3) + 0.3 * (i + 1) ** j * x + int(i == j)
        )
    )
    expected = [7, -279.7, -638.4, 1613.268, 155.8512, -628.656, -90.72]
    assert result.domain is sympy.RR
    assert [c for _, c in result.chop(1e-9).terms()] == pytest.approx(expected)


def test_other_coefficients():
    assert det([[sqrt(2) * x, I], [I, sqrt(2) / x]]) == 3
    assert det([[1 / (a + 1), x], [x, a + 1]], gens=[x]) == Mvp("1 - x^2")
    assert det([["3 x", 1], [1, "5/x"]], domain=GF(7)) == 0
    assert det(np.array([[1j, 2], [3, 1j]])) == -7


@pytest.mark.parametrize(
    "value", [[[1, 2]], [[1, 2], [3]], sympy.zeros(0, 2), "x", [1, 2]], ids=str
)
def test_what_is_no_square_matrix(value):
    with pytest.raises(ValueError, match=r"square|rows"):
        det(value)
