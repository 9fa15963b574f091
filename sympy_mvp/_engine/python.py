"""The Python engine: a dict over any SymPy domain, and the reference for the native engine."""

from __future__ import annotations

import heapq
import math
import sys
from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, reduce
from itertools import accumulate, compress, pairwise
from operator import le
from typing import Any

from gmpy2 import mpq, mpz
from sympy import EXRAW, QQ, RR, ZZ

from .._errors import exponent_overflow, float_overflow
from . import domains
from .interface import MAX_EXPONENT, Coefficient, Columns, Domain, Monomial, Rules, Store, Weights
from .limits import require_memory
from .variables import Variable

#: About what a term in a few variables costs in a dict.
_TERM_BYTES = 300


def normal_monomial(pairs: Iterable[tuple[Variable, int]]) -> Monomial:
    powers: dict[Variable, int] = {}
    for variable, exponent in pairs:
        powers[variable] = powers.get(variable, 0) + exponent
    if any(abs(exponent) > MAX_EXPONENT for exponent in powers.values()):
        raise exponent_overflow()
    return tuple(sorted(pair for pair in powers.items() if pair[1]))


def inverse_monomial(monomial: Monomial) -> Monomial:
    return tuple((variable, -exponent) for variable, exponent in monomial)


def monomial_content(store: Store) -> Monomial:
    """The greatest monomial that divides every term."""
    return tuple((variable, low) for variable, (low, _) in store.ranges().items() if low)


def monomials_in(columns: Columns) -> list[list[tuple[Variable, int]]]:
    variables, counts, positions, exponents = columns
    are_in_range = all(n >= 0 for n in counts) and all(0 <= k < len(variables) for k in positions)
    if not are_in_range or sum(counts) != len(positions):
        raise ValueError("the columns do not fit each other")
    pairs = [(variables[k], int(e)) for k, e in zip(positions, exponents, strict=True)]
    return [pairs[i:j] for i, j in pairwise(accumulate(counts, initial=0))]


def evaluate_terms(
    monomials: Iterable[Monomial],
    coefficients: Iterable[Any],
    power: Callable[[Variable, int], Any],
) -> Any:
    """A sum of terms, in any arithmetic. Each power is computed once."""
    powers: dict[tuple[Variable, int], Any] = {}
    total = 0
    for monomial, term in zip(monomials, coefficients, strict=True):
        for pair in monomial:
            if pair not in powers:
                powers[pair] = power(*pair)
            term = powers[pair] * term
        total = term + total
    return total


def _degree(monomial: Monomial, weights: Weights) -> int:
    return sum(e if weights is None else e * weights.get(v, 0) for v, e in monomial)


def _lex_key(variables: Iterable[Variable]) -> Callable[[Monomial], tuple[int, ...]]:
    """Sorts as the vectors of exponents would, without spelling out their zeros."""
    ranks = {v: rank << 44 for rank, v in enumerate(sorted(variables, reverse=True), 1)}
    return lambda monomial: (*[e + ranks[v] if e > 0 else e - ranks[v] for v, e in monomial], 0)


