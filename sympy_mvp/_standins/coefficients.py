"""Polynomials in generators that the caller names, with all else in their coefficients."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Add, Expr, Mul

from .._algorithms.fractions import Fraction, over
from .._engine.interface import Store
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
        self.admit(fraction.variables())
        return fraction

    def admit(self, variables: set[Variable]) -> None:
        """Takes all but the generators for parameters. Declines if one depends on a generator."""
        others = variables - {*self.gens, self._space.forms.unit}
        symbols = [gen.symbol for gen in self.gens]
        for other in others:
            if other.symbol.has_free(*symbols) or other.symbol.has(sympy.Piecewise):
                raise Declined
        self.parameters |= others

    @property
    def are_independent(self) -> bool:
        """Whether SymPy takes the parameters for a ring's generators. Otherwise it uses EX."""
        generators = [variable.symbol for variable in self.parameters]
        symbols = [symbol for generator in generators for symbol in generator.free_symbols]
        has_surd = any(generator.is_number and generator.is_algebraic for generator in generators)
        return not has_surd and len(set(symbols)) == len(symbols)

    def collected(self, store: Store) -> Expr:
        """A polynomial over independent parameters, with each power of the generators once."""
        return self._sum(store, self._space.polynomial_expression)

    def expression(self, fraction: Fraction) -> Expr:
        """As `collected`, over whichever domain SymPy would choose for what was read."""
        space, are_independent = self._space, self.are_independent
        if are_independent and not space.has_divided:
            return self.collected(fraction.numerator)

        def coefficient(part: Store) -> Expr:
            if not (are_independent or space.has_divided):
                return space.expanded(part)
            is_whole = len(part) == len(fraction.numerator)
            value = Fraction(part, fraction.factors) if is_whole else over(part, fraction.factors)
            return space.expression(value) if are_independent else expand(space.expression(value))

        return self._sum(fraction.numerator, coefficient)

    def _sum(self, store: Store, write: Callable[[Store], Expr]) -> Expr:
        if not self.parameters or not store.ranges().keys() & self.gens:
            return write(store)
        parts = store.split(self.gens)
        return Add(*[Mul(write(part), construct(monomial)) for monomial, part in parts.items()])
