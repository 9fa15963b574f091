"""What a SymPy user types without thinking, against what SymPy gives."""

import gmpy2
import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from sympy import GF, I, Matrix, Poly, Rational, pi, sin, sqrt
from sympy.abc import a, x, y, z

from sympy_mvp import Mvp, MvpError

EXPR = 3 * x**2 * y - y / 2 + 5


def test_symbols_and_zero():
    assert Mvp(EXPR).free_symbols == {x, y}
    assert Mvp(a * x + sqrt(2), gens=[x]).free_symbols == {a, x}
    assert (Mvp(a * x + 1, gens=[x]).coeff(x=0)).free_symbols == set()
    assert (Mvp(EXPR).is_zero, (Mvp(EXPR) - EXPR).is_zero) == (False, True)


@pytest.mark.parametrize("expr", [EXPR, sqrt(2) * x + I * y])
def test_as_dict(expr):
    assert Mvp(expr).as_dict() == Poly(expr, x, y).as_dict()
    assert Mvp(Mvp(expr).as_dict(), gens=[x, y]) == Mvp(expr)


@pytest.mark.parametrize("digits", [15, 40])
@pytest.mark.parametrize("expr", [x / 3 + 1, pi * x + sqrt(2) * y, (1 + I) * x / 7])
def test_evalf(expr, digits):
    p = Mvp(expr).evalf(digits)
    assert not p.domain.is_Exact
    assert abs((p.as_expr() - expr).evalf(50, {x: 1, y: 1})) < 10.0 ** (1 - digits)


def test_evalf_with_parameters_values_and_residues():
    assert Mvp(a * x / 4, gens=[x]).evalf().as_expr() == 0.25 * a * x
    assert Mvp(EXPR).evalf(subs={x: 1, y: 1}) == 7.5
    with pytest.raises(MvpError, match="no values as floats"):
        Mvp("x", domain=GF(5)).evalf()


def test_values_in_order():
    p = Mvp(EXPR)
    assert (
        p(1, 2)
        == Poly(EXPR, x, y)(1, 2)
        == p([(x, 1), ("y", 2)])
        == p(zip("xy", [1, 2], strict=True))
    )
    assert p(np.arange(2), 2.0).tolist() == [4, 10]
    assert Mvp("x^2")([1, 2]).tolist() == Mvp("x^2")(pd.Series([1, 2])).tolist() == [1, 4]
    assert p(pd.Series({"x": 1, "y": 2})) == 10
    assert Mvp("x + 2 y", domain=GF(5))(1, 3) == GF(5)(2)
    for call in (lambda: p(1), lambda: p(1, 2, 3), lambda: p(1, y=2)):
        with pytest.raises(TypeError, match=r"in the order \(x, y\)"):
            call()


@pytest.mark.parametrize(
    "limits",
    [
        [(x, 0, 1)],
        [(x, y, 2 * y), (y, -1, Rational(1, 3))],
        [(x, 0, x)],
        [y, (x, 1, z)],
        [(z, 1, 3)],
    ],
    ids=str,
)
def test_definite_integrals(limits):
    assert Mvp(EXPR).integrate(*limits).equals(sympy.integrate(EXPR, *limits))


def test_definite_integrals_near_a_pole():
    assert Mvp("1/x^2").integrate((x, -2, -1)) == Mvp("1/2")
    for limits in [(-1, 1), (0, 1), (1, 0), (1, y), (I, -I)]:
        with pytest.raises(ZeroDivisionError, match="pole"):
            Mvp("1/x^2").integrate((x, *limits))


def test_a_matrix_as_the_value():
    m = Matrix([[1, a], [2, Rational(1, 3)]])
    assert Mvp(m.charpoly(x).as_expr(), gens=[x])(m).expand() == sympy.zeros(2)
    expected = m**5 / 2 + 3 * m.inv() ** 2 + sympy.eye(2)
    p = Mvp("x^5/2 + 3/x^2 + 1")
    assert (p(x=m) - expected).applyfunc(sympy.cancel) == sympy.zeros(2)
    assert p.subs(x, m) == p(m)
    assert Mvp("x^2 + 1")(Matrix([[sin(a)]])) == Matrix([[sin(a) ** 2 + 1]])


@pytest.mark.parametrize(
    ("text", "matrix", "cause"),
    [("x y", [[1]], "only variable"), ("x", [[1, 2]], "square"), ("1/x", [[0]], "no inverse")],
)
def test_matrices_that_are_refused(text, matrix, cause):
    with pytest.raises(MvpError, match=cause):
        Mvp(text)(x=Matrix(matrix))


def test_other_libraries_numbers():
    assert Mvp("x + 1")(x=gmpy2.mpfr(0)) == 1
    assert Mvp("x") * gmpy2.mpc(0, 1) == Mvp(1.0 * I * x)
    assert Mvp(gmpy2.mpfr("0.1", 200)).domain.precision >= 199
    assert Mvp("x^2 + 1")(x=mpmath.iv.mpf([1, 2])) == mpmath.iv.mpf([2, 5])
    assert mpmath.iv.mpf(1) / 3 in Mvp("x y/3")(x=mpmath.iv.mpf(1), y=1.0)
    for call in (lambda i: Mvp("x") * i, Mvp, Mvp("1/x"), Mvp(sqrt(2) * x)):
        with pytest.raises(MvpError):
            call(mpmath.iv.mpf([-1, 2]))


@pytest.mark.parametrize(
    ("name", "way"),
    [
        ("factor", "factor_list"),
        ("gens", "variables"),
        ("LC", "coeff"),
        ("limit", r"as_expr\(\).limit"),
        ("nroots", r"as_poly\(\).nroots"),
        ("nonsense", "'nonsense'$"),
    ],
)
def test_other_attributes_name_our_way(name, way):
    with pytest.raises(AttributeError, match=way):
        getattr(Mvp("x"), name)


def test_evalf_drops_no_small_term():
    p = Mvp(x / 10**400 + 1)
    with pytest.raises(MvpError, match="range of floats"):
        p.evalf()
    assert len(p.evalf(20)) == 2


def test_conjugating_coefficients_with_parameters():
    assert Mvp(I * a * x + 1, gens=[x]).subs(I, -I).as_expr() == 1 - I * a * x


@pytest.mark.parametrize(
    "call",
    [
        lambda: int(Mvp(1 + I)),
        lambda: complex(Mvp(a, gens=[x])),
        lambda: Mvp(pi * x).diff(pi),
        lambda: Mvp(x**2)(Matrix([[sympy.Symbol("A", commutative=False)]])),
    ],
)
def test_refusals_are_our_own(call):
    with pytest.raises(MvpError):
        call()


@pytest.mark.parametrize("base", [pi - 3, sympy.GoldenRatio - 1, sqrt(2) - 1], ids=str)
def test_floats_of_long_terms_that_cancel(base):
    p, expected = Mvp(base) ** 300, pytest.approx(float(base.n(30) ** 300), rel=1e-14, abs=0)
    assert [float(p), complex(p), p.evalf().constant(), (p * x)(x=1.0)] == [expected] * 4
