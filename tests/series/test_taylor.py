import itertools
import math
import re

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import E, I, Rational, cos, exp, log, pi, sin, sqrt, tan
from sympy.abc import a, x, y, z

from sympy_mvp import Mvp, MvpFraction, NotPolynomialError, Truncation, taylor
from sympy_mvp._series import elementary

f = sp.Function("f")
ELEMENTARY = """exp log sqrt sin cos tan cot sec csc asin acos atan acot asec
sinh cosh tanh coth asinh acosh atanh"""
OTHERS = "erf gamma loggamma Si Ei LambertW airyai Abs floor sinc"


def by_derivatives(expr, centres, order):
    total = 0
    for index in itertools.product(range(order + 1), repeat=len(centres)):
        if sum(index) <= order:
            value = expr.diff(*zip(centres, index, strict=True)).subs(centres).doit()
            total += value * math.prod(
                (v - c) ** n / math.factorial(n)
                for (v, c), n in zip(centres.items(), index, strict=True)
            )
    return total


@pytest.mark.parametrize("centre", [Rational(1, 3), Rational(5, 2), Rational(-5, 2), 0.75])
@pytest.mark.parametrize("name", [*ELEMENTARY.split(), *OTHERS.split()])
def test_against_mpmath(name, centre):
    expr = getattr(sp, name)(x + (x - centre) ** 2)
    series = taylor(expr, x, 4, at=centre).polynomial
    with mpmath.workdps(30):
        expected = mpmath.taylor(sp.lambdify(x, expr, "mpmath"), mpmath.mpf(sp.N(centre, 30)), 4)
    assert [complex(series.coeff(x, k).as_expr()) for k in range(5)] == pytest.approx(
        [complex(c) for c in expected], rel=1e-9, abs=1e-12
    )


@pytest.mark.parametrize(
    ("expr", "centres"),
    [
        (exp(sin(x + y)) * cos(z + x * y), {x: 0, y: 0, z: 0}),
        (exp(a * x) / (1 + a + y), {x: 0, y: 0}),
        (sqrt(a + x) * (1 + y) ** a, {x: 0, y: 0}),
        (x**y, {x: 2, y: 1}),
        (sin(x * y), {x: a, y: pi}),
        (sp.atan2(y, x), {x: 1, y: 0}),
        (sp.besselj(1, x + y) * sp.erf(x), {x: 0, y: 0}),
        (sp.Integral(exp(z**2), (z, 0, x)), {x: 0}),
        (exp(I * x) / (x - sqrt(2)), {x: 0}),
    ],
    ids=str,
)
def test_against_derivatives(expr, centres):
    difference = taylor(expr, list(centres), 3, at=centres).as_expr() - by_derivatives(
        expr, centres, 3
    )
    assert abs(difference.evalf(30, subs={x: 3, y: 5, z: 7, a: Rational(4, 3)})) < 1e-20


def test_an_undefined_function():
    series = taylor(f(x, y) * f(x * y + 1, 2), [x, y], 3, at={x: 1}).as_expr()
    concrete = sp.Lambda((x, y), exp(x + 2 * y) + x**3 * y)
    expected = taylor(concrete(x, y) * concrete(x * y + 1, 2), [x, y], 3, at={x: 1}).as_expr()
    assert sp.expand(series.subs(f, concrete).doit() - expected) == 0


@pytest.mark.parametrize(
    ("expr", "order", "expected"),
    [
        (exp(x * cos(y) + y), 2, 1 + x + y + x**2 / 2 + x * y + y**2 / 2),
        (
            (sqrt(1 + 2 * x) - x**-3) / (1 + cos(x)),
            1,
            -1 / (2 * x**3) - 1 / (8 * x) + Rational(1, 2) + 23 * x / 48,
        ),
        (exp(1 + x) + sin(1 + y) + sqrt(2 + x), 0, E + sin(1) + sqrt(2)),
        (sin(x) / x, 2, 1 - x**2 / 6),
        (cos(x * y) / x**2, 2, x**-2 - y**2 / 2),
        (1 / sin(x) - 1 / x, 1, x / 6),
        ((sin(tan(x)) - tan(sin(x))) / x**7, 0, Rational(-1, 30)),
        (x**40 / sin(x) ** 40, 2, 1 + 20 * x**2 / 3),
        (1 / sin(x * y), 2, 1 / (x * y) + x * y / 6),
        (sin(x + y) / (x + y), 2, 1 - (x + y) ** 2 / 6),
        (exp(x) / (x - y) - exp(y) / (x - y), 1, 1 + (x + y) / 2),
        ((1 + x) ** (1 / x), 1, E - E * x / 2),
        (sp.gamma(x), 0, 1 / x - sp.EulerGamma),
        (sp.Si(x + y), 2, x + y),
        (tan(x + pi / 2, evaluate=False), 1, -1 / x + x / 3),
        (x / (sin(1) ** 2 + cos(1) ** 2 - 1 + x), 3, 1),
        (sp.Max(x, 1 + y) * sp.Piecewise((x, x < 1), (0, True)), 2, x + x * y),
        (exp(x) / x**3, -2, x**-3 + x**-2),
        ("1/(1 - x - y)", 1, 1 + x + y),
        (Mvp("(1 + x + 1/y)^2"), -1, 1 / y**2 + 2 / y),
        (exp(x + y), Truncation(x=2, y=1), (1 + x + x**2 / 2) * (1 + y)),
        (exp(x + y) / y, Truncation(x=1, y=0), (1 + x) * (1 + 1 / y)),
        (exp(x + y), Truncation(x=1), (1 + x) * exp(y)),
        (exp(x + y), Truncation(2, weights={x: 1, y: 2}), 1 + x + x**2 / 2 + y),
    ],
    ids=str,
)
def test_known_expansions(expr, order, expected):
    assert taylor(expr, [x, y], order).as_expr() == sp.expand(expected)


