"""Every other domain on the kernel's numbers, against the Python engine's own arithmetic in it."""

import pickle

import mpmath
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from sympy import CC, EX, GF, QQ, QQ_I, RR, ZZ, ZZ_I, CRootOf, I, Rational, cbrt, sqrt
from sympy.abc import a, b, t, x, y
from sympy.polys.domains import ComplexField, RealField

from sympy_mvp import Mvp, MvpError
from sympy_mvp._algorithms import division, powers
from sympy_mvp._engine import arithmetic, backend, domains
from sympy_mvp._engine.coded.store import CodedStore
from sympy_mvp._engine.python import plain
from sympy_mvp._engine.variables import named

from .stores import listing

pytestmark = pytest.mark.native

HALF, THIRD, ROOT = Rational(1, 2), Rational(1, 3), CRootOf(t**3 - t - 1, 0)
#: Each domain, and values whose small multiples are added up to make its elements.
EXACT = {
    "GF(2)": (GF(2), [1]),
    "GF(32003)": (GF(32003), [1, 9999]),
    "GF(2^64 - 59)": (GF(2**64 - 59), [1, 2**61]),
    "GF(2^127 - 1)": (GF(2**127 - 1, symmetric=False), [1, 2**100]),
    "ZZ_I": (ZZ_I, [1, I, 2**70 * I]),
    "QQ_I": (QQ_I, [HALF, I / 3]),
    "one surd": (QQ.algebraic_field(sqrt(6)), [HALF, sqrt(6)]),
    "surds": (QQ.algebraic_field(sqrt(2), I, sqrt(3)), [1, sqrt(2), I * sqrt(3) / 2]),
    "cube root": (QQ.algebraic_field(cbrt(12)), [1, cbrt(12), cbrt(18)]),
    "any root": (QQ.algebraic_field(ROOT), [HALF, ROOT, ROOT**2]),
    "EX": (EX, [sqrt(2) / 3, I * sqrt(77)]),
    "ZZ[a, b]": (ZZ[a, b], [1, a, a * b**2]),
    "QQ_I[a]": (QQ_I[a], [HALF, I * a]),
    "GF(5)[a]": (GF(5)[a], [1, a]),
    "ZZ(a)": (ZZ.frac_field(a), [HALF, a, 1 / a]),
}
INEXACT = {
    "CC": (CC, [THIRD, I / 7]),
    "long": (RealField(170), [THIRD, 1000]),
    "short": (RealField(30), [THIRD]),
    "long complex": (ComplexField(100), [THIRD, I / 7]),
}
X, Y = named("x"), named("y")
few = settings(max_examples=8, phases=[Phase.generate])
terms = st.lists(
    st.tuples(st.integers(-2, 3), st.integers(0, 2), st.tuples(*[st.integers(-3, 3)] * 5)),
    max_size=4,
)


def build(name, drawn):
    domain, values = (EXACT | INEXACT)[name]
    domain = domains.checked_domain(domain)
    sums = [sum(Rational(n) * v for n, v in zip(ns, values, strict=False)) for *_, ns in drawn]
    elements = [domains.from_expr(value, domain) for value in sums]
    store = backend.from_terms([[(X, i), (Y, j)] for i, j, _ in drawn], elements, domain)
    assert type(store) is CodedStore
    return store


def expanded(store):
    return [(m, c.ex.expand() if store.declared is EX else c) for m, c in listing(store)]


OPERATIONS = [
    lambda p, q: p,
    lambda p, q: arithmetic.add(p, q),
    lambda p, q: arithmetic.subtract(p, q),
    lambda p, q: type(p).sum([p, q, -p, q]),
    lambda p, q: p.mul(q),
    lambda p, q: p.mul(q, [(None, 2)]),
    lambda p, q: p.mul(q, [({X: 1, Y: -1}, 1)]),
    lambda p, q: p.meet(q),
    lambda p, q: powers.power(p, 3),
    lambda p, q: p.derive(X),
    lambda p, q: p.select([(None, 1)]),
    lambda p, q: p.take(bytes(k % 2 for k in range(len(p)))),
    lambda p, q: p.relabel({X: ((Y, 1),)}),
    lambda p, q: p.rewrite({Y: 2}, lambda *_: q),
    lambda p, q: p.grade(None).get(1, q),
    lambda p, q: p.split([X]).get((), q),
]


