"""`taylor`, which makes a `Series` from an expression."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sympy import Expr

from .._core.truncation import Bound
from .._errors import ArgumentTypeError, NotPolynomialError
from . import arguments, containers, one_sided
from .expander import Shared
from .frame import Frame
from .series import Series, wrap_series


def taylor(expr: Any, gens: Any, order: Bound, at: Any = None) -> Any:
    """The Taylor or Laurent expansion of an expression in several variables, exactly.

    Parameters
    ----------
    expr : Expr, Mvp or str
        Or a list, which gives a list of series; or a matrix or an equation, which gives the same
        with truncated expressions. Subexpressions that the entries share are expanded once.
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
    >>> taylor(sympy.Matrix([[sympy.cos(x), sympy.sin(x)]]), x, 1)
    Matrix([[1, x]])
    >>> taylor(sympy.log(x), x, 2)
    Traceback (most recent call last):
    NotPolynomialError: log(x) has no Taylor or Laurent expansion at x = 0: ...
    """
    entries = containers.entries(expr)
    if any(isinstance(entry, Series) for entry in entries):
        raise ArgumentTypeError("this is a series already; Series(s, order) lowers its order")
    if isinstance(gens, Iterator):
        gens = list(gens)
    functions = [arguments.read_function(entry, gens) for entry in entries]
    frame = arguments.frame_for(functions, gens, order, at)
    shared: Shared = {}
    found = []
    for function in functions:
        try:
            found.append(wrap_series(arguments.expand_in(function, frame, shared)))
        except NotPolynomialError as refusal:
            raise NotPolynomialError(f"{refusal}{_way_out(function, frame)}") from None
    return containers.rebuilt(expr, iter(found), Series.as_expr)


def _way_out(function: Any, frame: Frame) -> str:
    if len(frame.centres) > 1 or not isinstance(function, Expr):
        return ""
    ((variable, centre),) = frame.centres.items()
    if not one_sided.has_expansion(function, variable.symbol, centre):
        return ""
    return "; series() expands it on one side, with fractional powers and logarithms"
