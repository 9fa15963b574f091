"""The one recurrence behind quotients and elementary functions, and the ways to solve it.

Euler's operator E multiplies each homogeneous part by its degree, and obeys the chain rule. So the
differential equation of a function of u, such as E y = y E u for exp(u), gives each part of y from
the lower ones, in any number of variables. With subscripts for parts, they all have the form

    y_k = source_k + (sum over j >= 1 of (per_step j + per_degree d) u_j z_(k-j)) / (divisor d)

where d is k, or 1 if per_step is 0. Here z is y itself or, as for sine and cosine, its partner.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

from gmpy2 import divm, is_prime, mpq
from sympy import RR, ZZ

from .._engine import arithmetic, backend, domains
from .._engine.interface import MAX_EXPONENT, Coefficient, Domain, Rules, Store
from .._formats.expr import folding
from .jet import Grading, Parts

#: How many degrees go by the recurrence itself before long products are quicker, as timed on
#: exponentials, logarithms and roots. The kernel's loop gains most where denominators grow like
#: factorials, since a common one makes every term of a product long.
_SPAN_IN_PYTHON, _SPAN_OF_RESIDUES, _SPAN_IN_KERNEL = 24, 100, 1200
_SPAN_OF_QUOTIENTS, _SPAN_OF_FACTORIAL_QUOTIENTS = 128, 600


class Unknown(NamedTuple):
    source: Store
    per_step: int | float | Store
    per_degree: int = 0
    divisor: int = 1


def solve(
    grading: Grading, u: Store, unknowns: Sequence[Unknown], low: int, high: int, outputs: int = 1
) -> list[Store]:
    """The first few unknowns, from one degree up to another. The part u_0 is not read.

    Each unknown's partner is the next, and the last one's is the first. The sources' terms outside
    those degrees are left out.
    """
    if low > high:
        return [backend.zero(u.declared)] * outputs
    length = min(len(u), high - low)
    if length > _SPAN_IN_PYTHON and len(u) <= 2 * (high - low):  # many parts, all of them short
        sources = [unknown.source for unknown in unknowns]
        is_quotient = not unknowns[0].per_step
        span = _span(grading, u, sources, is_quotient)
        # Floats keep to the recurrence, whose rounding does not depend on the order.
        if length > span and all(store.declared.is_Exact for store in (u, *sources)):
            if is_quotient:
                return [_quotient(grading, u, unknowns[0], low, high)]
            return _in_halves(grading, u, unknowns, low, high, span)[:outputs]
    return _directly(grading, u, unknowns, low, high, outputs)


def _is_prime_field(domain: Domain) -> bool:
    return domain.is_FiniteField and is_prime(int(domain.characteristic()))


def _directly(
    grading: Grading, u: Store, unknowns: Sequence[Unknown], low: int, high: int, outputs: int
) -> list[Store]:
    kernel = None if grading.extra or high > MAX_EXPONENT else backend.kernel
    found = kernel and kernel.solve_recurrence(u, unknowns, grading.weights, low, high, outputs)
    if found:
        return found
    stores = [u, *(unknown.source for unknown in unknowns)]
    domain = reduce(domains.unify, (store.declared for store in stores))
    if kernel and _is_prime_field(domain) and high - low <= _SPAN_OF_RESIDUES:
        # Over so few degrees the fractions stay short, and the kernel has a loop for them.
        lifted = [x._replace(source=folding.unfold_exactly(x.source)) for x in unknowns]
        whole = folding.unfold_exactly(u)
        if found := kernel.solve_recurrence(whole, lifted, grading.weights, low, high, outputs):
            return [arithmetic.converted(store, domain) for store in found]
    if domain is RR and any(store.declared is not RR for store in stores):
        floats = [x._replace(source=arithmetic.converted(x.source, RR)) for x in unknowns]
        return _directly(grading, arithmetic.converted(u, RR), floats, low, high, outputs)
    lines = by_parts(grading, u, unknowns, low, high)
    return [arithmetic.total([*line.values(), backend.zero(domain)]) for line in lines[:outputs]]


def by_parts(
    grading: Grading, u: Store, unknowns: Sequence[Unknown], low: int, high: int
) -> list[Parts]:
    """The definition, for any stores. In floats, the kernel's loops agree with it bit for bit."""
    steps = {j: part for j, part in u.grade(grading.weights).items() if 0 < j <= high - low}
    sources = [unknown.source.grade(grading.weights) for unknown in unknowns]
    lines = [{k: part for k, part in parts.items() if low <= k <= high} for parts in sources]
    if not steps:
        return lines

    @lru_cache(maxsize=len(steps) * len(unknowns))
    def weighted(n: int, j: int, by_degree: int) -> Store:
        return _weighted(steps[j], unknowns[n].per_step, j, by_degree)

    stride = math.gcd(*steps, *(k - low for line in lines for k in line))
    for k in range(low + stride, high + 1, stride):
        for n, (unknown, line) in enumerate(zip(unknowns, lines, strict=True)):
            partner = lines[(n + 1) % len(lines)]
            d = k if unknown.per_step else 1
            products = [
                arithmetic.multiply(
                    weighted(n, j, unknown.per_degree * d), partner[k - j], grading.extra
                )
                for j in steps
                if k - j in partner
            ]
            if not products:
                continue
            part = arithmetic.total(products)
            if unknown.divisor * d != 1:
                part = arithmetic.scaled(part, mpq(1, unknown.divisor * d))
            if k in line:
                part = arithmetic.add(line.pop(k), part)
            if len(part):
                line[k] = part
    return lines


