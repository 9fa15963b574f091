"""The kernel's answer to a call is the one that the method's Python gives, in value and in type."""

import inspect
import pickle
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq, mpz
from sympy import GF, QQ, Dummy, I, IndexedBase, Integer, Rational, Symbol, sin, sqrt
from sympy.abc import i, w, x, y

from sympy_mvp import Mvp, MvpError

pytestmark = pytest.mark.native

REAL_X, Q = Symbol("x", real=True), IndexedBase("q")
POLYNOMIALS = [
    *map(Mvp, ["0", "-1", "x", "-2 x y^2", "x/2", "3 x y + y^3 - 1", "x/3 + 1/y", "0.5 x + y"]),
    Mvp("x + y") - Mvp("y"),
    Mvp("2^70 x - y"),
    Mvp("x + 1", domain=QQ),
    Mvp("x^2 + 3 y", domain=GF(7)),
    Mvp("2 x + 1/y", domain=GF(6)),
    Mvp("3 x", domain=GF(7)),
    Mvp("5 x y + 1", domain=GF(2**89 - 1)),
    Mvp(w * x + 3, gens=[x], domain=GF(7)[w]),
    Mvp(I * x + y),
    Mvp(I * x),
    Mvp(sqrt(2) * x**2 / 3),
    Mvp(REAL_X + y),
    Mvp(REAL_X + x),
    Mvp(x * sin(x), gens=[x, sin(x)]),
    Mvp(Q[1] ** 2 + x),
    Mvp(Q[i] * Q[1]),
    Mvp.sum(f"v{k}" for k in range(70)) * Mvp("x") + Mvp("y"),
]
NUMBERS = [0, 1, -3, 2**80, True, mpz(5), mpq(1, 7), Fraction(-2, 3), 0.0, 2.5, 1e308, Integer(2)]
NUMBERS += [14, np.int64(-2), np.float64(0.5), np.int64(2**62)]
OPERANDS = [*NUMBERS, Rational(1, 2), float("nan"), x, Dummy("d"), "x", None, *POLYNOMIALS]
KEYS = ["x", "y", "w", x, w, REAL_X, Q[1], Mvp("x"), Mvp("2 x"), "x y", 3]
KEYS += [Mvp("x", domain=GF(7))]
VALUES = [*NUMBERS, y, w, Mvp("-y/2"), Mvp("1/x"), Mvp("y + 1"), Mvp(I), Mvp("y", domain=GF(7))]
VALUES += [Mvp("x - y/2 + w"), Mvp("2^70 + 1/x"), Mvp(I * x + 1), Mvp("x + 6", domain=GF(7))]


def outcome(function, *arguments, **keywords):
    try:
        result = function(*arguments, **keywords)
    except (MvpError, TypeError) as error:
        return type(error), str(error)
    return described(result)


def described(result):
    if isinstance(result, tuple):
        return list(map(described, result))
    if isinstance(result, Mvp):
        return result.domain, result._store.declared, result.terms()
    return type(result), str(result)


def check(name, p, *arguments, **keywords):
    shortcut = getattr(Mvp, name)
    expected = outcome(shortcut.__wrapped__, p, *arguments, **keywords)
    assert outcome(shortcut, p, *arguments, **keywords) == expected, (name, p, arguments, keywords)


@pytest.mark.parametrize(
    "name",
    ["add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "floordiv", "mod", "divmod", "eq"],
)
def test_operators(name):
    for p in POLYNOMIALS:
        for other in OPERANDS:
            check(f"__{name}__", p, other)


def test_powers_and_sizes():
    for p in POLYNOMIALS:
        for name in ("__neg__", "__len__", "__bool__", "constant"):
            check(name, p)
        exponents = [-2, -1, 0, 1, 2, 3, mpz(2), np.int64(3)]
        if len(p) < 9:
            exponents += [4, 31, 70, 10**13] if len(p) == 1 else [5]
        for n in exponents:
            check("__pow__", p, n)


def test_methods_of_one_variable():
    for p in POLYNOMIALS:
        for key in KEYS:
            check("degree", p, key)
            check("diff", p, key)
            check("diff", p, key, 2)
            check("coeff_monomial", p, key)
            check("coeff_monomial", p, {key: 1, "y": 1})
            check("subs", p, key, 2)
        check("coeff_monomial", p, 1)
        check("coeff_monomial", p, Mvp("x^1000000 / y"))


@pytest.mark.parametrize("value", VALUES, ids=str)
def test_substitution_and_evaluation(value):
    for p in POLYNOMIALS:
        check("subs", p, x=value)
        check("subs", p, x=value, y=3)
        check("subs", p, {x: value, w: 2})
        check("subs", p, {y: x, x: value}, simultaneous=True)
        check("subs", p, {x: value, y: Mvp("x - y")}, simultaneous=True)
        check("subs", p * p, x=Mvp("x + 1"), y=value)
        check("__call__", p, x=value)
        check("__call__", p, {x: 2, y: value}, w=1)
        check("__call__", p, value, -2)


@pytest.mark.parametrize("text", ["x^62 - y", "x^63 + y^64", "2^61 x + 2^61 y", "x^31 y^31 - x y"])
def test_values_on_either_side_of_a_word(text):
    p = Mvp(text)
    for a in (-2, -1, 0, 1, 2, 2**31, -(2**63)):
        for b in (-2, 0, 1, 3):
            assert p(a, b) == int(p.as_expr().subs({x: a, y: b}))


def test_other_libraries_numbers_leave_their_operators_to_us():
    p = Mvp("x + 1")
    assert (mpz(2) * p, mpq(1, 2) - p) == (Mvp("2 x + 2"), Mvp("-x - 1/2"))
    assert np.int64(2) * p == Mvp("2 x + 2")
    # The kernel refuses these names without looking.
    assert not [name for name in dir(Mvp) if name.startswith(("__mp", "__array"))]


def test_a_shortcut_looks_like_its_function():
    assert list(inspect.signature(Mvp("x").diff).parameters) == ["variables", "orders"]
    assert inspect.getdoc(Mvp.diff).startswith("The partial derivative")
    assert pickle.loads(pickle.dumps(Mvp.diff)) is Mvp.diff
    assert pickle.loads(pickle.dumps(Mvp("x^2").diff))(x) == Mvp("2 x")
