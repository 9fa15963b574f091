import pytest
import sympy as sp
from sympy import Abs, I, Rational, conjugate, cos, exp, log, pi, sin, sqrt, tan
from sympy.abc import a, b, t, x, y

from sympy_mvp import Mvp
from sympy_mvp._formats.expr.folding import lift
from sympy_mvp._formats.expr.zeros import is_zero

f, g = sp.Function("f"), sp.Function("g", real=True)
A = sp.IndexedBase("A")
p, q = sp.symbols("p q", positive=True)
r = sp.Symbol("r", real=True)
i, j, n = sp.symbols("i j n", integer=True)
ONE = sin(t) ** 2 + cos(t) ** 2
TINY = Rational(1, 10**200)

ZEROS = [
    ONE - 1,
    a * (ONE - 1) + b * (sin(2 * t) - 2 * sin(t) * cos(t)),
    sin(1) ** 2 + cos(1) ** 2 - 1,
    sin(x + y) - sin(x) * cos(y) - cos(x) * sin(y),
    tan(x) * cos(x) - sin(x),
    1 + tan(x) ** 2 - 1 / cos(x) ** 2,
    tan(x / 2) - sin(x) / (1 + cos(x)),
    sp.cosh(f(t)) ** 2 - sp.sinh(f(t)) ** 2 - 1,
    exp(I * t) - cos(t) - I * sin(t),
    exp(x + y) - exp(x) * exp(y),
    (exp(x) + 1) * (exp(-x) + 1) - 2 - 2 * sp.cosh(x),
    Rational(1, 2) ** y - 2**-y,
    (-1) ** (3 * n + i) - (-1) ** n * (-1) ** i,
    (-1) ** n - exp(I * pi * n),
    6**x - 2**x * 3**x,
    log(6) - log(2) - log(3),
    log(p * q) - log(p) - log(q),
    (sqrt(x) + 1) * (sqrt(x) - 1) - x + 1,
    (sqrt(x + 1) + y) ** 2 - x - 1 - y**2 - 2 * y * sqrt(x + 1),
    (x + y) ** Rational(3, 2) - x * sqrt(x + y) - y * sqrt(x + y),
    (-x) ** Rational(5, 3) + x * (-x) ** Rational(2, 3),
    (x / (y + 1)) ** Rational(3, 2) * (y + 1) - x * sqrt(x / (y + 1)),
    x * sp.Symbol("nought", zero=True),
    1 / (sqrt(x + 1) + sqrt(x)) - sqrt(x + 1) + sqrt(x),
    x * sqrt(3 + 2 * sqrt(2)) - x - x * sqrt(2),
    sp.cbrt(2 + sqrt(5)) - sp.cbrt(sqrt(5) - 2) - 1,
    cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2),
    1 / (x + 1) + 1 / (x - 1) - 2 * x / (x**2 - 1),
    f(ONE) - f(1),
    A[(i + 1) ** 2] - A[i**2 + 2 * i + 1],
    sp.Derivative(f(t) ** 2, t) - 2 * f(t) * f(t).diff(t),
    sp.gamma(x + 1) - x * sp.gamma(x),
    sp.erf(x) + sp.erfc(x) - 1,
    sp.Integral(f(t), t) * (ONE - 1),
    sp.sympify(Mvp("x^2 + 1")) - x**2 - 1,
]
NONZEROS = [
    x - 1,
    ONE,
    ONE - 1 + TINY,
    sin(t) - t,
    exp(pi * sqrt(163)) - 262537412640768744,
    sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6) + TINY),
    sin(10**16) - Rational(7797, 10000),
    sqrt(x) - sqrt(y),
    sqrt(x**2 + y**2) - x,
    sqrt(b**2 - 4 * a) + b,
    log(x + 1) - x,
    Abs(r) + 1,
    conjugate(b) - b,
    f(t) - f(x),
    f(t).diff(t) - f(t),
    f(t).diff(t, 2) * f(t) - f(t).diff(t) ** 2,
    f(x, y).diff(x) - f(x, y).diff(y),
    f(x**2).diff(x) - f(x).diff(x),
    f(g(t)).diff(t) + sin(g(t)),
    f(0) - f(1),
    A[i] - A[j],
    A[0] * sin(A[1]) + 1,
    sp.MatrixSymbol("M", 2, 2)[0, 1] - 1,
    sp.besselj(0, 3) + sp.Si(1),
    sp.besselj(a, x) - 1,
    sp.hyper([a], [b], x) - 1,
    sp.Integral(exp(-(t**2)), (t, 0, 1)) - 1,
    sp.CRootOf(x**5 + x + 3, 0) + 1,
    sp.atan(I * pi) + 1,
    sp.Piecewise((x, x > 0), (1, True)),
    sp.acoth(((-3 - I) ** (sqrt(2) / 2)) ** (1 + I + 2 * sqrt(2))) - 1,
    0.1 * ONE - 0.1000000000000001,
]
ZERO_IN_PART = [
    sqrt(x**2) - x,
    sqrt(x**2) + x,
    sqrt(x**2) + sqrt(y**2) - x + y,
    sqrt(x) * sqrt(y) - sqrt(x * y),
    sqrt(x) * sqrt(y) + sqrt(x * y),
    sqrt(1 - sin(t) ** 2) - cos(t),
    sqrt(p**2 - 200 * p + 10000) - p + 100,
    Abs(r) - r,
    Abs(r - 100) + Abs(r - 101) - 1,
    log(x**2) - 2 * log(x),
    sp.atan(x) + sp.atan(1 / x) - pi / 2,
    sp.asin(sin(r)) - r,
    sp.Max(r, 0),
    sp.Heaviside(r - 1000) - 1,
    sp.Piecewise((0, x > 1), (1, True)),
    sin(pi * n / 2),
    (-1) ** n + 1,
]


