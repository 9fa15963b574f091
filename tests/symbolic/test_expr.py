"""`MvpExpr`, by comparison with the plain expression."""

import copy
import pickle

import numpy as np
import pytest
import sympy as sp
from sympy import I, Matrix, Rational, S, Symbol, cos, exp, oo, sin, sqrt
from sympy.abc import n, w, x, y, z
from sympy.printing.numpy import NumPyPrinter

from sympy_mvp import Mvp, MvpExpr
from sympy_mvp._symbolic import table

PLAIN = [
    x**2 + 2 * x * y - 3,
    x / 2 - 2 / x,
    1 - x,
    -3 * x**2 * y,
    sp.expand(sqrt(2) * (x - 1) * (x + I)),
    0.5 * x**2 - 2.0,
]
POINT = {x: Rational(7, 5), y: Rational(2, 3), z: Rational(5, 4), w: 3}

OPERATIONS = [
    lambda e: e.subs(x, 2),
    lambda e: e.subs(x, 0),
    lambda e: e.subs(x, oo),
    lambda e: e.subs(x, 0.25),
    lambda e: e.subs(x, y + 1),
    lambda e: e.subs(x, sin(z)),
    lambda e: e.subs(x**2, z),
    lambda e: e.subs({x: y, y: x}, simultaneous=True),
    lambda e: (sin(e) + z).subs(e, w),
    lambda e: e.xreplace({x: y}),
    lambda e: e.xreplace({x: S.Zero}),
    lambda e: cos(e).xreplace({x**2: z}),
    lambda e: e.replace(x, z),
    lambda e: e.diff(x, 2),
    lambda e: e.diff(z),
    lambda e: (exp(e) / e).diff(x),
    lambda e: sp.integrate(e, x),
    lambda e: sp.integrate(e * z, (x, 1, 2)),
    lambda e: sp.integrate(e * exp(x), (y, 0, 1)),
    lambda e: sp.integrate(e + sin(x), x),
    lambda e: sp.integrate(e + sqrt(x), (x, 1, 2)),
    lambda e: e.diff(Matrix([x, y])),
    lambda e: e.diff((x, n)).subs(n, 2).doit(),
    lambda e: e.as_independent(x, as_Add=True),
    lambda e: (e + sp.Order(x**2)).removeO(),
    lambda e: e.diff(z) == 0,
    lambda e: Matrix([x, 1]) / e,
    lambda e: sp.limit(e, x, 0),
    lambda e: sp.limit(e / x**2, x, oo),
    lambda e: sp.limit(x / e, x, 3),
    lambda e: sp.series(e * sin(x), x, 0, 3).removeO(),
    lambda e: sp.series(1 / e, x, 0, 3).removeO(),
    lambda e: (e * x).as_leading_term(x),
    lambda e: sp.expand(e**2 * z),
    lambda e: sp.simplify(e / x + sin(x) ** 2 + cos(x) ** 2),
    lambda e: sp.together(e + 1 / z),
    lambda e: sp.factor(e),
    lambda e: sp.cancel(e * z / (e * x)),
    lambda e: sp.gcd(e * x**2, x**3),
    lambda e: sp.degree(e * x**2, x),
    lambda e: sp.Poly(e * x, x).all_coeffs(),
    lambda e: sp.solve(e, x),
    lambda e: sp.solve(sp.Eq(e * z, w), z),
    lambda e: sp.solve(e * x**2, x),
    lambda e: sp.solveset(e.subs(y, 1), x),
    lambda e: sp.singularities(e, x),
    lambda e: sp.residue(e, x, 0),
    lambda e: sp.N(e * sp.pi),
    lambda e: e.evalf(subs=POINT),
    lambda e: sp.Sum(e, (x, 1, 3)).doit(),
    lambda e: sp.summation(e * x, (x, 1, n)).subs(n, 4),
    lambda e: Matrix([[e, e * x], [1, x]]).rank(),
    lambda e: Matrix([[e, 1], [1, x]]).inv(),
    lambda e: Matrix([[e, 1], [e**2, x]]).det(),
    lambda e: Matrix([e]).jacobian([x, y]),
    lambda e: e.conjugate(),
    lambda e: e.as_real_imag(),
    lambda e: e.as_numer_denom(),
    lambda e: e.coeff(x),
    lambda e: (z * x - e).coeff(x),
    lambda e: (2 * e + z * x).collect(x, evaluate=False),
    lambda e: e.atoms(sp.Number),
    lambda e: (sin(e).free_symbols, e.has(x), e.has(z), e.is_number, e.is_constant()),
    lambda e: (
        e.is_polynomial(x),
        e.is_rational_function(x),
        e.is_meromorphic(x, 0),
        e.is_algebraic_expr(x),
    ),
    lambda e: e.equals(e + 1),
    lambda e: sp.Abs(e) + sqrt(e) + 2**e,
    lambda e: sp.Piecewise((e, x > 1), (0, True)),
    lambda e: pickle.loads(pickle.dumps(sin(e))),
    lambda e: copy.deepcopy(sin(e)) == sin(e) == copy.copy(sin(e)),
    lambda e: e.func(*e.args) == e,
    lambda e: sp.sympify(sp.srepr(z * e)),
    lambda e: sp.lambdify([x, y], sin(e) * e, cse=True)(1.5, 2.5),
    lambda e: sp.dsolve(sp.Function("f")(x).diff(x) - e).rhs.subs("C1", 0),
]


