"""How each domain's elements are spelt out in the kernel's numbers and hidden variables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq
from mpmath import libmp
from sympy import QQ, RR, ZZ, preorder_traversal
from sympy.polys.domains import FractionField, PolynomialRing

from .. import domains, radical_fields, radicals
from ..interface import Coefficient, Domain, Monomial, Store
from ..loading import kernel
from ..variables import Variable, variable_for
from .hidden import IMAGINARY, Hidden, hidden_variable, reduced_power, root_of

#: An element as a sum of numbers times monomials in the hidden variables.
Parts = Sequence[tuple[Monomial, Coefficient]]

_I: Monomial = ((IMAGINARY, 1),)


class UnfitError(Exception):
    """An element that its domain's code cannot spell. The Python engine holds it instead."""


def _to_mpq(value: Coefficient) -> Coefficient:
    return mpq(int(value.numerator), int(value.denominator))


def _to_ground(value: Coefficient, ground: Domain) -> Coefficient:
    if ground.is_ZZ:
        return ground.dtype(int(value))
    return ground.dtype(int(value.numerator), int(value.denominator))


def hidden_in(numbers: Store) -> list[Hidden]:
    return [variable for variable in numbers.ranges() if isinstance(variable, Hidden)]


def _is_whole(numbers: Store) -> bool:
    return not any(isinstance(value, mpq) for value in numbers.coefficients(0, 1))


class Code:
    """Integers and fractions as themselves. The other codes change what they need to."""

    #: The domain of the kernel's numbers: ZZ, which may hold fractions, or RR.
    machine: Domain = ZZ
    modulus = 0
    precision = 0
    #: The variables that could not be told from the coefficients' own symbols.
    clashes: frozenset[Variable] = frozenset()
    #: Whether sums and products of what `fits` always fit.
    is_closed = True

    def __init__(self, domain: Domain, hidden: Iterable[Hidden] = ()) -> None:
        self.domain = domain
        self.hidden = set(hidden)
        self.degrees: dict[Variable, int] = {v: len(v.relation) for v in self.hidden if v.relation}

    @cached_property
    def reduction(self) -> Any:
        assert kernel
        return kernel.Reduction(self.degrees, reduced_power, self.modulus, self.precision)

    @cached_property
    def sufficient_reduction(self) -> Any:
        """For the kernel's shortcuts: the reduction, unless Python must check each result too."""
        return self.reduction if self.is_closed and not self.clashes else None

    def parts(self, element: Coefficient) -> Parts:
        return [((), _to_mpq(element))]

    def element(self, parts: Parts) -> Coefficient:
        return _to_ground(parts[0][1], self.domain)

    def admits(self, numbers: Store) -> bool:
        """Whether reduced numbers from another code spell elements of this one's domain."""
        is_known = self.hidden.issuperset(hidden_in(numbers))
        return is_known and (self.divides or _is_whole(numbers))

    @property
    def divides(self) -> bool:
        """Whether a fraction may be an element."""
        return bool(self.domain.is_Field or self.modulus)

    def fits(self, numbers: Store) -> bool:
        """Whether the kernel can go on with these numbers, safely and quickly."""
        return True


class ResidueCode(Code):
    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        self.modulus = int(domain.characteristic())

    def parts(self, element: Coefficient) -> Parts:
        return [((), int(element))]

    def element(self, parts: Parts) -> Coefficient:
        return self.domain.dtype(int(parts[0][1]))


class GaussianCode(Code):
    def __init__(self, domain: Domain) -> None:
        super().__init__(domain, [IMAGINARY])

    def parts(self, element: Coefficient) -> Parts:
        return [((), _to_mpq(element.x)), (_I, _to_mpq(element.y))]

    def element(self, parts: Parts) -> Coefficient:
        values, ground = dict(parts), self.domain.dom
        real, imaginary = (_to_ground(values.get(key, 0), ground) for key in ((), _I))
        return self.domain.dtype.new(real, imaginary)


class PrimitiveElementCode(Code):
    """Any number field, with one hidden variable for its generator."""

    def __init__(self, domain: Domain) -> None:
        lower = domain.mod.monic().to_list()[:0:-1]
        self._root = hidden_variable(domain.ext.as_expr(), [-_to_mpq(value) for value in lower])
        super().__init__(domain, [self._root])

    def parts(self, element: Coefficient) -> Parts:
        values = enumerate(element.to_list()[::-1])
        return [(((self._root, k),), _to_mpq(value)) for k, value in values]

    def element(self, parts: Parts) -> Coefficient:
        values = {monomial[0][1] if monomial else 0: value for monomial, value in parts}
        return self.domain([_to_ground(values.get(k, 0), QQ) for k in range(max(values), -1, -1)])


def _radical(monomial: Monomial) -> radicals.Radical:
    return tuple(sorted((v.root[0], e * v.root[1]) for v, e in monomial))  # type: ignore[attr-defined]


