import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import E, I, Rational, cos, exp, log, pi, sin, sqrt
from sympy.abc import x, y

from sympy_mvp import Mvp, NotPolynomialError, Truncation, expand

from ..formats.expr.test_expressions import assert_identical, expressions
from . import replay

f = sp.Function("f")
p = sp.Symbol("p", positive=True)
EXACT = [
    x,
    y,
    1 / x,
    Rational(-2, 3),
    sp.Integer(2),
    sqrt(2),
    sqrt(6),
    2 ** Rational(1, 3),
    I,
    pi,
    1 / pi,
    E,
    f(x),
    f(x).diff(x),
    f((y + 1) ** 2),
    sin(y),
    sqrt(1 + sqrt(2)),
    1 / (1 + sqrt(2)),
]
OTHERS = [
    x,
    y,
    p,
    Rational(1, 2),
    sqrt(x),
    sqrt(x + 1),
    1 / (x + y),
    exp(x + y),
    exp(-x),
    2 ** (x + 1),
    x**y,
    log(p * 6),
    sp.Abs(y),
    sqrt(p * x),
    cos((x + 1) ** 2),
    sp.Float(0.5),
    I,
]


@given(expressions(st.sampled_from(EXACT)))
def test_identical_on_polynomials(expr):
    assert_identical(expand(expr), sp.expand(expr))


@given(expressions(st.sampled_from(OTHERS)))
def test_equal_and_final_on_anything_else(expr):
    result, point = expand(expr), {x: -0.7 + 0.4j, y: 1.3 - 0.2j, p: 1.7}
    assert sp.expand(result) == result
    assert complex(result.subs(point)) == pytest.approx(
        complex(expr.subs(point)), rel=1e-7, abs=1e-7
    )


A, B = sp.symbols("A B", commutative=False)
M = sp.MatrixSymbol("M", 2, 2)


@pytest.mark.parametrize(
    "value",
    [
        (A + B) ** 2 * (x + 1),
        (M + M.T) * M,
        sp.Eq((x + 1) ** 2, (y - 1) * y),
        (x + 1) ** 2 < y * (y + 1),
        sp.Matrix([[(x + 1) ** 2, 1 / x]]),
        (x + sp.O(x**2)) * (1 + x),
        sp.oo * (x + 1) ** 2,
        (0.5 * x + Rational(1, 3)) ** 2,
        (x ** (10**13) + 1) ** 2,
        sp.Integral((x + 1) ** 2, x) * (y + 1),
        sp.Piecewise(((x + 1) ** 2, x > 0), (0, True)) * (y + 1),
        "(x + 1)**2",
        3,
        Mvp("x + 1"),
        sp.sympify(Mvp("x + 1")) ** 2,
    ],
    ids=str,
)
def test_other_inputs(value):
    result, expected = expand(value), sp.expand(value)
    assert (result, type(result)) == (expected, type(expected))


@pytest.mark.parametrize(
    "hints",
    [{"trig": True}, {"complex": True}, {"modulus": 2}, {"deep": False}, {"multinomial": False}],
)
def test_hints_are_passed_on(hints):
    expr = (x + 1) ** 2 * sin((x + y) * y)
    assert expand(expr, **hints) == sp.expand(expr, **hints)


def test_upto():
    assert expand(
        (1 + x + sin(y)) ** 9, upto=Truncation(1, weights={x: 1, sin(y): 1})
    ) == 1 + 9 * x + 9 * sin(y)
    assert expand((sqrt(2) + x) ** 10, upto=1) == 32 + 160 * sqrt(2) * x
    assert expand((sin(y) + x) ** 3, upto={x: 0}) == sin(y) ** 3
    with pytest.raises(NotPolynomialError, match=r"sin\(x\).*taylor"):
        expand(sin(x) * (1 + x), upto=1)


def test_vectors_poles_and_containers():
    from sympy.vector import CoordSys3D

    square = (x + 1) ** 2
    for expr in [
        square * CoordSys3D("N").i,
        1 / (square - x**2 - 2 * x - 1),
        sin(square * y),
        sp.Integral(square * y, x),
        sp.Piecewise((square, y > 0), (1, True)),
    ]:
        assert expand(expr) == expand(expr, trig=False) == sp.expand(expr)


