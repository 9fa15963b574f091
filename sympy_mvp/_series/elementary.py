"""Elementary functions of jets. Each is its differential equation, handed to the recurrence."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import sympy
from sympy import RR, Expr, S

from .._engine import arithmetic, backend, domains
from .._engine.interface import Coefficient, Domain, Store
from .._formats.expr.to_expr import to_expr
from .analytic import signs
from .division import divide
from .jet import Grading, Jet, Parts, Singular, Undecided, number_store, vanishes
from .recurrence import Unknown, solve

Function = Callable[[Expr], Expr]
_ONE = Jet(backend.one())
_LOG_OF_RANGE = 700  # of machine floats
#: SymPy takes longer over one value than the kernel does over a small series.
_OF_FLOATS: dict[Function, Callable[[float], float]] = {
    getattr(sympy, name): getattr(math, name)
    for name in (
        *("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
        *("asin", "acos", "atan", "asinh", "acosh", "atanh"),
    )
}


@dataclass(slots=True)
class Argument:
    """A jet with no pole, and its value at the centre."""

    grading: Grading
    jet: Jet
    start: Store
    order: int
    #: The start, if it is a rational number or a machine float and all the coefficients are too.
    number: Coefficient | None
    #: Whether the expression behind it has been shown to cross no cut of the function at hand.
    is_clear: bool = False

    @staticmethod
    def of(grading: Grading, jet: Jet) -> Argument:
        number = grading.plain_start(jet.store)
        if number is None and grading.poles(jet):
            jet = grading.leading(jet, 0)
            if grading.poles(jet):
                raise Singular("its argument has a pole there")
        if jet.order < 0:
            raise Undecided
        order, store = int(min(jet.order, grading.cap)), jet.store
        domain = store.declared
        if number is not None:
            return Argument(grading, jet, number_store(number, domain), order, number)
        if domains.is_modular(domain) and order >= domain.characteristic():
            raise Singular(f"in {domain}, the order must be below {domain.characteristic()}")
        return Argument(grading, jet, store.select([(grading.weights, 0)]), order, None)

    def derived(self, jet: Jet) -> Argument:
        """A part of the function at hand, whose cuts are that function's."""
        result = Argument.of(self.grading, jet)
        result.is_clear = self.is_clear
        return result

    @property
    def centre(self) -> Expr:
        return to_expr(self.start)

    @property
    def rest(self) -> Jet:
        """The terms of positive degree."""
        store = arithmetic.subtract(self.jet.store, self.start)
        if self.jet.order > self.order:
            store = store.select([(self.grading.weights, self.order)])
        return Jet(store, self.order)

    @property
    def parts(self) -> Parts:
        return self.grading.parts(self.rest)

    def value(self, function: Function) -> Store:
        """A function at the centre."""
        domain = self.start.declared
        if self.number is not None and function in _OF_FLOATS:
            if domain is not RR:
                return _of_rational(function, self.number, domain)
            try:
                return number_store(_OF_FLOATS[function](self.number), RR)
            except (ValueError, OverflowError):  # it is complex, or too large
                pass
        value = function(self.centre)
        if domains.is_modular(domain) and not value.is_Rational:
            raise Singular(f"{value} is not in {domain}")
        return self.grading.constant(value, domain)

    def raised(self, exponent: Expr | float) -> Store:
        """A power at the centre."""
        number, domain = self.number, self.start.declared
        if domain is RR and number is not None and number > 0:
            real = _as_float(exponent)
            if real is not None and abs(real * math.log(number)) < _LOG_OF_RANGE:
                return number_store(number**real, RR)
        if number == 1 and not isinstance(exponent, float) and exponent.is_Rational:
            return self.start
        return self.value(lambda centre: centre**exponent)

    def relative(self) -> Store:
        """The jet over its start."""
        if self.number == 1:
            return self.jet.store
        return arithmetic.multiply(self.jet.store, self.grading.reciprocal(self.start))

    def require_regular(self) -> None:
        """For a logarithm or a root, whose cut is the negative real axis."""
        if vanishes(self.start):
            raise Singular("it has a branch point there")
        if self.is_clear or self.number is not None or domains.is_modular(self.start.declared):
            return
        if not signs.avoids_negative_axis(self.centre) and not self.grading.is_real(self.jet.store):
            raise Singular("it crosses its branch cut there")


@lru_cache(maxsize=256)
def _of_rational(function: Function, number: Coefficient, domain: Domain) -> Store:
    return Grading({}, 0).constant(function(domains.to_expr(number, domain)))


def _as_float(exponent: Expr | float) -> float | None:
    """An exponent that loses nothing as a machine float, bar the rounding of a small fraction."""
    if isinstance(exponent, float):
        return exponent
    if exponent.is_Rational:
        return exponent.p / exponent.q if abs(exponent.p) < 100 else None
    return float(exponent) if exponent.is_Float and exponent._prec <= 53 else None


def _grown(u: Argument, steps: Store, unknown: Unknown) -> Jet:
    """For a constant source. One like sin(1) is put in last, so that the loop has numbers."""
    if not unknown.source.ranges():
        return Jet(solve(u.grading, steps, [unknown], 0, u.order)[0], u.order)
    (store,) = solve(u.grading, steps, [unknown._replace(source=_ONE.store)], 0, u.order)
    return Jet(arithmetic.multiply(store, unknown.source), u.order)


def exp(u: Argument) -> Jet:
    """E y = y E u."""
    return _grown(u, u.jet.store, Unknown(u.value(sympy.exp), 1))


def _waves(u: Argument, sign: int) -> list[Store]:
    """The sine and the cosine of the rest: circular for the sign -1, hyperbolic for 1."""
    domain = u.start.declared
    unknowns = [Unknown(backend.zero(domain), 1), Unknown(backend.one(domain), sign)]
    return solve(u.grading, u.jet.store, unknowns, 0, u.order, outputs=2)


