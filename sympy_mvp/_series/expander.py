"""Expands a SymPy expression about a point, raising the working order until the result is right."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, reduce

import sympy
from sympy import Dummy, Expr, Function, S
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from .._engine import arithmetic, backend, domains
from .._engine.interface import Rules
from .._engine.variables import Variable, variable_for
from .._errors import NotPolynomialError, PoleError, shown
from .._formats.expr.to_expr import to_expr
from . import derivatives, elementary, rewriting
from .division import NotAUnit, divide
from .elementary import Argument
from .jet import EXACT, Grading, Jet, Singular, Undecided, vanishes

#: How far past the order to look for a denominator's first term.
_MAX_DEPTH = 512


#: These are constant except where they jump, and the second function is zero there.
_STEPS: dict[type, Callable[[Expr], Expr]] = {
    **dict.fromkeys((sympy.sign, sympy.Heaviside, sympy.DiracDelta, sympy.Abs), lambda c: c),
    **dict.fromkeys((sympy.floor, sympy.ceiling), lambda c: c - sympy.floor(c)),
}
_NOWHERE_ANALYTIC = (sympy.re, sympy.im, sympy.arg, sympy.conjugate, sympy.KroneckerDelta)


@cache
def _placeholder(position: int) -> Dummy:
    return Dummy(f"xi_{position}")


def whole_exponent(exponent: Expr) -> int | None:
    """The exponent as an int, if it is one, as 2.0 is."""
    return int(exponent) if exponent.is_Number and exponent.is_finite and not exponent % 1 else None


class Expander:
    """The jets of an expression's nodes, at one working order."""

    def __init__(self, grading: Grading, centres: Mapping[Variable, Expr]) -> None:
        self.grading, self.centres = grading, centres
        self._gens = {variable.symbol: variable for variable in grading.weights}
        self._jets: dict[Expr, Jet] = {}
        self._depends: dict[Expr, bool] = {}
        self.undecided: Expr | None = None
        #: The base of a square root at whose branch point the expansion stopped.
        self.radicand: Expr | None = None

    def depends(self, expr: Expr) -> bool:
        """Remembers its answers: `has` would visit a shared subtree once for every use."""
        if expr not in self._depends:
            binds = hasattr(expr, "bound_symbols") or isinstance(expr, sympy.Derivative)
            inner = expr.free_symbols if binds else expr.args
            hides = binds and self._hides_generator(expr)
            self._depends[expr] = hides or expr in self._gens or any(map(self.depends, inner))
        return self._depends[expr]

    def _hides_generator(self, expr: Expr) -> bool:
        """Whether u(t) or x[k] may be inside. A bare derivative is independent of its function."""
        if isinstance(expr, sympy.Derivative) and isinstance(expr.expr, AppliedUndef):
            return False
        others = [gen for gen in self._gens if not isinstance(gen, sympy.Symbol)]
        return expr.has(*[gen.base if isinstance(gen, sympy.Indexed) else gen for gen in others])

    def jet(self, expr: Expr) -> Jet:
        if expr not in self._jets:
            with self._blaming(expr):
                self._jets[expr] = self._compute(expr)
        return self._jets[expr]

    @contextmanager
    def _blaming(self, expr: Expr) -> Iterator[None]:
        try:
            yield
        except Singular as reason:
            raise self.refusal(expr, str(reason)) from None
        except Undecided:
            self.undecided = expr if self.undecided is None else self.undecided
            raise

    def refusal(self, expr: Expr, reason: str) -> NotPolynomialError:
        point = ", ".join(f"{v.name} = {self.centres.get(v, 0)}" for v in self.grading.weights)
        return NotPolynomialError(
            f"{shown(expr)} has no Taylor or Laurent expansion at {point}: {reason}"
        )

    def argument(self, expr: Expr) -> Argument:
        return Argument.of(self.grading, self.jet(expr))

    def _compute(self, expr: Expr) -> Jet:
        grading = self.grading
        if variable := self._gens.get(expr):
            centre = grading.constant(self.centres.get(variable, S.Zero))
            return Jet(arithmetic.add(backend.term(((variable, 1),)), centre))
        if isinstance(expr, sympy.Order):
            raise Singular("drop it with removeO(), and ask for no more than its order")
        if not isinstance(expr, Expr) or not expr.is_commutative:
            raise Singular("it is not a function of commuting variables")
        if not self.depends(expr):
            return Jet(grading.constant(expr))
        if hasattr(expr, "_store"):
            return self._polynomial(expr)
        if expr.is_Add:
            return grading.add(*map(self.jet, expr.args))
        if expr.is_Mul or (expr.is_Pow and whole_exponent(expr.exp) is not None):
            return self._product(expr)
        if expr.is_Pow:
            return self._power(*expr.args)
        if expr.func in elementary.FUNCTIONS and len(expr.args) == 1:
            return elementary.FUNCTIONS[expr.func](self.argument(expr.args[0]))
        if expr.func in rewriting.DEFINITIONS:
            return self._compute(rewriting.DEFINITIONS[expr.func](*expr.args))
        if expr.func in _STEPS:
            return self._step(expr)
        if isinstance(expr, (sympy.Piecewise, sympy.Max, sympy.Min)):
            return self._piecewise(expr)
        if isinstance(expr, _NOWHERE_ANALYTIC):
            raise Singular("it is not analytic")
        return self._by_derivatives(expr)

    def _polynomial(self, expr: Expr) -> Jet:
        store = expr._store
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
        for factor, n in below:
            with self._blaming(factor):
                result = self._quotient(result, factor.base, n)
        return result

    def _quotient(self, top: Jet, base: Expr, n: int) -> Jet:
        bottom = self.grading.leading(self.jet(base))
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
        if len(self.grading.weights) == 1:
            return True
        try:
            low = expansion(expr, {variable: 1}, n - 1, self.centres).store
        except NotPolynomialError:
            return False
        return all(map(vanishes, low.select([({variable: 1}, n - 1)]).split([variable]).values()))

    def _power(self, base: Expr, exponent: Expr) -> Jet:
        if not self.depends(exponent):
            argument = self.argument(base)
            if (2 * exponent).is_Integer and vanishes(argument.start):
                self.radicand = base
            return elementary.power(argument, exponent)
        logarithm = elementary.log(self.argument(base))
        product = Argument.of(self.grading, self.grading.multiply(self.jet(exponent), logarithm))
        return elementary.exp(product)

    def _real(self, expr: Expr) -> Argument:
        argument = self.argument(expr)
        if not argument.is_real():
            raise Singular(f"{shown(expr)} is not known to be real")
        return argument

    def _step(self, expr: Expr) -> Jet:
        u = self._real(expr.args[0])
        if vanishes(self.grading.constant(_STEPS[expr.func](u.centre))):
            raise Singular("it is not smooth there")
        if expr.func is sympy.Abs:
            return self.grading.multiply(Jet(u.value(sympy.sign)), u.jet)
        return Jet(u.value(lambda centre: expr.func(centre, *expr.args[1:])))

    def _piecewise(self, expr: Expr) -> Jet:
        def decided(relation: Relational) -> Expr:
            gap = self._real(relation.lhs - relation.rhs)
            if self.depends(relation) and vanishes(gap.start):
                raise Singular("its pieces meet there")
            return relation.func(gap.centre, 0)

        pieces = (
            expr if isinstance(expr, sympy.Piecewise) else expr.rewrite(sympy.Piecewise, deep=False)
        )
        for value, condition in pieces.args:
            holds = condition.xreplace({r: decided(r) for r in condition.atoms(Relational)})
            if holds is S.true:
                return self.jet(value)
            if holds is not S.false:
                break
        raise Singular("it is not known which piece holds there")

    def _by_derivatives(self, expr: Expr) -> Jet:
        is_pending = isinstance(expr, (sympy.Derivative, sympy.Subs, sympy.Sum, sympy.Product))
        if is_pending and (done := expr.doit()) != expr:
            return self.jet(done)
        if hasattr(expr, "bound_symbols") and self._hides_generator(expr):
            raise Singular("it is not a function of the variables' values at one point")
        if isinstance(expr, sympy.atan2):
            up, across = (self._real(x) for x in expr.args)
            if vanishes(up.start) and not across.centre.is_positive:
                raise Singular("it jumps there")
        inner = [x for x in expr.args if self.depends(x)]
        if isinstance(expr, Function) and all(isinstance(x, Expr) for x in inner):
            names = {x: _placeholder(k) for k, x in enumerate(inner, 1)}
            template = expr.func(*[names.get(x, x) for x in expr.args])
        else:
            template, names = expr, {gen: gen for gen in self._gens if expr.has(gen)}
        arguments = {name: self.argument(x) for x, name in names.items()}

        def invert(u: Argument) -> Jet:
            return self._quotient(Jet(backend.one()), next(iter(names)) - u.centre, 1)

        return derivatives.compose(self.grading, template, arguments, invert)


