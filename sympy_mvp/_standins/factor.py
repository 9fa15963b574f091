"""A stand-in for `sympy.factor`."""

from __future__ import annotations

from collections import Counter
from typing import Any

import sympy
from sympy import Expr, Mul, S
from sympy.core.evalf import pure_complex
from sympy.core.mul import _keep_coeff
from sympy.core.relational import Relational

from .factor_lists import FactorList, factor_list
from .fallback import Declined, as_operand, as_symbols, ours_or_sympys, require_scalar, unwrapped
from .together import is_plain_product, together


def factor(f: Any, *gens: Any, deep: bool = False, **args: Any) -> Any:
    """What `sympy.factor` gives, much faster: a product of irreducible polynomials.

    Examples
    --------
    >>> factor(2 * x**2 - 2 * sin(y) ** 2)
    2*(x - sin(y))*(x + sin(y))
    >>> factor(x**2 + y**2, gaussian=True)
    (x - I*y)*(x + I*y)
    """
    f = as_operand(f)
    gens = tuple(as_symbols(gens, [f]))
    if isinstance(f, Relational) and not deep:
        return f.func(*[factor(side, *gens, **args) for side in f.args])
    return ours_or_sympys(
        lambda: _factor(f, gens, deep, **args),
        lambda: sympy.factor(unwrapped(f), *gens, deep=deep, **args),
    )


def _factor(f: Any, gens: Any, deep: bool, /, fraction: bool = True, **options: Any) -> Expr:
    require_scalar(f)
    if deep or f.is_Atom or hasattr(f, "_eval_factor"):
        raise Declined
    if options.keys() - {"gaussian", "extension", "domain"}:
        raise Declined
    if gens or options or not is_plain_product(f):
        f = together(f, fraction)

    # From here on each choice of what goes to the number in front is SymPy's.
    front = S.One
    powers: Counter[tuple[Expr, Any]] = Counter()
    for part in Mul.make_args(f):
        if hasattr(part, "_eval_factor"):
            raise Declined
        base, exponent = part.args if part.is_Pow and part.base is not S.Exp1 else (part, S.One)
        if (base.is_Number and exponent.is_Number) or pure_complex(part):
            front *= part
        elif base.is_Number:
            powers[base, None] += exponent
        else:
            front *= _raise(factor_list(base, gens, options), exponent, powers)
    return _keep_coeff(front, Mul(*[base**n for (base, _), n in powers.items()]))


def _raise(found: FactorList, exponent: Expr, powers: Counter[tuple[Expr, Any]]) -> Expr:
    """Adds the factors to `powers`, and gives the number that goes in front."""
    constant, factors, ring = found
    front = S.One
    if ring is None:
        powers[constant, None] += exponent
        return front
    if exponent.is_Integer:
        front = constant**exponent
    elif constant.is_positive and constant is not S.One:
        powers[constant, None] += exponent
    elif constant is not S.One:
        factors = [*factors, (constant, 1)]
    inside = []
    for base, n in factors:
        if exponent.is_integer or base.is_positive:
            powers[base, ring] += n * exponent
        else:
            inside.append(base**n)
    if inside:
        powers[Mul(*inside), None] += exponent
    return front
