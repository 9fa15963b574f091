"""What `expand` must know of sums in denominators.

SymPy merges the denominators of a term as soon as one of them is a sum: x/(2*(y + 1)) becomes
x/(2*y + 2), and a factor 2 that comes later no longer cancels. So the form of its result depends
on the order of its steps: first all powers of sums, from the inside out, then all products.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy import ZZ, Add, Expr, Float, Mul, Pow, S

from .._algorithms import powers
from .._engine import backend, domains
from .._engine.interface import Store
from .._engine.variables import Variable
from .._formats.expr.assembly import assemble
from .._formats.expr.products import Labels, as_power, construct, interacting
from .._formats.expr.to_expr import numbers_of


def is_sum_below(factor: Expr) -> bool:
    if not (factor.is_Pow and factor.base.is_Add and factor.exp.is_Rational):
        return False
    return bool(-factor.exp.p >= factor.exp.q)


def is_power_of_sum(factor: Expr) -> bool:
    return factor.is_Pow and factor.base.is_Add and factor.exp.is_Integer and factor.exp.p > 1


def sums_below(store: Store) -> set[Variable]:
    """The variables that can put a sum in a denominator."""
    found = set()
    for variable, (low, high) in store.ranges().items():
        if not variable.is_plain:
            base, exponent = variable.symbol.as_base_exp()
            if (
                base.is_Add
                and exponent.is_Rational
                and min(low * exponent.p, high * exponent.p) < 0
            ):
                found.add(variable)
    return found


def split_at_bar(product: Expr) -> tuple[Expr, Expr]:
    """As `sympy.fraction`. With integer powers alone the parts are left unevaluated, for speed."""
    above, below = [], []
    for factor in Mul.make_args(product):
        if isinstance(factor, sympy.exp) or (factor.is_Pow and not factor.exp.is_Integer):
            return sympy.fraction(product)
        if factor.is_Rational:
            above += [factor.numerator] if factor.p != 1 else []
            below += [factor.denominator] if factor.q != 1 else []
        elif factor.is_Pow and factor.exp.p < 0:
            base, n = factor.args
            below.append(base if n is S.NegativeOne else Pow(base, -n, evaluate=False))
        else:
            above.append(factor)
    return Mul(*above, evaluate=False), Mul(*below, evaluate=False)


def is_power_of_fractions(expr: Expr) -> bool:
    """Whether it is a power of a sum with sums both above and below the bars of its terms."""
    if not is_power_of_sum(expr):
        return False
    is_above = any(
        factor.is_Add or is_power_of_sum(factor)
        for term in expr.base.args
        if term.is_Mul
        for factor in term.args
    )
    factors = (factor for term in expr.base.args for factor in Mul.make_args(term))
    return is_above and any(map(is_sum_below, factors)) and not expr.has(Float)


def multinomial(power: Expr, expanded: Callable[[Expr], Expr]) -> Expr:
    """SymPy's first step: the power of the sum, with no product of sums multiplied out yet."""
    label, monomials, values = Labels(), [], []
    for term in power.base.args:
        for part in Add.make_args(expanded(term)) if is_power_of_sum(term) else [term]:
            number, factors = part.as_coeff_mul()
            pairs = [as_power(expanded(x) if is_power_of_sum(x) else x) for x in factors]
            monomials.append([(label(base), n) for base, n in pairs])
            values.append(domains.from_expr(number, ZZ))
    store = powers.power(backend.from_terms(monomials, values, ZZ), int(power.exp))
    if all(variable.symbol.is_Add for variable in interacting(store.ranges())):
        return assemble(store)
    return Add(*map(construct, store.monomials(), numbers_of(store)))
