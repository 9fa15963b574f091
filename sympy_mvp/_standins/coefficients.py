"""Polynomials in generators that the caller names, with all else in their coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Add, Expr, Mul

from .._algorithms import fractions
from .._algorithms.fractions import Fraction
from .._engine.variables import Variable
from .._formats.expr.products import construct, interacting, is_inert
from .expand import expand
from .fallback import Declined
from .workspace import Workspace


class Coefficients:
    """SymPy writes the result in a way that depends on the domain that it would choose."""

    def __init__(self, space: Workspace, gens: Sequence[Any]) -> None:
        if len(gens) == 1 and isinstance(gens[0], (list, tuple)):
            gens = gens[0]
        is_valid = all(isinstance(x, Expr) and is_inert(x) and x.is_commutative for x in gens)
        if not gens or not is_valid or len(set(gens)) < len(gens):
            raise Declined
        self._space = space
        self.gens = [space.label(gen) for gen in gens]
        #: The generators of the coefficients read so far.
        self.parameters: set[Variable] = set()
        space.forms.first = self.gens

    def read(self, expr: Expr) -> Fraction:
        """Declines unless it is a polynomial in the generators, so that SymPy raises its error."""
        space = self._space
        fraction = space.fraction(expr)
        if interacting(fraction.variables()):
            fraction = space.reduced_fraction(fraction)
        ranges = fraction.numerator.ranges()
        if any(gen in space.divisors or ranges.get(gen, (0,))[0] < 0 for gen in self.gens):
            raise Declined
        others = fraction.variables() - {*self.gens, space.forms.unit}
        symbols = [gen.symbol for gen in self.gens]
        if any(v.symbol.has_free(*symbols) for v in others if not v.is_plain):
            raise Declined
        if any(v.symbol.has(sympy.Piecewise) for v in others if not v.is_plain):
            raise Declined
        self.parameters |= others
        return fraction

    @property
    def are_independent(self) -> bool:
        """Whether SymPy takes the parameters for a ring's generators. Otherwise it uses EX."""
        generators = [variable.symbol for variable in self.parameters]
        symbols = [symbol for generator in generators for symbol in generator.free_symbols]
        has_surd = any(generator.is_number and generator.is_algebraic for generator in generators)
        return not has_surd and len(set(symbols)) == len(symbols)

    def expression(self, fraction: Fraction) -> Expr:
        """Each power of the generators stands once, with its coefficient."""
        gens = self.gens if self.parameters else ()
        are_independent = self.are_independent
        terms = []
        for monomial, part in fraction.numerator.split(gens).items():
            value = fractions.over(part, fraction.factors) if monomial or gens else fraction
            terms.append(Mul(self._coefficient(value, are_independent), construct(monomial)))
        return terms[0] if len(terms) == 1 else Add(*terms)

    def _coefficient(self, value: Fraction, are_independent: bool) -> Expr:
        space = self._space
        is_whole = not value.factors and all(
            low >= 0 for low, _ in value.numerator.ranges().values()
        )
        if not are_independent:
            return space.expanded(value.numerator) if is_whole else expand(space.expression(value))
        if is_whole and not space.has_divided:
            return space.polynomial_expression(value.numerator)
        return space.expression(value)
