"""The exact numbers that a float may stand for. Whether something is zero can depend on which."""

from __future__ import annotations

import math

import gmpy2
from gmpy2 import mpfr, mpq
from sympy import ZZ, Float

from ..._engine import domains
from ..._engine.interface import Coefficient, Monomial, Store
from ..._engine.variables import Variable, variable_for

#: One float in some 2 to this power is near a simple fraction by chance.
_RARITY = 16


def simplest(decimal: Coefficient, bits: int) -> Coefficient:
    """A float's decimal, unless that is long and a simple fraction rounds to the same float.

    So 1/3.0 is a third, and 1e-9/3 is a third of 1e-9.
    """
    size = abs(decimal)
    if bits < 53 or size.numerator.bit_length() < bits - _RARITY:
        return decimal
    tens = math.log10(int(size.numerator)) - math.log10(int(size.denominator))
    scale = mpq(10) ** math.floor(tens)
    with gmpy2.context(precision=2 * bits):
        digits = mpfr(size / scale)
        simple = mpq(gmpy2.f2q(digits, gmpy2.mul_2exp(digits, 1 - bits)))
    is_simple = (simple.numerator * simple.denominator).bit_length() < bits - _RARITY
    if is_simple and mpfr(simple * scale, bits) == mpfr(size, bits):
        return gmpy2.sign(decimal) * simple * scale
    return decimal


def _decimal(number: Float) -> Coefficient:
    return domains.from_expr(number, ZZ)


def _simplest(number: Float) -> Coefficient:
    return simplest(_decimal(number), number._prec)


def readings(store: Store) -> list[Store]:
    """The store and, if it has a variable such as sin(0.1*t), the same with a tenth for 0.1."""
    floats = {v: found for v in store.ranges() if v.is_opaque and (found := v.symbol.atoms(Float))}
    stores = [store]
    for read in (_decimal, _simplest) if floats else ():
        images: dict[Variable, Monomial] = {}
        for variable, found in floats.items():
            exact = variable.symbol.xreplace({x: domains.to_expr(read(x), ZZ) for x in found})
            images[variable] = ((variable_for(exact), 1),)
        if not (other := store.relabel(images)).equals(stores[-1]):
            stores.append(other)
    return stores
