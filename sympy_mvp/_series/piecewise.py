"""Functions with corners and jumps, and real and imaginary parts, for real displacements."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import sympy
from gmpy2 import mpq
from sympy import Dummy, Expr, I, S
from sympy.core.relational import Relational

from .._engine import arithmetic, backend
from .._errors import NotPolynomialError, shown
from .._formats.expr import zeros
from .._formats.expr.to_expr import to_expr
from . import elementary
from .analytic import signs
from .analytic.hazards import by_class
from .elementary import Argument
from .jet import Jet, Singular

if TYPE_CHECKING:
    from .nodes import Expander

#: The sign that an expression keeps. If the flag is off, only whether it is 0 matters.
SignOf = Callable[[Expr, bool], int]


def piece(expr: Expr, sign_of: SignOf) -> Expr:
    """The one that holds, of a `Piecewise`, a `Max` or a `Min`."""
    if not isinstance(expr, sympy.Piecewise):
        return _extreme(expr, sign_of)
    for value, condition in expr.args:
        verdicts, doubt = {}, Singular("it is not known which piece holds there")
        for relation in sympy.ordered(condition.atoms(Relational)):
            is_ordered = not isinstance(relation, (sympy.Eq, sympy.Ne))
            try:
                side = sign_of(relation.lhs - relation.rhs, is_ordered)
                verdicts[relation] = relation.func(side, 0)
            except Singular as reason:  # the other relations may settle it
                verdicts[relation], doubt = Dummy(), reason
        holds = condition.xreplace(verdicts)
        if holds is S.true:
            return value
        if holds is not S.false:
            raise doubt
    raise Singular("none of its pieces holds there")


def _extreme(expr: Expr, sign_of: SignOf) -> Expr:
    losing = -1 if isinstance(expr, sympy.Max) else 1
    doubt = Singular("it is not known which piece holds there")
    for candidate in expr.args:
        others = [other for other in expr.args if other is not candidate]
        try:
            if all(sign_of(candidate - other, True) != losing for other in others):
                return candidate
        except Singular as reason:
            doubt = reason
    raise doubt


def centre_of(expander: Expander, expr: Expr) -> Expr:
    """The value at the centre. It need only be continuous there, as Abs(x) - 1 is at 0."""
    try:
        return expander.argument(expr).centre
    except NotPolynomialError:
        corners = [x for x in expr.atoms(sympy.Abs) if expander.depends(x)]
        if not corners:
            raise
        values = {x: sympy.Abs(centre_of(expander, x.args[0])) for x in corners}
        flattened = expr.xreplace(values)
        if not expr.is_polynomial(*corners) or flattened.has(S.NaN, S.ComplexInfinity):
            raise
        return expander.argument(flattened).centre


def nearest_integer(value: Expr) -> Expr | None:
    """The integer that a number is, however it is written."""
    if value.is_Rational or not value.is_number:
        return value if value.is_Integer else None
    real = value.evalf(30).as_real_imag()[0]
    nearest = sympy.Integer(int(real.round())) if real.is_Number else None
    return nearest if nearest is not None and signs.is_zero(value - nearest) else None


def _require_nonzero(value: Expr) -> None:
    """Here a zero would not show as a division by zero, so none may hide in the parameters."""
    if signs.is_zero(value) is not False:
        raise Singular("it is not smooth there")
    if signs.may_be_zero_on_a_region(value):
        raise Singular(f"it is not smooth where {shown(value)} is zero")


def _real_sign(expander: Expander, argument: Expr) -> Expr:
    centre = centre_of(expander, argument)
    _require_nonzero(centre)
    expander.require_real(argument)
    side = signs.sign(centre)
    return sympy.sign(centre) if side is None else S(side)


def _constant(expander: Expander, value: Expr, argument: Expr) -> Jet:
    """In floats, if the argument is."""
    floats = argument.atoms(sympy.Float) or any(x.is_Float for x in expander.centres.values())
    domain = expander.jet(argument).store.declared if floats else None
    return Jet(expander.grading.constant(value, domain))


def _heaviside(expander: Expander, argument: Expr, at_zero: Expr = S.Half) -> Jet:
    side = _real_sign(expander, argument)
    centre = centre_of(expander, argument)
    value = (side + 1) / 2 if side.is_Number else sympy.Heaviside(centre, at_zero)
    return _constant(expander, value, argument)


def _delta(expander: Expander, argument: Expr, order: Expr = S.Zero) -> Jet:
    _real_sign(expander, argument)
    return Jet(backend.zero())


def _rounded(function: type, expander: Expander, argument: Expr) -> Jet:
    centre = centre_of(expander, argument)
    expander.require_real(argument)
    if centre.is_number:
        is_at_jump = nearest_integer(centre) is not None
    else:  # n/2 is whole for every other integer n
        is_discrete = all(symbol.is_integer for symbol in centre.free_symbols)
        is_at_jump = is_discrete and not (centre.is_noninteger or centre.is_integer is False)
        if not is_at_jump and (centre.has(*signs.FLAT_FUNCTIONS) or not is_discrete):
            is_at_jump = zeros.is_zero(sympy.sin(S.Pi * centre)) is not False
    if is_at_jump:
        raise Singular("it is not smooth there")
    return _constant(expander, function(centre), argument)


def conjugated(expander: Expander, jet: Jet) -> Jet:
    if any(gen.is_extended_real is False for gen in expander.gens):
        raise Singular("it is not analytic, and a variable is declared not to be real")
    grading, parts = expander.grading, []
    for monomial, constant in jet.store.split(grading.weights).items():
        value = to_expr(constant)
        if not signs.is_real(value):
            constant = grading.constant(sympy.conjugate(value), constant.declared)
        parts.append(arithmetic.shifted(constant, monomial))
    return Jet(arithmetic.total(parts), jet.order)


def _part(expander: Expander, jet: Jet, function: type) -> Jet:
    """The real or the imaginary part."""
    grading, other = expander.grading, conjugated(expander, jet)
    sign = 1 if function is sympy.re else -1
    twice = grading.add(jet, Jet(arithmetic.scaled(other.store, sign), other.order))
    half = backend.term((), mpq(1, 2)) if sign > 0 else grading.constant(-I / 2)
    return grading.multiply(Jet(half), twice)


def _modulus(expander: Expander, argument: Expr, exponent: int) -> Jet:
    """The absolute value of what is not real, to the power 1 or -1."""
    grading, u = expander.grading, expander.argument(argument)
    _require_nonzero(u.centre)
    ratio = grading.multiply(u.rest, Jet(grading.reciprocal(u.start)))
    ratio = grading.add(Jet(backend.one()), ratio)
    square = grading.multiply(ratio, conjugated(expander, ratio))
    root = elementary.power(Argument.of(grading, square), S(exponent) / 2)
    return grading.multiply(Jet(u.value(lambda centre: sympy.Abs(centre) ** exponent)), root)


def _absolute(expander: Expander, argument: Expr) -> Jet:
    if not expander.axes.is_real(argument):
        return _modulus(expander, argument, 1)
    return expander.grading.multiply(_sign(expander, argument), expander.jet(argument))


def _sign(expander: Expander, argument: Expr) -> Jet:
    if expander.axes.is_real(argument):
        return _constant(expander, _real_sign(expander, argument), argument)
    return expander.grading.multiply(expander.jet(argument), _modulus(expander, argument, -1))


def _phase(expander: Expander, argument: Expr) -> Jet:
    expander.check_cut(argument)
    grading, u = expander.grading, expander.argument(argument)
    _require_nonzero(u.centre)
    change = Argument.of(grading, elementary.log(u)).rest
    return grading.add(Jet(u.value(sympy.arg)), _part(expander, change, sympy.im))


#: Each takes the expander and the function's arguments.
FUNCTIONS = by_class(
    {
        "Abs": _absolute,
        "sign": _sign,
        "Heaviside": _heaviside,
        "DiracDelta": _delta,
        "floor": partial(_rounded, sympy.floor),
        "ceiling": partial(_rounded, sympy.ceiling),
        "conjugate adjoint": lambda expander, u: conjugated(expander, expander.jet(u)),
        "re": lambda expander, u: _part(expander, expander.jet(u), sympy.re),
        "im": lambda expander, u: _part(expander, expander.jet(u), sympy.im),
        "arg": _phase,
    }
)
