"""Laurent polynomials in any variables as a `sympy.polys` domain."""

from __future__ import annotations

from typing import Any

from sympy import EX, QQ, ZZ
from sympy.polys.domains.ring import Ring
from sympy.polys.polyerrors import NotReversible

from .._core.mvp import Mvp, wrap
from .._engine import arithmetic
from .._engine.interface import Domain, Store
from .._errors import DomainError, InexactDivisionError, shown
from .._formats import pickling
from .domain import OpenDomain


class MvpRing(OpenDomain, Ring):
    """The SymPy domain whose elements are `Mvp`, with coefficients in `ground`.

    No variables are declared. It serves `DomainMatrix` and the coefficients of a `Poly`.

    Examples
    --------
    >>> from sympy import Matrix
    >>> from sympy.polys.matrices import DomainMatrix
    >>> matrix = DomainMatrix.from_Matrix(Matrix([[x, 1 / y], [y, 1 / x + 1]]))
    >>> matrix.convert_to(MvpRing()).det()
    Mvp('x')
    """

    dtype = Mvp

    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self.dom)}\left[\ldots^{{\pm 1}}\right]"

    def get_field(self) -> Domain:
        if not self.has_CharacteristicZero:
            raise DomainError(
                f"{self} has no field of fractions among SymPy's domains; "
                "convert to MvpField, or use the methods ending in _den"
            )
        return EX

    def of_type(self, element: object) -> bool:
        return isinstance(element, Mvp) and element.domain in (self.dom, self.dom is QQ and ZZ)

    def _signed_part(self, a: Mvp) -> Store:
        return a._store

    # Arithmetic

    def _quotient(self, a: Mvp, b: Mvp) -> Mvp | None:
        store = arithmetic.try_divide(a._store, b._store)
        return None if store is None or (self.dom is ZZ and store.domain is not ZZ) else wrap(store)

    def exquo(self, a: Mvp, b: Mvp) -> Mvp:
        quotient = self._quotient(a, b)
        if quotient is None:
            raise InexactDivisionError(f"{shown(b)} does not divide {shown(a)} in {self}")
        return quotient

    def div(self, a: Mvp, b: Mvp) -> tuple[Mvp, Mvp]:
        quotient, remainder = divmod(a, b)
        return (
            (quotient, remainder) if self.dom is not ZZ or quotient.domain is ZZ else (self.zero, a)
        )

    def quo(self, a: Mvp, b: Mvp) -> Mvp:
        return self.div(a, b)[0]

    def rem(self, a: Mvp, b: Mvp) -> Mvp:
        return self.div(a, b)[1]

    def gcd(self, a: Mvp, b: Mvp) -> Mvp:
        return self.new(a).gcd(b)

    def lcm(self, a: Mvp, b: Mvp) -> Mvp:
        return a * (b / self.gcd(a, b)) if a and b else self.zero

    def is_unit(self, a: Mvp) -> bool:
        return len(a) == 1 and self._quotient(self.one, a) is not None

    def revert(self, a: Mvp) -> Mvp:
        if not self.is_unit(a):
            raise NotReversible(f"{shown(a)} has no inverse in {self}")
        return self.one / a


@pickling.reader("MvpRing")
def _restore(zero: Mvp) -> MvpRing:
    return MvpRing(zero.domain)
