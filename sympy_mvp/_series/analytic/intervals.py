"""Bounds on the values of an expression, by interval arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import sympy
from mpmath import iv
from sympy import Expr

from .hazards import hazards

#: An interval, or a rectangle of the complex plane.
Box = Any
#: How many pieces of a range are looked at before giving up.
_MAX_PIECES = 400
#: Of a polynomial whose real roots are counted.
_MAX_DEGREE = 20

_FUNCTIONS: dict[type, Callable[[Box], Box]] = {
    sympy.exp: iv.exp,
    sympy.log: iv.log,
    sympy.sin: iv.sin,
    sympy.cos: iv.cos,
    sympy.tan: lambda u: iv.sin(u) / iv.cos(u),
    sympy.sinh: lambda u: (iv.exp(u) - iv.exp(-u)) / 2,
    sympy.cosh: lambda u: (iv.exp(u) + iv.exp(-u)) / 2,
    sympy.tanh: lambda u: 1 - 2 / (iv.exp(2 * u) + 1),
    sympy.atan: lambda u: iv.atan2(u, 1),
    sympy.gamma: iv.gamma,
    sympy.asinh: lambda u: iv.log(u + iv.sqrt(u**2 + 1)),
    sympy.Abs: abs,
}


def _of_number(number: Expr) -> Box:
    real, imaginary = number.evalf(30).as_real_imag()
    slack = 1 + iv.mpf([-1, 1]) / 2**50
    parts = [iv.mpf(str(part)) * slack for part in (real, imaginary)]
    return iv.mpc(*parts) if imaginary else parts[0]


def _by_slope(entire: Expr, symbol: Expr, ranges: Mapping[Expr, Box]) -> Box:
    """For a function that mpmath cannot bound: on a short piece, by its steepest sampled slope."""
    piece = ranges[symbol]
    if not _enclose(entire.args[-1], ranges).delta < 1 / 16:
        raise ValueError("the piece is too long")
    places = [sympy.Rational(float(place)) for place in (piece.a, piece.mid, piece.b)]
    slope = max(abs(_of_number(entire.diff(symbol).subs(symbol, x))).b for x in places)
    middle, spread = (
        _of_number(entire.subs(symbol, places[1])),
        iv.mpf([-2, 2]) * slope * piece.delta,
    )
    return middle + (spread if isinstance(middle, iv.mpf) else iv.mpc(spread, spread))


def _enclose(expr: Expr, ranges: Mapping[Expr, Box]) -> Box:
    if expr in ranges:
        return ranges[expr]
    if expr.is_Rational:
        return iv.mpf(expr.p) / expr.q
    if expr.is_number:
        return _of_number(expr)
    if expr.is_Add or expr.is_Mul:
        boxes = [_enclose(arg, ranges) for arg in expr.args]
        return sum(boxes) if expr.is_Add else math.prod(boxes)
    if expr.is_Pow:
        exponent = int(expr.exp) if expr.exp.is_Integer else _enclose(expr.exp, ranges)
        return _enclose(expr.base, ranges) ** exponent
    if expr.func in _FUNCTIONS:
        return _FUNCTIONS[expr.func](_enclose(expr.args[0], ranges))
    if (
        hazards(expr) == []
        and len(symbols := set(expr.free_symbols)) == 1
        and symbols <= ranges.keys()
    ):
        return _by_slope(expr, symbols.pop(), ranges)
    if not expr.is_extended_real:
        raise ValueError(f"no bounds are known for {expr}")
    low = 0 if expr.is_extended_nonnegative else -math.inf
    return iv.mpf([low, 0 if expr.is_extended_nonpositive else math.inf])


def enclose(expr: Expr, ranges: Mapping[Expr, Box]) -> Box | None:
    """A box that holds every value. Other symbols range as far as their assumptions allow."""
    try:
        return _enclose(expr, ranges)
    except (ArithmeticError, ValueError, TypeError, AttributeError, NotImplementedError):
        return None  # mpmath's intervals refuse what they lack in many ways


def real_sign(expr: Expr) -> int | None:
    """1 or -1 if all the values are real and of that sign, as those of 2 + cos(r) are."""
    box = enclose(expr, {})
    if not isinstance(box, iv.mpf) or not misses_zero(box):
        return None
    return 1 if box.a > 0 else -1


def is_never_negative(expr: Expr) -> bool:
    """As 1 - sin(r) is, or a polynomial with no real root, such as r**2 + r + 1."""
    box = enclose(expr, {})
    if not isinstance(box, iv.mpf):
        return False
    if box.a >= 0:
        return True
    symbols = expr.free_symbols
    polynomial = expr.as_poly(*symbols) if len(symbols) == 1 else None
    if polynomial is None or polynomial.degree() > _MAX_DEGREE:
        return False
    if not all(c.is_Rational for c in polynomial.coeffs()):
        return False
    return bool(polynomial.LC() > 0 and not polynomial.count_roots())


def misses_zero(box: Box) -> bool:
    return any(part.a > 0 or part.b < 0 for part in (box.real, box.imag))


def misses_negative_axis(box: Box) -> bool:
    return bool(box.real.a > 0 or box.imag.a > 0 or box.imag.b < 0)


def holds_throughout(test: Callable[[Box], bool], expr: Expr, symbols: list[Expr]) -> bool:
    """Whether the values pass a test while each symbol goes from 0 to 1, shown by bisection."""
    pieces = [[(0.0, 1.0)] * len(symbols)]
    for _ in range(_MAX_PIECES):
        piece = pieces.pop()
        box = enclose(expr, dict(zip(symbols, map(iv.mpf, piece), strict=True)))
        if box is None or not test(box):
            widest = max(range(len(piece)), key=lambda k: piece[k][1] - piece[k][0])
            low, high = piece[widest]
            if high - low < 2**-40:
                return False
            for half in ((low, (low + high) / 2), ((low + high) / 2, high)):
                pieces.append([*piece[:widest], half, *piece[widest + 1 :]])
        if not pieces:
            return True
    return False
