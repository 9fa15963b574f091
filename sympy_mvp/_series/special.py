"""Special functions of jets, from recurrences for their Taylor coefficients.

With T for z d/dz, each function in the table solves P(T) y = s z^k Q(T) y. Bessel's equation, for
one, is (T - n)(T + n) y = -z^2 y. About 0 that gives P(m) c[m] = s Q(m - k) c[m - k], and about
any other point a recurrence of a few more terms.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy
from gmpy2 import mpq
from sympy import Dummy, Expr, Rational, S, pi, sqrt

from .._algorithms import powers
from .._engine import arithmetic, backend, domains
from .._engine.interface import Store
from .._engine.variables import variable_for
from .._formats.expr import folding
from .._formats.expr.to_expr import to_expr
from . import derivatives, elementary
from .analytic.hazards import by_class
from .elementary import Argument
from .jet import Grading, Jet, Singular, vanishes
from .plugging import substituted

_Z = variable_for(Dummy("z"))


@dataclass
class _Equation:
    left: Sequence[Expr | int]  # the roots of P
    right: Sequence[Expr | int]  # the roots of Q
    scale: Expr | int
    step: int
    #: The coefficients about 0 that the equation leaves open. Empty if it is singular there.
    first: Mapping[int, Expr] = field(default_factory=dict)


def _error_function(sign: int, first: Mapping[int, Expr]) -> _Equation:
    return _Equation([0, 1], [0], 2 * sign, 2, first)


def _bessel(n: Expr, sign: int, is_regular: bool = False) -> _Equation:
    has_series = is_regular and n.is_Integer and n >= 0
    first = {int(n): 1 / (2**n * sympy.factorial(n))} if has_series else {}
    return _Equation([n, -n], [], sign, 2, first)


def _spherical_bessel(n: Expr, is_regular: bool = False) -> _Equation:
    has_series = is_regular and n.is_Integer and n >= 0
    first = {int(n): 1 / sympy.factorial2(2 * n + 1)} if has_series else {}
    return _Equation([n, -n - 1], [], -1, 2, first)


def _airy(function: type, slope: type) -> _Equation:
    return _Equation([0, 1], [], 1, 3, {0: function(0), 1: slope(0)})


def _airy_slope(function: type, slope: type) -> _Equation:
    return _Equation([0, 2], [], 1, 3, {0: slope(0), 2: function(0) / 2})


def _hypergeometric(above: Sequence[Expr], below: Sequence[Expr], first: Expr = S.One) -> _Equation:
    return _Equation([0, *[1 - b for b in below]], [-a for a in above], 1, 1, {0: first})


class DigammaSeries(sympy.Function):
    """Of n and w, the sum of (digamma(k + 1) + digamma(n + k + 1)) w^k / (k! (n + k)!).

    It is the entire part of the Bessel functions of the second kind.
    """


#: Each takes the arguments before the last.
_EQUATIONS = by_class(
    {
        "erf": lambda: _error_function(-1, {1: 2 / sqrt(pi)}),
        "erfc": lambda: _error_function(-1, {0: S.One, 1: -2 / sqrt(pi)}),
        "erfi": lambda: _error_function(1, {1: 2 / sqrt(pi)}),
        "Si": lambda: _Equation([0, 0, 1], [0], -1, 2, {1: S.One}),
        "Shi": lambda: _Equation([0, 0, 1], [0], 1, 2, {1: S.One}),
        "Ci": lambda: _Equation([0, 0, 1], [0], -1, 2),
        "Chi": lambda: _Equation([0, 0, 1], [0], 1, 2),
        "Ei": lambda: _Equation([0, 0], [0], 1, 1),
        "expint": lambda n: _Equation([0, n - 1], [n - 1], -1, 1),
        "lowergamma uppergamma": lambda s: _Equation([0, s], [0], -1, 1),
        "fresnels": lambda: _Equation([0, 1, 3], [0], -(pi**2), 4, {3: pi / 6}),
        "fresnelc": lambda: _Equation([0, 1, 3], [0], -(pi**2), 4, {1: S.One}),
        "besselj": lambda n: _bessel(n, -1, is_regular=True),
        "besseli": lambda n: _bessel(n, 1, is_regular=True),
        "bessely hankel1 hankel2": lambda n: _bessel(n, -1),
        "besselk": lambda n: _bessel(n, 1),
        "jn": lambda n: _spherical_bessel(n, is_regular=True),
        "yn hn1 hn2": _spherical_bessel,
        "airyai": lambda: _airy(sympy.airyai, sympy.airyaiprime),
        "airybi": lambda: _airy(sympy.airybi, sympy.airybiprime),
        "airyaiprime": lambda: _airy_slope(sympy.airyai, sympy.airyaiprime),
        "airybiprime": lambda: _airy_slope(sympy.airybi, sympy.airybiprime),
        "hyper": _hypergeometric,
        "elliptic_k": lambda: _hypergeometric([S.Half, S.Half], [S.One], pi / 2),
        "elliptic_e": lambda *z: None if z else _hypergeometric([-S.Half, S.Half], [S.One], pi / 2),
    }
)


def _number(value: int) -> Store:
    return backend.term((), value)


def _lifted(value: Expr | int) -> Store:
    return folding.lift(S(value))


def _about_zero(grading: Grading, equation: _Equation, count: int) -> list[Store]:
    left, right = list(map(_lifted, equation.left)), list(map(_lifted, equation.right))
    scale = _lifted(equation.scale)
    terms = [backend.zero()] * count
    for start, value in equation.first.items():
        term = _lifted(value)
        for m in range(start, count, equation.step):
            if m > start:
                above = [_number(m - equation.step) - root for root in right]
                if not all(map(len, above)):
                    break
                below = [_number(m) - root for root in left]
                if any(map(vanishes, below)):
                    raise Singular("a parameter is at one of its poles")
                for factor in (scale, *above, *map(grading.reciprocal, below)):
                    term = arithmetic.multiply(term, factor)
            terms[m] = term
    return terms


def _in_derivatives(roots: Sequence[Expr | int]) -> list[Store]:
    """The numbers a[i] for which the product of T - root is the sum of a[i] z^i (d/dz)^i."""
    factors = [backend.one()]
    for root in map(_lifted, roots):
        kept = [factor * (_number(i) - root) for i, factor in enumerate(factors)]
        raised = [backend.zero(), *factors]
        factors = [a + b for a, b in zip([*kept, backend.zero()], raised, strict=True)]
    return factors


def _shifted_equation(equation: _Equation, centre: Store) -> dict[tuple[int, int], Store]:
    """What multiplies (z - centre)^j times derivative i, by (i, j)."""
    left, right = _in_derivatives(equation.left), _in_derivatives(equation.right)
    scale = -_lifted(equation.scale)
    terms = [(i, i, factor) for i, factor in enumerate(left)]
    terms += [(i, i + equation.step, scale * factor) for i, factor in enumerate(right)]
    terms = [(i, power, factor) for i, power, factor in terms if len(factor)]
    common = min(power for _, power, _ in terms)
    found: dict[tuple[int, int], Store] = {}
    for i, power, factor in terms:
        n = power - common
        for j in range(n + 1):
            part = factor * powers.power(centre, n - j) * _number(math.comb(n, j))
            found[i, j] = found.get((i, j), backend.zero()) + part
    return found


def _about_point(
    grading: Grading, equation: _Equation, template: Expr, centre: Expr, count: int
) -> list[Store] | None:
    """None where the equation is singular."""
    rank = len(equation.left)
    if len(equation.right) > rank:
        return None
    factors = _shifted_equation(equation, folding.lift(centre))
    lead = factors.pop((rank, 0))
    first = derivatives.first_coefficients(template, _Z.symbol, centre, min(rank, count))
    if first is None or vanishes(lead):
        return None
    terms, inverse = list(map(folding.lift, first)), -grading.reciprocal(lead)
    for n in range(count - rank):
        known = [
            factor * terms[n - j + i] * _number(math.perm(n - j + i, i))
            for (i, j), factor in factors.items()
            if j <= n
        ]
        total = arithmetic.total(known) * inverse
        terms.append(arithmetic.scaled(total, mpq(1, math.perm(n + rank, rank))))
    return terms


def _by_equation(node: Expr, u: Argument, count: int) -> list[Store] | None:
    """Floats are taken as fractions: the recurrences can lose many digits."""
    floats = {x: Rational(x) for x in sympy.Tuple(*node.args[:-1], u.centre).atoms(sympy.Float)}
    parameters = [x.xreplace(floats) for x in node.args[:-1]]
    equation, centre = _EQUATIONS[node.func](*parameters), u.centre.xreplace(floats)
    if equation is None or (floats and sympy.Tuple(*parameters, centre).free_symbols):
        return None
    if vanishes(u.start):
        terms = _about_zero(u.grading, equation, count) if equation.first else None
    else:
        template = node.func(*parameters, _Z.symbol)
        terms = _about_point(u.grading, equation, template, centre, count)
    domain = u.start.declared
    if floats:
        bits = max(x._prec for x in floats)
        domain = domains.unify(domain, domains.floating_field(bits, False))
    if terms is None or not domains.is_floating(domain):
        return terms
    digits = domain.precision // 3 + 3
    values = [to_expr(term) for term in terms]
    values = [x.evalf(digits, maxn=100 + 20 * count) if x.is_number else x for x in values]
    return [u.grading.constant(value, domain) for value in values]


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


def _digamma_series(n: int, count: int) -> list[Store]:
    """Each sum of two digammas stays one constant, as it does in SymPy's series."""
    terms = []
    for k in range(count):
        pair = sympy.digamma(k + 1) + sympy.digamma(n + k + 1)
        constant = backend.term(((variable_for(pair), 1),)) if pair.is_Add else _lifted(pair)
        terms.append(arithmetic.scaled(constant, mpq(1, math.factorial(k) * math.factorial(n + k))))
    return terms


