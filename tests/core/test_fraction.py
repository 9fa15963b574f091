import copy
import fractions
import pickle
import random

import mpmath
import numpy as np
import pytest
import sympy
from sympy import GF, QQ, QQ_I, RR, I, Rational, cos, pi, sin, sqrt
from sympy.abc import a, s, x, y, z

from sympy_mvp import Mvp, MvpError, MvpFraction, NotPolynomialError, taylor

F = MvpFraction
SAMPLES = [
    F(0),
    F("3/4"),
    F("x/2 + 1"),
    F("1/x + y"),
    F("-x/(2 y + 2)"),
    F("(x + 1)/(x y - 3)^2/(x - y)"),
    F(1 / (x + I) + y / 2),
    F("(x + 3)/(2 x + y)", domain=GF(7)),
    F("0.5 x/(x + 0.25)"),
]


def random_expr(source, constants, depth=3):
    if not depth:
        return source.choice([x, y, z, x, y, *constants])
    left, right = (random_expr(source, constants, depth - 1) for _ in range(2))
    return source.choice([left + right, left - 2 * right, left * right, left / (right + 7 + x)])


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("constants", [[Rational(1, 2)], [I], [sqrt(2)]], ids=str)
def test_random_expressions_by_their_values(seed, constants):
    source = random.Random(seed)
    expr = random_expr(source, constants)
    point = {v: Rational(source.randint(1, 99), 101) for v in (x, y, z)}
    f = F(expr)
    assert f.numerator.gcd(f.denominator).variables == ()
    for ours, theirs in [
        (f, expr),
        (f.diff(x), expr.diff(x)),
        (f.subs(x, 1 / (y + 2)), expr.subs(x, 1 / (y + 2))),
    ]:
        assert abs((sympy.sympify(ours(point)) - theirs.subs(point)).evalf(40)) < 1e-30


@pytest.mark.parametrize("seed", range(12))
def test_the_parts_are_those_of_cancel(seed):
    expr = random_expr(random.Random(seed), [Rational(2, 3)])
    top, bottom = sympy.fraction(sympy.cancel(expr).together())
    f = F(expr)
    assert (f.numerator, f.denominator) in [(Mvp(top), Mvp(bottom)), (-Mvp(top), -Mvp(bottom))]


def test_the_ways_to_make_one():
    _, u, v = sympy.field("x y", QQ)
    ways = [
        F("(x + 1)/(x y - y)"),
        F("(x^2 - 1) y^-1 (x - 1)^-2"),
        F((x + 1) / (x * y - y)),
        F(Mvp("1/y + x/y"), "x - 1"),
        F(sympy.Poly(2 * x + 2), F(2 * y * (x - 1))),
        F((u + 1) / (u * v - v)),
        F(Mvp((x + 1) / (x * y - y), gens=[y])),
    ]
    assert len(set(ways)) == 1


def test_a_ladder_network():
    ours, theirs = F("R0"), sympy.Symbol("R0")
    for k in range(1, 4):
        resistor, capacitor = sympy.symbols(f"R{k} C{k}")
        ours = resistor + 1 / (s * capacitor + 1 / ours)
        theirs = resistor + 1 / (s * capacitor + 1 / theirs)
    assert isinstance(ours, F)
    assert ours.as_expr() == sympy.cancel(theirs)


def test_gaussian_factors_cancel():
    assert F((x**2 + y**2) / (x + I * y)) == Mvp(x - I * y)
    assert F(1 / (x + I)) + F(1 / (x - I)) == F("2 x/(x^2 + 1)")
    assert hash(F(1 / (x + I)) + F(1 / (x - I))) == hash(F("2 x/(x^2 + 1)"))
    assert F(1, (1 + I) * x + 1).denominator == Mvp(2 * x + 1 - I)


