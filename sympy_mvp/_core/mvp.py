"""The polynomial class. Each method checks its arguments and calls the module for its job."""

from __future__ import annotations

import operator
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import sympy
from sympy import Expr, Poly

from .._algorithms import division, powers
from .._algorithms.reduction import reduced_product
from .._engine import arithmetic, backend, domains
from .._engine.backend import whole_number
from .._engine.interface import Coefficient, Domain, Store
from .._errors import (
    ArgumentError,
    ArgumentTypeError,
    InexactDivisionError,
    shown,
)
from .._formats import pickling
from .._formats.expr import folding
from .._formats.expr.to_expr import to_expr
from .._formats.text import display, printing
from . import advice, disord
from .arguments import operands, reading, relations
from .arguments.composable import composable_among
from .arguments.naming import Holder, Scope, VariableLike, keyed, listed
from .collected import Collected, read_centres
from .disord import Disord, Tag
from .methods import arrays, calculus, coefficients, divisors, equality, evaluation, substitution
from .shortcuts import shortcut, with_shortcuts
from .truncation import Bound, Truncation, rules_for

_new = object.__new__
_Number = TypeVar("_Number", int, complex)


def wrap(store: Store) -> Mvp:
    polynomial = _new(Mvp)
    polynomial._store = store
    return polynomial


def _operate(
    on_stores: Callable[[Store, Store], Any], on_exprs: Callable[[Expr, Expr], Any], a: Any, b: Any
) -> Any:
    """An operator with an `Mvp` on some side. Beside other expressions, it gives an expression."""
    own, other = (a, b) if isinstance(a, Mvp) else (b, a)
    store = operands.operand(other, own._store)
    if store is not None:
        stores = (own._store, store) if own is a else (store, own._store)
        result = on_stores(*reading.reconciled(stores))
        return tuple(map(wrap, result)) if isinstance(result, tuple) else wrap(result)
    if not isinstance(other, Expr) or other.is_Matrix:
        return NotImplemented
    expr = own._in_expression()
    return on_exprs(expr, other) if own is a else on_exprs(other, expr)


def _truncated(store: Store, upto: Bound | None) -> Mvp:
    return wrap(arithmetic.truncated(store, rules_for(upto, Scope(store))))


def _exact_quotient(a: Store, b: Store) -> Store:
    return arithmetic.divide(a, operands.divisor(b))


def _long_division(a: Store, b: Store) -> tuple[Store, Store]:
    return division.divide_with_remainder(a, operands.divisor(b))


def _quotient(a: Store, b: Store) -> Store:
    return _long_division(a, b)[0]


def _remainder(a: Store, b: Store) -> Store:
    return _long_division(a, b)[1]


def _base(store: Store, exponent: int) -> Store:
    return operands.divisor(store) if exponent < 0 else store