def assert_same(result, expected):
    if isinstance(expected, dict):
        assert result.keys() == expected.keys()
        result, expected = ([table[key] for key in expected] for table in (result, expected))
    if isinstance(expected, (list, tuple, sp.MatrixBase)):
        for pair in zip(result, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, (sp.Expr, float, complex)) and result != expected:
        values = [complex(sp.sympify(e).expand().subs(POINT)) for e in (result, expected)]
        assert values[0] == pytest.approx(values[1], rel=1e-12)
    else:
        assert result == expected


@pytest.mark.parametrize("index", range(len(OPERATIONS)))
@pytest.mark.parametrize("plain", PLAIN, ids=str)
def test_operations(plain, index):
    wrapper = sp.sympify(Mvp(plain))
    assert isinstance(wrapper, MvpExpr)
    assert_same(OPERATIONS[index](wrapper), OPERATIONS[index](plain))


CONTEXTS = [
    lambda e: e,
    lambda e: z * e,
    lambda e: e**2,
    lambda e: z / e,
    lambda e: e**-3,
    lambda e: -z * e,
    lambda e: sin(z) - e,
    lambda e: sp.Mul(2, e),
    lambda e: sp.Mul(-1, e),
    lambda e: sp.Add(z, sp.Mul(-1, e)),
    lambda e: sp.Add(z, e),
    lambda e: 2**e,
]
PRINTERS = [
    sp.sstr,
    sp.pretty,
    sp.ccode,
    sp.cxxcode,
    sp.fcode,
    sp.jscode,
    sp.julia_code,
    sp.maple_code,
    sp.mathematica_code,
    sp.octave_code,
    sp.rcode,
    sp.glsl_code,
    sp.rust_code,
    sp.pycode,
    sp.mathml,
    sp.srepr,
    NumPyPrinter().doprint,
]


@pytest.mark.parametrize("printer", PRINTERS, ids=lambda printer: printer.__name__)
def test_printers(printer):
    plain = x**2 - y
    for context in CONTEXTS[:6]:
        assert printer(context(MvpExpr(plain))) == printer(context(plain))


