"""Elementary functions of jets, by recurrences on homogeneous parts.

Euler's operator E multiplies each part by its degree and obeys the chain rule, E f(u) = f'(u) E u.
So the recurrences for one variable hold for any number, with parts in place of coefficients.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import sympy
from gmpy2 import mpq
from sympy import Expr, S

from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._formats.expr.to_expr import to_expr
from .division import divide
from .jet import Grading, Jet, Parts, Singular, Undecided, vanishes

_ONE = Jet(backend.one())


@dataclass
class Argument:
    """A jet with no pole: its value at the centre, and the parts of positive degree."""

    grading: Grading
    jet: Jet
    start: Store
    parts: Parts
    order: int

    @staticmethod
    def of(grading: Grading, jet: Jet) -> Argument:
        if grading.poles(jet):
            jet = grading.leading(jet, 0)
        if grading.poles(jet):
            raise Singular("its argument has a pole there")
        if jet.order < 0:
            raise Undecided
        order = int(min(jet.order, grading.cap))
        domain = jet.store.declared
        if domains.is_modular(domain) and order >= domain.characteristic():
            raise Singular(f"in {domain}, the order must be below {domain.characteristic()}")
        parts = {k: part for k, part in grading.parts(jet).items() if k <= order}
        return Argument(grading, jet, parts.pop(0, backend.zero(jet.store.declared)), parts, order)

    @property
    def centre(self) -> Expr:
        return to_expr(self.start)

    @property
    def rest(self) -> Jet:
        return self.grading.joined(self.parts, self.order)

    def value(self, function: Callable[[Expr], Expr]) -> Store:
        value = function(self.centre)
        if domains.is_modular(self.start.declared) and not value.is_Rational:
            raise Singular(f"{value} is not in {self.start.declared}")
        return self.grading.constant(value, self.start.declared)

    def euler(self) -> Parts:
        return {k: arithmetic.scaled(part, k) for k, part in self.parts.items()}

    def require_regular(self) -> None:
        """For a logarithm or a root, whose cut is the negative real axis."""
        if vanishes(self.start):
            raise Singular("it has a branch point there")
        has_sign = self.start.ranges() or not self.start.declared.is_FiniteField
        if has_sign and self.centre.is_negative and not self.is_real(unless_known=True):
            raise Singular("it crosses its branch cut there")

    def is_real(self, unless_known: bool = False) -> bool:
        """Whether the coefficients are real; if asked, whether none is known not to be."""
        values = [to_expr(c) for c in self.jet.store.split(self.grading.weights).values()]
        if unless_known:
            return not any(
                v.is_extended_real is False or (v.has(S.ImaginaryUnit) and not v.is_extended_real)
                for v in values
            )
        return all(value.is_extended_real for value in values)


def _step(grading: Grading, fixed: Parts, growing: Parts, k: int, divisor: int) -> Parts:
    """Part k of the product, over the divisor; nothing if that is zero."""
    total = grading.sum_of_products(
        (part, growing[k - j]) for j, part in fixed.items() if k - j in growing
    )
    return {k: arithmetic.scaled(total, mpq(1, divisor))} if len(total) else {}


def _scaled(u: Argument, parts: Parts, factor: Store) -> Jet:
    return Jet(arithmetic.multiply(arithmetic.total(list(parts.values())), factor), u.order)


def exp(u: Argument) -> Jet:
    slope, parts = u.euler(), {0: _ONE.store}
    for k in range(1, u.order + 1):
        parts |= _step(u.grading, slope, parts, k, k)
    return _scaled(u, parts, u.value(sympy.exp))


def _sine_and_cosine(u: Argument, sign: int) -> tuple[Jet, Jet]:
    """Circular for the sign -1, hyperbolic for 1."""
    odd: Parts = {}
    slope, even = u.euler(), {0: _ONE.store}
    for k in range(1, u.order + 1):
        odd |= _step(u.grading, slope, even, k, k)
        even |= _step(u.grading, slope, odd, k, sign * k)
    s, c = map(u.value, (sympy.sin, sympy.cos) if sign < 0 else (sympy.sinh, sympy.cosh))
    return (
        u.grading.add(_scaled(u, even, s), _scaled(u, odd, c)),
        u.grading.add(_scaled(u, even, c), _scaled(u, odd, arithmetic.scaled(s, sign))),
    )


def _tangent(u: Argument, sign: int) -> Jet:
    """By t' = 1 - sign t^2, which keeps tan(1) whole where a quotient would have sin(1)/cos(1)."""
    function, cosine = (sympy.tan, sympy.cos) if sign < 0 else (sympy.tanh, sympy.cosh)
    if vanishes(u.value(cosine)):
        return divide(u.grading, *_sine_and_cosine(u, sign))
    start = u.value(function)
    slope, parts = u.euler(), {0: start}
    if start.declared.is_Exact:
        square = arithmetic.multiply(start, start)
        derivative = {0: arithmetic.add(_ONE.store, arithmetic.scaled(square, -sign))}
    else:  # 1 - tanh^2 would cancel
        derivative = {0: u.value(lambda c: cosine(c) ** -2)}
    for k in range(1, u.order + 1):
        parts |= _step(u.grading, slope, derivative, k, k)
        derivative |= _step(u.grading, parts, parts, k, -sign)
    return u.grading.joined(parts, u.order)


