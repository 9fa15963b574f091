"""Functions with no recurrence here, expanded through SymPy's derivatives."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import sympy
from sympy import Add, Dummy, Expr, Function, PoleError, S
from sympy.functions.special.bessel import BesselBase

from .._engine import arithmetic, backend
from .._formats.expr import folding
from .._formats.expr.to_expr import to_expr
from .elementary import Argument
from .jet import Grading, Jet, Singular

Index = tuple[int, ...]
_NO_SERIES = "it is singular there, or SymPy cannot expand it"
_NEAR = sympy.Rational(1, 10**12)


def _is_at_singularity(function: Expr) -> bool:
    """SymPy leaves these unevaluated, as if they were ordinary values."""
    if isinstance(function, sympy.hyper):
        return function.argument == 1 and function.radius_of_convergence == 1
    return isinstance(function, BesselBase) and function.argument == 0


def _is_finite(value: Expr) -> bool:
    if any(map(_is_at_singularity, value.atoms(Function))):
        return False
    infinite = (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, sympy.AccumBounds)
    try:
        # SymPy leaves some poles unevaluated, as that of hyper((1, 1), (1,), 1).
        numbers = [f.evalf(5) for f in value.atoms(Function) if f.is_number]
    except (ValueError, ZeroDivisionError):
        return False
    return value.is_finite or not any(x.has(*infinite) for x in (value, *numbers))


def _indices(steps: Sequence[int], room: int) -> Iterator[Index]:
    """The exponents whose weighted sum is at most `room`, each after those that divide it."""
    if not steps:
        yield ()
        return
    for first in range(room // steps[0] + 1):
        yield from ((first, *rest) for rest in _indices(steps[1:], room - first * steps[0]))


def _before(index: Index) -> tuple[int, Index]:
    """The position of the last nonzero exponent, and the index with that one lowered."""
    k = max(k for k, n in enumerate(index) if n)
    return k, (*index[:k], index[k] - 1, *index[k + 1 :])


def _coefficients(
    template: Expr, point: dict[Expr, Expr], indices: Sequence[Index]
) -> dict[Index, Expr] | None:
    """Taylor's coefficients, or None if a derivative has no finite value."""
    symbols = list(point)
    derivatives, found = {indices[0]: template}, {}
    for index in indices:
        if index not in derivatives:
            k, lower = _before(index)
            derivatives[index] = to_expr(folding.lift(derivatives[lower].diff(symbols[k])))
        try:
            value = derivatives[index].subs(list(point.items()))
        except (ValueError, ZeroDivisionError):
            return None
        value = value.xreplace(
            {x: S.Zero for x in value.atoms(sympy.Integral) if x.is_zero}
            | {x: S.One for x in value.atoms(sympy.hyper) if x.argument == 0}
        )
        if not _is_finite(value):
            return None
        found[index] = value / math.prod(map(math.factorial, index))
    return found


def _numerically(expr: Expr, symbol: Expr, point: Expr) -> complex | None:
    try:
        return complex(expr.subs(symbol, point).evalf(20))
    except (TypeError, ValueError, ZeroDivisionError):  # it has parameters, or is not defined
        return None


def _differ(first: complex | None, second: complex | None) -> bool:
    """For values that should nearly agree. Nothing is known against one that is None."""
    return (
        first is not None and second is not None and abs(first - second) > 1e-4 + abs(first) / 1e4
    )


def jumps_across_real_line(template: Expr, symbol: Expr, centre: Expr) -> bool:
    """For a function of the user's own, whose cuts are unknown: a jump does not shrink."""
    gaps = []
    for step in (S.ImaginaryUnit * _NEAR, S.ImaginaryUnit * _NEAR**2):
        gap = template.subs(symbol, centre + step) - template.subs(symbol, centre - step)
        try:
            gaps.append(abs(complex(gap.evalf(10, maxn=200))))
        except (TypeError, ValueError, ZeroDivisionError):  # it has parameters, or no values
            return False
    return gaps[1] > gaps[0] / 2


def _by_series(
    template: Expr, symbol: Expr, centre: Expr, count: int
) -> tuple[dict[int, Expr], int]:
    """The Laurent coefficients where the derivatives fail, as for zeta at 1, and their count."""
    step = Dummy("step")
    if template == sympy.zeta(symbol) and centre == 1:  # SymPy does not know this one
        stieltjes = {n: (-1) ** n * sympy.stieltjes(n) / math.factorial(n) for n in range(count)}
        return {-1: S.One, **stieltjes}, count
    try:
        series = template.subs(symbol, centre + step).series(step, 0, count)
    except (PoleError, NotImplementedError, ValueError, RecursionError):
        raise Singular(_NO_SERIES) from None
    # SymPy's series can be wrong at a singular point.
    near = _numerically(template, symbol, centre + _NEAR)
    if _differ(near, _numerically(series.removeO(), step, _NEAR)):
        raise Singular(_NO_SERIES)
    terms: dict[int, Expr] = {}
    for term in Add.make_args(series.removeO().expand()):
        value, exponent = term.as_coeff_exponent(step)
        if value.has(step) or not exponent.is_Integer or not _is_finite(value):
            raise Singular("it is singular there")
        terms[int(exponent)] = terms.get(int(exponent), S.Zero) + value
    return terms, count if series.getO() is None else int(series.getn())


def compose(
    grading: Grading,
    template: Expr,
    arguments: dict[Expr, Argument],
) -> Jet | None:
    """The template with jets for some of its symbols; None if a derivative is not finite."""
    order = min(u.order for u in arguments.values())
    rests = [u.rest for u in arguments.values()]
    steps = [int(min(grading.valuation(rest), order + 1)) for rest in rests]
    domain = arithmetic.total([u.start for u in arguments.values()]).declared
    point = {symbol: u.centre for symbol, u in arguments.items()}
    # One derivative more than is needed shows that the remainder has the order it should.
    wanted = set(_indices(steps, order))
    beyond = {
        (*index[:k], index[k] + 1, *index[k + 1 :]) for index in wanted for k in range(len(index))
    }
    values = _coefficients(template, point, sorted(wanted | beyond))
    if values is None:
        return None
    monomials = {min(wanted): Jet(backend.one())}
    for index in sorted(wanted)[1:]:
        k, lower = _before(index)
        monomials[index] = grading.multiply(monomials[lower], rests[k])
    products = [
        grading.multiply(Jet(grading.constant(values[index], domain)), monomial)
        for index, monomial in monomials.items()
    ]
    return grading.add(Jet(backend.zero(), order), *products)


def compose_laurent(template: Expr, symbol: Expr, u: Argument, invert: Callable[[], Jet]) -> Jet:
    """The last resort, through SymPy's series. `invert()` is 1 / (u - its centre)."""
    grading = u.grading
    step = int(min(grading.valuation(u.rest), u.order + 1))
    terms, count = _by_series(template, symbol, u.centre, u.order // step + 2)
    products = [
        grading.multiply(
            Jet(grading.constant(value, u.start.declared)),
            grading.power(u.rest if n >= 0 else invert(), abs(n)),
        )
        for n, value in terms.items()
    ]
    return grading.add(Jet(backend.zero(), min(u.order, count * step - 1)), *products)
