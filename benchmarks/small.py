"""Single operations on three terms, beside python-flint."""

import flint

from sympy_mvp import variables

from .measure import Job, same_as_flint


def operands(x, y, z):
    return x, 3 * x * y + z**3 + x * y**6 * z, 1 + x + x**2 * y


def same(ours, theirs):
    return same_as_flint(ours, theirs) if hasattr(theirs, "context") else ours == int(theirs)


def small(ours, theirs=None):
    """Each function takes a variable, two polynomials and their product, and gives the call."""

    def make():
        x, p, q = operands(*variables("x y z"))
        u, a, b = operands(*flint.fmpz_mpoly_ctx.get(("x", "y", "z"), "lex").gens())
        peer = (theirs or ours)(u, a, b, a * b)
        return Job(ours(x, p, q, p * q), {"python-flint": peer}, same)

    return make, 0.3


WORKLOADS = {
    "small-scale": small(lambda x, p, q, pq: lambda: 3 * p),
    "small-plus-one": small(lambda x, p, q, pq: lambda: p + 1),
    "small-monomial": small(lambda x, p, q, pq: lambda: x**3),
    "small-square": small(lambda x, p, q, pq: lambda: p**2),
    "small-quotient": small(lambda x, p, q, pq: lambda: pq / q),
    "small-diff": small(
        lambda x, p, q, pq: lambda: p.diff("y"),
        lambda x, p, q, pq: lambda: p.derivative("y"),
    ),
    "small-subs": small(lambda x, p, q, pq: lambda: p.subs({"y": 2})),
    "small-value": small(lambda x, p, q, pq: lambda: p(2, 3, 5)),
    "small-coefficient": small(
        lambda x, p, q, pq: lambda: q.coeff_monomial(x),
        lambda x, p, q, pq: lambda: q[1, 0, 0],
    ),
    "small-gcd": small(lambda x, p, q, pq: lambda: p.gcd(q)),
}
