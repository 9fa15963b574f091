"""`inv`, `linsolve` and `charpoly`, and `det` beyond polynomials."""

import inspect
import random

import numpy as np
import pytest
import sympy
from sympy import GF, Eq, I, Matrix, Rational, conjugate, cos, exp, sin, sqrt
from sympy.abc import a, b, s, t, x, y, z
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.solvers.solveset import NonlinearError

from sympy_mvp import (
    Mvp,
    MvpError,
    MvpFraction,
    charpoly,
    det,
    inv,
    linsolve,
    taylor,
)

from . import replay

q = sympy.Function("q")
v = sympy.IndexedBase("v")
KINDS = {
    "symbols": [a, b, s, 1 / a],
    "fractions": [1 / (s + 1), a / (s + b), (s + 1) / (s**2 - a**2), Rational(2, 3)],
    "gaussian": [I * a, 1 / (1 + I * s), I],
    "surds": [sqrt(2), sqrt(3) * a, sqrt(b), 1 / (1 + sqrt(2))],
    "functions": [sin(t), cos(t), exp(I * t), conjugate(b)],
    "mechanics": [q(t), q(t).diff(t), sin(q(t)), v[1]],
}
POINT = {a: Rational(3, 7), b: Rational(11, 5), s: Rational(-2, 9), t: Rational(5, 13)}
HIDDEN_ZEROS = [
    sin(t) ** 2 + cos(t) ** 2 - 1,
    sin(2 * t) - 2 * sin(t) * cos(t),
    exp(I * t) - cos(t) - I * sin(t),
    exp(a + b) - exp(a) * exp(b),
    sympy.cosh(t) ** 2 - sympy.sinh(t) ** 2 - 1,
    (sqrt(b) + 1) ** 2 - b - 2 * sqrt(b) - 1,
    sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
    (1 + I) ** 2 - 2 * I,
    (a + b) ** Rational(3, 2) - a * sqrt(a + b) - b * sqrt(a + b),
]


def random_matrix(source, rows, columns, kind):
    def entry(i, j):
        if i != j and source.random() < 0.3:
            return 0
        return source.randint(1, 9) * source.choice(KINDS[kind]) + source.randint(-3, 3)

    return Matrix(rows, columns, entry)


def at_point(value):
    """Exact where the entries are rational, and otherwise to 40 digits."""
    point = {q(t).diff(t): Rational(7, 3), q(t): Rational(4, 11), v[1]: Rational(9, 2), **POINT}
    value = Matrix(value).xreplace(point)
    return value.applyfunc(lambda entry: entry if entry.is_Rational else entry.evalf(40).expand())


def is_null(matrix):
    return all(entry == 0 if entry.is_Rational else abs(entry) < 1e-25 for entry in matrix.expand())


def is_in_lowest_terms(expr):
    top, bottom = expr.as_numer_denom()
    return sympy.gcd(top, bottom).is_number


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_random_matrices_by_their_values(seed, kind):
    matrix = random_matrix(random.Random(seed), 3, 3, kind)
    numbers, inverse = at_point(matrix), inv(matrix)
    assert is_null(at_point(inverse) * numbers - sympy.eye(3))
    assert is_null(at_point([sympy.sympify(det(matrix)).doit()]) - Matrix([numbers.det("laplace")]))
    assert kind not in ("symbols", "fractions") or is_in_lowest_terms(inverse[0, 0])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_random_systems_of_low_rank(seed, kind):
    source = random.Random(seed)
    basis = random_matrix(source, 2, 5, kind)
    if seed % 2:
        basis[:, 1] = basis[:, 0] * source.choice(KINDS[kind])
    augmented = basis.col_join(basis[0, :] * source.choice(KINDS[kind]) + basis[1, :])
    unknowns = sympy.symbols("u:4")
    (solution,) = linsolve(augmented, unknowns)
    _, pivots = at_point(basis).rref(iszerofunc=lambda entry: abs(entry.expand()) < 1e-25)
    assert [j for j in range(4) if solution[j] != unknowns[j]] == list(pivots)
    numbers = at_point(Matrix(solution).xreplace(dict(zip(unknowns, (2, 3, 5, 7), strict=True))))
    assert is_null(at_point(augmented[:, :4]) * numbers - at_point(augmented[:, 4]))
    augmented[2, 4] += 1
    assert linsolve(augmented, unknowns) == sympy.EmptySet


