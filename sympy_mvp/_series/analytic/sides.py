"""An expression as it is on one side of a point, with its corners and branch points taken out.

Where a step t is small and positive, Abs(sin(t)) is sin(t), sqrt(sin(t)) is t^(1/2) times
sqrt(sin(t)/t), and log(sin(t)) is a symbol for log(t) plus log(sin(t)/t). What is left is analytic
in a root of t. An expression that comes out the same on every side has no corner after all.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Dummy, Expr, I, Mul, Rational, S

from ..._engine.variables import variable_for
from ..._errors import MvpError, shown
from ..._formats.expr import folding, zeros
from ..._formats.expr.from_expr import store_of
from ..._formats.expr.to_expr import to_expr
from .. import nodes, piecewise, rewriting
from ..jet import EXACT, Grading, Singular, Undecided
from . import hazards, signs, singular_forms
from .hazards import whole_exponent

#: The orders at which a first term is looked for.
_DEPTHS = (1, 4, 16, 64)
_MAX_ROOT, _MAX_VARIABLES = 720, 4
_UNDEFINED = (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, sympy.AccumBounds)
#: What may go wrong on the way to a side's expansion.
FAILURES = (Singular, Undecided, MvpError)


class Lead(NamedTuple):
    """The first term of something that is this term times 1 + o(1)."""

    coefficient: Expr
    exponents: Mapping[Expr, Rational]

    @property
    def monomial(self) -> Expr:
        return Mul(*[step**n for step, n in self.exponents.items()])


class Side:
    """Where the steps, which are symbols with no assumptions, are small and positive."""

    def __init__(self, logs: Mapping[Expr, Expr], expand: nodes.Expand) -> None:
        #: For each step, the real symbol that stands for its logarithm.
        self.logs = logs
        self._expand = expand
        self._weights = {variable_for(step): 1 for step in logs}
        self._resolved: dict[Expr, Expr] = {}

    def resolved(self, expr: Expr) -> Expr:
        """Raises one of `FAILURES` where it cannot tell."""
        if expr not in self._resolved:
            self._resolved[expr] = self._resolve(expr)
        return self._resolved[expr]

    def in_roots(self, expr: Expr) -> tuple[Expr, int]:
        """A resolved expression with each step replaced by its power q, which leaves no roots."""
        roots = [x for x in expr.atoms(sympy.Pow) if x.base in self.logs and x.exp.is_Rational]
        q = math.lcm(*[x.exp.q for x in roots])
        if q > _MAX_ROOT:
            raise Singular("its exponents have too large a denominator")
        if q == 1:
            return expr, q
        images = {x: x.base ** (x.exp * q) for x in roots} | {t: t**q for t in self.logs}
        return _replaced(expr, images), q

    def lead(self, expr: Expr) -> Lead | None:
        """Of a resolved expression. None if it is zero."""
        whole, q = self.in_roots(expr)
        for order in _DEPTHS:
            grading = Grading(self._weights, order)
            jet = grading.leading(self._expand(whole, self._weights, order, {}))
            if len(jet.store):
                break
            if jet.order == EXACT or (order > 1 and zeros.is_zero(self._as_real(expr))):
                return None
        else:
            raise Singular(f"no leading term of {shown(expr)} shows")
        lowest = next(iter(grading.parts(jet).values())).split(self._weights)
        if len(lowest) > 1:
            raise Singular(f"{shown(expr)} is not a monomial times a unit")
        ((monomial, constant),) = lowest.items()
        if len(self.logs) > 1 and monomial:
            self._expand(1 / whole, self._weights, 0, {})  # raises unless it divides every term
        return Lead(to_expr(constant), {v.symbol: Rational(n, q) for v, n in monomial})

    def _as_real(self, expr: Expr) -> Expr:
        return expr.xreplace({step: Dummy(positive=True) for step in self.logs})

    def _is_real(self, expr: Expr) -> bool:
        whole, _ = self.in_roots(expr)
        for order in _DEPTHS:
            try:
                return nodes.Expander(Grading(self._weights, order), {}, self._expand).axes.is_real(
                    whole
                )
            except Undecided:
                continue
        return False

    def _has_logs(self, expr: Expr) -> bool:
        return expr.has(*self.logs.values())

    def _steady_lead(self, expr: Expr) -> Lead:
        lead = self.lead(expr)
        if lead is None or self._has_logs(lead.coefficient):
            raise Singular(f"{shown(expr)} does not begin with a power")
        return lead

    def sign(self, expr: Expr, is_ordered: bool = True) -> int:
        """Of an expression that is not resolved yet. Unless it `is_ordered`, only 0 or not."""
        expr = self.resolved(expr)
        real = self._as_real(expr)
        if real.is_positive or real.is_negative:
            return 1 if real.is_positive else -1
        if (lead := self.lead(expr)) is None:
            return 0
        if not is_ordered and lead.coefficient.is_number:
            return 1
        side = None if self._has_logs(lead.coefficient) else signs.sign(lead.coefficient)
        if side is None or not self._is_real(expr):
            raise Singular(f"the sign of {shown(expr)} is not known")
        return side

    def _resolve(self, expr: Expr) -> Expr:
        if not isinstance(expr, Expr) or expr.is_Atom or not expr.has(*self.logs):
            return expr
        if store_of(expr) is not None:
            return self.resolved(expr.as_expr())
        if isinstance(expr, (sympy.Piecewise, sympy.Max, sympy.Min)):
            return self.resolved(piecewise.piece(expr, self.sign))
        if (definition := rewriting.defined(expr)) is not None:
            return self.resolved(definition)
        if expr.is_Pow:
            return self._power(*expr.args)
        if not (expr.is_Add or expr.is_Mul or hazards.hazards(expr) is not None):
            if expr.has(sympy.log, *signs.FLAT_FUNCTIONS) or not expr.is_Function:
                return expr
            return self._steady_call(expr.func, list(map(self.resolved, expr.args)))
        if (step := self._step_function(expr)) is not None:
            return step
        args = list(map(self.resolved, expr.args))
        if expr.is_Add or expr.is_Mul:
            return expr.func(*args)
        if isinstance(expr, sympy.log):
            return self._logarithm(args[0])
        if isinstance(expr, sympy.exp):
            return self._exponential(args[0])
        if expr.func in singular_forms.FORMS and not any(x.has(*self.logs) for x in args[:-1]):
            other_form = singular_forms.FORMS[expr.func](self, *args)
            if other_form is not None:
                return self.resolved(other_form)
        return self._steady_call(expr.func, args)

    def _steady_call(self, function: type, args: list[Expr]) -> Expr:
        """With a logarithm for its centre, a function would go where it was not checked."""
        for arg in args:
            if self._has_logs(arg) and self._has_logs(self.limit(arg)):
                raise Singular(f"{shown(arg)} grows like a logarithm")
        return function(*args)

    def limit(self, expr: Expr) -> Expr:
        """Of a resolved expression: its constant term, or complex infinity at a pole."""
        jet = self._expand(self.in_roots(expr)[0], self._weights, 0, {})
        grading = Grading(self._weights, 0)
        jet = grading.leading(jet, 0)
        if grading.poles(jet):
            return S.ComplexInfinity
        return to_expr(jet.store.select(grading.rules(0)))

    def _step_function(self, expr: Expr) -> Expr | None:
        if not isinstance(
            expr, (sympy.Abs, sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling)
        ):
            return None
        argument = self.resolved(expr.args[0])
        if isinstance(expr, sympy.Abs) and self._as_real(argument).is_nonnegative:
            return argument
        limit = self.limit(argument)
        if isinstance(expr, (sympy.floor, sympy.ceiling)):
            jump = piecewise.nearest_integer(limit) if limit.is_finite else None
            return None if jump is None else expr.func(jump + S(self.sign(argument - jump)) / 2)
        if limit.is_finite is not False and not signs.is_zero(limit):
            return None
        if isinstance(expr, sympy.Abs) and not self._is_real(argument):
            monomial = self._steady_lead(argument).monomial
            unit = argument / monomial
            return monomial * sympy.Abs(unit, evaluate=not unit.has(*self.logs))
        side = self.sign(argument)
        return side * argument if isinstance(expr, sympy.Abs) else expr.func(side, *expr.args[1:])

    def _turns(self, expr: Expr, lead: Lead) -> int:
        """1 if it comes up to the negative axis from below, where the principal value jumps."""
        if signs.avoids_negative_axis(lead.coefficient) or self._is_real(expr):
            return 0
        if signs.sign(lead.coefficient) != -1:
            raise Singular("it may cross its branch cut")
        below = self._steady_lead(sympy.im(expr, evaluate=False))
        if (side := signs.sign(below.coefficient)) is None:
            raise Singular("it may cross its branch cut")
        return int(side < 0)

    def _is_regular(self, expr: Expr) -> bool:
        """Whether a logarithm or a root of it is analytic as it stands."""
        limit = self.limit(expr)
        if limit.is_finite is False or self._has_logs(limit) or signs.is_zero(limit):
            return False
        return signs.avoids_negative_axis(limit) or self._is_real(expr)

    def _logarithm(self, argument: Expr) -> Expr:
        if argument in self.logs:
            return self.logs[argument]
        if self._is_regular(argument):
            return sympy.log(argument)
        lead = self._steady_lead(argument)
        unit = argument / lead.coefficient / lead.monomial
        growth = sum(n * self.logs[step] for step, n in lead.exponents.items())
        jump = 2 * I * S.Pi * self._turns(argument, lead)
        return sympy.log(lead.coefficient) - jump + growth + sympy.log(unit)

    def _exponential(self, argument: Expr) -> Expr:
        if not self._has_logs(argument):
            return sympy.exp(argument)
        limit = self.limit(argument)
        exponents = {step: limit.diff(log) for step, log in self.logs.items()}
        if any(map(self._has_logs, exponents.values())):
            raise Singular("it grows faster than any power")
        rest = argument - sum(n * self.logs[step] for step, n in exponents.items())
        return Mul(*[step**n for step, n in exponents.items()]) * sympy.exp(rest)

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        is_even = exponent.is_Integer and exponent.is_even
        if is_even and isinstance(base, sympy.Abs):
            inner = self.resolved(base.args[0])
            other = inner if self._is_real(inner) else sympy.conjugate(inner, evaluate=False)
            return (inner * other) ** (exponent // 2)
        base, exponent = self.resolved(base), self.resolved(exponent)
        if (n := whole_exponent(exponent)) is not None:
            if n < 0 and self._has_logs(base):
                self._steady_lead(base)
            return base**exponent
        if not self._has_logs(exponent) and self._is_regular(base):
            return base**exponent
        if exponent.has(*self.logs, *self.logs.values()):
            return self._exponential(exponent * self._logarithm(base))
        if base in self.logs:
            return base**exponent
        lead = self._steady_lead(base)
        unit = base / lead.coefficient / lead.monomial
        jump = S.NegativeOne ** (-2 * exponent * self._turns(base, lead))
        growth = [step ** (n * exponent) for step, n in lead.exponents.items()]
        front = Mul(lead.coefficient**exponent, jump, *growth)
        if unit is S.One:
            return front
        return Mul(*Mul.make_args(front), sympy.Pow(unit, exponent, evaluate=False), evaluate=False)


def _replaced(expr: Expr, images: dict[Expr, Expr]) -> Expr:
    """As `xreplace`, but SymPy is spared its slow questions about each product under a root."""
    if expr not in images:
        if expr.is_Mul or expr.is_Pow:
            args = [_replaced(arg, images) for arg in expr.args]
            images[expr] = expr if tuple(args) == expr.args else expr.func(*args, evaluate=False)
        else:
            images[expr] = expr.xreplace(images)
    return images[expr]


def _on_side(
    expr: Expr,
    point: Mapping[Expr, Expr],
    directions: Iterable[int],
    logs: Mapping[Expr, Expr],
    expand: nodes.Expand,
) -> Expr:
    """Resolved where each variable is above (1), below (-1) or at (0) its centre."""
    moves = dict(zip(point, directions, strict=True))
    steps = {gen: Dummy("t") for gen in point if moves[gen]}
    moved = _substituted(expr, {gen: point[gen] + moves[gen] * steps.get(gen, 0) for gen in point})
    if moved.has(*_UNDEFINED) or not steps:
        return moved
    found = Side({step: logs[gen] for gen, step in steps.items()}, expand).resolved(moved)
    if found.has(*logs.values()):
        found = to_expr(folding.lift(found))
    return _substituted(found, {t: moves[gen] * (gen - point[gen]) for gen, t in steps.items()})


def _substituted(expr: Expr, images: Mapping[Expr, Expr]) -> Expr:
    try:
        if expr.has(sympy.Derivative, sympy.Subs, sympy.Integral, sympy.Sum, sympy.Product):
            return expr.subs(images, simultaneous=True)
        return expr.xreplace(images)
    except (TypeError, ValueError, ZeroDivisionError):  # SymPy will not compare what is undefined
        return S.NaN


def same_on_all_sides(expr: Expr, point: Mapping[Expr, Expr], expand: nodes.Expand) -> Expr | None:
    """A form with no corner or branch point that equals it wherever it is defined near a point."""
    point = {gen: centre for gen, centre in point.items() if expr.has(gen)}
    if len(point) > _MAX_VARIABLES or any(gen.is_extended_real is False for gen in point):
        return None
    logs = {gen: Dummy("log", real=True) for gen in point}
    first, *others = sorted(product((1, -1, 0), repeat=len(point)), key=lambda moves: 0 in moves)
    try:
        smooth = _on_side(expr, point, first, logs, expand)
        if smooth == expr or smooth.has(*logs.values(), *_UNDEFINED):
            return None
        centres = {variable_for(gen): centre for gen, centre in point.items()}
        expand(smooth, dict.fromkeys(centres, 1), 0, centres)  # most refusals end here, and quickly
        for moves in others:
            other = _on_side(expr, point, moves, logs, expand)
            fixed = {gen: point[gen] for gen, move in zip(point, moves, strict=True) if not move}
            if fixed and other.has(*_UNDEFINED):
                continue
            if other != smooth and not _is_zero_at(smooth - other, fixed, expand):
                return None
    except FAILURES:
        return None
    return smooth


def _is_zero_at(gap: Expr, fixed: Mapping[Expr, Expr], expand: nodes.Expand) -> bool:
    """Whether it tends to 0 as some variables go to their centres, whatever the others are."""
    if fixed:
        centres = {variable_for(gen): centre for gen, centre in fixed.items()}
        weights = dict.fromkeys(centres, 1)
        jet = expand(gap, weights, 0, centres)
        gap = to_expr(jet.store.select([(weights, 0)]))
    return bool(zeros.is_zero(gap))
