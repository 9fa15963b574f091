"""`Series`: a truncated expansion as a value."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S

from .._core.arguments.naming import Scope
from .._core.methods import calculus, equality
from .._core.mvp import Mvp, wrap
from .._core.truncation import Bound, Truncation
from .._engine.interface import Store
from .._engine.variables import Variable
from .._errors import ArgumentError, NotPolynomialError
from .._formats import pickling
from .._formats.expr import folding
from .._formats.expr.to_expr import numbers_of, to_expr
from .._formats.text.printing import Latex, Paper, notebook
from . import arguments, elementary, operations, printing
from .expander import whole_exponent
from .operations import Expansion


def _operator(
    operation: Callable[[Expansion, Expansion], Expansion], reflected: bool = False
) -> Any:
    def method(self: Series, other: Any) -> Series:
        operand = (
            other._terms if isinstance(other, Series) else arguments.operand(other, self._terms)
        )
        if operand is None:
            return NotImplemented
        return wrap_series(operation(*(self._terms, operand)[:: -1 if reflected else 1]))

    return method


def _subtract(a: Expansion, b: Expansion) -> Expansion:
    return operations.add(a, operations.negated(b))


def _function(function: type, example: str = "x") -> Callable[[Series], Series]:
    name = function.__name__

    def method(self: Series) -> Series:
        return wrap_series(operations.applied(name, elementary.FUNCTIONS[function], self._terms))

    method.__name__, method.__qualname__ = name, f"Series.{name}"
    method.__doc__ = f"""The {name} of the series, to the same order.

        >>> Series({example}, 3).{name}() == taylor(sympy.{name}({example}), [x], 3)
        True
        """
    return method


class Series:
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

    _op_priority = 11.0  # SymPy and NumPy then leave mixed operations to this class
    __array_ufunc__ = None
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
        return wrap(folding.fold(self._terms.store, self._constants()))

    def _constants(self) -> set[Variable]:
        displacements = self._terms.frame.centres.keys() - self._terms.parameters()
        return self._terms.store.ranges().keys() - displacements

    @cached_property
    def _shown(self) -> Store:
        """As `polynomial`, but without the swelling of a common denominator that is a sum."""
        constants = self._constants()
        if not any(constant.symbol.is_Add for constant in constants):
            return self.polynomial._store
        return folding.fold(self._terms.store, constants, sympy.EXRAW)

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
        store, centres = self._shown, self._terms.frame.centres
        if all(centre is S.Zero for centre in centres.values()):
            return to_expr(store)
        terms = zip(store.monomials(), numbers_of(store), strict=True)
        return Add(*[Mul(c, *[(v.symbol - centres[v]) ** e for v, e in m]) for m, c in terms])

    __add__, __radd__ = _operator(operations.add), _operator(operations.add, True)
    __sub__, __rsub__ = _operator(_subtract), _operator(_subtract, True)
    __mul__, __rmul__ = _operator(operations.multiply), _operator(operations.multiply, True)
    __truediv__, __rtruediv__ = _operator(operations.divide), _operator(operations.divide, True)

    def __neg__(self) -> Series:
        return wrap_series(operations.negated(self._terms))

    def __pos__(self) -> Series:
        return self

    def __pow__(self, exponent: Any) -> Series:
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
        return wrap_series(
            operations.applied("a root", lambda u: elementary.power(u, value), self._terms)
        )

    def __rpow__(self, base: Any) -> Series:
        value = arguments.as_expression(base)
        return NotImplemented if value is None else (self * sympy.log(value)).exp()

    def sqrt(self) -> Series:
        """The square root. The constant term must not be zero.

        >>> Series("4 + x", 2).sqrt()
        2 + 1/4 x - 1/64 x^2 + O(x^3)
        """
        return self**S.Half

    exp, log = _function(sympy.exp), _function(sympy.log, "1 + x")
    sin, cos, tan = map(_function, (sympy.sin, sympy.cos, sympy.tan))
    asin, acos, atan = map(_function, (sympy.asin, sympy.acos, sympy.atan))
    sinh, cosh, tanh = map(_function, (sympy.sinh, sympy.cosh, sympy.tanh))
    asinh, atanh = map(_function, (sympy.asinh, sympy.atanh))
    acosh = _function(sympy.acosh, "2 + x")

    def _calculus(self, sign: int, variables: Any, orders: Mapping[str, int]) -> Series:
        store, frame = self.polynomial._store, self._terms.frame
        for variable, count in calculus.orders(
            Scope(store, variables=frame.centres), variables, orders, integrates=sign > 0
        ):
            if any(centre.has(variable.symbol) for centre in frame.centres.values()):
                raise ArgumentError(
                    f"the centre depends on {variable.name}; apply this to the expression, and "
                    "then expand it"
                )
            frame = frame if frame.centres else frame.widened([variable])
            for _ in range(count):
                if sign > 0 and frame.may_hide_logarithm(variable):
                    raise NotPolynomialError(
                        "the integral is not determined: a term in 1/x may be unknown"
                    )
                store = (calculus.integrate if sign > 0 else calculus.derive)(store, variable)
                frame = frame.times(variable, sign)
        return wrap_series(Expansion(folding.unfold(store), frame))

    def diff(self, /, *variables: Any, **orders: int) -> Series:
        """The derivative, with arguments as for `Mvp.diff`. The order goes down.

        >>> taylor(sin(x), [x], 3).diff(x)
        1 - 1/2 x^2 + O(x^3)
        """
        return self._calculus(-1, variables, orders)

    def integrate(self, /, *variables: Any, **orders: int) -> Series:
        """The antiderivative with no constant term. The order goes up.

        >>> taylor(sin(x), [x], 1).integrate(x)
        1/2 x^2 + O(x^3)
        """
        return self._calculus(1, variables, orders)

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


def wrap_series(terms: Expansion) -> Series:
    series = object.__new__(Series)
    series._terms = terms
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