@pytest.mark.parametrize("seed", range(30))
def test_sparse_systems_free_the_same_unknowns(seed):
    source = random.Random(seed)
    entries = [0, 0, 0, 0, 1, -1, 2, a, a + 1]
    matrix = Matrix(source.randint(2, 5), 7, lambda i, j: source.choice(entries))
    unknowns = sympy.symbols("u:6")
    equations = list(matrix * Matrix([*unknowns, 1]))
    assert linsolve(equations, unknowns) == sympy.linsolve(equations, unknowns)


def test_a_sparse_system_of_rationals():
    unknowns = sympy.symbols("u:20")
    equations = [unknowns[k + 1] - unknowns[k] / 2 for k in range(19)]
    assert linsolve(equations, unknowns) == {tuple(2**k * unknowns[19] for k in range(19, -1, -1))}


def test_a_chain_of_twenty():
    springs, places = sympy.symbols("k:21"), (0, *sympy.symbols("u:20"), 0)
    equations = [
        springs[i] * (places[i + 1] - places[i]) + springs[i + 1] * (places[i + 1] - places[i + 2])
        for i in range(20)
    ]
    equations[0] -= a
    (solution,) = linsolve(equations, places[1:-1])
    point = {a: sympy.S.One, **{k: sympy.Integer(i + 2) for i, k in enumerate(springs)}}
    (expected,) = sympy.linsolve([each.xreplace(point) for each in equations], places[1:-1])
    assert solution.xreplace(point) == expected


@pytest.mark.parametrize("is_singular", [False, True])
def test_a_dense_matrix_in_many_variables(is_singular):
    left, right, diagonal = (Matrix(sympy.symbols(f"{name}:6")) for name in "uvd")
    matrix = left * right.T + sympy.diag(*diagonal)
    if is_singular:
        matrix[5, :] = matrix[0, :] * (sin(t) ** 2 + cos(t) ** 2)
        with pytest.raises(NonInvertibleMatrixError):
            inv(matrix)
        return
    point = {x: sympy.Integer(k * k + 1) for k, x in enumerate([*left, *right, *diagonal])}
    assert inv(matrix).xreplace(point) == matrix.xreplace(point).inv()


def test_a_denominator_of_a_million_terms_stays_a_product():
    sums = [u + w for u, w in zip(sympy.symbols("u:20"), sympy.symbols("w:20"), strict=True)]
    matrix = Matrix(20, 20, lambda i, j: sums[i] if i == j else -1 if i == j + 1 else 0)
    (solution,) = linsolve((matrix, sympy.eye(20)[:, 0]))
    assert solution[19] == 1 / sympy.Mul(*sums)


def test_determinants_beyond_polynomials():
    assert det([[1 / (1 + s), 1], [1, 1 / (2 + s)]]) == (-(s**2) - 3 * s - 1) / (s**2 + 3 * s + 2)
    assert det(Matrix([[cos(t), -sin(t)], [sin(t), cos(t)]])) == sin(t) ** 2 + cos(t) ** 2
    assert det([[exp(I * t), sqrt(b)], [sqrt(b), exp(-I * t)]]) == 1 - b
    assert det([["1/(1 + s)", MvpFraction("1/s")], [Mvp("s"), "1 + s"]]) == 0
    assert det([[0.1 / (x + 1), 0.2], [0.3, 0.6 * (x + 1)]]) == 0
    assert det([[MvpFraction("x"), 1], [1, "1/x"]]) == Mvp(0)


@pytest.mark.parametrize("zero", HIDDEN_ZEROS, ids=str)
def test_a_hidden_zero_is_no_pivot_and_no_denominator(zero):
    with pytest.raises(NonInvertibleMatrixError):
        inv([[zero + 1, 1], [1, 1]])
    assert is_null(at_point(inv([[zero, 1], [1, a]])) - at_point([[-a, 1], [1, 0]]))
    ((first, second),) = linsolve([zero * x + y - 1, x + y - 3], x, y)
    assert is_null(at_point([first - 2, second - 1]))
    assert linsolve([zero * x - 1], x) == sympy.EmptySet
    assert linsolve([zero * x + y - 1, zero], x, y) == {(x, 1)}
    for call in (det, inv, charpoly):
        with pytest.raises(ZeroDivisionError):
            call([[1 / zero, a], [1, 1]])


