"""`taylor`, which makes a `Series` from an expression."""

from __future__ import annotations

from typing import Any

from .._core.truncation import Bound
from .._errors import ArgumentTypeError
from . import arguments
from .series import Series, wrap_series


def taylor(expr: Any, gens: Any, order: Bound, at: Any = None) -> Series:
    """The Taylor or Laurent expansion of an expression in several variables, exactly.

    Parameters
    ----------
    expr : Expr, Mvp or str
    gens : variables
        What to expand in. Other symbols are parameters.
    order : int or Truncation
        The inclusive bound; an int is the total degree.
    at : mapping, optional
        The centre of each variable, 0 by default. A list in the order of `gens` works too.

    Examples
    --------
    >>> taylor(sympy.exp(x * sympy.cos(y) + y), [x, y], 2)
    1 + x + y + x y + 1/2 x^2 + 1/2 y^2 + O(|x, y|^3)
    >>> taylor(sympy.log(x), x, 2, at={x: a})
    log(a) + 1/a (x-a) - 1/(2*a**2) (x-a)^2 + O((x-a)^3)
    >>> taylor(sympy.log(x), x, 2)
    Traceback (most recent call last):
    NotPolynomialError: log(x) has no Taylor or Laurent expansion at x = 0: ...
    """
    if isinstance(expr, Series):
        raise ArgumentTypeError("this is a series already; Series(s, order) lowers its order")
    return wrap_series(arguments.expand_about(expr, gens, order, at))
