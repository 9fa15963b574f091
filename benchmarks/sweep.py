"""Ordinary shapes of input beyond the named workloads, beside python-flint."""

import operator
from fractions import Fraction
from functools import partial
from random import Random

from sympy_mvp import Mvp, homog

from .arithmetic import binary, to_flint
from .measure import Job, same_as_flint


def signed(source, bits):
    return source.choice((-1, 1)) * (source.getrandbits(bits) | 1)


def sparse(seed, count, variables, span, bits=10, per_term=None, denominators=1):
    """Random terms; each has all the variables, or `per_term` of them."""
    source, names = Random(seed), [f"v{k:04}" for k in range(variables)]
    return Mvp.from_terms(
        (
            {
                v: source.randrange(span)
                for v in (source.sample(names, per_term) if per_term else names)
            },
            Fraction(signed(source, bits), source.randint(1, denominators)),
        )
        for _ in range(count)
    )


def with_random_coefficients(p, seed, bits):
    source = Random(seed)
    return p.map_coeffs(lambda _: signed(source, bits))


def dense(seed, variables, degree, bits=10):
    """All the terms up to a total degree."""
    return with_random_coefficients(homog(variables + 1, degree).subs(a=1), seed, bits)


def pair(make, *arguments, **options):
    return lambda: (make(1, *arguments, **options), make(2, *arguments, **options))


def with_outlier():
    return dense(1, 3, 20) + Mvp("b c") * 3**20_000, dense(2, 3, 20)


#: Operands to multiply.
PRODUCTS = {
    **{f"dense, 1 variable, degree {n}": pair(dense, 1, n, 20) for n in (30, 300, 10_000, 300_000)},
    **{
        f"dense, {v} variables, degree {n}": pair(dense, v, n)
        for v, n in (
            (2, 10),
            (2, 40),
            (2, 250),
            (3, 10),
            (3, 40),
            (5, 10),
            (8, 6),
            (12, 4),
            (40, 2),
        )
    },
    **{
        f"dense, 1 variable, {bits} bits": pair(dense, 1, 1000, bits) for bits in (1, 64, 300, 5000)
    },
    **{
        f"dense, 3 variables, {bits} bits": pair(dense, 3, 14, bits)
        for bits in (1, 30, 62, 64, 128, 500, 5000)
    },
    **{
        f"sparse, {v} variables, exponents below {n}": pair(sparse, 1000, v, n)
        for v, n in (
            (1, 20_000),
            (1, 10**6),
            (2, 200),
            (3, 30),
            (3, 10**6),
            (5, 10),
            (10, 3),
            (10, 10**6),
            (20, 2),
            (30, 10),
        )
    },
    **{
        f"sparse, 4 variables, {bits} bits": pair(sparse, 400, 4, 30, bits)
        for bits in (1, 62, 64, 128, 500, 5000)
    },
    **{
        f"{v} variables, 3 to a term": pair(sparse, n, v, 4, per_term=3)
        for v, n in ((30, 700), (100, 700), (1000, 400), (10_000, 120))
    },
    **{f"{n} by {n} terms": pair(sparse, n, 3, 10) for n in (5, 12, 40, 100)},
    "1 by 1,000,000 terms": lambda: (Mvp("3 b c"), dense(2, 3, 180)),
    "3 by 1,000,000 terms, dense": lambda: (Mvp("1 + 2 b - c d"), dense(2, 3, 180)),
    "3 by 300,000 terms, sparse": lambda: (sparse(1, 3, 4, 200), sparse(2, 300_000, 4, 200)),
    "30 by 100,000 terms, sparse": lambda: (sparse(1, 30, 4, 200), sparse(2, 100_000, 4, 200)),
    "35 by 300,000 terms, dense": lambda: (dense(1, 3, 4), dense(2, 3, 120)),
    "one huge coefficient": with_outlier,
    "denominators up to 100": pair(sparse, 500, 3, 12, denominators=100),
    "denominators up to 10,000": pair(sparse, 300, 3, 30, denominators=10_000),
    "homogeneous, 3 variables": pair(lambda seed: with_random_coefficients(homog(3, 80), seed, 20)),
    "homogeneous, 7 variables": pair(lambda seed: with_random_coefficients(homog(7, 8), seed, 20)),
}


def product(make):
    return binary(operator.mul, *make())


def quotient(make):
    p, q = make()
    return binary(operator.truediv, p * q, q)


def total(make):
    return binary(operator.add, *make())


def power(make, n):
    p = make()
    (peer,) = to_flint([p])
    return Job(lambda: p**n, {"python-flint": lambda: peer**n}, same_as_flint)


def substitution(p, values):
    peer, *images = to_flint([p, *values])
    table = dict(zip(p.variables, values, strict=True))
    return Job(
        lambda: p.subs(table, simultaneous=True),
        {"python-flint": lambda: peer.compose(*images)},
        same_as_flint,
    )


def long_sum():
    items = [sparse(seed, 3, 4, 20) for seed in range(1000)]
    items = [p * n for n in range(1, 101) for p in items]
    peers = to_flint(items)

    def by_halves(parts):
        while len(parts) > 1:
            parts = [*map(operator.add, parts[::2], parts[1::2]), *parts[len(parts) // 2 * 2 :]]
        return parts[0]

    return Job(lambda: Mvp.sum(items), {"python-flint": lambda: by_halves(peers)}, same_as_flint)


_JOBS = {
    **{name: partial(product, make) for name, make in PRODUCTS.items()},
    "quotient, dense, 1 variable": partial(quotient, pair(dense, 1, 5000, 20)),
    "quotient, dense, 3 variables, 200 bits": partial(quotient, pair(dense, 3, 12, 200)),
    "quotient, disjoint variables": partial(
        quotient, lambda: (dense(1, 1, 1000, 200), dense(2, 1, 300, 200).subs(b="c"))
    ),
    "quotient, sparse": partial(quotient, pair(sparse, 500, 5, 20)),
    "quotient by 3 terms": partial(quotient, lambda: (dense(2, 3, 80), Mvp("1 + 2 b - c d"))),
    "sum, sparse": partial(total, pair(sparse, 200_000, 4, 200)),
    "sum, 500 bits": partial(total, pair(dense, 3, 60, 500)),
    "sum of 100,000 small ones": long_sum,
    "square, dense": partial(power, partial(dense, 1, 4, 14), 2),
    "square, sparse": partial(power, partial(sparse, 1, 1500, 6, 30), 2),
    "power 3000 of 2 terms": partial(power, partial(Mvp, "1 + 3 x"), 3000),
    "power 200 of 3 terms": partial(power, partial(Mvp, "1 + x - 2 y"), 200),
    "power 30 of 5 terms": partial(power, partial(Mvp, "1 + x + y + z + t"), 30),
    "power 50, dense, 1 variable": partial(power, partial(dense, 1, 1, 100), 50),
    "power 7 of 15 sparse terms": partial(power, partial(sparse, 1, 15, 5, 30), 7),
    "substitution, linear": lambda: substitution(
        dense(1, 3, 20), [dense(k, 3, 1, 3) for k in (2, 3, 4)]
    ),
    "substitution, sparse": lambda: substitution(
        sparse(1, 100, 4, 6), [sparse(k, 3, 4, 4) for k in (2, 3, 4, 5)]
    ),
    "substitution, 1 variable": lambda: substitution(dense(1, 1, 300), [dense(2, 1, 5, 3)]),
}
WORKLOADS = {name: (make, 0.8) for name, make in _JOBS.items()}
