"""Laurent polynomials in any variables as a `sympy.polys` domain."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import EX, EXRAW, QQ, ZZ, Expr, lex
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.domains.ring import Ring
from sympy.polys.polyerrors import NotReversible

from .._algorithms.gcd import leading_coefficient
from .._core.mvp import Mvp, wrap
from .._engine import arithmetic, backend, domains
from .._engine.interface import Domain
from .._errors import DomainError, InexactDivisionError, MvpError, shown
from .._formats import pickling
from .._formats.text import printing


class MvpRing(Ring):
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
    has_assoc_Ring = has_assoc_Field = True

    # With these, SymPy's domains unify with this one to give this one, on either side.
    is_Composite = True
    symbols = gens = ()
    order = lex

    # SymPy's domains convert from another by a method named after it, and cannot learn new names.
    # Under this one they convert `element.rep` from `ring`: here, any expression.
    alias = "MonogenicFiniteExtension"
    ring = EXRAW

    def __init__(self, ground: Domain = QQ, symbols: object = (), order: object = None) -> None:
        ground = domains.checked_domain(ground)
        while ground.is_PolynomialRing or isinstance(ground, MvpRing):
            ground = ground.dom
        self.dom = self.domain = ground
        self.zero, self.one = wrap(backend.zero(ground)), wrap(backend.one(ground))
        self.rep = f"MvpRing({printing.domain_text(ground)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MvpRing) and self.dom == other.dom

    def __hash__(self) -> int:
        return hash(("MvpRing", self.dom))

    def __reduce__(self) -> tuple[Any, ...]:
        return pickling.reduced("MvpRing", self.zero)

    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self.dom)}\left[\ldots^{{\pm 1}}\right]"

    def _repr_latex_(self) -> str:
        return printing.notebook(sympy.latex(self))

    @property
    def is_Exact(self) -> bool:
        return self.dom.is_Exact

    @property
    def has_CharacteristicZero(self) -> bool:
        return not domains.is_modular(self.dom)

    def characteristic(self) -> int:
        return 0 if self.has_CharacteristicZero else self.dom.characteristic()

    def get_exact(self) -> MvpRing:
        return MvpRing(self.dom.get_exact())

    def get_field(self) -> Domain:
        if not self.has_CharacteristicZero:
            raise DomainError(f"{self} has no field of fractions; use the methods ending in _den")
        return EX

    def unify(self, other: Domain, symbols: Any = None) -> Domain:
        if other.is_EX or other.is_EXRAW:
            return other
        ground = other.dom if other.is_Composite else other
        return MvpRing(domains.unify(self.dom, domains.checked_domain(ground)))

    # Conversion

    def new(self, value: Any = 0) -> Mvp:
        try:
            return Mvp(value, domain=self.dom)
        except MvpError as error:  # SymPy tries other ways only after a CoercionFailed
            raise DomainError(f"{shown(value)} is not in {self}: {error}") from None

    from_sympy = new

    def of_type(self, element: object) -> bool:
        return isinstance(element, Mvp) and element.domain in (self.dom, self.dom is QQ and ZZ)

    def convert(self, element: Any, base: Domain = None) -> Mvp:
        if base is None and isinstance(element, DomainElement):
            base = element.parent()
        if base is not None:
            return self.convert_from(element, base)
        return element if self.of_type(element) else self.new(element)

    def convert_from(self, element: Any, base: Domain) -> Mvp:
        is_direct = isinstance(base, MvpRing) or base.is_PolynomialRing
        return self.new(element if is_direct else base.to_sympy(element))

    def to_sympy(self, a: Mvp) -> Expr:
        return a.as_expr()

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

    def is_negative(self, a: Mvp) -> bool:
        lead = leading_coefficient(a._store) if a else None
        return lead is not None and wrap(lead).as_expr().could_extract_minus_sign()

    def is_nonnegative(self, a: Mvp) -> bool:
        return not self.is_negative(a)

    def is_positive(self, a: Mvp) -> bool:
        return bool(a) and not self.is_negative(a)

    def is_nonpositive(self, a: Mvp) -> bool:
        return not self.is_positive(a)

    def abs(self, a: Mvp) -> Mvp:
        return -a if self.is_negative(a) else a


@pickling.reader("MvpRing")
def _restore(zero: Mvp) -> MvpRing:
    return MvpRing(zero.domain)
