"""Products in other domains, relations and pickles."""

import pickle
import random
from functools import partial

import flint
from sympy import CC, GF, QQ, ZZ_I, I, RealField, sqrt

from sympy_mvp import Mvp, variables

from .arithmetic import to_flint
from .measure import Job, same_as_flint

OWN = "our integer product"


def dense(degree, draw, seed):
    """All terms in four variables up to a degree, with random coefficients."""
    source = random.Random(seed)
    support = Mvp("1 + t + x + y + z") ** degree
    return Mvp.from_terms((powers, draw(source)) for powers, _ in support.terms())


def modular(prime):
    p, q = (dense(12, lambda source: source.randrange(1, prime), seed) for seed in (1, 2))
    context = flint.nmod_mpoly_ctx.get(("t", "x", "y", "z"), ordering="lex", modulus=prime)
    a, b = (context.from_dict({k: int(c) for k, c in f.as_dict().items()}) for f in (p, q))
    p, q = (Mvp(f, domain=GF(prime)) for f in (p, q))
    return Job(lambda: p * q, {"nmod_mpoly": lambda: a * b}, lambda r, peer: r == Mvp(peer))


def beside_integers(domain, unit, bits=10):
    """(a + unit b)(c + unit d), checked against the four integer products."""
    a, b, c, d = (dense(10, lambda source: source.getrandbits(bits) + 1, seed) for seed in range(4))
    p, q = Mvp(a + unit * b, domain=domain), Mvp(c + unit * d, domain=domain)
    expected = a * c + unit * (a * d + b * c) + unit**2 * (b * d)
    return Job(lambda: p * q, {OWN: lambda: a * c}, lambda r, _: r == expected)


def long_floats():
    field = RealField(dps=50)
    a, b = (dense(10, lambda source: source.getrandbits(169) + 1, seed) for seed in (1, 2))
    p, q = (Mvp(f / 3**107, domain=field) for f in (a, b))
    expected = Mvp(a * b / 9**107, domain=field)
    return Job(lambda: p * q, {OWN: lambda: a * b}, lambda r, _: not (r - expected).chop(1e-45))


def binary_variables():
    qs = variables("q:100")
    square = (Mvp.sum((i + 1) * q for i, q in enumerate(qs)) - 7) ** 2
    peer, *relations = to_flint([square, *(q**2 - q for q in qs)])

    def by_remainders():
        rest = peer
        for relation in relations:
            rest %= relation
        return rest

    rules = {q**2: q for q in qs}
    return Job(lambda: square.reduce(rules), {"python-flint": by_remainders}, same_as_flint)


def pickled():
    p = Mvp("1 + t + x + y + z") ** 40
    (peer,) = to_flint([p])
    return Job(
        lambda: pickle.loads(pickle.dumps(p)),
        {"python-flint's str": lambda: str(peer)},
        lambda result, _: result == p,
    )


WORKLOADS = {
    "modular-15": (partial(modular, 32003), 1),
    "modular-61": (partial(modular, 2**61 - 1), 1),
    "gaussian": (partial(beside_integers, ZZ_I, I), 1 / 6),
    "complex": (partial(beside_integers, CC, I), 1 / 6),
    "surd": (partial(beside_integers, QQ.algebraic_field(sqrt(2)), sqrt(2)), 1 / 6),
    "long-floats": (long_floats, 1 / 10),
    "binary": (binary_variables, 20),
    "pickle": (pickled, 3),
}
