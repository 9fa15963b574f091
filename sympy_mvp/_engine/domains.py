"""Coefficients: which SymPy domain holds them, and how they cross between domains.

SymPy's own conversions depend on its ground types, and several round without saying so. Numbers
cross here as ints or as exact expressions instead.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache, reduce
from operator import add, mul
from typing import Any

import gmpy2
import mpmath
import sympy
from gmpy2 import mpq, mpz
from mpmath import libmp
from sympy import CC, EX, QQ, RR, ZZ, Expr, Float, Integer, Rational, S
from sympy.core.evalf import pure_complex
from sympy.core.function import AppliedUndef
from sympy.polys.constructor import construct_domain
from sympy.polys.domains import ComplexField, RealField
from sympy.polys.domains.domain import Domain as DomainClass
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.polyoptions import Domain as DomainOption

from .._errors import ArgumentTypeError, DomainError, float_overflow, no_inverse, shown
from . import radical_fields, radicals
from .interface import Coefficient, Domain
from .limits import require_bits
from .variables import is_symbol

#: Above this degree, finding a primitive element takes longer than computing in EX.
_MAX_FIELD_DEGREE = 16


def is_rational(domain: Domain) -> bool:
    return domain is ZZ or domain is QQ


def is_machine(domain: Domain) -> bool:
    """Whether the native engine serves this domain."""
    return domain is ZZ or domain is QQ or domain is RR


def is_floating(domain: Domain) -> bool:
    return domain.is_RealField or domain.is_ComplexField


def is_number_field(domain: Domain) -> bool:
    return domain.is_GaussianField or domain.is_Algebraic


def is_symbolic(domain: Domain) -> bool:
    """Whether coefficients may hold symbols."""
    return domain.is_Composite or domain.is_EX or domain.is_EXRAW


def is_modular(domain: Domain) -> bool:
    return not domain.has_CharacteristicZero and bool(domain.characteristic())


def is_expressed(domain: Domain) -> bool:
    """Whether users compute better with expressions: in ZZ[pi] itself, pi/2 is 0 and pi > 4."""
    return not (is_machine(domain) or is_floating(domain) or is_modular(domain))


def floating_field(precision: int, is_complex: bool = False) -> Domain:
    """One instance of each: equal fields have elements of different classes, which do not mix."""
    return _floating_field(precision, is_complex)


@cache
def _floating_field(precision: int, is_complex: bool) -> Domain:
    if precision == 53:
        return CC if is_complex else RR
    return (ComplexField if is_complex else RealField)(prec=precision)


def checked_domain(domain: object) -> Domain:
    """The one instance of a domain that the user named."""
    found: Any = domain
    if isinstance(domain, str):
        try:
            found = DomainOption.preprocess(domain)
        except BasePolynomialError:
            found = None
    if not isinstance(found, DomainClass):
        raise ArgumentTypeError(f"domain must be a SymPy domain such as QQ, not {shown(domain)}")
    if is_floating(found):
        return floating_field(found.precision, found.is_ComplexField)
    return ZZ if found.is_IntegerRing else QQ if found.is_RationalField else found


def field_of(domain: Domain) -> Domain:
    """Where coefficients can be divided. ZZ stays, since its stores may hold fractions."""
    return (
        domain if domain is ZZ or domain.is_Field or domain.is_FiniteField else domain.get_field()
    )


def one_of(domain: Domain) -> Coefficient:
    return from_rational(1, domain)


def read_number(value: Any) -> tuple[Coefficient, Domain] | None:
    """A number of any library as a coefficient and its domain; None if it is no number."""
    if isinstance(value, (int, mpz, mpq)):
        return value, ZZ
    if isinstance(value, float):
        return _finite(float(value)), RR
    if isinstance(value, sympy.Basic):
        if value.is_Float:
            return _from_mpf(value._mpf_, value._prec)
        return (mpq(value.p, value.q), ZZ) if value.is_Rational else None
    if isinstance(value, numbers.Integral):
        return int(value), ZZ
    if isinstance(value, gmpy2.mpfr):
        mantissa, exponent = _finite(value).as_mantissa_exp()
        raw = libmp.from_man_exp(int(mantissa), int(exponent))
        return _from_mpf(raw, max(mpmath.mp.prec, raw[3]))
    if is_interval(value):
        return None
    if hasattr(value, "_mpf_") and hasattr(value, "context"):
        return _from_mpf(value._mpf_, max(value.context.prec, value._mpf_[3]))
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        parts = [read_number(part) for part in (value.real, value.imag)]
        domain = floating_field(max(part[1].precision for part in parts if part), True)
        return domain._context.mpc(*[part[0] for part in parts if part]), domain
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        ratio = mpq(*_finite(value).as_integer_ratio())  # NumPy's other float types
        domain = floating_field(max(53, 64 * (ratio != float(value))))
        return from_rational(ratio, domain), domain
    if type(value).__name__ in ("bool", "bool_"):
        return int(value), ZZ
    if hasattr(getattr(value, "numerator", None), "__index__") and hasattr(value, "denominator"):
        return mpq(int(value.numerator), int(value.denominator)), ZZ
    if isinstance(value, numbers.Number) and hasattr(value, "as_integer_ratio"):
        return mpq(*_finite(value).as_integer_ratio()), ZZ  # Decimal
    return None


def is_interval(value: Any) -> bool:
    """Whether this is one of mpmath's intervals, which claim to be real or complex numbers."""
    return hasattr(value, "_mpi_") or hasattr(value, "_mpci_")


