import operator
import random

import pytest
import sympy
from sympy import QQ

from sympy_mvp import Mvp
from sympy_mvp._algorithms import fractions
from sympy_mvp._core.mvp import wrap

FIELD, *GENS = sympy.field("x y", QQ)
PIECES = ["x", "3", "x + 1", "x - 1", "x^2 - 1", "2 x + 2 y", "x^2 - y^2", "(x + 1)^2", "x y + 1"]


def sample(source):
    """A fraction of ours and SymPy's equal, whose parts overlap in many ways."""
    ours, theirs = fractions.Fraction(Mvp(1)._store), FIELD.one
    for _ in range(4):
        piece = Mvp(source.choice(PIECES))
        step = source.choice([operator.mul, operator.truediv, operator.truediv])
        ours = step(ours, fractions.Fraction(piece._store))
        theirs = step(theirs, FIELD(piece.as_expr()))
    return ours, theirs


def check(ours, theirs):
    top, bottom = (wrap(store) for store in ours.polynomials())
    assert len(ratio := bottom / Mvp(theirs.denom)) == 1 and not ratio.variables
    assert top == ratio * Mvp(theirs.numer)


@pytest.mark.parametrize("seed", range(40))
def test_against_sympy(seed):
    source = random.Random(seed)
    (a, p), (b, q), (c, r) = (sample(source) for _ in range(3))
    for step in (operator.add, operator.sub, operator.mul, operator.truediv):
        check(step(a, b), step(p, q))
    check(a + b - a, q)
    check(a**-2 * c, p**-2 * r)
    check(fractions.total([a, b, c, -a, c]), q + 2 * r)
    check(a.derive(next(iter(Mvp("x")._store.ranges()))), p.diff(GENS[0]))
    numerators, common = fractions.cleared([a, b, c])
    for numerator, expected in zip(numerators, (p, q, r), strict=True):
        check(fractions.over(numerator, common), expected)
