import pickle

import pytest
import sympy
from sympy import EX, GF, QQ, RR, ZZ, Matrix, Poly, sqrt
from sympy.abc import t, x, y, z
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polyerrors import CoercionFailed, ExactQuotientFailed, NotReversible

from sympy_mvp import Mvp, MvpRing

K = MvpRing()
REGULAR = Matrix([[x, 1 / y, 2], [y, x + 1 / x, 0], [1, 3, x * y]])
SINGULAR = Matrix([[x, 1 / y, 2], [x**2, x / y, 2 * x], [1, 3, y]])


def is_zero(matrix):
    return matrix.applyfunc(sympy.cancel).is_zero_matrix


@pytest.fixture(params=[(g, f) for g in (QQ, ZZ) for f in ("to_dense", "to_sparse")], ids=str)
def over(request):
    ground, form = request.param
    return lambda matrix: getattr(
        DomainMatrix.from_Matrix(matrix).convert_to(MvpRing(ground)), form
    )()


def test_determinant_charpoly_and_powers(over):
    assert over(REGULAR).det() == Mvp(REGULAR.det())
    assert over(REGULAR).charpoly() == [Mvp(c) for c in REGULAR.charpoly(t).all_coeffs()]
    assert (over(REGULAR) ** 3).to_Matrix() == (REGULAR**3).expand()


def test_inverse_and_solution(over):
    numerator, denominator = over(REGULAR).inv_den()
    assert is_zero(numerator.to_Matrix() / denominator.as_expr() - REGULAR.inv())
    right = Matrix([1, x, 1 / y])
    numerator, denominator = over(REGULAR).solve_den(over(right))
    assert is_zero(REGULAR * numerator.to_Matrix() - denominator.as_expr() * right)
    assert is_zero(over(REGULAR).to_field().inv().to_Matrix() - REGULAR.inv())


def test_rank_and_nullspace(over):
    assert (over(REGULAR).rank(), over(SINGULAR).rank()) == (3, 2)
    basis = over(SINGULAR).nullspace().to_Matrix()
    assert (basis.rank(), is_zero(SINGULAR * basis.T)) == (1, True)


def test_cancelling(over):
    matrix = over(Matrix([[x**2 - 1, 2 * x + 2]]))
    cancelled, denominator = matrix.cancel_denom(Mvp("x y + y"))
    assert is_zero(cancelled.to_Matrix() / denominator.as_expr() - Matrix([[(x - 1) / y, 2 / y]]))
    assert (len(denominator), matrix.primitive()[0]) == (1, Mvp("x + 1"))


def test_polys_over_it():
    f, g = Poly((t - 1 / x) * (t + y), t, domain=K), Poly((t - 1 / x) * (t - 2), t, domain=K)
    assert (f * g).as_expr().expand() == (f.as_expr() * g.as_expr()).expand()
    assert f.gcd(g).monic().as_expr() == t - 1 / x
    assert (f * g).div(g)[0].as_expr().expand() == f.as_expr().expand()
    assert (f + Poly(z * t, t)).domain == K
    assert f.diff(t).eval(1) == 2 + y - 1 / x


@pytest.mark.parametrize(
    ("other", "ground"),
    [(ZZ, QQ), (QQ, QQ), (QQ[z], QQ), (RR, RR), (MvpRing(ZZ), QQ), (sympy.ZZ_I, sympy.QQ_I)],
    ids=str,
)
def test_unification(other, ground):
    assert K.unify(other) == other.unify(K) == MvpRing(ground)


@pytest.mark.parametrize(
    ("other", "expr"),
    [
        (ZZ, sympy.Integer(3)),
        (QQ, sympy.Rational(10**20 + 1, 3)),
        (QQ[x, y], x * y / 2),
        (ZZ.frac_field(x), 1 + 1 / x),
        (EX, 1 / x),
    ],
    ids=str,
)
def test_conversion_both_ways(other, expr):
    element = K.convert(other.from_sympy(expr), other)
    assert element == Mvp(expr) == K.convert(other.from_sympy(expr))
    assert other.to_sympy(other.convert(element, K)).equals(expr)


def test_refusals():
    for ring, value in [(K, 1 / (1 + x)), (K, sqrt(2)), (MvpRing(ZZ), x / 2), (K, sympy.sin(x))]:
        with pytest.raises(CoercionFailed):
            ring.from_sympy(value)
    with pytest.raises(CoercionFailed):
        QQ.convert(Mvp("x"), K)
    with pytest.raises(ExactQuotientFailed):
        MvpRing(ZZ).exquo(Mvp("x"), Mvp(2))
    with pytest.raises(NotReversible):
        K.revert(Mvp("1 + x"))


def test_monomials_are_units():
    assert (K.is_unit(Mvp("2 x")), MvpRing(ZZ).is_unit(Mvp("2 x")), K.revert(Mvp("2 x"))) == (
        True,
        False,
        Mvp("1/(2 x)"),
    )
    assert K.one != float("inf")


def test_a_modulus_is_never_lost():
    matrix = DomainMatrix.from_Matrix(Matrix([[x, 2], [4 * x, 1]])).convert_to(MvpRing(GF(7)))
    assert matrix.det() == 0
    with pytest.raises(CoercionFailed, match="_den"):
        matrix.to_field()


def test_pickle():
    assert [pickle.loads(pickle.dumps(MvpRing(g))) for g in (ZZ, QQ, GF(5))] == [
        MvpRing(ZZ),
        K,
        MvpRing(GF(5)),
    ]
