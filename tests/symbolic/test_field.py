import pickle

import pytest
import sympy
from sympy import EX, GF, QQ, QQ_I, ZZ, I, Matrix, Poly, sqrt
from sympy.abc import t, x, y, z
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError
from sympy.polys.polyerrors import CoercionFailed

from sympy_mvp import Mvp, MvpField, MvpFraction, MvpRing

K = MvpField()
REGULAR = Matrix([[x, 1 / (y + 1), 2], [y, x + 1 / x, 0], [1, 3, x / (x - y)]])
SINGULAR = Matrix([[x, 1 / (y + 1), 2], [x**2, x / (y + 1), 2 * x], [1, 3, y]])


@pytest.fixture(
    params=[(g, f) for g in (QQ, QQ_I, GF(11)) for f in ("to_dense", "to_sparse")], ids=str
)
def over(request):
    ground, form = request.param

    def convert(matrix):
        matrix = matrix.subs(y, I * y) if ground == QQ_I else matrix
        return getattr(DomainMatrix.from_Matrix(matrix).convert_to(MvpField(ground)), form)()

    return convert


def test_inverse_and_solution(over):
    matrix, right = over(REGULAR), over(Matrix([1, x, 1 / y]))
    assert (matrix.inv() * matrix).to_Matrix() == sympy.eye(3)
    assert (matrix * matrix.lu_solve(right)).to_list() == right.to_list()
    assert matrix.det() == over(Matrix([REGULAR.det()])).to_list()[0][0]
    with pytest.raises(DMNonInvertibleMatrixError):
        over(SINGULAR).inv()


def test_rank_and_echelon_form(over):
    assert (over(REGULAR).rank(), over(SINGULAR).rank()) == (3, 2)
    (ours, pivots), (theirs, expected) = over(SINGULAR).rref(), SINGULAR.rref()
    assert (ours.to_list(), pivots) == (over(theirs).to_list(), expected)
    assert (over(SINGULAR) * over(SINGULAR).nullspace().transpose()).is_zero_matrix


def test_clearing_denominators():
    matrix = DomainMatrix.from_Matrix(REGULAR).convert_to(K)
    denominator, cleared = matrix.clear_denoms(convert=True)
    assert cleared.domain == MvpRing()
    difference = cleared.to_Matrix() / denominator.element.as_expr() - REGULAR
    assert difference.applyfunc(sympy.cancel).is_zero_matrix


def test_polys_over_it():
    f = Poly((t - 1 / (1 + x)) * (y * t + 1), t, domain=K)
    g = Poly((t - 1 / (1 + x)) * (t - 2), t, domain=K)
    assert f.gcd(g).as_expr() == t - 1 / (1 + x)
    assert (f * g).div(g) == (f, 0)
    assert (f + Poly(z * t, t)).domain == K


@pytest.mark.parametrize(
    ("other", "ground"),
    [(ZZ, QQ), (QQ[z], QQ), (MvpRing(ZZ), QQ), (sympy.ZZ_I, QQ_I), (MvpField(QQ_I), QQ_I)],
    ids=str,
)
def test_unification(other, ground):
    assert K.unify(other) == other.unify(K) == MvpField(ground)


@pytest.mark.parametrize(
    ("other", "expr"),
    [
        (QQ, sympy.Rational(10**20 + 1, 3)),
        (QQ[x, y], x * y / 2),
        (ZZ.frac_field(x), 1 / (x + 1)),
        (EX, 1 / (x + y)),
        (MvpRing(), 1 + 1 / x),
    ],
    ids=str,
)
def test_conversion_both_ways(other, expr):
    element = K.convert(other.from_sympy(expr), other)
    assert element == MvpFraction(expr) == K.convert(other.from_sympy(expr))
    assert other.to_sympy(other.convert(element, K)).equals(expr)


def test_refusals():
    for value in (sqrt(2), I * x, sympy.sin(x)):
        with pytest.raises(CoercionFailed):
            K.from_sympy(value)
    for other in (QQ, MvpRing()):
        with pytest.raises(CoercionFailed):
            other.convert(K("1/(1 + x)"), K)


def test_parts_and_signs():
    f = K("-x/(2 + 2 y)")
    assert (K.numer(f), K.denom(f), K.is_negative(f)) == (Mvp("-x"), Mvp("2 + 2 y"), True)


def test_pickle_and_printing():
    for field in (K, MvpField(QQ_I), MvpField(GF(5))):
        assert pickle.loads(pickle.dumps(field)) == field != field.get_ring()
    assert (str(MvpField(ZZ)), sympy.latex(K)) == ("MvpField(QQ)", r"\mathbb{Q}\left(\ldots\right)")
