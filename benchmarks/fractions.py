"""Gcds and factors beside python-flint, and symbolic matrices beside SymPy."""

from functools import partial

from sympy_mvp import Mvp

from .arithmetic import to_flint
from .measure import Job, same_as_flint


def gcd(common, first, second):
    p, q = Mvp(common) * Mvp(first), Mvp(common) * Mvp(second)
    a, b = to_flint([p, q])
    return Job(partial(p.gcd, q), {"python-flint": partial(a.gcd, b)}, same_as_flint)


def factor_list():
    p = Mvp("((1 + x + y + z + t)^6 + 1) ((1 + 2 x - y + 3 z - t)^6 + 2)")
    (peer,) = to_flint([p])

    def agree(ours, theirs):
        factors = [f for f, _ in theirs[1]]
        matched = [any(same_as_flint(p, f) for f in factors) for p, _ in ours[1]]
        return all(matched) and len(matched) == len(factors)

    return Job(p.factor_list, {"python-flint": peer.factor}, agree)


WORKLOADS = {
    "gcd-3-coprime": (partial(gcd, "1", "x^2 + y + 1", "x y + 2 z + 3"), 0.3),
    "gcd-3-shared": (partial(gcd, "x + y", "x + 2 y", "x - 3 y"), 0.3),
    "gcd-3-divisor": (partial(gcd, "x + 2 y + 3", "1", "2 x"), 0.3),
    "gcd-18000": (
        partial(
            gcd,
            "(1 + x + y + z + t)^11 + 1",
            "(1 + x - y + 2 z + t)^12 + 2",
            "(2 - x + y + z + 3 t)^12 + 3",
        ),
        0.7,
    ),
    "factor-list": (factor_list, 0.6),
}
