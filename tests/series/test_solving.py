import math

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, Eq, I, Rational, cos, exp, sin, sqrt
from sympy.abc import M, a, b, e, u, v, x, y, z

from sympy_mvp import Mvp, MvpError, Series, Truncation, revert, solve_series, taylor

from ..strategies import ordinary


def test_lamberts_function():
    terms = [({"x": n}, Rational((-n) ** (n - 1), math.factorial(n))) for n in range(1, 41)]
    expected = Series(Mvp.from_terms(terms), 40)
    assert revert(taylor(x * exp(x), x, 40)) == expected
    assert solve_series(Eq(u * exp(u), x), u, x, 40) == {u: expected}


def test_keplers_equation():
    """The series of u is Lagrange's: the sum of e^n/n! times a derivative of sin(M)^n."""
    found = solve_series(Eq(u - e * sin(u), M), [u], [e], 6, start={u: M})[u]
    terms = [e**n / math.factorial(n) * sp.diff(sin(M) ** n, M, n - 1) for n in range(1, 7)]
    assert found.as_expr() == sp.expand(M + sum(terms))
    assert found.truncate(2).as_expr() == M + e * sin(M) + e**2 * sin(M) * cos(M)


@given(st.lists(ordinary, min_size=3, max_size=3), st.integers(1, 4))
def test_the_inverse_of_a_map(parts, order):
    linear = map(Mvp, ["y + 2 z", "x - z", "3 x + y"])
    higher = [p - p.truncate(1) + Mvp("x y z") ** 9 for p in parts]
    maps = [Series(p + q, order) for p, q in zip(linear, higher, strict=True)]
    inverse = revert(maps)
    for outer, inner in [(maps, inverse), (inverse, maps)]:
        results = [s(dict(zip("xyz", inner, strict=True))) for s in outer]
        assert [(s.polynomial, s.order) for s in results] == [(Mvp(w), order) for w in "xyz"]


def test_the_variables_are_in_the_order_given():
    first, second = revert([taylor(2 * y, [y, x], 2), taylor(3 * x, [y, x], 2)])
    assert (first.as_expr(), second.as_expr()) == (y / 2, x / 3)
    assert [s.as_expr() for s in revert([Series("y", 2), Series("2 x", 2)])] == [y / 2, x]


@pytest.mark.parametrize("slope", [a, 1 + a, sqrt(2) + I, sin(a)])
def test_parameters(slope):
    found = revert(taylor(slope * x + b * x**2, x, 3)).as_expr()
    assert sp.simplify(found - (x / slope - b * x**2 / slope**3 + 2 * b**2 * x**3 / slope**5)) == 0


def test_floats_and_a_modulus():
    found = revert(taylor(sin(0.5 * x), x, 9))
    assert found(x=0.1) == pytest.approx(2 * math.asin(0.1), rel=1e-11)
    catalan = revert(Series(Mvp("x - x^2", domain=GF(3)), 6)).polynomial
    assert catalan == Mvp("x + x^2 + 2 x^3 + 5 x^4 + 14 x^5 + 42 x^6", domain=GF(3))


@pytest.mark.parametrize(
    "order", [0, 3, Truncation(x=2, y=1), Truncation(4, weights={"x": 2, "y": 3})]
)
def test_polar_coordinates(order):
    equations = [u * cos(v) - x, Eq(u * sin(v), y)]
    found = solve_series(equations, [u, v], [x, y], order, at={x: 2}, start={u: 2})
    assert found[u] == taylor(sqrt(x**2 + y**2), [x, y], order, at={x: 2})
    assert found[v] == taylor(sp.atan(y / x), [x, y], order, at={x: 2})


def test_a_system_with_parameters():
    found = solve_series([a * u + v - x, u + b * v - u**2], [u, v], x, 2)
    for equation in (a * u + v - x, u + b * v - u**2):
        left = sp.expand(equation.subs({w: s.as_expr() for w, s in found.items()}))
        assert [sp.cancel(left.coeff(x, k)) for k in range(3)] == [0, 0, 0]


def test_each_branch():
    for sign in (1, -1):
        found = solve_series("y^2 = 2 + x", "y", "x", 3, start=sign * sqrt(2))[y]
        assert found == taylor(sign * sqrt(2 + x), x, 3)


