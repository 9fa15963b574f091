"""Foresees the form of `sympy.series`'s result, and raises `Declined` where it cannot.

SymPy expands each term of a sum on its own, and multiplies out products and exponentials. In a
power or another function it leaves products of sums as they arise, so there the form is known only
while every coefficient is a single term.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

import sympy
from sympy import Add, Expr, Mul
from sympy.functions.special.bessel import BesselBase

from .._engine.interface import Store
from .._engine.variables import variable_for
from .._formats.expr.to_expr import to_expr
from .._series.analytic.sides import Side
from .._series.one_sided import LOG, STEP, OneSided
from .fallback import Declined

_NAMES = """Add Mul Pow Abs exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc
asin acos atan acot asec acsc asinh acosh atanh acoth asech acsch erf erfc erfi fresnels fresnelc
Si Shi Ci Chi Ei besselj besseli bessely besselk gamma loggamma LambertW hyper polylog elliptic_k
elliptic_e"""
_FORESEEN = tuple(getattr(sympy, name) for name in _NAMES.split())
#: Away from 0, SymPy differentiates these and multiplies out each term.
_DIFFERENTIATED = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
#: At 0, SymPy expands each power of the argument on its own.
_BY_POWERS = (*_DIFFERENTIATED, sympy.atan, sympy.asin, sympy.erf)
#: Each is the logarithm of its argument plus an analytic function, or a multiple of that.
_LIKE_LOG = (
    *(sympy.log, sympy.loggamma, sympy.Ei, sympy.Ci, sympy.Chi),
    *(sympy.asec, sympy.acsc, sympy.asech, sympy.acsch, sympy.asinh, sympy.acosh),
)
#: Elsewhere than at 0 and infinity, our constants for these are written another way.
_OF_RECIPROCALS = (sympy.acot, sympy.asec, sympy.acsc, sympy.acoth, sympy.asech, sympy.acsch)
#: SymPy keeps their values, as coth(1), where we have cosh(1)/sinh(1).
_QUOTIENTS = (sympy.cot, sympy.coth, sympy.sech, sympy.csch)
_SECOND_KIND = (sympy.bessely, sympy.besselk)


def _is_monomial(expr: Expr) -> bool:
    number, exponent = expr.as_coeff_exponent(STEP)
    return bool(number.is_Rational and exponent.is_Rational)


def _is_foreseen(node: Expr) -> bool:
    """Of a function of STEP."""
    is_special = ".special." in type(node).__module__
    if is_special and node.args[-1].subs(STEP, 0).free_symbols:
        return False
    if isinstance(node, BesselBase):
        # SymPy leaves the power of the argument's series in front as it is.
        is_short = node.order in (0, 1) and not isinstance(node, _SECOND_KIND)
        return bool(node.order.is_Rational) and (is_short or _is_monomial(node.argument))
    if isinstance(node, _OF_RECIPROCALS):
        return _is_monomial(node.args[0])
    if isinstance(node, _QUOTIENTS):
        return not node.subs(STEP, 0).has(node.func)
    if isinstance(node, sympy.sinc):
        return node.args[0] is STEP
    return not (isinstance(node, sympy.elliptic_e) and len(node.args) > 1)


def _parts_with(expr: Expr, x: Expr) -> Iterator[Expr]:
    stack, seen = [expr], {x}
    while stack:
        node = stack.pop()
        if node not in seen and node.has(x):
            yield node
            seen.add(node)
            stack += node.args


def in_steps(expr: Expr, x: Expr, place: Expr) -> Expr:
    """The expression with x at a place that depends on STEP. It declines before any real work."""
    if expr.has(sympy.Float, sympy.Order, sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise Declined
    if not all(isinstance(node, _FORESEEN) for node in _parts_with(expr, x)):
        raise Declined
    moved = expr.xreplace({x: place})
    if not all(map(_is_foreseen, _parts_with(moved, STEP))):
        raise Declined
    return moved


def log_degree(store: Store) -> int:
    return store.ranges().get(variable_for(LOG), (0, 0))[1]


def logs_in_remainder(expr: Expr, side: Side, n: int) -> int:
    """The power of the logarithm in the O() term."""
    if not _has_logs(expr, side):
        return 0
    if expr.is_Add:
        return max(logs_in_remainder(term, side, n) for term in expr.args)
    varying = expr.as_independent(STEP, as_Add=False)[1]
    if varying.is_Mul:
        return _logs_of_product(varying, side, n)
    if _is_like_log(varying, side) or _power_of_log(varying):
        return 0
    if isinstance(varying, _SECOND_KIND) and varying is expr:
        start = varying.order * varying.argument.as_coeff_exponent(STEP)[1]
        if 0 <= start < n:
            return 1
    base, exponent = varying.as_base_exp()
    if exponent.has(STEP) and not _has_logs(base, side):
        # It is the power n of the exponent's first term, or the power that first reaches x**n.
        lead = side.lead(side.resolved(exponent * sympy.log(base)))
        if lead is not None and (low := lead.exponents.get(STEP, 0)) > 0:
            degree = lead.coefficient.as_coeff_exponent(LOG)[1]
            if degree and 1 in (low.p, low.q):
                return int(n * degree * low.q)
    raise Declined


def _has_logs(expr: Expr, side: Side) -> bool:
    return any(side.resolved(part).has(LOG) for part in (expr, *expr.atoms(sympy.log)))


def _is_like_log(expr: Expr, side: Side) -> bool:
    return isinstance(expr, _LIKE_LOG) and not _has_logs(expr.args[0], side)


def _power_of_log(expr: Expr) -> int:
    """The k of log(STEP)**k, or else 0."""
    base, exponent = expr.as_base_exp()
    return int(exponent) if base == sympy.log(STEP) and exponent.is_Integer and exponent > 0 else 0


def _logs_of_product(product: Expr, side: Side, n: int) -> int:
    """For one factor with logarithms, and one without."""
    with_logs, others = sympy.sift(product.args, lambda x: _has_logs(x, side), binary=True)
    if len(with_logs) != 1 or len(others) != 1:
        raise Declined
    (factor,), (other,) = with_logs, others
    is_log = isinstance(factor, sympy.log) and _is_like_log(factor, side)
    if _is_monomial(other) and is_log:
        return 0
    is_endless = not other.is_polynomial(STEP) and not _is_monomial(other)
    lead = side.lead(side.resolved(other))
    if lead is None or not is_endless:
        raise Declined
    if power := _power_of_log(factor):
        return power
    if lead.exponents or not (is_log or factor.as_base_exp()[1].has(STEP)):
        raise Declined
    return 1 if is_log else logs_in_remainder(factor, side, n)


def _is_single(store: Store) -> bool:
    return len(store) < 2 or not to_expr(store).is_Add


def _is_expanded(constant: Expr) -> bool:
    """Whether multiplying out leaves it, and its products with others, as we have them."""
    if constant.is_Atom:
        return True
    powers = constant.atoms(sympy.Pow)
    has_root = any(
        x.base.is_Add or x.base.is_Mul or x.base.is_negative or not x.exp.is_Rational
        for x in powers
    )
    is_rewritten = any(x.exp.has(sympy.log, sympy.I) for x in constant.atoms(sympy.exp)) or any(
        x.free_symbols and not x.args[0].is_Symbol for x in constant.atoms(sympy.log)
    )
    inverses = constant.atoms(sympy.asin, sympy.acos, sympy.atanh)
    is_on_cut = any(x.is_number and not x.is_real for x in inverses)
    return not (has_root or is_rewritten or is_on_cut) and sympy.expand(constant) == constant


def check_coefficients(expr: Expr, terms: Mapping[Fraction, Store], n: int) -> None:
    constants = {variable.symbol for store in terms.values() for variable in store.ranges()}
    if not constants - {LOG} and expr.free_symbols == {STEP}:
        return
    if isinstance(expr, _SECOND_KIND):
        return
    if not all(map(_is_expanded, constants)):
        raise Declined
    if any(part.as_base_exp()[1].has(STEP) for part in _parts_with(expr, STEP)):
        # SymPy then joins the exponentials in a term, and multiplies out its denominator.
        monomials = [monomial for store in terms.values() for monomial in store.monomials()]
        counts = [sum(isinstance(v.symbol, sympy.exp) for v, _ in m) for m in monomials]
        if max(counts, default=0) > 1 or any(constant.is_Add for constant in constants):
            raise Declined
    if not all(
        _is_flat(term, n) or _has_flat_coefficients(term, n) for term in Add.make_args(expr)
    ):
        raise Declined


def _has_flat_coefficients(expr: Expr, n: int) -> bool:
    """As f(1 + a*sin(x)) has: each power of what follows the constant term has single terms."""
    is_root = expr.is_Pow and expr.exp.is_Rational
    if not (is_root or isinstance(expr, sympy.log)) or not _is_flat(expr.args[0], n):
        return False
    terms = OneSided(expr.args[0]).terms(n)[0]
    return min(terms, default=None) == 0 and to_expr(terms[Fraction(0)]) == 1 and _is_scaled(terms)


def _is_scaled(terms: Mapping[Fraction, Store]) -> bool:
    """Whether past the constant term it is one constant times a rational series."""
    return len({m for exponent, store in terms.items() if exponent for m in store.monomials()}) == 1


def _has_single_terms(expr: Expr, n: int) -> bool:
    return all(map(_is_single, OneSided(expr).terms(n)[0].values()))


def _is_flat(expr: Expr, n: int) -> bool:
    """Whether SymPy's series of it has no product of sums."""
    if not expr.has(STEP):
        return not isinstance(expr, Expr) or _is_expanded(expr)
    if expr is STEP or expr.as_base_exp()[1].has(STEP):
        return True
    if not all(_is_flat(arg, n) for arg in expr.args):
        return False
    if isinstance(expr, (Add, Mul)):
        return True
    last = expr.args[0] if expr.is_Pow else expr.args[-1]
    start = last.subs(STEP, 0)
    if isinstance(expr, _DIFFERENTIATED) and start != 0 and last.is_polynomial(STEP):
        return True
    if isinstance(expr, (sympy.gamma, sympy.loggamma)):
        return bool(start.is_Integer and start >= 0 and _is_monomial(last - start))
    if isinstance(expr, _LIKE_LOG) and last.free_symbols == {STEP}:
        # Its constant term is added last, and may be a sum.
        terms = OneSided(expr).terms(n)[0]
        return _has_single_terms(last, n) and all(_is_single(c) for e, c in terms.items() if e)
    if isinstance(expr, _BY_POWERS) and start == 0 and _is_scaled(OneSided(last).terms(n)[0]):
        return True
    return _has_single_terms(last, n) and _has_single_terms(expr, n)
