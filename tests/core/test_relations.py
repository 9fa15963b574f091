"""`reduce`, `reduce=` and three-argument `pow`, against SymPy's remainders and known values."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import GF, I, Rational, cos, groebner, sin, sqrt, symbols
from sympy.abc import a, c, s, t, w, x, y, z

from sympy_mvp import Mvp, MvpError, variables

exponents = st.integers(0, 6)
polynomials = st.lists(
    st.tuples(st.integers(-9, 9), exponents, exponents, exponents), max_size=5
).map(lambda terms: sympy.Add(*[n * x**i * y**j * z**k for n, i, j, k in terms]))
RULES = [
    {x**2: x, y**2: y, z**2: z},
    {x**2: 1, y**3: 0},
    {x**2: 1 - y**2},
    {x**3: x**2 / 2 + z, y: 3 + z / 5},
    {x**2: y, y**2: z + 1, z**3: z},
    {x**2: y + 1, y**2: x},
    {x**2: sqrt(2) * x + I},
]


@pytest.mark.parametrize("rules", RULES, ids=str)
@settings(max_examples=8)
@given(polynomials)
def test_rules_against_sympy(rules, expr):
    relations = [key - value for key, value in rules.items()]
    gens = sorted({key.as_base_exp()[0] for key in rules}, key=str)
    order = "grlex" if rules is RULES[5] else "lex"
    expected = sympy.reduced(expr, relations, *gens, order=order)[1] if expr else 0
    p = Mvp(expr)
    assert p.reduce(rules).equals(sympy.expand(expected))
    assert p.pow(3, reduce=rules) == (p**3).reduce(rules) == Mvp.prod([p] * 3, reduce=rules)


@pytest.mark.parametrize("order", ["lex", "grlex", "grevlex"])
@pytest.mark.parametrize("options", [{}, {"modulus": 7}], ids=str)
@settings(max_examples=8)
@given(polynomials)
def test_groebner_bases(order, options, expr):
    basis = groebner([x * z - y**2, x**2 + y - 2], z, x, y, order=order, **options)
    domain = GF(7) if options else None
    expected = sympy.reduced(expr, basis.exprs, z, x, y, order=order, **options)[1]
    assert Mvp(expr).reduce(basis) == Mvp(expected, domain=domain)


def test_known_values():
    q0, q1, q2 = qs = variables("q0 q1 q2")
    binary = "9 - 5 q0 - 8 q1 - 9 q2 + 4 q0 q1 + 6 q0 q2 + 12 q1 q2"
    assert ((q0 + 2 * q1 + 3 * q2 - 3) ** 2).reduce({q**2: q for q in qs}) == Mvp(binary)
    spins = (q0 + q1 + q2).pow(5, reduce={q**2: 1 for q in qs})
    assert spins == 61 * (q0 + q1 + q2) + 60 * q0 * q1 * q2
    fibonacci = Mvp("354224848179261915075 x + 218922995834555169026")
    assert Mvp(x).pow(100, reduce={"x^2": "x + 1"}) == fibonacci == pow(Mvp(x), 100, x**2 - x - 1)


def test_many_variables():
    qs = symbols("q:300")
    p = Mvp.sum(qs).pow(2, reduce={q**2: q for q in qs})
    assert (len(p), p.coeff_monomial(qs[7]), p.coeff_monomial(qs[7] * qs[299])) == (45150, 1, 2)


def test_the_full_power_never_exists():
    assert Mvp("1 + e").pow(10**30, reduce={"e^2": 0}) == Mvp(f"1 + {10**30} e")
    assert Mvp("w^999999999999").reduce({w**1000000: 1}) == Mvp("w^999999")
    assert pow(Mvp(x, domain=GF(7)), 7**20, x**2 + 1) == Mvp(x, domain=GF(7))


def test_functions_as_variables():
    p = Mvp((sin(t) + cos(t)) ** 2, gens=[sin(t), cos(t)])
    assert p.reduce({cos(t) ** 2: 1 - sin(t) ** 2}).as_expr() == 1 + 2 * sin(t) * cos(t)


def test_floats_and_parameters():
    assert Mvp("(0.5 + x)^2").reduce({x**2: Rational(1, 4)}) == Mvp("0.5 + x")
    assert Mvp(x**3).reduce({x**2: a}).equals(a * x)
    assert Mvp(a * x**2).reduce(groebner([a * x**2 - 1], x)) == 1


def test_upto_applies_to_the_result():
    assert Mvp("1 + x + y").pow(2, upto=1, reduce={x**2: 1}) == Mvp("2 + 2 x + 2 y")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({x**5: 1}, x**2),
        ({x**2: x + 1}, 2 * x - 3),
        ({x**2: 2 * y}, x / (4 * y**2)),
        ({x**2: y, y**2: 2}, x / 2),
        (groebner([x**2 - y, y**2 - 2], x, y, order="grevlex"), x / 2),
        ({y**2: y}, x**-3),
    ],
    ids=str,
)
def test_negative_powers_of_units(rules, expected):
    assert Mvp(x**-3).reduce(rules).equals(expected)
    assert Mvp(x).pow(-3, reduce=rules).equals(expected)


@pytest.mark.parametrize(
    "rules",
    [{x**2: x}, {x**2: 0}, {x**2: 1 - s**2}, {x**2: y, y**2: x}, groebner([x**2 - x], x)],
    ids=str,
)
def test_negative_powers_of_others(rules):
    with pytest.raises(ValueError, match="negative power"):
        Mvp(1 / x).reduce(rules)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({x**2: x**3}, "would loop"),
        ({x: x * y}, "would loop"),
        ({x: y, y: x}, "could loop"),
        ({c**2: 1 - s**2, s**2: 1 - c**2}, "could loop"),
        ({x**2: 1 / x}, "could loop"),
        ({x**2: 1, x**3: 0}, "two rules"),
        ({x * y: 1}, "one variable"),
        ({2 * x: 1}, "one variable"),
        ({1 / x: 1}, "positive power"),
        ([x**2 - 1], "GroebnerBasis"),
    ],
    ids=str,
)
def test_bad_rules(rules, cause):
    with pytest.raises(MvpError, match=cause):
        Mvp(x + y).reduce(rules)


@given(polynomials, polynomials, st.integers(0, 3))
@settings(max_examples=20)
def test_pow_is_the_remainder_of_the_power(base, modulus, n):
    p, q = Mvp(base), Mvp(modulus) + 1 + Mvp(x) ** 7
    assert not q.constant() or pow(p, n, q) == p**n % q


def test_a_rule_for_a_power_that_sympy_writes_otherwise():
    exp = sympy.exp
    assert Mvp(exp(3 * t), gens=[exp(t)]).reduce({exp(2 * t): 5}).as_expr() == 5 * exp(t)
    assert Mvp(sqrt(t) ** 5, gens=[sqrt(t)]).reduce({sqrt(t) ** 3: 2}).as_expr() == 2 * t


def test_a_rule_does_not_pass_over_a_coefficient():
    p = Mvp(y * cos(t) ** 2, gens=[y])
    for rules in ({cos(t) ** 2: 1 - sin(t) ** 2}, groebner([cos(t) ** 2 + sin(t) ** 2 - 1])):
        with pytest.raises(MvpError, match="gens="):
            p.reduce(rules)


def test_a_rule_of_high_degree_brings_its_floats():
    result = (Mvp(1 + x) ** 30).reduce({x**10: 0.5 * x + 1})
    assert result.domain is sympy.RR
    assert result == (Mvp(1 + x) ** 30).reduce({x**10: x / 2 + 1})


def test_a_zero_in_disguise_gives_no_inverse():
    with pytest.raises(MvpError, match="negative power"):
        Mvp(1 / x).reduce({x**2: sympy.log(6) - sympy.log(2) - sympy.log(3)})


def test_a_number_as_modulus_points_to_finite_fields():
    with pytest.raises(MvpError, match="domain=GF"):
        pow(Mvp(x + 1), 5, 7)


@pytest.mark.parametrize("number", [I, a, a + 1], ids=str)
def test_an_inverse_may_leave_the_ring_of_coefficients(number):
    p = Mvp(number * x, gens=[x])
    for value in (2, number):
        rules = {x**2: Mvp(value, gens=[x])}
        for result, expected in [
            (p.invert().reduce(rules), number / value),
            (p.pow(-3, reduce=rules), 1 / (number**3 * value**2)),
            (Mvp.prod([p, 1 / x**2, p, x], reduce=rules), number**2),
        ]:
            coefficient = result.domain.to_sympy(result.coeff_monomial(x))
            assert (len(result), sympy.cancel(coefficient - expected)) == (1, 0)


@pytest.mark.parametrize("number", [1, Rational(1, 2), I, sqrt(2)], ids=str)
def test_rules_of_high_degree(number):
    replacement = number * y**9 + x * y - 2
    p = Mvp(1 + y) ** 35 + x * y**20
    expected = sympy.rem(p.as_expr(), y**10 - replacement, y).expand()
    result = (p / x).reduce({y**10: replacement})
    assert (result * x).equals(expected)
    assert result.domain == Mvp(replacement).domain
    assert p.reduce({y**10: replacement, x**2: 3}) == Mvp(expected).reduce({x**2: 3})
