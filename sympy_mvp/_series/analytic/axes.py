"""Shows that an expression stays real, or imaginary, while the displacements are real and small.

The terms computed so far cannot show that: -1 + I*sin(x)**9 looks real up to order 8.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy
from sympy import Dummy, Expr, I
from sympy.core.function import AppliedUndef

from ..._formats.expr.to_expr import to_expr
from ..jet import EXACT
from . import hazards, signs

if TYPE_CHECKING:
    from ..nodes import Expander

#: An axis is the power of I that takes the real line to it.
REAL, IMAGINARY = 0, 1
_ALWAYS_REAL = (
    *(sympy.Abs, sympy.re, sympy.im, sympy.arg),
    *(sympy.Heaviside, sympy.DiracDelta, sympy.Max, sympy.Min),
)
#: What these depend on is not told by their arguments.
_HIDING = (
    *(sympy.Integral, sympy.Sum, sympy.Product, sympy.Subs, sympy.Derivative),
    *(AppliedUndef, sympy.Indexed),
)


class Axes:
    def __init__(self, expander: Expander) -> None:
        self._expander = expander
        self._known: dict[Expr, int | None] = {}

    def is_real(self, expr: Expr) -> bool:
        return self._axis(expr) == REAL

    def has_generic_real_argument(self, expr: Expr) -> bool:
        """Whether it is g(u), where u is real and a parameter that g lacks moves u's centre.

        Then it crosses no axis: at all but isolated centres, g is off the axis or stays on it.
        """
        expander = self._expander
        if expr.has(*_HIDING):
            return False
        for inner in dict.fromkeys(sympy.postorder_traversal(expr)):
            if not (isinstance(inner, Expr) and expander.depends(inner)):
                continue
            others = _symbols_outside(expr, inner)
            if others & expander.gens.keys():
                continue
            centre = inner.xreplace(expander.point)
            if any(signs.is_moved_by(centre, x) for x in centre.free_symbols - others):
                return self.is_real(inner)
        return False

    def _axis(self, expr: Expr) -> int | None:
        if expr not in self._known:
            found = self._by_form(expr) if self._expander.depends(expr) else _of_constant(expr)
            if found is None and self._expander.depends(expr):
                found = self._by_terms(expr)
            self._known[expr] = found
        return self._known[expr]

    def _by_form(self, expr: Expr) -> int | None:
        expander = self._expander
        is_declared_real = isinstance(expr, AppliedUndef) and expr.is_extended_real
        if is_declared_real or isinstance(expr, _ALWAYS_REAL):
            return REAL
        if (equivalent := expander.equivalent(expr)) is not None:
            return self._axis(equivalent)
        if expr in expander.gens:
            return None
        if expr.is_Add:
            axes = set(map(self._axis, expr.args))
            return axes.pop() if len(axes) == 1 else None
        if expr.is_Mul:
            factors = [axis for axis in map(self._axis, expr.args) if axis is not None]
            return sum(factors) % 2 if len(factors) == len(expr.args) else None
        if expr.is_Pow:
            return self._of_power(*expr.args)
        if not hazards.is_real_on_the_reals(expr):
            return None
        has_real_arguments = all(map(self.is_real, sympy.flatten(expr.args)))
        cuts = hazards.cuts_that_turn_complex(expr)
        return REAL if has_real_arguments and all(map(self._is_off_cut, cuts)) else None

    def _is_off_cut(self, value: Expr) -> bool:
        return signs.avoids_negative_axis(self._expander.argument(value).centre)

    def _of_power(self, base: Expr, exponent: Expr) -> int | None:
        axis, n = self._axis(base), hazards.whole_exponent(exponent)
        if axis is None:
            return None
        if n is not None:
            return axis * n % 2
        if axis != REAL or not self.is_real(exponent):
            return None
        side = signs.sign(self._expander.argument(base).centre)
        if side == 1 or exponent.is_integer:
            return REAL
        return IMAGINARY if side == -1 and (2 * exponent).is_odd else None

    def _by_terms(self, expr: Expr) -> int | None:
        """The known terms propose an axis, and unless they are all there is, SymPy confirms it."""
        expander, grading = self._expander, self._expander.grading
        if any(gen.is_extended_real is False and expr.has(gen) for gen in expander.gens):
            return None
        jet = expander.jet(expr)
        if jet.store.declared.is_FiniteField:
            return REAL
        values = [to_expr(value) for value in jet.store.split(grading.weights).values()]
        is_whole = expr in expander.gens or (jet.order == EXACT and not grading.extra)
        for axis in (REAL, IMAGINARY):
            fits = all(signs.is_real(value * I**axis) for value in values)
            if fits and (is_whole or self._is_real_everywhere(expr * I**axis)):
                return axis
        return None

    def _is_real_everywhere(self, expr: Expr) -> bool:
        real = expr.xreplace(self._expander.on_real_lines())
        if isinstance(real, (sympy.Integral, sympy.Sum)):
            bound = {limit[0]: Dummy(real=True) for limit in real.limits}
            ends = [end for limit in real.limits for end in limit[1:]]
            return all(part.xreplace(bound).is_extended_real for part in (real.function, *ends))
        return signs.is_real(real)


def _symbols_outside(expr: Expr, inner: Expr) -> set[Expr]:
    found: set[Expr] = set()
    seen, stack = {inner}, [expr]
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            found |= set() if node.args else node.free_symbols
            stack += node.args
    return found


def _of_constant(value: Expr) -> int | None:
    if signs.is_real(value):
        return REAL
    return IMAGINARY if signs.is_real(I * value) else None
