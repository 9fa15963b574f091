from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import GF, QQ, ZZ, I, sqrt
from sympy.abc import a, t, x, y

from sympy_mvp import Mvp, MvpError

from ...processes import python

BASES = {
    "Polynomial": lambda n, u: u**n,
    "Chebyshev": sympy.chebyshevt,
    "Legendre": sympy.legendre,
    "Laguerre": sympy.laguerre,
    "Hermite": sympy.hermite,
    "HermiteE": sympy.hermite_prob,
}


@pytest.fixture
def flint():
    return pytest.importorskip("flint")


def test_a_dict_of_exponents():
    assert Mvp({(2, -1): 3, (0, 0): Fraction(1, 2)}, gens="y x").as_expr() == 3 * y**2 / x + QQ(
        1, 2
    )
    assert Mvp({2: 1, (0,): sqrt(2)}, gens=t).as_expr() == t**2 + sqrt(2)
    assert Mvp({(1,): 9}, gens="x", domain=GF(7)) == Mvp("2 x", domain=GF(7))
    assert (Mvp({}), Mvp({(): 4})) == (0, 4)
    poly = sympy.Poly(a * x**2 * y + 1, y, x)
    p = Mvp(poly.as_dict(), gens=poly.gens)
    assert (p.as_expr(), p.variables, p.domain) == (poly.as_expr(), (x, y), ZZ[a])
    assert Mvp({(1,): x + 1}, gens=[x]) == Mvp("x^2 + x")


@pytest.mark.parametrize(
    ("terms", "options", "message"),
    [
        ({(1, 2): 1}, {}, "gens="),
        ({(1, 2): 1}, {"gens": "x"}, "one exponent for each"),
        ({(1.5,): 1}, {"gens": "x"}, "must be an integer"),
        ({(1,): None}, {"gens": "x"}, "must be a number"),
        ({(1, 1): 1}, {"gens": "x x"}, "twice"),
        ({(1,): Fraction(1, 2)}, {"gens": "x", "domain": ZZ}, "domain=QQ"),
    ],
)
def test_bad_dicts(terms, options, message):
    with pytest.raises(MvpError, match=message):
        Mvp(terms, **options)


@pytest.mark.parametrize("basis", BASES)
def test_numpy_series_with_a_domain_and_a_window(basis):
    values = [1, -2, 0, 0.5, 3]
    series = getattr(np.polynomial, basis)(values, domain=[1, 4], window=[-1, 0], symbol="t")
    u = (t - 4) / 3
    expected = sum(sympy.Rational(c) * BASES[basis](n, u) for n, c in enumerate(values))
    assert Mvp(series, domain=QQ).as_expr() == sympy.expand(expected)
    assert Mvp(series) == Mvp(expected, domain=sympy.RR)
    assert Mvp(series)(t=2.5) == pytest.approx(series(2.5))


def test_other_numpy_polynomials():
    assert Mvp(np.polynomial.Polynomial([1, 0, 0.1])) == Mvp("1 + 0.1 x^2")
    assert Mvp(np.polynomial.Chebyshev([0, 0, 1j]), gens=y) == Mvp((2.0 * y**2 - 1.0) * I)
    assert Mvp(np.polynomial.Legendre([0, 0, Fraction(1, 3)])) == Mvp("x^2/2 - 1/6")
    assert repr(Mvp(np.poly1d([3, 0, -1], variable="s"))) == "Mvp('-1 + 3 s^2')"
    with pytest.raises(MvpError, match="give each a new name"):
        Mvp(np.poly1d([1, 2]), gens="s t")
    with pytest.raises(MvpError, match="finite"):
        Mvp(np.poly1d([1, np.nan]))


def test_flint_polynomials_in_one_variable(flint):
    big = 2**127 - 1
    assert Mvp(flint.fmpz_poly([1, 0, -(10**30)])) == Mvp("1 - 10^30 x^2")
    assert Mvp(flint.fmpq_poly([1, 2], 3), gens="t") == Mvp("1/3 + 2 t/3")
    assert Mvp(flint.nmod_poly([1, 6], 7)) == Mvp("1 - x", domain=GF(7))
    p = Mvp(flint.fmpz_mod_poly_ctx(big)([0, -2]))
    assert (p, p.domain) == (Mvp("-2 x", domain=GF(big)), GF(big))
    assert Mvp(flint.fmpz_poly([])) == 0


@pytest.mark.parametrize(
    ("ring", "domain"),
    [("fmpz", ZZ), ("fmpq", QQ), ("nmod", GF(101)), ("fmpz_mod", GF(2**89 - 1))],
)
def test_flint_polynomials_in_several_variables(flint, ring, domain):
    options = {"modulus": domain.characteristic()} if domain.is_FiniteField else {}
    u, v = getattr(flint, f"{ring}_mpoly_ctx").get(("y", "x"), **options).gens()
    polynomial = (u - 50 * v**2) ** 3
    p = Mvp(polynomial)
    assert (p, p.domain) == (Mvp("(y - 50 x^2)^3", domain=domain), domain)
    assert Mvp(polynomial, gens="s t") == Mvp("(s - 50 t^2)^3", domain=domain)
    if not options:
        assert Mvp(polynomial, gens="x").variables == (x,)


def test_flint_residues_keep_their_modulus(flint):
    big = 2**127 - 1
    p = Mvp("x") * flint.fmpz_mod_ctx(big)(-1) * 2
    assert (p, p.domain) == (Mvp("-2 x", domain=GF(big)), GF(big))
    assert Mvp("x") * GF(big)(-1) * 2 == p
    with pytest.raises(MvpError, match="do not mix"):
        Mvp("x", domain=GF(7)) * flint.fmpz_mod_ctx(big)(3)


def test_flint_balls_are_refused(flint):
    for ball in (flint.arb(2), flint.acb(1, 2)):
        with pytest.raises(MvpError, match=r"error bound.*float\(\)"):
            Mvp(ball)
        with pytest.raises(MvpError, match="error bound"):
            Mvp("x") * ball
        assert Mvp("x") != ball


def test_an_algebraic_number_needs_its_field():
    p, other = Mvp(x + sqrt(2)), Mvp(sqrt(3) * x)
    for call in (Mvp, other.__mul__, lambda value: Mvp(value, domain=other.domain)):
        with pytest.raises(MvpError, match=r"domain=p\.domain"):
            call(p.constant())
    assert Mvp(p.constant(), domain=p.domain).as_expr() == sqrt(2)


def test_symengine_expressions():
    symengine = pytest.importorskip("symengine")
    u, v = symengine.symbols("x y")
    assert Mvp((u / 2 + symengine.I / v) ** 2).as_expr() == sympy.expand((x / 2 + I / y) ** 2)
    assert Mvp(u * symengine.sin(v), gens=[u]).as_expr() == x * sympy.sin(y)
    assert Mvp(symengine.Rational(1, 3)) == Fraction(1, 3)
    with pytest.raises(MvpError, match="not a Laurent polynomial"):
        Mvp(symengine.sin(u))


@pytest.mark.slow
def test_no_library_is_imported_to_recognise_its_values():
    code = """
import sys, sympy_mvp
sympy_mvp.Mvp(0.5)
print({"numpy.polynomial", "symengine"} & {*sys.modules})
"""
    assert python("-c", code)[:2] == (0, "set()\n")


def test_a_basis_may_bring_fractions_into_gaussian_integers():
    series = np.polynomial.Legendre(np.array([1, 0, sympy.I], object))
    assert Mvp(series).equals(1 + sympy.I * (3 * x**2 - 1) / 2)
