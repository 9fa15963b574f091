"""A store whose coefficients are spelt out, by a `Code`, in a store of the kernel's."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

from gmpy2 import iroot, mpq, mpz
from sympy import QQ_I, RR, ZZ

from .. import domains, long_division
from ..interface import Coefficient, Columns, Domain, Monomial, Rules, Store, Weights
from ..loading import kernel
from ..python import PythonStore, inverse_monomial, monomials_in, plain
from ..variables import Variable
from .codes import Code, DoubleCode, ResidueCode, UnfitError, code_for, hidden_in
from .hidden import IMAGINARY, Hidden, reduced_power


def _native(monomials: Iterable[Any], values: Iterable[Coefficient], domain: Domain = ZZ) -> Any:
    assert kernel
    return kernel.Store.from_terms(monomials, values, domain)


def exactly(numbers: Any) -> Any:
    """A store of machine numbers, with any floats as the fractions that they are."""
    if numbers.declared is not RR:
        return numbers
    return type(numbers).from_columns(numbers.columns(), map(mpq, numbers.coefficients()), ZZ)


class CodedStore:
    """Implements `interface.Store`. What does not fit its code is left to the Python engine."""

    # The kernel's shortcuts read and set `code` and `numbers`.
    __slots__ = ("_offsets", "_outline", "_ranges", "code", "numbers")
    _offsets: list[int]
    _outline: Any
    _ranges: dict[Variable, tuple[int, int]]

    def __init__(self, numbers: Any, code: Code) -> None:
        self.numbers, self.code = numbers, code

    @staticmethod
    def from_terms(
        monomials: Iterable[Iterable[tuple[Variable, int]]],
        coefficients: Iterable[Coefficient],
        domain: Domain,
    ) -> Store:
        code = code_for(domain)
        assert code
        heads, elements = list(map(tuple, monomials)), list(coefficients)
        spelt, values = [], []
        try:
            for head, element in zip(heads, elements, strict=True):
                for tail, value in code.parts(element):
                    spelt.append(head + tail)
                    values.append(value)
        except UnfitError:
            return PythonStore.from_terms(heads, elements, domain)
        return _after_sum(_native(spelt, values, code.machine), code)

    @staticmethod
    def from_columns(
        columns: Columns, coefficients: Iterable[Coefficient], domain: Domain
    ) -> Store:
        code = code_for(domain)
        if isinstance(code, ResidueCode):
            assert kernel
            return _after_sum(kernel.Store.from_columns(columns, map(int, coefficients), ZZ), code)
        return CodedStore.from_terms(monomials_in(columns), coefficients, domain)

    @staticmethod
    def sum(items: Sequence[Any]) -> Store:
        if not all(type(item) is CodedStore for item in items):
            return PythonStore.sum(items)
        numbers = [item.numbers for item in items]
        return _after_sum(type(numbers[0]).sum(numbers), items[0].code)

    @property
    def declared(self) -> Domain:
        return self.code.domain

    domain = declared

    # Reading. Hidden variables sort last, so the parts of one coefficient stand together.

    def _terms(self) -> Any:
        """The visible monomials, each with the count of its parts, or the numbers if that is 1."""
        if not hasattr(self, "_outline"):
            hidden = hidden_in(self.numbers)
            self._outline = self.numbers
            if hidden:
                self._outline = self.numbers.support().relabel(dict.fromkeys(hidden, ()))
        return self._outline

    def _starts(self) -> list[int]:
        """Where each coefficient's parts start among the numbers, and then where the last ends."""
        if not hasattr(self, "_offsets"):
            self._offsets = list(accumulate(map(int, self._terms().coefficients()), initial=0))
        return self._offsets

    def __len__(self) -> int:
        count = len(self.numbers)
        return (
            count
            if count < 2 or not (self.code.hidden or self.code.degrees)
            else len(self._terms())
        )

    def __bool__(self) -> bool:
        return bool(self.numbers)

    def __sizeof__(self) -> int:
        return sys.getsizeof(self.numbers)

    def monomials(self, start: int = 0, stop: int = sys.maxsize) -> list[Monomial]:
        return self._terms().monomials(start, stop)

    def coefficients(self, start: int = 0, stop: int = sys.maxsize) -> list[Coefficient]:
        element = self.code.element
        if self._terms() is self.numbers:
            return [element([((), value)]) for value in self.numbers.coefficients(start, stop)]
        starts = self._starts()[start : min(stop, len(self)) + 1]
        if not starts:
            return []
        monomials = self.numbers.monomials(starts[0], starts[-1])
        values = self.numbers.coefficients(starts[0], starts[-1])
        elements = []
        for head, (i, j) in zip(self.monomials(start, stop), pairwise(starts), strict=True):
            places = range(i - starts[0], j - starts[0])
            elements.append(element([(monomials[k][len(head) :], values[k]) for k in places]))
        return elements

    def columns(self) -> Columns:
        variables, *others = self._terms().columns()
        return [v for v in variables if not isinstance(v, Hidden)], *others  # type: ignore[return-value]

    def index(self, monomial: Monomial) -> int | None:
        return self._terms().index(monomial)

    def ranges(self) -> dict[Variable, tuple[int, int]]:
        if not hasattr(self, "_ranges"):
            ranges = self.numbers.ranges().items()
            self._ranges = {v: span for v, span in ranges if not isinstance(v, Hidden)}
        return self._ranges

    def _visible(self, weights: Weights, *others: Store) -> Weights:
        """The weights, with a total degree spelt out so that hidden variables do not count."""
        if weights is not None:
            return weights
        return {variable: 1 for store in (self, *others) for variable in store.ranges()}

    def degree_range(self, weights: Weights) -> tuple[int, int]:
        return self.numbers.degree_range(self._visible(weights))

    def bits(self) -> int:
        return self.numbers.bits() if self.declared.is_Exact and not self.code.modulus else 0

    def equals(self, other: Any) -> bool:
        if type(other) is not CodedStore:
            return plain(self).equals(other)
        return self.numbers.equals(other.numbers)

    # Arithmetic

    def _mixes(self, other: object) -> bool:
        if type(other) is not CodedStore:
            return False
        if other.code is not self.code and other.declared != self.declared:
            return False
        # A symbol in one operand's coefficients may be a variable of the other: see `_core`.
        clashes = self.code.clashes
        return not clashes or (
            clashes.isdisjoint(self.ranges()) and clashes.isdisjoint(other.ranges())
        )

    def __neg__(self) -> Store:
        return _after_sum(-self.numbers, self.code)

    def __add__(self, other: Any) -> Store:
        if not self._mixes(other):
            return _in_python(PythonStore.__add__, self, other)
        return _after_sum(self.numbers + other.numbers, self.code)

    def __sub__(self, other: Any) -> Store:
        if not self._mixes(other):
            return _in_python(PythonStore.__sub__, self, other)
        return _after_sum(self.numbers - other.numbers, self.code)

    def __mul__(self, other: Any) -> Store:
        if not self._mixes(other):
            return _in_python(PythonStore.__mul__, self, other)
        return _after_product(self.numbers * other.numbers, self.code)

    def mul(self, other: Any, rules: Rules = (), commute: bool = False) -> Store:
        if type(other) is not CodedStore:
            return plain(self).mul(other, rules, commute)
        rules = [(self._visible(weights, other), limit) for weights, limit in rules]
        return _after_product(self.numbers.mul(other.numbers, rules, commute), self.code)

    def meet(self, other: Any) -> Store:
        if type(other) is not CodedStore:
            return plain(self).meet(other)
        mine, theirs = (s.numbers.split(hidden_in(s.numbers)).items() for s in (self, other))
        parts = [a.meet(b) * _native([m + n], [1]) for m, a in mine for n, b in theirs]
        parts.append(_native([], [], self.code.machine))
        return _after_product(type(self.numbers).sum(parts), self.code)

    def divide(self, other: Any) -> Store | None:
        if type(other) is CodedStore and len(other) == 1:
            quotient = self._over_term(other)
            if quotient is not None:
                return quotient
        elif type(other) is CodedStore and not _has_relations(other):
            numbers = exactly(self.numbers).divide(exactly(other.numbers), self.code.modulus)
            if numbers is not None:
                return _after_sum(numbers, self.code)
            if not self.declared.is_Composite or _is_primitive(other):
                return None
        elif type(other) is CodedStore and domains.is_number_field(self.declared):
            return self._over_sum(other)
        return plain(self).divide(other)

    def _over_term(self, term: CodedStore) -> Store | None:
        """None if the term's inverse does not fit the code."""
        numbers = exactly(term.numbers)
        if len(numbers) == 1 and not _has_relations(term):
            inverse = _native(
                [inverse_monomial(numbers.monomials()[0])], [1 / mpq(numbers.coefficients()[0])]
            )
        elif hidden_in(numbers) == [IMAGINARY]:
            conjugate = numbers.substitute({IMAGINARY: _native([[(IMAGINARY, 1)]], [-1])})
            inverse = conjugate.divide(_relations_applied(numbers * conjugate, self.code))
        else:
            value = self.declared.one / term.coefficients()[0]
            coded = self.from_terms([inverse_monomial(term.monomials()[0])], [value], self.declared)
            if type(coded) is not CodedStore:
                return None
            inverse = exactly(coded.numbers)
        return _after_sum(_relations_applied(exactly(self.numbers) * inverse, self.code), self.code)

    def _over_sum(self, other: CodedStore) -> Store | None:
        one = CodedStore(_native([()], [1]), self.code)
        inverse: Any = one.divide(other.take(bytes(len(other) - 1) + b"\1"))
        return long_division.divide_exactly(self, other, inverse.mul)

    def divide_with_remainder(self, other: Any) -> tuple[Store, Store] | None:
        if type(other) is not CodedStore or not self.declared.is_FiniteField:
            return None
        quotient, remainder = self.numbers.divide_with_remainder(other.numbers, self.code.modulus)
        return CodedStore(quotient, self.code), CodedStore(remainder, self.code)

    def power(self, exponent: int) -> Store | None:
        """The recurrence divides, so it does not apply under a relation, a modulus or rounding."""
        if _has_relations(self) or self.code.modulus or not self.declared.is_Exact:
            return None
        numbers = self.numbers.power(exponent)
        return None if numbers is None else CodedStore(numbers, self.code)

    # Parts, and changes of variables

    def select(self, rules: Rules) -> Store:
        rules = [(self._visible(weights), limit) for weights, limit in rules]
        return CodedStore(self.numbers.select(rules), self.code)

    def take(self, mask: bytes) -> Store:
        if self._terms() is not self.numbers:
            counts = map(int, self._terms().coefficients())
            mask = b"".join(bytes([flag]) * n for flag, n in zip(mask, counts, strict=True))
        return CodedStore(self.numbers.take(mask), self.code)

    def grade(self, weights: Weights) -> dict[int, Store]:
        parts = self.numbers.grade(self._visible(weights))
        return {degree: CodedStore(part, self.code) for degree, part in parts.items()}

    def split(self, variables: Iterable[Variable]) -> dict[Monomial, Store]:
        parts = self.numbers.split(variables)
        return {head: CodedStore(part, self.code) for head, part in parts.items()}

    def relabel(self, images: dict[Variable, Monomial]) -> Store:
        return _after_sum(self.numbers.relabel(images), self.code)

    def substitute(self, values: dict[Variable, Any]) -> Store | None:
        if not all(
            type(value) is CodedStore and len(value.numbers) < 2 for value in values.values()
        ):
            return None
        if any(map(_has_relations, values.values())):
            return None
        if any(self.ranges().get(variable, (0, 0))[0] < 0 for variable in values):
            return None  # the inverse of a value may lie in another domain
        numbers = self.numbers.substitute({v: value.numbers for v, value in values.items()})
        return None if numbers is None else _after_sum(numbers, self.code)

    def rewrite(self, degrees: dict[Variable, int], image: Callable[[Variable, int], Any]) -> Store:
        def spelt(variable: Variable, exponent: int) -> Store:
            value = image(variable, exponent)
            if type(value) is not CodedStore:
                raise UnfitError
            return value.numbers

        try:
            numbers = self.numbers.rewrite(degrees, spelt)
        except UnfitError:
            return plain(self).rewrite(degrees, image)
        return self if numbers is self.numbers else _after_product(numbers, self.code)

    def derive(self, variable: Variable) -> Store:
        return _after_sum(self.numbers.derive(variable), self.code)

    def evaluate(self, values: dict[Variable, Any], out: Any) -> None:
        plain(self).evaluate(values, out)


