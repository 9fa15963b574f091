"""Where a constant lies in the complex plane. What cannot be shown is reported as unknown."""

from __future__ import annotations

from functools import lru_cache

import sympy
from gmpy2 import mpfr
from mpmath.libmp import NoConvergence
from sympy import Dummy, Expr, Rational, S
from sympy.core.function import AppliedUndef

from ..._engine.interface import Store
from ..._formats.expr import zeros
from ..._formats.expr.sampling import NoValue, Point, value_at
from ..._formats.expr.to_expr import to_expr
from . import hazards, intervals

_REAL_PART, _IMAGINARY_PART = 0, 1
#: Of a parameter, these can be constant, or real, on a whole region.
FLAT_FUNCTIONS = (
    *(sympy.re, sympy.im, sympy.arg, sympy.conjugate, sympy.Abs, sympy.sign, sympy.Heaviside),
    *(sympy.floor, sympy.ceiling, sympy.Piecewise, sympy.Max, sympy.Min, sympy.KroneckerDelta),
)
_PARAMETERS = (sympy.Symbol, sympy.Indexed, AppliedUndef, sympy.Subs, sympy.Derivative)


def is_zero(value: Expr | Store) -> bool | None:
    """As the zero test for expressions, but None only for a number that may be zero.

    Parameters are generic. Where one is in fact a zero, a quotient by it shows that.
    """
    if zeros.has_nonzero_value(value):
        return False
    verdict = zeros.is_zero(value)
    if verdict is not None:
        return verdict
    expr = value if isinstance(value, Expr) else to_expr(value)
    if not expr.is_number:
        return bool(expr.is_zero)
    parts = (_REAL_PART, _IMAGINARY_PART)
    if any(_sign_by_evalf(expr, part) for part in parts):
        return False
    return None if _evaluated(expr, 15) else bool(expr.is_zero)


def _bits(number: Expr) -> int:
    """With fewer bits than these to spare, 1 + 10**-60 would be 1, and its arcsine real."""
    return max((x.q.bit_length() for x in number.atoms(Rational)), default=0)


def _evaluated(number: Expr, digits: int) -> tuple[Expr, Expr] | None:
    try:
        parts = number.evalf(digits, maxn=10 * digits).as_real_imag()
    except (ArithmeticError, ValueError, TypeError, NotImplementedError, NoConvergence):
        return None
    return parts if all(part.is_Rational or part.is_Float for part in parts) else None


def _sign_by_evalf(number: Expr, part: int) -> int | None:
    """For a number too large or small for error bounds, as erfc(30): two precisions must agree."""
    digits = 20 + _bits(number) // 3
    rough, fine = _evaluated(number, digits), _evaluated(number, 3 * digits)
    if rough is None or fine is None:
        return None
    value = fine[part]
    if part == _IMAGINARY_PART and not value and not number.has(S.ImaginaryUnit):
        return 0
    has_digits = value.is_Rational or value._prec > 1
    if has_digits and abs(value - rough[part]) < abs(value) / 1000:
        return 1 if value > 0 else -1
    return None


@lru_cache(maxsize=1024, typed=True)
def _sign_of_part(number: Expr, part: int) -> int | None:
    for precision in (128, 512, 4096):
        try:
            middle, radius = value_at(number, Point(0, precision=precision + _bits(number)))
        except NoValue:
            continue
        if part == _IMAGINARY_PART and isinstance(middle, mpfr):
            return 0
        value = (middle.real, middle.imag)[part]
        if abs(value) > 4 * radius:
            return 1 if value > 0 else -1
        if precision == 128 and zeros.is_zero(number.as_real_imag()[part]):
            return 0
    return _sign_by_evalf(number, part)


def is_real(value: Expr) -> bool:
    """Whether it is shown to be real, for all the values that its parameters may have."""
    if value.is_Number:
        return True
    if value.is_number and (imaginary := _sign_of_part(value, _IMAGINARY_PART)) is not None:
        return not imaginary
    if value.is_extended_real is not None:
        return bool(value.is_extended_real)
    if is_generic_complex(value):
        return False
    if _has_real_parts(value):
        return True
    imaginary_part = sympy.im(value)
    return not zeros.has_nonzero_value(imaginary_part) and bool(zeros.is_zero(imaginary_part))


def _has_real_parts(value: Expr) -> bool:
    """Whether it is made of real values by functions that keep them real."""
    if not (value.is_Add or value.is_Mul or hazards.is_real_on_the_reals(value)):
        return False
    if not all(map(is_real, sympy.flatten(value.args))):
        return False
    return all(sign(cut) == 1 for cut in hazards.cuts_that_turn_complex(value))


def may_be_zero_on_a_region(value: Expr) -> bool:
    """As Max(r, 0) is. No parameter is generic enough to avoid that."""
    return not value.is_number and value.has(*FLAT_FUNCTIONS) and zeros.is_zero(value) is None


def sign(value: Expr) -> int | None:
    """1 or -1 for a real value that is not zero, if that is shown."""
    if value.is_Number:
        return int(sympy.sign(value)) or None
    if value.is_number and is_real(value):
        return _sign_of_part(value, _REAL_PART) or None
    if value.is_zero:
        return None
    if value.is_extended_nonnegative or value.is_extended_nonpositive:
        side: int | None = 1 if value.is_extended_nonnegative else -1
    else:
        side = intervals.real_sign(value)
    return None if side is None or may_be_zero_on_a_region(value) else side


def is_generic_complex(value: Expr) -> bool:
    """Whether a parameter that may be complex moves it off the real line, bar a thin set."""
    free: dict[Expr, Expr] = {}
    flat: dict[Expr, Expr] = {}
    walk = sympy.preorder_traversal(value)
    for node in walk:
        if isinstance(node, FLAT_FUNCTIONS):
            flat.setdefault(node, Dummy(real=True))
            walk.skip()
        elif isinstance(node, _PARAMETERS):
            is_bound = node.is_Symbol and node not in value.free_symbols
            if node.is_extended_real is None and not is_bound:
                free.setdefault(node, node if node.is_Symbol else Dummy())
            walk.skip()
    if not free:
        return False
    # It must really depend on one of them, as sin(a)**2 + cos(a)**2 does not.
    smooth = value.xreplace(flat | free)
    return any(
        not is_zero(smooth - smooth.subs(symbol, symbol + Rational(3, 7)))
        for symbol in free.values()
    )


def is_moved_by(value: Expr, parameter: Expr) -> bool:
    """Whether a parameter ranges over real intervals, on none of which the value is constant."""
    if not parameter.is_extended_real or parameter.is_algebraic or value.has(*FLAT_FUNCTIONS):
        return False
    return zeros.is_zero(value.diff(parameter)) is False


@lru_cache(maxsize=1024, typed=True)
def avoids_negative_axis(value: Expr) -> bool:
    """Whether a value that is not zero is shown to be positive, or off the real line."""
    if value.is_Number:
        return bool(value > 0)
    if value.is_number:
        is_right = _sign_of_part(value, _REAL_PART) == 1
        return is_right or bool(_sign_of_part(value, _IMAGINARY_PART))
    if is_generic_complex(value) or sign(value) == 1 or value.is_extended_real is False:
        return True
    if value.is_extended_real:
        return intervals.is_never_negative(value)
    real, imaginary = value.as_real_imag()
    return sign(real) == 1 or zeros.is_zero(imaginary) is False
