import random

import pytest
import sympy as sp
from sympy.abc import a, b, x
from sympy.polys.subresultants_qq_zz import sylvester

from sympy_mvp._algorithms import resultants
from sympy_mvp._engine.variables import named
from sympy_mvp._formats.expr.folding import lift
from sympy_mvp._formats.expr.to_expr import to_expr

POINT = {a: sp.Rational(3, 7), b: sp.Integer(-11)}
LONG = pytest.param(16, 3, marks=pytest.mark.native)  # it takes the Python engine minutes


def polynomial(source, degree, parameters):
    """With gaps, so that the remainders' degrees fall by more than one."""
    values = [0, 0, 1, -2, sp.Rational(1, 3), *parameters]
    lead = 2 + sum(parameters)
    return lead * x**degree + sum(source.choice(values) * x**k for k in range(degree))


@pytest.mark.parametrize("parameters", [[], [a], [a, b]], ids=str)
@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 3), (4, 4), (5, 3), (3, 7), (6, 6), LONG])
def test_sylvesters_determinant(m, n, parameters):
    source = random.Random(100 * m + n)
    for _ in range(2):
        f, g = polynomial(source, m, parameters), polynomial(source, n, parameters)
        result = to_expr(resultants.resultant(lift(f), lift(g), named("x")))
        matrix = sylvester(f.xreplace(POINT), g.xreplace(POINT), x)
        assert result.xreplace(POINT) == sp.QQ.to_sympy(matrix.to_DM(sp.QQ).det())
        result = to_expr(resultants.discriminant(lift(f), named("x")))
        assert result.xreplace(POINT) == sp.discriminant(f.xreplace(POINT), x)


def test_a_common_factor_gives_zero():
    f, g = (x**2 + a) * (x**5 + 1), (x**2 + a) * (x - 3)
    assert not len(resultants.resultant(lift(f), lift(g), named("x")))