def power(u: Argument, exponent: Expr) -> Jet:
    """With w = u^a, u E w = a w E u."""
    u.require_regular()
    scale, raised = u.grading.reciprocal(u.start), u.grading.constant(exponent + 1)
    ratio = {k: arithmetic.multiply(part, scale) for k, part in u.parts.items()}
    slope = {
        k: arithmetic.multiply(arithmetic.scaled(part, k), raised) for k, part in ratio.items()
    }
    parts = {0: _ONE.store}
    for k in range(1, u.order + 1):
        terms = [
            *_step(u.grading, slope, parts, k, k).values(),
            *_step(u.grading, ratio, parts, k, -1).values(),
        ]
        if len(part := arithmetic.total(terms)):
            parts[k] = part
    return _scaled(u, parts, u.value(lambda c: c**exponent))


def _antiderivative(
    u: Argument, function: Callable[[Expr], Expr], denominator: Jet, sign: int = 1
) -> Jet:
    """For a function whose derivative is sign / denominator."""
    slope = divide(u.grading, u.grading.joined(u.euler(), u.order), denominator)
    parts = {k: arithmetic.scaled(part, mpq(sign, k)) for k, part in u.grading.parts(slope).items()}
    return u.grading.joined({0: u.value(function), **parts}, u.order)


def log(u: Argument) -> Jet:
    u.require_regular()
    return _antiderivative(u, sympy.log, u.jet)


def _one_plus_square(u: Argument, sign: int) -> Argument:
    square = u.grading.multiply(u.jet, Jet(arithmetic.scaled(u.jet.store, sign), u.jet.order))
    result = Argument.of(u.grading, u.grading.add(_ONE, square))
    result.require_regular()
    return result


def _arctangent(function: Callable[[Expr], Expr], sign: int, u: Argument) -> Jet:
    return _antiderivative(u, function, _one_plus_square(u, sign).jet)


def _arcsine(function: Callable[[Expr], Expr], sign: int, u: Argument) -> Jet:
    root = power(_one_plus_square(u, sign), S.Half)
    return _antiderivative(u, function, root, -1 if function is sympy.acos else 1)


def _acosh(u: Argument) -> Jet:
    sides = [
        Argument.of(u.grading, u.grading.add(u.jet, Jet(backend.term((), n)))) for n in (1, -1)
    ]
    return _antiderivative(
        u, sympy.acosh, u.grading.multiply(*[power(side, S.Half) for side in sides])
    )


FUNCTIONS: dict[type, Callable[[Argument], Jet]] = {
    sympy.exp: exp,
    sympy.log: log,
    sympy.sin: lambda u: _sine_and_cosine(u, -1)[0],
    sympy.cos: lambda u: _sine_and_cosine(u, -1)[1],
    sympy.tan: partial(_tangent, sign=-1),
    sympy.sinh: lambda u: _sine_and_cosine(u, 1)[0],
    sympy.cosh: lambda u: _sine_and_cosine(u, 1)[1],
    sympy.tanh: partial(_tangent, sign=1),
    sympy.atan: partial(_arctangent, sympy.atan, 1),
    sympy.atanh: partial(_arctangent, sympy.atanh, -1),
    sympy.asin: partial(_arcsine, sympy.asin, -1),
    sympy.acos: partial(_arcsine, sympy.acos, -1),
    sympy.asinh: partial(_arcsine, sympy.asinh, 1),
    sympy.acosh: _acosh,
}