def test_a_long_series():
    assert taylor(exp(exp(2 * x) - 1), x, 18).polynomial.coeff(x, 18) == Rational(
        389758174948, 13956067125
    )


def test_about_a_point():
    series = taylor(log(x * y - 1), [x, y], 2, at={x: 1, y: 2})
    assert sp.expand(series.as_expr()) == -2 * x**2 - x * y + 8 * x - y**2 / 2 + 4 * y - 10
    assert series.polynomial == Mvp("2 x + y - 2 x^2 - x y - y^2/2")


@pytest.mark.parametrize(
    "part",
    [
        log(x),
        sqrt(x),
        sp.Abs(x),
        1 / (x + y),
        1 / (x + y**9),
        1 / (sin(x) + sin(y) ** 9),
        exp(1 / x),
        exp(sin(x) ** 9 / y),
        sin(x**2 / y),
        sp.sign(x),
        sp.floor(x),
        sp.asin(1 + x),
        sp.acot(x),
        x**y,
        sp.besselk(0, x),
        sp.besselj(Rational(5, 2), x),
        sp.Max(x, y),
        sqrt(I * x - 1),
    ],
    ids=str,
)
def test_the_error_names_what_has_no_expansion(part):
    with pytest.raises(
        NotPolynomialError, match=re.escape(f"{part} has no Taylor or Laurent expansion at x = 0")
    ):
        taylor(cos(y) + exp(x) * part, [x, y], 2)