@with_shortcuts
class Mvp(Holder):
    """An immutable sparse multivariate Laurent polynomial.

    Parameters
    ----------
    value : str, number, Expr, Poly, ring element, Mvp or dict
        Also a NumPy or python-flint polynomial, or a SymEngine expression. A dict maps tuples of
        exponents, in the order of `gens`, to coefficients.
    gens : variables, optional
        The variables, opaque ones such as ``sin(x)`` included. All else becomes coefficients.
    domain : Domain, optional
        The coefficients' domain. An exact one reads decimals exactly.
    upto : int or Truncation, optional
        Keep only the terms within this bound, without computing the others.
    imaginary : str, optional
        The name of the imaginary unit in text, such as ``"I"``. It works as a suffix too: ``2j``.

    Examples
    --------
    >>> p = Mvp("1 + x + 1/y")
    >>> p**2
    Mvp('1 + 2 x + 2 x y^-1 + x^2 + y^-2 + 2 y^-1')
    >>> p**2 / p == p
    True
    >>> Mvp("(1 + x)^1000", upto=2)
    Mvp('1 + 1000 x + 499500 x^2')
    >>> Mvp(a * x + x, gens=[x]).domain
    ZZ[a]
    """

    __slots__ = ("_hash",)
    _hash: int  # set when first asked for
    # Below an expression's, so that x + p reaches __radd__ and Matrix * p stays the matrix's.
    _op_priority = 5.0

    def __new__(
        cls,
        value: Any = 0,
        *,
        gens: Any = None,
        domain: Any = None,
        upto: Bound | None = None,
        imaginary: str | None = None,
    ) -> Mvp:
        polynomial = _new(cls)
        polynomial._store = reading.read(value, gens, domain, upto, imaginary)
        return polynomial

    # Make

    @staticmethod
    def from_terms(
        terms: Iterable[tuple[Mapping[VariableLike, int], Any]], domain: Any = None
    ) -> Mvp:
        """From ({variable: power}, coefficient) pairs. Like terms are added up.

        >>> Mvp.from_terms([({"x": 2}, 3), ({}, -1)])
        Mvp('-1 + 3 x^2')
        """
        return wrap(reading.from_terms(terms, domain))

    @staticmethod
    def from_arrays(gens: Any, exponents: Any, coeffs: Any, domain: Any = None) -> Mvp:
        """From a matrix of exponents, a row to a term and a column to a variable.

        >>> Mvp.from_arrays(["x", "y"], [[1, 0], [2, -1]], [5, 7])
        Mvp('5 x + 7 x^2 y^-1')
        """
        return wrap(arrays.from_arrays(gens, exponents, coeffs, domain))

    @staticmethod
    def sum(items: Iterable[Any]) -> Mvp:
        """The sum of many polynomials in one pass, where the built-in `sum` takes quadratic time.

        >>> Mvp.sum(["x", "y", x, 1])
        Mvp('1 + 2 x + y')
        """
        return wrap(arithmetic.total(reading.read_all(items)))

    @staticmethod
    def prod(items: Iterable[Any], upto: Bound | None = None, *, reduce: Any = None) -> Mvp:
        """The product of many polynomials, with `upto` and `reduce` as for `pow`.

        >>> Mvp.prod((f"1 - q^{k}" for k in range(1, 8)), upto=7)
        Mvp('1 - q - q^2 + q^5 + q^7')
        """
        stores = reading.read_all(items)
        if reduce is not None:
            reduction, stores = relations.read_rules(reduce, stores or [backend.one()])
            return _truncated(reduced_product(stores, reduction), upto)
        return wrap(
            arithmetic.product(stores, [] if upto is None else rules_for(upto, Scope(*stores)))
        )

    # Convert

    def as_expr(self) -> Expr:
        """The expanded SymPy expression.

        >>> Mvp("(x + 1/x)^2").as_expr()
        x**2 + 2 + x**(-2)
        """
        return to_expr(self._store)

    def as_poly(self, *gens: VariableLike) -> Poly:
        """A SymPy `Poly` in these variables, or in all. They must have no negative powers.

        >>> Mvp("x^2 y + 1").as_poly("x")
        Poly(y*x**2 + 1, x, domain='ZZ[y]')
        """
        return divisors.as_poly(self._store, [v for group in gens for v in listed(group)])

    def to_arrays(self, gens: Any = None) -> tuple[Any, Any]:
        """NumPy arrays (exponents, coeffs), with columns in the order of `gens` or `variables`.

        >>> exponents, coeffs = Mvp("0.5 x + 2 x y^3").to_arrays()
        >>> exponents.tolist(), coeffs.tolist()
        ([[1, 0], [1, 3]], [0.5, 2.0])
        """
        return arrays.to_arrays(self._store, gens)

    def as_dict(self) -> dict[tuple[int, ...], Any]:
        """The coefficients by their tuples of exponents, which are in the order of `variables`.

        >>> Mvp("3 x^2 y - 1/y").as_dict()
        {(0, -1): mpz(-1), (2, 1): mpz(3)}
        """
        return coefficients.by_exponents(self._store)

    def evalf(self, n: int = 15, subs: Any = None) -> Mvp:
        """The polynomial with floats of `n` digits for coefficients, after any substitution.

        >>> Mvp(x / 4 + sympy.sqrt(2)).evalf()
        Mvp('1.4142135623730951 + 0.25 x')
        """
        store = self._store if subs is None else self.subs(subs)._store
        return wrap(coefficients.as_floats(store, whole_number(n, "the number of digits", 1)))

    def _number(self) -> Any:
        if self._store.ranges():
            raise ArgumentTypeError(f"{shown(self)} is not a constant; evaluate it first")
        return self.constant() if domains.is_machine(self.domain) else self.as_expr()

    def _as_type(self, kind: type[_Number]) -> _Number:
        value = self._number()
        try:
            return kind(value)
        except TypeError:  # it is complex, or has parameters
            raise ArgumentTypeError(f"{shown(self)} has no value as {kind.__name__}") from None

    def __int__(self) -> int:
        value = self._as_type(int)
        if self != value:
            raise ArgumentError(f"{shown(self)} is not an integer")
        return value

    def __float__(self) -> float:
        self._number()
        return arithmetic.constant_of(arithmetic.converted(self._store, sympy.RR))

    def __complex__(self) -> complex:
        if domains.is_machine(self.domain):
            return complex(float(self))
        if domains.is_expressed(self.domain) and self._number().is_number:
            return complex(arithmetic.constant_of(arithmetic.converted(self._store, sympy.CC)))
        return self._as_type(complex)

    def _sympy_(self) -> Expr:
        # The one import that points up the layers: SymPy looks for this method on the class.
        from .._symbolic.expr import MvpExpr

        return MvpExpr(self)

    if not TYPE_CHECKING:  # or a type checker would take any name for an attribute

        def __getattr__(self, name: str) -> NoReturn:
            raise advice.no_attribute(name)

    def _in_expression(self) -> Expr:
        """A few terms cost little to spell out, and then SymPy has no wrapper to look through."""
        return self.as_expr() if len(self) <= 100 else self._sympy_()

    # Not for users: SymPy's own domains read an element of `MvpRing` by this name.
    rep = property(as_expr)
    is_Poly = False  # Poly.__eq__ asks this without converting

    # Arithmetic

    @shortcut
    def __add__(self, other: Any) -> Mvp:
        return _operate(arithmetic.add, operator.add, self, other)

    @shortcut
    def __radd__(self, other: Any) -> Mvp:
        return _operate(arithmetic.add, operator.add, other, self)

    @shortcut
    def __sub__(self, other: Any) -> Mvp:
        return _operate(arithmetic.subtract, operator.sub, self, other)

    @shortcut
    def __rsub__(self, other: Any) -> Mvp:
        return _operate(arithmetic.subtract, operator.sub, other, self)

    @shortcut
    def __mul__(self, other: Any) -> Mvp:
        return _operate(operands.multiply, operator.mul, self, other)

    @shortcut
    def __rmul__(self, other: Any) -> Mvp:
        return _operate(operands.multiply, operator.mul, other, self)

    @shortcut
    def __floordiv__(self, other: Any) -> Mvp:
        return _operate(_quotient, operator.floordiv, self, other)

    def __rfloordiv__(self, other: Any) -> Mvp:
        return _operate(_quotient, operator.floordiv, other, self)

    @shortcut
    def __mod__(self, other: Any) -> Mvp:
        return _operate(_remainder, operator.mod, self, other)

    def __rmod__(self, other: Any) -> Mvp:
        return _operate(_remainder, operator.mod, other, self)

    @shortcut
    def __divmod__(self, other: Any) -> tuple[Mvp, Mvp]:
        return _operate(_long_division, divmod, self, other)

    def __rdivmod__(self, other: Any) -> tuple[Mvp, Mvp]:
        return _operate(_long_division, divmod, other, self)

    @shortcut
    def __truediv__(self, other: Any) -> Mvp:
        return _operate(_exact_quotient, operator.truediv, self, other)

    def __rtruediv__(self, other: Any) -> Mvp:
        try:
            return _operate(_exact_quotient, operator.truediv, other, self)
        except InexactDivisionError:
            if not isinstance(other, Expr) or domains.is_modular(self.domain):
                raise
            return other / self._in_expression()  # SymPy's own values may be divided by anything

    @shortcut
    def __neg__(self) -> Mvp:
        return wrap(-self._store)

    def __pos__(self) -> Mvp:
        return self

    @shortcut
    def __pow__(self, exponent: Any, modulus: Any = None) -> Mvp:
        if modulus is not None:
            remainder, store = relations.read_modulus(modulus, self._store)
            return wrap(powers.reduced_power(store, operands.whole_exponent(exponent), remainder))
        n = exponent if type(exponent) is int else operands.exponent_of(exponent)
        if n is not None:
            return wrap(powers.power(_base(self._store, n), n))
        return self._in_expression() ** exponent if isinstance(exponent, Expr) else NotImplemented

    def __rpow__(self, base: Any) -> Expr:
        return (
            base ** self._in_expression()
            if isinstance(base, (Expr, int, float))
            else NotImplemented
        )

    def __xor__(self, other: Any) -> Mvp:
        raise ArgumentTypeError("in Python, write a power as p**2; ^ works only inside text")

    def mul(self, other: Any, upto: Bound | None = None) -> Mvp:
        """The product, without computing any term beyond `upto`.

        >>> Mvp("1 + x + x^2").mul("1 + 1/x", upto=0)
        Mvp('2 + x^-1')
        """
        return Mvp.prod([self, other], upto)

    def pow(self, n: int, upto: Bound | None = None, *, reduce: Any = None) -> Mvp:
        """The power, without computing any term beyond `upto`.

        With `reduce`, rules as for the method of that name are applied after every step, and
        `upto` only to the result. ``pow(p, n, q)`` takes the remainder by `q` after every step.

        >>> Mvp("1 + 2 x + y^2").pow(5000, upto=1)
        Mvp('1 + 10000 x')
        >>> Mvp(x).pow(100, reduce={x**2: x + 1})
        Mvp('218922995834555169026 + 354224848179261915075 x')
        """
        exponent = operands.whole_exponent(n)
        base = _base(self._store, exponent)
        if reduce is None:
            return wrap(powers.power(base, exponent, rules_for(upto, Scope(base))))
        reduction, (store,) = relations.read_rules(reduce, [base])
        return _truncated(powers.reduced_power(store, exponent, reduction), upto)

    def reduce(self, rules: Any) -> Mvp:
        """Apply relations until none applies.

        `rules` maps a power of one variable to what replaces it, or is a SymPy `GroebnerBasis`.
        Rules that could loop raise. So does a negative power, unless they make its variable a unit.

        >>> Mvp("(x + 2 y - 3)^2").reduce({x**2: x, y**2: y})
        Mvp('9 - 5 x + 4 x y - 8 y')
        >>> Mvp("x^7 + 1/x").reduce({x**5: 1})
        Mvp('x^2 + x^4')
        >>> Mvp("x^3 y^2").reduce(sympy.groebner([x * y - 1], x, y))
        Mvp('x')
        """
        reduction, (store,) = relations.read_rules(rules, [self._store])
        return wrap(reduction(store))

    def gcd(self, other: Any) -> Mvp:
        """The greatest common divisor: monic over a field, and with each variable's lesser power.

        >>> Mvp("x - 1/x").gcd("x^2 + 2 x + 1")
        Mvp('1 + x^-1')
        """
        return wrap(divisors.gcd(self._store, reading.read(other)))

    def factor_list(self) -> tuple[Coefficient, list[tuple[Mvp, int]]]:
        """A constant and (irreducible factor, multiplicity) pairs. A variable's may be negative.

        >>> Mvp("2 x - 2/x").factor_list()
        (mpz(2), [(Mvp('x'), -1), (Mvp('-1 + x'), 1), (Mvp('1 + x'), 1)])
        """
        constant, factors = divisors.factor_list(self._store)
        return constant, [(wrap(factor), n) for factor, n in factors]

    # Compare

    @shortcut
    def __eq__(self, other: object) -> bool:
        return equality.compare(self._store, other)

    def __hash__(self) -> int:
        try:
            return object.__getattribute__(self, "_hash")  # which does not look for advice
        except AttributeError:
            self._hash = equality.hash_of(self._store)
            return self._hash

    def equals(self, other: Any) -> bool:
        """Whether text or an expression has this value. SymPy's ``==`` compares only forms.

        >>> Mvp("x^2 - 1").equals((x - 1) * (x + 1))
        True
        """
        store = (
            reading.read(other) if isinstance(other, str) else operands.operand(other, self._store)
        )
        return store is not None and equality.equal(self._store, store)

    # Inspect

    @shortcut
    def __len__(self) -> int:
        return len(self._store)

    @shortcut
    def __bool__(self) -> bool:
        return bool(self._store)

    def __sizeof__(self) -> int:
        return object.__sizeof__(self) + sys.getsizeof(self._store)

    @property
    def variables(self) -> tuple[Expr, ...]:
        """The variables that occur, sorted by name.

        >>> Mvp("y + x + z - z").variables
        (x, y)
        """
        return tuple(variable.symbol for variable in self._store.ranges())

    @property
    def free_symbols(self) -> set[Expr]:
        """The symbols of the expression, also those inside coefficients and generators.

        >>> Mvp(a * sin(x), gens=[sin(x)]).free_symbols == {a, x}
        True
        """
        parts = [*self.variables, *folding.coefficient_exprs(self._store)]
        return {symbol for part in parts for symbol in part.free_symbols}

    @property
    def is_zero(self) -> bool:
        """Whether there are no terms, as for a SymPy `Poly`.

        >>> Mvp("(x + 1)^2 - x (x + 2) - 1").is_zero
        True
        """
        return not self

    @property
    def domain(self) -> Domain:
        """The SymPy domain of the coefficients.

        >>> Mvp("x").domain, Mvp("x/2").domain, Mvp("0.5 x").domain
        (ZZ, QQ, RR)
        """
        return self._store.domain

    def terms(self) -> list[tuple[dict[Expr, int], Coefficient]]:
        """The ({variable: power}, coefficient) pairs, in the order in which they print.

        >>> Mvp("3 x y^2 - 1").terms()
        [({}, mpz(-1)), ({x: 1, y: 2}, mpz(3))]
        """
        return printing.listed_terms(self._store)

    def _range(self, variable: VariableLike) -> tuple[Any, Any]:
        scope = Scope(self._store)
        is_given = variable is not None
        found = scope.variable(variable) if is_given else calculus.only_variable(scope.variables)
        return self._store.ranges().get(found, (0, 0)) if self else (sympy.oo, -sympy.oo)

    @shortcut
    def degree(self, x: VariableLike = None) -> int:
        """The greatest power of a variable; ``-oo`` for the zero polynomial, as in SymPy.

        >>> Mvp("x^3 + y/x").degree("x")
        3
        """
        return self._range(x)[1]

    def low_degree(self, x: VariableLike = None) -> int:
        """The least power of a variable; ``oo`` for the zero polynomial.

        >>> Mvp("x^3 + y/x").low_degree("x")
        -1
        """
        return self._range(x)[0]

    def total_degree(self) -> int:
        """The greatest sum of a term's exponents; 0 for the zero polynomial, as in SymPy.

        >>> Mvp("x^3 y + y^5/x^4").total_degree()
        4
        """
        return self._store.degree_range(None)[1]

    @shortcut
    def constant(self) -> Coefficient:
        """The constant term.

        >>> Mvp("(x + 1/x)^4").constant()
        mpz(6)
        """
        return coefficients.of_monomial(self._store, ())

    @shortcut
    def coeff_monomial(self, monomial: Any) -> Coefficient:
        """The number in front of one monomial.

        >>> Mvp("(x + y)^3").coeff_monomial("x y^2")
        mpz(3)
        """
        return coefficients.of_monomial(
            self._store, reading.read_monomial(monomial, Scope(self._store))
        )

    def coeff(self, variable: Any = None, power: int | None = None, /, **powers: int) -> Mvp:
        """What multiplies these exact powers: a polynomial in the other variables.

        >>> p = Mvp("(x + y + z)^3")
        >>> p.coeff(x=1, y=1), p.coeff(x, 2)
        (Mvp('6 z'), Mvp('3 y + 3 z'))
        """
        return wrap(coefficients.of_powers(self._store, variable, power, powers))

    # Group

    def collect(self, *variables: VariableLike, about: Any = None) -> Collected:
        """Group by powers of some variables, or of their distances from a centre.

        `about` is a polynomial; for several variables, a list or a mapping of them.

        >>> Mvp("x^2 + a x").collect("x", about="a")
        (x-a)^0(2 a^2) + (x-a)^1(3 a) + (x-a)^2(1)
        """
        scope = Scope(self._store)
        chosen = scope.distinct([v for group in variables for v in listed(group)])
        if not chosen:
            raise ArgumentTypeError("collect() needs at least one variable")
        return Collected(self._store, chosen, read_centres(scope, chosen, about), wrap)

    # Substitute and evaluate

    @shortcut
    def subs(
        self,
        /,
        *arguments: Any,
        simultaneous: bool = False,
        upto: Bound | None = None,
        **values: Any,
    ) -> Any:
        """Substitute numbers or polynomials, in the order given or all at once.

        Takes keywords, a mapping, a list of pairs, or one variable and its value. A variable with
        negative powers takes a nonzero number, a single term, or a polynomial that divides exactly.

        >>> Mvp("a + b").subs(a="x^2", x="1 + b")
        Mvp('1 + 3 b + b^2')
        >>> Mvp("x - y").subs({x: y, y: x}, simultaneous=True)
        Mvp('-x + y')
        """
        items = keyed(
            arguments[0] if len(arguments) == 1 else [arguments] if arguments else None, values
        )
        if (series := composable_among(items)) is not None:
            return series._substitute(self._store, items, simultaneous, upto)
        if len(items) == 1 and isinstance(items[0][1], sympy.MatrixBase):
            return evaluation.evaluate(self._store, items)
        return wrap(substitution.substitute(self._store, items, simultaneous, upto))

    def invert(self, *variables: VariableLike) -> Mvp:
        """Replace these variables, or all, by their reciprocals.

        >>> Mvp("1 + x^2 y").invert("x")
        Mvp('1 + x^-2 y')
        """
        scope = Scope(self._store)
        chosen = [scope.variable(v) for group in variables for v in listed(group)]
        if inside := scope.hidden.intersection(chosen):
            raise ArgumentError(f"{min(inside).name} also stands inside a generator; use subs()")
        return wrap(
            self._store.relabel({v: ((v, -1),) for v in (chosen if variables else scope.variables)})
        )

    @shortcut
    def __call__(self, /, *point: Any, **values: Any) -> Any:
        """The value at a point, exact for exact input. Arrays and lists broadcast.

        Takes keywords, a mapping, or one value for each of `variables`, in that order. The only
        variable may also be given a square SymPy matrix, or any variable an mpmath interval.

        >>> p = Mvp("x^2 + y")
        >>> p(3, 1), p(x=0.5, y=1)
        (mpz(10), 1.25)
        >>> p(x=[1, 2, 3], y=0)
        array([1, 4, 9])
        """
        items = evaluation.read_point(list(self._store.ranges()), point, values)
        if (series := composable_among(items)) is not None:
            return series._evaluate(self._store, items)
        return evaluation.evaluate(self._store, items)

    # Calculus

    @shortcut
    def diff(self, /, *variables: Any, **orders: int) -> Mvp:
        """The partial derivative, as ``p.diff(x, 2, y)`` or ``p.diff(x=2, y=1)``.

        >>> Mvp("x^3 y + 1/x").diff(x, 2)
        Mvp('2 x^-3 + 6 x y')
        """
        store = self._store
        for variable, order in calculus.orders(Scope(store), variables, orders):
            store = calculus.derive(store, variable, order)
        return wrap(store)

    def integrate(self, /, *variables: Any, **orders: int) -> Mvp:
        """The antiderivative with no constant, with arguments as for `diff`. A 1/x term raises.

        ``(x, lower, upper)`` gives a definite integral, if no pole can lie between the limits.

        >>> Mvp("x + y/x^2").integrate(x)
        Mvp('-x^-1 y + 1/2 x^2')
        >>> Mvp("x y").integrate((x, 0, y), (y, 0, 1))
        Mvp('1/8')
        """
        return wrap(calculus.integrate_all(self._store, variables, orders))

    # Truncate

    def truncate(self, bound: Bound | None = None, /, weights: Any = None, **limits: int) -> Mvp:
        """The terms within an inclusive bound, given as a `Truncation` or as its arguments.

        >>> p = Mvp("(1 + x + x y)^2")
        >>> p.truncate(2), p.truncate(y=0)
        (Mvp('1 + 2 x + 2 x y + x^2'), Mvp('1 + 2 x + x^2'))
        """
        if not isinstance(bound, Truncation) or weights is not None or limits:
            bound = Truncation(bound, weights, **limits)  # type: ignore[arg-type]
        return wrap(self._store.select(rules_for(bound, Scope(self._store))))

    # Coefficients

    def coeffs(self) -> Disord:
        """The coefficients, in no particular order. Surds, I and parameters come as expressions.

        >>> Mvp("5 x - 2 y").coeffs().sorted()
        [mpz(-2), mpz(5)]
        """
        return disord.tagged(coefficients.usable(self._store), Tag(self._store))

    def powers(self) -> Disord:
        """Each term's nonzero exponents, as a tuple that matches the one in `vars`.

        >>> Mvp("x^2 y + 1").powers().sorted()
        [(), (2, 1)]
        """
        return disord.tagged(
            (tuple(e for _, e in m) for m in self._store.monomials()), Tag(self._store)
        )

    def vars(self) -> Disord:
        """Each term's variables, as a tuple sorted by name.

        >>> Mvp("x^2 y + 1").vars().sorted()
        [(), (x, y)]
        """
        return disord.tagged(
            (tuple(v.symbol for v, _ in m) for m in self._store.monomials()), Tag(self._store)
        )

    def with_coeffs(self, coeffs: Any) -> Mvp:
        """The same monomials with other coefficients: a `Disord` from this polynomial, or a scalar.

        >>> p = Mvp("5 x - 2 y")
        >>> p.with_coeffs(p.coeffs() ** 2)
        Mvp('25 x + 4 y')
        """
        return wrap(
            reading.with_coefficients(
                self._store, disord.paired(coeffs, Tag(self._store), len(self))
            )
        )

    def select(self, mask: Disord) -> Mvp:
        """The terms for which a `Disord` from this polynomial is true.

        >>> p = Mvp("5 x - 2 y")
        >>> p.select(p.coeffs() > 0)
        Mvp('5 x')
        """
        return wrap(self._store.take(disord.flags_of(mask, Tag(self._store))))

    def map_coeffs(self, function: Callable[[Coefficient], Any]) -> Mvp:
        """Apply a function to each coefficient.

        >>> Mvp("(1 + x)^4").map_coeffs(lambda c: c % 2)
        Mvp('1 + x^4')
        """
        return self.with_coeffs(self.coeffs().map(function))

    def chop(self, tol: Any = 1e-12) -> Mvp:
        """Drop the terms whose coefficients are smaller than `tol` in magnitude.

        >>> Mvp("0.5 + 0.001 x").chop(0.01)
        Mvp('0.5')
        """
        return wrap(coefficients.chop(self._store, tol))

    # Print

    def _write(self, style: printing.Style, order: str | None, varorder: Any) -> str:
        leading = () if varorder is None else Scope(self._store).distinct(varorder)
        return printing.write(self._store, style, order, leading)

    def format(
        self,
        order: str | None = None,
        varorder: Any = None,
        stars: bool = False,
        digits: int | None = None,
    ) -> str:
        """All of the polynomial as text.

        Parameters
        ----------
        order : {"lex", "grlex", "grevlex"}, optional
            Sort the terms in this order, descending, rather than as the paper does.
        varorder : variables, optional
            The leading variables of that order. Alone, it implies "lex".
        stars : bool
            Write ``*`` and ``**``, so that `sympify` reads the text.
        digits : int, optional
            Round floats to so many significant digits.

        Examples
        --------
        >>> Mvp("1 + x y + y^3/2").format(order="grlex", stars=True)
        '1/2*y**3 + x*y + 1'
        """
        digits = None if digits is None else whole_number(digits, "digits", 1)
        return self._write((printing.Stars if stars else printing.Paper)(digits), order, varorder)

    def latex(self, order: str | None = None, varorder: Any = None) -> str:
        r"""All of the polynomial in LaTeX, with `order` and `varorder` as in `format`.

        >>> print(Mvp("alpha_1^2 - 3 x/y").latex())
        \alpha_{1}^{2} - \frac{3 x}{y}
        """
        return self._write(printing.Latex(), order, varorder)

    def __str__(self) -> str:
        return self.format()

    def __format__(self, specification: str) -> str:
        if digits := re.fullmatch(r"\.(\d+)g?", specification):
            return self.format(digits=int(digits[1]))
        if re.search(r"\.\d", specification):  # a string's precision would cut terms off
            raise ArgumentError(f"use .3g for 3 digits; {specification!r} is not supported")
        return format(str(self), specification)

    def __repr__(self) -> str:
        return display.constructor_call(self._store)

    def _latex(self, printer: Any) -> str:
        return printer._print(self.as_expr()) if printer._settings["symbol_names"] else self.latex()

    def _repr_latex_(self) -> str:
        return printing.notebook(printing.brief_latex(self._store))

    # Store

    def __reduce__(self) -> tuple[Any, ...]:
        return pickling.reduced("Mvp", *pickling.pack(self._store))

    def __copy__(self) -> Mvp:
        return self

    def __deepcopy__(self, memo: object) -> Mvp:
        return self


@pickling.reader("Mvp")
def _restore(block: bytes, exprs: tuple[Expr, ...]) -> Mvp:
    return wrap(pickling.unpack(block, exprs))
