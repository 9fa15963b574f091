"""Fractions of polynomials in any variables as a `sympy.polys` domain."""

from __future__ import annotations

from typing import Any

from sympy import QQ
from sympy.polys.domains.field import Field

from .._core.fraction import value as values
from .._core.fraction.fraction import MvpFraction
from .._core.mvp import Mvp
from .._engine import domains
from .._engine.interface import Domain, Store
from .._formats import pickling
from .domain import OpenDomain
from .ring import MvpRing


class MvpField(OpenDomain, Field):
    """The SymPy domain whose elements are `MvpFraction`, with coefficients in `ground`.

    No variables are declared. It serves `DomainMatrix` and the coefficients of a `Poly`.

    Examples
    --------
    >>> from sympy import Matrix
    >>> from sympy.polys.matrices import DomainMatrix
    >>> matrix = DomainMatrix.from_Matrix(Matrix([[x, 1], [1, 1 / (1 + y)]]))
    >>> matrix.convert_to(MvpField()).inv().to_list()[0][0]
    MvpFraction('1/(-1 + x - y)')
    """

    dtype = MvpFraction

    def _ground_of(self, domain: Domain) -> Domain:
        while domain.is_Composite:
            domain = domain.dom
        if domains.is_floating(domain):
            return domain
        return QQ if domains.is_rational(domain) else values.exact_field(domain)

    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self.dom)}\left(\ldots\right)"

    def get_ring(self) -> MvpRing:
        return MvpRing(self.dom)

    def of_type(self, element: object) -> bool:
        if not isinstance(element, MvpFraction):
            return False
        value = element._value
        is_same_field = values.exact_field(value.field) == values.exact_field(self.dom)
        return is_same_field and value.precision == values.precision_of(self.dom)

    def _signed_part(self, a: MvpFraction) -> Store:
        return a._value.exact.numerator

    def numer(self, a: MvpFraction) -> Mvp:
        return self.get_ring().convert(a.numerator)

    def denom(self, a: MvpFraction) -> Mvp:
        return self.get_ring().convert(a.denominator)


@pickling.reader("MvpField")
def _restore(zero: Mvp) -> MvpField:
    return MvpField(zero.domain)
