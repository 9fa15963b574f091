"""Seeded random expressions, and their exact values at random points."""

import random

import sympy as sp
from sympy import I, Rational, cos, exp, pi, sin, sqrt
from sympy.abc import a, t, x, y

q = sp.Function("q")
PLAIN = [x, y, x, y, a, sp.Integer(2), sp.Integer(-1), Rational(1, 2), Rational(-2, 3)]
LEAVES = {
    "symbols": PLAIN,
    "I": [*PLAIN, I, 1 + I],
    "surds": [*PLAIN, sqrt(2), sqrt(6)],
    "functions": [*PLAIN, sin(t), cos(t - y), q(t), q(t).diff(t), sp.IndexedBase("A")[1], pi],
    "powers": [*PLAIN, exp(x), exp(-x), exp(x / 2), exp(I * y), sqrt(x), sqrt(y + 1), 2**y],
}
HIDDEN_ZEROS = [
    sin(t) ** 2 + cos(t) ** 2 - 1,
    exp(I * t) - cos(t) - I * sin(t),
    sqrt(3 + 2 * sqrt(2)) - sqrt(2) - 1,
]


def random_fractions(leaves, count, depth=3):
    """Nested sums, products, powers and quotients."""

    def grow(source, levels):
        if not levels:
            return source.choice(leaves)
        left, right = grow(source, levels - 1), grow(source, levels - 1)
        leaf = source.choice(leaves)
        forms = [
            left / (right + leaf),
            left + right,
            left + right,
            left * right,
            (left + leaf) ** 2,
        ]
        return source.choice(forms)

    found = (grow(random.Random(seed), depth) for seed in range(count))
    return [expr for expr in found if not expr.has(sp.zoo, sp.nan)]


def random_point(seed=0):
    source = random.Random(seed)
    return {symbol: Rational(source.randrange(10**6), 10007) for symbol in (a, t, x, y)}
