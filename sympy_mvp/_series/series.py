"""`Series`: a truncated expansion as a value."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import sympy
from sympy import RR, Expr, S

from .._core.arguments.composable import Composable, Items, composable_among
from .._core.arguments.naming import Scope, keyed
from .._core.methods import equality
from .._core.methods.evaluation import read_point
from .._core.methods.point_values import require_all
from .._core.mvp import Mvp, wrap
from .._core.truncation import Bound, Truncation
from .._engine import backend, domains
from .._engine.interface import Coefficient, Store
from .._formats import pickling
from .._formats.expr import folding
from .._formats.text.printing import Latex, Paper, notebook
from . import arguments, calculus, elementary, operations, printing, substitution, terms
from .analytic.hazards import whole_exponent
from .jet import number_store
from .operations import Expansion
from .ufuncs import NumpyFunctions


def _operator(
    operation: Callable[[Expansion, Expansion], Expansion], reflected: bool = False
) -> Any:
    def method(self: Series, other: Any) -> Series:
        operand = other._terms if isinstance(other, Series) else _operand(other, self._terms)
        if operand is None:
            return NotImplemented
        if reflected:
            return wrap_series(operation(operand, self._terms))
        return wrap_series(operation(self._terms, operand))

    return method


def _operand(value: Any, beside: Expansion) -> Expansion | None:
    if not beside.frame.floors:  # a small series feels every step on the way
        is_float = isinstance(value, float) and math.isfinite(value)
        if is_float or (type(value) is int and beside.store.declared is RR and abs(value) < 2**53):
            return Expansion(number_store(float(value), RR), beside.frame, exact=True)
        if type(value) is int:
            return Expansion(backend.term((), value), beside.frame, exact=True)
    if isinstance(value, Expr) and value.is_number and domains.is_floating(beside.store.declared):
        value = value if value.is_Number else value.evalf(beside.store.declared.dps)
    return arguments.operand(value, beside)


def _comparison(wanted: int) -> Any:
    def method(self: Series, other: Any) -> bool:
        difference = self.__sub__(other)
        if difference is NotImplemented:
            return NotImplemented
        return operations.sign("the comparison", difference._terms) == wanted

    return method


def _unwrapped(items: Items) -> Items:
    return [(key, value._terms if isinstance(value, Series) else value) for key, value in items]


def _function(function: type, example: str = "x") -> Callable[[Series], Series]:
    name, compute = function.__name__, elementary.FUNCTIONS[function]

    def method(self: Series) -> Series:
        return wrap_series(operations.applied(name, compute, self._terms))

    method.__name__, method.__qualname__ = name, f"Series.{name}"
    method.__doc__ = f"""The {name} of the series, to the same order.

        >>> Series({example}, 3).{name}() == taylor(sympy.{name}({example}), [x], 3)
        True
        """
    return method


class Series(NumpyFunctions, Composable):
    """A truncated Taylor or Laurent expansion that knows its order and its centre.

    Results carry only the order that is really known. A number, an `Mvp` or an expression as an
    operand is exact.

    Parameters
    ----------
    p : Mvp, str or Expr
        What to expand, in all of its variables. `taylor` can leave some as parameters.
    order : int or Truncation
        The inclusive bound.
    at : mapping, optional
        The centre of each variable, 0 by default.

    Examples
    --------
    >>> s = Series("x + y", 2)
    >>> s.exp()
    1 + x + y + x y + 1/2 x^2 + 1/2 y^2 + O(|x, y|^3)
    >>> 1 / Series("x + x^2", 3)
    x^-1 - 1 + x + O(x^2)
    """

    _op_priority = 11.0  # SymPy then leaves mixed operations to this class
    _terms: Expansion

    def __init__(self, p: Any, order: Bound, at: Any = None) -> None:
        if isinstance(p, Series):
            self._terms = arguments.narrowed(p._terms, order, at)
        else:
            self._terms = arguments.expand_about(p, None, order, at)

    @cached_property
    def polynomial(self) -> Mvp:
        """The known terms, in which each variable stands for its displacement from the centre.

        >>> taylor(x**2, [x], 1, at={x: 3}).polynomial
        Mvp('9 + 6 x')
        """
        return wrap(terms.polynomial(self._terms))

    @cached_property
    def _shown(self) -> Store:
        return terms.unsimplified(self._terms)

    @property
    def order(self) -> int | Truncation:
        """The bound within which every term is known.

        >>> (Series("1 + x", 5) * Series("1 + y", 2)).order
        2
        """
        return self._terms.frame.bound()

    @property
    def at(self) -> Mapping[Expr, Expr]:
        """The centre of each variable.

        >>> dict(taylor(x * y, [x, y], 1, at={x: 3}).at)
        {x: 3, y: 0}
        """
        return MappingProxyType(
            {v.symbol: centre for v, centre in self._terms.frame.centres.items()}
        )

    def as_expr(self) -> Expr:
        """The known terms as an expression in ``x - a``, with no ``O()``.

        >>> taylor(1 / x, [x], 2, at={x: 1}).as_expr()
        -x + (x - 1)**2 + 2
        """
        return terms.expression(self._shown, self._terms.frame.centres)

    def coeff_monomial(self, monomial: Any) -> Coefficient:
        """The number in front of one monomial in the displacements. Raises past the order.

        >>> taylor(sin(x), x, 3).coeff_monomial(x**3)
        mpq(-1,6)
        """
        return terms.of_monomial(self._terms, monomial)

    def coeff(self, variable: Any = None, power: int | None = None, /, **powers: int) -> Any:
        """What multiplies these exact powers, given as for `Mvp.coeff`. Raises past the order.

        That is a series in the other variables, or an `Mvp` if the order bounds no others.

        >>> s = taylor(sympy.exp(x + y), [x, y], 3)
        >>> s.coeff(x=2), s.coeff(x=2, y=1)
        (1/2 + 1/2 y + O(y^2), Mvp('1/2'))
        """
        factor = terms.of_powers(self._terms, variable, power, powers)
        return wrap_series(factor) if isinstance(factor, Expansion) else wrap(factor)

    def truncate(self, bound: Bound | None = None, /, weights: Any = None, **limits: int) -> Series:
        """The series to a lower order, given as for `Mvp.truncate`. Raises past the known order.

        >>> taylor(sin(x), x, 7).truncate(3)
        x - 1/6 x^3 + O(x^4)
        """
        if not isinstance(bound, Truncation) or weights is not None or limits:
            bound = Truncation(bound, weights, **limits)  # type: ignore[arg-type]
        return wrap_series(terms.truncated(self._terms, bound))

    def subs(self, /, *arguments: Any, simultaneous: bool = False, **values: Any) -> Series:
        """Compose with series, polynomials or expressions, given as for `Mvp.subs`.

        The value of a variable must start at that variable's centre. A parameter takes any value
        that is free of the variables.

        >>> taylor(sin(x), x, 5).subs(x=taylor(sympy.exp(x) - 1, x, 5))
        x + 1/2 x^2 - 5/24 x^4 - 23/120 x^5 + O(x^6)
        >>> taylor(sin(a * x), x, 3).subs(x="y^2", a=2)
        2 y^2 - 4/3 y^6 + O(y^8)
        """
        pairs = arguments[0] if len(arguments) == 1 else [arguments] if arguments else None
        items = _unwrapped(keyed(pairs, values))
        return wrap_series(substitution.into_series(self._terms, items, simultaneous))

    def __call__(self, /, *point: Any, **values: Any) -> Any:
        """The sum of the known terms at a point or at arrays, or the composition with series.

        Takes keywords, a mapping, or one value for each variable, in the order of `at`. The values
        are those of the variables themselves, not of their displacements.

        >>> taylor(1 / x, x, 2, at=1)(x=[1.0, 1.5])
        array([1.  , 0.75])
        """
        items = read_point(list(self._terms.frame.centres), point, values)
        if composable_among(items) is not None:
            return self.subs(items, simultaneous=True)
        return terms.value_at(self._terms, items)

    @staticmethod
    def _substitute(store: Store, items: Items, simultaneous: bool, upto: Bound | None) -> Series:
        series = wrap_series(substitution.into_polynomial(store, _unwrapped(items), simultaneous))
        return series if upto is None else Series(series, upto)

    @staticmethod
    def _evaluate(store: Store, items: Items) -> Series:
        scope = Scope(store)
        require_all(store, {scope.find(key): value for key, value in items})
        return Series._substitute(store, items, True, None)

    __add__, __radd__ = _operator(operations.add), _operator(operations.add, True)
    __sub__, __rsub__ = _operator(operations.subtract), _operator(operations.subtract, True)
    __mul__, __rmul__ = _operator(operations.multiply), _operator(operations.multiply, True)
    __truediv__, __rtruediv__ = _operator(operations.divide), _operator(operations.divide, True)

    # These hold all round the centre, and raise where the constant terms are equal.
    __lt__ = __le__ = _comparison(-1)
    __gt__ = __ge__ = _comparison(1)

    def __abs__(self) -> Series:
        return self * operations.sign("the absolute value", self._terms)

    def _like(self, expansion: Expansion) -> Series:
        return wrap_series(expansion)

    def __neg__(self) -> Series:
        return wrap_series(operations.negated(self._terms))

    def __pos__(self) -> Series:
        return self

    def __pow__(self, exponent: Any) -> Series:
        if type(exponent) is int:
            return wrap_series(operations.power(self._terms, exponent))
        if type(exponent) is float and math.isfinite(exponent) and not exponent.is_integer():
            return self._root(exponent)
        value = None if isinstance(exponent, Series) else arguments.as_expression(exponent)
        if value is None and not isinstance(exponent, Series):
            return NotImplemented
        if (
            value is None
            or value.has(*self.at)
            or (isinstance(exponent, Mvp) and exponent.variables)
        ):
            return (self.log() * exponent).exp()
        if (n := whole_exponent(value)) is not None:
            return wrap_series(operations.power(self._terms, n))
        return self._root(value)

    def _root(self, exponent: Expr | float) -> Series:
        function = partial(elementary.power, exponent=exponent)
        return wrap_series(operations.applied("a root", function, self._terms))

    def __rpow__(self, base: Any) -> Series:
        value = arguments.as_expression(base)
        return NotImplemented if value is None else (self * sympy.log(value)).exp()

    def sqrt(self) -> Series:
        """The square root. The constant term must not be zero.

        >>> Series("4 + x", 2).sqrt()
        2 + 1/4 x - 1/64 x^2 + O(x^3)
        """
        return self._root(S.Half)

    exp, log = _function(sympy.exp), _function(sympy.log, "1 + x")
    sin, cos, tan = map(_function, (sympy.sin, sympy.cos, sympy.tan))
    asin, acos, atan = map(_function, (sympy.asin, sympy.acos, sympy.atan))
    sinh, cosh, tanh = map(_function, (sympy.sinh, sympy.cosh, sympy.tanh))
    asinh, atanh = map(_function, (sympy.asinh, sympy.atanh))
    acosh = _function(sympy.acosh, "2 + x")

    def diff(self, /, *variables: Any, **orders: int) -> Series:
        """The derivative, with arguments as for `Mvp.diff`. The order goes down.

        >>> taylor(sin(x), [x], 3).diff(x)
        1 - 1/2 x^2 + O(x^3)
        """
        return wrap_series(calculus.applied(self._terms, -1, variables, orders))

    def integrate(self, /, *variables: Any, **orders: int) -> Series:
        """The antiderivative with no constant term. The order goes up.

        >>> taylor(sin(x), [x], 1).integrate(x)
        1/2 x^2 + O(x^3)
        """
        return wrap_series(calculus.applied(self._terms, 1, variables, orders))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Series):
            return NotImplemented
        is_alike = self.order == other.order and self.at == other.at
        return is_alike and equality.equal(self.polynomial._store, other.polynomial._store)

    def __hash__(self) -> int:
        return hash((self.order, self.polynomial))

    def __str__(self) -> str:
        return printing.write(self._shown, self._terms.frame, Paper())

    def __repr__(self) -> str:
        return printing.write(self._shown, self._terms.frame, Paper(), briefly=True)

    def latex(self) -> str:
        r"""All of the series in LaTeX.

        >>> print(taylor(sin(x), [x], 3).latex())
        x - \frac{x^{3}}{6} + O\left(x^{4}\right)
        """
        return printing.write(self._shown, self._terms.frame, Latex())

    def _latex(self, printer: Any) -> str:
        return self.latex()

    def _repr_latex_(self) -> str:
        return notebook(printing.write(self._shown, self._terms.frame, Latex(), briefly=True))

    def __reduce__(self) -> tuple[Any, ...]:
        floors = tuple((v.symbol, n) for v, n in self._terms.frame.floors.items())
        parameters = tuple(v.symbol for v in sorted(self._terms.frame.parameters))
        return pickling.reduced(
            "Series", self.polynomial, self.order, tuple(self.at.items()), floors, parameters
        )


def wrap_series(expansion: Expansion) -> Series:
    series = object.__new__(Series)
    series._terms = expansion
    return series


@pickling.reader("Series")
def _restore(polynomial: Mvp, order: Bound, centres: Any, floors: Any, parameters: Any) -> Series:
    scope = Scope()
    frame = arguments.make_frame(
        scope.distinct([symbol for symbol, _ in centres]), order, dict(centres)
    )
    frame = replace(
        frame,
        floors={scope.find(symbol): int(n) for symbol, n in floors},
        parameters=frozenset(map(scope.find, parameters)),
    )
    return wrap_series(Expansion(folding.unfold(polynomial._store), frame).bounded())