@pytest.mark.parametrize("plain", PLAIN[:4], ids=str)
@pytest.mark.parametrize("context", CONTEXTS)
def test_printed_code_has_the_same_value(plain, context):
    expr, value = context(MvpExpr(plain)), float(context(plain).subs(POINT))
    point = {str(symbol): float(number) for symbol, number in POINT.items()}
    for module in ("math", "numpy", "mpmath", "sympy"):
        assert float(sp.lambdify([x, y, z, w], expr, module)(**point)) == pytest.approx(value)
    for printer in (str, sp.ccode, sp.rcode, sp.octave_code, sp.maple_code):
        assert eval(
            printer(expr)
            .replace(".*", "*")
            .replace("./", "/")
            .replace(".^", "^")
            .replace("^", "**"),
            {"sin": np.sin, **point},
        ) == pytest.approx(value)


def test_latex_brackets():
    e = MvpExpr(x + 1)
    assert sp.latex(e) == "x + 1"
    assert sp.latex(sp.Add(y, sp.Mul(-1, e))) == r"y - \left(x + 1\right)"
    assert sp.latex(y * e) == sp.latex(y * (x + 1))
    assert sp.latex(e**2) == sp.latex((x + 1) ** 2)
    assert sp.pretty(sp.Add(y, sp.Mul(-1, e))) == "y - (x + 1)"
    assert "(" in sp.mathml(sp.Add(y, sp.Mul(-1, e)), "presentation").replace("mfenced", "(")


@pytest.mark.parametrize("assumption", ["positive", "real", "integer", "nonnegative", "imaginary"])
@pytest.mark.parametrize("power", [2, 4])
def test_assumptions_never_contradict(assumption, power, monkeypatch):
    monkeypatch.setattr("sympy_mvp._symbolic.expr._FEW_TERMS", 3)
    s = Symbol("s", **{assumption: True})
    for p in (Mvp(1 + s) ** power, -(Mvp(1 + s) ** power), Mvp(s - 1 / s) ** power):
        for fact in ("positive", "negative", "real", "integer", "zero", "finite", "nonnegative"):
            mine, plain = (getattr(e, f"is_{fact}") for e in (MvpExpr(p), p.as_expr()))
            assert mine == plain or (power > 2 and mine is None)


@pytest.mark.parametrize("assumptions", [{}, {"positive": True}])
def test_the_tree_is_not_built(monkeypatch, assumptions):
    monkeypatch.setattr(table, "to_expr", None)
    u, v = sp.symbols("u v", **assumptions)
    p = Mvp(1 + u + v) ** 20
    e, f = MvpExpr(p), MvpExpr(p + u)
    assert sp.Add(e * f, e**2, sin(z), e, f).has(e)
    assert (e.diff(u).mvp, e.subs(u, v**2 + 1).mvp, f - e) == (p.diff(u), p.subs({u: v**2 + 1}), u)
    assert (e * f).diff(v).subs(u, 2).free_symbols == {v}
    assert (p + sin(z)).has(e)


def test_an_mvp_goes_where_an_expression_does():
    p, plain = Mvp("x^2 - 4"), x**2 - 4
    assert (type(x + p), type(p * Rational(1, 2)), type(np.float64(2) * p)) == (Mvp,) * 3
    assert sp.solve(p, x) == [-2, 2]
    assert sp.Poly(p, x) == sp.Poly(plain, x)
    assert sp.lambdify(x, p)(3) == 5
    for result, expected in [
        (sin(y) + p, sin(y) + plain),
        (p / sin(y), plain / sin(y)),
        (p**S.Half, sqrt(plain)),
        (Matrix([[1, y]]) * p, Matrix([[1, y]]) * plain),
        (p * Matrix([[1, y]]), plain * Matrix([[1, y]])),
    ]:
        assert result.expand() == expected.expand()
    row = np.array([Mvp("x"), 2], dtype=object)
    assert (p * row).tolist() == (row * p).tolist() == [Mvp("x^3 - 4 x"), 2 * p]
    assert row @ row == Mvp("x^2 + 4")


