"""The same terms in both engines and in python-flint."""

import random

import flint
from gmpy2 import mpq
from sympy import RR, ZZ

from sympy_mvp._engine import backend
from sympy_mvp._engine.python import PythonStore
from sympy_mvp._engine.variables import named


def both(terms):
    """A store in the engine in use, and one in the reference engine."""
    monomials = [[(named(name), e) for name, e in powers.items()] for powers, _ in terms]
    is_float = any(isinstance(c, float) for _, c in terms)
    values = [c if is_float else mpq(c) for _, c in terms]
    return [
        kind.from_terms(monomials, values, RR if is_float else ZZ)
        for kind in (backend, PythonStore)
    ]


def listing(store):
    return (
        None if store is None else list(zip(store.monomials(), store.coefficients(), strict=True))
    )


def to_flint(store, names, shift):
    """The store times every variable to the power `shift`."""
    context = flint.fmpq_mpoly_ctx.get(tuple(names), "lex")
    return context.from_dict(
        {
            tuple(dict(m).get(name, 0) + shift for name in names): flint.fmpq(
                int(c.numerator), int(c.denominator)
            )
            for m, c in listing(store)
        }
    )


def random_terms(seed, count, variables, span, bits, stride=1, homogeneous=False):
    """`bits` is None for floats."""
    source = random.Random(seed)
    terms = []
    for _ in range(count):
        chosen = range(variables) if variables < 12 else source.sample(range(variables), 3)
        powers = {f"v{k}": stride * source.randrange(span) - 2 for k in chosen}
        if homogeneous:
            powers["w"] = 7 - sum(powers.values())
        edge = source.random() < 0.5
        size = (
            source.random()
            if bits is None
            else 2**bits - 1
            if edge
            else source.getrandbits(bits) or 1
        )
        terms.append((powers, size if seed % 3 == 0 else source.choice([-1, 1]) * size))
    return terms