def _finite(value: Any) -> Any:
    if value != value or abs(value) == math.inf:
        raise DomainError(f"a coefficient must be finite, not {value}")
    return value


def _from_mpf(raw: tuple[int, ...], precision: int) -> tuple[Coefficient, Domain]:
    if raw in (libmp.fnan, libmp.finf, libmp.fninf):
        raise DomainError(f"a coefficient must be finite, not {libmp.to_str(raw, 1)}")
    domain = floating_field(max(precision, 53))
    return _round_mpf(raw, domain), domain


def _round_mpf(raw: tuple[int, ...], domain: Domain) -> Coefficient:
    if domain is not RR:
        return domain._context.mpf(raw)
    value = libmp.to_float(raw, rnd="n")
    if math.isinf(value) or (raw[1] and not value):
        raise float_overflow()
    return value


def exact_ratio(number: Expr) -> Coefficient:
    """The exact value of a SymPy Float."""
    require_bits(abs(number._mpf_[2]))
    return mpq(*map(int, libmp.to_rational(number._mpf_)))


def _decimal(number: Expr) -> Expr:
    """A Float as the decimal that it prints as."""
    require_bits(abs(number._mpf_[2]))
    value = float(number)
    return to_expr(
        mpq(repr(value) if number._prec == 53 and Float(value) == number else str(number)), QQ
    )


def from_rational(value: Coefficient, domain: Domain) -> Coefficient:
    if is_rational(domain):
        return value
    top, bottom = int(value.numerator), int(value.denominator)
    if domain is RR:
        try:
            return top / bottom
        except OverflowError:
            raise float_overflow() from None
    if is_floating(domain):
        return domain.one * domain._context.mpf(
            libmp.from_rational(top, bottom, domain.precision, "n")
        )
    if bottom == 1 and (domain.is_FiniteField or domain.is_GaussianRing):
        return domain.dtype(top)
    if not is_modular(domain):
        return _from_exact(Rational(top, bottom), domain)
    if math.gcd(bottom, int(domain.characteristic())) != 1:
        raise no_inverse(bottom, int(domain.characteristic()))
    return domain.from_sympy(Integer(top * pow(bottom, -1, int(domain.characteristic()))))


def to_expr(value: Coefficient, domain: Domain) -> Expr:
    if domain is ZZ or domain is QQ:
        top, bottom = int(value.numerator), int(value.denominator)
        return Integer(top) if bottom == 1 else Rational(top, bottom)
    if domain is RR:
        return Float(value, precision=53)
    if domain.is_RealField:
        return Float(value, precision=domain.precision)
    if domain.is_ComplexField:
        real, imaginary = (Float(x, precision=domain.precision) for x in (value.real, value.imag))
        return real + S.ImaginaryUnit * imaginary
    # Higher roots have several forms, so there SymPy's own choice is kept.
    if domain.is_Algebraic and (basis := radical_fields.basis_of(domain)) and basis.is_quadratic:
        return radicals.to_expr(basis.number(value))
    return domain.to_sympy(value)


