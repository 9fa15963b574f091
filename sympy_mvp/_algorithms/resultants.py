"""Resultants and discriminants of stores with rational coefficients.

With many other variables Bézout's determinant is best, since it needs no division. With few, the
subresultant sequence is, since it takes n^2 steps and not n^3.
"""

from __future__ import annotations

from collections.abc import Sequence

from gmpy2 import mpq

from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.limits import require_memory
from .._engine.variables import Variable
from .._progress import steps
from . import gcd, libraries
from .determinants import determinant
from .powers import power
from .square_roots import SquareRoots

#: Each one doubles the degree of the norms that are divided by.
_MOST_ROOTS = 3


def resultant(f: Store, g: Store, variable: Variable) -> Store:
    """Sylvester's determinant. Both must have the variable, and no negative power of it.

    Where another variable is I or a surd, its square may have been replaced by its value.
    """
    m, n = degree(f, variable), degree(g, variable)
    if m < n:
        return arithmetic.scaled(resultant(g, f, variable), (-1) ** (m * n))
    others = len(f.ranges().keys() | g.ranges().keys()) - 1
    if not others and libraries.flint():
        return _of_numbers(f, g, variable)
    if _suits_bezout(m, [f, g], variable):
        return _by_bezout(_coefficients(f, variable, m), _coefficients(g, variable, n))
    return _by_subresultants(f, g, variable)


def discriminant(f: Store, variable: Variable) -> Store:
    """It must have the variable, and no negative power of it."""
    n = degree(f, variable)
    if n == 1:
        return backend.one()
    slope, sign = f.derive(variable), (-1) ** (n * (n - 1) // 2)
    if not _suits_bezout(n, [f], variable):
        lead = leading_coefficient(f, variable)
        divided = _square_roots_in([f], variable).divider(arithmetic.scaled(lead, sign))
        return divided(resultant(f, slope, variable))
    # The two derivatives of the homogeneous form give a smaller matrix, and no factor to remove.
    other_slope = arithmetic.scaled(f, n) - arithmetic.shifted(slope, ((variable, 1),))
    result = _by_bezout(*[_coefficients(x, variable, n - 1) for x in (slope, other_slope)])
    return arithmetic.scaled(result, mpq(sign, n ** (n - 2)))


def degree(store: Store, variable: Variable) -> int:
    return store.ranges().get(variable, (0, 0))[1]


def leading_coefficient(store: Store, variable: Variable) -> Store:
    return store.select([({variable: -1}, -degree(store, variable))]).relabel({variable: ()})


def _suits_bezout(size: int, stores: Sequence[Store], variable: Variable) -> bool:
    """Timed on dense inputs of degrees 3 to 16."""
    roots = _square_roots_in(stores, variable).squares
    others = len(libraries.variables_of(stores)) - 1 - len(roots)
    return size <= 4 or (others >= 2 and size <= 14)


def _square_roots_in(stores: Sequence[Store], variable: Variable) -> SquareRoots:
    return SquareRoots(set(libraries.variables_of(stores)) - {variable}, _MOST_ROOTS)


def _coefficients(store: Store, variable: Variable, highest: int) -> list[Store]:
    """By ascending powers."""
    parts, zero = store.split([variable]), backend.zero()
    return [parts.get(((variable, k),) if k else (), zero) for k in range(highest + 1)]


def _by_bezout(f: Sequence[Store], g: Sequence[Store]) -> Store:
    """For degrees m >= n, a determinant of size m in place of Sylvester's of size m + n.

    Its rows are x^k g for k < m - n, then the combinations of f and x^(m - n) g in which the
    first 1, 2, ..., n powers from the top cancel.
    """
    m, n, zero = len(f) - 1, len(g) - 1, backend.zero()
    rows = [[zero] * k + list(g) + [zero] * (m - n - 1 - k) for k in range(m - n)]
    raised = [zero] * (m - n) + list(g)
    row = [zero] * m
    for top in range(m, m - n, -1):
        shifted = [zero, *row[:-1]]
        row = [shifted[j] + f[top] * raised[j] - raised[top] * f[j] for j in range(m)]
        rows.append(row)
    return determinant(rows)


def _by_subresultants(f: Store, g: Store, variable: Variable) -> Store:
    """Collins's sequence of pseudo-remainders, each divided by what is known to divide it."""
    roots = _square_roots_in([f, g], variable)
    sign, lead, minor = 1, backend.one(), backend.one()
    with steps("resultant", degree(g, variable)) as advance:
        while n := degree(g, variable):
            m = degree(f, variable)
            sign *= (-1) ** (m * n)
            remainder = roots.reduced(_pseudo_remainder(f, g, variable))
            if not len(remainder):
                return remainder
            f, g = g, roots.divider(lead * power(minor, m - n))(remainder)
            lead = leading_coefficient(f, variable)
            if m > n:
                minor = roots.divider(power(minor, m - n - 1))(power(lead, m - n))
            advance(n - degree(g, variable))
    m = degree(f, variable)
    return arithmetic.scaled(roots.divider(power(minor, m - 1))(power(g, m)), sign)


def _pseudo_remainder(f: Store, g: Store, variable: Variable) -> Store:
    n, lead = degree(g, variable), leading_coefficient(g, variable)
    unused = degree(f, variable) - n + 1
    while (m := degree(f, variable)) >= n:
        top = leading_coefficient(f, variable)
        f = lead * f - arithmetic.shifted(top, ((variable, m - n),)) * g
        unused -= 1
    return power(lead, unused) * f


def _of_numbers(f: Store, g: Store, variable: Variable) -> Store:
    """FLINT works modulo primes here, which is far better than any sequence."""
    flint = libraries.flint()
    assert flint
    m, n = degree(f, variable), degree(g, variable)
    scale, dense = mpq(1), []
    for store, own, other in ((f, m, n), (g, n, m)):
        content = gcd.unit_and_normal(store)[0].coefficients()[0]
        require_memory((m + n) * (100 + store.bits()))
        values = [0] * (own + 1)
        for monomial, value in zip(store.monomials(), store.coefficients(), strict=True):
            values[dict(monomial).get(variable, 0)] = int(mpq(value) / content)
        dense.append(flint.fmpz_poly(values))
        scale *= mpq(content) ** other
    return backend.term((), scale * int(dense[0].resultant(dense[1])))
