"""Determinants: by minors when there are many variables, by elimination when there are few."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sympy import ZZ

from .._engine import arithmetic, backend, domains
from .._engine.interface import Domain, Store
from .._engine.variables import Variable
from .._progress import steps
from . import elimination, fractions, libraries, minors
from .fractions import Factors, Fraction
from .minors import Rows
from .square_roots import SquareRoots

#: Timed on dense Gaussian matrices in one to three variables.
_LEAST_SIZE_TO_REDUCE = 10


def determinant(rows: Rows, free: Collection[Variable] = ()) -> Store:
    """Of a square matrix of stores over one exact field.

    Where a variable is I or a surd, its square may become a number, unless it is among `free`.
    """
    size = len(rows)
    domain = rows[0][0].declared if rows else ZZ
    entries = [{j: entry for j, entry in enumerate(row) if len(entry)} for row in rows]
    if not all(entries) or len(set().union(*entries)) < size:
        return backend.zero(domain)
    is_constant = not any(entry.ranges() for row in entries for entry in row.values())
    if is_constant and domains.is_rational(domain):
        return libraries.constant(libraries.rational_matrix(entries, size).det())
    order = minors.narrow_order(rows)
    ordered = [rows[i] for i in order]
    is_dense = 2 * sum(map(len, entries)) > size**2
    roots = _square_roots_in(rows if is_dense else (), free)
    levels = minors.plan(ordered, roots.squares) if size > 3 else minors.all_levels(size, size)
    if levels is not None:
        found = minors.expand(ordered, levels).get((1 << size) - 1, backend.zero(domain))
        return -found if _is_odd(order) else found
    if is_dense:
        return _by_bareiss(rows, roots)
    return _by_sparse_elimination(entries, domain)


def _is_odd(permutation: Sequence[int]) -> bool:
    images = list(permutation)
    swaps = 0
    for start in range(len(images)):
        while (image := images[start]) != start:
            images[start], images[image] = images[image], image
            swaps += 1
    return swaps % 2 == 1


def _by_sparse_elimination(entries: Sequence[dict[int, Store]], domain: Domain) -> Store:
    rows = [{j: Fraction(entry) for j, entry in row.items()} for row in entries]
    pivots = elimination.pivots(rows)
    if len(pivots) < len(rows):
        return backend.zero(domain)
    # In the order of their choice, each product of the first pivots is a minor.
    product = Fraction(backend.one(domain))
    for pivot in pivots.values():
        product *= pivot
    is_odd = _is_odd([j for _, j in sorted(pivots)])
    return -product.numerator if is_odd else product.numerator


def fraction_determinant(rows: Sequence[Sequence[Fraction]]) -> Fraction:
    """Of a square matrix of fractions with rational coefficients."""
    numerators, denominator = _cleared(rows)
    return fractions.over(determinant(numerators), denominator)


def characteristic_coefficients(
    rows: Sequence[Sequence[Fraction]], variable: Variable
) -> list[Fraction]:
    """Those of det(variable - matrix), from the highest power. No entry may hold the variable."""
    diagonal = Fraction(backend.term(((variable, 1),)))
    shifted = [
        [diagonal - entry if i == j else -entry for j, entry in enumerate(row)]
        for i, row in enumerate(rows)
    ]
    numerators, denominator = _cleared(shifted)
    parts = determinant(numerators).split([variable])
    powers = [((variable, k),) if k else () for k in range(len(rows), -1, -1)]
    return [fractions.over(parts.get(power, backend.zero()), denominator) for power in powers]


def _cleared(rows: Sequence[Sequence[Fraction]]) -> tuple[Rows, Factors]:
    """Each row times its common denominator, and the product of those."""
    numerators = []
    denominator: Factors = {}
    for row in rows:
        cleared, factors = fractions.cleared(row)
        numerators.append(cleared)
        denominator = fractions.multiplied(denominator, factors)
    return numerators, denominator


def _square_roots_in(rows: Rows, free: Collection[Variable]) -> SquareRoots:
    """One variable such as I or sqrt(2), if its powers would swell the minors."""
    if len(rows) < _LEAST_SIZE_TO_REDUCE or not domains.is_rational(rows[0][0].declared):
        return SquareRoots((), 0)
    variables = libraries.variables_of([entry for row in rows for entry in row])
    return SquareRoots(set(variables).difference(free), 1 if len(variables) > 1 else 0)


def _by_bareiss(rows: Rows, roots: SquareRoots) -> Store:
    """Bareiss's elimination, in which every entry is a minor and every division is exact."""
    rows = [[roots.reduced(entry) for entry in row] for row in rows]
    previous, sign = backend.one(rows[0][0].declared), 1
    with steps("determinant", len(rows)) as advance:
        while rows:
            usable = [k for k, row in enumerate(rows) if len(row[0])]
            if not usable:
                return rows[0][0]
            chosen = min(usable, key=lambda k: len(rows[k][0]))
            sign *= (-1) ** chosen
            pivot, *top = rows[chosen]
            divided = roots.divider(previous)
            rows = [
                [divided(pivot * x - first * y) for x, y in zip(rest, top, strict=True)]
                for first, *rest in (*rows[:chosen], *rows[chosen + 1 :])
            ]
            previous = pivot
            advance(1)
    return arithmetic.scaled(previous, sign)
