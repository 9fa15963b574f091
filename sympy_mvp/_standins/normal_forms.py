"""The choices of sign, content and layout that make a result `==` to that of SymPy's polynomials.

These take I for a coefficient, and order their generators by name in a way of their own.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import gmpy2
from gmpy2 import mpq
from sympy import QQ_I, ZZ_I, Add, Expr, Mul, S
from sympy.polys.polyutils import _sort_gens

from .._algorithms import number_fields
from .._engine import arithmetic, backend, domains
from .._engine.interface import Coefficient, Monomial, Store
from .._engine.variables import Variable
from .._formats.expr.assembly import assemble
from .._formats.expr.products import construct, interacting
from .._formats.expr.to_expr import to_expr

#: The real and the imaginary part.
Gaussian = tuple[Coefficient, Coefficient]


class Forms:
    """For rational stores in which `unit` stands for I, and has no power above the first."""

    def __init__(self, unit: Variable) -> None:
        self.unit = unit
        #: Generators that the caller has put first.
        self.first: Sequence[Variable] = ()
        self._names: dict[Variable, str] = {}

    def ordered(self, variables: Iterable[Variable]) -> list[Variable]:
        """The generators in SymPy's order. I is none."""
        rest = set(variables) - {self.unit}
        first = [variable for variable in self.first if variable in rest]
        by_name: dict[str, list[Variable]] = {}
        for variable in sorted(rest.difference(first)):
            if variable not in self._names:
                self._names[variable] = str(variable if variable.is_plain else variable.symbol)
            by_name.setdefault(self._names[variable], []).append(variable)
        names = _sort_gens(by_name) if len(by_name) > 1 else by_name
        return first + [variable for name in names for variable in by_name[name]]

    def leading(self, store: Store) -> Store:
        """The leading term. With a complex coefficient it is two terms of the store."""
        for variable in self.ordered(store.ranges()) if len(store) > 1 else ():
            highest = store.ranges().get(variable, (0, 0))[1]
            store = store.select([({variable: -1}, -highest)])
            if len(store) == 1:
                break
        return store

    def leading_coefficient(self, store: Store) -> Gaussian:
        (lead,) = self.complex_coefficients(self.leading(store)).values()
        return lead

    def without_squares(self, store: Store) -> Store:
        """Any store, with I**2 as -1 and no other relation applied."""
        if store.ranges().get(self.unit, (0, 0))[1] < 2:
            return store
        parts = []
        for monomial, part in store.split([self.unit]).items():
            half_turns, odd = divmod(dict(monomial).get(self.unit, 0), 2)
            parts.append(part * backend.term(((self.unit, odd),), (-1) ** (half_turns % 2)))
        return arithmetic.total(parts)

    def over_field(self, stores: Sequence[Store]) -> Sequence[Store]:
        """Over the Gaussian rationals if any of them has I."""
        if not any(self.unit in store.ranges() for store in stores):
            return stores
        field = number_fields.field_for(QQ_I)
        return [field.lowered(s.relabel({self.unit: ((number_fields.ROOT, 1),)})) for s in stores]

    def over_rationals(self, store: Store) -> Store:
        """Undoes `over_field`."""
        if domains.is_rational(store.declared):
            return store
        lifted = number_fields.field_for(QQ_I).lifted(store)
        return lifted.relabel({number_fields.ROOT: ((self.unit, 1),)})

    def integral(self, top: Store, bottom: Store) -> tuple[Store, Store]:
        """Scales both to coprime integers, with the bottom's first in the first quadrant."""
        if self.unit not in top.ranges() and self.unit not in bottom.ranges():
            values = bottom.coefficients() + top.coefficients()
            scale = 1 / _rational_content(values)
            if self.leading(bottom).coefficients()[0] < 0:
                scale = -scale
            return arithmetic.scaled(top, scale), arithmetic.scaled(bottom, scale)
        content = self.content([bottom, top])
        top, bottom = self.divided(top, content), self.divided(bottom, content)
        turn = _quarter_turn(self.leading_coefficient(bottom))
        return self.divided(top, turn), self.divided(bottom, turn)

    def complex_coefficients(self, store: Store) -> dict[Monomial, Gaussian]:
        """By the monomials in the other variables."""
        parts = store.split([self.unit])
        real, imaginary = (
            dict(zip(part.monomials(), part.coefficients(), strict=True))
            for part in (parts.get(key, backend.zero()) for key in ((), ((self.unit, 1),)))
        )
        return {m: (real.get(m, 0), imaginary.get(m, 0)) for m in {**real, **imaginary}}

    def content(self, stores: Sequence[Store]) -> Gaussian:
        """What leaves coprime Gaussian integers, in the first quadrant."""
        scale = _rational_content([value for store in stores for value in store.coefficients()])
        common = ZZ_I.zero
        for store in stores:
            for real, imaginary in self.complex_coefficients(store).values():
                common = ZZ_I.gcd(common, ZZ_I(int(real / scale), int(imaginary / scale)))
                if common == ZZ_I.one:
                    return scale, 0
        return int(common.x) * scale, int(common.y) * scale

    def divided(self, store: Store, divisor: Gaussian) -> Store:
        real, imaginary = divisor
        norm = mpq(real**2 + imaginary**2)
        if not imaginary:
            return arithmetic.scaled(store, real / norm)
        parts = store.split([self.unit])
        a, b = (parts.get(key, backend.zero()) for key in ((), ((self.unit, 1),)))
        turned = arithmetic.shifted(a, ((self.unit, 1),)) - b
        return arithmetic.scaled(store, real / norm) - arithmetic.scaled(turned, imaginary / norm)

    def expression(self, store: Store) -> Expr:
        """As `Poly.as_expr` writes it, with (1 + I)*x as one term."""
        if self.unit not in store.ranges():
            return to_expr(store)
        terms = self.complex_coefficients(store)
        mixed = {m: number(c) for m, c in terms.items() if m and all(c)}
        if not mixed:
            return to_expr(store)
        if interacting(store.ranges()) != {self.unit}:
            return Add(*[Mul(number(c), construct(m)) for m, c in terms.items()])
        mask = [tuple(x for x in m if x[0] != self.unit) not in mixed for m in store.monomials()]
        store = store.take(bytes(mask)) + backend.from_terms(
            mixed, [1] * len(mixed), store.declared
        )
        return assemble(store, extras=[mixed.get(m) for m in store.monomials()])


def number(value: Gaussian) -> Expr:
    real, imaginary = (domains.to_expr(mpq(part), QQ_I.dom) for part in value)
    return real + imaginary * S.ImaginaryUnit


def _rational_content(values: Sequence[Coefficient]) -> Coefficient:
    numerators = [value.numerator for value in values]
    return mpq(gmpy2.gcd(*numerators), gmpy2.lcm(*{value.denominator for value in values}))


def _quarter_turn(value: Gaussian) -> Gaussian:
    """The power of I by which to divide it, to make it positive or put it in the first quadrant."""
    real, imaginary = value
    if real > 0 and imaginary >= 0:
        return 1, 0
    if imaginary > 0:
        return 0, 1
    return (-1, 0) if real < 0 else (0, -1)
