"""Long division by products alone, for the domains that the kernel cannot divide in.

Weights are chosen under which the divisor's leading term outweighs the others. The terms of equal
weighted degree then do not affect each other, and a whole such level is divided in one step. With
(1 + x + y)^10 as divisor, x weighs 1 and y weighs 0, so there is one step for each power of x.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from .interface import Monomial, Store
from .limits import require_memory
from .variables import Variable

#: Keeps weighted degrees far below their limit.
_MAX_WEIGHT = 10**5
#: What a store of a few terms takes.
_STORE_BYTES = 300


def _leading_weights(monomials: Sequence[Monomial]) -> dict[Variable, int] | None:
    """Small weights under which the last of these sorted monomials outweighs the others."""
    top = dict(monomials[-1])
    # For each monomial, the top's exponents less its own, filed under the first that differs.
    gaps: dict[Variable, list[dict[Variable, int]]] = {}
    for powers in map(dict, monomials[:-1]):
        gap = {v: top.get(v, 0) - powers.get(v, 0) for v in {*top, *powers}}
        gaps.setdefault(min(v for v in gap if gap[v]), []).append(gap)
    weights: dict[Variable, int] = {}
    for variable in sorted(gaps, reverse=True):
        # Just outweigh what the later variables take back.
        weights[variable] = 1 + max(
            max(-sum(weights.get(v, 0) * e for v, e in gap.items()) // gap[variable], -1)
            for gap in gaps[variable]
        )
        if weights[variable] > _MAX_WEIGHT:
            return None
    return weights


def _sum(stores: Sequence[Store]) -> Store:
    return type(stores[0]).sum(stores)


def _steps(
    a: Store, b: Store, weights: dict[Variable, int], over_lead: Callable[[Store], Store]
) -> Iterator[tuple[Store, Store]]:
    """Each level's share of the quotient and of the remainder, from the top."""
    count = len(b)
    is_divisible = [({v: -1}, -e) for v, e in b.monomials(count - 1)[0]]
    minus_tail = -b.take(b"\1" * (count - 1) + b"\0")
    opposite = {variable: -weight for variable, weight in weights.items()}
    waiting = list(a.grade(weights).items())
    carried = b.take(bytes(count))
    while waiting or len(carried):
        tops = [degree for degree, _ in waiting[-1:]]
        if len(carried):
            tops.append(carried.degree_range(weights)[1])
        level = max(tops)
        terms = carried.select([(opposite, -level)])
        if waiting and waiting[-1][0] == level:
            terms = _sum([terms, waiting.pop()[1]])
        divisible = terms.select(is_divisible)
        quotient = over_lead(divisible)
        yield quotient, _sum([terms, -divisible])
        carried = _sum([carried.select([(weights, level - 1)]), quotient.mul(minus_tail)])


def divide_with_remainder(
    a: Store, b: Store, over_lead: Callable[[Store], Store], gives_up: bool = False
) -> tuple[Store, Store]:
    """The quotient and remainder, in lexicographic order, of stores with no negative exponents.

    `over_lead` divides by b's leading term. With `gives_up`, the division may stop as soon as the
    remainder is known not to be zero.
    """
    # Without weights each step divides all that is left, which is slower but just as right.
    weights = _leading_weights(b.monomials()) or {}
    nothing = b.take(bytes(len(b)))
    quotients, remainders = [nothing], [nothing]
    for quotient, remainder in _steps(a, b, weights, over_lead):
        quotients.append(quotient)
        remainders.append(remainder)
        require_memory(2 * _STORE_BYTES * len(quotients))
        if gives_up and weights and len(remainder):
            break
    return _sum(quotients), _sum(remainders)