def test_a_denominator_that_is_zero_everywhere():
    with pytest.raises(ZeroDivisionError):
        taylor(1 / (sin(x) ** 2 + cos(x) ** 2 - 1), x, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": {y: 1}}, "not among"),
        ({"at": x + 1}, "depend"),
        ({"at": sp.oo}, "finite"),
        ({"order": Truncation(y=1)}, "not among"),
        ({"gens": []}, "at least one"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        taylor(**{"expr": exp(x), "gens": [x], "order": 2, **options})


small = st.recursive(
    st.sampled_from([x, y, 2 * x * y, x - y]),
    lambda inner: (
        st.builds(
            lambda g, u: g(u),
            st.sampled_from(
                [
                    sin,
                    tan,
                    sp.atan,
                    lambda u: exp(u) - 1,
                    lambda u: log(1 + u),
                    lambda u: sqrt(4 + u) - 2,
                ]
            ),
            inner,
        )
        | st.builds(lambda u, v: u * v + u, inner, inner)
        | st.builds(lambda u, v: u / (1 - v), inner, inner)
    ),
    max_leaves=5,
)


@given(small, small, st.sampled_from([1, x, x**2 * y, sin(x) ** 3, 1 - cos(y)]), st.integers(-1, 4))
def test_a_higher_order_never_changes_lower_terms(u, v, pole, order):
    expr = (1 + u) * exp(v) / pole
    high = taylor(expr, [x, y], order + 4).polynomial
    assert taylor(expr, [x, y], order).polynomial == high.truncate(order)
    assert taylor(expr, [x, y], Truncation(x=order, y=2)).polynomial == high.truncate(x=order, y=2)


@pytest.mark.parametrize(
    "expr",
    [
        (x + y) * sp.cot(x + y),
        sp.coth(x + y) - 1 / (x + y),
        (1 + x + y) ** (1 / (x + y)),
        1 / sp.gamma(x + y),
        x * sp.digamma(x - 2) + y,
        x * sp.zeta(1 + x),
        sp.jn(1, x + y),
        sp.binomial(x, 3),
        sp.binomial(x - sp.S.Half, sp.S.Half),
        x * sp.beta(x, 2 + y),
        x**2 * sp.harmonic(x - 1, 2),
        x**2 * sp.zeta(2, x),
        sp.legendre(sp.S.Half, 1 + x),
        sp.chebyshevu(sp.S.Half, 1 + x),
        (sp.hyper([1, 2], [5], x) - 1) / x,
        cos(sqrt(x)) * sp.cosh(sqrt(y)),
        sin(sqrt(x**2 + y**2)) / sqrt(x**2 + y**2),
        (cos(sqrt(x)) - 1) / x,
    ],
    ids=str,
)
def test_hidden_removable_singularities(expr):
    """Near the centre, the error is below the size of the last terms kept."""
    point = {x: Rational(1, 10**6), y: Rational(2, 10**6)}
    error = (taylor(expr, [x, y], 3).as_expr() - expr).evalf(40, subs=point)
    assert abs(error) < 1e-21


@pytest.mark.parametrize(
    ("expr", "centre"),
    [
        (sp.LambertW(x), -1 / E),
        (sp.hyper([1, 1], [2], x), 1),
        (sp.SingularityFunction(x, 0, 1), 0),
        (sp.besselj(a, x), 0),
        (sp.Ei(I * x - 1), 0),
        (sin(sqrt(x)), 0),
        (cos(sqrt(x + y)) / (x + y), 0),
    ],
    ids=str,
)
def test_singular_points_of_special_functions(expr, centre):
    with pytest.raises(NotPolynomialError, match="no Taylor or Laurent expansion"):
        taylor(expr, [x, y], 0, at={x: centre})


def test_generators_under_derivatives_and_sums():
    u, v = f(z), sp.IndexedBase("v")
    assert taylor(sp.Derivative(sin(u), z), [u, u.diff(z)], 2).as_expr() == u.diff(z)
    assert taylor(sp.Sum(v[z] ** 2 + v[z], (z, 0, 1)), [v[0], v[1]], 1).as_expr() == v[0] + v[1]
    with pytest.raises(NotPolynomialError):
        taylor(sp.Integral(cos(u), z), [u], 2)


def test_sums_in_denominators_stay_as_they_are():
    assert taylor(1 / (1 + a + x), x, 1).as_expr() == 1 / (a + 1) - x / (a + 1) ** 2


def test_a_list_gives_a_list_of_series():
    entries = [sin(x) * exp(y), "1/(1 - x)", Mvp("x y"), 1 / sin(x)]
    assert taylor(entries, [x, y], 3) == [taylor(entry, [x, y], 3) for entry in entries]
    assert taylor([], x, 3) == []


def test_a_name_means_one_symbol_in_every_entry():
    real = sp.Symbol("x", real=True)
    assert [list(s.at) for s in taylor([exp(real), y], "x", 1)] == [[real], [real]]


@pytest.mark.parametrize("kind", [sp.Matrix, sp.ImmutableMatrix, sp.SparseMatrix, sp.Array])
def test_a_matrix_gives_one_of_expressions(kind):
    found = taylor(kind([[cos(x), -sin(x)], [sin(x), a]]), x, 1)
    assert found == kind([[1, -x], [x, a]])
    assert type(found) is type(kind([[1]]))


def test_an_equation_stays_one():
    u = f(z)
    assert taylor(sp.Eq(u.diff(z, 2), -sin(u)), u, 1) == sp.Eq(u.diff(z, 2), -u)
    assert taylor(sp.Eq(sin(x), x), x, 1).args == (x, x)


def test_entries_share_their_common_parts(monkeypatch):
    calls = []
    original = elementary.FUNCTIONS[exp]
    monkeypatch.setitem(elementary.FUNCTIONS, exp, lambda u: calls.append(u) or original(u))
    taylor([exp(sin(x)) * k + x**k for k in range(1, 6)], x, 4)
    assert len(calls) == 1


def test_a_fraction():
    assert taylor(MvpFraction("x/(1 + x)"), x, 3).as_expr() == x - x**2 + x**3


@pytest.mark.parametrize(
    ("domain", "text"),
    [(sp.GF(7), "x^8 + 3 x y"), (sp.ZZ_I, "x^3 + I x y"), (sp.QQ.algebraic_field(sqrt(2)), "x^3")],
    ids=str,
)
def test_polynomials_over_other_domains(domain, text):
    p = Mvp(text, domain=domain)
    moved = p.subs(x=Mvp("x + 2")).truncate(2)
    assert taylor(p, [x, y], 2, at={x: 2}).polynomial == moved
    assert taylor(p, [x, y], 2).polynomial == p.truncate(2)
