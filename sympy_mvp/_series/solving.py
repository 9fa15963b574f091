"""`revert` and `solve_series`: inverse and implicit functions as series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, overload

import sympy
from sympy import Expr

from .._core.arguments.naming import Holder, Scope, listed, scope_of_symbols
from .._core.truncation import Bound
from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._engine.variables import Variable
from .._errors import ArgumentError, ArgumentTypeError, NotPolynomialError, PoleError, shown
from . import arguments, newton, operations, terms
from .analytic import hazards, signs
from .frame import Frame
from .jet import vanishes
from .operations import Expansion, explained
from .series import Series, wrap_series
from .starts import Side, check_rounded_start, check_start


@overload
def revert(s: Series) -> Series: ...
@overload
def revert(s: Sequence[Series]) -> list[Series]: ...


def revert(s: Series | Sequence[Series]) -> Series | list[Series]:
    """The inverse under composition of one series, or of a list of n series in n variables.

    They must be about 0, with no constant terms and an invertible linear part. The k-th series
    is the new value of the k-th variable, and the inverse is written in the same variables.

    Examples
    --------
    >>> revert(taylor(x * sympy.exp(x), x, 4))
    x - x^2 + 3/2 x^3 - 8/3 x^4 + O(x^5)
    >>> revert([Series(x + y**2, 2), Series(y + x * y, 2)])
    [x - y^2 + O(|x, y|^3), y - x y + O(|x, y|^3)]
    """
    given = [s] if isinstance(s, (Series, Holder)) else listed(s)
    if not given or not all(isinstance(item, Series) for item in given):
        raise ArgumentTypeError(
            f"revert() takes a Series or a list of them, not {shown(s)}; taylor() makes one"
        )
    maps = [item._terms for item in given]
    frame = _frame_of_maps(maps)
    variables = list(frame.grading().weights)
    unknowns = [Variable(f"{variable}\0inverse") for variable in variables]
    renamed = {v: ((u, 1),) for v, u in zip(variables, unknowns, strict=True)}
    equations = [
        arithmetic.subtract(series.store.relabel(dict(renamed)), backend.term(((variable, 1),)))
        for series, variable in zip(maps, variables, strict=True)
    ]
    system = newton.System(frame.grading(), equations, unknowns)
    with explained("the inverse"):
        if not all(vanishes(value) for (value,) in system.at_start(system.equations)):
            raise ArgumentError("revert() needs series with no constant term; subtract it first")
        inverse = _inverse_jacobian(
            system, "the linear part is singular, so the inverse has no Taylor series"
        )
    results = [wrap_series(Expansion(store, frame)) for store in system.solution(inverse)]
    return results[0] if isinstance(s, Series) else results


def _frame_of_maps(maps: Sequence[Expansion]) -> Frame:
    """With the bound as the total degree that it covers, since the inverse mixes the variables."""
    frame = reduce(Frame.common, [series.frame for series in maps])
    # The variables are in the order given to taylor(), if some series has them all.
    complete = [x.frame.centres for x in maps if len(x.frame.centres) == len(frame.centres)]
    order = complete[0] if complete else sorted(frame.centres)
    variables = [variable for variable in order if variable in frame.grading().weights]
    if len(variables) != len(maps):
        raise ArgumentError(
            f"revert() needs as many series as variables, not {len(maps)} in {len(variables)}; "
            "leave the others as parameters in taylor(), or use solve_series()"
        )
    if any(not centre.is_zero for centre in frame.centres.values()):
        raise ArgumentError("revert() needs series about 0; solve_series() takes other centres")
    for series in maps:
        series.check_fits(frame)
        if series.frame.with_poles_of(series.store, always=True).floors:
            raise NotPolynomialError("a series with a pole has no inverse; revert its reciprocal")
    degree = min(n // max(weights.values()) for weights, n in frame.rules)
    if degree < 1:
        raise PoleError("the inverse is not determined: too few terms are known; raise the order")
    parameters = frozenset().union(*[series.parameters() for series in maps])
    parameters |= frame.centres.keys() - set(variables)
    return Frame(dict.fromkeys(variables, sympy.S.Zero), degree, None, {}, {}, parameters)


def _inverse_jacobian(system: newton.System, complaint: str) -> newton.Matrix:
    try:
        return newton.inverse(system.grading, system.at_start(system.jacobian))
    except newton.SingularJacobian:
        raise ArgumentError(complaint) from None


def solve_series(
    equations: Any, unknowns: Any, gens: Any, order: Bound, at: Any = None, start: Any = None
) -> dict[Expr, Series]:
    """The series of the functions that some equations define implicitly.

    Parameters
    ----------
    equations : Eq, Expr, Mvp, Series or str, or a list of them
        One for each unknown. What is no `Eq` is set equal to 0.
    unknowns : variables
    gens : variables
        What to expand in. Other symbols are parameters.
    order : int or Truncation
        The inclusive bound.
    at : mapping, optional
        The centre of each variable, 0 by default.
    start : mapping, optional
        The value of each unknown at the centre, 0 by default. It picks the branch, and must solve
        the equations there, with a Jacobian that is not singular.

    Examples
    --------
    >>> solve_series(x**2 + y**2 - 1, y, x, 4, start={y: 1})
    {y: 1 - 1/2 x^2 - 1/8 x^4 + O(x^5)}
    >>> solve_series(sympy.Eq(y - x * sin(y), a), y, x, 2, start=a)[y].as_expr()
    a + x**2*sin(a)*cos(a) + x*sin(a)
    """
    if isinstance(equations, sympy.Eq) and equations.lhs.is_Matrix:
        equations = (equations.lhs - equations.rhs).as_explicit()
    given = [equations] if isinstance(equations, str) else listed(equations)
    sides = [_left_side(equation) for equation in given]
    scope = Scope(variables=[v for side in sides for v in _symbols_of(side)])
    sought, variables = scope.distinct(unknowns), scope.distinct(gens)
    _check_unknowns(sides, sought, variables)
    frame = arguments.make_frame(variables, order, at)
    starts = _read_starts(sought, start, frame)
    expansions = [_expanded(side, frame, starts) for side in sides]
    floats = [x.store.declared for x in expansions if domains.is_floating(x.store.declared)]
    precision = max((domain.precision for domain in floats), default=0)
    expansions = [terms.rounded(expansion, precision) for expansion in expansions]
    known = min(expansion.frame.rules[0][1] for expansion in expansions)
    grading = frame.grading()
    if known < grading.cap:  # an equation is a series of a lower order
        frame = frame.moved(lambda _, n: min(n, known))

    system = newton.System(frame.grading(), [x.store for x in expansions], sought)
    with explained("the solution"):
        residuals = system.at_start(system.equations)
        nonzero = [value for (value,) in residuals if len(value)]
        is_rounded = bool(nonzero) and all(
            domains.is_floating(value.declared) and not value.ranges() for value in nonzero
        )
        if not is_rounded:
            check_start(residuals)
        inverse = _inverse_jacobian(
            system,
            "the Jacobian is singular at the start, so the equations do not single out a Taylor "
            "series there; choose another centre or start, or rescale the unknowns",
        )
        origins = [grading.constant(value) for value in starts.values()]
        if is_rounded:
            check_rounded_start(residuals, inverse, sides, starts, frame)
    stores = system.solution(inverse)
    _check_directions(sides, dict(zip(sought, stores, strict=True)), starts, frame)
    parameters = frozenset().union(*[expansion.parameters() for expansion in expansions])
    frame = replace(frame, parameters=parameters)
    return {
        unknown.symbol: wrap_series(Expansion(arithmetic.add(origin, store), frame).bounded())
        for unknown, origin, store in zip(sought, origins, stores, strict=True)
    }


def _left_side(equation: Any) -> Side:
    """What the equation sets to zero."""
    if isinstance(equation, Series):
        return equation._terms
    if isinstance(equation, Holder):
        return equation
    if isinstance(equation, str):
        left, is_equation, right = equation.replace("==", "=").partition("=")
        expr = arguments.text_as_expression(left)
        return expr - arguments.text_as_expression(right) if is_equation else expr
    if isinstance(equation, sympy.Eq):
        equation = equation.lhs - equation.rhs
    if isinstance(equation, bool) or (side := arguments.as_expression(equation)) is None:
        raise ArgumentTypeError(f"expected an equation or an expression, not {shown(equation)}")
    return side


def _symbols_of(side: Side) -> set[Variable]:
    if isinstance(side, Expansion):
        return side.scope().variables
    if isinstance(side, Holder):
        return Scope(side._store).for_gens().variables
    return scope_of_symbols(side).variables


def _check_unknowns(
    sides: Sequence[Any], unknowns: Sequence[Variable], variables: Sequence[Variable]
) -> None:
    if not unknowns or not variables:
        raise ArgumentError("solve_series() needs at least one unknown and one variable")
    if len(sides) != len(unknowns):
        raise ArgumentError(
            f"solve_series() needs one equation for each unknown, not {len(sides)} for "
            f"{len(unknowns)}"
        )
    if both := set(unknowns) & set(variables):
        raise ArgumentError(f"{min(both).name} cannot be both an unknown and a variable")
    functions = {unknown.symbol.func for unknown in unknowns if unknown.is_opaque}
    symbols = {unknown.symbol: sympy.Dummy() for unknown in unknowns}
    for side in sides:
        expr = sympy.S.Zero if isinstance(side, Expansion) else sympy.sympify(side).as_expr()
        is_derived = any(x.has(*symbols) for x in expr.atoms(sympy.Derivative))
        if functions and (is_derived or expr.xreplace(symbols).has(*functions)):
            raise ArgumentError(
                "solve_series() takes no differential or functional equations; each unknown "
                "must stand as itself"
            )


def _read_starts(unknowns: Sequence[Variable], start: Any, frame: Frame) -> dict[Variable, Expr]:
    try:
        starts = dict(arguments.make_frame(unknowns, 1, start).centres)
    except ArgumentError as error:
        message = str(error).replace("at=", "start=").replace("centre", "start")
        raise ArgumentError(message.replace("variables", "unknowns")) from None
    for unknown, value in starts.items():
        if value.has(*[variable.symbol for variable in frame.centres]):
            raise ArgumentError(f"the start of {unknown.name} cannot depend on the variables")
    if any(centre.has(*[u.symbol for u in unknowns]) for centre in frame.centres.values()):
        raise ArgumentError("a centre cannot depend on the unknowns")
    return starts


def _expanded(side: Side, frame: Frame, starts: dict[Variable, Expr]) -> Expansion:
    """An equation's series in the variables and the unknowns, which move no faster than they."""
    grading = frame.grading()
    least = min(grading.weights.values())
    weights = grading.weights | dict.fromkeys(starts, least)
    is_total = weights.keys() >= frame.centres.keys() and set(weights.values()) == {1}
    joint = Frame(
        {**frame.centres, **starts}, max(grading.cap, least), None if is_total else weights, {}
    )
    if isinstance(side, Expansion):
        expansion = operations.add(Expansion(backend.zero(), joint), side)
        is_usable = expansion.frame.is_graded and expansion.frame.rules[0][1] >= least
        if not is_usable or expansion.frame.centres.keys() != joint.centres.keys():
            raise ArgumentError(
                "a series that is an equation needs a total degree of at least 1, in the "
                "variables and the unknowns alone"
            )
    else:
        symbols = [variable.symbol for variable in joint.centres]
        centres = dict(zip(symbols, joint.centres.values(), strict=True))
        expansion = arguments.expand_about(side, symbols, joint.bound(), centres)
    with explained("the equation"):
        jet = joint.grading().leading(expansion.jet, 0)
    if joint.grading().poles(jet):
        raise NotPolynomialError("an equation has a pole at the start; clear its denominators")
    return replace(expansion, store=jet.store)


