"""The named arithmetic workloads, beside python-flint."""

import operator
import random
from fractions import Fraction
from functools import partial

import flint

from sympy_mvp import Mvp, knight

from .measure import Job, same_as_flint


def to_flint(polynomials, shift=0):
    """The polynomials in one context, each times every variable to the power `shift`."""
    symbols = sorted({s for p in polynomials for s in p.variables}, key=str)
    is_whole = all(p.domain.is_ZZ for p in polynomials)
    context = (flint.fmpz_mpoly_ctx if is_whole else flint.fmpq_mpoly_ctx).get(
        tuple(map(str, symbols)), "lex"
    )

    def convert(p):
        exponents, coeffs = p.to_arrays(symbols)
        values = (
            map(int, coeffs)
            if is_whole
            else (flint.fmpq(int(c.numerator), int(c.denominator)) for c in coeffs)
        )
        return context.from_dict(
            dict(zip(map(tuple, (exponents + shift).tolist()), values, strict=True))
        )

    return [convert(p) for p in polynomials]


def binary(operation, p, q):
    a, b = to_flint([p, q])
    return Job(partial(operation, p, q), {"python-flint": partial(operation, a, b)}, same_as_flint)


def pearce_factors(n):
    return Mvp("1+x+y+2z^2+3t^3+5u^5") ** n, Mvp("1+u+t+2z^2+3y^3+5x^5") ** n


def pearce(n):
    return binary(operator.mul, *pearce_factors(n))


def times_successor(f):
    return binary(operator.mul, f, f + 1)


def fateman(n, coeffs=(1,) * 5):
    return times_successor(
        Mvp.from_terms(zip([{}, *({v: 1} for v in "xyzt")], coeffs, strict=True)) ** n
    )


def scattered():
    source = random.Random(1)
    p, q = (
        Mvp.from_terms(
            ({v: source.randrange(50) for v in "abcdefgh"}, source.randint(1, 1000))
            for _ in range(1500)
        )
        for _ in range(2)
    )
    return binary(operator.mul, p, q)


def kahle(n):
    return times_successor(Mvp.sum(f"x{i} x{(i + 1) % n}^2 x{(i + 2) % n}^3" for i in range(n)))


def knight_power(n):
    moves = knight(4)
    (shifted,) = to_flint([moves], 2)
    return Job(
        lambda: moves**n, {"python-flint": lambda: shifted**n}, partial(same_as_flint, shift=2 * n)
    )


def divide():
    f = Mvp("1+x+y+z+t") ** 15
    return binary(operator.truediv, f * (f + 1), f)


def add():
    p = operator.mul(*pearce_factors(8))
    return binary(operator.add, p, Mvp("x") * p)


def diff():
    p = operator.mul(*pearce_factors(8))
    (peer,) = to_flint([p])
    return Job(lambda: p.diff("y"), {"python-flint": lambda: peer.derivative("y")}, same_as_flint)


def small(operation):
    return binary(operation, Mvp("3 x y + z^3 + x y^6 z"), Mvp("1 + x + x^2 y"))


#: Each name's job, and the least ratio of the peer's time to ours that we aim at.
WORKLOADS = {
    "pearce-12": (partial(pearce, 12), 5),
    "pearce-16": (partial(pearce, 16), 5),
    "fateman-20": (partial(fateman, 20), 1),
    "fateman-30": (partial(fateman, 30), 4),
    "rational": (partial(fateman, 15, [Fraction(1, n) for n in (1, 2, 3, 5, 7)]), 1.5),
    "big": (partial(fateman, 10, [2**50 + n for n in (1, 15, 77, 123, 999)]), 1),
    "random": (scattered, 2),
    "kahle-1000": (partial(kahle, 1000), 5),
    "knight-8": (partial(knight_power, 8), 4),
    "divide": (divide, 1),
    "add": (add, 1),
    "diff": (diff, 1),
    "small-product": (partial(small, operator.mul), 1),
    "small-sum": (partial(small, operator.add), 1),
}