def handed(value: Coefficient, domain: Domain) -> Any:
    """A lone result as a user can compute with it: a number, or else an expression."""
    if is_rational(domain):
        return mpz(value.numerator) if value.denominator == 1 else mpq(value)
    if not is_expressed(domain):
        return value
    expr = to_expr(value, domain)
    return handed(from_expr(expr, ZZ), ZZ) if expr.is_Rational else expr


def from_expr(expr: Expr, domain: Domain) -> Coefficient:
    """An expression as a coefficient. An exact domain reads a Float as its decimal."""
    if expr.is_Rational:
        return from_rational(mpq(expr.p, expr.q), domain)
    if domain.is_ComplexField and (pair := pure_complex(expr)):
        real_field = floating_field(domain.precision)
        return domain._context.mpc(*[from_expr(part, real_field) for part in pair])
    if is_floating(domain):
        value = expr if expr.is_Float else _evaluated(expr, domain.dps + 10)
        parts = value.as_real_imag() if value.is_number else ()
        if (
            not all(x.is_Float or x is S.Zero for x in parts)
            or not parts
            or (parts[1] and domain.is_RealField)
        ):
            raise DomainError(f"{shown(expr)} is not in {domain}")
        real, imaginary = (_round_mpf(x._mpf_ if x else libmp.fzero, domain) for x in parts)
        return real if domain.is_RealField else domain._context.mpc(real, imaginary)
    if domain.is_Exact and not (domain.is_EX or domain.is_EXRAW) and (floats := expr.atoms(Float)):
        return from_expr(expr.xreplace({x: _decimal(x) for x in floats}), domain)
    return _from_exact(expr, domain)


def _evaluated(expr: Expr, digits: int) -> Expr:
    """Long terms may cancel, as those of (pi - 3)^200 do. By default SymPy gives up on them."""
    bits = max((max(abs(x.p), x.q).bit_length() for x in expr.atoms(Rational)), default=0)
    reach = max((abs(x.exp.p) for x in expr.atoms(sympy.Pow) if x.exp.is_Integer), default=0)
    return expr.evalf(digits, maxn=100 + digits + 2 * bits + 4 * min(reach, 10**4))


def _from_exact(expr: Expr, domain: Domain) -> Coefficient:
    try:
        if is_rational(domain):
            raise ValueError
        return _algebraic(expr, domain) if domain.is_Algebraic else domain.from_sympy(expr)
    except (BasePolynomialError, ValueError, NotImplementedError):
        raise DomainError(f"{shown(expr)} is not in {domain}") from None


