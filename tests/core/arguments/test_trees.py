"""What names and roots in text mean."""

import pytest
import sympy
from sympy import CC, GF, QQ, ZZ, ZZ_I, I, Symbol, pi, sqrt
from sympy.abc import a, t, x, y

from sympy_mvp import Mvp, MvpError, ParseError, coefficient

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("(x + I*y)*(x - I*y)", {"imaginary": "I"}, x**2 + y**2),
        ("(x^2 + 1)/(x + i) + 1/i", {"imaginary": "i"}, x - 2 * I),
        ("(1 + 2j) x + j^2", {"imaginary": "j"}, (1 + 2 * I) * x - 1),
        ("x/2j + 3j**2", {"imaginary": "j"}, -I * x / 2 - 9),
        ("2.0im*x", {"imaginary": "im"}, 2.0 * I * x),
        ("1/2*%i*x", {"imaginary": "%i"}, I * x / 2),
        ("I j", {"imaginary": "j", "gens": "I"}, I * Symbol("I")),
        ("(1 + I x)^50", {"imaginary": I, "upto": 1}, 1 + 50 * I * x),
        ("I a x", {"imaginary": "I", "gens": "x"}, I * a * x),
        ("I^2 x", {"domain": ZZ_I}, -x),
        ("I x", {"domain": CC}, 1.0 * I * x),
        ("I x", {"domain": ZZ_I, "gens": "I x"}, Symbol("I") * x),
        ("I sqrt(2) x", {"domain": QQ.algebraic_field(sqrt(2), I)}, I * sqrt(2) * x),
        ("(2^(1/3) x)^3", {"domain": QQ.algebraic_field(sympy.cbrt(2))}, 2 * x**3),
        ("pi x", {"domain": ZZ[pi]}, pi * x),
        ("pi x", {"gens": "pi x"}, Symbol("pi") * x),
    ],
)
def test_constants(text, options, expected):
    assert sympy.expand(Mvp(text, **options).as_expr()) == sympy.expand(expected)


def test_undeclared_constants_stay_variables_with_a_warning():
    with pytest.warns(UserWarning, match="imaginary='I'.*gens=") as caught:
        assert Mvp("(x + I*y)*(x - I*y)").as_expr() == x**2 - Symbol("I") ** 2 * y**2
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="imaginary='I'"):
        coefficient("(x + I*y)^2", "y^2")
    with pytest.warns(UserWarning, match=r"sympy\.pi.*gens="):
        assert Mvp("pi").variables == (Symbol("pi"),)


@pytest.mark.parametrize("text", ["2.5D-3*x", "1.0b0", "2j*x", "2.0f*x", "0x10*y", "2.0im"])
def test_another_systems_number_is_warned_of(text):
    with pytest.warns(UserWarning, match="read as a product"):
        Mvp(text)


@pytest.mark.parametrize("text", ["2x*y", "3i + 2j", "2j*x + j", "2d - 3", "3b*x", "2u*v"])
def test_plain_products_are_not(text):
    assert Mvp(text).domain == ZZ


@pytest.mark.parametrize(
    ("value", "options", "message"),
    [
        ("I x", {"imaginary": "I", "gens": "I x"}, "both"),
        ("x", {"imaginary": True}, "must be a name"),
        ("x", {"imaginary": "2 j"}, "must be a name"),
        ("I x", {"imaginary": "I", "domain": QQ}, "not in QQ"),
        ("I x", {"imaginary": "I", "domain": GF(7)}, "not in GF"),
        ("1/2I", {"imaginary": "I"}, "one number or two factors"),
        ("x/(I^2 + 1)", {"imaginary": "I"}, "division by zero"),
        (Symbol("j") * x, {"imaginary": "j"}, "for text"),
    ],
)
def test_bad_units(value, options, message):
    with pytest.raises(MvpError, match=message):
        Mvp(value, **options)


@pytest.mark.parametrize(
    ("text", "gens", "expected"),
    [
        ("-t^(1/2) - t^(5/2)", [sqrt(t)], -sqrt(t) - sqrt(t) ** 5),
        ("(t^(1/2) + t^(-1/2))^2 - t", [sqrt(t)], 2 + 1 / t),
        ("sqrt(t) x - 1/sqrt(t)^3 + t^0.5", "sqrt(t) x", sqrt(t) * (x + 1) - sqrt(t) ** -3),
        ("(t - 1)/(t^{1/2} + 1)", [sqrt(t)], sqrt(t) - 1),
        ("t^(1/2) + t^(3/4)", "t^(1/4)", sqrt(t) + sympy.root(t, 4) ** 3),
        ("(1 + t)^(3/2)", [sqrt(1 + t)], sqrt(1 + t) ** 3),
    ],
)
def test_roots_among_the_variables(text, gens, expected):
    p = Mvp(text, gens=gens)
    assert p == Mvp(expected, gens=p.variables)
    assert p.domain == ZZ
    assert t not in p.variables


def test_a_root_in_a_monomial():
    p = Mvp("3 t^(5/2) x + 7 t", gens="sqrt(t) x")
    assert [p.coeff_monomial(m) for m in ("x t^(5/2)", "t", "sqrt(t)")] == [3, 7, 0]
    assert coefficient("(1 + t^(1/2))^5", "t^(3/2)", gens=[sqrt(t)]) == 10


def test_a_root_of_a_symbol_with_assumptions():
    root = sqrt(Symbol("q", positive=True))
    assert Mvp("q^(1/2) + q", gens=[root]).terms() == [({root: 1}, 1), ({root: 2}, 1)]


@pytest.mark.parametrize("text", ["t^(1/3)", "(t^2)^(1/2)", "(-t)^(1/2)", "(1 + t)^(1/2)"])
def test_other_roots_are_refused(text):
    with pytest.raises(ParseError, match=r"not an integer.*gens="):
        Mvp(text, gens=[sqrt(t)])
