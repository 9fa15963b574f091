import random

import pytest
import sympy as sp
from sympy import I, Poly, exp, sin, sqrt
from sympy.abc import a, b, c, e, t, x, y, z
from sympy.polys.subresultants_qq_zz import sylvester

from sympy_mvp import Mvp, MvpError, discriminant, resultant, taylor

from . import replay
from .samples import HIDDEN_ZEROS, LEAVES, q, random_fractions


def random_polynomials(kind, count):
    values = random_fractions(LEAVES[kind], 4 * count, depth=1)
    source = random.Random(kind)
    return [
        sum(source.choice(values) * z**k for k in range(source.randint(2, 3))) for _ in range(count)
    ]


@pytest.mark.parametrize(
    ("kind", "gens"),
    [("symbols", [z]), ("symbols", [z, a]), *[(kind, []) for kind in LEAVES]],
    ids=str,
)
def test_random_polynomials_give_what_sympy_gives(kind, gens):
    found = [p for p in random_polynomials(kind, 12) if not gens or p.is_polynomial(*gens)]
    for f, g in zip(found[::2], found[1::2], strict=False):
        assert resultant(f, g, *gens) == sp.resultant(f, g, *gens), (f, g)
        assert discriminant(f, *gens) == sp.discriminant(f, *gens), f


@pytest.mark.parametrize("roots", [[I], [sqrt(2), sqrt(3), sqrt(6)], [I, sqrt(5)]], ids=str)
def test_square_roots_in_a_long_sequence(roots):
    source = random.Random(0)

    def polynomial(degree):
        values = [0, 0, 1, -2, *roots, a * roots[0]]
        lower = sum(source.choice(values) * x**k for k in range(degree))
        return (1 + sum(roots)) * x**degree + lower

    f, g, field = polynomial(6), polynomial(2), sp.QQ.algebraic_field(*roots)
    p, r = (Poly(each.subs(a, 3), x, domain=field) for each in (f, g))
    assert resultant(f, g, x).subs(a, 3).expand() == p.resultant(r)
    assert discriminant(f, x).subs(a, 3).expand() == p.discriminant()
    assert resultant(f * (x - roots[0]), g * (x**2 - roots[0] ** 2), x) == 0


def test_a_denominator():
    assert resultant(x**2 + a / (1 + e), x - b, x) == (a + b**2 + b**2 * e) / (1 + e)


@pytest.mark.parametrize(
    "arguments",
    [
        (x**3 + b, x - a, x),
        (x**2 + sqrt(2) * a, sqrt(2) * x**2 - x + sqrt(3), x),
        (x**2 + sin(t), q(t) * x + q(t).diff(t), x),
        (x**2 + sin(t) / (t + 1), x + t, x),
        (x**2 + I * a * x + 1, (1 + I) * x - b / 2, x),
        (x**2 + I / (a + 1), x - I * b, x),
        (x**2 + exp(-t), x + I * a, x),
        (x**2 / a + y, x - y / 2, x, y),
        (sin(t) ** 2 + a, b * sin(t) - 1, sin(t)),
        (((x + sqrt(2)) * (x - sqrt(2)) - x**2 + 2) * z**2 + z + 1, z**2 + a, z),
        (Poly(x**2 + y, x, y), Poly(x * y / 2 - 1, x, y)),
        (Poly(x**2 + y, x), Poly(a * x - 1, x)),
        (Poly(x**2 + 3, x, modulus=5), Poly(x - 1, x, modulus=5)),
        (x**2 + 0.5, x - a, x),
        (a, x**2 + 1, x),
        (0, x, x),
    ],
    ids=str,
)
def test_other_arguments(arguments):
    assert resultant(*arguments) == sp.resultant(*arguments)
    assert discriminant(arguments[0], *arguments[2:]) == sp.discriminant(
        arguments[0], *arguments[2:]
    )


@pytest.mark.parametrize("f", [sin(x) + x, x + 1 / x, (x**2 - 1) / (x - 1)], ids=str)
def test_what_is_no_polynomial_is_sympys_error(f):
    with pytest.raises(sp.PolynomialError):
        resultant(f, x + 2, x)


@pytest.mark.parametrize("options", [{}, {"polys": False}], ids=["ours", "sympys"])
@pytest.mark.parametrize(("m", "n"), [(1, 3), (3, 5), (1, 2), (2, 3), (3, 3), (3, 1)])
def test_a_sign_that_is_not_sylvesters_is_warned_of(m, n, options, recwarn):
    f, g = x**m - a, x**n + b
    result = resultant(f, g, x, **options)
    assert result == sp.resultant(f, g, x)
    is_sylvesters = result == sylvester(f, g, x).det().expand()
    assert [(w.category, w.filename) for w in recwarn] == (
        [] if is_sylvesters else [(RuntimeWarning, __file__)]
    )


def test_the_general_quintic():
    coefficients = sp.symbols("a:6")
    result = discriminant(sum(k * x**n for n, k in enumerate(coefficients)), x)
    roots = [1, 2, -3, 5, 7]
    values = Poly(3 * sp.prod(x - r for r in roots)).all_coeffs()[::-1]
    squares = sp.prod((r - s) ** 2 for r in roots for s in roots if r < s)
    assert len(result.args) == 59
    assert result.xreplace(dict(zip(coefficients, values, strict=True))) == 3**8 * squares


def test_our_own_values():
    assert discriminant(Mvp("a x^2 + b x + c"), x) == b**2 - 4 * a * c
    assert resultant(Mvp("x^2 + y"), Mvp("x - 1/a"), x) == (a**2 * y + 1) / a**2
    assert resultant(Mvp("x^2 + y"), x - 2, "x") == y + 4
    assert discriminant(y**2 + x, Mvp("y")) == -4 * x


@pytest.mark.parametrize(
    ("value", "lost"),
    [(Mvp("x^2 + 1", domain=sp.GF(5)), "modulus"), (taylor(exp(x), x, 2), "unknown terms")],
    ids=["modulus", "series"],
)
def test_what_an_expression_would_lose(value, lost):
    for call in (lambda: resultant(x + 2, value, x), lambda: discriminant(value)):
        with pytest.raises(MvpError, match=lost):
            call()


@pytest.mark.parametrize("zero", HIDDEN_ZEROS, ids=str)
def test_a_hidden_zero_at_the_top_is_warned_of(zero):
    with pytest.warns(RuntimeWarning, match="leading coefficient .* is zero"):
        discriminant(zero * x**2 + x + 1, x)


@pytest.mark.parametrize("function", [resultant, discriminant])
def test_the_calls_in_sympys_tests(function):
    recorded = replay.calls(function.__name__, ["polys/tests/test_polytools.py"])
    assert len(recorded) > 10
    assert replay.disagreements(function, recorded) == []
