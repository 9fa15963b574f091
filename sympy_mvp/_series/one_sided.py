"""Expansions on one side of a point or at infinity, with fractional powers and logarithms."""

from __future__ import annotations

from fractions import Fraction

from sympy import Dummy, Expr

from .._engine.interface import Store
from .._engine.variables import variable_for
from .analytic import sides
from .expander import direct_expansion
from .jet import EXACT, Grading

#: The small positive distance from the point, and the symbol that stands for its logarithm.
STEP, LOG = Dummy("t"), Dummy("log", real=True)
_WEIGHTS = {variable_for(STEP): 1}


class OneSided:
    """A function of STEP. Making one, or asking for terms, raises one of `sides.FAILURES`."""

    def __init__(self, expr: Expr) -> None:
        self.side = sides.Side({STEP: LOG}, direct_expansion)
        self.resolved = self.side.resolved(expr)
        self._whole, self.root = self.side.in_roots(self.resolved)

    def terms(self, order: int) -> tuple[dict[Fraction, Store], bool]:
        """The coefficients, by exponent up to the order, and whether the function has no others.

        They are polynomials in LOG. Any beyond the order that come for free are there too.
        """
        jet = direct_expansion(self._whole, _WEIGHTS, order * self.root, {})
        parts = Grading(_WEIGHTS, order).parts(jet)
        constants = {
            Fraction(n, self.root): part.relabel(dict.fromkeys(_WEIGHTS, ()))
            for n, part in parts.items()
        }
        return constants, jet.order == EXACT


def has_expansion(expr: Expr, x: Expr, centre: Expr) -> bool:
    """Whether keeping above the centre, with roots and logarithms, gives it one."""
    try:
        moved = expr.subs(x, centre + STEP)
        function = OneSided(moved)
        if function.resolved == moved and function.root == 1:
            return False
        function.terms(0)
    except (*sides.FAILURES, TypeError):
        return False
    return True
