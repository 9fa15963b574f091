"""One of each kind of public value. data/version-1.pickle holds these, and is never rewritten."""

import sympy
from sympy import GF, QQ, I, Symbol, exp, pi, sin, sqrt
from sympy.abc import a, x, y

from sympy_mvp import Mvp, MvpExpr, MvpRing, Truncation, kahle, taylor


def values():
    p = Mvp("3 x^2/y - 7/2 z + 5")
    return {
        "zero": Mvp(0),
        "number": Mvp("(x + 2)^2 - x (x + 4)"),
        "rational": p,
        "declared": Mvp("x + 1", domain=QQ),
        "large": Mvp("(2^70 x^(10^11) - y/3^50)^3"),
        "many variables": kahle(300, 2),
        "float": Mvp("0.1 x - 1e300"),
        "precise": Mvp(sympy.Float("0.1", 50) * x),
        "complex": Mvp("x") * (0.5 + 2j),
        "gaussian": Mvp(I * x / 2 + 1),
        "algebraic": Mvp(sqrt(2) * x + sqrt(3)),
        "modular": Mvp("5 x + 1", domain=GF(7)),
        "parameters": Mvp(x / (a + 1) + pi, gens=[x]),
        "expressions": Mvp(sin(a) * x + sin(y), gens=[x, sin(y)]),
        "symbols": Mvp(Symbol("x", positive=True) + sympy.Dummy("d", dummy_index=1)) * Mvp("v[1]"),
        "Truncation": Truncation(3, weights={x: 1, "y": 2}, z=1),
        "Collected": Mvp("x^2 y").collect(x, about="a"),
        "Disord": p.coeffs()[p.coeffs() > 0],
        "MvpExpr": MvpExpr(p),
        "MvpRing": MvpRing(GF(7)),
        "Series": taylor(exp(a * x) / y, [x, y], Truncation(x=2, y=0), at={x: 1}),
    }


def assert_same(loaded, expected):
    assert loaded.keys() == expected.keys()
    for name, value in expected.items():
        is_equal = loaded[name] == value
        assert is_equal.all() if name == "Disord" else is_equal, name
        assert (type(loaded[name]), str(loaded[name])) == (type(value), str(value)), name
        if isinstance(value, Mvp):
            assert (loaded[name].domain, hash(loaded[name])) == (value.domain, hash(value)), name
