import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from sympy_mvp import Mvp

from ...strategies import ordinary, polynomials


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("0", "0"),
        ("alpha_1^2 x10", r"\alpha_{1}^{2} x_{10}"),
        ("-x/2", r"- \frac{x}{2}"),
        ("3 x/(4 y^2)", r"\frac{3 x}{4 y^{2}}"),
        ("1/x", r"\frac{1}{x}"),
        ("x_m_a", "x_{m a}"),
        ("1.5e-30 x", r"1.5 \cdot 10^{-30} x"),
    ],
)
def test_latex_is_set_as_sympy_sets_it(text, latex):
    assert Mvp(text).latex() == sympy.latex(Mvp(text)) == latex == sympy.latex(Mvp(text).as_expr())


def test_print_by_one_variable():
    assert (
        Mvp("s^3 + a s + b^4 + 2 k s^2").latex(varorder=["s"]) == "s^{3} + 2 k s^{2} + a s + b^{4}"
    )


@given(
    ordinary, st.sampled_from(["lex", "grlex", "grevlex"]), st.permutations(sympy.symbols("x y z"))
)
def test_orders_are_sympys(p, order, gens):
    terms = sympy.Poly(p.as_expr(), *gens).terms(order)
    expected = [Mvp(sympy.Mul(abs(c), *map(pow, gens, m))) for m, c in terms]
    assert [
        Mvp(term) for term in p.format(order, gens).lstrip("-").replace(" - ", " + ").split(" + ")
    ] == expected


@given(polynomials)
def test_stars_and_repr_read_back(p):
    assert sympy.sympify(p.format(stars=True)) == p.as_expr()
    assert eval(repr(p)) == p


def test_stars_protect_names_that_sympify_would_misread():
    p = Mvp("E + S + lambda + gamma")
    assert sympy.sympify(p.format(stars=True)) == p.as_expr()


def test_floats():
    assert str(Mvp("x") * 0.1 * 3) == "0.30000000000000004 x"
    assert Mvp("x/3 + 0.5").format(digits=3) == "0.5 + 0.333 x"
    assert Mvp(str(Mvp("2.0 x"))).domain is sympy.RR
    with mpmath.workdps(30):
        assert str(Mvp("x") * (mpmath.mpf(1) / 3)).startswith("0." + "3" * 29)


def test_a_huge_polynomial_is_shown_briefly_and_written_whole():
    p = Mvp("(1 + x + y + z)^16")
    for brief in (repr(p), p._repr_latex_()):
        assert "969 terms" in brief
        assert len(brief) < 1000
    assert [text.count("+") for text in (str(p), p.latex(), sympy.latex(p), f"{p}")] == [968] * 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": "best"}, "lex, grlex"),
        ({"digits": 0}, "at least 1"),
        ({"varorder": "x x"}, "twice"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        Mvp("x").format(**options)


def test_every_digit_of_other_coefficients():
    assert str(Mvp("x") * (0.1 + 0.2 + 2j)) == "(0.30000000000000004 + 2.0*I) x"
    assert str(Mvp("10^5000 x") * sympy.sqrt(2)) == f"1{'0' * 5000}*sqrt(2) x"


def test_a_long_decimal_sets_the_precision_of_all():
    long = "0.1234567890123456789012345"
    assert Mvp(f"(0.1 x + 1) + ({long} y + 1)") == Mvp(f"2 + 0.1 x + {long} y")


def test_format_specifications():
    p = Mvp("1.23456 x + 77777 y")
    assert (f"{p:.3}", f"{Mvp('x'):>3}") == (p.format(digits=3), "  x")
    with pytest.raises(ValueError, match="not supported"):
        f"{p:.2f}"


def test_sympify_reads_indexed_variables():
    p = Mvp("x[1]^2 + y")
    assert sympy.sympify(p.format(stars=True)) == p.as_expr()


a, b, x, y = sympy.symbols("a b x y")
UNIT, THIRD = sympy.I, sympy.Rational(1, 3)
LONG = (sympy.S(2) / 7).evalf(50)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Mvp(1 + UNIT * x),
        lambda: Mvp((1 - UNIT) / 3 - UNIT * x / (2 * y)),
        lambda: Mvp("3 x - 1/2", domain=sympy.GF(2**127 - 1)),
        lambda: Mvp("x") * (0.1 + 0.2 - 1e-30j) + 2e40j,
        lambda: Mvp(LONG * x - LONG**200),
        lambda: Mvp((LONG + UNIT / LONG) * x - UNIT * LONG**200),
        lambda: Mvp(sympy.sqrt(2) * x / 3 + (1 - sympy.sqrt(6)) * y),
        lambda: Mvp(2**THIRD * x + 4**THIRD * UNIT),
        lambda: Mvp(sympy.sqrt(1 + sympy.sqrt(2)) * x),
        lambda: Mvp(sympy.GoldenRatio * x + 1),
        lambda: Mvp(sympy.pi**2 * x + sympy.pi),
        lambda: Mvp(sympy.E * x + sympy.exp(2)),
        lambda: Mvp(sympy.sin(a) * x + sympy.EulerGamma, gens=[x]),
        lambda: Mvp(UNIT * a * x + b, gens=[x]),
        lambda: Mvp(a * x / (a + b) + 1 / b, gens=[x]),
        lambda: Mvp(0.1 * a * x + 1, gens=[x]),
        lambda: Mvp(sympy.Symbol("I") * x + sympy.Symbol("pi")),
        lambda: Mvp(sympy.Symbol("I") * x + UNIT),
        lambda: Mvp(sympy.Symbol("pi") * sympy.pi),
        lambda: Mvp(sympy.Symbol("I") + 1, domain=sympy.CC),
        lambda: Mvp(UNIT),
        lambda: Mvp(0, domain=sympy.ZZ_I),
    ],
)
@pytest.mark.filterwarnings("error")
def test_repr_evaluates_to_the_same_polynomial(make):
    p = make()
    again = eval(repr(p), {**vars(sympy), "Mvp": Mvp, "a": a, "b": b})
    assert (again, again.variables, again.domain) == (p, p.variables, p.domain)


def test_repr_tells_a_variable_from_the_unit():
    assert repr(Mvp(UNIT * x)) == "Mvp('I x', domain=ZZ_I)"
    assert repr(Mvp(sympy.Symbol("I") * x)) == "Mvp('I x', gens='I x')"
