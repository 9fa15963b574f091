"""Special functions of jets: their own Taylor coefficients, with the jet put in."""

from __future__ import annotations

import math
from collections.abc import Sequence

import sympy
from sympy import Expr, Rational, S

from .._engine import arithmetic, backend, domains
from .._engine.interface import Domain, Store
from .._engine.variables import variable_for
from .._formats.expr.to_expr import to_expr
from . import elementary, equations
from .elementary import Argument
from .equations import Z
from .jet import Grading, Jet, vanishes
from .plugging import substituted


class DigammaSeries(sympy.Function):
    """Of n and w, the sum of (digamma(k + 1) + digamma(n + k + 1)) w^k / (k! (n + k)!).

    It is the entire part of the Bessel functions of the second kind.
    """


def of_last_argument(node: Expr, u: Argument) -> Jet | None:
    """The function with a jet for its last argument; None if there is no recurrence for it here."""
    count = u.order // int(u.grading.valuation(u.rest)) + 1
    if isinstance(node, sympy.gamma):
        return _gamma(u, count)
    if isinstance(node, DigammaSeries):
        return _composed(_digamma_series(int(node.args[0]), count), u)
    terms = _by_equation(node, u, count) if node.func in equations.EQUATIONS else None
    if terms is None and (values := _by_formula(node, u, count)):
        terms = _polynomial(values, u.start.declared)
    return None if terms is None else _composed(terms, u)


def _composed(terms: Store, u: Argument) -> Jet:
    """With u less its centre for Z."""
    return Jet(substituted(terms, {Z: u.rest.store}, u.grading.rules(u.order)), u.order)


def _constant(value: Expr, domain: Domain = None) -> Store:
    return Grading({}, 0).constant(value, domain)


def _polynomial(values: Sequence[Expr], domain: Domain) -> Store:
    return equations.polynomial({n: _constant(value, domain) for n, value in enumerate(values)})


def _gamma(u: Argument, count: int) -> Jet:
    """As the exponential of its logarithm, whose derivatives are single terms."""
    slopes = [sympy.polygamma(n - 1, u.centre) / math.factorial(n) for n in range(1, count)]
    logarithm = _composed(_polynomial([S.Zero, *slopes], u.start.declared), u)
    ratio = elementary.exp(Argument.of(u.grading, logarithm))
    return u.grading.multiply(Jet(u.value(sympy.gamma)), ratio)


def _by_equation(node: Expr, u: Argument, count: int) -> Store | None:
    """Floats are taken as fractions, since the recurrences can lose many digits."""
    given = sympy.Tuple(*node.args[:-1], u.centre)
    floats = {x: Rational(x) for x in given.atoms(sympy.Float)}
    if floats and given.free_symbols:
        return None
    *parameters, centre = given.xreplace(floats)
    if vanishes(u.start):
        solutions = equations.about_zero(node.func, tuple(parameters), count)
    else:
        solutions = equations.about_point(node.func, tuple(parameters), centre, count)
    if solutions is None:
        return None
    domain = u.start.declared
    if floats:
        precision = max(x._prec for x in floats)
        domain = domains.unify(domain, domains.floating_field(precision, False))
    if domains.is_floating(domain) and not given.free_symbols:
        return _rounded(solutions, domain, count)
    return arithmetic.total([_constant(value) * terms for value, terms in solutions])


def _rounded(solutions: equations.Solutions, domain: Domain, count: int) -> Store:
    """The solutions may be large and cancel down to 1/n!, so their values need many digits."""
    largest = max(abs(c) for _, terms in solutions for c in terms.coefficients())
    lost = int(largest * math.factorial(count)).bit_length()
    digits = (domain.precision + lost) // 3 + 5
    parts = []
    for value, terms in solutions:
        real, imaginary = map(Rational, value.evalf(digits).as_real_imag())
        parts.append(_constant(real + S.ImaginaryUnit * imaginary) * terms)
    total = arithmetic.total(parts)
    if total.ranges().keys() <= {Z}:
        return arithmetic.converted(total, domain)
    constants = {n: to_expr(part.relabel({Z: ()})) for n, part in total.grade({Z: 1}).items()}
    values = [constants.get(n, S.Zero).evalf(domain.dps + 3, maxn=2 * digits) for n in range(count)]
    return _polynomial(values, domain)


def _by_formula(node: Expr, u: Argument, count: int) -> list[Expr] | None:
    """The coefficients of some functions that have no such equation."""
    if isinstance(node, sympy.polylog) and vanishes(u.start):
        return [S.Zero, *[S(n) ** -node.args[0] for n in range(1, count)]]
    if isinstance(node, sympy.LambertW) and len(node.args) == 1 and vanishes(u.start):
        return [S.Zero, *[Rational((-n) ** (n - 1), math.factorial(n)) for n in range(1, count)]]
    is_incomplete = isinstance(node, (sympy.elliptic_f, sympy.elliptic_e)) and len(node.args) == 2
    if is_incomplete and vanishes(u.start):
        return _elliptic(
            node.args[0], S.Half if isinstance(node, sympy.elliptic_e) else -S.Half, count
        )
    return None


def _elliptic(z: Expr, exponent: Expr, count: int) -> list[Expr]:
    """The integral of (1 - m sin^2)^exponent up to z, by powers of m."""
    moments = [z]
    for n in range(1, count):
        boundary = sympy.sin(z) ** (2 * n - 1) * sympy.cos(z)
        moments.append(((2 * n - 1) * moments[-1] - boundary) / (2 * n))
    return [(-1) ** n * sympy.binomial(exponent, n) * x for n, x in enumerate(moments)]


def _digamma_series(n: int, count: int) -> Store:
    """Each sum of two digammas stays one constant, as it does in SymPy's series."""
    terms = {}
    for k in range(count):
        pair = sympy.digamma(k + 1) + sympy.digamma(n + k + 1)
        constant = backend.term(((variable_for(pair), 1),)) if pair.is_Add else _constant(pair)
        terms[k] = constant * _constant(Rational(1, math.factorial(k) * math.factorial(n + k)))
    return equations.polynomial(terms)