def test_a_function_of_a_hidden_zero_is_no_denominator():
    with pytest.raises(MvpError, match="zero"):
        inv([[1 / sin(HIDDEN_ZEROS[0]), a], [1, 1]])


def test_a_zero_that_cannot_be_proved_is_refused():
    zero = sympy.besselj(0, t) + sympy.besselj(2, t) - 2 * sympy.besselj(1, t) / t
    with pytest.raises(MvpError, match=r"seems to be zero|not invertible"):
        inv([[zero + 1, 1], [1, 1]])


@pytest.mark.parametrize("pivot", [sympy.Heaviside(t - 5), sympy.Integral(q(t), t)], ids=str)
def test_a_hidden_zero_is_seen_beside_an_undecided_pivot(pivot):
    equations = [pivot * x - 1, HIDDEN_ZEROS[0] * y + z - 1]
    assert linsolve(equations, x, y, z) == {(1 / pivot, y, 1)}
    assert inv([[pivot, 0], [0, a]]) == sympy.diag(1 / pivot, 1 / a)


def test_pivots_must_be_nonzero_in_the_same_place():
    with pytest.raises(MvpError, match="zero"):
        inv([[sympy.Heaviside(t), a], [0, sympy.Heaviside(-t)]])


@pytest.mark.parametrize(
    "rows",
    [
        [[sqrt(a + 0.1), a + 0.1], [1, sqrt(a + 0.1)]],
        [[sqrt(a + 1 / 3), a + 1 / 3], [1, sqrt(a + 1 / 3)]],
        [[exp(0.1 * t), exp(0.3 * t)], [1, exp(0.2 * t)]],
        [[sin(0.3 * t), sin(0.1 * t)], [3 - 4 * sin(0.1 * t) ** 2, 1]],
    ],
    ids=str,
)
def test_floats_inside_functions_hide_no_zero(rows):
    with pytest.raises(NonInvertibleMatrixError):
        inv(rows)


def test_a_float_that_is_a_rounded_fraction_is_read_as_that():
    assert linsolve([x / 3.0 + y - 1, x + 3 * y - 3], x, y) == {(3.0 - 3.0 * y, y)}
    for rows in ([[1 / 3, 1], [1, 3]], [[-2e-9 / 7, a], [-2e-9, 7 * a]]):
        with pytest.raises(NonInvertibleMatrixError):
            inv(rows)
    assert inv([[1 + 2**-52, 1], [1, 1]])[0, 0] > 1e15


def test_floats_are_read_as_decimals():
    assert linsolve([0.1 * x + 0.2 * y - 0.3, 0.3 * x + 0.6 * y - 0.9], x, y) == {
        (3.0 - 2.0 * y, y)
    }
    assert inv([[0.5, 0], [1, 4]]) == Matrix([[2.0, 0], [-0.5, 0.25]])
    with pytest.raises(NonInvertibleMatrixError):
        inv(np.arange(1, 10).reshape(3, 3) / 10)


@pytest.mark.parametrize("numbers", [[I], [sqrt(2)], [sqrt(6), sqrt(10), I]], ids=str)
def test_numbers_have_no_surds_in_their_denominators(numbers):
    first, last = numbers[0], numbers[-1]
    equations = [first * x + y - 1, x - (last + 3) * y + sum(numbers)]
    assert linsolve(equations, x, y) == sympy.linsolve(equations, x, y)


def test_a_common_factor_that_only_the_surds_show():
    assert linsolve([a * x + 2 * y - sqrt(2), x + a * y - 1], x, y) == {
        (sqrt(2) / (a + sqrt(2)), 1 / (a + sqrt(2)))
    }
    assert det([[(a**2 + 6) / (a - I * sqrt(6)), 0], [sqrt(3), 1 / (b + sqrt(2))]]) == (
        a + I * sqrt(6)
    ) / (b + sqrt(2))


def test_a_modulus_is_never_lost():
    matrix = Matrix([[2, 1], [1, x]]).to_DM()
    for ring in (GF(5)[x], GF(5).frac_field(x)):
        assert det(matrix.convert_to(ring)).domain == GF(5)
    numbers = Matrix([[2, 0], [1, 2]]).to_DM().convert_to(GF(5))
    assert det(numbers) == Mvp(4, domain=GF(5))
    for given in (numbers, [[Mvp("x", domain=GF(5))]]):
        with pytest.raises(MvpError, match="modulus"):
            inv(given)