def _weighted(part: Store, per_step: int | float | Store, j: int, rest: int) -> Store:
    """The part times per_step * j + rest."""
    if isinstance(per_step, float):
        weight = backend.term((), per_step * j + rest, RR)
    elif isinstance(per_step, int):
        weight = backend.term((), per_step * j + rest)
    else:
        weight = arithmetic.add(arithmetic.scaled(per_step, j), backend.term((), rest))
    return arithmetic.multiply(part, weight)


def _span(grading: Grading, u: Store, sources: Sequence[Store], is_quotient: bool) -> int:
    stores = [u, *sources]
    variables = {variable for store in stores for variable in store.ranges()}
    is_line = len(variables) == 1 and grading.weights.get(variables.pop()) == 1
    if not (is_line and backend.kernel) or grading.extra:
        return _SPAN_IN_PYTHON
    if _is_prime_field(u.declared):
        return _SPAN_OF_RESIDUES
    if not all(domains.is_rational(store.declared) for store in stores):
        return _SPAN_IN_PYTHON
    if not is_quotient:
        return _SPAN_IN_KERNEL
    is_factorial = u.bits() > 6 * u.degree_range(None)[1]
    return _SPAN_OF_FACTORIAL_QUOTIENTS if is_factorial else _SPAN_OF_QUOTIENTS


def _between(grading: Grading, low: int, high: int) -> Rules:
    return [({v: -weight for v, weight in grading.weights.items()}, -low), *grading.rules(high)]


def _quotient(grading: Grading, u: Store, unknown: Unknown, low: int, high: int) -> Store:
    """With no weight per step, y is the source over a polynomial that starts with 1."""
    span = _span(grading, u, [], is_quotient=True)
    orders = [high - low]
    while min(len(u), orders[-1]) > span:
        orders.append(orders[-1] // 2)
    known, one = orders.pop(), backend.one()
    (inverse,) = _directly(grading, u, [unknown._replace(source=one)], 0, known, 1)
    steps = u.select(_between(grading, 1, high - low))
    steps = arithmetic.scaled(steps, mpq(unknown.per_degree, unknown.divisor))
    for order in reversed(orders):  # Newton's iteration
        error = arithmetic.multiply(steps, inverse, grading.rules(order))
        error = error.select(_between(grading, known + 1, order))
        inverse = arithmetic.add(inverse, arithmetic.multiply(inverse, error, grading.rules(order)))
        known = order
    return arithmetic.multiply(unknown.source, inverse, grading.rules(high))


def _by_degree(grading: Grading, store: Store, factor: Callable[[int], Coefficient]) -> Store:
    """Each part times a rational number that depends on its degree."""
    if _is_prime_field(store.declared):
        modulus, whole = int(store.declared.characteristic()), folding.unfold_exactly(store)
        degrees = [sum(grading.weights.get(v, 0) * e for v, e in m) for m in whole.monomials()]
        residues = [
            divm(value * factor(k).numerator, factor(k).denominator, modulus)
            for value, k in zip(whole.coefficients(), degrees, strict=True)
        ]
        return arithmetic.converted(
            arithmetic.with_coefficients(whole, residues, ZZ), store.declared
        )
    parts = store.grade(grading.weights)
    return arithmetic.total([arithmetic.scaled(part, factor(k)) for k, part in parts.items()])


def _in_halves(
    grading: Grading, u: Store, unknowns: Sequence[Unknown], low: int, high: int, span: int
) -> list[Store]:
    """Solves for the lower degrees, and adds their share to the others' source by one product."""
    steps = u.select(_between(grading, 1, high - low))
    slopes = _by_degree(grading, steps, lambda j: j)

    def passed_on(unknown: Unknown, lower: Store, first: int, last: int) -> Store:
        rules, wanted = grading.rules(last), _between(grading, first, last)
        sloped = arithmetic.multiply(slopes, lower, rules).select(wanted)
        sloped = _by_degree(grading, sloped, lambda k: mpq(1, k))
        terms = [_weighted(sloped, unknown.per_step, 1, 0)]
        if unknown.per_degree:
            plain = arithmetic.multiply(steps, lower, rules).select(wanted)
            terms.append(arithmetic.scaled(plain, unknown.per_degree))
        return arithmetic.scaled(arithmetic.total(terms), mpq(1, unknown.divisor))

    def solved(unknowns: Sequence[Unknown], first: int, last: int) -> list[Store]:
        inside = _between(grading, first, last)
        unknowns = [x._replace(source=x.source.select(inside)) for x in unknowns]
        if last - first <= span:
            near = steps.select(grading.rules(last - first))
            return _directly(grading, near, unknowns, first, last, len(unknowns))
        middle = (first + last) // 2
        lower = solved(unknowns, first, middle)
        fed = [
            x._replace(source=arithmetic.add(x.source, passed_on(x, partner, middle + 1, last)))
            for x, partner in zip(unknowns, [*lower[1:], lower[0]], strict=True)
        ]
        return list(map(arithmetic.add, lower, solved(fed, middle + 1, last)))

    return solved(unknowns, low, high)
