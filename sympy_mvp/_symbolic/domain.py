"""What `MvpRing` and `MvpField` share: how they take their place among SymPy's domains."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import EXRAW, QQ, Expr, lex
from sympy.polys.domains.domain import Domain as SympyDomain
from sympy.polys.domains.domainelement import DomainElement

from .._algorithms.gcd import leading_coefficient
from .._core.mvp import wrap
from .._engine import backend, domains
from .._engine.interface import Domain, Store
from .._errors import DomainError, MvpError, shown
from .._formats import pickling
from .._formats.text import printing


class OpenDomain(SympyDomain):
    """A domain whose elements may hold any variables, with coefficients in `dom`."""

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
        inner = self._ground_of(domains.checked_domain(ground))
        self.dom = self.domain = domains.checked_domain(inner)
        self.zero, self.one = self.new(0), self.new(1)
        self.rep = f"{type(self).__name__}({printing.domain_text(self.dom)})"

    def _ground_of(self, domain: Domain) -> Domain:
        while domain.is_PolynomialRing or isinstance(domain, OpenDomain):
            domain = domain.dom
        return domain

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and self.dom == other.dom

    def __hash__(self) -> int:
        return hash((type(self).__name__, self.dom))

    def __reduce__(self) -> tuple[Any, ...]:
        return pickling.reduced(type(self).__name__, wrap(backend.zero(self.dom)))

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

    def get_exact(self) -> Domain:
        return type(self)(self.dom.get_exact())

    def unify(self, other: Domain, symbols: Any = None) -> Domain:
        if other.is_EX or other.is_EXRAW:
            return other
        kind = type(other) if isinstance(other, OpenDomain) and other.is_Field else type(self)
        ground = other.dom if other.is_Composite else other
        return kind(domains.unify(self.dom, domains.checked_domain(ground)))

    # Conversion

    def new(self, value: Any = 0) -> Any:
        try:
            return self.dtype(value, domain=self.dom)
        except MvpError as error:  # SymPy tries other ways only after a CoercionFailed
            raise DomainError(f"{shown(value)} is not in {self}: {error}") from None

    from_sympy = new

    def convert(self, element: Any, base: Domain = None) -> Any:
        if base is None and isinstance(element, DomainElement):
            base = element.parent()
        if base is not None:
            return self.convert_from(element, base)
        return element if self.of_type(element) else self.new(element)

    def convert_from(self, element: Any, base: Domain) -> Any:
        is_direct = isinstance(base, OpenDomain) or base.is_PolynomialRing
        return self.new(element if is_direct else base.to_sympy(element))

    def to_sympy(self, a: Any) -> Expr:
        return a.as_expr()

    # Signs, by which SymPy chooses between a result and its negative

    def _signed_part(self, a: Any) -> Store:
        """The polynomial whose leading coefficient has the element's sign."""
        raise NotImplementedError

    def is_negative(self, a: Any) -> bool:
        if not a:
            return False
        return wrap(leading_coefficient(self._signed_part(a))).as_expr().could_extract_minus_sign()

    def is_nonnegative(self, a: Any) -> bool:
        return not self.is_negative(a)

    def is_positive(self, a: Any) -> bool:
        return bool(a) and not self.is_negative(a)

    def is_nonpositive(self, a: Any) -> bool:
        return not self.is_positive(a)

    def abs(self, a: Any) -> Any:
        return -a if self.is_negative(a) else a
