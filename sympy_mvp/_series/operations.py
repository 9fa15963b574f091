"""Operations on a series's terms and frame. Each gives only the order that is really known."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from sympy import Expr

from .._algorithms import powers
from .._core.arguments.naming import Scope, scope_of_symbols
from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._engine.variables import Variable, variable_for
from .._errors import ArgumentError, MvpError, NotPolynomialError, PoleError, shown
from . import division
from .analytic import signs
from .elementary import Argument
from .expander import Shared, expansion
from .frame import Frame, Weights
from .jet import EXACT, Grading, Jet, Singular, Undecided, vanishes

_OBSTACLES = (Singular, Undecided, division.NotAUnit)


@dataclass(slots=True)
class Expansion:
    """Terms with their constants as variables. If `exact`, there are no others."""

    store: Store
    frame: Frame
    exact: bool = False

    @property
    def jet(self) -> Jet:
        is_known = self.exact or not self.frame.is_graded
        return Jet(self.store, EXACT if is_known else self.frame.rules[0][1])

    def bounded(self) -> Expansion:
        store = self.store
        for weights, limit in self.frame.rules:
            if store.degree_range(weights)[1] > limit:
                store = store.select([(weights, limit)])
        return Expansion(store, self.frame.with_poles_of(self.store))

    def parameters(self) -> set[Variable]:
        found = set(self.frame.symbols)
        for other in self.store.ranges().keys() - self.frame.centres.keys():
            found.update(map(variable_for, other.symbol.free_symbols))
        return found

    def check_fits(self, frame: Frame) -> None:
        """A frame may take on only those variables that are not inside the constants here."""
        own = self.frame
        is_same = len(frame.centres) == len(own.centres) and not (frame.limits or own.limits)
        if is_same and frame.weights == own.weights:
            return
        new = frame.centres.keys() - own.centres.keys()
        new |= frame.grading().weights.keys() - own.grading().weights.keys()
        if clash := new and new & self.parameters():
            raise parameter_clash(min(clash))

    def scope(self) -> Scope:
        """Lets names pick the variables and the parameters."""
        return Scope(variables=self.frame.centres.keys() | self.parameters())


def parameter_clash(variable: Variable) -> ArgumentError:
    return ArgumentError(
        f"{variable.name} is a variable of one series and a parameter of the other; "
        "expand both in the same variables"
    )


def expanded(expr: Expr, frame: Frame, shared: Shared | None = None) -> Expansion:
    """An expression, as far as the frame asks, or whole if it turns out to be a polynomial."""
    grading = frame.grading()
    jet = expansion(expr, grading.weights, grading.cap, frame.centres, grading.extra, shared)
    is_whole = jet.order == EXACT and (frame.is_graded or not any(map(expr.has, _symbols(frame))))
    symbols = scope_of_symbols(expr).variables
    inside = {variable_for(s) for v in frame.centres if v.is_opaque for s in v.symbol.free_symbols}
    parameters = frame.parameters | (symbols - inside - frame.centres.keys())
    if frame.floors or parameters != frame.parameters:
        frame = replace(frame, floors={}, parameters=parameters)
    result = Expansion(jet.store, frame, is_whole)
    return result if is_whole else result.bounded()


def _symbols(frame: Frame) -> list[Expr]:
    return [variable.symbol for variable in frame.centres]


def beside(expr: Expr, series: Expansion, frame: Frame) -> Expansion:
    """An expression, far enough that it does not limit its product or quotient with a series."""
    result = expanded(expr, frame)
    if result.exact or not frame.is_graded:
        return result
    grading = frame.grading()
    gain = int(grading.valuation(result.jet) - grading.valuation(series.jet))
    return expanded(expr, frame.moved(lambda _, n: n + gain)) if gain > 0 else result


def _together(a: Expansion, b: Expansion) -> tuple[Expansion, Expansion, Frame]:
    if a.frame is b.frame:
        return a, b, a.frame
    frame = a.frame.common(b.frame)
    a.check_fits(frame)
    b.check_fits(frame)
    if not frame.is_graded:
        a, b = (replace(x, frame=replace(x.frame, centres=frame.centres)) for x in (a, b))
    return a, b, frame


def _summed(store: Store, a: Expansion, b: Expansion, frame: Frame) -> Expansion:
    if frame.is_graded and _is_within(a, frame) and _is_within(b, frame):
        return Expansion(store, frame.with_order(frame.rules[0][1]))
    return Expansion(store, frame).bounded()


def _is_within(a: Expansion, graded: Frame) -> bool:
    """Whether it is plain to see that no term is past the bound."""
    order = graded.rules[0][1]
    if a.exact:
        return order >= 0 and not a.store.ranges()
    return a.frame.is_graded and a.frame.rules[0][1] == order


def add(a: Expansion, b: Expansion) -> Expansion:
    a, b, frame = _together(a, b)
    return _summed(arithmetic.add(a.store, b.store), a, b, frame)


def subtract(a: Expansion, b: Expansion) -> Expansion:
    a, b, frame = _together(a, b)
    return _summed(arithmetic.subtract(a.store, b.store), a, b, frame)


def negated(a: Expansion) -> Expansion:
    return Expansion(-a.store, a.frame, a.exact)


def _from_jet(jet: Jet, frame: Frame) -> Expansion:
    if frame.is_graded and jet.order != EXACT:
        return Expansion(jet.store, frame.with_order(int(jet.order)))
    return Expansion(jet.store, frame).bounded()


def multiply(a: Expansion, b: Expansion) -> Expansion:
    a, b, frame = _together(a, b)
    if frame.is_graded:
        return _from_jet(frame.open_grading.multiply(a.jet, b.jet), frame)
    floors = [x.frame.with_poles_of(x.store, always=True) for x in (a, b)]

    def limit(weights: Weights, otherwise: int) -> int:
        lows = [
            x.store.degree_range(weights)[0] if x.exact else f.floor(weights)
            for x, f in zip((a, b), floors, strict=True)
        ]
        limits = [None if x.exact else x.frame.limit(weights) for x in (a, b)]
        known = [n + low for n, low in zip(limits, lows[::-1], strict=True) if n is not None]
        return min(known, default=otherwise)

    poles = {
        v: sum(f.floors.get(v, 0) for f in floors) for v in {*floors[0].floors, *floors[1].floors}
    }
    frame = replace(frame.moved(limit), floors=poles)
    return Expansion(arithmetic.multiply(a.store, b.store, frame.rules), frame)


def _refusal(name: str, reason: Exception) -> MvpError:
    if isinstance(reason, Singular):
        return NotPolynomialError(f"{name} has no expansion about this centre: {reason}")
    if isinstance(reason, Undecided):
        return PoleError(f"{name} is not determined: too few terms are known; raise the order")
    return NotPolynomialError(
        f"{name} is not determined: with a pole, several bounds leave no term certain; "
        "use one total or weighted degree, or give taylor() the whole expression"
    )


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turns what stops the arithmetic of jets into an error for the user."""
    try:
        yield
    except _OBSTACLES as reason:
        raise _refusal(name, reason) from None


