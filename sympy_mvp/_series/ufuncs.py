"""NumPy's functions of a series, so that code written for floats runs on series too.

For a lone series NumPy calls `__array_ufunc__`. For an array of objects it uses Python's operators,
or else calls the method that has the function's name.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import sympy
from sympy import Expr, S

from .._errors import NotPolynomialError
from . import operations, substitution
from .operations import Expansion


class NumpyFunctions:
    """The part of `Series` that NumPy alone calls. It is written in the rest of that class."""

    _terms: Expansion

    def _like(self, expansion: Expansion) -> Any:
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        import numpy as np

        function = _FUNCTIONS.get(ufunc.__name__)
        if function is None:
            return NotImplemented
        if method == "__call__" and not options and not any(map(_has_elements, inputs)):
            return function(*map(_from_numpy, inputs))
        options.pop("dtype", None)
        arrays = [np.asarray(x, dtype=object) if _is_series(x) else x for x in inputs]
        return getattr(np.frompyfunc(function, ufunc.nin, 1), method)(*arrays, **options)

    def __getattr__(self, name: str) -> Any:
        if name in ("real", "imag"):  # without these, np.real and np.imag take any object as real
            _require_real("the real or imaginary part", self)
            return self if name == "real" else operator.mul(0, self)
        if name not in _METHODS:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return partial(_METHODS[name], self)


def _is_series(value: Any) -> bool:
    return isinstance(value, NumpyFunctions)


def _has_elements(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) > 0


def _from_numpy(value: Any) -> Any:
    """NumPy's own scalars would hand an operator straight back to the ufunc."""
    if not type(value).__module__.startswith("numpy"):
        return value
    value = value.item()  # leaves a long double as it is
    return sympy.sympify(value) if type(value).__module__.startswith("numpy") else value


def _start(name: str, s: Any) -> Expr:
    return operations.centre_value(name, s._terms) if _is_series(s) else sympy.sympify(s)


def _sign(s: Any) -> Any:
    return 0 * s + operations.sign("the sign", s._terms)


def _near_zero(function: Callable[[float], float], s: Any, result: Any) -> Any:
    """Mends the constant term of log(1 + s) or exp(s) - 1, in which floats cancel."""
    start = _start(function.__name__, s)
    if not (start.is_Float and start._prec == 53 and abs(start) < 1):
        return result
    return result - _start(function.__name__, result) + function(float(start))


def _arctan2(y: Any, x: Any) -> Any:
    """The angle at the centre, and then the turn from there."""
    y0, x0 = _start("arctan2", y), _start("arctan2", x)
    if not x0.is_positive:
        operations.sign("arctan2", (y + 0 * x)._terms)  # it jumps where y is 0
    along = x0 * x + y0 * y
    operations.sign("arctan2", along._terms)
    across = x0 * (y - y0) - y0 * (x - x0)
    return (across / along).atan() + sympy.atan2(y0, x0)


def _floor(s: Any) -> Any:
    whole = sympy.floor(_start("floor", s))
    operations.sign("floor", (s - whole)._terms)
    return 0 * s + whole


def _require_real(name: str, s: Any) -> None:
    if not operations.is_real(s._terms):
        raise NotPolynomialError(f"{name} of a series is known only if the series is real")


def _conjugate(s: Any) -> Any:
    _require_real("the conjugate", s)
    return s


def _expit(s: Any) -> Any:
    """By whichever exponential cannot overflow."""
    start = _start("expit", s)
    if start.is_Float and start < 0:
        growth = s.exp()
        return growth / (1 + growth)
    return 1 / (1 + (-s).exp())


def _special(function: Callable[[Expr], Expr], s: Any) -> Any:
    """For a function that has no branch cut."""
    return s._like(substitution.function_of(function, s._terms))


def _maximum(a: Any, b: Any) -> Any:
    return a + 0 * b if a > b else b + 0 * a


def _logaddexp(a: Any, b: Any) -> Any:
    """Takes out the greater exponential, which might overflow."""
    if _start("logaddexp", b - a).is_positive:
        a, b = b, a
    return a + (b - a).exp().log1p()


def _squared_size(value: Any) -> Any:
    return value * value.conjugate()


#: The methods that `Series` has for the sake of arrays of objects.
_METHODS: dict[str, Callable[..., Any]] = {
    **{
        f"arc{name}": operator.methodcaller(f"a{name}")
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    "arctan2": _arctan2,
    "cbrt": lambda s: abs(s) ** sympy.Rational(1, 3) * operations.sign("cbrt", s._terms),
    "conjugate": _conjugate,
    "deg2rad": lambda s: s * (S.Pi / 180),
    "degrees": lambda s: s * (180 / S.Pi),
    "exp2": lambda s: 2**s,
    "expm1": lambda s: _near_zero(math.expm1, s, s.exp() - 1),
    "fabs": abs,
    "hypot": lambda a, b: (_squared_size(a) + _squared_size(b)).sqrt(),
    "log10": lambda s: s.log() / sympy.log(10),
    "log1p": lambda s: _near_zero(math.log1p, s, (1 + s).log()),
    "log2": lambda s: s.log() / sympy.log(2),
    "rad2deg": lambda s: s * (180 / S.Pi),
    "radians": lambda s: s * (S.Pi / 180),
}


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **_METHODS,
    **{
        name: operator.methodcaller(name)
        for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": abs,
    "square": lambda s: s * s,
    "reciprocal": lambda s: 1 / s,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    **dict.fromkeys(("maximum", "fmax"), _maximum),
    **dict.fromkeys(("minimum", "fmin"), lambda a, b: -_maximum(-a, -b)),
    "sign": _sign,
    "floor": _floor,
    "ceil": lambda s: -_floor(-s),
    "logaddexp": _logaddexp,
    "isfinite": lambda s: True,
    **dict.fromkeys(("isnan", "isinf"), lambda s: False),
    # Those of scipy.special.
    **{name: partial(_special, getattr(sympy, name)) for name in ("erf", "erfc", "erfi", "gamma")},
    "ndtr": lambda s: _special(sympy.erfc, -s / sympy.sqrt(2)) / 2,
    "expit": _expit,
}