def test_the_forms_of_a_system():
    matrix, right = Matrix([[1, a, 0], [0, 0, b]]), Matrix([1, 2])
    tau = sympy.Symbol("tau0")
    assert linsolve((matrix, right)) == {(1 - a * tau, tau, 2 / b)}
    expected = sympy.FiniteSet((1 - a * y, y, 2 / b))
    for found in [
        linsolve((matrix, right), [x, y, z]),
        linsolve(matrix.row_join(right), (symbol for symbol in (x, y, z, t))),
        linsolve([Eq(x, 1 - a * y), Eq(b * z, 2)], x, y, z),
        linsolve([Eq(sympy.sympify(Mvp("x + a y")), 1), b * z - 2], x, y, z),
        linsolve([Mvp("x + a y - 1"), MvpFraction("(b z - 2)/(1 + a)")], "x", Mvp("y"), z),
    ]:
        assert (found, hash(found), vars(found)) == (expected, hash(expected), vars(expected))
    with pytest.raises(NonlinearError):
        linsolve([x * y - 1], x, y)
    with pytest.raises(TypeError, match="no order"):
        linsolve([x - 1, y], {x, y})


def test_functions_as_unknowns():
    assert linsolve([HIDDEN_ZEROS[0] * sin(x) + y**2 - 1], sin(x), y**2) == {(sin(x), 1)}


def test_a_series_is_refused():
    series = taylor(sin(t), t, 3)
    for call in (lambda: inv([[series]]), lambda: linsolve([series], t)):
        with pytest.raises(MvpError, match="as_expr"):
            call()


def test_the_forms_of_a_matrix():
    rows = [[x, 1], [0, 1 / y]]
    expected = Matrix([[1 / x, -y / x], [0, y]])
    for kind in (Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix):
        assert (inv(kind(rows)), type(inv(kind(rows)))) == (expected, kind)
    for given in (rows, np.array(rows), [["x", 1], [0, Mvp("1/y")]], Matrix(rows).to_DM()):
        assert inv(given) == expected
        assert charpoly(given) == Matrix(rows).charpoly()
    symbolic = sympy.MatrixSymbol("M", 2, 2)
    assert (inv(symbolic), det(symbolic)) == (symbolic.inv(), sympy.det(symbolic))
    with pytest.raises(sympy.NonSquareMatrixError):
        inv(Matrix([[1, x]]))


@pytest.mark.parametrize(
    "entries",
    [
        KINDS["symbols"],
        KINDS["fractions"],
        KINDS["gaussian"],
        [a / 2, b],
        [I * a / 3],
        [q(t), v[1]],
    ],
    ids=str,
)
def test_characteristic_polynomials(entries):
    source = random.Random(0)
    matrix = Matrix(3, 3, lambda i, j: source.choice(entries) + source.randint(0, 1))
    ours, theirs = charpoly(matrix, a), matrix.charpoly(a)
    assert (ours, ours.gens, ours.domain) == (theirs, theirs.gens, theirs.domain)


@pytest.mark.parametrize("kind", ["surds", "functions", "mechanics"])
def test_characteristic_polynomials_with_relations(kind):
    matrix = random_matrix(random.Random(0), 4, 4, kind)
    ours = at_point(charpoly(matrix).all_coeffs())
    assert is_null(ours - Matrix(at_point(matrix).charpoly().all_coeffs()))


@pytest.mark.parametrize(
    ("ours", "file", "same"),
    [
        (det, "matrices/tests/test_determinant.py", replay.same_value),
        (inv, "matrices/tests/test_sparse.py", replay.same_value),
        (charpoly, "matrices/tests/test_determinant.py", lambda p, r: (p, p.gens) == (r, r.gens)),
        (linsolve, "solvers/tests/test_solveset.py", replay.same_value),
    ],
    ids=["det", "inv", "charpoly", "linsolve"],
)
def test_on_the_inputs_of_sympys_tests(ours, file, same):
    name = ours.__name__
    recorded = replay.calls(name, [file], method_of=sympy.MatrixBase, function=name == "linsolve")
    recorded = [call for call in recorded if not any(map(inspect.isgenerator, call.args))]  # spent
    assert replay.disagreements(ours, recorded, same) == []


def test_charpoly_of_a_triangular_matrix_of_functions():
    s, c = sympy.sin(x), sympy.cos(x)
    found = charpoly([[s, c], [0, c]], y).as_expr()
    assert found.expand(trig=True) == ((y - s) * (y - c)).expand()
