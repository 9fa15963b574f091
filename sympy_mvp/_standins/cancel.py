"""A stand-in for `sympy.cancel`."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import Add, Expr, S, Tuple

from .._engine.variables import Variable
from .._formats.expr.products import interacting
from .coefficients import Coefficients
from .fallback import Declined, as_operand, as_symbols, ours_or_sympys, require_scalar, unwrapped
from .survey import is_small
from .workspace import Workspace


def cancel(f: Any, *gens: Any, **args: Any) -> Any:
    """What `sympy.cancel` gives, much faster: one fraction of expanded, coprime polynomials.

    Examples
    --------
    >>> cancel(1 / (x - 1) - 2 / (x**2 - 1))
    1/(x + 1)
    >>> cancel((sin(y) ** 2 - x**2) / (2 * x + 2 * sin(y)))
    -x/2 + sin(y)/2
    """
    f = as_operand(f)
    gens = tuple(as_symbols(gens, [f]))
    if isinstance(f, Expr) and f.is_Atom and not (gens or args):
        return f
    return ours_or_sympys(
        lambda: _cancel(f, gens, args), lambda: sympy.cancel(unwrapped(f), *gens, **args)
    )


class _Workspace(Workspace):
    def atom(self, expr: Expr) -> tuple[Variable, int] | Expr:
        if not expr.is_Atom and expr.has(sympy.Piecewise):
            raise Declined  # SymPy cancels inside its pieces
        return super().atom(expr)


def _cancel(f: Any, gens: tuple[Any, ...], options: dict[str, Any]) -> Any:
    is_pair = isinstance(f, Tuple) and len(f) == 2
    for part in f if is_pair else [f]:
        require_scalar(part)
    if options or (is_pair and gens):
        raise Declined
    space = _Workspace()
    space.read(Add(*f, evaluate=False) if is_pair else f)
    if space.precision and is_small(f):
        raise Declined
    if is_pair:
        return S.One, *_parts(space, *unwrapped(f))
    if gens:
        return _in_generators(space, f, gens)
    if _has_one_form(space):
        result = space.expression(space.fraction(f))
        if space.precision or not result.is_number or not result.has(S.ImaginaryUnit):
            return result
    # With sqrt(2) or sqrt(x) the result depends on how the fractions are put together.
    together = sympy.factor_terms(sympy.signsimp(unwrapped(f)), radical=True)
    numerator, denominator = _parts(space, *together.as_numer_denom())
    return numerator / denominator


def _in_generators(space: Workspace, f: Expr, gens: tuple[Any, ...]) -> Expr:
    """The same fraction, with the terms of each part collected."""
    coefficients = Coefficients(space, gens)
    coefficients.admit(space.variables)
    is_real = space.forms.unit not in space.variables
    if space.precision or not (is_real and coefficients.are_independent and _has_one_form(space)):
        raise Declined
    parts = space.fraction(f).polynomials()
    if not len(parts[0]):
        return S.Zero
    numerator, denominator = map(coefficients.collected, space.forms.integral(*parts))
    return numerator / denominator


def _has_one_form(space: Workspace) -> bool:
    """Whether the generators are independent to SymPy, and none changes on the way."""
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


def _parts(space: Workspace, numerator: Expr, denominator: Expr) -> tuple[Expr, Expr]:
    top, bottom = space.polynomial(numerator), space.polynomial(denominator)
    if not (top.ranges().keys() | bottom.ranges().keys()) - {space.forms.unit}:
        raise Declined
    space.warn_if_zero(bottom, "denominator")
    return space.parts(top, bottom)