def _has_relations(store: CodedStore) -> bool:
    return any(variable.relation for variable in hidden_in(store.numbers))


def _relations_applied(numbers: Any, code: Code) -> Any:
    return numbers.rewrite(code.degrees, reduced_power)


def _in_python(operator: Callable[[Any, Any], Store], a: CodedStore, b: object) -> Store:
    """An operator beside a store of this domain that does not fit the code."""
    if isinstance(b, PythonStore) and b.declared == a.declared:
        return operator(plain(a), b)
    return NotImplemented


def _after_sum(numbers: Any, code: Code) -> Store:
    """Numbers that obey the relations, as a store."""
    if code.machine is RR and numbers.declared is not RR:
        numbers = numbers + _native([], [], RR)
    store = CodedStore(code.reduction.after_sum(numbers), code)
    return store if code.is_closed or code.fits(store.numbers) else plain(store)


def _after_product(numbers: Any, code: Code) -> Store:
    return _after_sum(_relations_applied(numbers, code), code)


def magnitudes(numbers: Store) -> Store:
    """The absolute value of each number."""
    values = map(abs, numbers.coefficients())
    return type(numbers).from_columns(numbers.columns(), list(values), numbers.declared)


def _is_primitive(store: CodedStore) -> bool:
    """Whether a coefficient is one term. No quotient by it then has a sum in a denominator."""
    visible = store.numbers.ranges().keys() - hidden_in(store.numbers)
    return any(len(part) == 1 for part in store.numbers.split(visible).values())