def test_modulo_a_prime():
    assert F("(x^2 + 1)/(x + 2)", domain=GF(5)) == Mvp("x + 3", domain=GF(5))
    assert F("1/(x + 1)", domain=GF(2)) + F("x/(x + 1)") == 1
    assert F("1/(x^5 + 1)", domain=GF(5)).diff(x) == 0
    assert F("1/(x + 1)", domain=GF(7))(x=2) == GF(7)(5)
    with pytest.raises(ZeroDivisionError):
        F("1/(5 x + 5)", domain=GF(5))
    with pytest.raises(MvpError, match="prime"):
        F("1/(x + 1)", domain=GF(6))
    with pytest.raises(MvpError, match="GF"):
        F("1/(x + 1)", domain=GF(5)) + sin(x)


def test_floats_are_rounded_once():
    assert F("(x^2 - 0.01)/(x - 0.1)") == Mvp("x + 0.1")
    assert (F("1/(x + 1)") + 1e20 - 1e20).numerator == Mvp("1.0")
    assert (F(0.1) + 0.2).numerator.constant() == 0.3
    assert F("x/(3 x + 0.3)").denominator == Mvp("x + 0.1")
    assert F("0.1/(x + 1)", domain=QQ) == F("1/(10 x + 10)")
    assert F("1/(x + 1)", domain=RR).numerator.domain == RR
    long = F(1, x + sympy.Float("0.1", 40)).denominator
    assert long.domain.precision > 130


def test_equal_values_hash_alike():
    groups = [
        [F("2 x/2"), Mvp("x"), x],
        [F("(x^2 + x)/x^2"), Mvp("1 + 1/x")],
        [F("(x + 1)/(2 x + 2)"), F(0.5), Mvp("1/2"), fractions.Fraction(1, 2), 0.5],
        [F("0.5 x/(x + 0.25)"), F("2 x/(4 x + 1)"), F("2 x/(4 x + 1)", domain=QQ_I)],
        [F("1/(x + 1)"), 1 / (x + 1)],
    ]
    for k, (first, *rest) in enumerate(groups):
        for other in rest:
            assert (first == other, other == first, hash(other)) == (True, True, hash(first))
        assert all(first != group[0] for group in groups[:k])
    assert F("x") != "x" and F(1) != float("nan")


@pytest.mark.parametrize(
    "other",
    [2, fractions.Fraction(1, 3), Mvp("x + 1"), x + 1, 1 / (y + 1), sqrt(2), I, np.int64(3)],
    ids=str,
)
def test_mixing(other):
    f, g = F("x/(x + 1)"), F(other)
    results = [f + other, other + f, f - other, other - f, f * other, other * f, f / other]
    assert results == [f + g, g + f, f - g, g - f, f * g, g * f, f / g]
    assert all(isinstance(result, F) for result in [*results, other / f])
    assert other / f * f == g


def test_beside_other_expressions():
    f = F("1/(x + 1)")
    assert (f + sin(x), sin(x) / f) == (1 / (x + 1) + sin(x), (x + 1) * sin(x))
    assert (sin(f), f**y, 2**f) == (sin(1 / (x + 1)), (1 / (x + 1)) ** y, 2 ** (1 / (x + 1)))
    assert sympy.Matrix([x, 1]) * f == sympy.Matrix([x / (x + 1), 1 / (x + 1)])
    with pytest.raises(TypeError):
        f + "x"


def test_poles():
    f = F("x/(x - y)")
    for call in [
        lambda: F("1/(x - x)"),
        lambda: F(1, 0),
        lambda: f / (f - f),
        lambda: F(0) ** -1,
        lambda: f.subs(x=y),
        lambda: f.subs(x=0, y=0, simultaneous=True),
        lambda: F("1/x").subs(x=0),
        lambda: f(x=1, y=1),
        lambda: f(x=0.5, y=0.5),
        lambda: f(x=[1.0, 2.0], y=2),
        lambda: f(x=[1, 2], y=2),
        lambda: F("1/(x - 0.1)")(x=0.1),
        lambda: F(1 / (x**2 + 1))(x=I),
        lambda: F(1, sin(x) ** 2 + cos(x) ** 2 - 1, gens=[sin(x), cos(x)]),
        lambda: F(1 / (x + sqrt(2) * sqrt(3) - sqrt(6) - y)).subs(x=y),
    ]:
        with pytest.raises(ZeroDivisionError) as caught:
            call()
        assert isinstance(caught.value, MvpError)
    assert F("(x^2 - 1)/(x - 1)")(x=1) == 2


