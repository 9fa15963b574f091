"""The value of any expression at a generic point, with a bound on its error.

A point gives a value to every symbol, and to every undefined function and its derivatives at every
argument. The values look random, obey the assumptions, and depend only on the names.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from itertools import chain
from typing import Any, NamedTuple

import gmpy2
import sympy
from gmpy2 import mpc, mpfr, mpq, mpz
from mpmath.libmp import NoConvergence
from sympy import Derivative, Expr, Float, Integer, S
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.matrices.expressions.matexpr import MatrixElement

from ..._engine.interface import Store
from ..._engine.variables import variable_for

#: An mpfr if it is known to be real, and otherwise an mpc.
Number = Any

MEROMORPHIC: dict[type, Callable[[Number], Number]] = {
    sympy.exp: gmpy2.exp,
    sympy.sin: gmpy2.sin,
    sympy.cos: gmpy2.cos,
    sympy.tan: gmpy2.tan,
    sympy.sinh: gmpy2.sinh,
    sympy.cosh: gmpy2.cosh,
    sympy.tanh: gmpy2.tanh,
    sympy.cot: lambda z: 1 / gmpy2.tan(z),
    sympy.sec: lambda z: 1 / gmpy2.cos(z),
    sympy.csc: lambda z: 1 / gmpy2.sin(z),
    sympy.coth: lambda z: 1 / gmpy2.tanh(z),
    sympy.sech: lambda z: 1 / gmpy2.cosh(z),
    sympy.csch: lambda z: 1 / gmpy2.sinh(z),
}
#: Past these, a function may take seconds.
_MAX_ELEMENTARY_REAL, _MAX_ARGUMENT, _MAX_SPECIAL_PRECISION = 2**4096, 2000, 600
_FAILURES = (ArithmeticError, TypeError, ValueError, NotImplementedError, NoConvergence)


class NoValue(Exception):
    """The expression cannot be evaluated at this point, or not quickly."""


class NearPole(NoValue):
    """It divides by what may be zero."""


class Point(NamedTuple):
    #: At point 0 all that may be positive is, and at point 1 negative.
    number: int
    is_complex: bool = False
    #: The values are about 2 to this power.
    scale: int = 0
    #: The square roots and absolute values of these take the other sign, as they may elsewhere.
    turned: frozenset[Expr] = frozenset()
    precision: int = 128


class Ball(NamedTuple):
    middle: Number
    radius: Number = 0

    @property
    def excludes_zero(self) -> bool:
        return bool(abs(self.middle) > 4 * self.radius)


def value_at(value: Expr | Store, point: Point) -> Ball:
    """Raises `NoValue`. A store must have rational coefficients."""
    with gmpy2.context(precision=point.precision, allow_complex=True):
        return _ball(value, point) if isinstance(value, Expr) else _polynomial(value, point)


def _rounded(middle: Number, radius: Number = 0) -> Ball:
    """Adds the error of the last few roundings."""
    radius += gmpy2.mul_2exp(abs(middle), 3 - gmpy2.get_context().precision)
    if not gmpy2.is_finite(radius):
        raise NoValue
    return Ball(middle, radius)


def _plus(a: Ball, b: Ball) -> Ball:
    return _rounded(a.middle + b.middle, a.radius + b.radius)


def _times(a: Ball, b: Ball) -> Ball:
    radius = (abs(a.middle) + a.radius) * b.radius + abs(b.middle) * a.radius
    return _rounded(a.middle * b.middle, radius)


def _power(base: Ball, n: int) -> Ball:
    """By squaring: gmpy2's own power takes milliseconds where a part is exactly zero."""
    if n < 0:
        if not base.excludes_zero:
            raise NearPole
        size = abs(base.middle)
        base = _rounded(1 / base.middle, base.radius / (size * (size - base.radius)))
    result = base if n else Ball(mpfr(1))
    for bit in f"{abs(n):b}"[1:]:
        result = _times(result, result)
        if bit == "1":
            result = _times(result, base)
    return result


