"""Jets of special and undefined functions, and of whatever else SymPy can differentiate."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING

import sympy
from sympy import Dummy, Expr, Function
from sympy.core.function import AppliedUndef
from sympy.integrals.transforms import IntegralTransform
from sympy.matrices.expressions.matexpr import MatrixElement

from .._engine import backend
from . import derivatives, piecewise, rewriting, special
from .analytic import hazards, signs
from .jet import Jet, Singular

if TYPE_CHECKING:
    from .nodes import Expander

_MADE_OF_GAMMAS = (
    *(sympy.gamma, sympy.loggamma, sympy.polygamma, sympy.factorial),
    *(sympy.harmonic, sympy.beta, sympy.binomial),
)


@cache
def _placeholder(position: int) -> Dummy:
    return Dummy(f"xi_{position}")


def expanded(expander: Expander, expr: Expr) -> Jet:
    if isinstance(expr, IntegralTransform):
        if expander.depends(expr.function) or not expr.function.has(AppliedUndef):
            raise Singular("it is not known to be analytic; give it in closed form")
    elif isinstance(expr, Function):
        return _function(expander, expr)
    return by_derivatives(expander, expr)


def _function(expander: Expander, expr: Expr) -> Jet:
    """A special function, an undefined one, or one of the user's own."""
    *parameters, last = expr.args
    if isinstance(expr, (sympy.gamma, sympy.polygamma)):
        pole = piecewise.nearest_integer(expander.argument(last).centre)
        if pole is not None and (moved := rewriting.past_pole(expr, pole)) != expr:
            return expander.jet(moved)
    _check_symbolic_poles(expander, expr)
    is_spherical = isinstance(expr, (sympy.jn, sympy.yn)) and expr.order.is_Integer
    if is_spherical and signs.sign(expander.argument(last).centre) == -1:
        # SymPy evaluates these with the wrong sign on the negative axis.
        parity = (-1) ** (expr.order + int(isinstance(expr, sympy.yn)))
        return expander.jet(parity * expr.func(expr.order, -last))
    if isinstance(expr, sympy.atan2):
        expander.require_real(expr.args[0])
        expander.require_real(expr.args[1])
    expander.check_cuts(expr)
    if isinstance(last, Expr) and not any(map(expander.depends, parameters)):
        found = special.of_last_argument(expr, expander.argument(last))
        if found is not None:
            return found
    return by_derivatives(expander, expr)


def _check_symbolic_poles(expander: Expander, expr: Expr) -> None:
    """For a positive integer k, SymPy takes gamma(-k) to be finite, and so 0*gamma(-k) to be 0."""
    if not isinstance(expr, _MADE_OF_GAMMAS):
        return
    values = [value for kind, value in hazards.hazards(expr) or () if kind is hazards.Kind.POLES]
    if isinstance(expr, sympy.binomial):
        values.append(expr.args[0] - expr.args[1] + 1)
    for value in filter(expander.depends, values):
        centre = expander.argument(value).centre
        if centre.free_symbols and centre.is_integer and centre.is_nonpositive:
            names = " and ".join(sorted(map(str, centre.free_symbols)))
            raise Singular(f"gamma has a pole at {centre}; give {names} a value")


def by_derivatives(expander: Expander, expr: Expr) -> Jet:
    inner = [x for x in expr.args if expander.depends(x)]
    is_call = isinstance(expr, Function)
    if is_call and all(isinstance(x, Expr) for x in inner):
        names = {x: _placeholder(k) for k, x in enumerate(inner, 1)}
        template = expr.func(*[names.get(x, x) for x in expr.args])
    else:
        _check_inside(expander, expr)
        template, names = expr, {gen: gen for gen in expander.gens if expr.has(gen)}
    arguments = {name: expander.argument(x) for x, name in names.items()}
    if is_call and hazards.hazards(expr) is None and not isinstance(expr, AppliedUndef):
        _probe_cuts(expander, template, names)
    if (found := derivatives.compose(expander.grading, template, arguments)) is not None:
        return found
    if (other := rewriting.other_form(expr)) is not None:
        return expander.compute(other)
    if len(names) > 1:
        raise Singular("a derivative is not finite there")
    ((argument, symbol),) = names.items()
    u = arguments[symbol]
    return derivatives.compose_laurent(
        template, symbol, u, lambda: expander.quotient(Jet(backend.one()), argument - u.centre, 1)
    )


def _check_inside(expander: Expander, expr: Expr) -> None:
    """SymPy's derivatives of what it cannot carry out hold only if the parts are analytic."""
    if isinstance(expr, sympy.Product):
        return  # its range has been checked
    if isinstance(expr, sympy.Derivative):
        parts = [expr.expr]
    elif isinstance(expr, sympy.Subs) and isinstance(expr.expr, sympy.Derivative):
        parts = [expr.expr.expr.subs(zip(expr.variables, expr.point, strict=True))]
    elif isinstance(expr, Function):
        parts = sympy.flatten(expr.args)
    elif expr.has(AppliedUndef) or isinstance(expr, (sympy.Indexed, MatrixElement)):
        parts = []  # as generic as an undefined function
    else:
        raise Singular("it is not known to be analytic; give it in closed form")
    for part in parts:
        expander.argument(part)


def _probe_cuts(expander: Expander, template: Expr, names: Mapping[Expr, Expr]) -> None:
    point = {symbol: expander.argument(x).centre for x, symbol in names.items()}
    for argument, symbol in names.items():
        centre = point[symbol]
        if centre.is_number and signs.is_real(centre) and not expander.axes.is_real(argument):
            alone = template.subs({other: point[other] for other in point if other != symbol})
            if derivatives.jumps_across_real_line(alone, symbol, centre):
                raise Singular("it crosses its branch cut there")
