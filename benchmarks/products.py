"""Scattered products, and division with a remainder, beside python-flint."""

from functools import partial

from sympy_mvp import Mvp

from .arithmetic import to_flint
from .measure import Job, same_as_flint
from .sweep import pair, product, sparse


def with_remainder(divisor_degree):
    """A dividend of 17,550 terms."""
    linear = Mvp("1 + x + y + z + t")
    p, q = linear**23 + Mvp("x y"), linear**divisor_degree + 1
    a, b = to_flint([p, q])
    return Job(
        partial(divmod, p, q),
        {"python-flint": partial(divmod, a, b)},
        lambda ours, theirs: all(map(same_as_flint, ours, theirs)),
    )


WORKLOADS = {
    **{f"scattered-{n}": (partial(product, pair(sparse, 1200, 12, n)), 2) for n in (3, 20, 10**6)},
    **{f"divmod-{degree}": (partial(with_remainder, degree), 1) for degree in (1, 3, 11)},
}