def _polynomial(store: Store, point: Point) -> Ball:
    """A term's error is at most the product of the balls' outer sizes less that of their sizes."""
    monomials = store.monomials()
    pairs = dict.fromkeys(chain.from_iterable(monomials))
    balls = {pair: _power(_ball(pair[0].symbol, point), pair[1]) for pair in pairs}
    middles = {pair: ball.middle for pair, ball in balls.items()}
    sizes = {pair: abs(middle) for pair, middle in middles.items()}
    outer_sizes = {pair: sizes[pair] + ball.radius for pair, ball in balls.items()}

    def total(values: dict[Any, Number], coefficients: list[Number]) -> Number:
        terms = zip(monomials, coefficients, strict=True)
        return sum(math.prod(map(values.__getitem__, m), start=c) for m, c in terms)

    coefficients = list(map(mpfr, store.coefficients()))
    magnitudes = list(map(abs, coefficients))
    size, outer_size = total(sizes, magnitudes), total(outer_sizes, magnitudes)
    roundings = len(monomials) + len(store.ranges()) + 2
    radius = abs(outer_size - size) + _rounded(roundings * outer_size).radius
    return _rounded(total(middles, coefficients), radius)


@lru_cache(maxsize=1 << 14, typed=True)
def _ball(expr: Expr, point: Point) -> Ball:
    if expr.is_Rational:
        return _rounded(mpfr(mpq(expr.p, expr.q)))
    if expr.is_Add or expr.is_Mul:
        return reduce(_plus if expr.is_Add else _times, (_ball(x, point) for x in expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return _power(_ball(expr.base, point), expr.exp.p)
    if expr.is_Pow:
        return _general_power(expr, point)
    if isinstance(expr, sympy.Symbol):
        return _drawn(expr, variable_for(expr), point)
    if isinstance(expr, sympy.Idx):
        return _ball(expr.label, point)
    if isinstance(expr, (AppliedUndef, sympy.Indexed, MatrixElement, Derivative, sympy.Subs)):
        return _unknown_function(expr, point)
    if isinstance(expr, sympy.Piecewise):
        return _ball(_piece(expr, point), point)
    if isinstance(expr, sympy.Integral):
        return _integral(expr, point)
    if isinstance(expr, (sympy.Sum, sympy.Product)):
        counts = [high - low for _, low, high in expr.limits]
        is_short = all(n.is_Integer for n in counts) and abs(sympy.prod(counts)) < 100
        return _rewritten(expr, expr.doit(deep=False) if is_short else expr, point)
    if isinstance(expr, (sympy.UnevaluatedExpr, sympy.AlgebraicNumber)):
        return _rewritten(expr, expr.as_expr().doit(deep=False), point)
    if isinstance(expr, (sympy.Function, sympy.Max, sympy.Min)):
        return _function(expr, point)
    if expr.is_number and (expr.is_Atom or isinstance(expr, sympy.CRootOf)):
        return _rounded(_from_sympy(expr, point.precision))
    return _rewritten(expr, expr.as_expr(), point)


def _rewritten(expr: Expr, other_form: Expr, point: Point) -> Ball:
    if other_form == expr:
        raise NoValue
    return _ball(other_form, point)


def _drawn(facts: Expr, key: str, point: Point) -> Ball:
    """An exact value with the assumptions of `facts`."""
    if facts.is_zero:
        return Ball(mpfr(0))
    if facts.is_finite is False or facts.is_polar or not facts.is_commutative:
        raise NoValue
    source = random.Random(f"{point.number} {key}")
    sign = (1, -1)[point.number] if point.number < 2 else source.choice((1, -1))
    if facts.is_extended_nonnegative or facts.is_extended_nonpositive:
        sign = 1 if facts.is_extended_nonnegative else -1
    if facts.is_integer:
        n = source.randrange(11, 200 << max(point.scale, 0))
        if facts.is_prime:
            return Ball(mpfr(gmpy2.next_prime(n)))
        if (facts.is_even and n % 2) or (facts.is_odd and not n % 2):
            n += 1
        return Ball(mpfr(sign * n * (3 if facts.is_composite else 1)))
    size = gmpy2.mul_2exp(mpfr(0.25 + 2.5 * source.random()), point.scale)
    if facts.is_imaginary:
        return Ball(mpc(0, sign * size))
    if facts.is_extended_real or (facts.is_real is None and not point.is_complex):
        return Ball(sign * size)
    return Ball(mpc(sign * size, size * source.uniform(-1.5, 1.5)))


def _unknown_function(expr: Expr, point: Point) -> Ball:
    """A value of f(u), a[i] or a derivative of f. Those at different arguments are independent."""
    inner = expr.expr if isinstance(expr, sympy.Subs) else expr
    applied = inner.expr if isinstance(inner, Derivative) else inner
    orders = _orders(inner) if isinstance(inner, Derivative) else ()
    if orders is None or (applied is inner and inner is not expr):
        return _rewritten(expr, expr.doit(), point)
    if isinstance(applied, AppliedUndef):
        name = f"{applied.func}{sorted(applied.func.default_assumptions.items())}"
        arguments = applied.args
    elif applied.args[0].is_symbol:
        name, arguments = sympy.srepr(applied.args[0]), applied.args[1:]
    else:
        return _rewritten(expr, expr.doit(), point)
    if isinstance(expr, sympy.Subs):
        images = list(zip(expr.variables, expr.point, strict=True))
        arguments = [x.subs(images, simultaneous=True) for x in arguments]
    places = [_cell(_ball(x, point)) for x in arguments]
    facts = applied
    if orders:
        facts = sympy.Symbol("slope", real=True if applied.is_extended_real else None)
    return _drawn(facts, f"{name}{orders}{places}", point)


def _orders(derivative: Derivative) -> tuple[int, ...] | None:
    """How often it is by each argument, if it is a plain partial derivative of some f."""
    if not isinstance(derivative.expr, AppliedUndef):
        return None
    arguments = derivative.expr.args
    orders = [0] * len(arguments)
    for variable, count in derivative.variable_count:
        if not count.is_Integer or [x for x in arguments if x.has(variable)] != [variable]:
            return None
        orders[arguments.index(variable)] += int(count)
    return tuple(orders)


def _cell(ball: Ball) -> tuple[int, int]:
    """Names a small square that holds the ball. The grid's lines avoid the simple numbers."""
    width = 1.2345678912345e-10
    parts = ball.middle.real, ball.middle.imag
    low, high = (
        [int(gmpy2.rint((part + shift) / width)) for part in parts]
        for shift in (-ball.radius, ball.radius)
    )
    if low != high or abs(ball.middle) > 1e20:
        raise NoValue
    return low[0], low[1]


def _piece(expr: Expr, point: Point) -> Expr:
    for value, condition in expr.args:
        verdicts = {test: _holds(test, point) for test in condition.atoms(Relational)}
        verdict = sympy.sympify(condition.xreplace(verdicts))
        if verdict is S.true:
            return value
        if verdict is not S.false:
            break
    raise NoValue


def _holds(test: Relational, point: Point) -> Any:
    difference = _ball(test.lhs - test.rhs, point)
    is_ordered = not isinstance(test, (sympy.Eq, sympy.Ne))
    if not difference.excludes_zero or (is_ordered and isinstance(difference.middle, mpc)):
        raise NoValue
    return test.func(1 if difference.middle.real > 0 else -1, 0)


def _integral(expr: Expr, point: Point) -> Ball:
    """By quadrature, to a few digits."""
    if len(expr.limits) > 1 or len(expr.limits[0]) < 3 or expr.function.has(sympy.Integral):
        raise NoValue
    values = {x: _to_sympy(_ball(x, point).middle) for x in expr.free_symbols}
    try:
        middle = _from_sympy(expr.subs(values).evalf(12, maxn=20, strict=True), 53)
    except _FAILURES:
        raise NoValue from None
    return Ball(middle, 1e-7 * (1 + abs(middle)))


def _general_power(expr: Expr, point: Point) -> Ball:
    base, exponent = expr.args
    if exponent.is_integer:
        return _power(_ball(base, point), int(_argument(exponent, point).middle))
    if not _ball(base, point).excludes_zero:
        if not exponent.is_Rational or exponent < 0:
            raise NearPole
        size = abs(_ball(base, point).middle) + _ball(base, point).radius
        return Ball(mpfr(0), 2 * size ** mpfr(mpq(exponent.p, exponent.q)))
    logarithm = _applied(_log, [base], point)
    product = _times(logarithm, _ball(exponent, point))
    if product.radius > 0.01 or abs(product.middle) > 10**8:
        raise NoValue
    middle = gmpy2.exp(product.middle)
    if exponent.is_Rational and exponent.q == 2 and base in point.turned:
        middle = -middle
    return _rounded(middle, 2 * abs(middle) * product.radius)


def _log(z: Number) -> Number:
    """Adding 0 turns an imaginary part of -0 into 0, which is on SymPy's side of the cut."""
    return gmpy2.log(z if isinstance(z, mpfr) and z > 0 else z + mpc(0, 0))


def _function(expr: Expr, point: Point) -> Ball:
    kind = type(expr)
    if expr.as_expr() != expr:
        return _ball(expr.as_expr(), point)
    if kind in MEROMORPHIC:
        argument = _ball(expr.args[0], point).middle
        is_wave = isinstance(argument, mpfr) and kind in (sympy.sin, sympy.cos, sympy.tan)
        if abs(argument) > (_MAX_ELEMENTARY_REAL if is_wave else 100 * _MAX_ARGUMENT):
            raise NoValue
        return _applied(MEROMORPHIC[kind], expr.args, point)
    if kind is sympy.log:
        return _applied(_log, expr.args, point)
    if kind is sympy.Abs:
        middle, radius = _ball(expr.args[0], point)
        return _rounded(-abs(middle) if expr.args[0] in point.turned else abs(middle), radius)
    if kind is sympy.conjugate:
        middle, radius = _ball(expr.args[0], point)
        return Ball(middle.conjugate(), radius)
    if kind in (sympy.re, sympy.im):
        middle, radius = _ball(expr.args[0], point)
        return Ball(middle.real if kind is sympy.re else middle.imag, radius)
    return _special_function(expr, point)


def _special_function(expr: Expr, point: Point) -> Ball:
    """SymPy evaluates it. Its arguments may be nested in tuples, as `hyper`'s are."""
    inexact = [x for x in dict.fromkeys(sympy.flatten(expr.args)) if not x.is_Rational]
    if point.precision > _MAX_SPECIAL_PRECISION or not all(isinstance(x, Expr) for x in inexact):
        raise NoValue
    is_cheap = ".elementary." in type(expr).__module__ or isinstance(expr, sympy.Heaviside)
    largest = _MAX_ELEMENTARY_REAL if is_cheap else _MAX_ARGUMENT
    if any(abs(_ball(x, point).middle) > largest for x in sympy.flatten(expr.args)):
        raise NoValue

    def function(*values: Number) -> Number:
        images = dict(zip(inexact, map(_to_sympy, values), strict=True))
        applied = expr.func(*[x.xreplace(images) for x in expr.args])
        return _from_sympy(applied, point.precision)

    middle, radius = _applied(function, inexact, point)
    # mpmath may lose some digits, and returns noise where the function is zero.
    return Ball(middle, radius + gmpy2.mul_2exp(1 + abs(middle), 20 - point.precision))


def _argument(expr: Expr, point: Point) -> Ball:
    """As `_ball`, but exactly an integer or real where the assumptions say so."""
    middle, radius = _ball(expr, point)
    if radius < 0.1 and expr.is_integer:
        return Ball(gmpy2.rint(middle.real))
    return Ball(middle.real if isinstance(middle, mpc) and expr.is_real else middle, radius)


def _applied(function: Callable[..., Number], arguments: Sequence[Expr], point: Point) -> Ball:
    """The radius comes from moving each argument to its ball's edge, which also shows a jump."""
    balls = [_argument(x, point) for x in arguments]
    middles = [ball.middle for ball in balls]
    try:
        value, radius = function(*middles), mpfr(0)
        for k, (argument, ball) in enumerate(zip(arguments, balls, strict=True)):
            for step in _steps(argument, ball):
                moved = function(*middles[:k], ball.middle + step, *middles[k + 1 :])
                radius += abs(moved - value)
    except _FAILURES:
        raise NoValue from None
    if not radius < 1e-4 * (1 + abs(value)):
        raise NoValue
    return _rounded(value, radius)


def _steps(argument: Expr, ball: Ball) -> list[Number]:
    step = 2 * ball.radius
    if not step:
        return []
    along = [step, -step]
    if isinstance(ball.middle, mpfr):
        return along
    across = [mpc(0, step), mpc(0, -step)]
    return across if not ball.middle.real and argument.is_imaginary else along + across


def _to_sympy(value: Number) -> Expr:
    if isinstance(value, mpc):
        return _to_sympy(value.real) + S.ImaginaryUnit * _to_sympy(value.imag)
    if value.is_integer():
        return Integer(int(value))
    mantissa, exponent = value.as_mantissa_exp()
    return Float((int(mantissa < 0), abs(int(mantissa)), int(exponent)), precision=value.precision)


def _from_sympy(number: Expr, precision: int) -> Number:
    parts = sympy.core.evalf.pure_complex(number.evalf(precision // 3 + 5), or_real=True)
    if not parts or not all(x.is_Float or x is S.Zero for x in parts):
        raise NoValue
    real, imaginary = (_from_mpf(*x._mpf_[:3]) if x.is_Float else mpfr(0) for x in parts)
    return mpc(real, imaginary) if imaginary else real


def _from_mpf(sign: int, mantissa: int, exponent: int) -> Number:
    if abs(exponent) > 10**8:
        raise NoValue
    return mpfr(mpz(-mantissa if sign else mantissa)) * mpfr(2) ** exponent
