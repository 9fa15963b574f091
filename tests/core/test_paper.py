"""The examples of Hankin (2022), "Fast multivariate polynomials in R: the mvp package"."""

import math
from fractions import Fraction

import pytest
from sympy import QQ

from sympy_mvp import DisordError, Mvp, horner, knight, r


def test_printing():
    assert str(Mvp("3 x y + z^3 + x y^6 z")) == "3 x y + x y^6 z + z^3"
    m = Mvp("3 stoat goat^6 -4 + 7 stoatboat^3 bloat -9 float boat goat gloat^6")
    assert str(m) == "-4 + 7 bloat stoatboat^3 - 9 boat float gloat^6 goat + 3 goat^6 stoat"
    assert (
        m.format(varorder=["stoat", "goat", "boat"])
        == "3 goat^6 stoat - 9 boat float gloat^6 goat + 7 bloat stoatboat^3 - 4"
    )


def test_arithmetic():
    s1, s2 = (
        Mvp("b d^2 + 5 b^2 d^2 + 2 b^4 + 4 c d + 3 c d^2"),
        Mvp("2 b^4 + 4 c^2 d + 5 c^4 + 4 d^4"),
    )
    assert str(s1 + s2) == "b d^2 + 5 b^2 d^2 + 4 b^4 + 4 c d + 3 c d^2 + 4 c^2 d + 5 c^4 + 4 d^4"
    assert str(s1 * s2) == (
        "4 b c^2 d^3 + 5 b c^4 d^2 + 4 b d^6 + 20 b^2 c^2 d^3 + 25 b^2 c^4 d^2 + 20 b^2 d^6 "
        "+ 8 b^4 c d + 6 b^4 c d^2 + 8 b^4 c^2 d + 10 b^4 c^4 + 8 b^4 d^4 + 2 b^5 d^2 + 10 b^6 d^2 "
        "+ 4 b^8 + 16 c d^5 + 12 c d^6 + 16 c^3 d^2 + 12 c^3 d^3 + 20 c^5 d + 15 c^5 d^2"
    )
    assert str(s1**2) == (
        "8 b c d^3 + 6 b c d^4 + 40 b^2 c d^3 + 30 b^2 c d^4 + b^2 d^4 + 10 b^3 d^4 + 16 b^4 c d "
        "+ 12 b^4 c d^2 + 25 b^4 d^4 + 4 b^5 d^2 + 20 b^6 d^2 + 4 b^8 + 16 c^2 d^2 + 24 c^2 d^3 "
        "+ 9 c^2 d^4"
    )


def test_substitution():
    s3 = Mvp("x + 5 x^4 y + 8 y^2 x z^3")
    assert str(r.subs(s3, x=1)) == "1 + 5 y + 8 y^2 z^3"
    assert repr(r.subs(s3, x=1, y=2, z=3)) == "mpz(875)"
    assert repr(r.subs(s3, x=1, y=2, z=3, lose=False)) == "Mvp('875')"
    assert str(r.subs("a+b+c", a="x^6")) == str(r.subs("a+b+c", x="1+a", a="x^6")) == "b + c + x^6"
    assert (
        str(r.subs("a+b+c", a="x^6", x="1+a"))
        == "1 + 6 a + 15 a^2 + 20 a^3 + 15 a^4 + 6 a^5 + a^6 + b + c"
    )
    assert str(Mvp("a+b").subs(a="a^2+b^2").subs(b="x^6")) == "a^2 + x^6 + x^12"
    values = r.subvec("3 a c + 6 a^2 b^2 + 8 a^2 c^2 + 4 a^4", a=1, b=2, c=range(1, 6))
    assert values.tolist() == [39, 66, 109, 168, 243]


def test_differentiation():
    s = Mvp("a + 5 a^5*b^2*c^8 -3 x^2 a^3 b c^3")
    assert (
        str(r.deriv(s, [*"abc"])) == str(r.deriv(s, [*"cba"])) == "-27 a^2 c^2 x^2 + 400 a^4 b c^7"
    )
    assert str(r.aderiv(s, a=3, b=1, c=2)) == "33600 a^2 b c^6 - 108 c x^2"
    assert str(s.diff(a=1, b=2).subs(c="x^4") + Mvp("o^99")) == "50 a^4 x^32 + o^99"


def test_truncation():
    p = Mvp("1+x+x^2 y") ** 3
    assert str(r.trunc(p, 3)) == "1 + 3 x + 3 x^2 + 3 x^2 y + x^3"
    assert str(r.trunc1(p, x=3)) == "1 + 3 x + 3 x^2 + 3 x^2 y + x^3 + 6 x^3 y"
    assert str(r.onevarpow(p, x=3)) == "1 + 6 y"
    assert str(r.onevarpow(Mvp("1 + z + y^2 + x*z^2 +  x*y") ** 3, x=1, y=2)) == "6 z^2 + 6 z^3"


