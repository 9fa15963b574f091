"""Whether an expression is zero, when its generators may have relations.

It is shown to be nonzero by its values at generic points, and to be zero by algebra. The work on
each is bounded, and what is left is undecided.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, islice

import gmpy2
import sympy
from sympy import Derivative, Expr, S
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ..._engine import domains
from ..._engine.interface import Store
from ..._engine.variables import Variable, is_symbol, variable_for
from ..._errors import MvpError
from .float_readings import readings
from .folding import lift, unfold_exactly
from .sampling import MEROMORPHIC, NearPole, NoValue, Point, value_at
from .to_expr import to_expr

_PRECISIONS = (128, 512, 4096)
#: Limits on the proof: terms multiplied out, bits computed, and operations given to `simplify`.
_MAX_TERMS, _MAX_BITS, _MAX_OPERATIONS = 200_000, 200_000, 30
_ENTIRE_OR_MEROMORPHIC: tuple[type[Expr], ...] = (
    *MEROMORPHIC,
    *(sympy.erf, sympy.erfc, sympy.erfi, sympy.gamma, sympy.Si, sympy.airyai, sympy.airybi),
)


def is_zero(value: Expr | Store) -> bool | None:
    """True if it is shown to be zero, False if it may be divided by, and None if neither.

    Symbols and undefined functions are generic, so x - 1 is not zero. What is zero on a part of
    the line or plane, as sqrt(x**2) - x is, gives None. Floats stand for their exact values.
    """
    if isinstance(value, Expr):
        return _expr_is_zero(value)
    if domains.is_modular(value.declared):
        return not len(value)
    store = unfold_exactly(value)
    opaque = [v.symbol for v in store.ranges() if not _is_generic(v)]
    if not opaque or not len(store):
        return not len(store)
    # It is a polynomial in the symbols that occur nowhere else, so one coefficient may decide.
    inside = {variable_for(x) for generator in opaque for x in generator.free_symbols}
    free = [v for v in store.ranges() if _is_generic(v) and v not in inside]
    verdict: bool | None = True
    for part in sorted(store.split(free).values(), key=len):
        generators = [variable.symbol for variable in part.ranges()]
        found = _decided(part, generators) if generators else False
        if found is False:
            return False
        verdict = verdict and found
    return verdict


def _is_generic(variable: Variable) -> bool:
    symbol = variable.symbol
    return variable.is_plain or (isinstance(symbol, sympy.Symbol) and not symbol.is_zero)


def is_zero_in_any_reading(store: Store) -> bool | None:
    """As `is_zero`, for where the floats outside functions have been read as simpler numbers."""
    verdicts = set(map(is_zero, readings(store)))
    return True if True in verdicts else None if None in verdicts else False


def has_nonzero_value(value: Expr | Store) -> bool:
    """At one generic point. The full test tries dozens, to find a region on which it is zero."""
    if not isinstance(value, Expr):
        if domains.is_modular(value.declared):
            return bool(len(value))
        value = unfold_exactly(value)
    try:
        return value_at(value, Point(0)).excludes_zero
    except NoValue:
        return False


def is_surely_zero(store: Store) -> bool:
    """Whether `is_zero` is True, for a rational store. One nonzero value is enough to say no."""
    if all(variable.is_plain for variable in store.ranges()):
        return not len(store)
    return not has_nonzero_value(store) and is_zero(store) is True


@lru_cache(maxsize=1 << 12)
def _expr_is_zero(expr: Expr) -> bool | None:
    if expr.is_Number:
        return None if expr is S.NaN else bool(expr.is_zero)
    return _decided(expr, [expr])


def _decided(value: Expr | Store, generators: list[Expr]) -> bool | None:
    seen = set()
    for point in _points(generators):
        try:
            seen.add(_is_nonzero_at(value, point))
        except NearPole:
            return None
        except NoValue:
            continue
        if len(seen) == 2:
            return None
        if seen == {True} and all(map(_is_one_piece, generators)):
            break
    if seen == {True}:
        return False
    expr = value if isinstance(value, Expr) else to_expr(value)
    if _is_proved_zero(expr):
        return True
    # A wrong step of SymPy's is harmless only where the values have agreed.
    is_small = seen and sympy.count_ops(expr) <= _MAX_OPERATIONS and _has_small_numbers(expr)
    return True if is_small and sympy.simplify(expr, doit=False) == 0 else None


def _has_small_numbers(expr: Expr) -> bool:
    return all(max(abs(x.p), x.q) <= 12 for x in expr.atoms(sympy.Rational))


def _is_nonzero_at(value: Expr | Store, point: Point) -> bool:
    """False if no precision tells it from zero."""
    failure: NoValue | None = None
    is_evaluated = False
    for precision in _PRECISIONS:
        try:
            if value_at(value, point._replace(precision=precision)).excludes_zero:
                return True
            is_evaluated = True
        except NoValue as error:
            failure = failure or error
    if failure and not is_evaluated:
        raise failure
    return False


def _points(generators: list[Expr]) -> Iterator[Point]:
    """Two if the expression is one analytic function; else many, to meet each of its pieces."""
    pieces = [generator for generator in generators if not _is_one_piece(generator)]
    # On the real line these are not generic: x - conjugate(x) is no zero.
    is_complex = any(x.has(sympy.conjugate, sympy.re, sympy.im, sympy.arg) for x in pieces)
    yield Point(0, is_complex)
    if not any(generator.free_symbols or generator.has(AppliedUndef) for generator in generators):
        return
    yield Point(1, is_complex)
    if pieces:
        far = _reach(pieces)
        for number, scale in enumerate((0, 0, 0, 0, 0, 0, far, far, far, far, -far, -far), 2):
            yield Point(number, is_complex or number % 3 == 0, scale)
        for turned in islice(_sets_of_radicands(pieces), 32):
            yield Point(0, is_complex, turned=turned)
        yield Point(0, is_complex, far)
        yield Point(1, is_complex, far)


def _sets_of_radicands(pieces: Iterable[Expr]) -> Iterator[frozenset[Expr]]:
    """Each choice of what stands under square roots and in absolute values, the smallest first."""
    found = {
        x.args[0]
        for piece in pieces
        for x in piece.atoms(sympy.Pow, sympy.Abs)
        if not x.is_Pow or (x.exp.is_Rational and x.exp.q == 2)
    }
    radicands = list(sympy.ordered(x for x in found if not x.is_number and not is_symbol(x)))
    for size in range(1, len(radicands) + 1):
        yield from map(frozenset, combinations(radicands, size))


def _reach(pieces: Iterable[Expr]) -> int:
    """A scale beyond the corners that the numbers in these can make, as in Abs(x - 100)."""
    numbers = {x for piece in pieces for x in piece.atoms(sympy.Rational, sympy.Float) if x}
    return min(60, 3 + max((int(abs(sympy.log(abs(x), 2).evalf(5))) for x in numbers), default=0))


@lru_cache(maxsize=1 << 12)
def _is_one_piece(expr: Expr) -> bool:
    """Whether it is analytic on a connected set, so that one nonzero value speaks for all."""
    if expr.is_Atom or isinstance(expr, sympy.Indexed) or expr.is_number:
        return True
    if isinstance(expr, Derivative):
        return _is_one_piece(expr.expr)
    if expr.is_Add or expr.is_Mul or isinstance(expr, AppliedUndef):
        return all(map(_is_one_piece, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return _is_one_piece(expr.base)
    if any(symbol.is_integer for symbol in expr.free_symbols):
        return False  # sin(pi*n/2) is zero for every other n
    if expr.is_Pow or isinstance(expr, sympy.log):
        base, *exponents = expr.args
        return (is_symbol(base) or base.is_number) and all(map(_is_one_piece, exponents))
    return isinstance(expr, _ENTIRE_OR_MEROMORPHIC) and _is_one_piece(expr.args[0])


def _is_proved_zero(expr: Expr) -> bool:
    """Multiplies out the numerator, with waves as exponentials, until no term is left."""
    try:
        expr = expr.xreplace({x: sympy.Rational(x) for x in expr.atoms(sympy.Float)})
        for _ in range(5):
            numerator = _plain(expr).as_numer_denom()[0]
            if _term_bound(numerator) > _MAX_TERMS:
                return False
            store = _without_whole_powers(lift(numerator))
            expr, before = to_expr(store), expr
            if expr == 0 or expr == before:
                break
        store = lift(expr)
    except MvpError:  # an infinity, or a limit
        return False
    others = [variable for variable in store.ranges() if not _is_radical(variable.symbol)]
    return all(_is_zero_radical(to_expr(part)) for part in store.split(others).values())


def _without_whole_powers(store: Store) -> Store:
    """With (x + 1)**(3/2) as x*sqrt(x + 1) + sqrt(x + 1), which SymPy would put back together."""

    def image(root: Variable, n: int) -> Store:
        base, exponent = root.symbol.base, n * root.symbol.exp
        whole = max(int(exponent), 0)
        return lift(base**whole) * lift(base ** (exponent - whole))

    roots = [v for v in store.ranges() if v.symbol.is_Pow and v.symbol.exp.is_Rational]
    return store.rewrite(dict.fromkeys(roots, 1), image) if roots else store


@lru_cache(maxsize=1 << 12)
def _plain(expr: Expr) -> Expr:
    """One spelling for the functions that have several."""
    if isinstance(expr, sympy.Indexed):
        return expr.func(expr.base, *map(_plain_argument, expr.indices))
    if isinstance(expr, sympy.Symbol) and expr.is_zero:
        return S.Zero
    if expr.is_Atom or not isinstance(expr, Expr):
        return expr
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*map(_plain, expr.args))
    if expr.as_expr() != expr:
        return _plain(expr.as_expr())
    if isinstance(expr, (Derivative, sympy.Subs)):
        return expr.doit()
    if not (expr.is_Pow or expr.is_Function) or not all(isinstance(x, Expr) for x in expr.args):
        return expr
    expr = expr.func(*map(_plain_argument, expr.args))
    if isinstance(expr, (TrigonometricFunction, HyperbolicFunction)):
        expr = expr.rewrite(sympy.exp)
    elif expr.is_Pow and expr.base is S.NegativeOne and _is_integral(expr.exp):
        terms = expr.exp.as_coefficients_dict().items()
        return S.NegativeOne ** sympy.Add(*[term for term, count in terms if count % 2])
    elif expr.is_Pow and not expr.exp.is_Rational and expr.base.is_zero is not True:
        expr = sympy.exp(_plain_argument(expr.exp * sympy.log(expr.base)))
    elif isinstance(expr, (sympy.factorial, sympy.binomial)):
        expr = expr.rewrite(sympy.gamma)
    elif isinstance(expr, sympy.erfc):
        expr = expr.rewrite(sympy.erf)
    is_small = all(abs(x.p) < 10**12 > x.q for x in expr.atoms(sympy.Rational))
    return expr.expand(func=isinstance(expr, sympy.gamma), factor=is_small, multinomial=False)


def _is_integral(expr: Expr) -> bool:
    terms = expr.as_coefficients_dict().items()
    return all(term.is_integer and count.is_integer for term, count in terms)


def _plain_argument(expr: Expr) -> Expr:
    expr = _plain(expr)
    return expr if _term_bound(expr) > 1000 else to_expr(lift(expr))


@lru_cache(maxsize=1 << 12)
def _term_bound(expr: Expr) -> int:
    if expr.is_Add:
        return sum(map(_term_bound, expr.args))
    if expr.is_Mul:
        return math.prod(map(_term_bound, expr.args))
    if expr.is_Pow and expr.exp.is_Rational and expr.exp.p > expr.exp.q:
        terms, n = min(_term_bound(expr.base), _MAX_TERMS + 1), int(expr.exp)
        return math.comb(terms + min(n, 1000) - 1, terms - 1) * (1 if terms == 1 else 1 + n // 4)
    return 1


def _turns(expr: Expr) -> Expr | None:
    """The rational r, if this is exp(I*pi*r)."""
    if isinstance(expr, sympy.exp) and (r := expr.exp / (S.ImaginaryUnit * S.Pi)).is_Rational:
        return r
    return S.Half if expr is S.ImaginaryUnit else None


def _is_radical(expr: Expr) -> bool:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational):
        return all(map(_is_radical, expr.args))
    return expr.is_Rational or _turns(expr) is not None


def _is_zero_radical(expr: Expr) -> bool:
    """A number made of roots is zero if it is small enough.

    It is a quotient of algebraic integers whose conjugates are at most u and l in size. Unless it
    is zero the numerator's norm is at least 1, so the number is at least 1 / (u^(degree - 1) l).
    """
    if expr.is_Rational:
        return expr is S.Zero
    roots = {(x.base, x.exp.q) for x in expr.atoms(sympy.Pow)}
    turns = [r for x in expr.atoms(sympy.exp, type(S.ImaginaryUnit)) if (r := _turns(x))]
    degree = math.prod(q for _, q in roots) * math.lcm(*[r.q for r in turns])
    upper, lower = _bits_of_conjugates(expr)
    if degree > _MAX_BITS or (bits := int(degree * upper + lower) + 8) > _MAX_BITS:
        return False
    try:
        middle, radius = value_at(expr, Point(0, precision=2 * bits + int(upper) + 128))
    except NoValue:
        return False
    return bool(gmpy2.mul_2exp(abs(middle) + radius, bits) < 1)


def _bits_of_conjugates(expr: Expr) -> tuple[float, float]:
    """The logarithms of u and l."""
    if expr.is_Rational:
        return abs(expr.p).bit_length(), (expr.q - 1).bit_length()
    if expr.is_Pow:
        upper, lower = _bits_of_conjugates(expr.base)
        upper = (upper + (expr.exp.q - 1) * lower) / expr.exp.q
        n = expr.exp.p
        return (n * upper, n * lower) if n > 0 else (-n * lower, -n * upper)
    if not (expr.is_Add or expr.is_Mul):
        return 0, 0
    parts = [_bits_of_conjugates(x) for x in expr.args]
    lower = sum(low for _, low in parts)
    if expr.is_Mul:
        return sum(high for high, _ in parts), lower
    return max(high - low for high, low in parts) + lower + math.log2(len(parts)), lower