class RadicalFieldCode(Code):
    """A field of roots of rationals, with a hidden variable for each prime under them.

    A coefficient such as sqrt(2) is then one term, where a primitive element would make it many.
    """

    def __init__(self, domain: Domain, basis: radical_fields.Basis) -> None:
        self._basis = basis
        indices: dict[int, int] = {}
        for radical in basis.radicals:
            for prime, exponent in radical:
                indices[prime] = math.lcm(indices.get(prime, 1), int(exponent.denominator))
        self._monomials = {
            radical: tuple((root_of(p, indices[p]), int(e * indices[p])) for p, e in radical)
            for radical in basis.radicals
        }
        super().__init__(domain, [root_of(*pair) for pair in indices.items()])

    def parts(self, element: Coefficient) -> Parts:
        return [(self._monomials[r], value) for r, value in self._basis.number(element).items()]

    def element(self, parts: Parts) -> Coefficient:
        return self._basis.element({_radical(monomial): mpq(value) for monomial, value in parts})

    def admits(self, numbers: Store) -> bool:
        return super().admits(numbers) and all(
            self.element([(monomial, 1)]) is not None for monomial in numbers.split(self.hidden)
        )


class SquareRootCode(Code):
    """Sums of square roots in EX, which holds them when they are too many for a number field."""

    def _learn(self, variables: Iterable[Hidden]) -> None:
        self.degrees.update(dict.fromkeys(variables, 2))

    def parts(self, element: Coefficient) -> Parts:
        try:
            number = radicals.from_expr(element.ex)
        except radicals.NotRadicalError:
            raise UnfitError from None
        roots = {root for radical in number for root in radical}
        if any(exponent.denominator != 2 for _, exponent in roots):
            raise UnfitError
        self._learn(root_of(prime, 2) for prime, _ in roots)
        return [(tuple((root_of(p, 2), 1) for p, _ in r), value) for r, value in number.items()]

    def element(self, parts: Parts) -> Coefficient:
        return self.domain(radicals.to_expr({_radical(m): value for m, value in parts}))

    def admits(self, numbers: Store) -> bool:
        hidden = hidden_in(numbers)
        if not all(variable.root and len(variable.relation) == 2 for variable in hidden):
            return False
        self._learn(hidden)
        return True


class DoubleCode(Code):
    """Machine floats, real or complex. SymPy's own have no bounds on their exponents."""

    machine = RR
    is_closed = False
    #: No product of two floats within 2^±480, and no sum of such products, leaves the range.
    LARGEST_BITS = 480
    _LARGEST = 2.0**LARGEST_BITS

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain, [IMAGINARY] if domain.is_ComplexField else [])

    def _number(self, raw: tuple[int, ...]) -> Coefficient:
        value = libmp.to_float(raw)
        if raw[1] and not 1 / self._LARGEST < abs(value) < self._LARGEST:
            raise UnfitError
        return value

    def _raw(self, number: Coefficient) -> tuple[int, ...]:
        return libmp.from_float(number)

    def parts(self, element: Coefficient) -> Parts:
        if self.domain.is_RealField:
            return [((), self._number(element._mpf_))]
        return list(zip(((), _I), map(self._number, element._mpc_), strict=True))

    def element(self, parts: Parts) -> Coefficient:
        values, context = {key: self._raw(value) for key, value in parts}, self.domain._context
        if self.domain.is_RealField:
            return context.make_mpf(values[()])
        return context.make_mpc((values.get((), libmp.fzero), values.get(_I, libmp.fzero)))

    def fits(self, numbers: Store) -> bool:
        least, greatest = numbers.magnitudes()  # type: ignore[attr-defined]
        return least > 1 / self._LARGEST and greatest < self._LARGEST


class LongFloatCode(DoubleCode):
    """Floats of another precision, as the fractions that they are.

    So a coefficient of a sum or product is exact until it is rounded, once. All coefficients share
    a denominator, and would be long if their sizes were far apart.
    """

    machine = ZZ

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        self.precision = domain.precision
        self._most_bits = 8 * self.precision + (1 << 14)

    def _number(self, raw: tuple[int, ...]) -> Coefficient:
        if abs(raw[2]) > self._most_bits:
            raise UnfitError
        return mpq(*libmp.to_rational(raw))

    def _raw(self, number: Coefficient) -> tuple[int, ...]:
        top, bottom = libmp.MPZ(number.numerator), number.denominator
        return libmp.from_man_exp(top, 1 - bottom.bit_length())

    def fits(self, numbers: Store) -> bool:
        return numbers.bits() <= self._most_bits