def test_constants_and_variables_are_sympys_own():
    assert (MvpExpr(Mvp("3")), MvpExpr(Mvp("x")), MvpExpr(x - y).xreplace({x: y})) == (3, x, 0)


@pytest.mark.parametrize("plain", [x**2 + 2 * x + 3, x - 1, x**2 + sp.pi], ids=str)
def test_transforms(plain):
    s, interval = Symbol("s", positive=True), (x, -sp.pi, sp.pi)
    results = [
        (sp.laplace_transform(e, x, s, noconds=True).subs(s, 2), sp.fourier_series(e, interval).a0)
        for e in (sp.sympify(Mvp(plain)), plain)
    ]
    assert_same(*results)


def test_sympys_values_can_be_divided_by_a_polynomial():
    p = Mvp("x + 1")
    assert Matrix([y, 1]) / p == Matrix([y, 1]) / (x + 1)
    assert (x**2 - 1) / p == Mvp("x - 1")
    assert sp.rust_code(2.5 * sp.sympify(p)) == sp.rust_code(2.5 * (x + 1))
    assert sp.latex(p, symbol_names={x: "Q"}) == "Q + 1"


@pytest.mark.parametrize("scale", [10**400, Rational(1, 10**400)], ids=["huge", "tiny"])
def test_a_float_factor_has_sympys_range(scale):
    assert (MvpExpr(Mvp(x + scale)) * 0.5).expand() == (x + scale) * 0.5


@pytest.mark.parametrize("b", [3, sp.sqrt(2), sp.Symbol("b", positive=True) ** 2], ids=str)
def test_laplace_transform_of_a_linear_polynomial(b):
    t, s = sp.symbols("t s")
    assert sp.laplace_transform(Mvp(2 * t + b), t, s, noconds=True) == b / s + 2 / s**2


def test_laplace_transform_of_a_long_linear_polynomial():
    t, s, b = *sp.symbols("t s"), sp.Symbol("b", positive=True)
    rest = sp.Add(*[b**k for k in range(101)])
    result = sp.laplace_transform(Mvp(2 * t + rest), t, s, noconds=True)
    assert result == sp.expand(rest / s + 2 / s**2)


def test_linear_systems():
    a = sp.Symbol("a")
    equations = [Mvp("a^2 x + 2 y - 1"), Mvp("x - y")]
    matrix, sides = sp.linear_eq_to_matrix(equations, x, y)
    assert (matrix, sides) == (sp.Matrix([[a**2, 2], [1, -1]]), sp.Matrix([1, 0]))
    assert sp.linsolve(list(map(sp.sympify, equations)), x, y) == {(1 / (a**2 + 2),) * 2}


def test_a_linear_polynomial_is_still_wrapped():
    p = Mvp("2 x + y^2 + 3", domain=sp.QQ)
    w = sp.sympify(p)
    assert isinstance(w, MvpExpr)
    assert (w.mvp, w.mvp.domain, w, hash(w)) == (p, sp.QQ, MvpExpr(p), hash(p))
    assert (w + x).mvp == p + x
    assert (2 * w).subs(x, y).diff(y).mvp == Mvp("4 + 4 y")
    assert w.xreplace({x: y}).mvp == Mvp("2 y + y^2 + 3")
    assert w != sp.sympify(Mvp("2 x + y^2 + 3", domain=sp.GF(7)))


@pytest.mark.parametrize("scale", [lambda e: e / 2, lambda e: -3 * e, lambda e: e / 0.5 + y])
@pytest.mark.parametrize("b", [3, sp.sqrt(2)], ids=str)
def test_laplace_transform_after_arithmetic(scale, b):
    t, s = sp.symbols("t s")
    ours, plain = (scale(e) for e in (sp.sympify(Mvp(2 * t + b)), 2 * t + b))
    difference = sp.laplace_transform(ours, t, s)[0] - sp.laplace_transform(plain, t, s)[0]
    assert difference.expand() == 0