def _count(u: Argument) -> int:
    """How many coefficients reach the order."""
    return u.order // int(u.grading.valuation(u.rest)) + 1


def _gamma(u: Argument) -> Jet:
    """As the exponential of its logarithm, whose derivatives are single terms."""
    slopes = [sympy.polygamma(n - 1, u.centre) / math.factorial(n) for n in range(1, _count(u))]
    logarithm = composed([u.grading.constant(x, u.start.declared) for x in (S.Zero, *slopes)], u)
    ratio = elementary.exp(Argument.of(u.grading, logarithm))
    return u.grading.multiply(Jet(u.value(sympy.gamma)), ratio)


def composed(coefficients: Sequence[Store], u: Argument) -> Jet:
    """The sum of coefficient n times (u - its centre)^n."""
    terms = [arithmetic.shifted(c, ((_Z, n),) if n else ()) for n, c in enumerate(coefficients)]
    rules = u.grading.rules(u.order)
    return Jet(substituted(arithmetic.total(terms), {_Z: u.rest.store}, rules), u.order)


def of_last_argument(node: Expr, u: Argument) -> Jet | None:
    """The function with a jet for its last argument; None if there is no recurrence for it here."""
    if isinstance(node, sympy.gamma):
        return _gamma(u)
    if isinstance(node, DigammaSeries):
        return composed(_digamma_series(int(node.args[0]), _count(u)), u)
    terms = _by_equation(node, u, _count(u)) if node.func in _EQUATIONS else None
    if terms is None and (values := _by_formula(node, u, _count(u))):
        terms = [u.grading.constant(value, u.start.declared) for value in values]
    return None if terms is None else composed(terms, u)
