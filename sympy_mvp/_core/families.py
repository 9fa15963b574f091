"""Named families of polynomials. Default variables are a to z, then a1 to z1, and so on."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, combinations, combinations_with_replacement, pairwise
from math import comb
from string import ascii_lowercase
from typing import Any

from .._algorithms.powers import check_size
from .._engine import backend
from .._engine.backend import whole_number
from .._engine.limits import require_memory
from .._engine.variables import Variable, named
from .._errors import ArgumentError
from .arguments import reading
from .arguments.naming import Scope
from .mvp import Mvp, wrap

_TERM_BYTES = 300  # while the terms are Python lists


def default_variables(count: Any, symbols: Any = None) -> list[Variable]:
    count = whole_number(count, "the number of variables", 0)
    require_memory(_TERM_BYTES * count)
    if symbols is None:
        return [named(f"{ascii_lowercase[k % 26]}{k // 26 or ''}") for k in range(count)]
    variables = Scope().distinct(symbols)
    if len(variables) < count:
        raise ArgumentError(f"{count} symbols are needed, but {len(variables)} are given")
    return variables[:count]


def _sequence(values: Any) -> list[Any]:
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _recycled(values: Any, count: int, what: str) -> list[Any]:
    items = _sequence(values)
    if count and (not items or count % len(items)):
        raise ArgumentError(f"{what} must have {count} values, or a number that divides {count}")
    return items * (count // max(len(items), 1))


def _exponents(values: Iterable[Any]) -> list[int]:
    return [whole_number(value, "an exponent") for value in values]


def _build(
    monomials: Sequence[Iterable[tuple[Variable, int]]], coeffs: Sequence[Any] | None = None
) -> Mvp:
    values = reading.common_coefficients([1] * len(monomials) if coeffs is None else coeffs)
    return wrap(reading.checked_store(backend.from_terms(monomials, *values), None))


def horner(p: Any, coeffs: Iterable[Any]) -> Mvp:
    """The sum of ``coeffs[k] * p**k`` over all k.

    >>> horner("x + y", [1, 0, 2])
    Mvp('1 + 4 x y + 2 x^2 + 2 y^2')
    """
    base, result = Mvp(p), Mvp()
    for value in reversed(_sequence(coeffs)):
        result = result * base + Mvp(value)
    return result


def ooom(p: Any, n: int) -> Mvp:
    """One over one minus p, as far as the power `n`.

    >>> ooom("2 x", 3)
    Mvp('1 + 2 x + 4 x^2 + 8 x^3')
    """
    base, count = Mvp(p), whole_number(n, "n", 0) + 1
    if len(base) > 1:
        check_size(base._store, n)
    require_memory(16 * count * bool(base.variables))
    # The sum of k terms gives that of 2 k, which keeps a long sum of a short base quick.
    result, k = Mvp(1), 1
    for bit in bin(count)[3:] if len(base) < 2 else ():
        result, k = result * (1 + base**k), 2 * k
        if bit == "1":
            result, k = result * base + 1, k + 1
    for _ in range(count - k):
        result = result * base + 1
    return result


def knight(d: int, can_stay_still: bool = False) -> Mvp:
    """The moves of a chess knight on a board of `d` dimensions.

    >>> (knight(4) ** 4).constant()
    mpz(12528)
    """
    variables = default_variables(d)
    require_memory(_TERM_BYTES * 4 * len(variables) ** 2)
    leaps = [(i, j) for i in (-2, -1, 1, 2) for j in (-2, -1, 1, 2) if abs(i) != abs(j)]
    moves = [[(u, i), (v, j)] for u, v in combinations(variables, 2) for i, j in leaps]
    return _build(moves + [[]] * bool(can_stay_still))


def kahle(n: int = 26, r: int = 1, p: Any = 1, coeffs: Any = 1, symbols: Any = None) -> Mvp:
    """A cyclic sum of `n` terms: each variable and the `r` - 1 before it, to the powers `p`.

    >>> kahle(3, r=2, p=[1, 2])
    Mvp('a c^2 + a^2 b + b^2 c')
    """
    variables = default_variables(n, symbols)
    powers = _exponents(_recycled(p, whole_number(r, "r", 0), "p"))
    monomials = [[(variables[(i - j) % n], e) for j, e in enumerate(powers)] for i in range(n)]
    return _build(monomials, _recycled(coeffs, n, "coeffs"))


def homog(d: int, power: int = 1, symbols: Any = None) -> Mvp:
    """The sum of all monomials of degree `power` in `d` variables.

    >>> homog(2, 2)
    Mvp('a b + a^2 + b^2')
    """
    variables, degree = default_variables(d, symbols), whole_number(power, "power", 0)
    require_memory(_TERM_BYTES * comb(max(len(variables) + degree - 1, 0), degree))
    if not variables or degree < len(variables):
        return _build(
            [list(Counter(c).items()) for c in combinations_with_replacement(variables, degree)]
        )
    cuts = combinations_with_replacement(range(degree + 1), len(variables) - 1)
    return _build([_between(variables, (*c, degree)) for c in cuts])


def _between(variables: Sequence[Variable], cuts: Iterable[int]) -> list[tuple[Variable, int]]:
    """The monomial whose exponents are the gaps between 0 and the ascending cuts."""
    return [(v, high - low) for v, (low, high) in zip(variables, pairwise((0, *cuts)), strict=True)]


def linear(coeffs: Iterable[Any], power: int = 1, symbols: Any = None) -> Mvp:
    """A sum of one power of each variable.

    >>> linear([1, 2, 3], 2)
    Mvp('a^2 + 2 b^2 + 3 c^2')
    """
    values, exponent = _sequence(coeffs), whole_number(power, "power")
    return _build(
        [[(variable, exponent)] for variable in default_variables(len(values), symbols)], values
    )


def product(powers: Iterable[int], symbols: Any = None) -> Mvp:
    """The monomial with these exponents.

    >>> product([1, 2, 3])
    Mvp('a b^2 c^3')
    """
    exponents = _exponents(_sequence(powers))
    return _build([list(zip(default_variables(len(exponents), symbols), exponents, strict=True))])


def xyz(n: int, symbols: Any = None) -> Mvp:
    """The product of `n` variables.

    >>> xyz(3)
    Mvp('a b c')
    """
    return _build([[(variable, 1) for variable in default_variables(n, symbols)]])


def _random(n: int, size: int, degree: int, symbols: Any, seed: Any, exact: bool) -> Mvp:
    variables = (
        default_variables(symbols)
        if hasattr(symbols, "__index__") and not hasattr(symbols, "__len__")
        else Scope().distinct(symbols)
    )
    n, size, degree = (
        whole_number(x, name, 0) for x, name in ((n, "n"), (size, "size"), (degree, "pow"))
    )
    require_memory(_TERM_BYTES * n)
    exact = exact and degree > 0
    # How many monomials have k variables: choose those, and then the cuts that give the exponents.
    most = min(size, len(variables), degree)
    counts = [
        comb(len(variables), k) * comb(degree - exact, k - exact) if k >= exact else 0
        for k in range(most + 1)
    ]
    totals = list(accumulate(counts))
    if n > totals[-1]:
        raise ArgumentError(f"there are only {totals[-1]} such monomials, so n cannot be {n}")
    if hasattr(seed, "bit_generator"):  # one of NumPy's generators
        seed = seed.integers(2**63)
    source = random.Random(int(seed) if hasattr(seed, "__index__") else seed)
    monomials: dict[tuple[tuple[Variable, int], ...], None] = {}
    while len(monomials) < n:
        k = bisect_right(totals, source.randrange(totals[-1]))
        cuts = sorted(source.sample(range(1, degree + 1 - exact), k - exact)) + [degree] * exact
        monomials[tuple(_between(sorted(source.sample(variables, k)), cuts))] = None
    return _build(list(monomials), [source.randint(1, n) for _ in range(n)])


def rmvp(n: int = 7, size: int = 4, pow: int = 6, symbols: Any = 6, seed: Any = None) -> Mvp:
    """A random polynomial of `n` terms, each in at most `size` variables and of degree up to `pow`.

    `symbols` is a number of variables, or the variables. The coefficients run from 1 to `n`.

    >>> len(rmvp(5, seed=1)), rmvp(seed=1) == rmvp(seed=1)
    (5, True)
    """
    return _random(n, size, pow, symbols, seed, exact=False)


def rhmvp(n: int = 7, size: int = 4, pow: int = 6, symbols: Any = 6, seed: Any = None) -> Mvp:
    """As `rmvp`, but homogeneous: every term has degree exactly `pow`.

    >>> rhmvp(3, pow=5, seed=1).powers().map(sum).sorted()
    [5, 5, 5]
    """
    return _random(n, size, pow, symbols, seed, exact=True)
