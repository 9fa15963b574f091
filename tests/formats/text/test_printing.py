import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from sympy_mvp import Mvp
from sympy_mvp._formats.text import listing, styles

from ...strategies import ordinary, polynomials, wide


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


def test_repr_names_an_algebraic_field():
    assert repr(Mvp(sympy.sqrt(2) * x)) == "Mvp('sqrt(2) x', domain=QQ.algebraic_field(sqrt(2)))"


def test_repr_tells_a_variable_from_the_unit():
    assert repr(Mvp(UNIT * x)) == "Mvp('I x', domain=ZZ_I)"
    assert repr(Mvp(sympy.Symbol("I") * x)) == "Mvp('I x', gens='I x')"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1/t - 1 + t^3", r"t^{3} - 1 + \frac{1}{t}"),
        ("(1 + x + y)^2", "x^{2} + 2 x y + y^{2} + 2 x + 2 y + 1"),
        (
            "(1 + t + x + y + z)^9 - 3",
            r"t^{9} + 9 t^{8} x + 9 t^{8} y + 9 t^{8} z + 36 t^{7} x^{2} + 72 t^{7} x y + \cdots"
            r" + 9 z - 2 \quad \text{(715 terms)}",
        ),
        (
            "(1 - x^200)/(1 - x) + x^1000000 - y^-99999",
            r"x^{1000000} + x^{199} + x^{198} + x^{197} + x^{196} + x^{195} + \cdots"
            r" + 1 - \frac{1}{y^{99999}} \quad \text{(202 terms)}",
        ),
    ],
)
def test_a_notebook_shows_terms_by_degree(text, shown):
    assert Mvp(text)._repr_latex_() == rf"$\displaystyle {shown}$"


@given(wide)
def test_the_ends_by_degree_are_those_of_the_sorted_terms(p):
    terms = listing.in_order(p._store, "grlex").terms()
    assert listing.by_degree(p._store, 3, from_top=True) == terms[:3]
    assert listing.by_degree(p._store, 3, from_top=False) == terms[-3:]


@given(wide, st.sampled_from([None, "lex", "grlex", "grevlex"]))
def test_orders_with_negative_and_scattered_exponents(p, order):
    def key(powers):
        if order is None:
            return [(str(v), e) for v, e in powers.items()]
        return sympy.polys.orderings.monomial_key(order)([-powers.get(v, 0) for v in p.variables])

    def descending(powers):
        return key({v: -e for v, e in powers.items()})

    for q in (p, p * UNIT):
        found = [powers for powers, _ in listing.in_order(q._store, order).dict_terms()]
        assert found == (sorted(found, key=descending)[::-1] if order else sorted(found, key=key))


def test_many_variables_print_in_order():
    p = Mvp.sum(f"v{k:03} + v{k:03}/v{k + 7:03}" for k in range(300))
    assert str(p) == " + ".join(f"v{k:03} + v{k:03} v{k + 7:03}^-1" for k in range(300))


@pytest.mark.parametrize("n", [0, 9, 18, 19, 27, 38, 39, 307, 308, 309, 400])
def test_integers_of_every_length(n):
    for value in (10**n + 1, -(10**n) - 1, 10 ** (n + 1) - 1, 2 * 10**n):
        assert str(Mvp("x") * value) == f"{value} x"


multipliers = st.sampled_from([0, 0, 1, -1, 2, -3, THIRD, -THIRD, 7 * THIRD, -(10**30), 982451653])
FLOATS = [sympy.Float(0.1), sympy.Float(-2.5e-30) * UNIT]


@pytest.mark.parametrize(
    ("domain", "bases"),
    [
        (sympy.QQ_I, [1, UNIT]),
        (sympy.QQ.algebraic_field(sympy.sqrt(2), UNIT), [1, sympy.sqrt(2), UNIT * sympy.sqrt(2)]),
        (sympy.QQ.algebraic_field(2**THIRD), [1, 2**THIRD, 4**THIRD]),
        (sympy.QQ[b, a], [1, a, a * b, b**2]),
        (sympy.QQ[sympy.pi], [1, sympy.pi, sympy.pi**2]),
        (sympy.CC, FLOATS),
        (sympy.ComplexField(100), [LONG, LONG * UNIT]),
        (sympy.GF(101), [1]),
    ],
    ids=str,
)
@given(weights=st.lists(multipliers, min_size=4, max_size=4))
def test_coefficients_print_as_sympy_prints_them(domain, bases, weights):
    p = Mvp(sum(w * base for w, base in zip(weights, bases, strict=False)), domain=domain)
    for style in (styles.Paper(), styles.Latex()):
        expected = [style.general(p.as_expr())] if p else []
        assert style.coefficients(listing.in_order(p._store), p.domain) == expected