def approximated(store: Any, precision: int) -> Store | None:
    """Sums of roots as Gaussian rationals, each part within a factor 1 ± 2^-precision of its value.

    The roots are cut to more and more bits until no part is in doubt. None is 0, so that ends.
    """
    if type(store) is not CodedStore or store.code.modulus or not store.declared.is_Exact:
        return None
    roots = [variable for variable in hidden_in(store.numbers) if variable != IMAGINARY]
    if not roots or not all(variable.root for variable in roots):
        return None
    numbers = store.numbers
    sizes = magnitudes(numbers)
    # A root is off by less than 2^-bits of its size, and a product of roots by `slack` times that.
    slack = 2 * sum(len(variable.relation) for variable in roots)
    bits = precision + 32
    while True:
        image = partial(_cut_root, bits=bits)
        values, bounds = (s.rewrite(dict.fromkeys(roots, 1), image) for s in (numbers, sizes))
        pairs = zip(values.coefficients(), bounds.coefficients(), strict=False)
        margin = mpq(slack << precision, 1 << bits)
        if len(values) == len(bounds) and all(abs(value) > margin * size for value, size in pairs):
            if IMAGINARY not in values.ranges():
                return values
            return recoded(values, QQ_I)
        bits *= 2


def _cut_root(variable: Any, exponent: int, bits: int) -> Store:
    index = len(variable.relation)
    root, _ = iroot(mpz(variable.root[0]) ** exponent << bits * index, index)
    return _native([()], [mpq(root, 1 << bits)])


def recoded(store: Any, domain: Domain) -> Store | None:
    """The store in another coded domain, if its numbers can serve there as they are."""
    code = code_for(domain)
    if code is None or isinstance(store, PythonStore):
        return None
    source = store.declared
    if type(store) is not CodedStore:
        numbers = store
    elif store.code is code:
        return store
    elif store.code.modulus in (0, code.modulus):
        numbers = store.numbers
    else:
        return None
    if not source.is_Exact:
        if domain.is_Exact:  # which reads a float as the decimal that it prints as
            return None
        numbers = numbers if code.machine is RR else exactly(numbers)
    if code.machine is RR and numbers.bits() > DoubleCode.LARGEST_BITS:
        return None
    return _after_sum(numbers, code) if code.admits(numbers) else None
