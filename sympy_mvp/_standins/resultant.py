"""Stand-ins for `sympy.resultant` and `sympy.discriminant`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import Any

import sympy
from sympy import Expr, Poly

from .._algorithms import resultants
from .._algorithms.fractions import Fraction
from .._engine import backend
from .._engine.variables import Variable
from .coefficients import Coefficients
from .fallback import (
    Declined,
    as_operand,
    as_symbols,
    ours_or_sympys,
    refuse_series,
    require_scalar,
    unwrapped,
)
from .survey import is_small
from .workspace import Workspace

#: Takes fractions whose numerators have the variable.
Elimination = Callable[[Sequence[Fraction], Variable], Fraction]


def resultant(f: Any, g: Any, *gens: Any, includePRS: bool = False, **args: Any) -> Any:
    """What `sympy.resultant` gives, much faster: the first generator eliminated from both.

    If both degrees are odd and `f` has the lower, SymPy 1.14 gives minus Sylvester's determinant.
    So does this, with a `RuntimeWarning`.

    Examples
    --------
    >>> resultant(x**2 + y**2 - 1, x - a * y, x)
    a**2*y**2 + y**2 - 1
    """
    f, g = _operand(f), _operand(g)
    gens = tuple(as_symbols(gens, [f, g]))
    degrees: list[int] = []

    def eliminate(operands: Sequence[Fraction], variable: Variable) -> Fraction:
        degrees[:] = [resultants.degree(x.numerator, variable) for x in operands]
        return _resultant(operands, variable)

    def sympys() -> Any:
        given = unwrapped(f), unwrapped(g)
        result = sympy.resultant(*given, *gens, includePRS=includePRS, **args)
        degrees[:] = _degrees(given, gens, args)
        return result

    result = ours_or_sympys(
        lambda: _eliminated(eliminate, [f, g], gens, has_options=bool(args or includePRS)), sympys
    )
    m, n = degrees
    is_turned = 0 < m < n and m % 2 and n % 2 and _sympy_puts_the_higher_first()
    if is_turned and not (result[0] if includePRS else result).is_zero:
        warnings.warn(
            f"for degrees {m} and {n}, SymPy's resultant(f, g), and so this one, has the opposite "
            "sign to Sylvester's determinant; write -resultant(g, f) for that determinant, or "
            "resultant(g, f) if the sign does not matter",
            RuntimeWarning,
            stacklevel=2,
        )
    return result


def discriminant(f: Any, *gens: Any, **args: Any) -> Any:
    """What `sympy.discriminant` gives, much faster. It is zero where a root is repeated.

    Examples
    --------
    >>> discriminant(x**3 + a * x + sin(y), x)
    -4*a**3 - 27*sin(y)**2
    """
    f = _operand(f)
    gens = tuple(as_symbols(gens, [f]))
    return ours_or_sympys(
        lambda: _eliminated(_discriminant, [f], gens, has_options=bool(args)),
        lambda: sympy.discriminant(unwrapped(f), *gens, **args),
    )


def _operand(given: Any) -> Any:
    refuse_series(given)
    return as_operand(given)


def _degrees(given: Sequence[Any], gens: Any, options: dict[str, Any]) -> list[int]:
    """In the generator that SymPy eliminates."""
    f, g = given
    are_ready = isinstance(f, Poly) and isinstance(g, Poly) and f.gens == g.gens
    if gens or options.keys() - {"polys"} or not are_ready:
        given, _ = sympy.parallel_poly_from_expr(given, *gens, **options)
    return [poly.degree() for poly in given]


def _resultant(operands: Sequence[Fraction], variable: Variable) -> Fraction:
    f, g = operands
    m, n = (resultants.degree(x.numerator, variable) for x in operands)
    if m < n and _sympy_puts_the_higher_first():
        return _resultant((g, f), variable)
    result = Fraction(resultants.resultant(f.numerator, g.numerator, variable))
    return result * _below(f) ** n * _below(g) ** m


def _discriminant(operands: Sequence[Fraction], variable: Variable) -> Fraction:
    (f,) = operands
    n = resultants.degree(f.numerator, variable)
    return Fraction(resultants.discriminant(f.numerator, variable)) * _below(f) ** (2 * n - 2)


def _below(fraction: Fraction) -> Fraction:
    return Fraction(backend.one(), fraction.factors)


@cache
def _sympy_puts_the_higher_first() -> bool:
    """SymPy 1.14 does. If both degrees are odd, its sign is then not Sylvester's."""
    x = sympy.Dummy()
    return bool(sympy.resultant(x - 1, x**3) == -1)


def _eliminated(eliminate: Elimination, given: list[Any], gens: Any, has_options: bool) -> Any:
    if has_options:
        raise Declined
    if all(isinstance(x, Poly) for x in given) and not gens:
        return _of_polys(eliminate, given)
    for expr in given:
        require_scalar(expr)
    space = Workspace()
    if not gens:
        operands = [Fraction(space.polynomial(expr)) for expr in given]
        variables = space.forms.ordered(v for x in operands for v in x.variables())
        if not variables or any(v.symbol.has(sympy.Piecewise) for v in variables):
            raise Declined
        _check(space, given, operands, variables[0])
        return space.polynomial_expression(eliminate(operands, variables[0]).numerator)
    coefficients = Coefficients(space, gens)
    operands = [coefficients.read(expr) for expr in given]
    _check(space, given, operands, coefficients.gens[0])
    return coefficients.expression(eliminate(operands, coefficients.gens[0]))


def _check(
    space: Workspace, given: list[Expr], operands: list[Fraction], variable: Variable
) -> None:
    if any(variable not in x.numerator.ranges() for x in operands):
        raise Declined
    if space.precision and is_small(*given):
        raise Declined
    for operand in operands:
        lead = resultants.leading_coefficient(operand.numerator, variable)
        space.warn_if_zero(lead, "leading coefficient")


def _of_polys(eliminate: Elimination, polys: list[Poly]) -> Any:
    """The result is over the same domain, in the other generators if there are any."""
    gens = polys[0].gens
    has_parameters = len(gens) > 1 or any(poly.domain.is_Composite for poly in polys)
    if sum(poly.length() for poly in polys) < (5 if has_parameters else 30):
        raise Declined  # SymPy is done before we have converted them
    for poly in polys:
        ground = poly.domain.dom if poly.domain.is_PolynomialRing else poly.domain
        if poly.gens != gens or not (ground.is_ZZ or ground.is_QQ):
            raise Declined
        if poly.free_symbols_in_domain & set(gens) or not all(x.is_Symbol for x in gens):
            raise Declined
    result = _eliminated(eliminate, [poly.as_expr() for poly in polys], gens[:1], False)
    domain = reduce(lambda a, b: a.unify(b), [poly.domain for poly in polys])
    return Poly(result, *gens[1:], domain=domain, expand=False) if gens[1:] else result