class ParameterCode(Code):
    """Polynomials in parameters, and those fractions whose denominators are single terms."""

    def __init__(self, domain: Domain, ground: Code) -> None:
        self._ground = ground
        self._parameters = [hidden_variable(symbol) for symbol in domain.symbols]
        self._positions: dict[Variable, int] = {v: k for k, v in enumerate(self._parameters)}
        super().__init__(domain, [*self._parameters, *ground.hidden])
        self.machine, self.is_closed = ground.machine, ground.is_closed
        self.modulus, self.precision = ground.modulus, ground.precision
        inside = (part for symbol in domain.symbols for part in preorder_traversal(symbol))
        self.clashes = frozenset(variable_for(part) for part in inside if not part.is_Number)

    def parts(self, element: Coefficient) -> Parts:
        if self.domain.is_PolynomialRing:
            return self._polynomial_parts(element, [0] * len(self._parameters))
        if len(element.denom) != 1:
            raise UnfitError
        ((lows, divisor),) = element.denom.items()
        number = dict(part for part in self._ground.parts(divisor) if part[1])
        if list(number) != [()]:
            raise UnfitError
        parts = self._polynomial_parts(element.numer, lows)
        return parts if number[()] == 1 else [(m, mpq(value, number[()])) for m, value in parts]

    def _polynomial_parts(self, polynomial: Coefficient, lows: Sequence[int]) -> Parts:
        parts = []
        for vector, value in polynomial.items():
            powers = zip(self._parameters, vector, lows, strict=True)
            head = tuple((variable, e - low) for variable, e, low in powers)
            parts += [(head + tail, number) for tail, number in self._ground.parts(value)]
        return parts

    def element(self, parts: Parts) -> Coefficient:
        if self.domain.is_PolynomialRing:
            return self._polynomial(self.domain.ring, parts)
        lows: dict[Variable, int] = {}
        for monomial, _ in parts:
            lows.update((v, min(e, lows.get(v, 0))) for v, e in monomial if e < 0)
        below = tuple((variable, -low) for variable, low in lows.items())
        scale = math.lcm(*[int(x.denominator) for _, x in parts])
        ring = self.domain.field.ring
        top = self._polynomial(ring, [(m + below, value * scale) for m, value in parts])
        return self.domain.field((top, self._polynomial(ring, [(below, scale)])))

    def _polynomial(self, ring: Domain, parts: Parts) -> Coefficient:
        groups: dict[tuple[int, ...], list[tuple[Monomial, Coefficient]]] = {}
        for monomial, value in parts:
            vector, tail = [0] * len(self._parameters), []
            for variable, exponent in monomial:
                if variable in self._positions:
                    vector[self._positions[variable]] += exponent
                else:
                    tail.append((variable, exponent))
            groups.setdefault(tuple(vector), []).append((tuple(tail), value))
        return ring.from_dict({key: self._ground.element(group) for key, group in groups.items()})

    def admits(self, numbers: Any) -> bool:
        hidden = hidden_in(numbers)
        if self.domain.is_PolynomialRing and any(numbers.ranges()[v][0] < 0 for v in hidden):
            return False
        if not self.hidden.issuperset(hidden):
            return False
        if self._ground.domain.is_Algebraic:
            return self._ground.admits(
                numbers.support().relabel(dict.fromkeys(self._parameters, ()))
            )
        return self.divides or self._ground.divides or _is_whole(numbers)

    def fits(self, numbers: Store) -> bool:
        return self._ground.fits(numbers)


def _new_code(domain: Domain) -> Code | None:
    if domains.is_rational(domain):
        return Code(domain)
    if domain.is_FiniteField:
        return ResidueCode(domain)
    if domain.is_GaussianRing or domain.is_GaussianField:
        return GaussianCode(domain)
    if domains.is_floating(domain):
        return (DoubleCode if domain.precision == 53 else LongFloatCode)(domain)
    if domain.is_Algebraic:
        basis = radical_fields.basis_of(domain)
        return RadicalFieldCode(domain, basis) if basis else PrimitiveElementCode(domain)
    if domain.is_EX:
        return SquareRootCode(domain)
    if isinstance(domain, (PolynomialRing, FractionField)):  # the old ones have other elements
        ground = None if domains.is_symbolic(domain.dom) else _new_code(domain.dom)
        is_inexact_field = domain.is_FractionField and not domain.dom.is_Exact
        return ParameterCode(domain, ground) if ground and not is_inexact_field else None
    return None


_by_traits: dict[object, Code | None] = {}
_by_identity: dict[int, tuple[Domain, Code | None]] = {}
_MOST_CACHED = 1024


def _traits(domain: Domain) -> object:
    """Domains that SymPy calls equal may still print and pickle differently."""
    ground = _traits(domain.dom) if domain.is_Composite and domain.dom is not domain else None
    return domain, getattr(domain, "sym", None), getattr(domain, "orig_ext", None), ground


def code_for(domain: Domain) -> Code | None:
    """The code for a domain other than ZZ, QQ and RR. None if the Python engine must serve it."""
    if known := _by_identity.get(id(domain)):  # hashing a domain takes longer than a small product
        return known[1]
    if len(_by_identity) > _MOST_CACHED:
        _by_identity.clear()
        _by_traits.clear()
    traits = _traits(domain)
    code = _by_traits.get(traits) or (_new_code(domain) if kernel else None)
    _by_traits[traits] = code
    _by_identity[id(domain)] = domain, code
    return code