@pytest.mark.parametrize("number", [float, Fraction])
def test_taylor_step(number):
    sine, dx = horner("x+y", [0, 1, 0, number(-1) / 6, 0, number(1) / 120]), Mvp("dx")
    t2 = (sine + sine.diff(x=1) * dx + sine.diff(x=2) * dx**2 / 2).subs(
        x=number("1.1"), dx=number("0.1")
    )
    assert (t2 * 1.0).format(
        digits=7
    ) == "0.9327972 + 0.3662125 y - 0.4560833 y^2 - 0.04666667 y^3 + 0.05 y^4 + 0.008333333 y^5"
    value = t2(y=number("0.3"))
    error = value - sine(x=number("1.1"), y=number("0.4"))
    assert (f"{float(value):.7g}", f"{float(error):.7g}") == ("1.000779", "-2.583333e-06")
    assert number is float or error == Fraction(-31, 12_000_000)


def test_series():
    p = Mvp("a^2 x b + x^2 a b + b c x^2 + a b c + c^6 x")
    assert str(r.series(p, "x")) == "x^0(a b c) + x^1(a^2 b + c^6) + x^2(a b + b c)"
    assert str(r.series(p.subs(x="xmv+a+b"), "xmv")) == (
        "xmv^0(a b c + 2 a b^2 c + a b^3 + a c^6 + a^2 b c + 3 a^2 b^2 + 2 a^3 b + b c^6 + b^3 c) "
        "+ xmv^1(2 a b c + 2 a b^2 + 3 a^2 b + 2 b^2 c + c^6) + xmv^2(a b + b c)"
    )
    assert p == p.subs(x="xmv+a+b").subs(xmv="x-a-b")
    assert (
        str(r.series(Mvp("x^3 + x*a").subs(x="x_m_a + a"), "x_m_a"))
        == "(x-a)^0(a^2 + a^3) + (x-a)^1(a + 3 a^2) + (x-a)^2(3 a) + (x-a)^3(1)"
    )
    assert str(r.series(Mvp("x^2 + x*a+b^3").subs(x="x_m_v + a^2+b"), "x_m_v")) == (
        "(x-v)^0(a b + 2 a^2 b + a^3 + a^4 + b^2 + b^3) + (x-v)^1(a + 2 a^2 + 2 b) + (x-v)^2(1)"
    )
    assert str(r.taylor(Mvp("1+x-x*y+a") ** 2, "x", "a")) == (
        "(x-a)^0(1 + 4 a - 2 a y + 4 a^2 - 4 a^2 y + a^2 y^2) "
        "+ (x-a)^1(2 + 4 a - 6 a y + 2 a y^2 - 2 y) + (x-a)^2(1 - 2 y + y^2)"
    )


def test_negative_powers():
    assert str(r.invert("1+x+x^2 y")) == "1 + x^-2 y^-1 + x^-1"
    assert str(Mvp("1+x+x^2 y") + Mvp("z^6")) == "1 + x + x^2 y + z^6"


def test_disord():
    a = Mvp("5 + 8*x^2*y - 13*y*x^2 + 11*z - 3*x*yz")
    b, c = a * 2, a.coeffs()
    assert c.sorted() == [-5, -3, 5, 11]
    assert (c > 0).sorted() == [False, False, True, True]
    assert (c + a.coeffs() ** 4).sorted() == [78, 620, 630, 14652]
    assert c[a.coeffs() > 0].sorted() == [5, 11]
    for refused in (lambda: c + b.coeffs(), lambda: c[b.coeffs() > 0]):
        with pytest.raises(DisordError, match="different polynomials"):
            refused()
    c[c < 0] = c[c < 0] + 1000
    assert str(a.with_coeffs(c)) == "5 + 997 x yz + 995 x^2 y + 11 z"
    d = b.coeffs()
    d[d % 3 == 1] += 100
    assert str(b.with_coeffs(d)) == "110 - 6 x yz - 10 x^2 y + 122 z"


def test_dropping_small_terms():
    x = Mvp("1 - 0.11*x + 0.005*x*y") ** 2
    c = x.coeffs()
    c[abs(c) < 0.01] = 0
    assert x.with_coeffs(c) == x.chop(0.01)
    assert x.chop(0.01).format(digits=7) == "1 - 0.22 x + 0.01 x y + 0.0121 x^2"
    exact = Mvp("1 - 0.11*x + 0.005*x*y", domain=QQ) ** 2
    assert str(exact.chop(0.01)) == "1 - 11/50 x + 1/100 x y + 121/10000 x^2"


def test_knight():
    assert (
        str(knight(2))
        == "a^-2 b^-1 + a^-2 b + a^-1 b^-2 + a^-1 b^2 + a b^-2 + a b^2 + a^2 b^-1 + a^2 b"
    )
    k = knight(4) ** 4
    assert (r.constant(k), r.onevarpow(k, a=1, b=1, c=1, d=1)) == (12528, 4536)
    assert str(r.onevarpow(k, a=4, b=5)) == (
        "60 c^-3 + 96 c^-2 d^-1 + 96 c^-2 d + 192 c^-1 + 96 c^-1 d^-2 + 96 c^-1 d^2 + 192 c "
        "+ 96 c d^-2 + 96 c d^2 + 96 c^2 d^-1 + 96 c^2 d + 60 c^3 + 60 d^-3 + 192 d^-1 + 192 d "
        "+ 60 d^3"
    )
    mean = (k.powers().map(lambda e: math.hypot(*e)) * k.coeffs()).sum() / k.coeffs().sum()
    assert f"{float(mean):.6f}" == "4.248183"
