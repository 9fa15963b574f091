"""`as_expr` builds SymPy's objects by hand, so they are compared with those that SymPy builds."""

import gc
import pickle

import pytest
import sympy as sp
from sympy import CC, GF, QQ, QQ_I, RR, ZZ, ZZ_I, I, Rational, sqrt
from sympy.abc import a, b, x, y
from sympy.polys.domains import ComplexField, RealField

from sympy_mvp import Mvp

from .test_expressions import assert_identical

ROOT = sp.CRootOf(x**3 + x + 3, 0)
BASES = [
    (ZZ, 2 * x - y + 1 / x - 1),
    (QQ, x / 2 - Rational(2, 3) * y + 1),
    (RR, 0.5 * x - 1.25 * y + 1),
    (RealField(dps=40), x / 3 - y + 1),
    (CC, (0.5 + 2 * I) * x - y + I),
    (ComplexField(dps=40), (Rational(1, 3) + I) * x - y + I),
    (GF(7), 3 * x + 5 * y + 1),
    (GF(7, symmetric=False), 3 * x + 5 * y + 1),
    (GF(2), x + y + 1),
    (GF(2**89 - 1), 2**60 * x - y + 1),
    (ZZ_I, (1 + I) * x - y + I),
    (QQ_I, (1 + I) * x / 2 - y + I),
    (QQ.algebraic_field(sqrt(2), sqrt(3)), sqrt(2) * x + (sqrt(3) - 1) * y + 1),
    (QQ.algebraic_field(sp.cbrt(2), I), sp.cbrt(2) * x + I * y + 1),
    (QQ.algebraic_field(sqrt(1 + sqrt(2))), sqrt(1 + sqrt(2)) * x + y + 1),
    (QQ.algebraic_field(ROOT + 1), ROOT * x + y + 1),
    (QQ.algebraic_field(sp.cbrt(12)), sp.cbrt(12) * x + y + 1),
    (QQ.algebraic_field(sp.cbrt(2), sp.cbrt(3)), sp.cbrt(2) * x + sp.cbrt(3) * y + 1),
    (QQ.algebraic_field(sp.cbrt(2))[a], sp.cbrt(2) * x + a * y + 1),
    (ZZ[a, b], (a + 1) * x - b * y + 2),
    (GF(7)[a], (a + 4) * x - y + 2),
    (ZZ_I[a], (a + I) * x - y + 2),
    (QQ.frac_field(a), x / a + (a + 1) * y / 2 + 1),
    (QQ.frac_field(a), x / (a + 1) + y),
]


@pytest.mark.parametrize(("domain", "base"), BASES, ids=str)
def test_every_domain_gives_the_sum_of_its_terms(domain, base):
    p = Mvp(base, gens=[x, y], domain=domain) ** 3
    terms = []
    for powers, value in zip(p._store.monomials(), p._store.coefficients(), strict=True):
        number = sp.sympify(value) if domain in (ZZ, QQ, RR) else domain.to_sympy(value)
        monomial = sp.Mul(*[variable.symbol**n for variable, n in powers])
        terms += [part * monomial for part in sp.Add.make_args(sp.expand_mul(number))]
    assert_identical(p.as_expr(), sp.Add(*terms))


def test_the_objects_are_whole():
    expr = Mvp("(x/2 - 3 y + 2/3)^3").as_expr()
    plain = sp.expand((x / 2 - 3 * y + Rational(2, 3)) ** 3)
    assert_identical(pickle.loads(pickle.dumps(expr)), plain)
    for ours, theirs in zip(*map(sp.preorder_traversal, (expr, plain)), strict=True):
        assert type(ours) is type(theirs)
        assert (ours.is_positive, ours.is_commutative) == (theirs.is_positive, True)


def test_the_collector_is_left_as_it_was():
    Mvp("(x + y)^3").as_expr()
    assert gc.isenabled()
    gc.disable()
    try:
        Mvp("(x + y)^3").as_expr()
        assert not gc.isenabled()
    finally:
        gc.enable()
