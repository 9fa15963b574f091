"""Reads the numbers, and the elements of domains, that users pass."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy
from gmpy2 import mpq, mpz
from sympy import QQ, ZZ, Expr
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.fields import FracElement
from sympy.polys.polyclasses import ANP
from sympy.polys.rings import PolyElement

from ..._engine import domains
from ..._engine.interface import Coefficient, Domain
from ..._errors import ArgumentTypeError, DomainError, shown
from ..._formats.expr.to_expr import to_expr
from ..fraction.value import FractionHolder
from .naming import Holder
from .trees import Vocabulary


def is_from(value: Any, library: str) -> bool:
    return str(type(value).__module__).partition(".")[0] == library


def read_scalar(value: Any, hint: Domain = None) -> tuple[Coefficient, Domain] | None:
    """A number, or an element of some domain, with its domain. `hint` is a domain to try."""
    if isinstance(value, FractionHolder):  # it has a numerator and a denominator, but is no number
        return None
    if hint is not None and _is_element(value, hint):
        return value, hint
    if isinstance(value, ANP):
        raise ArgumentTypeError(
            f"{shown(value)} is an algebraic number that does not say which field it is from; "
            "pass that field too, as in Mvp(p.constant(), domain=p.domain)"
        )
    if is_from(value, "flint"):
        return _from_flint(value, hint)
    if isinstance(value, DomainElement) and not isinstance(value, (PolyElement, FracElement)):
        return value, domains.checked_domain(value.parent())
    if getattr(value, "shape", None) == () and hasattr(value, "item") and hasattr(value, "flat"):
        value = value[()]
    return domains.read_number(value)


def _is_element(value: Any, domain: Domain) -> bool:
    """Whether this is an element of an exact domain whose elements are no ordinary numbers."""
    if domains.is_machine(domain) or not domain.is_Exact or domain.is_FiniteField:
        return False
    if not domain.of_type(value):
        return False
    # All algebraic fields have elements of one class, so the class alone does not tell.
    return not isinstance(value, ANP) or value.mod_to_list() == domain.one.mod_to_list()


def _from_flint(value: Any, hint: Domain) -> tuple[Coefficient, Domain] | None:
    kind = type(value).__name__
    if kind in ("nmod", "fmpz_mod"):
        modulus = int(0 * value - 1) + 1  # an fmpz_mod does not tell it otherwise
        is_hinted = hint is not None and hint.is_FiniteField and hint.characteristic() == modulus
        domain = hint if is_hinted else domains.checked_domain(sympy.GF(modulus))
        return domains.from_rational(int(value), domain), domain
    if kind in ("arb", "acb"):
        raise ArgumentTypeError(
            f"a polynomial cannot carry the error bound of python-flint's {shown(value)}; "
            "convert it with float() or complex()"
        )
    return domains.read_number(value) if kind in ("fmpz", "fmpq") else None


def common_coefficients(
    values: Iterable[Any], domain: Domain = None, hint: Domain = None
) -> tuple[list[Coefficient], Domain]:
    """Numbers and expressions in one domain: `domain`, or else the simplest that holds them."""
    values = list(values)
    kinds = set(map(type, values))
    if kinds <= {int, mpz, mpq} and domain in (None, QQ):
        return values, domain or ZZ
    scalars = [read_scalar(value, domain or hint) or (_as_expr(value), None) for value in values]
    if domain is None:
        domain = domains.holding(
            (scalar for scalar in scalars if scalar[1] is not None),
            domains.domain_for([value for value, source in scalars if source is None]),
        )
    elements = [
        domains.from_expr(value, domain)
        if source is None
        else domains.convert(value, source, domain)
        for value, source in scalars
    ]
    return elements, domain


def _as_expr(value: Any) -> Expr:
    if isinstance(value, Holder):
        return to_expr(value._store)
    if isinstance(value, str):
        return to_expr(Vocabulary(None, None).read(value).expand())
    if is_from(value, "symengine"):
        value = sympy.sympify(value)
    if isinstance(value, (PolyElement, FracElement)):
        return value.as_expr()
    if not isinstance(value, Expr) or not value.is_commutative or value.is_Matrix:
        raise ArgumentTypeError(f"a coefficient must be a number, not {shown(value)}")
    if value.has(sympy.nan, sympy.zoo) or value.is_infinite:
        raise DomainError(f"a coefficient must be finite, not {shown(value)}")
    return value
