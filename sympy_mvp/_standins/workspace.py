"""What the stand-ins share: expressions in, stores or fractions to compute with, expressions out.

Every store here has rational coefficients. I, surds, functions and derivatives are variables, and a
float is the decimal that it prints as. So sums, products and exact quotients are native and right.
The relations among the variables matter only to the zero test, and on the way out.
"""

from __future__ import annotations

import warnings

from sympy import QQ_I, ZZ, Expr, Float, Pow, S
from sympy.core.exprtools import decompose_power

from .._algorithms import number_fields
from .._algorithms.fraction_tree import fraction_of
from .._algorithms.fractions import Factor, Fraction, quotient
from .._engine import arithmetic, backend, divisibility, domains
from .._engine.interface import MAX_EXPONENT, Coefficient, Domain, Monomial, Store
from .._engine.variables import Variable
from .._errors import PoleError, shown
from .._formats.expr import zeros
from .._formats.expr.from_expr import Pairs, Reader
from .._formats.expr.products import interacting
from .._formats.expr.to_expr import to_expr
from .expansion import INEXACT, Expansion
from .fallback import Declined, require_variable
from .normal_forms import Forms


class _DecimalExpansion(Expansion):
    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        """0.1 is a tenth here, so that x - 0.1 divides x**2 - 0.01."""
        _, domain, mark = super().number(expr)
        return domains.from_expr(expr, ZZ), domain, mark