@pytest.mark.parametrize("name", EXACT)
@few
@given(terms, terms)
def test_exact_domains(name, first, second):
    p, q = build(name, first), build(name, second)
    for operation in OPERATIONS:
        result, expected = operation(p, q), operation(plain(p), plain(q))
        assert type(result) is CodedStore
        assert expanded(result) == expanded(expected)
        assert (len(result), result.ranges()) == (len(expected), expected.ranges())
        assert result.coefficients(1, 3) == expected.coefficients(1, 3)
        assert result.degree_range(None) == expected.degree_range(None)
        assert result.index(((X, 1),)) == expected.index(((X, 1),))


@pytest.mark.parametrize("name", INEXACT)
@few
@given(terms, terms)
def test_float_domains(name, first, second):
    p, q = build(name, first), build(name, second)
    size = (1 + sum(map(abs, p.coefficients() + q.coefficients()))) ** 3
    for operation in OPERATIONS:
        result, expected = operation(p, q), operation(plain(p), plain(q))
        assert type(result) is CodedStore
        errors = plain(result) - plain(expected)
        assert all(abs(c) < size / 2 ** (p.declared.precision - 4) for c in errors.coefficients())


@pytest.mark.parametrize("name", sorted(EXACT.keys() - {"EX"}))
@few
@given(terms, terms)
def test_division(name, first, second):
    p, q = build(name, first), build(name, second)
    if not len(q):
        return
    assert arithmetic.equal(arithmetic.divide(p.mul(q), q), p)
    p, q = (arithmetic.shifted(store, ((X, 2),)) for store in (p, q))
    quotient, remainder = division.divide_polynomials(p, q)
    assert arithmetic.equal(arithmetic.add(arithmetic.multiply(quotient, q), remainder), p)
    assert not len(remainder.select([({v: -1}, -e) for v, e in q.monomials()[-1]]))


@pytest.mark.parametrize("precision", [2, 24, 64, 65, 170])
@given(st.lists(st.fractions(max_denominator=64) | st.integers(-(2**200), 2**200), max_size=6))
def test_long_floats_are_rounded_once_to_nearest_even(precision, values):
    p = Mvp.from_terms(({"x": k}, value) for k, value in enumerate(values))
    rounded = Mvp(p, domain=RealField(precision))
    for k, value in enumerate(values):
        expected = mpmath.libmp.from_rational(value.numerator, value.denominator, precision, "n")
        assert rounded.coeff_monomial({"x": k})._mpf_ == expected


@pytest.mark.parametrize("domain", [CC, RealField(100)])
@pytest.mark.parametrize("scale", [400, -400, 10**6, -(10**6)])
def test_floats_of_any_size(domain, scale):
    p = Mvp(f"2^({scale // 100}) x + 1", domain=domain)
    big = Mvp(f"2^({scale // 100})", domain=domain) ** 100
    product = (big * p) * (big * p)
    assert product.constant() == mpmath.ldexp(1, 2 * scale)
    assert product / big / big - p * p == 0


@pytest.mark.parametrize("name", EXACT | INEXACT)
def test_values_keep_their_domain_and_pickle(name):
    domain, values = (EXACT | INEXACT)[name]
    p = Mvp(values[-1] * x + y + values[0], gens=[x, y], domain=domain)
    for q in (p * p - 3 * p, p**3, p.diff(x), p.subs(x=y), p.subs(x=1), -p + 1):
        assert q.domain == domain
        assert all(domain.of_type(c) or domain.precision for _, c in q.terms())
        assert pickle.loads(pickle.dumps(q)) == q


