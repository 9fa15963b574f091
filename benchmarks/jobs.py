"""Whole jobs, written the plain way. The same code runs on our values and on python-flint's."""

import math
import random
from functools import partial

import flint

from sympy_mvp import variables

from .measure import Job, same_as_flint


class Ours:
    """The few calls that the two libraries spell differently."""

    def gens(self, names):
        return variables(names)

    def diff(self, p, name):
        return p.diff(name)

    def swapped(self, p, gens, i, j):
        return p.subs({gens[i]: gens[j], gens[j]: gens[i]}, simultaneous=True)

    def composed(self, p, gens, images):
        return p.subs(dict(zip(gens, images, strict=True)), simultaneous=True)


class Flint:
    def __init__(self, contexts):
        self.contexts = contexts

    def gens(self, names):
        return self.contexts.get(tuple(names), "lex").gens()

    def diff(self, p, name):
        return p.derivative(name)

    def swapped(self, p, gens, i, j):
        images = list(gens)
        images[i], images[j] = gens[j], gens[i]
        return p.compose(*images)

    def composed(self, p, gens, images):
        return p.compose(*images)


def typed_terms(library):
    x, y, z = library.gens(["x", "y", "z"])
    source, total = random.Random(1), 0
    for _ in range(3000):
        c, i, j, k = (source.randrange(1, 20) for _ in range(4))
        total = total + c * x**i * y**j * z**k
    return total


def salesman(library, cities=12):
    """The penalty that makes each city appear once and each step have one city, plus the length."""
    flat = library.gens([f"q{i}_{t}" for i in range(cities) for t in range(cities)])
    q = [flat[i * cities : (i + 1) * cities] for i in range(cities)]
    penalty = sum((sum(line) - 1) ** 2 for line in [*q, *zip(*q, strict=True)])
    length = sum(
        (1 + (i * j + i + j) % 9) * q[i][t] * q[j][(t + 1) % cities]
        for i in range(cities)
        for j in range(cities)
        for t in range(cities)
        if i != j
    )
    return 100 * penalty + length


def schubert(library, n=7):
    """Divided differences from the longest permutation down. Gives the sum of all the results."""
    x = library.gens([f"x{i}" for i in range(n)])
    top = 1
    for i in range(n - 1):
        top = top * x[i] ** (n - 1 - i)
    found = {tuple(reversed(range(n))): top}
    waiting = list(found)
    for w in waiting:
        for i in range(n - 1):
            lower = (*w[:i], w[i + 1], w[i], *w[i + 2 :])
            if w[i] > w[i + 1] and lower not in found:
                p = found[w]
                found[lower] = (p - library.swapped(p, x, i, i + 1)) / (x[i] - x[i + 1])
                waiting.append(lower)
    return sum(found.values())


def newton(library, degree=24):
    """Power sums in the elementary symmetric polynomials."""
    e = [None, *library.gens([f"e{i}" for i in range(1, degree + 1)])]
    p = [None]
    for k in range(1, degree + 1):
        lower = sum((-1) ** (i - 1) * e[i] * p[k - i] for i in range(1, k))
        p.append(lower + (-1) ** (k - 1) * k * e[k])
    return p[degree]


def lie_series(library, order=40):
    """The Hénon–Heiles flow of x, as a polynomial in the time and the starting point."""
    p, q, t, x, y = library.gens(["p", "q", "t", "x", "y"])
    field = {"x": p, "y": q, "p": -x - 2 * x * y, "q": -y - x**2 + y**2}
    term = total = x
    for k in range(1, order + 1):
        term = sum(velocity * library.diff(term, name) for name, velocity in field.items()) / k
        total = total + term * t**k
    return total


def somos(library, steps=16):
    """Somos-4, each term as a polynomial over a monomial, since python-flint has no 1/a."""
    terms = list(library.gens(["a", "b", "c", "d"]))
    if isinstance(library, Ours):
        for _ in range(steps):
            a, b, c, d = terms[-4:]
            terms.append((d * b + c**2) / a)
        last = terms[-1]
        for variable in terms[:4]:
            last = last / variable ** last.low_degree(variable)
        return last
    pairs = [(term, term**0) for term in terms]
    for _ in range(steps):
        (a, below_a), (b, below_b), (c, below_c), (d, below_d) = pairs[-4:]
        content = a.term_content()
        top = (d * b * below_c**2 + c**2 * below_d * below_b) / (a / content) * below_a
        below = below_d * below_b * below_c**2 * content
        common = top.term_content().gcd(below)
        pairs.append((top / common, below / common))
    return pairs[-1][0]


def compositions(library):
    """Many small changes of variables."""
    gens = x, y, z = library.gens(["x", "y", "z"])
    p = (x + 2 * y + z) ** 3 + x * y
    return sum(library.composed(p, gens, [x + k, y - x, z]) for k in range(300))


def bell(library, degree=25):
    """The complete Bell polynomials."""
    x = library.gens([f"x{i}" for i in range(degree)])
    found = [x[0] ** 0]
    for n in range(degree):
        found.append(sum(math.comb(n, i) * found[n - i] * x[i] for i in range(n + 1)))
    return found[-1]


def remainders(library):
    """The powers of one polynomial modulo another."""
    x, y = library.gens(["x", "y"])
    power = x**0
    for _ in range(40):
        power = power * (x + y + 1) % (x**5 + x * y + 2)
    return power


def job(function, contexts=flint.fmpz_mpoly_ctx):
    peers = {"python-flint": partial(function, Flint(contexts))}
    return lambda: Job(partial(function, Ours()), peers, same_as_flint), 0.9


WORKLOADS = {
    "typed-terms": job(typed_terms),
    "salesman": job(salesman),
    "schubert": job(schubert),
    "newton": job(newton),
    "lie-series": job(lie_series, flint.fmpq_mpoly_ctx),
    "somos": job(somos),
    "compositions": job(compositions),
    "bell": job(bell),
    "remainders": job(remainders),
}
