"""`series` beside SymPy's, and special functions beside our own exponential."""

from functools import partial

import sympy
from sympy import besselj, erf, exp, oo, sin, sqrt
from sympy.abc import x, y

from sympy_mvp import series, taylor

from .measure import Job
from .standins import beside_sympy


def beside_exponential(function, argument, gens, order):
    """The two results differ, so ours is checked against SymPy's derivatives at the origin."""
    expr, origin = function(argument), dict.fromkeys(gens, 0)

    def agree(found, _):
        slopes = [expr.diff(x, n).subs(origin) / sympy.factorial(n) for n in range(6)]
        return [found.as_expr().subs(y, 0).coeff(x, n) for n in range(6)] == slopes

    peers = {"taylor of exp": partial(taylor, exp(argument), gens, order)}
    return Job(partial(taylor, expr, gens, order), peers, agree)


STAND_IN = {
    "series-root": (lambda: beside_sympy(series, sqrt(sin(x)), x, 0, 12), 20),
    "series-logarithm": (lambda: beside_sympy(series, x**x, x, 0, 12), 20),
    "series-infinity": (lambda: beside_sympy(series, (1 + 1 / x) ** x, x, oo, 12), 20),
}
SPECIAL = {
    "taylor-erf": (partial(beside_exponential, erf, x, [x], 40), 0.1),
    "taylor-bessel": (partial(beside_exponential, partial(besselj, 0), x + y, [x, y], 30), 0.1),
}
