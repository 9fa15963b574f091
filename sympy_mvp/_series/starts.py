"""Whether a start solves its equations, exactly or to within rounding."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import sympy
from sympy import Expr

from .._core.arguments.naming import Holder
from .._engine.interface import Store
from .._engine.variables import Variable
from .._errors import ArgumentError, shown
from .._formats.expr import zeros
from .._formats.expr.to_expr import to_expr
from . import newton
from .frame import Frame
from .jet import vanishes
from .operations import Expansion

#: A start in floats is a solution if all but so many of its bits are right.
_SLACK_BITS = 12
#: What an equation sets to zero.
Side: TypeAlias = Expr | Holder | Expansion


def _no_solution(residual: Store) -> ArgumentError:
    return ArgumentError(
        f"the start is no solution at the centre, where an equation is off by "
        f"{shown(to_expr(residual))}; give the unknowns' values there as start="
    )


def check_start(residuals: newton.Matrix) -> None:
    for (residual,) in residuals:
        if not vanishes(residual):
            raise _no_solution(residual)


def check_rounded_start(
    residuals: newton.Matrix,
    inverse: newton.Matrix,
    sides: Sequence[Side],
    starts: dict[Variable, Expr],
    frame: Frame,
) -> None:
    """Newton's step from the start must be lost in the rounding of its largest value.

    A smaller value, such as 0, has no such scale. Then the equations' own floats must be to blame.
    """
    sizes = [abs(value) if value.is_number else 0 for value in starts.values()]
    point = {v.symbol: value for v, value in (*frame.centres.items(), *starts.items())}
    for (step,), size in zip(newton.times(inverse, residuals), sizes, strict=True):
        if not len(step):
            continue
        share = sympy.Integer(2) ** (_SLACK_BITS - step.declared.precision)
        if step.ranges() or (length := abs(to_expr(step))) > share * (max(sizes) or 1):
            raise _no_solution(max((value for (value,) in residuals), key=newton.size))
        if length > share * size:
            for side, (residual,) in zip(sides, residuals, strict=True):
                if len(residual) and _is_off(side, point, share):
                    raise _no_solution(residual)


def _is_off(side: Side, point: dict[Expr, Expr], share: Expr) -> bool:
    """Whether it is further from 0 at a point than a change of each float by a share explains."""
    if isinstance(side, Expansion):
        return False
    expr = sympy.sympify(side).as_expr()
    floats = sympy.Tuple(expr, *point.values()).atoms(sympy.Float)
    exact = {number: sympy.Rational(number) for number in floats}

    def value(numbers: dict[Expr, Expr]) -> Expr:
        return expr.xreplace(numbers).subs({v: at.xreplace(numbers) for v, at in point.items()})

    gap = value(exact)
    if not (gap.is_number and zeros.has_nonzero_value(gap)):
        return False
    changes = [value(exact | {x: exact[x] * (1 + share)}) - gap for x in floats]
    return bool((abs(gap.evalf()) - sum(abs(change.evalf()) for change in changes)).is_positive)