def test_the_calls_in_sympys_tests():
    files = [
        "core/tests/test_expand.py",
        "core/tests/test_power.py",
        "functions/elementary/tests/test_exponential.py",
    ]
    recorded = replay.calls("expand", files, method_of=sp.Expr)
    assert len(recorded) > 150
    assert replay.disagreements(expand, recorded) == []


z = sp.Symbol("z")
HEAVY = [
    ((x + 1) / (y + 1) + (y + 2) / (z + 1) + x * z) ** 4,
    ((x + 1) / (y + 1) + (y + 1) / (x + 1) + z / 2) ** 4,
    (x + y + 1) ** 5 / (2 * (y + 1)),
    (x / 2 + 1 / x + 1 / (y + 1)) ** 5,
    (x / 3 + y + 1 / (z + 1)) ** 2 * (x / 2 + y * (x - Rational(1, 2)) / (z - 1) + 1) ** 2,
    (x + y + 1 / (1 + sqrt(2))) ** 5,
    (x + y + 1) ** 2 / (x + y + z) ** 4,
    (sqrt(x + 1) + y + z + 1) ** 5,
    (sqrt(x) + x + y + 1 / sqrt(x + 1)) ** 4,
    (x + y + z + 1) ** Rational(9, 2),
    (exp(x) + exp(-x) + y + exp(I * z)) ** 5,
    (exp(x / 2) + exp(x) + exp(x + y) + E + sqrt(E)) ** 4,
    (exp(-x) + 1 / (y + 1) + z) ** 5,
    (sp.AccumBounds(0, 1) + x + y + 1) ** 5,
    (sp.Max(x, 1) + sp.Integral(f(x), x) + sp.MatrixSymbol("M", 2, 2)[0, 1] + y) ** 5,
    exp((x + y + 1) ** 5) * sin((x + y + z) ** 5),
    (sp.Abs(p - 1) + x**y + 2**y + x + p) ** 4,
]


@pytest.mark.parametrize("expr", HEAVY, ids=str)
def test_identical_with_sums_below_bars_under_roots_and_in_exponents(expr):
    assert_identical(expand(expr), sp.expand(expr))


@pytest.mark.parametrize(
    ("expr", "hints"),
    [
        ((sin(x + y) + cos(2 * x) * z + 1 / sin(2 * y)) ** 5, {"trig": True}),
        ((x + I * y + sqrt(2) + 1) ** 4, {"complex": True}),
        ((exp(x) + 1 / (y + 1) + z) ** 2, {"complex": True}),
        ((sp.gamma(x + 2) + y + 1) ** 5, {"func": True}),
        ((log(x * y) + sqrt(x * z) + 1) ** 5, {"force": True}),
        ((log(2 * p) + exp(x + y) + 1) ** 5, {"log": False, "power_exp": False}),
        ((x / 2 + y + 4) ** 5, {"modulus": 3}),
        ((x + y + 1) ** 5 / (y + 1) ** 2, {"frac": True}),
        ((x + y + 1) ** 5 / (y + 1) ** 2, {"numer": True}),
        ((x + y + 1) ** 5 / (y + 1) ** 2, {"denom": True}),
        ((x + y + 1) ** 5 * (y + 1), {"mul": False}),
    ],
    ids=str,
)
def test_identical_with_hints(expr, hints):
    assert_identical(expand(expr, **hints), sp.expand(expr, **hints))


def test_sympys_arguments_by_position():
    expr = (x + 2) ** 2 * exp(x + y)
    assert expand(expr, True, 3, True, False) == sp.expand(expr, True, 3, True, False)


@pytest.mark.parametrize("n", [2, 25])
def test_two_spellings_of_a_power_cancel(n):
    assert expand((1 + sp.S.Half**y) ** n - (1 + 2**-y) ** n) == 0


def test_what_is_expanded_comes_back_as_it_is():
    expr = sp.Add(*[sin(k * x + y) * cos(k * z) / x for k in range(1, 30)])
    assert expand(expr) is expr


@pytest.mark.parametrize(
    "expr",
    [sp.Mul(y, x, evaluate=False), sp.Mul(x, x, evaluate=False), sp.Mul(2, 3, x, evaluate=False)],
    ids=str,
)
def test_unevaluated_products(expr):
    assert_identical(expand(expr), sp.expand(expr))