def test_substitution():
    f = F("(x - 1/y)/(x + y)")
    assert f.subs({x: y, y: x}, simultaneous=True) == F("(y - 1/x)/(x + y)")
    assert f.subs(x="y + z", y=1) == F("z/(z + 2)")
    assert f.subs(y=F("1/(1 + y)")) == F("(x - 1 - y)/(x + 1/(1 + y))")
    assert F("1/(s + 1)").subs(s=I * x) == F(1 / (I * x + 1))
    assert f.subs(z=3) == f


def test_series():
    f, series = F("1/(1 + x)"), taylor(sin(y), y, 3)
    assert f(x=series) == f.subs(x=series) == taylor(1 / (1 + sin(y)), y, 3)
    assert taylor(f, x, 2).as_expr() == 1 - x + x**2


def test_values():
    f = F("(x + 1)/(x - y)^2")
    assert f(x=1, y=4) == fractions.Fraction(2, 9)
    assert (f(x=0.5, y=1), f(x=1j, y=0)) == (6.0, -1 - 1j)
    assert F("1/(x - 1)^20")(x=1 + 2**-10) == 2.0**200
    assert f(x=[1, 2], y=4).tolist() == [fractions.Fraction(2, 9), fractions.Fraction(3, 4)]
    assert f(x=np.array([[1.0], [2.0]]), y=[4, 0]).tolist() == [[2 / 9, 2], [0.75, 0.75]]
    assert F("1/(1 + s)")(s=1j * np.array([0, 1])).tolist() == [1, 0.5 - 0.5j]
    with mpmath.workdps(40):
        assert abs(f(x=mpmath.mpf(1), y=4) - mpmath.mpf(2) / 9) < 1e-39
    assert (float(F("1/4")), int(F("6/3")), complex(F(I / 2))) == (0.25, 2, 0.5j)
    with pytest.raises(ValueError, match="no value"):
        f(x=1)


def test_opaque_variables_and_constants():
    with pytest.raises(NotPolynomialError, match="gens"):
        F(1 / (1 + sin(x)))
    f = F(1 / (1 + sin(x)), gens=[sin(x), cos(x)])
    assert sympy.simplify(f.diff(x).as_expr() + cos(x) / (1 + sin(x)) ** 2) == 0
    assert f.subs(x=pi / 2) == F("1/2")
    assert isinstance(f(x=0.1), float)
    assert f(x=0.1) == pytest.approx(1 / (1 + np.sin(0.1)))
    assert F(a / (x + a), gens=[x]).diff(a) == F("x/(x + a)^2")
    assert F(1 / (x + pi))(x=1) == 1 / (1 + pi)
    assert F(1 / (x + pi))(x=1.0) == pytest.approx(1 / (1 + np.pi))


def test_printing():
    texts = ["0", "x", "x/2", "-1/x^2", "(1 + x)/(2 y)", "2 x/(1 + y)", "1/(x y)"]
    assert [str(F(text)) for text in texts] == texts
    assert sympy.latex(F("alpha/(1 + x)")) == r"\frac{\alpha}{1 + x}"
    assert F("x/y")._repr_latex_() == r"$\displaystyle \frac{x}{y}$"
    assert f"{F('1.0/(3 x + 1)'):.2g}" == "0.33/(0.33 + x)"
    assert "1001 terms over 2" in repr(F("(1 + x)^1000/(1 + y)"))


@pytest.mark.parametrize("f", SAMPLES, ids=str)
def test_round_trips(f):
    restored = pickle.loads(pickle.dumps(f))
    assert (restored, restored.numerator.domain) == (f, f.numerator.domain)
    assert eval(repr(f), {**vars(sympy), "MvpFraction": F, "Mvp": Mvp}) == f
    assert F(f.numerator, f.denominator) == f == copy.deepcopy(f)
    assert sympy.sympify(f) == f.as_expr()


@pytest.mark.parametrize("value", [None, [1], sympy.Eq(x, 1), sympy.oo, "1/(", sympy.Matrix([1])])
def test_what_is_no_fraction(value):
    with pytest.raises(MvpError):
        F(value)
