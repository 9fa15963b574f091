"""A stand-in for `sympy.cancel`."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import Expr, S, Tuple

from .._formats.expr.products import interacting
from .fallback import Declined, ours_or_sympys, require_scalar, unwrapped
from .survey import is_small
from .workspace import Workspace


def cancel(f: Any, *gens: Any, **args: Any) -> Any:
    """What `sympy.cancel` gives, much faster: one fraction of expanded, coprime polynomials.

    Examples
    --------
    >>> from sympy_mvp._standins.cancel import cancel
    >>> cancel(1 / (x - 1) - 2 / (x**2 - 1))
    1/(x + 1)
    >>> cancel((sin(y) ** 2 - x**2) / (2 * x + 2 * sin(y)))
    -x/2 + sin(y)/2
    """
    f = sympy.sympify(f)
    return ours_or_sympys(
        lambda: _cancel(f, gens, args), lambda: sympy.cancel(unwrapped(f), *gens, **args)
    )


def _cancel(f: Any, gens: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if options or gens:
        raise Declined
    if isinstance(f, Tuple) and len(f) == 2:
        for part in f:
            require_scalar(part)
        return S.One, *_parts(f, *unwrapped(f))
    require_scalar(f)
    if f.is_Atom:
        raise Declined
    space = Workspace()
    space.read(f)
    if space.precision and is_small(f):
        raise Declined
    if _has_one_form(space):
        result = space.expression(space.fraction(f))
        if not result.is_number or result.is_Rational or space.precision:
            return result
    # With sqrt(2) or sqrt(x) the result depends on how the fractions are put together.
    together = sympy.factor_terms(sympy.signsimp(unwrapped(f)), radical=True)
    numerator, denominator = _parts(f, *together.as_numer_denom())
    return numerator / denominator


def _has_one_form(space: Workspace) -> bool:
    """Whether the generators are independent to SymPy, and none changes on the way."""
    if any(piece.has(sympy.Piecewise) for piece in space.pieces):
        raise Declined
    if interacting(space.variables) - {space.forms.unit}:
        return False
    return all(piece == expanded and _is_stable(piece) for piece, expanded in space.pieces.items())


def _is_stable(piece: Expr) -> bool:
    if isinstance(piece, sympy.exp):  # SymPy moves exp(-x) below the bar, and we its inverse above
        is_below = piece.as_numer_denom()[0] is S.One
        if is_below != piece.exp.as_coeff_Mul()[0].is_negative:
            return False
    if not piece.has(sympy.Add, sympy.Integral, sympy.Sum):
        return True
    return sympy.factor_terms(sympy.signsimp(piece), radical=True).expand() == piece


def _parts(whole: Any, numerator: Expr, denominator: Expr) -> tuple[Expr, Expr]:
    if whole.has(sympy.Piecewise):
        raise Declined
    space = Workspace()
    top, bottom = space.polynomial(numerator), space.polynomial(denominator)
    if not (top.ranges().keys() | bottom.ranges().keys()) - {space.forms.unit}:
        raise Declined
    if space.precision and is_small(whole):
        raise Declined
    space.warn_if_zero(bottom, "denominator")
    return space.parts(top, bottom)
