"""Functions at their branch points and at infinity, in logarithms, roots and analytic parts."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, S, gamma, hyper, log, pi, sqrt

from .. import special
from . import signs
from .hazards import by_class

if TYPE_CHECKING:
    from .sides import Side

_THREE_HALVES = sympy.Rational(3, 2)


def _tends_to(side: Side, z: Expr, value: int) -> bool:
    limit = side.limit(z)
    return limit.is_finite is not False and bool(signs.is_zero(limit - value))


def _is_large(side: Side, z: Expr) -> bool:
    return side.limit(z) is S.ComplexInfinity


def _acos(side: Side, z: Expr) -> Expr | None:
    if _is_large(side, z):
        sign = side.sign(z)
        return (1 - sign) * pi / 2 + sign * S.ImaginaryUnit * sympy.acosh(sign * z)
    if _tends_to(side, z, 1):
        return 2 * sympy.asin(sqrt((1 - z) / 2))
    return pi - 2 * sympy.asin(sqrt((1 + z) / 2)) if _tends_to(side, z, -1) else None


def _asin(side: Side, z: Expr) -> Expr | None:
    other = _acos(side, z)
    return None if other is None else pi / 2 - other


def _acosh(side: Side, z: Expr) -> Expr | None:
    if _is_large(side, z):
        return log(z + sqrt(z + 1) * sqrt(z - 1))
    return 2 * sympy.asinh(sqrt((z - 1) / 2)) if _tends_to(side, z, 1) else None


def _asinh(side: Side, z: Expr) -> Expr | None:
    if not _is_large(side, z):
        return None
    sign = side.sign(z)
    return sign * log(sign * z + sqrt(z**2 + 1))


def _atan(side: Side, z: Expr) -> Expr | None:
    return side.sign(z) * pi / 2 - sympy.atan(1 / z) if _is_large(side, z) else None


def _atanh(side: Side, z: Expr) -> Expr | None:
    if _is_large(side, z):
        return sympy.atanh(1 / z) - side.sign(z) * S.ImaginaryUnit * pi / 2
    is_singular = _tends_to(side, z, 1) or _tends_to(side, z, -1)
    return (log(1 + z) - log(1 - z)) / 2 if is_singular else None


def _cosine_integral(sign: int, side: Side, z: Expr) -> Expr | None:
    if not _tends_to(side, z, 0):
        return None
    w = sign * z**2 / 4
    return S.EulerGamma + log(z) + w * hyper([1, 1], [2, 2, _THREE_HALVES], w)


def _exponential_integral(side: Side, z: Expr) -> Expr | None:
    if not _tends_to(side, z, 0):
        return None
    return S.EulerGamma + log(side.sign(z) * z) + z * hyper([1, 1], [2, 2], z)


def _expint(side: Side, n: Expr, z: Expr) -> Expr | None:
    if n != 1 or not _tends_to(side, z, 0):
        return None
    return -S.EulerGamma - log(z) + z * hyper([1, 1], [2, 2], -z)


def _bessel(sign: int, side: Side, n: Expr, z: Expr) -> Expr | None:
    if n.is_integer or not _tends_to(side, z, 0):
        return None
    return z**n / (2**n * gamma(n + 1)) * hyper([], [n + 1], sign * z**2 / 4)


def _second_kind(sign: int, side: Side, n: Expr, z: Expr) -> Expr | None:
    """Y for the sign -1, and K for 1."""
    if not _tends_to(side, z, 0):
        return None
    first_kind = sympy.besseli if sign > 0 else sympy.besselj
    if n.is_noninteger and sign > 0:
        parts = [gamma(m) * z**-m * 2**m * hyper([], [1 - m], z**2 / 4) for m in (n, -n)]
        return sympy.Add(*parts) / 2
    if not (n.is_Integer and n >= 0):
        return None
    w, half = sign * z**2 / 4, z / 2
    pole = sum(gamma(n - k) / gamma(k + 1) * (-w) ** k for k in range(n)) / half**n
    rest = half**n * special.DigammaSeries(n, w) - 2 * log(half) * first_kind(n, z)
    return (pole + (-1) ** n * rest) / 2 if sign > 0 else -(pole + rest) / pi


def _lowergamma(side: Side, s: Expr, z: Expr) -> Expr | None:
    return z**s / s * hyper([s], [s + 1], -z) if _tends_to(side, z, 0) else None


def _loggamma(side: Side, z: Expr) -> Expr | None:
    return sympy.loggamma(z + 1) - log(z) if _tends_to(side, z, 0) else None


#: Each takes the side and the resolved arguments, and gives None at an ordinary point.
FORMS = by_class(
    {
        "asin": _asin,
        "acos": _acos,
        "atan": _atan,
        "asinh": _asinh,
        "acosh": _acosh,
        "atanh": _atanh,
        "Ci": partial(_cosine_integral, -1),
        "Chi": partial(_cosine_integral, 1),
        "Ei": _exponential_integral,
        "expint": _expint,
        "besselj": partial(_bessel, -1),
        "besseli": partial(_bessel, 1),
        "bessely": partial(_second_kind, -1),
        "besselk": partial(_second_kind, 1),
        "lowergamma": _lowergamma,
        "loggamma": _loggamma,
    }
)