@lru_cache(maxsize=4096)
def _algebraic(expr: Expr, domain: Domain) -> Coefficient:
    """Works from the leaves up, because SymPy solves for each element from scratch."""
    if basis := radical_fields.basis_of(domain):
        with suppress(radicals.NotRadicalError):
            element = basis.element(radicals.from_expr(expr))
            if element is None:
                raise DomainError(f"{shown(expr)} is not in {domain}")
            return element
    if expr.is_Add or expr.is_Mul:
        return reduce(add if expr.is_Add else mul, (_algebraic(x, domain) for x in expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return _algebraic(expr.base, domain) ** int(expr.exp)
    if expr.is_Pow and expr.exp.is_Rational and expr.exp.p != 1:
        root = sympy.Pow(expr.base, Rational(1, expr.exp.q), evaluate=False)
        return _algebraic(root, domain) ** int(expr.exp.p)
    return domain.from_sympy(expr)


def convert(value: Coefficient, source: Domain, target: Domain) -> Coefficient:
    if source is target:
        return value
    if is_rational(source):
        return from_rational(value, target)
    if source == target:
        return value
    if source is RR and is_rational(target):
        return mpq(repr(float(value)))  # the decimal that it prints as
    if is_floating(source) and source.is_ComplexField and target.is_GaussianField:
        parts = (Float(x, precision=source.precision) for x in (value.real, value.imag))
        return target(*[target.dom.from_sympy(_decimal(part)) for part in parts])
    if is_floating(source) and is_floating(target) and target is not RR:
        if target.is_ComplexField:
            return target._context.mpc(value.real, value.imag)
        if source.is_RealField:
            return target._context.mpf(value)
    return from_expr(to_expr(value, source), target)


def _leaves(exprs: Iterable[Expr]) -> set[Expr]:
    leaves, stack = set(), list(exprs)
    while stack:
        expr = stack.pop()
        if expr.is_Add or expr.is_Mul:
            stack += expr.args
        elif expr.is_Pow and expr.exp.is_Integer:
            stack.append(expr.base)
        elif not expr.is_Rational:
            leaves.add(expr)
    return leaves


def _field_degree(leaves: Iterable[Expr]) -> float:
    """A bound on the degree of the field of some radicals; infinite if they are anything else."""
    degree: float = 1
    for leaf in leaves:
        if leaf.is_Pow and leaf.exp.is_Rational:
            degree *= leaf.exp.q * _field_degree(_leaves([leaf.base]))
        else:
            degree *= 2 if leaf in (S.ImaginaryUnit, S.GoldenRatio) else math.inf
    return degree


def _is_free(generator: Expr) -> bool:
    """Whether a generator obeys no relation with others of its kind, as sqrt(a) does with a."""
    return (
        is_symbol(generator) or isinstance(generator, AppliedUndef) or generator in (S.Pi, S.Exp1)
    )


def domain_for(exprs: Sequence[Expr]) -> Domain:
    """The simplest domain that holds these expressions and can tell which of its elements are 0."""
    leaves = _leaves(exprs)
    if not leaves:
        return ZZ
    floats = {leaf for leaf in leaves if leaf.is_Float}
    if floats and all(leaf.is_number for leaf in leaves):
        is_complex = not all(leaf.is_extended_real for leaf in leaves)
        return floating_field(max(53, *(x._prec for x in floats)), is_complex)
    if leaves != {S.ImaginaryUnit} and _field_degree(leaves) <= _MAX_FIELD_DEGREE:
        return radical_fields.number_field(tuple(sympy.ordered(leaves)))
    others = leaves - floats - {S.ImaginaryUnit}
    if all(
        _is_free(leaf) or (isinstance(leaf, sympy.exp) and leaf.exp.is_Integer) for leaf in others
    ):
        return checked_domain(construct_domain(list(exprs))[0])
    return EX


@lru_cache(maxsize=256)
def _unify_others(a: Domain, b: Domain) -> Domain:
    if is_modular(a) or is_modular(b):
        if is_rational(a) or is_rational(b):
            return b if is_rational(a) else a
        if not (is_modular(a) and is_modular(b) and a.characteristic() == b.characteristic()):
            raise DomainError(
                f"coefficients in {a} and in {b} do not mix; convert one with domain="
            )
    elif is_floating(a) or is_floating(b):
        precision = max(domain.precision for domain in (a, b) if is_floating(domain))
        samples = [*_generators(a), *_generators(b)]
        if all(sample.is_number for sample in samples):
            return floating_field(precision, not all(x.is_extended_real for x in samples))
        return EX
    elif (a.is_Algebraic or b.is_Algebraic) and not (is_rational(a) or is_rational(b)):
        return domain_for([*_generators(a), *_generators(b)])
    unified = a.unify(b)
    return unified if not unified.is_Composite or all(map(_is_free, unified.symbols)) else EX


def _generators(domain: Domain) -> list[Expr]:
    if domain.is_Composite:
        return [*domain.symbols, *_generators(domain.dom)]
    if domain.is_Algebraic:
        return [x.as_expr() for x in domain.orig_ext] if domain.ext.is_number else []
    if domain.is_ComplexField or domain.is_GaussianRing or domain.is_GaussianField:
        return [S.ImaginaryUnit]
    return [sympy.Function("unknown")(sympy.Dummy()) ** S.Half] if is_symbolic(domain) else []


def holding(scalars: Iterable[tuple[Coefficient, Domain]], domain: Domain) -> Domain:
    """A domain for these numbers besides its own. Unlike ZZ, a ring such as ZZ[a] takes no 1/2."""
    scalars = list(scalars)
    domain = reduce(unify, (source for _, source in scalars), domain)
    has_fraction = any(source is ZZ and value.denominator != 1 for value, source in scalars)
    return unify(domain, QQ) if has_fraction and domain is not ZZ else domain


def unify(a: Domain, b: Domain) -> Domain:
    if a is b:
        return a
    if is_machine(a) and is_machine(b):
        return RR if a is RR or b is RR else QQ
    return a if a == b else _unify_others(a, b)
