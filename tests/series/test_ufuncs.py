import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy.abc import x, y

from sympy_mvp import MvpError, Series, taylor

LIKE = {
    **{
        name: getattr(mpmath, name)
        for name in ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
    },
    **{f"arc{name}": getattr(mpmath, f"a{name}") for name in ["sin", "cos", "tan", "sinh", "tanh"]},
    **{
        name: getattr(mpmath, name)
        for name in ["expm1", "log1p", "log10", "cbrt", "degrees", "radians"]
    },
    "log2": lambda t: mpmath.log(t, 2),
    "exp2": lambda t: 2**t,
    "square": lambda t: t**2,
    "reciprocal": lambda t: 1 / t,
    "negative": lambda t: -t,
    "absolute": lambda t: t,
    "conjugate": lambda t: t,
}


def coefficients(s):
    return [float(s.coeff_monomial(x**k)) for k in range(s.order + 1)]


def expected(function, centre=0.3):
    with mpmath.workdps(30):
        return pytest.approx([float(c) for c in mpmath.taylor(function, centre, 4)], rel=1e-13)


@pytest.mark.parametrize("name", LIKE)
def test_one_argument(name):
    s, ufunc = Series("0.3 + x", 4), getattr(np, name)
    assert coefficients(ufunc(s)) == expected(LIKE[name])
    assert ufunc(np.array([s, s]))[1] == ufunc(s)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (lambda s: np.arctan2(s, s**2 - 1), lambda t: mpmath.atan2(t, t**2 - 1)),
        (lambda s: np.arctan2(-2, s), lambda t: mpmath.atan2(-2, t)),
        (lambda s: np.hypot(s, 2), lambda t: mpmath.hypot(t, 2)),
        (lambda s: np.power(s, s), lambda t: t**t),
        (lambda s: np.float64(2) / s - np.int32(1), lambda t: 2 / t - 1),
        (lambda s: np.cbrt(-s), lambda t: -mpmath.cbrt(t)),
        (lambda s: np.maximum(s, s * s) + np.minimum(s, 0), lambda t: t),
        (lambda s: s * np.floor(-s) * np.sign(-s) * np.ceil(s), lambda t: t),
        (lambda s: np.logaddexp(s, 1), lambda t: mpmath.log(mpmath.exp(t) + mpmath.e)),
    ],
)
def test_several_arguments(ours, theirs):
    assert coefficients(ours(Series("0.3 + x", 4))) == expected(theirs)


def test_small_arguments_keep_their_digits():
    s = Series("1e-20 + x", 1)
    assert coefficients(np.log1p(s)) == coefficients(np.expm1(s)) == [1e-20, 1]


def test_a_function_written_for_floats():
    def field(position):
        radius = np.linalg.norm(position)
        turned = np.array([[0, 1], [-1, 0]]) @ position
        return np.sum(turned * np.array([2, 3]) / radius**3) if radius > 1 else 0

    position = np.array([taylor(v, [x, y], 3, at=[3, 4]) for v in (x, y)])
    exact = (2 * y - 3 * x) / sp.sqrt(x**2 + y**2) ** 3
    assert field(position) == taylor(exact, [x, y], 3, at=[3, 4])


def test_a_series_beside_an_array():
    s = Series("x", 2)
    assert (np.array([1, 2]) * s).tolist() == (s * np.array([1, 2])).tolist() == [s, 2 * s]


def test_a_special_function_by_the_name_of_its_ufunc():
    class Erf:  # as scipy.special.erf presents itself
        pass

    Erf.__name__ = "erf"
    s = Series("0.3 + x", 4)
    assert coefficients(s.__array_ufunc__(Erf, "__call__", s)) == expected(mpmath.erf)


@pytest.mark.parametrize(
    "call",
    [
        lambda s: abs(s),
        lambda s: s > 0,
        lambda s: np.floor(s + 1),
        lambda s: np.arctan2(s, -1),
        lambda s: abs(1 + sp.I * s),
        lambda s: np.conjugate(sp.I * s),
        lambda s: s + sp.Symbol("a", real=True) > 0,
    ],
)
def test_corners_and_unknown_signs_are_refused(call):
    with pytest.raises(MvpError):
        call(Series("x", 3))


def test_real_and_imaginary_parts():
    s = Series("1 + x", 2)
    assert (np.real(s), np.imag(s)) == (s, 0 * s)
    with pytest.raises(MvpError, match="only if the series is real"):
        np.imag(sp.I * s)


def test_floats_at_the_ends_of_a_range():
    assert np.tanh(Series("x - 800.0", 2))(x=0.5) == -1
    near = 1 - 2.0**-33 / 3
    slope = np.arcsin(near + Series("x", 1)).coeff_monomial(x)
    assert slope == pytest.approx(((1 - near) * (1 + near)) ** -0.5, rel=1e-14)
