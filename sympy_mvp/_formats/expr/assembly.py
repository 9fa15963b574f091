"""Builds a sum of settled terms directly, fifty times as fast as `Add` and `Mul` would.

SymPy keeps arguments sorted by `Basic.compare`: by class, then by number of arguments, then by the
arguments in turn. So the distinct numbers and factors are ranked once, and the rest is sorting
ints. The new objects are copies of one that SymPy has made, with other arguments.

All use of SymPy's private layout is in this file. Tests compare the results with SymPy's own, down
to their arguments and hashes.
"""

from __future__ import annotations

import gc
from bisect import bisect
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cmp_to_key
from itertools import accumulate, pairwise, repeat
from operator import attrgetter
from typing import Any, NamedTuple

import sympy
from mpmath import libmp
from sympy import RR, Add, Basic, Dummy, Expr, Float, Integer, Mul, Rational, S

from ..._engine import backend, domains
from ..._engine.interface import Coefficient, Store
from ..._engine.limits import require_memory

#: What a term costs as an expression, and on the way there.
TERM_BYTES = 600
#: The rank of a factor that is left out: the number 1, or no extra factor.
_NOTHING = -1

_by_sympy = cmp_to_key(Basic.compare)
_A_PRODUCT = Mul(Dummy(), Dummy())
#: SymPy has classes of their own for these, which sort in this order.
_SINGLETONS = {(x.p, x.q): x for x in sorted([S.Half, S.NegativeOne], key=_by_sympy)}


class Numbers(NamedTuple):
    """The coefficients of a store as expressions."""

    #: In SymPy's order, without 1.
    distinct: list[Expr]
    #: Each term's position among them.
    ranks: list[int]

    def as_list(self) -> list[Expr]:
        return [S.One if rank == _NOTHING else self.distinct[rank] for rank in self.ranks]


def assemble(
    store: Store, numbers: Numbers | None = None, extras: Sequence[Expr | None] = ()
) -> Expr:
    """The sum of the terms, whose factors SymPy must leave side by side.

    `numbers` stand in for the coefficients. `extras` gives each term one more factor, or None.
    """
    require_memory(TERM_BYTES * len(store))
    variables, counts, positions, exponents = store.columns()
    loops: Any = backend.kernel or _PythonLoops
    with _without_collections():
        numbers = numbers or ranked_coefficients(store)
        pairs, power_numbers = loops.number_powers(positions, exponents)
        powers = [_power(variables[position].symbol, n) for position, n in pairs]
        factors = sorted({*powers, *extras} - {None}, key=_by_sympy)
        rank: dict[Any, int] = {x: k for k, x in enumerate(factors, len(numbers.distinct))}
        others = (
            [numbers.ranks, [rank.get(x, _NOTHING) for x in extras]] if extras else [numbers.ranks]
        )
        ranks = [rank[power] for power in powers]
        rows = loops.sorted_rows(counts, power_numbers, ranks, others, numbers.distinct + factors)
        first_product = bisect(rows, 1, key=len)
        products = _copies(Mul, _args=rows[first_product:])
    lone = [row[0] if row else S.One for row in rows[:first_product]]
    before = sum(factor.compare(_A_PRODUCT) < 0 for factor in lone)
    return Add._from_args(lone[:before] + products + lone[before:], True)


def _power(generator: Expr, n: int) -> Expr:
    if n == 1:
        return generator
    if isinstance(generator, sympy.exp):  # settling has shown that there is nothing to evaluate
        return sympy.exp(n * generator.exp, evaluate=False)
    return sympy.Pow(generator, n, evaluate=not generator.is_Symbol)


@contextmanager
def _without_collections() -> Iterator[None]:
    """Making many containers would start the collector again and again, and none is garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _PythonLoops:
    """The twins of the kernel's functions."""

    @staticmethod
    def number_powers(positions: Any, exponents: Any) -> tuple[list[tuple[int, int]], list[int]]:
        """The distinct powers in a store's columns, and which of them each entry is."""
        known: dict[tuple[int, int], int] = {}
        entries = zip(positions, exponents, strict=True)
        numbers = [known.setdefault(entry, len(known)) for entry in entries]
        return list(known), numbers

    @staticmethod
    def sorted_rows(
        counts: Any,
        numbers: list[int],
        ranks: list[int],
        others: list[list[int]],
        factors: list[Expr],
    ) -> list[tuple[Expr, ...]]:
        """Each term's factors by rank, and the terms by length and then by those ranks.

        A term has the ranks of its powers, and one from each list of `others`.
        """
        rows = []
        for (start, stop), *more in zip(
            pairwise(accumulate(counts, initial=0)), *others, strict=True
        ):
            row = [ranks[k] for k in numbers[start:stop]] + [k for k in more if k != _NOTHING]
            rows.append(sorted(row))
        rows.sort(key=lambda row: (len(row), row))
        return [tuple([factors[k] for k in row]) for row in rows]