def test_fractions_that_no_code_spells():
    p, q = Mvp(x / (1 + a), gens=[x]), Mvp(x / a + 1, gens=[x])
    assert ((p + q) * q).as_expr().equals((x / (1 + a) + x / a + 1) * (x / a + 1))
    assert q * (p + q) - p * q == q**2


def test_a_parameter_that_is_a_variable_of_the_other_operand():
    p = Mvp(x + 1, gens=[x], domain=ZZ[a]) + Mvp(a)
    assert (p - Mvp(a * x, gens=[x])).equals(x + 1 + a - a * x)


def test_a_fraction_with_no_residue():
    with pytest.raises(ZeroDivisionError, match="3 has no inverse") as caught:
        Mvp("x", domain=GF(3)) * Mvp("x/3")
    assert isinstance(caught.value, MvpError)


def test_real_floats_beside_complex_ones():
    assert Mvp("0.5 x", domain=RR) * Mvp(I * x + 1) == Mvp(0.5j) * x**2 + 0.5 * x


@pytest.mark.parametrize("unit", [1, I])
def test_surds_that_nearly_cancel_as_floats(unit):
    p = Mvp((1 - sqrt(2)) * x + unit * cbrt(3)) ** 90
    expected = (p.coeff(x=90).as_expr().n(30), (cbrt(3) * unit) ** 90)
    floats = p.evalf()
    assert floats.domain == (RR if unit == 1 else CC)
    assert (complex(floats.coeff(x=90)), complex(floats.constant())) == tuple(
        map(complex, expected)
    )


@pytest.mark.parametrize("domain", [RR, CC, RealField(100)])
def test_quotients_of_floats(domain):
    unit = I if domain == CC else 1
    p, q = (Mvp((c + x / 3 + unit * y / 7 + x * y) ** 4, domain=domain) for c in (THIRD, 2))
    quotient = p * q / q
    assert len(quotient) == len(p)
    assert not (quotient - p).chop(1e-11)
    with pytest.raises(ArithmeticError, match="inexact"):
        (p * q + x) / q
    whole, rest = divmod(p * q + x, q)
    assert not (whole * q + rest - p * q - x).chop(1e-9)


def test_a_parameter_as_the_variable_of_an_operation():
    expr = (1 + a * x + I * b + a**2 * y) ** 3
    p = Mvp(expr, gens=[x, y])
    assert p.diff(a) == Mvp(expr.diff(a), gens=[x, y])
    assert p.subs(a=x + 2) == Mvp(expr.subs(a, x + 2), gens=[x, y])
    assert p.subs(a=x + 2).domain == ZZ_I[b]
    assert p(x=1, y=2, a=3, b=4) == expr.subs({x: 1, y: 2, a: 3, b: 4}).expand()


@pytest.mark.parametrize(("root", "field"), [(I, ZZ_I), (sqrt(2), QQ.algebraic_field(sqrt(2)))])
def test_a_root_that_is_a_parameter_keeps_its_value(root, field):
    square = Mvp(root * x + 1, domain=ZZ[root]) ** 2
    assert Mvp(square, domain=field).as_expr() == ((root * x + 1) ** 2).expand()
    assert (square * Mvp(root)).as_expr() == (root * (root * x + 1) ** 2).expand()


@pytest.mark.parametrize("domain", [QQ.old_poly_ring(a), QQ.old_frac_field(a)], ids=str)
def test_the_older_parameter_domains(domain):
    assert (Mvp(a * x + 1, domain=domain) ** 2).as_expr() == a**2 * x**2 + 2 * a * x + 1


@pytest.mark.parametrize("domain", ["one surd", "any root"])
def test_powers_of_roots_obey_the_limit(domain, limits):
    field, (_, root, *_) = EXACT[domain]
    limits(coefficient_bits=1000)
    with pytest.raises(MvpError, match="1,000 bits"):
        Mvp(root * y, domain=field) ** 10**6
