import pytest
import sympy
from sympy import exp, sin, sqrt
from sympy.abc import a, x, y

from sympy_mvp import Mvp

HOLDERS = [
    sin(y),
    a * sin(y) ** 2 + y / sin(y),
    1 / (1 + y),
    (a + y) / (a - y) ** 2,
    sqrt(y) + y ** sympy.Rational(-3, 2),
    sqrt(1 + y),
    exp(2 * y) + exp(-y),
    2**y,
    sympy.Function("f")(y).diff(y),
]


@pytest.mark.parametrize("holder", HOLDERS, ids=str)
@pytest.mark.parametrize("other", [y, Mvp("y")], ids=["symbol", "Mvp"])
def test_a_coefficient_that_holds_the_other_operands_variable(holder, other):
    p = Mvp(x * holder, gens=[x])
    for found, expected in [
        (p + other, x * holder + y),
        (other * p, x * y * holder),
        (p.subs(x=other), y * holder),
        ((p + other).diff(y), (x * holder + y).diff(y)),
    ]:
        assert sympy.simplify(found.as_expr() - expected) == 0
    assert (p + other) - other == p
    assert p != other


def test_the_holder_becomes_a_variable():
    p = Mvp(a * x * sin(y), gens=[x]) + y
    assert (p.variables, p.domain) == ((sin(y), x, y), sympy.ZZ[a])