def ranked_coefficients(store: Store) -> Numbers:
    values, domain = store.coefficients(), store.declared
    if domains.is_rational(domain):
        return ranked_rationals(values)
    if domain is RR:
        return ranked_floats(list(map(libmp.from_float, values)), 53)
    if domain.is_RealField:
        return ranked_floats([value._mpf_ for value in values], domain.precision)
    return ranked([domains.to_expr(value, domain) for value in values])


def ranked_rationals(values: Sequence[Coefficient]) -> Numbers:
    """SymPy sorts integers before fractions, and either by numerator and then denominator."""
    parts = (map(int, map(attrgetter(name), values)) for name in ("numerator", "denominator"))
    keys = list(zip(*parts, strict=True))
    found = set(keys)
    special = [key for key in _SINGLETONS if key in found]
    ordinary = sorted(found.difference(special, [(1, 1)]))
    whole = [key for key in ordinary if key[1] == 1]
    proper = [key for key in ordinary if key[1] != 1]
    distinct = [_SINGLETONS[key] for key in special]
    distinct += _copies(Integer, p=[p for p, _ in whole])
    distinct += _copies(Rational, p=[p for p, _ in proper], q=[q for _, q in proper])
    rank = dict(zip(special + whole + proper, range(len(distinct)), strict=True))
    rank[1, 1] = _NOTHING
    return Numbers(distinct, list(map(rank.__getitem__, keys)))


def ranked_floats(raw: Sequence[tuple[int, ...]], precision: int) -> Numbers:
    """Of mpmath's tuples, which must be nonzero and rounded to the precision."""
    found = sorted(set(raw))
    rank = dict(zip(found, range(len(found)), strict=True))
    distinct = _copies(Float, _mpf_=found, _prec=[precision] * len(found))
    return Numbers(distinct, list(map(rank.__getitem__, raw)))


def rounded(values: Sequence[Coefficient], precision: int) -> Numbers:
    """Of rationals, each as the nearest float of this precision."""
    raw = [
        libmp.from_rational(int(x.numerator), int(x.denominator), precision, "n") for x in values
    ]
    return ranked_floats(raw, precision)


def ranked(numbers: Sequence[Expr]) -> Numbers:
    """Of SymPy's numbers of any classes."""
    samples = sorted({type(x): x for x in numbers}.values(), key=_by_sympy)
    order = {type(sample): k for k, sample in enumerate(samples)}
    keys = [None if x is S.One else (order[type(x)], x._hashable_content()) for x in numbers]
    by_key = {key: x for key, x in zip(keys, numbers, strict=True) if key}
    rank: dict[Any, int] = {key: k for k, key in enumerate(sorted(by_key))}
    return Numbers([by_key[key] for key in rank], [rank.get(key, _NOTHING) for key in keys])


@cache
def _slots(kind: type) -> dict[str, Any]:
    """What a new instance holds, before anything has been asked of it."""
    sample: Any = next(x for x in (_A_PRODUCT, S(2), S(2) / 3, S(1.5)) if type(x) is kind)
    names = [name for base in kind.__mro__ for name in getattr(base, "__slots__", ())]
    settable = [name for name in names if hasattr(getattr(kind, name), "__set__")]
    found = {name: getattr(sample, name) for name in settable}
    return {**found, "_mhash": None, "_assumptions": sample.default_assumptions}


def _copies(kind: type, **varying: Sequence[Any]) -> list[Expr]:
    """Instances with these values in some slots. The loops all run inside the interpreter."""
    count = len(next(iter(varying.values())))
    copies: list[Expr] = list(map(object.__new__, repeat(kind, count)))
    for name, usual in _slots(kind).items() if count else ():
        deque(map(getattr(kind, name).__set__, copies, varying.get(name, repeat(usual))), 0)
    return copies