def _guarded(name: str, frame: Frame, compute: Callable[[Grading], Jet]) -> Expansion:
    try:
        if not frame.is_graded and (frame.floors or min(n for _, n in frame.rules) < 0):
            raise division.NotAUnit
        return _from_jet(compute(frame.open_grading), frame)
    except _OBSTACLES as reason:
        raise _refusal(name, reason) from None


def divide(a: Expansion, b: Expansion) -> Expansion:
    a, b, frame = _together(a, b)
    if a.exact and b.exact and len(b.store) > 1:  # nothing else would end the quotient
        a = a.bounded()
    if frame.is_graded:
        return _guarded(
            "the quotient", frame, lambda grading: division.divide(grading, a.jet, b.jet)
        )
    if b.exact and len(b.store) == 1:
        return multiply(a, replace(b, store=arithmetic.divide(backend.one(), b.store)))
    one = Jet(backend.one())
    known = (
        b.frame.with_poles_of(b.store) if not b.frame.is_graded else frame.with_poles_of(b.store)
    )
    return multiply(
        a,
        _guarded(
            "the quotient", known, lambda grading: division.divide(grading, one, Jet(b.store))
        ),
    )


def power(a: Expansion, n: int) -> Expansion:
    if n < 0:
        return power(divide(Expansion(backend.one(), a.frame, True), a), -n)
    if a.frame.is_graded or not n:
        return _from_jet(a.frame.open_grading.power(a.jet, n), a.frame)
    frame = a.frame.moved(lambda weights, limit: limit + (n - 1) * a.frame.floor(weights))
    frame = replace(frame, floors={v: n * low for v, low in frame.floors.items()})
    return Expansion(powers.power(a.store, n, frame.rules), frame)


def sign(name: str, a: Expansion) -> int:
    """The sign that a real series has all round its centre."""
    with explained(name):
        u = Argument.of(a.frame.open_grading, a.jet)
        if domains.is_modular(a.store.declared) or not is_real(a):
            raise Singular("the series is not known to be real")
        if vanishes(u.start):
            raise Singular("it has a corner or a jump there")
        if (found := signs.sign(u.centre)) is None:
            raise Singular(f"the sign of {shown(u.centre)} is not known")
    return found


def is_real(a: Expansion) -> bool:
    return a.frame.grading().is_real(a.store)


def centre_value(name: str, a: Expansion) -> Expr:
    with explained(name):
        return Argument.of(a.frame.open_grading, a.jet).centre


def applied(name: str, function: Callable[[Argument], Jet], a: Expansion) -> Expansion:
    return _guarded(
        f"{name} of this series", a.frame, lambda grading: function(Argument.of(grading, a.jet))
    )
