"""Number fields of radicals are SymPy's own, found without its factoring."""

import pytest
from sympy import QQ, GoldenRatio, I, Rational, cbrt, expand, prod, root, sqrt
from sympy.abc import t, x, y, z

from sympy_mvp import Mvp
from sympy_mvp._engine import domains
from sympy_mvp._engine.radical_fields import number_field


@pytest.mark.parametrize(
    "generators",
    [
        (sqrt(2),),
        (sqrt(2), sqrt(3)),
        (sqrt(2), sqrt(3), sqrt(6)),
        (sqrt(6), sqrt(10), I),
        (sqrt(2), root(2, 4)),
        (cbrt(12), sqrt(3)),
        (1 + sqrt(2) / 3, -sqrt(2)),
        (sqrt(2) + sqrt(3), sqrt(5) - sqrt(3)),
        (GoldenRatio, sqrt(2)),
        (sqrt(1 + sqrt(2)),),
    ],
    ids=str,
)
def test_against_sympy(generators):
    field, expected = number_field(generators), QQ.algebraic_field(*generators)
    assert (field, str(field), field.orig_ext) == (expected, str(expected), expected.orig_ext)
    assert field.mod.to_list() == expected.mod.to_list()
    value = expand(Rational(1, 3) + prod(generators) + generators[0])
    element = domains.from_expr(value, field)
    assert element == expected.from_sympy(value)
    assert domains.to_expr(element, field) == expected.to_sympy(element)


@pytest.mark.parametrize("last", [sqrt(7), sqrt(7) * t + sqrt(11)])
def test_several_surds(last):
    expr = sqrt(2) * x + sqrt(3) * y + sqrt(5) * z + last
    assert (Mvp(expr) ** 3).as_expr() == expand(expr**3)
