"""A stand-in for `sympy.series`.

The terms are ours. SymPy's result has a form too, which follows from how it was computed: some
coefficients are left unexpanded, and the power of the logarithm in O() varies. `series_form` tells
where that form can be foreseen. The rest goes to SymPy, whose terms are checked if we have them.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cmp_to_key
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Order, Rational, S

from .._engine import backend
from .._engine.interface import Store
from .._formats.expr import zeros
from .._formats.expr.to_expr import to_expr
from .._series.analytic.sides import FAILURES
from .._series.jet import Singular, Undecided
from .._series.one_sided import LOG, STEP, OneSided
from . import series_form
from .fallback import Declined, ours_or_sympys, require_scalar, unwrapped


def series(expr: Any, x: Any = None, x0: Any = 0, n: Any = 6, dir: str = "+") -> Any:
    """What `sympy.series` gives, ``O()`` included, much faster.

    It expands on one side of a point or at infinity, with fractional powers and logarithms.

    Examples
    --------
    >>> series(sympy.sqrt(sin(x)), x, 0, 5)
    sqrt(x) - x**(5/2)/12 + x**(9/2)/1440 + O(x**5)
    >>> series(x**x, x, 0, 3)
    1 + x*log(x) + x**2*log(x)**2/2 + O(x**3*log(x)**3)
    >>> series(x / (1 + x), x, sympy.oo, 2)
    -1/x + 1 + O(x**(-2), (x, oo))
    """
    expr, x, x0 = (unwrapped(value) if value is not None else None for value in (expr, x, x0))

    def ours() -> Expr:
        try:
            return _series(expr, x, x0, n, dir)
        except (Singular, Undecided):
            raise Declined from None

    return ours_or_sympys(ours, lambda: sympy.series(expr, x, x0, n, dir))


def _variable(expr: Expr, x: Any) -> Expr:
    symbols = expr.free_symbols
    x = next(iter(symbols)) if x is None and len(symbols) == 1 else x
    if not isinstance(x, sympy.Symbol) or x not in symbols:
        raise Declined
    if not x.is_positive and (x.is_positive, x.is_negative) != (None, None):
        raise Declined  # SymPy would go on to use that its small positive step is negative
    return x


def _steps(x: Expr, x0: Any, direction: Any) -> tuple[Expr, Expr]:
    """The variable in terms of the small positive step, and the step in terms of the variable."""
    require_scalar(x0)
    if direction not in ("+", "-") or x0.has(x, sympy.Float):
        raise Declined
    if x0 in (S.Infinity, S.NegativeInfinity):
        return sympy.sign(x0) / STEP, sympy.sign(x0) / x
    if x0.has(S.Infinity, S.NegativeInfinity, S.ComplexInfinity, S.NaN):
        raise Declined
    sign = 1 if direction == "+" else -1
    return x0 + sign * STEP, sign * x - sign * x0


def _series(expr: Any, x: Any, x0: Any, n: Any, direction: Any) -> Expr:
    require_scalar(expr)
    if not isinstance(n, (int, sympy.Integer)) or n < 1:
        raise Declined
    x, n = _variable(expr, x), int(n)
    place, step = _steps(x, x0, direction)
    moved = series_form.in_steps(expr, x, place)
    function = OneSided(moved)
    terms = _terms(function, n)
    needed = series_form.log_degree(terms[Fraction(n)]) if n in terms else 0
    try:
        logs = series_form.logs_in_remainder(moved, function.side, n)
        series_form.check_coefficients(moved, terms, n)
    except Declined:
        logs = -1
    if logs < needed:
        theirs = sympy.series(expr, x, x0, n, direction)
        if not _is_refuted(theirs.removeO().xreplace({x: place}), terms, n):
            return theirs
        logs = needed
    logarithm = {LOG: sympy.log(step)}
    known = [
        to_expr(store).xreplace(logarithm) * step ** Rational(e.numerator, e.denominator)
        for e, store in terms.items()
        if e < n
    ]
    return _with_remainder(Add(*known), _remainder(x, x0, step, n, logs))


def _remainder(x: Expr, x0: Expr, step: Expr, n: int, logs: int) -> Expr:
    """The O() term. SymPy solves an equation to move it, and so rewrites an intricate point."""
    point = x0.as_coeff_Mul()[1]
    if not point.is_Atom:
        return Order(x**n * sympy.log(x) ** logs, x).subs(x, step)
    if logs:
        return Order(step**n * sympy.log(step) ** logs, (x, x0))
    # This is its own leading term, which the constructor would spend most of our time to find.
    return Expr.__new__(Order, (step if x0.is_infinite else x - x0) ** n, sympy.Tuple(x, x0))


def _is_refuted(theirs: Expr, terms: dict[Fraction, Store], n: int) -> bool:
    """Whether a term of SymPy's is shown to be wrong, as its 0 for x**(x + 1) is."""
    try:
        found = OneSided(theirs).terms(n)[0]
    except FAILURES:
        return False
    zero = backend.zero()
    gaps = (terms.get(e, zero) - found.get(e, zero) for e in {*terms, *found} if e < n)
    return any(map(_is_nonzero, gaps))


def _is_nonzero(gap: Store) -> bool:
    """Most gaps are zeros in disguise. One value shows that, and no proof is needed."""
    return zeros.has_nonzero_value(gap) and zeros.is_zero(gap) is False


def _terms(function: OneSided, n: int) -> dict[Fraction, Store]:
    """With one at n or past it. If none shows, only SymPy knows whether it would write O()."""
    for order in (n + 1, 2 * n + 12):
        terms, is_whole = function.terms(order)
        if terms and max(terms) >= n:
            return terms
        if is_whole:
            break
    raise Declined


def _with_remainder(known: Expr, remainder: Expr) -> Expr:
    """Their sum, in SymPy's order. `Add` would take a limit for each term, to see if it stays."""
    number, rest = known.as_coeff_Add()
    others = () if rest is S.Zero else Add.make_args(rest)
    ordered = sorted((*others, remainder), key=cmp_to_key(Basic.compare))
    return Add(*([number] if number else []), *ordered, evaluate=False)
