"""The jets of an expression's nodes. Each function is first shown to be analytic at the centre.

The displacements are taken to be real, so a function may run along its branch cut but not across.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce

import sympy
from gmpy2 import mpq
from sympy import ZZ, Dummy, Expr, S
from sympy.core.function import AppliedUndef

from .._algorithms import powers
from .._engine import arithmetic, backend, domains
from .._engine.interface import Coefficient, Store
from .._engine.variables import Variable
from .._errors import NotPolynomialError, PoleError, shown
from .._formats.expr.from_expr import store_of
from . import calls, elementary, integrals, piecewise, rewriting
from .analytic import hazards, signs
from .analytic.axes import Axes
from .analytic.hazards import Kind, whole_exponent
from .division import divide
from .elementary import Argument
from .jet import EXACT, Grading, Jet, Singular, Undecided, vanishes

Centres = Mapping[Variable, Expr]
#: Expands another expression in full, given the weights, the order and the centres.
Expand = Callable[[Expr, dict[Variable, int], int, Centres], Jet]


class Expander:
    """The jets of an expression's nodes, at one working order."""

    def __init__(self, grading: Grading, centres: Centres, expand: Expand) -> None:
        self.grading, self.centres, self.expand = grading, centres, expand
        self.gens = {variable.symbol: variable for variable in grading.weights}
        self.point = {gen: centres.get(variable, S.Zero) for gen, variable in self.gens.items()}
        self._jets: dict[Expr, Jet] = {}
        self._depends: dict[Expr, bool] = {}
        self._equivalents: dict[Expr, Expr | None] = {}
        #: Those of several displacements that something has been divided by.
        self._divisors: set[Variable] = set()
        self.axes = Axes(self)
        self.undecided: Expr | None = None
        #: The base of a square root at whose branch point the expansion stopped.
        self.radicand: Expr | None = None

    def on_real_lines(self) -> dict[Expr, Expr]:
        """For each variable, its centre plus a real symbol."""
        return {gen: centre + Dummy(real=True) for gen, centre in self.point.items()}

    def depends(self, expr: Expr) -> bool:
        """Remembers its answers: `has` would visit a shared subtree once for every use."""
        if expr not in self._depends:
            binds = hasattr(expr, "bound_symbols") or isinstance(expr, sympy.Derivative)
            inner = expr.free_symbols if binds else expr.args
            hides = binds and self._hides_generator(expr)
            self._depends[expr] = hides or expr in self.gens or any(map(self.depends, inner))
        return self._depends[expr]

    def _hides_generator(self, expr: Expr) -> bool:
        """Whether u(t) or x[k] may be inside. A bare derivative is independent of its function."""
        if isinstance(expr, sympy.Derivative) and isinstance(expr.expr, AppliedUndef):
            return False
        others = [gen for gen in self.gens if not isinstance(gen, sympy.Symbol)]
        return expr.has(*[gen.base if isinstance(gen, sympy.Indexed) else gen for gen in others])

    def jet(self, expr: Expr) -> Jet:
        if (known := self._jets.get(expr)) is None:
            try:
                known = self._jets[expr] = self.compute(expr)
            except (Singular, Undecided) as reason:
                raise self._blamed(expr, reason) from None
        return known

    def _blamed(self, expr: Expr, reason: Singular | Undecided) -> Exception:
        if isinstance(reason, Singular):
            return self.refusal(expr, str(reason))
        self.undecided = expr if self.undecided is None else self.undecided
        return reason

    def refusal(self, expr: Expr, reason: str) -> NotPolynomialError:
        point = ", ".join(f"{v.name} = {self.centres.get(v, 0)}" for v in self.grading.weights)
        return NotPolynomialError(
            f"{shown(expr)} has no Taylor or Laurent expansion at {point}: {reason}"
        )

    def argument(self, expr: Expr) -> Argument:
        argument = Argument.of(self.grading, self.jet(expr))
        if self._divisors and argument.jet.order != EXACT:
            self._check_no_pole(expr)
        return argument

    def _check_no_pole(self, expr: Expr) -> None:
        """In several variables one may first show past the order, as in sin(x)**9/y."""
        for variable in sorted(self._divisors):
            if expr.has(variable.symbol) and self._has_terms_below(variable, 0, expr):
                raise Singular("its argument has a pole there")

    def _term(self, expr: Expr) -> tuple[list[tuple[Variable, int]], Coefficient] | None:
        """If it is a fraction times powers of variables centred at 0: those, and the fraction."""
        pairs, number = [], mpq(1)
        for factor in expr.args if expr.is_Mul else (expr,):
            if factor.is_Rational:
                number *= mpq(factor.p, factor.q)
                continue
            is_power = factor.is_Pow and factor.exp.is_Integer and factor.exp.p > 0
            base, n = (factor.base, factor.exp.p) if is_power else (factor, 1)
            if not base.is_Symbol or self.point.get(base) is not S.Zero:
                return None
            pairs.append((self.gens[base], n))
        return pairs, number

    def compute(self, expr: Expr) -> Jet:
        """As `jet`, but it leaves the blame to the caller, whose expression the user wrote."""
        grading = self.grading
        if expr not in self.gens and (term := self._term(expr)) is not None:
            return Jet(backend.from_terms([term[0]], [term[1]], ZZ))
        if expr.is_Add and expr not in self.gens and all(terms := list(map(self._term, expr.args))):
            monomials, numbers = zip(*filter(None, terms), strict=True)
            return Jet(backend.from_terms(monomials, numbers, ZZ))
        if variable := self.gens.get(expr):
            step, centre = backend.term(((variable, 1),)), self.point[expr]
            return Jet(step if centre is S.Zero else arithmetic.add(step, grading.constant(centre)))
        if isinstance(expr, sympy.Order):
            raise Singular("drop it with removeO(), and ask for no more than its order")
        if not isinstance(expr, Expr) or not expr.is_commutative:
            raise Singular("it is not a function of commuting variables")
        if not self.depends(expr):
            return Jet(grading.constant(expr))
        if (store := store_of(expr)) is not None:
            return self._polynomial(expr, store)
        if expr.is_Add:
            return grading.add(*map(self.jet, expr.args))
        if expr.is_Mul or (expr.is_Pow and whole_exponent(expr.exp) is not None):
            return self._product(expr)
        if expr.is_Pow:
            return self._power(expr)
        if expr.func in elementary.FUNCTIONS and len(expr.args) == 1:
            return elementary.FUNCTIONS[expr.func](self._clear_of_cuts(expr))
        if (definition := rewriting.defined(expr)) is not None:
            return self.compute(definition)
        if (equivalent := self.equivalent(expr)) is not None:
            return self.jet(equivalent)
        if expr.func in piecewise.FUNCTIONS:
            return piecewise.FUNCTIONS[expr.func](self, *expr.args)
        if isinstance(expr, hazards.NOWHERE_ANALYTIC):
            raise Singular("it is not analytic")
        if hasattr(expr, "bound_symbols") and self._hides_generator(expr):
            raise Singular("it is not a function of the variables' values at one point")
        if isinstance(expr, (sympy.Integral, sympy.Sum, sympy.Product)):
            return integrals.expanded(self, expr)
        return calls.expanded(self, expr)

    def equivalent(self, expr: Expr) -> Expr | None:
        """What it equals near the centre, if that is simpler: its definition, piece or value."""
        if expr not in self._equivalents:
            if isinstance(expr, (sympy.Piecewise, sympy.Max, sympy.Min)):
                found = piecewise.piece(expr, self.sign_near)
            elif (found := rewriting.defined(expr)) is None:
                found = rewriting.along_real_lines(expr, self.gens)
                found = rewriting.carried_out(expr) if found is None else found
            self._equivalents[expr] = found
        return self._equivalents[expr]

    def sign_near(self, expr: Expr, is_ordered: bool = True) -> int:
        """1 or -1, if it keeps that sign. Unless it `is_ordered`, 1 for anything that is not 0."""
        if not self.depends(expr) and signs.is_zero(expr):
            return 0
        centre = piecewise.centre_of(self, expr)
        if signs.is_zero(centre) is not False:
            raise Singular("its pieces meet there")
        if not is_ordered and (centre.is_number or signs.sign(centre)):
            return 1
        if (side := signs.sign(centre)) is None:
            raise Singular(f"the sign of {shown(centre)} is not known, and so neither is the piece")
        self.require_real(expr)
        return side

    def require_real(self, expr: Expr) -> None:
        if not self.axes.is_real(expr):
            raise Singular(f"{shown(expr)} is not known to be real{_advice(expr, self)}")

    def check_cuts(self, node: Expr) -> None:
        """Each cut of a function must be avoided, or else followed."""
        for kind, value in hazards.hazards(node) or ():
            if kind is Kind.CUT and self.depends(value):
                self.check_cut(value)

    def _clear_of_cuts(self, node: Expr) -> Argument:
        """The first argument of a function or a power, once its cuts have been checked."""
        self.check_cuts(node)
        return replace(self.argument(node.args[0]), is_clear=True)

    def check_cut(self, value: Expr) -> None:
        u = self.argument(value)
        if vanishes(u.start):
            raise Singular("it has a branch point there")
        if u.number is None and self.axes.has_generic_real_argument(value):
            return
        if not (signs.avoids_negative_axis(u.centre) or self.axes.is_real(value)):
            verb = "may cross" if value.free_symbols - self.gens.keys() else "crosses"
            raise Singular(f"it {verb} its branch cut there{_advice(value, self)}")

    def _polynomial(self, expr: Expr, store: Store) -> Jet:
        is_simple = domains.is_machine(store.declared) and not any(
            v.is_opaque for v in store.ranges()
        )
        moved = any(self.centres.get(variable, 0) != 0 for variable in store.ranges())
        if not is_simple or moved or self.grading.poles(Jet(store)):
            return self.jet(expr.as_expr())
        return Jet(store)

    def _product(self, expr: Expr) -> Jet:
        """Divides last, so that the numerator can cancel a zero of the denominator."""
        grading, above, below = self.grading, [], []
        for factor in sympy.Mul.make_args(expr):
            n = whole_exponent(factor.exp) if factor.is_Pow and self.depends(factor) else None
            if n is not None and n < 0:
                below.append((factor, -n))
            else:
                above.append(
                    grading.power(self.jet(factor.base), n)
                    if n is not None and factor is expr
                    else self.jet(factor)
                )
        result = reduce(grading.multiply, above) if above else Jet(backend.one())
        plain = [
            factor for factor, _ in below if len(below) > 2 and self._is_plain_unit(factor.base)
        ]
        if len(plain) > 2:  # one long division costs less than many
            rules = grading.rules(grading.cap)
            stores = [powers.power(self.jet(x.base).store, -int(x.exp), rules) for x in plain]
            divisor = Jet(arithmetic.product(stores, rules), grading.cap)
            result = divide(grading, result, divisor)
            done = set(plain)
            below = [(factor, n) for factor, n in below if factor not in done]
        for factor, n in below:
            try:
                result = self.quotient(result, factor.base, n)
            except (Singular, Undecided) as reason:
                raise self._blamed(factor, reason) from None
        return result

    def _is_plain_unit(self, base: Expr) -> bool:
        """Whether it is a polynomial that starts with a number other than 0."""
        jet = self.jet(base)
        start = jet.store.select(self.grading.rules(0))
        is_polynomial = jet.order == EXACT and not self.grading.poles(jet)
        return is_polynomial and len(start) == 1 and not start.ranges()

    def quotient(self, top: Jet, base: Expr, n: int) -> Jet:
        bottom = self.grading.leading(self.jet(base))
        if len(self.grading.weights) > 1:
            lows = {v: low for v, (low, _) in bottom.store.ranges().items()}
            self._divisors.update(v for v in self.grading.weights if lows.get(v, 0) > 0)
        if n > 8 and not self.grading.valuation(bottom) and not self.grading.poles(bottom):
            return self.grading.multiply(
                top, self.grading.power(divide(self.grading, Jet(backend.one()), bottom), n)
            )
        try:
            return divide(
                self.grading,
                top,
                self.grading.power(bottom, n),
                lambda v, k: self._divides(v, k // n, base),
            )
        except PoleError:
            raise PoleError(f"division by zero: {shown(base)} is zero everywhere") from None

    def _divides(self, variable: Variable, n: int, expr: Expr) -> bool:
        """Whether a power of one displacement divides every term, known or not."""
        return len(self.grading.weights) == 1 or self._has_terms_below(variable, n, expr) is False

    def _has_terms_below(self, variable: Variable, n: int, expr: Expr) -> bool | None:
        """Below a power of one displacement, with the others as parameters. None if unknown."""
        try:
            low = self.expand(expr, {variable: 1}, n - 1, self.centres).store
        except NotPolynomialError:
            return None
        constants = low.select([({variable: 1}, n - 1)]).split([variable]).values()
        return not all(map(vanishes, constants))

    def _power(self, expr: Expr) -> Jet:
        base, exponent = expr.args
        if (2 * exponent).is_Integer and vanishes(self.argument(base).start):
            self.radicand = base
        argument = self._clear_of_cuts(expr)
        if not self.depends(exponent):
            return elementary.power(argument, exponent)
        logarithm = elementary.log(argument)
        product = Argument.of(self.grading, self.grading.multiply(self.jet(exponent), logarithm))
        return elementary.exp(product)


def _advice(expr: Expr, expander: Expander) -> str:
    parameters = sorted(expr.free_symbols - expander.gens.keys(), key=str)
    ways = {
        "declare {} real": [x for x in parameters if not x.is_extended_real],
        "declare {} positive or negative": [x for x in parameters if signs.sign(x) is None],
        "give {} a value": parameters,
    }
    for way, symbols in ways.items():
        if symbols:
            return "; if you can, " + way.format(" and ".join(map(str, symbols)))
    return ""