@pytest.mark.parametrize(
    ("expr", "verdict"),
    [(e, True) for e in ZEROS] + [(e, False) for e in NONZEROS] + [(e, None) for e in ZERO_IN_PART],
    ids=str,
)
def test_verdicts(expr, verdict):
    assert is_zero(expr) is verdict
    assert is_zero(lift(expr)) is verdict


@pytest.mark.parametrize(
    "expr",
    [
        sp.sign(ONE - 1),
        sp.floor(ONE) - 1,
        sqrt(-1 + I * (ONE - 1)) - I,
        conjugate(g(r).diff(r)) - g(r).diff(r),
        sp.Integral(2 * t, t) - t**2,
        sp.Integral(2 * t, (t, 0, x)) - x**2,
        sp.Sum(1 / n**2, (n, 1, sp.oo)) - pi**2 / 6,
        sp.atan(Rational(1, 2)) + sp.atan(Rational(1, 3)) - pi / 4,
        sp.besselj(0, x) + sp.besselj(2, x) - 2 * sp.besselj(1, x) / x,
        sp.Subs(f(x).diff(x), x, t * ONE) - f(t).diff(t),
        ONE**100000 - 1,
    ],
    ids=str,
)
def test_a_zero_that_is_hard_to_prove_is_not_called_nonzero(expr):
    assert is_zero(expr) is not False


@pytest.mark.parametrize(
    "expr",
    [
        exp(exp(exp(exp(exp(10 + p))))) - 1,
        sp.gamma(sp.gamma(50 + p)) - 1,
        sin(exp(exp(50))),
        sp.oo * x,
    ],
    ids=str,
)
def test_what_is_too_large_to_evaluate_is_not_called_zero(expr):
    assert is_zero(expr) is not True


def test_a_hidden_pole_is_undecided():
    assert is_zero(1 / (ONE - 1)) is None


def test_stores_of_other_domains():
    assert is_zero(Mvp(sqrt(2) * x + 1)._store) is False
    assert is_zero(Mvp("x + 1", domain=sp.GF(5))._store) is False
    assert is_zero(Mvp(ONE / 2.0 - 0.5, gens=[sin(t), cos(t)])._store) is True
