"""SymPy's number fields, where roots of rationals and I generate them.

SymPy factors polynomials over a number field to find a primitive element, and again to place each
number in it: seconds, for four square roots. In the basis of `radicals`, both are linear algebra.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import count

from gmpy2 import mpq
from sympy import QQ, Add, Dummy, Expr, PurePoly

from . import radicals
from .interface import Coefficient, Domain
from .radicals import NotRadicalError, Number, Radical

#: The multiples of a list's numbers, by position, that add up to some number.
_Combination = dict[int, Coefficient]


def _plus_multiple(a: dict, factor: Coefficient, b: dict) -> dict:  # type: ignore[type-arg]
    return radicals.combined([*a.items(), *((key, factor * value) for key, value in b.items())])


class _Span:
    """A list of linearly independent numbers, and its echelon form."""

    def __init__(self) -> None:
        self.numbers: list[Number] = []
        self._rows: list[tuple[Radical, Number, _Combination]] = []

    def split(self, number: Number) -> tuple[_Combination, Number]:
        """The number as a combination of the list plus a rest, which is zero if it can be."""
        combination: _Combination = {}
        for pivot, row, origin in self._rows:
            if pivot in number:
                factor = number[pivot] / row[pivot]
                number = _plus_multiple(number, -factor, row)
                combination = _plus_multiple(combination, factor, origin)
        return combination, number

    def extend(self, number: Number) -> bool:
        """Appends the number unless it is in the span already, and tells whether it did."""
        combination, rest = self.split(number)
        if rest:
            origin = _plus_multiple({len(self.numbers): mpq(1)}, -1, combination)
            self._rows.append((next(iter(rest)), rest, origin))
            self.numbers.append(number)
        return bool(rest)


def _field_of(*generators: Number) -> _Span:
    """A basis of the field that these generate. For one generator, it is the list of its powers."""
    span = _Span()
    span.extend({(): mpq(1)})
    for number in span.numbers:  # which grows on the way
        for generator in generators:
            span.extend(radicals.multiply(number, generator))
    return span


def _to_ground(value: Coefficient) -> Coefficient:
    return QQ(int(value.numerator), int(value.denominator))


def _minimal_polynomial(generator: Number, powers: _Span) -> list[Coefficient]:
    """Coprime integer coefficients in QQ, from the top."""
    lower, _ = powers.split(radicals.multiply(powers.numbers[-1], generator))
    monic = [mpq(1), *(-lower.get(k, mpq(0)) for k in reversed(range(len(powers.numbers))))]
    scale = math.lcm(*[int(value.denominator) for value in monic])
    return [_to_ground(value * scale) for value in monic]


@lru_cache(maxsize=256)
def number_field(generators: tuple[Expr, ...]) -> Domain:
    """The same as ``QQ.algebraic_field(*generators)``."""
    try:
        primitive, *others = map(radicals.from_expr, generators)
    except NotRadicalError:
        return QQ.algebraic_field(*generators)
    # SymPy adds the least multiple of each generator that keeps the sum primitive.
    multiples = [1]
    for other in others:
        degree = len(_field_of(primitive, other).numbers)
        sums = ((n, _plus_multiple(primitive, n, other)) for n in count())
        multiple, primitive = next(s for s in sums if len(_field_of(s[1]).numbers) == degree)
        multiples.append(multiple)
    minimal = PurePoly(_minimal_polynomial(primitive, _field_of(primitive)), Dummy("x"), domain=QQ)
    root = Add(*[n * generator for n, generator in zip(multiples, generators, strict=True)])
    field = QQ.algebraic_field((minimal, root))
    field.orig_ext = generators
    return field


class Basis:
    """Converts between a number field's elements and sums of radicals."""

    def __init__(self, field: Domain, powers: _Span) -> None:
        self._field, self._powers = field, powers
        self.radicals = {radical for power in powers.numbers for radical in power}
        #: Whether all the roots are square roots.
        self.is_quadratic = all(e.denominator == 2 for radical in self.radicals for _, e in radical)

    def number(self, element: Coefficient) -> Number:
        terms = []
        for value, power in zip(element.to_list()[::-1], self._powers.numbers, strict=False):
            multiple = mpq(int(value.numerator), int(value.denominator))
            terms += [(radical, multiple * part) for radical, part in power.items()]
        return radicals.combined(terms)

    def element(self, number: Number) -> Coefficient | None:
        """None if the number is not in the field."""
        combination, rest = self._powers.split(number)
        if rest:
            return None
        degree = max(combination, default=0)
        return self._field([_to_ground(combination.get(k, 0)) for k in range(degree, -1, -1)])


@lru_cache(maxsize=256)
def basis_of(field: Domain) -> Basis | None:
    """None unless the field's primitive element is a sum of radicals."""
    try:
        generator = radicals.from_expr(field.ext.as_expr())
    except NotRadicalError:
        return None
    powers = _field_of(generator)
    minimal = _minimal_polynomial(generator, powers)
    is_same = [c / minimal[0] for c in minimal] == field.mod.monic().to_list()
    return Basis(field, powers) if is_same else None
