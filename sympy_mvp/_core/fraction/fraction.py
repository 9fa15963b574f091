"""The fraction class. Each method checks its arguments and calls the module for its job."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr

from ..._algorithms.fractions import Fraction
from ..._errors import ArgumentTypeError, MvpError, shown
from ..._formats import pickling
from ..._formats.text import printing
from ..arguments import operands
from ..arguments.composable import composable_among
from ..arguments.naming import keyed
from ..mvp import Mvp, wrap
from . import calculus, display, equality, evaluation, reading
from . import value as values
from .value import FractionHolder, Value


def wrap_fraction(value: Value) -> MvpFraction:
    fraction = object.__new__(MvpFraction)
    fraction._value = value
    return fraction


def _operators(
    on_fractions: Callable[[Fraction, Fraction], Fraction], on_exprs: Callable[[Expr, Expr], Expr]
) -> tuple[Callable[[MvpFraction, Any], Any], Callable[[MvpFraction, Any], Any]]:
    """An operator and its reflection. Beside an expression such as sin(x), they give one too."""

    def apply(self: MvpFraction, other: Any, is_reflected: bool) -> Any:
        own = self._value
        value = reading.operand(other, own)
        if value is None:
            if not isinstance(other, Expr) or other.is_Matrix:
                return NotImplemented
            expr = self.as_expr()
            return on_exprs(other, expr) if is_reflected else on_exprs(expr, other)
        (a, b), precision = values.unified((value, own) if is_reflected else (own, value))
        return wrap_fraction(Value(on_fractions(a, b), precision))

    def forward(self: MvpFraction, other: Any) -> Any:
        return apply(self, other, False)

    def reflected(self: MvpFraction, other: Any) -> Any:
        return apply(self, other, True)

    return forward, reflected


class MvpFraction(FractionHolder):
    """An immutable quotient of polynomials, always in lowest terms.

    Parameters
    ----------
    value, denominator : str, number, Expr, Poly, Mvp or MvpFraction
    gens : variables, optional
        Needed only for opaque variables such as ``sin(x)``. Every symbol is a variable.
    domain : Domain, optional
        The coefficients' domain, such as ``QQ_I`` or ``GF(7)``. Floats are read as the decimals
        that they print as, and what comes out is rounded once, unless the domain is exact.

    Examples
    --------
    >>> f = MvpFraction("(x^2 - 1)/(2 x y - 2 y)")
    >>> f
    MvpFraction('(1 + x)/(2 y)')
    >>> 1 / f + 1
    MvpFraction('(1 + x + 2 y)/(1 + x)')
    >>> MvpFraction(x**2 - 1, x + 1) == Mvp("x - 1")
    True
    """

    __slots__ = ()
    # Above an `Mvp`'s and below an expression's, so that x + f reaches __radd__.
    _op_priority = 6.0

    def __new__(
        cls, value: Any = 0, denominator: Any = 1, *, gens: Any = None, domain: Any = None
    ) -> MvpFraction:
        fraction = object.__new__(cls)
        fraction._value = reading.read(value, gens, domain)
        if type(denominator) is not int or denominator != 1:
            bottom = reading.read(denominator, gens, domain)
            fraction._value = reading.divided(fraction._value, bottom)
        return fraction

    # Convert

    @property
    def numerator(self) -> Mvp:
        """A polynomial with no negative powers, and no fractions in exact coefficients.

        >>> MvpFraction("x/2 + 1/x").numerator
        Mvp('2 + x^2')
        """
        return wrap(values.parts(self._value)[0])

    @property
    def denominator(self) -> Mvp:
        """Coprime to the numerator. Its leading coefficient is a positive integer.

        That coefficient is 1 with floats and modulo a prime.

        >>> MvpFraction("x/2 + 1/x").denominator
        Mvp('2 x')
        """
        return wrap(values.parts(self._value)[1])

    def as_expr(self) -> Expr:
        """The expanded numerator over the expanded denominator, as a SymPy expression.

        >>> MvpFraction("1/x + 1/(x + 1)").as_expr()
        (2*x + 1)/(x**2 + x)
        """
        return values.as_expr(self._value)

    def _sympy_(self) -> Expr:
        return self.as_expr()

    def _constant(self) -> Mvp:
        if any(not variable.symbol.is_number for variable in self._value.exact.variables()):
            raise ArgumentTypeError(f"{shown(self)} is not a constant; evaluate it first")
        return self.numerator / self.denominator

    def __bool__(self) -> bool:
        return bool(self._value.exact)

    def __int__(self) -> int:
        return int(self._constant())

    def __float__(self) -> float:
        return float(self._constant())

    def __complex__(self) -> complex:
        return complex(self._constant())

    # Not for users: SymPy's own domains read an element of `MvpField` by this name.
    rep = property(as_expr)
    is_Poly = False  # Poly.__eq__ asks this without converting

    # Arithmetic

    __add__, __radd__ = _operators(operator.add, operator.add)
    __sub__, __rsub__ = _operators(operator.sub, operator.sub)
    __mul__, __rmul__ = _operators(operator.mul, operator.mul)
    __truediv__, __rtruediv__ = _operators(values.quotient, operator.truediv)

    def __neg__(self) -> MvpFraction:
        return wrap_fraction(Value(-self._value.exact, self._value.precision))

    def __pos__(self) -> MvpFraction:
        return self

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, MvpFraction):
            exponent = wrap(exponent._as_polynomial())
        n = operands.exponent_of(exponent)
        if n is None:
            return self.as_expr() ** exponent if isinstance(exponent, Expr) else NotImplemented
        exact, precision = self._value
        return wrap_fraction(Value(exact**n if n >= 0 else values.inverse(exact) ** -n, precision))

    def __rpow__(self, base: Any) -> Any:
        return base ** self.as_expr() if isinstance(base, (Expr, int, float)) else NotImplemented

    __xor__ = Mvp.__xor__

    # Compare

    def __eq__(self, other: object) -> bool:
        if isinstance(other, sympy.Basic):  # SymPy answers expr == f by form, and this must agree
            return bool(other == self.as_expr())
        try:
            value = reading.operand(other, self._value)
        except MvpError:  # nan, an infinity, or coefficients that no fraction has
            return False
        return NotImplemented if value is None else equality.equal(self._value, value)

    def __hash__(self) -> int:
        return equality.hash_of(self._value)

    # Calculus and evaluation

    def diff(self, /, *variables: Any, **orders: int) -> MvpFraction:
        """The partial derivative, as ``f.diff(x, 2, y)`` or ``f.diff(x=2, y=1)``.

        >>> MvpFraction("x/(x + y)").diff(x)
        MvpFraction('y/(2 x y + x^2 + y^2)')
        """
        return wrap_fraction(calculus.diff(self._value, variables, orders))

    def subs(self, /, *arguments: Any, simultaneous: bool = False, **images: Any) -> Any:
        """Substitute numbers, polynomials or fractions, in the order given or all at once.

        Takes keywords, a mapping, a list of pairs, or one variable and its value. With a `Series`
        among the values, the result is a series.

        >>> MvpFraction("1/(1 + x)").subs(x="1/(1 + y)")
        MvpFraction('(1 + y)/(2 + y)')
        """
        pairs = arguments[0] if len(arguments) == 1 else [arguments] if arguments else None
        items = keyed(pairs, images)
        if composable_among(items) is not None:
            parts = self.numerator, self.denominator
            top, bottom = (part.subs(items, simultaneous=simultaneous) for part in parts)
            return top / bottom
        return wrap_fraction(calculus.substitute(self._value, items, simultaneous))

    def __call__(self, point: Any = None, /, **coordinates: Any) -> Any:
        """The value at a point, exact for exact input. Arrays and lists broadcast.

        >>> f = MvpFraction("x/(x + y)")
        >>> f(x=1, y=2), f(x=0.5, y=1.5)
        (mpq(1,3), 0.25)
        >>> f(x=[1.0, 3.0], y=1)
        array([0.5 , 0.75])
        """
        items = keyed(point, coordinates)
        if composable_among(items) is not None:
            return self.numerator(items) / self.denominator(items)
        return evaluation.evaluate(self._value, items)

    # Print

    def __str__(self) -> str:
        return display.text(*values.parts(self._value))

    def __format__(self, specification: str) -> str:
        return display.formatted(*values.parts(self._value), specification)

    def __repr__(self) -> str:
        return display.constructor_call(*values.parts(self._value))

    def _latex(self, printer: Any) -> str:
        if printer._settings["symbol_names"]:
            return printer._print(self.as_expr())
        return display.latex(*values.parts(self._value), lambda store: wrap(store).latex())

    def _repr_latex_(self) -> str:
        return printing.notebook(display.latex(*values.parts(self._value), printing.brief_latex))

    # Store

    def __reduce__(self) -> tuple[Any, ...]:
        exact, precision = self._value
        factors = tuple((wrap(factor.store), n) for factor, n in exact.factors.items())
        return pickling.reduced("MvpFraction", wrap(exact.numerator), factors, precision)

    def __copy__(self) -> MvpFraction:
        return self

    def __deepcopy__(self, memo: object) -> MvpFraction:
        return self


@pickling.reader("MvpFraction")
def _restore(numerator: Mvp, factors: tuple[tuple[Mvp, int], ...], precision: int) -> MvpFraction:
    exact = Fraction(numerator._store)
    for factor, n in factors:
        exact *= Fraction(factor._store) ** -n
    return wrap_fraction(Value(exact, operator.index(precision)))