def _wave(function: Function, partner: Function, there: int, back: int, u: Argument) -> Jet:
    """For f' = there g and g' = back f."""
    f, g = u.value(function), u.value(partner)
    if not f.ranges() and not g.ranges():
        unknowns = [Unknown(f, there), Unknown(g, back)]
        return Jet(solve(u.grading, u.jet.store, unknowns, 0, u.order)[0], u.order)
    odd, even = _waves(u, there * back)
    slope = arithmetic.scaled(g, there)
    return Jet(
        arithmetic.add(arithmetic.multiply(even, f), arithmetic.multiply(odd, slope)), u.order
    )


def _tangent(u: Argument, sign: int) -> Jet:
    """By the addition theorem, which keeps tan(1) whole, and not as sin(1)/cos(1)."""
    circular, hyperbolic = (sympy.tan, sympy.sin, sympy.cos), (sympy.tanh, sympy.sinh, sympy.cosh)
    function, sine, cosine = circular if sign < 0 else hyperbolic
    grading = u.grading
    if u.number is None and vanishes(u.value(cosine)):
        return divide(grading, FUNCTIONS[sine](u), FUNCTIONS[cosine](u))
    start = u.value(function)
    if start.declared.is_Exact:
        square = arithmetic.multiply(start, start)
        slope = arithmetic.subtract(_ONE.store, arithmetic.scaled(square, sign))
    else:  # 1 - tanh^2 would cancel
        is_flat = sign > 0 and u.number is not None and abs(u.number) > _LOG_OF_RANGE
        secant = backend.zero(RR) if is_flat else grading.reciprocal(u.value(cosine))
        slope = arithmetic.multiply(secant, secant)
    odd, even = _waves(u, sign)
    below = arithmetic.add(even, arithmetic.multiply(odd, arithmetic.scaled(start, sign)))
    (change,) = solve(grading, below, [Unknown(odd, 0, -1)], 0, u.order)
    return Jet(arithmetic.add(start, arithmetic.multiply(change, slope)), u.order)


def power(u: Argument, exponent: Expr | float) -> Jet:
    """With y = u^a, u E y = a y E u."""
    u.require_regular()
    start, steps = u.raised(exponent), u.relative()
    if not isinstance(exponent, float) and exponent.is_Rational:
        return _grown(u, steps, Unknown(start, exponent.p + exponent.q, -exponent.q, exponent.q))
    if (real := _as_float(exponent)) is not None and domains.is_machine(steps.declared):
        return _grown(u, arithmetic.converted(steps, RR), Unknown(start, real + 1, -1))
    per_step = u.grading.constant(sympy.sympify(exponent) + 1, steps.declared)
    return _grown(u, steps, Unknown(start, per_step, -1))


def _antiderivative(u: Argument, function: Function, below: Argument, sign: int = 1) -> Jet:
    """For a function whose derivative is sign / below: below E y = sign E u."""
    scale = u.grading.reciprocal(below.start)
    steps = arithmetic.multiply(below.jet.store, scale)
    source = arithmetic.multiply(u.jet.store, scale if sign > 0 else -scale)
    (change,) = solve(u.grading, steps, [Unknown(source, 1, -1)], 1, u.order)
    return Jet(arithmetic.add(u.value(function), change), u.order)


def log(u: Argument) -> Jet:
    u.require_regular()
    return _antiderivative(u, sympy.log, u)


def _one_plus_square(u: Argument, sign: int) -> Argument:
    grading, signed = u.grading, Jet(arithmetic.scaled(u.jet.store, sign), u.jet.order)
    if sign < 0 and isinstance(u.number, float) and abs(u.number) > 0.9:  # 1 - u^2 would cancel
        result = u.derived(grading.multiply(grading.add(_ONE, u.jet), grading.add(_ONE, signed)))
    else:
        result = u.derived(grading.add(_ONE, grading.multiply(u.jet, signed)))
    result.require_regular()
    return result


def _arctangent(function: Function, sign: int, u: Argument) -> Jet:
    return _antiderivative(u, function, _one_plus_square(u, sign))


def _arcsine(function: Function, sign: int, u: Argument) -> Jet:
    root = Argument.of(u.grading, power(_one_plus_square(u, sign), S.Half))
    return _antiderivative(u, function, root, -1 if function is sympy.acos else 1)


def _acosh(u: Argument) -> Jet:
    sides = [u.derived(u.grading.add(u.jet, Jet(backend.term((), n)))) for n in (1, -1)]
    root = u.grading.multiply(*[power(side, S.Half) for side in sides])
    return _antiderivative(u, sympy.acosh, Argument.of(u.grading, root))


FUNCTIONS: dict[type, Callable[[Argument], Jet]] = {
    sympy.exp: exp,
    sympy.log: log,
    sympy.sin: partial(_wave, sympy.sin, sympy.cos, 1, -1),
    sympy.cos: partial(_wave, sympy.cos, sympy.sin, -1, 1),
    sympy.tan: partial(_tangent, sign=-1),
    sympy.sinh: partial(_wave, sympy.sinh, sympy.cosh, 1, 1),
    sympy.cosh: partial(_wave, sympy.cosh, sympy.sinh, 1, 1),
    sympy.tanh: partial(_tangent, sign=1),
    sympy.atan: partial(_arctangent, sympy.atan, 1),
    sympy.atanh: partial(_arctangent, sympy.atanh, -1),
    sympy.asin: partial(_arcsine, sympy.asin, -1),
    sympy.acos: partial(_arcsine, sympy.acos, -1),
    sympy.asinh: partial(_arcsine, sympy.asinh, 1),
    sympy.acosh: _acosh,
}
