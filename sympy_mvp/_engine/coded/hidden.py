"""The variables that stand for parts of coefficients: I, a root of a prime, a parameter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from gmpy2 import mpq, mpz
from sympy import ZZ, Expr

from .. import radicals
from ..interface import Coefficient, Store
from ..limits import require_bits
from ..loading import kernel
from ..variables import Variable, variable_for

#: Sorts after every name, so that the terms which make up one coefficient stand together.
_PREFIX = "\U0010ffff" * 4
_FREE = "\0free"


class Hidden(Variable):
    """Its name settles its value, so stores from different domains share it."""

    #: Coefficients c, from the constant up, for which self^len(c) = c[0] + c[1] self + ...
    #: A parameter has none.
    relation: tuple[Coefficient, ...]
    #: The prime and the exponent, if this is a root of one.
    root: tuple[int, Coefficient] | None = None


def hidden_variable(symbol: Expr, relation: Sequence[Coefficient] = ()) -> Hidden:
    # In ZZ[sqrt(2)] the root is a parameter, which must not pass for the one with a relation.
    variable = Hidden(f"{_PREFIX}{variable_for(symbol)}{'' if relation else _FREE}")
    variable.symbol, variable.relation = symbol, tuple(relation)
    return variable


@lru_cache(maxsize=1 << 12)
def root_of(prime: int, index: int) -> Hidden:
    root = prime, mpq(1, index)
    variable = hidden_variable(radicals.radical_to_expr((root,)), [prime, *[0] * (index - 1)])
    variable.root = root
    return variable


IMAGINARY = root_of(-1, 2)


@lru_cache(maxsize=1 << 12)
def reduced_power(variable: Hidden, exponent: int) -> Store:
    """A natural power of a variable, in the powers below the degree of its relation."""
    assert kernel
    degree = len(variable.relation)
    if exponent < degree:
        return kernel.Store.from_terms([[(variable, exponent)]], [1], ZZ)
    if exponent == degree:
        monomials = [[(variable, k)] for k in range(degree)]
        return kernel.Store.from_terms(monomials, variable.relation, ZZ)
    if variable.root:
        prime, (whole, rest) = variable.root[0], divmod(exponent, degree)
        require_bits(whole * math.log2(abs(prime)))
        return kernel.Store.from_terms([[(variable, rest)]], [mpz(prime) ** whole], ZZ)
    # Products need the powers below twice the degree, and those follow one from another.
    step = 1 if exponent < 2 * degree else exponent // 2
    a, b = reduced_power(variable, exponent - step), reduced_power(variable, step)
    require_bits(a.bits() + b.bits())
    return (a * b).rewrite({variable: degree}, reduced_power)
