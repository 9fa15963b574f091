import pytest
import sympy as sp
from sympy import I, Rational, exp, sin, sqrt
from sympy.abc import s, x, y

from sympy_mvp import Mvp, MvpError, cancel, taylor

from . import replay
from .samples import HIDDEN_ZEROS, LEAVES, random_fractions, random_point

A, B = sp.symbols("A B", commutative=False)


def ladder(rungs, impedance=s):
    z = sp.Symbol("R0")
    for k in range(1, rungs + 1):
        z = sp.Symbol(f"R{k}") + 1 / (impedance * sp.Symbol(f"C{k}") + 1 / z)
    return z


@pytest.mark.parametrize("kind", LEAVES)
def test_random_fractions_come_out_as_sympys(kind):
    for expr in random_fractions(LEAVES[kind], 16):
        assert cancel(expr) == sp.cancel(expr), expr


@pytest.mark.parametrize("kind", ["symbols", "I"])
def test_deep_fractions_keep_their_exact_values(kind):
    for seed, expr in enumerate(random_fractions(LEAVES[kind], 8, depth=4)):
        point = random_point(seed)
        top, bottom = (part.xreplace(point) for part in sp.fraction(cancel(expr)))
        over, under = expr.xreplace(point).as_numer_denom()
        assert sp.expand(top * under - bottom * over) == 0


@pytest.mark.parametrize("impedance", [s, I * s, sqrt(2) * s, sin(s), exp(-s)], ids=str)
def test_a_ladder(impedance):
    assert cancel(ladder(3, impedance)) == sp.cancel(ladder(3, impedance))


def test_a_sum_over_differences_is_a_complete_symmetric_polynomial():
    xs = sp.symbols("x:5")
    total = sum(u**6 / sp.prod(u - v for v in xs if v != u) for u in xs)
    assert cancel(total) == sum(u * v for k, u in enumerate(xs) for v in xs[k:])


@pytest.mark.parametrize(
    "arguments",
    [
        ((x**2 - 1, 2 * x - 2),),
        ((x**2 - y**2) / (x - y), x),
        ((x**2 - y**2) / (y - 2 * x), y, x),
        ((x**2 - 0.25) / (x - 0.5),),
        (1 / ((x + 1) ** 2 - x**2 - 2 * x - 1),),
        (((x + 1) ** 2 - x**2 - 2 * x) / (1 + I),),
        (1 / ((x + I) * (x - I) - x**2 - 1),),
        (A * (x**2 - 1) / (x + 1) + B,),
        (sp.Piecewise(((x**2 - 1) / (x + 1), y > 0), (1, True)) / x + 1,),
        (sp.oo * (x**2 - 1) / (x - 1),),
        (sp.Eq((x**2 - 1) / (x - 1), y),),
        (sp.ImmutableMatrix([[(x**2 - 1) / (x - 1)]]),),
        ("(x**2 - 1)/(x - 1)",),
        (Rational(2, 4),),
    ],
    ids=str,
)
def test_other_arguments(arguments):
    assert cancel(*arguments) == sp.cancel(*arguments)


def test_our_own_values():
    p = Mvp("x^2 - 1/y^2")
    assert cancel(p) == (x**2 * y**2 - 1) / y**2
    assert cancel(sp.sympify(p) / (x * y + 1)) == (x * y - 1) / y**2
    assert cancel(sp.sympify(p) / sqrt(y)) == sp.cancel(p.as_expr() / sqrt(y))


def test_floats_are_rounded_once():
    expr = sum(sp.Float(k / 10) / (x + y + k) ** 2 for k in range(1, 5))
    exact = sp.cancel(expr.xreplace({n: Rational(repr(float(n))) for n in expr.atoms(sp.Float)}))
    scale = sp.LC(sp.denom(exact))
    rounded = [sp.Poly(part / scale, x, y).set_domain("RR") for part in sp.fraction(exact)]
    assert [sp.Poly(part, x, y) for part in sp.fraction(cancel(expr))] == rounded


@pytest.mark.parametrize("zero", HIDDEN_ZEROS, ids=str)
def test_a_hidden_zero_below_the_bar_is_warned_of(zero):
    with pytest.warns(RuntimeWarning, match="denominator .* is zero"):
        cancel(x / zero + y)
    assert sp.denom(cancel(zero / x + 1 / y)) == x * y


def test_the_calls_in_sympys_tests():
    files = ["polys/tests/test_polytools.py", "core/tests/test_noncommutative.py"]
    recorded = replay.calls("cancel", files, method_of=sp.Expr)
    assert len(recorded) > 40
    assert replay.disagreements(cancel, recorded) == []


def test_our_own_values_keep_their_meaning():
    assert cancel((x**2 - y**2) / (x - y), "x") == x + y
    assert cancel(taylor(1 / (1 - x), x, 1)) == sp.cancel(1 + x + sp.O(x**2))
    with pytest.raises(MvpError, match="modulus"):
        cancel(Mvp("x + 6", domain=sp.GF(7)))