class Workspace(Reader):
    """One for each call of a stand-in. Its stores mix with no other's.

    >>> from sympy_mvp._standins.workspace import Workspace
    >>> space = Workspace()
    >>> a, b = (space.fraction(1 / (x + k * sympy.sqrt(2))) for k in (1, -1))
    >>> space.expression(a + b)
    2*x/(x**2 - 2)
    """

    def __init__(self) -> None:
        super().__init__()
        self._expansion = _DecimalExpansion()
        #: The variable that stands for a generator.
        self.label = self._expansion.label
        self.forms = Forms(self.label(S.ImaginaryUnit))
        #: Each function or root that was read, and its expanded form.
        self.pieces: dict[Expr, Expr] = {}
        #: The variables of the sums that `fraction` has divided by.
        self.divisors: set[Variable] = set()
        #: Whether it has met any denominator besides numbers.
        self.has_divided = False
        self._denominators: dict[Factor, Expr] = {}

    @property
    def precision(self) -> int:
        """That of the longest float that was read, or 0."""
        return self._expansion.precision

    # In

    def fraction(self, expr: Expr) -> Fraction:
        """The expression in lowest terms, with its generators taken as independent."""
        fraction = fraction_of(self.read(expr), self._check_divisor)
        has_pole = any(low < 0 for low, _ in fraction.numerator.ranges().values())
        self.has_divided |= has_pole or bool(self.divisors - {self.forms.unit})
        return fraction

    def polynomial(self, expr: Expr) -> Store:
        """The expression as `Poly` sees it: expanded, with 1/x and 1/(x + 1) as generators."""
        store = self._in_generators(self._expansion.store(expr))
        for variable in [v for v, (low, _) in store.ranges().items() if low < 0]:
            inverse = self.label(Pow(variable.symbol, -1))
            poles = store.select([({variable: 1}, -1)])
            store = store - poles + poles.relabel({variable: ((inverse, -1),)})
        return store

    def atom(self, expr: Expr) -> tuple[Variable, int] | Expr:
        require_variable(expr)
        if expr.is_Atom:
            return self.label(expr), 1
        if expr not in self.pieces:
            self.pieces[expr] = self._expansion.expanded(expr)
        return self._power(expr) if self.pieces[expr] == expr else self.pieces[expr]

    def divides_by(self, base: Expr) -> bool:
        return True

    def number(self, expr: Expr) -> tuple[Coefficient, Domain, Pairs]:
        return self._expansion.number(expr)[0], ZZ, []

    def can_embed(self, store: Store) -> bool:
        return self._expansion.can_embed(store)

    def _power(self, factor: Expr) -> tuple[Variable, int]:
        generator, n = decompose_power(factor)
        if abs(n) > MAX_EXPONENT // 1000 or generator.is_Number:
            raise Declined
        return self.label(generator), n

    def _in_generators(self, finished: Store) -> Store:
        """With x**(3/2) as the cube of sqrt(x), as SymPy's polynomials have it."""
        images: dict[Variable, Monomial] = {}
        for variable in finished.ranges():
            if variable is INEXACT:
                images[variable] = ()
            elif variable.is_opaque and (power := self._power(variable.symbol)) != (variable, 1):
                images[variable] = (power,)
        return finished.relabel(images) if images else finished

    # Zeros

    def warn_if_zero(self, store: Store, role: str) -> None:
        """For where the answer must be SymPy's, which takes a hidden zero for nonzero."""
        if len(store) > 1 and zeros.is_surely_zero(store):
            message = f"the {role} {shown(to_expr(store))} is zero; simplify the input first"
            warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _check_divisor(self, store: Store) -> bool:
        if len(store) > 1:
            self.divisors.update(store.ranges())
        if interacting(store.ranges()) and not len(self._expansion.finished(store)):
            return True
        self.warn_if_zero(store, "denominator")
        return False

    # Out

    def expression(self, fraction: Fraction) -> Expr:
        """In lowest terms, in the form that `sympy.cancel` gives. Floats are rounded once."""
        top, bottom = fraction.polynomials()
        if not interacting(fraction.variables()):
            return self.quotient(top, bottom, are_coprime=True)
        reduced = self._reduced_pair(top, bottom)
        is_unchanged = top.equals(reduced[0]) and bottom.equals(reduced[1])
        is_real = self.forms.unit not in fraction.variables()
        return self.quotient(*reduced, are_coprime=is_unchanged and is_real)

    def expanded(self, store: Store) -> Expr:
        """In the form that `sympy.expand` gives. Floats are rounded once."""
        if self.precision:
            store = arithmetic.shifted(store, ((INEXACT, 1),))
        return self._expansion.expression(self._expansion.finished(store))

    def polynomial_expression(self, store: Store) -> Expr:
        """In the form that `Poly.as_expr` gives. Floats are rounded once."""
        if self.precision:
            return self.expanded(store)
        return self.forms.expression(self.forms.without_squares(store))

    def reduced_fraction(self, fraction: Fraction) -> Fraction:
        """As `reduced`."""
        return quotient(*self._reduced_pair(*fraction.polynomials()))

    def _reduced_pair(self, top: Store, bottom: Store) -> tuple[Store, Store]:
        top, bottom = self.reduced(top), self.reduced(bottom)
        if any(variable.symbol.is_Add for variable in (*top.ranges(), *bottom.ranges())):
            # A root's square has brought a denominator.
            again = self.fraction(to_expr(top)) / self.fraction(to_expr(bottom))
            return self._reduced_pair(*again.polynomials())
        return top, bottom

    def reduced(self, store: Store) -> Store:
        """With the relations applied that SymPy applies in a product: I**2 is -1."""
        return self._in_generators(self._expansion.finished(store))

    def quotient(self, top: Store, bottom: Store, are_coprime: bool = False) -> Expr:
        """As `expression`, of two reduced polynomials."""
        numerator, denominator = self.parts(top, bottom, are_coprime)
        return numerator / denominator

    def parts(self, top: Store, bottom: Store, are_coprime: bool = False) -> tuple[Expr, Expr]:
        """The numerator and the denominator of `quotient`."""
        if not len(bottom):
            raise PoleError("division by zero")
        if not len(top):
            return S.Zero, S.One
        if not are_coprime:
            top, bottom = self._cancelled(top, bottom)
        if self.precision:
            lead = backend.term((), self.forms.leading(bottom).coefficients()[0])
            top, bottom = (arithmetic.divide(store, lead) for store in (top, bottom))
            return self.expanded(top), self.expanded(bottom) if bottom.ranges() else Float(1)
        top, bottom = self.forms.integral(top, bottom)
        key = Factor(bottom)  # the entries of an inverse share theirs
        if key not in self._denominators:
            self._denominators[key] = self.forms.expression(bottom)
        return self.forms.expression(top), self._denominators[key]

    def _cancelled(self, top: Store, bottom: Store) -> tuple[Store, Store]:
        unit = self.forms.unit
        if unit in top.ranges() or unit in bottom.ranges():
            # Mostly the gcd is a single term, and one pass shows it with no change of field.
            prime, root = number_fields.field_for(QQ_I).residue
            if divisibility.shared_degrees(top, [bottom], prime, {unit: root}) == [{}]:
                return _without_monomial(top, bottom, unit)
        fraction = quotient(*self.forms.over_field([top, bottom]))
        top, bottom = fraction.polynomials()
        return self.forms.over_rationals(top), self.forms.over_rationals(bottom)


def _without_monomial(top: Store, bottom: Store, unit: Variable) -> tuple[Store, Store]:
    """Polynomials with the same quotient and no variable but `unit` as a common factor."""
    above, below = top.ranges(), bottom.ranges()
    variables = sorted((above.keys() | below.keys()) - {unit})
    lows = [min(above.get(v, (0, 0))[0], below.get(v, (0, 0))[0]) for v in variables]
    shift = tuple((v, -low) for v, low in zip(variables, lows, strict=True) if low)
    return arithmetic.shifted(top, shift), arithmetic.shifted(bottom, shift)