def expansion(
    expr: Expr,
    weights: dict[Variable, int],
    order: int,
    centres: Mapping[Variable, Expr],
    extra: Rules = (),
) -> Jet:
    """Every term up to a weighted degree at least, except any that break the extra rules."""
    cap, first_refusal = max(order, 0), None
    while True:
        expander = Expander(Grading(weights, cap, extra), centres)
        try:
            jet = expander.jet(expr)
        except NotAUnit:
            extra = ()
        except NotPolynomialError as refusal:
            if jet_of_even := _through_root(expr, expander, order):
                return jet_of_even
            point = {v.symbol: centres.get(v, S.Zero) for v in weights}
            if first_refusal or (joined := rewriting.as_one_fraction(expr, point)) == expr:
                raise first_refusal or refusal from None
            expr, first_refusal = joined, refusal
        except Undecided:
            culprit = expander.undecided
            assert culprit is not None
            if cap > order + 8 and culprit.is_Pow and culprit.base.equals(0):
                raise PoleError(
                    f"division by zero: {shown(culprit.base)} is zero everywhere"
                ) from None
            if cap > order + _MAX_DEPTH:
                raise expander.refusal(
                    culprit, f"no leading term shows up to degree {cap}"
                ) from None
            cap = 2 * cap + 2
        else:
            if jet.order >= order:
                return jet
            cap += order - int(jet.order)


