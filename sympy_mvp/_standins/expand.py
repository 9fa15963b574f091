"""A stand-in for `sympy.expand`."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import Expr, Float
from sympy.core.relational import Relational

from .._algorithms.tree import expand_tree
from .._core.arguments.naming import Scope
from .._core.truncation import Bound, rules_for
from .._engine import arithmetic
from .._engine.interface import Rules
from .._engine.variables import Variable, variable_for
from .._errors import NotPolynomialError, shown
from .._formats.expr.from_expr import PolynomialReader
from .._formats.expr.products import is_inert
from .expansion import Expansion
from .fallback import Declined, is_scalar, ours_or_sympys, sympified
from .passes import DEFAULT_HINTS, Hints, Passes
from .survey import survey

#: After the second, which is `deep` or our `upto`, SymPy's arguments in their order.
_POSITIONAL = ("modulus", *DEFAULT_HINTS)
#: These change only what becomes of each piece, so the engine can still multiply out.
_PIECEWISE_HINTS = {"power_base", "power_exp", "log", "trig", "func", "force", "factor", "complex"}


def expand(expr: Any, upto: Bound | None = None, *flags: Any, **hints: Any) -> Any:
    """What `sympy.expand` gives, much faster, for any expression, matrix or equation.

    It takes SymPy's hints. `upto` keeps only the terms within a bound, and never computes the
    others.

    Examples
    --------
    >>> expand((x + 1 / x) ** 2 * sin(y))
    x**2*sin(y) + 2*sin(y) + sin(y)/x**2
    >>> expand((1 + sin(2 * x)) ** 2, trig=True)
    4*sin(x)**2*cos(x)**2 + 4*sin(x)*cos(x) + 1
    >>> expand((1 + x + y) ** 1000, upto=1)
    1000*x + 1000*y + 1
    """
    if isinstance(upto, bool):  # SymPy's second argument
        hints, upto = {"deep": upto, **hints}, None
    hints.update(zip(_POSITIONAL[: len(flags)], flags, strict=True))
    expr = sympified(expr)
    changed = {k: v for k, v in hints.items() if v != DEFAULT_HINTS.get(k, _default(k))}
    if upto is not None:
        return _bounded(_expand(expr, changed) if changed else expr, upto)
    return _expand(expr, changed)


def _default(hint: str) -> bool | None:
    return None if hint == "modulus" else hint == "deep"


def _expand(expr: Any, changed: Hints) -> Any:
    """`changed` has the hints that differ from their defaults."""
    if isinstance(expr, (sympy.MatrixBase, sympy.NDimArray)):
        return expr.applyfunc(lambda entry: _expand(entry, changed))
    if isinstance(expr, Relational) and all(isinstance(side, Expr) for side in expr.args):
        return expr.func(*[_expand(side, changed) for side in expr.args])
    hints = {**DEFAULT_HINTS, **changed} if changed else DEFAULT_HINTS
    if getattr(type(expr), "expand", None) is not Expr.expand or not changed.get("deep", True):
        return expr.expand(**hints)
    if part := next((name for name in ("frac", "denom", "numer") if changed.get(name)), None):
        rest = {name: value for name, value in changed.items() if name != part}
        above, below = sympy.fraction(expr, changed.get("exact", False))
        above = above if part == "denom" else _expand(above, rest)
        return above / (below if part == "numer" else _expand(below, rest))
    modulus = changed.get("modulus")
    if modulus is not None:
        others = {name: value for name, value in changed.items() if name != "modulus"}
        hints = {**DEFAULT_HINTS, **others}

    def by_passes() -> Expr:
        expanded = Passes(hints).expand(expr)
        no_hints = dict.fromkeys(DEFAULT_HINTS, False)
        return expanded if modulus is None else expanded.expand(modulus=modulus, **no_hints)

    is_for_engine = changed.keys() <= {*_PIECEWISE_HINTS, "modulus"} and is_scalar(expr)
    if not (is_for_engine and survey(expr).suits_engine):
        return by_passes()
    return ours_or_sympys(lambda: _by_engine(expr, hints, modulus), by_passes)


def _by_engine(expr: Expr, hints: Hints, modulus: Any) -> Expr:
    if "complex" in hints and (expr.is_number or not _is_polynomial_in_parts(expr)):
        raise Declined
    expansion = Expansion(hints)
    store = expansion.store(expr)
    if modulus is not None:
        if expansion.precision or not isinstance(modulus, (int, sympy.Integer)) or modulus <= 0:
            raise Declined
        residues = [value % int(modulus) for value in store.coefficients()]
        store = arithmetic.with_coefficients(store, residues, sympy.ZZ)
    return expansion.expression(store)


def _is_polynomial_in_parts(expr: Expr) -> bool:
    """Whether splitting each piece in real and imaginary parts comes to splitting the whole."""
    powers = [x for x in expr.atoms(sympy.Pow) if not (x.exp.is_Integer and x.exp > 0)]
    functions = [x for x in expr.atoms(sympy.Function) if not is_inert(x)]
    return not expr.has(Float) and all(x.is_number and x.is_real for x in powers + functions)


def _bounded(expr: Any, upto: Bound) -> Any:
    if isinstance(expr, (sympy.MatrixBase, sympy.NDimArray)):
        return expr.applyfunc(lambda entry: _bounded(entry, upto))
    if isinstance(expr, Relational):
        return expr.func(*[_bounded(side, upto) for side in expr.args])
    if not is_scalar(expr):
        raise NotPolynomialError(f"upto= needs a commuting expression, not {shown(expr)}")
    expansion = Expansion(is_bounded=True)
    root = expansion.read(expr)
    store = expand_tree(root, _rules(upto, expansion.variables))
    return expansion.expression(expansion.finished(store))


def _rules(upto: Bound, variables: set[Variable]) -> Rules:
    symbols = {variable for variable in variables if not variable.is_opaque}
    others = variables - symbols
    hidden = {variable_for(symbol) for other in others for symbol in other.symbol.free_symbols}
    rules = rules_for(upto, Scope(variables=variables | hidden), symbols | hidden)
    weighted = {variable for weights, _ in rules for variable, w in (weights or {}).items() if w}
    for other in sorted(others - weighted):
        if PolynomialReader(sorted(weighted)).divides_by(other.symbol):
            raise NotPolynomialError(
                f"upto= cannot bound the degree inside {shown(other.symbol)}; use taylor()"
            )
    return rules