def test_a_start_in_floats():
    start = float(mpmath.findroot(lambda t: mpmath.cos(t) - t, 0.7))
    found = solve_series(cos(u) - u - x, u, x, 8, start=start)[u](x=0.01)
    assert math.cos(found) - found == pytest.approx(0.01, abs=1e-15)


def test_an_exact_start_beside_floats():
    found = solve_series(u - 0.3 * sin(u) - M, u, M, 1, at=1 - 0.3 * math.sin(1), start=1)[u]
    assert found.coeff_monomial(M) == pytest.approx(1 / (1 - 0.3 * math.cos(1)))


def test_a_complex_branch():
    assert solve_series(u**2 + 1 - x, u, x, 3, start=I)[u] == taylor(I * sqrt(1 - x), x, 3)


def test_a_matrix_equation():
    found = solve_series(Eq(sp.Matrix([u - v**2, v]), sp.Matrix([x, x * u])), [u, v], x, 4)
    assert found == {u: Series("x + x^4", 4), v: Series("x^2", 4)}


def test_polynomials_and_series_as_equations():
    assert solve_series(Mvp("y - x - y^2"), y, x, 3)[y] == Series("x + x^2 + 2 x^3", 3)
    assert solve_series(taylor(sin(y) - x, [x, y], 3), y, x, 9)[y] == taylor(sp.asin(x), x, 3)


f = sp.Function("f")
ZERO = sin(a) ** 2 + cos(a) ** 2 - 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: revert(Series("1 + x", 3)), "constant term"),
        (lambda: revert(Series("x^2", 3)), "singular"),
        (lambda: revert(taylor(ZERO * x + x**2, x, 3)), "singular"),
        (lambda: revert([Series("0.1 x + 0.3 y", 2), Series("0.3 x + 0.9 y", 2)]), "singular"),
        (lambda: revert(Series("x + 1/x", 3)), "pole"),
        (lambda: revert(Series("x", 0)), "raise the order"),
        (lambda: revert(Series("x + y", 3)), "as many series as variables"),
        (lambda: revert(taylor(x - 1, x, 3, at=1)), "about 0"),
        (lambda: revert(Mvp("x")), "takes a Series"),
        (lambda: solve_series(u**2 - 1 - x, u, x, 3), "no solution"),
        (lambda: solve_series(cos(u) - u - x, u, x, 3, start=0.739), "no solution"),
        (lambda: solve_series(u**2 - x, u, x, 3), "singular"),
        (lambda: solve_series([(1 + ZERO) * u + v - x, u + v], [u, v], x, 3), "singular"),
        (lambda: solve_series([u - x], [u, v], x, 3), "one equation for each"),
        (lambda: solve_series(u - x, u, [u, x], 3), "both an unknown"),
        (lambda: solve_series(u - x, u, x, 3, start={z: 1}), "start= names z"),
        (lambda: solve_series(u - x, u, x, 3, start=x), "cannot depend"),
        (lambda: solve_series(u - 1 / x, u, x, 3), "pole"),
        (lambda: solve_series(f(x).diff(x) - f(x), f(x), x, 3), "differential"),
        (lambda: solve_series(u < x, u, x, 3), "expected an equation"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(MvpError, match=cause):
        call()


@pytest.mark.parametrize(
    ("equation", "start"),
    [
        (sp.conjugate(y) - I * x, 0),
        (sp.Abs(y) - 1 - a * x, 1),
        (sp.log(y) - I * sp.pi - I * x, -1),
    ],
    ids=str,
)
def test_a_complex_solution_needs_an_analytic_equation(equation, start):
    with pytest.raises(MvpError, match="only for real changes of y"):
        solve_series(equation, y, x, 2, start=start)


def test_a_solution_along_a_cut_or_clear_of_it():
    assert solve_series(sp.log(y) - I * sp.pi - x, y, x, 1, start=-1)[y].as_expr() == -1 - x
    assert solve_series(sp.log(y) - I * x, y, x, 1, start=1)[y].as_expr() == 1 + I * x


@pytest.mark.parametrize("equation", [y - 1.6e-19 - x, exp(y / 1e-15) - 2 - x], ids=str)
def test_a_small_unit_does_not_make_zero_a_solution(equation):
    with pytest.raises(MvpError, match="no solution"):
        solve_series(equation, y, x, 1)


def test_zero_is_a_solution_to_within_the_rounding_of_the_equation():
    assert solve_series(sin(y + math.pi) - x, y, x, 1)[y](x=0.5) == -0.5