def _through_root(expr: Expr, stopped: Expander, order: int) -> Jet | None:
    """Expands an even function of a square root in that root, and then puts in its square."""
    base, root, grading = stopped.radicand, Dummy("root"), stopped.grading
    even = None if base is None else rewriting.even_in_root(expr, base, root)
    if base is None or even is None:
        return None
    try:
        inner = expansion(base, grading.weights, grading.cap + 32, stopped.centres)
        lowest = grading.valuation(grading.leading(inner))
        if not 0 < lowest <= inner.order or lowest == EXACT:
            return None
        # With the other weights doubled, the root weighs what its square did.
        weights = {v: 2 * w for v, w in grading.weights.items()} | {variable_for(root): int(lowest)}
        jet = expansion(even, weights, 2 * order, stopped.centres)
    except NotPolynomialError:
        return None
    if variable_for(root) in Grading(weights, 0).poles(jet) and len(grading.weights) > 1:
        return None  # the terms left out might have a pole along the base
    shifts = {v.symbol: v.symbol - stopped.centres.get(v, 0) for v in grading.weights}
    terms = to_expr(jet.store).xreplace({**shifts, root: sympy.sqrt(base)})
    known = expansion(terms, grading.weights, order, stopped.centres)
    return grading.add(known, Jet(backend.zero(), order))
