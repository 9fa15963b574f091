"""Long exact series beside FLINT's, and small dense series in floats beside DACE's."""

import operator
from functools import partial

import flint
import numpy as np
from daceypy import DA
from sympy import exp, tan
from sympy.abc import x

from sympy_mvp import Mvp, Series, revert, taylor

from .measure import Job


def _flint_variable(order):
    flint.ctx.cap = max(flint.ctx.cap, order + 1)
    return flint.fmpq_series([0, 1], prec=order + 1)


def _same_terms(ours, theirs):
    terms = [({x: k}, value) for k, value in enumerate(theirs.coeffs())]
    return ours.order == theirs.prec - 1 and ours.polynomial == Mvp.from_terms(terms)


def long_series(expr, function, order):
    variable = _flint_variable(order)
    return Job(
        lambda: taylor(expr, x, order), {"fmpq_series": lambda: function(variable)}, _same_terms
    )


def reversion():
    variable = _flint_variable(300)
    ours, theirs = taylor(x * exp(x), x, 300), variable * variable.exp()
    return Job(lambda: revert(ours), {"fmpq_series": theirs.reversion}, _same_terms)


def dense(operation, order, count=6):
    DA.init(order, count)
    slopes = [0.1 * (k + 1) for k in range(count)]
    lines = (
        Series(Mvp.sum(f"{slope} v{k}" for k, slope in enumerate(slopes)), order),
        sum(slope * DA(k + 1) for k, slope in enumerate(slopes)),
    )
    (a, b), (c, d) = (((line + 0.3).exp(), 1 / (2 + line)) for line in lines)

    def agree(ours, theirs):
        value = ours({f"v{k}": slope for k, slope in enumerate(slopes)})
        return np.isclose(value, theirs.eval(np.array(slopes)), rtol=1e-10)

    return Job(partial(operation, a, b), {"DACE": partial(operation, c, d)}, agree)


def _sine(a, _):
    return a.sin()


def _inverse_root(a, _):
    return 1 / a.sqrt()


WORKLOADS = {
    "series-bell": (partial(long_series, exp(exp(x) - 1), lambda t: (t.exp() - 1).exp(), 500), 0.7),
    "series-tan": (partial(long_series, tan(x), lambda t: t.tan(), 500), 0.7),
    "series-fibonacci": (
        partial(long_series, 1 / (1 - x - x**2), lambda t: 1 / (1 - t - t * t), 3000),
        0.7,
    ),
    "revert": (reversion, 0.5),
    "dense-product-8": (partial(dense, operator.mul, 8), 2),
    "dense-sin-8": (partial(dense, _sine, 8), 1),
    "dense-root-8": (partial(dense, _inverse_root, 8), 1),
    "dense-product-4": (partial(dense, operator.mul, 4), 0.5),
    "dense-sin-4": (partial(dense, _sine, 4), 0.5),
    "dense-root-4": (partial(dense, _inverse_root, 4), 0.5),
}
