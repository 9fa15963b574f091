"""Substitution, calculus, grouping and truncation."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, I, pi, sin, sqrt
from sympy.abc import a, x, y, z

from sympy_mvp import InexactDivisionError, Mvp, MvpError, NotPolynomialError, Truncation, expand

from ..strategies import floats, low_exponents, ordinary, polynomials, term_lists

points = st.fixed_dictionaries(dict.fromkeys("xyz", st.fractions(1, 5, max_denominator=7)))
units = st.sampled_from([1, sqrt(2), I, Mvp(a, gens=[x]), Mvp(1, domain=GF(101))])
numbers = st.integers(-4, 6)
bounds = st.one_of(
    numbers,
    st.builds(Truncation, st.dictionaries(st.sampled_from("xyz"), numbers)),
    st.builds(Truncation, numbers, st.dictionaries(st.sampled_from("xyz"), low_exponents)),
)
inexact = term_lists(floats, low_exponents, "xyz", 5).map(Mvp.from_terms)


@given(ordinary, polynomials, polynomials, st.booleans())
def test_substitution_against_sympy(p, q, r, simultaneous):
    pairs = (
        [(x, q.subs(y=2).as_expr()), (y, r.as_expr())]
        if not simultaneous
        else [(x, q.as_expr()), (y, r.as_expr())]
    )
    assert p.subs(pairs, simultaneous=simultaneous).as_expr() == expand(
        p.as_expr().subs(pairs, simultaneous=simultaneous)
    )


@given(ordinary, polynomials, points)
def test_substitution_commutes_with_evaluation(p, q, point):
    assert p.subs(x=q)(point) == p({**point, "x": q(point)})


@given(polynomials, points)
def test_single_terms_go_into_negative_powers(p, point):
    assert p.subs(point) == p(point)
    assert p.subs(x="2/y").as_expr() == sympy.expand(p.as_expr().subs(x, 2 / y))


def test_laurent_substitution():
    p = Mvp("5 y + 2 t^-3 - 1/t")
    assert p.subs(t="1/t").subs(t=0) == p.invert("t").subs(t=0) == Mvp("5 y")
    with pytest.raises(ZeroDivisionError, match="t has a negative power"):
        p.subs(t=0)
    with pytest.raises(InexactDivisionError, match="t has a negative power"):
        p.subs(t="1 + y")
    assert p == Mvp("5 y + 2 t^-3 - 1/t")
    assert Mvp("(y^2 - 1)/t").subs(t="y - 1") == Mvp("y + 1")


def test_swap():
    assert Mvp("x^2 y - 3 y").subs(x="y + 1", y="x", simultaneous=True) == Mvp(
        "x y^2 + 2 x y - 2 x"
    )


def test_many_keys():
    p = Mvp.sum(f"v{k} v{k + 1}^2" for k in range(400))
    assert p.subs({f"v{k}": k for k in range(5000)}) == sum(k * (k + 1) ** 2 for k in range(400))


@given(polynomials, polynomials, ordinary, units)
def test_product_and_chain_rules(p, q, f, unit):
    p, f = p * unit, f * unit
    assert (p * q).diff(x) == p.diff(x) * q + p * q.diff(x)
    assert f.subs(y=q).diff(x) == f.diff(x).subs(y=q) + f.diff(y).subs(y=q) * q.diff(x)


@given(polynomials)
def test_calculus_against_sympy(p):
    assert (
        p.diff(x, 2, y).as_expr()
        == p.diff(x=2, y=1).as_expr()
        == sympy.expand(p.as_expr().diff(x, 2, y))
    )
    regular = p - p.coeff(x=-1) / x
    assert regular.integrate(x).diff(x) == regular


def test_integrals_that_are_no_polynomials():
    with pytest.raises(NotPolynomialError, match="logarithm"):
        Mvp("y/x").integrate(x)
    with pytest.raises(ZeroDivisionError):
        Mvp("x^6", domain=GF(7)).integrate(x)


@given(polynomials, ordinary, units)
def test_collect_sums_back(p, q, unit):
    p, q = p * unit, q * unit
    assert Mvp.sum(part * x**i * y**j for (i, j), part in p.collect(x, y).items()) == p
    assert (
        Mvp.sum(part * Mvp("x - z^2 - 1") ** n for n, part in q.collect(x, about="z^2 + 1").items())
        == q
    )


def test_collected():
    groups = Mvp("x^2 y + z/x").collect(x)
    assert dict(groups) == {-1: Mvp("z"), 2: Mvp("y")}
    assert groups.as_expr() == x**2 * y + z / x
    with pytest.raises(TypeError):
        groups[0] = 1
    with pytest.raises(ValueError, match="centre"):
        Mvp("x").collect(x, about="x + 1")


@given(polynomials, numbers, low_exponents)
def test_truncate_by_definition(p, n, weight):
    def kept(degree):
        return Mvp.from_terms((m, c) for m, c in p.terms() if degree(m) <= n)

    assert p.truncate(n) == kept(lambda m: sum(m.values()))
    assert p.truncate(x=n) == kept(lambda m: m.get(x, 0))
    assert p.truncate(n, weights={x: 1, "y": weight}) == kept(
        lambda m: m.get(x, 0) + weight * m.get(y, 0)
    )


@given(polynomials | inexact, polynomials | inexact, st.integers(0, 6), bounds)
def test_upto_is_the_full_result_truncated(p, q, n, bound):
    assert p.mul(q, upto=bound) == (p * q).truncate(bound)
    assert p.pow(n, upto=bound) == (p**n).truncate(bound)
    assert Mvp.prod([p, q, p, q], upto=bound) == Mvp.prod([p, q, p, q]).truncate(bound)


@given(polynomials, polynomials, ordinary, bounds)
def test_upto_in_text_expressions_and_substitution(p, q, f, bound):
    full = (((p + 1) ** 2 * q + p) ** 2).truncate(bound)
    assert Mvp(f"(({p} + 1)^2 ({q}) + {p})^2", upto=bound) == full
    expr = ((p.as_expr() + 1) ** 2 * q.as_expr() + p.as_expr()) ** 2
    assert Mvp(expr, upto=bound) == full == Mvp(expand(expr, upto=bound))
    assert f.subs(x=p, y=q, simultaneous=True, upto=bound) == f.subs(
        x=p, y=q, simultaneous=True
    ).truncate(bound)
    assert f.subs(x=f, y=q, upto=bound) == f.subs(x=f, y=q).truncate(bound)


def test_low_terms_of_a_huge_power():
    expected = Mvp("1 + 10000 x + 49990000 x^2 + 5000 x y - 5000 y^2")
    assert (
        Mvp("(1 + 2x + x y - y^2)^5000", upto=2)
        == Mvp("1 + 2x + x y - y^2").pow(5000, upto=2)
        == expected
    )
    assert Mvp("t^5000").subs(t="1 + 2x + x y - y^2", upto=2) == expected


@pytest.mark.parametrize(
    "call",
    [
        lambda: Truncation(),
        lambda: Truncation(2.5),
        lambda: Truncation(x=Fraction(1, 2)),
        lambda: Mvp("x", upto="3"),
    ],
)
def test_bad_bounds(call):
    with pytest.raises(TypeError, match=r"bound|integer"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda p: p.subs(x * y, z),
        lambda p: p.subs({"x^2": 1}),
        lambda p: p.coeff(x**2, 1),
        lambda p: p.diff("x y"),
        lambda p: p.integrate("2"),
        lambda p: p.integrate((x, 3)),
        lambda p: p.truncate(upto=1),
        lambda p: p.truncate(degree=1),
        lambda p: p.coeff(x, n=2),
        lambda p: p.collect(x, about=Mvp(x + 1, gens=[y])),
        lambda p: (p * Mvp(sin(x), gens=[sin(x)])).invert(x),
    ],
)
def test_what_is_no_variable_is_not_taken_for_an_absent_one(call):
    with pytest.raises(MvpError):
        call(Mvp("x^2 y"))


def test_sympys_options_are_no_variables():
    assert sympy.diff(Mvp("x^2 y + x"), y, evaluate=True) == Mvp("x^2")


def test_variables_named_like_options():
    p = Mvp("x n + 5 x + degree^2")
    assert (p.coeff(x, n=1), p.truncate(degree=1)) == (1, Mvp("x n + 5 x"))


def test_keywords_that_python_normalises():
    assert Mvp("ℓ^2 + l").subs(l=1).subs({"ℓ": 3}) == 10
    with pytest.raises(MvpError, match="pass a mapping"):
        Mvp("µ").subs(µ=3)


def test_a_generator_that_no_longer_occurs():
    g = 1 / (1 + x)
    assert Mvp(g * x + x, gens=[x, g]).diff(g).diff(g) == 0


def test_collecting_leaves_generators_alone():
    p = Mvp(x * sin(x), gens=[x, sin(x)])
    assert p.collect(x, about=1).as_expr() == (x - 1) * sin(x) + sin(x)


def test_indices_that_may_coincide():
    v = sympy.IndexedBase("v")
    assert Mvp(v[x] ** 2).diff(v[y]).as_expr() == (v[x] ** 2).diff(v[y]) != 0
    assert Mvp(v[x] ** 1001).diff(v[y], 1001).as_expr().subs(y, x) == sympy.factorial(1001)


def test_bounded_substitution_in_special_cases():
    assert Mvp("(1 + x)^2/z^2").subs(z="y", y="1 + x", upto=1) == 1
    assert Mvp(pi * x**5000).subs(x="1 + y + z", upto=1).equals(pi * (1 + 5000 * (y + z)))


def test_a_derivative_of_huge_order():
    assert Mvp("x^5").diff(x, 10**9) == 0
    with pytest.raises(MvpError, match="bits"):
        Mvp("1/x").diff(x, 10**9)


@pytest.mark.parametrize(
    "zero",
    [sin(a) ** 2 + sympy.cos(a) ** 2 - 1, sympy.log(6) - sympy.log(2) - sympy.log(3)],
    ids=str,
)
def test_a_zero_in_disguise_is_not_divided_by(zero):
    p, q = Mvp(x), Mvp(zero, gens=[x])
    matrix = sympy.Matrix([[zero + 1, 1], [1, 1]])
    for call in (
        lambda: p / q,
        lambda: 1 / q,
        lambda: divmod(p, q),
        lambda: (p * q) ** -1,
        lambda: q.pow(-2),
        lambda: pow(p, 2, q),
        lambda: (1 / p)(x=q),
        lambda: (1 / p)(x=matrix),
    ):
        with pytest.raises(ZeroDivisionError):
            call()
    assert divmod(p**2 + 1, q * p**2 + p - 1) == (p + 1, 2)


@pytest.mark.parametrize("unit", [(3 + 4 * I) / 5, (1 + I) / sqrt(2), 0.0 + 1.0 * I], ids=str)
def test_chop_at_the_bound(unit):
    p = Mvp(unit * (x / 2 + y + 2 * z))
    assert p.chop(1) == Mvp(unit * (y + 2 * z))
    assert p.chop(1 + Fraction(1, 10**12)) == Mvp(unit * 2 * z)
    assert p.chop(0) == p


def test_subs_conjugates_numbers_in_the_coefficients():
    root = sympy.sqrt(2)
    assert Mvp(1 + sympy.I * x).subs(sympy.I, -sympy.I) == Mvp(1 - sympy.I * x)
    assert Mvp(1 + root * x).subs(root, -root) == Mvp(1 - root * x)


def test_subs_refuses_a_zero_in_disguise_at_a_pole():
    with pytest.raises(ZeroDivisionError):
        Mvp("1/x").subs(x=sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1)


def test_powers_past_a_prime_modulus():
    p = Mvp("x + 2/y + 3", domain=sympy.GF(7))
    assert p**7**12 == Mvp(x**7**12 + 2 / y**7**12 + 3, domain=sympy.GF(7))
    for modulus in (2, 6, 7):
        field = sympy.GF(modulus)
        assert Mvp("x + 5/y + 3", domain=field) ** 60 == Mvp(Mvp("x + 5/y + 3") ** 60, domain=field)