def _check_directions(
    sides: Sequence[Side],
    steps: dict[Variable, Store],
    starts: dict[Variable, Expr],
    frame: Frame,
) -> None:
    """The equations were expanded for real steps. A complex one may need more, as in Abs(y)."""
    grading = frame.grading()
    for side in sides:
        if not isinstance(side, Expr):
            continue
        calls = [
            x for x in side.atoms(sympy.Function, sympy.Pow, sympy.Max, sympy.Min) if _is_fragile(x)
        ]
        moving = [
            u
            for u, step in steps.items()
            if any(x.has(u.symbol) for x in calls) and not grading.is_real(step)
        ]
        if moving and not _is_analytic_in(side, moving, starts, frame):
            raise NotPolynomialError(
                f"{shown(side)} is analytic at the start only for real changes of "
                f"{moving[0].name}, and the solution is not known to be real; declare the "
                "parameters real, or make the real and imaginary parts two unknowns"
            )


def _is_fragile(call: Expr) -> bool:
    """Whether it may be analytic along the real line alone."""
    kinds = {kind for kind, _ in hazards.hazards(call) or ()}
    return hazards.Kind.CUT in kinds or isinstance(call, signs.FLAT_FUNCTIONS)


def _is_analytic_in(
    side: Expr, unknowns: Sequence[Variable], starts: dict[Variable, Expr], frame: Frame
) -> bool:
    symbols = [unknown.symbol for unknown in unknowns]
    parts = (sympy.Abs, sympy.re, sympy.im, sympy.conjugate, sympy.arg, sympy.sign)
    if any(part.has(*symbols) for part in side.atoms(*parts)):
        return False
    turned = {u.symbol: starts[u] + sympy.Dummy() * (u.symbol - starts[u]) for u in unknowns}
    try:
        _expanded(side.xreplace(turned), frame.moved(lambda *_: 1), starts)
    except NotPolynomialError:
        return False
    return True
