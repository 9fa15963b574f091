"""A long polynomial as text and as a list of terms, beside python-flint."""

from functools import partial

from sympy_mvp import Mvp

from .arithmetic import to_flint
from .measure import Job


def _operands():
    p = Mvp("1 + t + x + y + z") ** 40
    return p, *to_flint([p])


def as_text():
    p, peer = _operands()
    return Job(
        partial(str, p),
        {"python-flint": partial(str, peer)},
        lambda ours, theirs: Mvp(ours) == Mvp(theirs),
    )


def as_terms():
    p, peer = _operands()

    def agree(ours, theirs):
        found = {tuple(powers.get(v, 0) for v in p.variables): int(c) for powers, c in ours}
        return found == {tuple(map(int, exponents)): int(c) for exponents, c in theirs}

    return Job(p.terms, {"python-flint": lambda: list(peer.terms())}, agree)


WORKLOADS = {"str": (as_text, 1.5), "terms": (as_terms, 1)}
