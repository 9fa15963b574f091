"""The engine's settings, and the building of stores in whichever engine serves their domain."""

from __future__ import annotations

import dataclasses
import operator
import os
from collections.abc import Iterable
from typing import Any

from sympy import ZZ

from .._errors import ArgumentError, ArgumentTypeError, shown
from . import domains
from .coded.codes import code_for
from .coded.store import CodedStore
from .interface import Coefficient, Columns, Domain, Monomial, Store
from .limits import available_cores, limits
from .loading import kernel as kernel
from .python import PythonStore
from .variables import Variable


def engine() -> str:
    """Which engine is in use: "native" or "python".

    >>> engine() in ("native", "python")
    True
    """
    return "python" if kernel is None else "native"


def whole_number(value: Any, what: str, least: int | None = None) -> int:
    """An argument that must be an integer, of any library."""
    try:
        number = operator.index(value)
    except TypeError:
        raise ArgumentTypeError(f"{what} must be an integer, not {shown(value)}") from None
    if least is not None and number < least:
        raise ArgumentError(f"{what} must be at least {least}, not {shown(number)}")
    return number


def set_threads(n: int | None) -> None:
    """Let large products and evaluations use up to `n` threads. Results do not depend on it.

    None restores the default: ``SYMPY_MVP_THREADS``, or else the cores that the process may use.

    >>> set_threads(1)
    >>> set_threads(None)
    """
    if n is None:
        text = os.environ.get("SYMPY_MVP_THREADS", "").strip() or str(available_cores())
        n = whole_number(int(text) if text.isdecimal() else text, "SYMPY_MVP_THREADS", 1)
    count = whole_number(n, "the number of threads", 1)
    if kernel:
        kernel.set_threads(min(count, 1024))


def set_limits(
    *, memory: float | None = None, coefficient_bits: float | None = None
) -> dict[str, int]:
    """Change the limits past which `LimitError` is raised, and return them as they were.

    `memory` is the bytes that all polynomials together may hold. `coefficient_bits` is the length
    of the longest number that a power or a decimal exponent may produce.

    >>> before = set_limits(coefficient_bits=1000)
    >>> Mvp("3^5000")
    Traceback (most recent call last):
    LimitError: a coefficient would have more than 1,000 bits; ...
    >>> _ = set_limits(**before)
    """
    before = dataclasses.asdict(limits)
    given = {"memory": memory, "coefficient_bits": coefficient_bits}
    changes = {
        name: whole_number(int(n) if isinstance(n, float) and n.is_integer() else n, name, 1)
        for name, n in given.items()
        if n is not None
    }
    if changes.get("coefficient_bits", 0) > 2 * 10**9:
        raise ArgumentError("coefficient_bits can be at most 2,000,000,000")
    vars(limits).update(changes)
    if kernel:
        kernel.set_memory(min(limits.memory, 1 << 62))
    return before


set_threads(None)
set_limits()


def store_type(domain: Domain) -> Any:
    if domains.is_machine(domain):
        return kernel.Store if kernel else PythonStore
    return CodedStore if code_for(domain) else PythonStore


def from_terms(
    monomials: Iterable[Iterable[tuple[Variable, int]]],
    coefficients: Iterable[Coefficient],
    domain: Domain,
) -> Store:
    return store_type(domain).from_terms(monomials, coefficients, domain)


def from_columns(columns: Columns, coefficients: Iterable[Coefficient], domain: Domain) -> Store:
    return store_type(domain).from_columns(columns, coefficients, domain)


def term(monomial: Monomial, coefficient: Coefficient = 1, domain: Domain = ZZ) -> Store:
    return from_terms((monomial,), [coefficient], domain)


def zero(domain: Domain = ZZ) -> Store:
    return from_terms((), [], domain)


def one(domain: Domain = ZZ) -> Store:
    return term((), domains.one_of(domain), domain)
