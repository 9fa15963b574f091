"""Jets of integrals, and of sums and products with no fixed number of terms.

An integral is its part between the limits' centres, which is expanded under the integral sign, and
a short stretch at each limit that moves.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import sympy
from gmpy2 import mpq
from sympy import Dummy, Expr, Integral, S

from .._engine import arithmetic, backend
from .._engine.variables import variable_for
from .._errors import NotPolynomialError, shown
from .._formats.expr.to_expr import to_expr
from . import calls
from .analytic import ranges, sides, signs
from .analytic.hazards import Hazard, Kind
from .analytic.ranges import Range
from .jet import Grading, Jet, Singular

if TYPE_CHECKING:
    from .nodes import Expander


def expanded(expander: Expander, expr: Expr) -> Jet:
    *inner, (symbol, *ends) = expr.limits
    function = expr.func(expr.function, *inner) if inner else expr.function
    if not isinstance(expr, Integral):
        return _discrete(expander, expr, function, Range(symbol, ends[0], ends[1], True))
    if any(end.has(S.Infinity, S.NegativeInfinity) for end in ends):
        return _by_closed_form(expander, expr)
    if not ends and symbol in expander.gens:
        ends = [symbol]
    # SymPy must not take it for real where that would leave a sign to be decided.
    t = Dummy(symbol.name, real=True if function.has(*signs.FLAT_FUNCTIONS) else None)
    function = function.subs(symbol, t)
    centres = [expander.argument(end).centre for end in ends]
    if len(centres) == 2 and all(centre.is_extended_real for centre in centres):
        function = _with_roots_apart(expander, function, Range(t, centres[0], centres[1]))
    parts = [_between(expander, function, t, symbol, centres)]
    for sign, end, centre in zip((1, -1), ends[::-1], centres[::-1], strict=False):
        if expander.depends(end):
            stretch = _stretch(expander, function, t, centre, end)
            parts.append(Jet(arithmetic.scaled(stretch.store, sign), stretch.order))
    return expander.grading.add(*parts)


def _with_roots_apart(expander: Expander, function: Expr, span: Range) -> Expr:
    """In sqrt((1 - t)*(1 - x*t)), the factor that moves is positive, and has a root of its own."""
    real = {span.symbol: Dummy(real=True)} | expander.on_real_lines()
    images = {}
    for root in function.atoms(sympy.Pow):
        if root.base.is_Mul and not root.exp.is_integer and expander.depends(root.base):
            moving, fixed = sympy.sift(root.base.args, expander.depends, binary=True)
            factor = sympy.Mul(*moving)
            centre = factor.xreplace(expander.point)
            if factor.xreplace(real).is_extended_real and _is_positive_along(centre, span):
                images[root] = factor**root.exp * sympy.Mul(*fixed) ** root.exp
    return function.xreplace(images)


def _is_positive_along(real: Expr, span: Range) -> bool:
    if not real.has(span.symbol):
        return bool(real.is_positive)
    return ranges.stays_clear(Hazard(Kind.CUT, real), [span], follows_cut=False)


def _in_full(expander: Expander, expr: Expr, more: int = 0) -> Jet:
    grading = expander.grading
    return expander.expand(expr, grading.weights, grading.cap + more, expander.centres)


def _stretch(expander: Expander, function: Expr, t: Expr, centre: Expr, end: Expr) -> Jet:
    """From the centre of a limit to the limit, with t = centre + s (end - centre)."""
    s = Dummy("s", positive=True)
    try:
        jet = _in_full(expander, function.subs(t, centre + s * (end - centre)) * (end - centre))
    except NotPolynomialError:
        raise Singular(f"its integrand is not analytic at the limit {shown(centre)}") from None
    fraction, parts = variable_for(s), []
    for monomial, part in jet.store.split([fraction]).items():
        n = dict(monomial).get(fraction, 0)
        if n < 0 or any(variable.symbol.has(s) for variable in part.ranges()):
            raise Singular(f"its integrand is singular at the limit {shown(centre)}")
        parts.append(arithmetic.scaled(part, mpq(1, n + 1)))
    return Jet(arithmetic.total(parts), jet.order)


def _termwise(expander: Expander, jet: Jet, operation: Callable[[Expr], Expr]) -> Jet:
    grading, parts = expander.grading, []
    for monomial, constant in jet.store.split(grading.weights).items():
        number, rest = to_expr(constant).as_coeff_Mul()
        parts.append(arithmetic.shifted(grading.constant(number * operation(rest)), monomial))
    return Jet(arithmetic.total(parts), jet.order)


def _between(expander: Expander, function: Expr, t: Expr, name: Expr, ends: list[Expr]) -> Jet:
    """The integral between fixed limits. With fewer than two it is an antiderivative."""
    if len(ends) == 2 and signs.is_zero(ends[1] - ends[0]):
        return Jet(backend.zero())

    def integral(integrand: Expr) -> Expr:
        symbol = t if integrand.has(name) else name
        return Integral(integrand.subs(t, symbol), (symbol, *ends))

    try:
        if len(ends) == 2:
            _check_range(expander, function, Range(t, ends[0], ends[1]))
        return _termwise(expander, _in_full(expander, function), integral)
    except (Singular, NotPolynomialError):
        # A corner that moves inside the range leaves the integral smooth, and SymPy may find it.
        if len(ends) < 2 or not t.is_real or not expander.depends(function):
            raise
        pieces = function.xreplace(expander.on_real_lines()).rewrite(sympy.Piecewise)
        if any(hazard.kind is not Kind.JUMP for hazard, _ in ranges.hazards_in(pieces, ())):
            raise
        return _by_closed_form(expander, Integral(function, (t, *ends)))


def _closed_form(integral: Expr, images: dict[Expr, Expr]) -> Expr:
    integral = integral.subs(images, simultaneous=True)
    if integral.has(sympy.Abs, sympy.Max, sympy.Min, sympy.Heaviside, sympy.sign):
        pieces = sympy.piecewise_fold(integral.function.rewrite(sympy.Piecewise))
        integral = Integral(pieces, *integral.limits)
    at_centre = {step: S.Zero for image in images.values() for step in image.atoms(Dummy)}
    # SymPy's conditions for exp((x - 1)*t) fail where those for exp(-(1 - x)*t) hold.
    sums = [x for x in integral.function.atoms(sympy.Add) if x.has(*at_centre)]
    negative = [x for x in sums if x.xreplace(at_centre).is_negative]
    turned = {x: sympy.Mul(-1, -x, evaluate=False) for x in negative}
    closed = Integral(integral.function.xreplace(turned), *integral.limits).doit()
    # Where its conditions fail, a closed form falls back on the integral itself.
    closed = closed.xreplace(dict.fromkeys(closed.atoms(Integral), S.NaN))
    # Off the negative axis, where the integral may diverge, a lifted power is the principal one.
    lifted = [x for x in closed.atoms(sympy.Pow) if isinstance(x.base, sympy.polar_lift)]
    clear = [x for x in lifted if signs.avoids_negative_axis(x.base.args[0].xreplace(at_centre))]
    closed = closed.xreplace({x: x.base.args[0] ** x.exp for x in clear})
    if closed.has(S.NaN) and not closed.has(sympy.Piecewise):
        raise Singular("it is not known to be analytic, and SymPy finds no closed form")
    return closed


def _by_closed_form(expander: Expander, integral: Expr) -> Jet:
    point = {gen: centre for gen, centre in expander.point.items() if integral.has(gen)}
    steps = {gen: Dummy(real=True) for gen in point}
    closed = _closed_form(integral, {gen: point[gen] + step for gen, step in steps.items()})
    back = {steps[gen]: gen - point[gen] for gen in point}
    if closed.has(sympy.arg) and len(point) == 1:  # its conditions may be made for positive numbers
        with suppress(Singular, NotPolynomialError):
            return _in_full(expander, closed.xreplace(back))
        ((gen, centre),), size = point.items(), Dummy(positive=True)
        pieces = [
            (_closed_form(integral, {gen: centre + sign * size}), sign * steps[gen])
            for sign in (1, -1, 0)
        ]
        closed = sympy.Piecewise(
            *[(form.subs(size, x), x > 0 if x else True) for form, x in pieces]
        )
    return _in_full(expander, closed.xreplace(back))


def _unclear(expander: Expander, function: Expr, span: Range) -> Iterator[tuple[Hazard, Expr]]:
    """The hazards that may be met along a range, each with its value at the centre."""
    point = expander.point
    for hazard, spans in dict.fromkeys(
        (hazard, tuple(spans)) for hazard, spans in ranges.hazards_in(function, [span])
    ):
        value = hazard.value.subs(point)
        if value.has(S.NaN, S.ComplexInfinity):
            value = expander.argument(hazard.value).centre
        real = {symbol: Dummy(real=True) for symbol, *_ in spans}
        real |= expander.on_real_lines()
        ends = [end.subs(point) for inner in spans for end in inner[1:3]]
        follows_cut = hazard.kind is Kind.CUT and all(
            x.xreplace(real).is_extended_real for x in (hazard.value, *ends)
        )
        fixed = [
            Range(x.symbol, x.low.subs(point), x.high.subs(point), x.is_discrete) for x in spans
        ]
        if not ranges.stays_clear(Hazard(hazard.kind, value), fixed, follows_cut):
            yield hazard, value


def _named(value: Expr) -> str:
    return shown(value.xreplace({x: sympy.Symbol(x.name) for x in value.atoms(Dummy)}))


def _zeros(value: Expr, span: Range) -> list[Expr] | None:
    """Where on the range it is zero, if those are known to be a few points."""
    t, low, high, _ = span
    if value.free_symbols != {t} or not (low.is_comparable and high.is_comparable):
        return None
    found = sympy.solveset(value, t, sympy.Interval(sympy.Min(low, high), sympy.Max(low, high)))
    return list(found) if found.is_FiniteSet else None


def _check_range(expander: Expander, function: Expr, span: Range) -> None:
    fixed_points: set[Expr] = set()
    for hazard, value in _unclear(expander, function, span):
        if expander.depends(hazard.value):
            points = _zeros(value, span) if hazard.kind is Kind.POLE else None
            if points is None or not all(
                _is_removable(expander, function, span, p) for p in points
            ):
                raise Singular(
                    f"its integrand may be singular inside the range, by {_named(hazard.value)}"
                )
        elif hazard.kind in (Kind.POLE, Kind.CUT):
            fixed_points.update(_zeros(value, span) or (span.low, span.high))
    if fixed_points:
        # The terms just past the order must converge too, or the remainder is not small.
        jet = _in_full(expander, function, more=2)
        for constant in jet.store.split(expander.grading.weights).values():
            for point in sympy.ordered(fixed_points):
                if _diverges(expander, to_expr(constant), span, point):
                    raise Singular(f"it, or a derivative of it, diverges at {shown(point)}")


def _is_removable(expander: Expander, function: Expr, span: Range, point: Expr) -> bool:
    t = variable_for(span.symbol)
    grading = Grading({**expander.grading.weights, t: 1}, expander.grading.cap + 2)
    try:
        jet = expander.expand(
            function, grading.weights, grading.cap, {**expander.centres, t: point}
        )
    except NotPolynomialError:
        return False
    return t not in grading.poles(jet)


def _diverges(expander: Expander, integrand: Expr, span: Range, point: Expr) -> bool:
    """Whether it is seen to grow like 1/t or faster at a point, from inside the range."""
    step = Dummy("t")
    side = sides.Side({step: Dummy("log", real=True)}, expander.expand)
    for end in {span.low, span.high} - {point}:
        try:
            lead = side.lead(
                side.resolved(integrand.subs(span.symbol, point + step * (end - point)))
            )
        except sides.FAILURES:
            continue
        if lead is not None and lead.exponents.get(step, 0) <= -1:
            return True
    return False


def _discrete(expander: Expander, expr: Expr, function: Expr, span: Range) -> Jet:
    if span.high is S.Infinity and (first := _first_terms(expander, expr, function, span)):
        return first
    closed = expr.doit()
    if closed != expr:
        # A closed form falls back on the sum itself where it does not hold.
        return _in_full(expander, closed.xreplace({expr: S.NaN}))
    if any(end.is_infinite or expander.depends(end) for end in (span.low, span.high)):
        raise Singular("it has no closed form, and is not a power series")
    k = Dummy(span.symbol.name, integer=True)
    function = function.subs(span.symbol, k)
    _check_terms(expander, function, span._replace(symbol=k))
    jet = _in_full(expander, function)
    if isinstance(expr, sympy.Product):
        return calls.by_derivatives(expander, expr)
    return _termwise(expander, jet, lambda term: sympy.Sum(term.subs(k, span.symbol), span[:3]))


def _check_terms(expander: Expander, function: Expr, span: Range) -> None:
    for hazard, _ in _unclear(expander, function, span):
        if expander.depends(hazard.value):
            raise Singular(f"one of its terms may be singular, by {_named(hazard.value)}")


def _first_terms(expander: Expander, expr: Expr, function: Expr, span: Range) -> Jet | None:
    """For terms of ever higher degree, as in a power series or in the product of 1 - x**k."""
    grading, (k, low, _, _) = expander.grading, span
    powers = [x for x in function.atoms(sympy.Pow) if x.exp.has(k) and expander.depends(x.base)]
    if not powers or not low.is_Integer:
        return None
    later = low + Dummy(integer=True, nonnegative=True)
    for base, exponent in (x.args for x in powers):
        rise = sympy.expand(exponent.subs(k, later + 1) - exponent.subs(k, later))
        is_rising = exponent.subs(k, low).is_Integer and rise.is_integer and rise.is_positive
        if not is_rising or not signs.is_zero(expander.argument(base).centre):
            return None
    # Each power is its first value times something whose degree is at least k - low.
    small = {x: Dummy("q") for x in powers}
    general = function.xreplace({x: q * x.base ** x.exp.subs(k, low) for x, q in small.items()})
    is_sum = isinstance(expr, sympy.Sum)
    origin = dict.fromkeys(small.values(), 0)
    at_zero = general.subs(origin)
    if at_zero != (0 if is_sum else 1):
        return None
    slopes = [general.diff(q).subs(origin) for q in origin]
    _check_terms(expander, sympy.Tuple(*slopes), span)
    if any(_outgrows_powers(slope, k) for slope in slopes):
        raise Singular("it diverges everywhere but at the centre")
    weights = grading.weights | {variable_for(q): 1 for q in small.values()}
    tail = expander.expand(general - at_zero, weights, 1, expander.centres)
    lowest = int(min(Grading(weights, 1).valuation(tail), 1))
    if lowest < 1 and not is_sum:
        return None
    terms = [function.subs(k, n) for n in range(low, low + grading.cap + 2 - lowest)]
    jet = expander.jet((sympy.Add if is_sum else sympy.Mul)(*terms))
    order = grading.cap + min(0 if is_sum else grading.valuation(jet), 0)
    return grading.add(jet, Jet(backend.zero(), order))


def _outgrows_powers(coefficient: Expr, k: Expr) -> bool:
    """Whether it is seen to grow faster than any c**k, as k! does."""
    varying = coefficient.as_independent(k, as_Add=False)[1]
    if varying.is_rational_function(k):
        return False
    if (ratio := sympy.hypersimp(varying, k)) is not None:
        above, below = ratio.as_numer_denom()
        return bool(sympy.degree(above, k) > sympy.degree(below, k))
    n = Dummy(positive=True)
    try:
        return sympy.limit(sympy.log(abs(varying.subs(k, n))) / n, n, S.Infinity) is S.Infinity
    except (NotImplementedError, ValueError, TypeError, sympy.PoleError):
        return False