class PythonStore:
    """Implements `interface.Store`."""

    #: Called before a product that the native engine would have done much faster.
    on_slow_product: Callable[[], None] = staticmethod(lambda: None)

    def __init__(self, terms: Mapping[Monomial, Coefficient], declared: Domain) -> None:
        self._terms = {monomial: c for monomial, c in terms.items() if c}
        self.declared = declared
        if declared is RR and not all(map(math.isfinite, self._terms.values())):
            raise float_overflow()

    @staticmethod
    def from_terms(
        monomials: Iterable[Iterable[tuple[Variable, int]]],
        coefficients: Iterable[Coefficient],
        domain: Domain,
    ) -> PythonStore:
        return _gathered(zip(map(normal_monomial, monomials), coefficients, strict=True), domain)

    @staticmethod
    def from_columns(
        columns: Columns, coefficients: Iterable[Coefficient], domain: Domain
    ) -> PythonStore:
        return PythonStore.from_terms(monomials_in(columns), coefficients, domain)

    @staticmethod
    def sum(items: Sequence[Any]) -> PythonStore:
        domain = reduce(domains.unify, (item.declared for item in items))
        return _gathered(
            (term for item in items for term in plain(item)._to(domain)._terms.items()), domain
        )

    def _to(self, domain: Domain) -> PythonStore:
        if domain is not RR or self.declared is RR:
            return self
        return PythonStore({m: domains.from_rational(c, RR) for m, c in self._terms.items()}, RR)

    def _mixes(self, other: object) -> bool:
        if not hasattr(other, "declared"):
            return False
        if domains.is_machine(self.declared):
            return domains.is_machine(other.declared)
        # A symbol in one operand's coefficients may be a variable of the other: see `_core`.
        return self.declared == other.declared and not domains.is_symbolic(self.declared)

    @cached_property
    def domain(self) -> Domain:
        if self.declared is ZZ and any(c.denominator != 1 for c in self._terms.values()):
            return QQ
        return self.declared

    @cached_property
    def _sorted(self) -> list[Monomial]:
        return sorted(self._terms, key=_lex_key(self._ranges))

    @cached_property
    def _ranges(self) -> dict[Variable, tuple[int, int]]:
        seen = defaultdict(list)
        for monomial in self._terms:
            for variable, exponent in monomial:
                seen[variable].append(exponent)
        for exponents in seen.values():
            exponents += [0] * (len(exponents) < len(self))
        return {variable: (min(seen[variable]), max(seen[variable])) for variable in sorted(seen)}

    def __len__(self) -> int:
        return len(self._terms)

    def __sizeof__(self) -> int:
        return _TERM_BYTES * len(self)

    def monomials(self, start: int = 0, stop: int = sys.maxsize) -> list[Monomial]:
        return self._sorted[start:stop]

    def coefficients(self, start: int = 0, stop: int = sys.maxsize) -> list[Coefficient]:
        values = [self._terms[monomial] for monomial in self._sorted[start:stop]]
        if not domains.is_rational(self.declared):
            return values
        return list(map(mpz if self._is_integral else mpq, values))

    @cached_property
    def _is_integral(self) -> bool:
        return all(c.denominator == 1 for c in self._terms.values())

    def columns(self) -> Columns:
        position = {variable: k for k, variable in enumerate(self._ranges)}
        pairs = [pair for monomial in self._sorted for pair in monomial]
        return (
            tuple(position),
            array("q", map(len, self._sorted)),
            array("q", [position[variable] for variable, _ in pairs]),
            array("q", [exponent for _, exponent in pairs]),
        )

    @cached_property
    def _positions(self) -> dict[Monomial, int]:
        return {monomial: k for k, monomial in enumerate(self._sorted)}

    def index(self, monomial: Monomial) -> int | None:
        return self._positions.get(monomial)

    def ranges(self) -> dict[Variable, tuple[int, int]]:
        return self._ranges

    def degree_range(self, weights: Weights) -> tuple[int, int]:
        degrees = [_degree(monomial, weights) for monomial in self._terms] or [0]
        return min(degrees), max(degrees)

    def bits(self) -> int:
        values = self._terms.values() if domains.is_rational(self.declared) else ()
        return max(((c.numerator * c.denominator).bit_length() for c in values), default=0)

    def equals(self, other: Any) -> bool:
        return self._terms == plain(other)._terms

    def __neg__(self) -> PythonStore:
        return PythonStore({m: -c for m, c in self._terms.items()}, self.declared)

    def __add__(self, other: Any) -> PythonStore:
        return PythonStore.sum([self, other]) if self._mixes(other) else NotImplemented

    def __sub__(self, other: Any) -> PythonStore:
        return PythonStore.sum([self, -other]) if self._mixes(other) else NotImplemented

    def __mul__(self, other: Any) -> PythonStore:
        return self.mul(other, commute=True) if self._mixes(other) else NotImplemented

    def mul(self, other: Any, rules: Rules = (), commute: bool = False) -> PythonStore:
        domain = domains.unify(self.declared, other.declared)
        a, b = self._to(domain), plain(other)._to(domain)
        if domain.is_EX and min(len(a), len(b)) > 1:  # EX would simplify after every step
            a, b = (PythonStore({m: c.ex for m, c in s._terms.items()}, EXRAW) for s in (a, b))
            raw = a.mul(b, rules)._terms
            return PythonStore({m: domain.one.simplify(c) for m, c in raw.items()}, domain)
        if len(a) * len(b) > 50_000 and domains.is_machine(domain):
            PythonStore.on_slow_product()
        if commute and not domain.is_Exact:
            key = _lex_key({*a._ranges, *b._ranges})
            a, b = sorted((a, b), key=lambda s: (-len(s), s._ranked(key)))

        # While they are short, keys are ints that add as the monomials multiply.
        variables = {*a._ranges, *b._ranges}
        shifts = {v: 43 * k for k, v in enumerate(variables)} if len(variables) <= 48 else None

        def entry(store: PythonStore, monomial: Monomial) -> tuple[Any, ...]:
            packed = monomial if shifts is None else sum(e << shifts[v] for v, e in monomial)
            degrees = [_degree(monomial, weights) for weights, _ in rules]
            return degrees, packed, monomial, store._terms[monomial]

        columns = sorted((entry(b, monomial) for monomial in b._terms), key=lambda e: e[0])
        sums: dict[Any, Coefficient] = {}
        monomials = []
        for degrees, row_key, row_monomial, row_value in (entry(a, m) for m in a._sorted):
            fitting = columns
            if rules:
                room = [limit - d for (_, limit), d in zip(rules, degrees, strict=True)]
                fitting = columns[: bisect_right(columns, room[0], key=lambda e: e[0][0])]
                fitting = [e for e in fitting if all(map(le, e[0], room))]
            for _, column_key, monomial, value in fitting:
                total = row_key + column_key
                if shifts is None:
                    total = normal_monomial(total)
                if total in sums:
                    sums[total] = sums[total] + row_value * value
                else:
                    sums[total] = row_value * value
                    monomials.append(normal_monomial(row_monomial + monomial))
            require_memory(2 * _TERM_BYTES * len(sums))
        return PythonStore(dict(zip(monomials, sums.values(), strict=True)), domain)

    def _ranked(self, key: Callable[[Monomial], tuple[int, ...]]) -> list[tuple[Any, ...]]:
        values = (self._terms[monomial] for monomial in self._sorted)
        parts = ((c.real, c.imag) if domains.is_floating(self.declared) else () for c in values)
        return list(zip(map(key, self._sorted), parts, strict=True))

    def meet(self, other: Any) -> PythonStore:
        domain = domains.unify(self.declared, other.declared)
        a, b = sorted((self._to(domain), plain(other)._to(domain)), key=len)
        pairs = ((a._terms[m], b._terms.get(inverse_monomial(m))) for m in a._sorted)
        return _gathered((((), x * y) for x, y in pairs if y is not None), domain)

    def divide(self, other: Any) -> PythonStore | None:
        """Long division in a field, a term at a time."""
        other = plain(other)
        domain = domains.unify(self.declared, other.declared)
        inside = quotient_box(self._ranges, other._ranges)
        key = _lex_key({*self._ranges, *other._ranges})
        *rest, (top, lead) = ((monomial, other._terms[monomial]) for monomial in other._sorted)
        lead = mpq(lead) if domains.is_rational(domain) else lead
        left, quotient = dict(self._terms), {}
        heap = sorted((key(inverse_monomial(m)), m) for m in left)
        while heap:
            monomial = heapq.heappop(heap)[1]
            value = left.pop(monomial)
            if not value:
                continue
            step = normal_monomial(monomial + inverse_monomial(top))
            if not inside(step):
                return None
            value = quotient[step] = value / lead
            require_memory(_TERM_BYTES * len(quotient))
            for lower, coefficient in rest:
                target, amount = normal_monomial(step + lower), value * coefficient
                if target not in left:
                    heapq.heappush(heap, (key(inverse_monomial(target)), target))
                left[target] = left[target] - amount if target in left else -amount
        return PythonStore(quotient, domain)

    def divide_with_remainder(self, other: Any) -> None:
        return None

    def power(self, exponent: int) -> PythonStore | None:
        """Knows only the binomial recurrence."""
        if len(self) != 2 or not domains.is_rational(self.declared):
            return None
        (first, a), (second, b) = self._terms.items()
        terms, value = {}, mpq(a) ** exponent
        for k in range(exponent + 1):
            pairs = [(v, e * (exponent - k)) for v, e in first] + [(v, e * k) for v, e in second]
            terms[normal_monomial(pairs)] = value
            value *= mpq(b * (exponent - k)) / (a * (k + 1))
        return PythonStore(terms, self.declared)

    def _only(self, monomials: Iterable[Monomial]) -> PythonStore:
        return PythonStore({m: self._terms[m] for m in monomials}, self.declared)

    def select(self, rules: Rules) -> PythonStore:
        return self._only(m for m in self._terms if all(_degree(m, w) <= n for w, n in rules))

    def take(self, mask: bytes) -> PythonStore:
        return self._only(compress(self._sorted, mask))

    def grade(self, weights: Weights) -> dict[int, Any]:
        parts = defaultdict(list)
        for monomial in self._terms:
            parts[_degree(monomial, weights)].append(monomial)
        return {degree: self._only(parts[degree]) for degree in sorted(parts)}

    def split(self, variables: Iterable[Variable]) -> dict[Monomial, Any]:
        chosen = set(variables)
        parts: dict[Monomial, dict[Monomial, Coefficient]] = defaultdict(dict)
        for monomial in self._sorted:
            head = tuple(pair for pair in monomial if pair[0] in chosen)
            parts[head][tuple(p for p in monomial if p[0] not in chosen)] = self._terms[monomial]
        return {head: PythonStore(terms, self.declared) for head, terms in parts.items()}

    def relabel(self, images: dict[Variable, Monomial]) -> PythonStore:
        monomials = (
            [(to, e * k) for v, e in monomial for to, k in images.get(v, ((v, 1),))]
            for monomial in self._sorted
        )
        return PythonStore.from_terms(monomials, self.coefficients(), self.declared)

    def substitute(self, values: dict[Variable, Any]) -> None:
        return None

    def rewrite(
        self, degrees: dict[Variable, int], image: Callable[[Variable, int], Any]
    ) -> PythonStore:
        parts = [self._only(())]
        for head, part in self.split(degrees).items():
            staying = [(v, e) for v, e in head if 0 <= e < degrees[v]]
            part = part.mul(
                PythonStore({tuple(staying): domains.one_of(self.declared)}, self.declared)
            )
            for pair in head:
                if pair not in staying:
                    part = part.mul(image(*pair))
            parts.append(part)
        return PythonStore.sum(parts)

    def derive(self, variable: Variable) -> PythonStore:
        terms = {}
        for monomial, value in self._terms.items():
            if exponent := dict(monomial).get(variable):
                factor = domains.from_rational(exponent, self.declared)
                terms[normal_monomial((*monomial, (variable, -1)))] = value * factor
        return PythonStore(terms, self.declared)

    def evaluate(self, values: dict[Variable, Any], out: Any) -> None:
        import numpy as np

        floats = self._to(RR)
        with np.errstate(all="ignore"):
            np.frombuffer(out)[:] = evaluate_terms(
                floats.monomials(),
                floats.coefficients(),
                lambda v, e: np.frombuffer(values[v]) ** e,
            )


def plain(store: Store) -> PythonStore:
    """Any store in this engine."""
    if isinstance(store, PythonStore):
        return store
    terms = zip(store.monomials(), store.coefficients(), strict=True)
    return PythonStore(dict(terms), store.declared)


def _gathered(terms: Iterable[tuple[Monomial, Coefficient]], domain: Domain) -> PythonStore:
    sums: dict[Monomial, Coefficient] = {}
    for monomial, value in terms:
        sums[monomial] = sums[monomial] + value if monomial in sums else value
    return PythonStore(sums, domain)


def quotient_box(
    top: dict[Variable, tuple[int, int]], bottom: dict[Variable, tuple[int, int]]
) -> Callable[[Monomial], bool]:
    """Tells whether a monomial can be part of an exact quotient, which makes division end."""
    box = {}
    for variable in {*top, *bottom}:
        (a, b), (c, d) = top.get(variable, (0, 0)), bottom.get(variable, (0, 0))
        box[variable] = range(a - c, b - d + 1)
    return lambda monomial: all(box.values()) and all(e in box[v] for v, e in monomial)
