"""Long division by products alone, for the domains that the kernel cannot divide in.

Weights are chosen under which the divisor's leading term outweighs the others. The terms of equal
weighted degree then do not affect each other, and a whole such level is divided in one step. With
(1 + x + y)^10 as divisor, x weighs 1 and y weighs 0, so there is one step for each power of x.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from . import domains
from .interface import Store
from .limits import require_memory
from .python import plain, quotient_box
from .variables import Variable

Change = Callable[[Store], Store]

#: Far below the engines' limit on weighted degrees.
_MAX_DEGREE = 10**15
#: What a store of a few terms takes.
_STORE_BYTES = 300


def _leading_weights(a: Store, b: Store) -> dict[Variable, int] | None:
    """Weights under which b's leading term outweighs its others, unless they would be too large."""
    monomials = b.monomials()
    reach = sum(max(-low, high) for store in (a, b) for low, high in store.ranges().values())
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
        if weights[variable] * reach > _MAX_DEGREE:
            return None
    return weights


def _sum(stores: Sequence[Store]) -> Store:
    return type(stores[0]).sum(stores)


class _Levels:
    """A sum that is taken apart from its greatest weighted degree down, while more is added."""

    def __init__(self, store: Store, weights: dict[Variable, int]) -> None:
        self._weights = weights
        self._opposite = {variable: -weight for variable, weight in weights.items()}
        # What is there from the start is split once, so that a step costs by what it touches.
        self._waiting = list(store.grade(weights).items())
        self._added = store.take(bytes(len(store)))

    def top(self) -> int | None:
        degrees = [degree for degree, _ in self._waiting[-1:]]
        if len(self._added):
            degrees.append(self._added.degree_range(self._weights)[1])
        return max(degrees, default=None)

    def pop(self, level: int) -> Store:
        """Takes out the terms of at least this degree."""
        parts = [self._added.select([(self._opposite, -level)])]
        self._added = self._added.select([(self._weights, level - 1)])
        while self._waiting and self._waiting[-1][0] >= level:
            parts.append(self._waiting.pop()[1])
        return _sum(parts)

    def add(self, store: Store) -> None:
        self._added = _sum([self._added, store])


def _tail(divisor: Store) -> Store:
    return divisor.take(b"\1" * (len(divisor) - 1) + b"\0")


def _without_noise(terms: Store, sizes: Store, noise: Store) -> Store:
    bounds = dict(zip(noise.monomials(), noise.coefficients(), strict=True))
    pairs = zip(sizes.monomials(), sizes.coefficients(), strict=True)
    significant = {monomial for monomial, size in pairs if size > bounds.get(monomial, 0)}
    return terms.take(bytes(monomial in significant for monomial in terms.monomials()))


def divide_with_remainder(a: Store, b: Store, over_lead: Change) -> tuple[Store, Store]:
    """The quotient and remainder, in lexicographic order, of stores with no negative exponents.

    `over_lead` divides by b's leading term.
    """
    # Without weights each step divides all that is left, which is slower but just as right.
    left = _Levels(a, _leading_weights(a, b) or {})
    is_divisible = [({v: -1}, -e) for v, e in b.monomials(len(b) - 1)[0]]
    minus_tail, nothing = -_tail(b), b.take(bytes(len(b)))
    quotients, remainders = [nothing], [nothing]
    while (level := left.top()) is not None:
        terms = left.pop(level)
        divisible = terms.select(is_divisible)
        remainders.append(_sum([terms, -divisible]))
        quotients.append(over_lead(divisible))
        left.add(quotients[-1].mul(minus_tail))
        require_memory(2 * _STORE_BYTES * len(quotients))
    return _sum(quotients), _sum(remainders)


def divide_exactly(
    a: Store, b: Store, over_lead: Change, magnitudes: Change | None = None
) -> Store | None:
    """The quotient, if it is a Laurent polynomial.

    For floats, `magnitudes` gives the absolute values of the coefficients. Then what rounding
    could have left, by a running bound on each term, counts as zero.
    """
    weights = _leading_weights(a, b)
    if weights is None:
        return None if magnitudes else plain(a).divide(b)
    is_inside = quotient_box(a.ranges(), b.ranges())
    left, minus_tail = _Levels(a, weights), -_tail(b)
    if magnitudes:
        tolerance = _tolerance(magnitudes(b))
        noise = _Levels(magnitudes(a).mul(tolerance), weights)
        tail_noise = magnitudes(minus_tail).mul(tolerance)
    quotients = [b.take(bytes(len(b)))]
    while (level := left.top()) is not None:
        terms = left.pop(level)
        if magnitudes:
            terms = _without_noise(terms, magnitudes(terms), noise.pop(level))
        quotient = over_lead(terms)
        if not all(map(is_inside, quotient.monomials())):
            return None
        quotients.append(quotient)
        left.add(quotient.mul(minus_tail))
        if magnitudes:
            noise.add(magnitudes(quotient).mul(tail_noise))
        require_memory(_STORE_BYTES * len(quotients))
    return _sum(quotients)


def _tolerance(like: Store) -> Store:
    """What 256 roundings can lose, relative to the size of a number."""
    domain = like.declared
    return like.from_terms([()], [domains.one_of(domain) / 2 ** (domain.precision - 8)], domain)
