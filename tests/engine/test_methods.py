"""Each multiplication algorithm, called directly, at every vector width and thread count."""

import pytest

from sympy_mvp import Mvp, set_threads
from sympy_mvp._engine.backend import kernel
from sympy_mvp._engine.variables import named

from .stores import both, listing, random_terms, to_flint

pytestmark = pytest.mark.native

# Terms in each operand, then variables, span of exponents, stride, and whether homogeneous.
SHAPES = {
    "line": (90, 120, 1, 100, 1, False),
    "plane": (70, 110, 2, 10, 1, False),
    "cube": (100, 60, 4, 4, 1, False),
    "strided": (60, 60, 2, 9, 1000, False),
    "homogeneous": (60, 80, 2, 9, 1, True),
    "lopsided": (3, 400, 2, 25, 1, False),
    "two words": (50, 50, 9, 2, 70, False),
    "scattered": (60, 70, 5, 900, 1, False),
    "listed": (7, 300, 400, 4, 1, False),
}
BITS = [None, 1, 20, 28, 31, 59, 62, 63, 64, 130, 1000]
RULES = [
    [(None, 3)],
    [({named("v0"): 2, named("v1"): -1}, 4)],
    [({named("v0"): 1}, 2), (None, 9), ({named("v1"): -1}, 1)],
]


@pytest.fixture(autouse=True)
def restored():
    yield
    kernel.set_lanes(kernel.WIDEST_LANES)
    set_threads(None)


def by_every_method(a, b, rules=()):
    results = {}
    for method in kernel.Method:
        for lanes in (n for n in (2, 4, 8) if n <= kernel.WIDEST_LANES):
            kernel.set_lanes(lanes)
            try:
                results[method.name, lanes] = a.mul(b, rules, method=method)
            except NotImplementedError:
                break
    return results


def operands(shape, bits):
    *counts, variables, span, stride, homogeneous = SHAPES[shape]
    return [
        both(random_terms((bits or 1) * k, n, variables, span, bits, stride, homogeneous))
        for k, n in enumerate(counts, 1)
    ]


@pytest.mark.parametrize("bits", BITS)
@pytest.mark.parametrize("shape", SHAPES)
def test_against_the_reference(shape, bits):
    (a, x), (b, y) = operands(shape, bits)
    for left, right, rules, expected in [
        (a, a, (), x.mul(x)),
        *((a, b, r, x.mul(y, r)) for r in [(), *RULES]),
    ]:
        wanted = type(a).from_columns(
            expected.columns(), expected.coefficients(), expected.declared
        )
        results = by_every_method(left, right, rules)
        assert [name for name, result in results.items() if not result.equals(wanted)] == []
        assert listing(results["automatic", 2]) == listing(expected)


def test_every_method_is_reached():
    reached = {
        name
        for shape in SHAPES
        for rules in ((), RULES[0])
        for name, _ in by_every_method(*[pair[0] for pair in operands(shape, 20)], rules)
    }
    assert reached == set(kernel.Method.__members__)


@pytest.mark.parametrize(
    ("count", "variables", "span", "bits"),
    [
        (4000, 1, 3000, 10),
        (3000, 1, 2500, 61),
        (900, 1, 700, 2500),
        (2500, 3, 14, 45),
        (700, 6, 40, 70),
    ],
)
def test_long_products_against_flint(count, variables, span, bits):
    a, b = (both(random_terms(seed, count, variables, span, bits))[0] for seed in (1, 2))
    set_threads(3)
    names, expected = sorted(a.ranges()), a * b
    if len(expected) < 50_000:
        assert to_flint(expected, names, 4) == to_flint(a, names, 2) * to_flint(b, names, 2)
    set_threads(1)
    assert all(result.equals(expected) for result in by_every_method(a, b).values())


@pytest.mark.parametrize(("variables", "order"), [(2, 40), (3, 14), (7, 6), (25, 2)])
def test_dense_truncated_floats_round_as_the_full_product(variables, order):
    total = Mvp.sum(f"{1 / (k + 3)} v{k}" for k in range(variables))
    a, b = (((start + total) ** order)._store for start in (0.7, -1.3))
    rules = [(None, order)]
    set_threads(3)
    expected, results = a.mul(b).select(rules), by_every_method(a, b, rules)
    assert ("graded", 2) in results
    assert all(result.equals(expected) for result in results.values())


def test_one_huge_coefficient_among_small_ones():
    terms = random_terms(1, 600, 2, 25, 8)
    a, b = both([*terms, ({"v0": 3}, 7**3000)])[0], both(terms)[0]
    names = sorted(a.ranges())
    assert to_flint(a * b, names, 4) == to_flint(a, names, 2) * to_flint(b, names, 2)


@pytest.mark.parametrize(
    "text", ["(0.3 + x/7 + y + 1.1 z + t)^13", "(0.3 + x^5 + y^3/7 + 1.1 z^50 x + t^70 + u)^8"]
)
def test_floats_do_not_depend_on_threads(text):
    p, results = Mvp(text), []
    for threads in (1, 2, 7):
        set_threads(threads)
        results.append(p * (p + 0.1))
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(("variables", "span", "bits"), [(1, 3000, 70), (2, 50, 40), (5, 90, None)])
def test_a_loose_bound_on_long_operands(variables, span, bits):
    a, b = (both(random_terms(seed, 1200, variables, span, bits))[0] for seed in (1, 2))
    rules = [(None, a.degree_range(None)[1])]
    assert a.mul(b, rules).equals(a.mul(b, rules, method=kernel.Method.scatter))


def test_an_overflow_past_the_bound_does_no_harm():
    p = Mvp.from_terms(({"x": k}, 1e200 if k > 2500 else 1.0) for k in range(3000))
    assert p.mul(p, upto=4000).coeff_monomial("x^2000") == 2001


@pytest.mark.parametrize("bits", [None, 20, 62, 200])
@pytest.mark.parametrize("shape", ["cube", "two words", "listed"])
def test_one_term_times_many(shape, bits):
    (a, x), (b, y) = operands(shape, bits)
    first = bytes([1] + [0] * (len(a) - 1))
    assert listing(a.take(first) * b) == listing(b * a.take(first)) == listing(x.take(first) * y)


def test_a_term_drops_the_floats_that_underflow():
    assert Mvp("1e-200 x") * Mvp("1e-200 + 1e200 y") == Mvp("1.0 x y")


@pytest.mark.parametrize("bits", [None, 20, 70])
@pytest.mark.parametrize(
    "exponents",
    [
        pytest.param(lambda k: {"x": k * k % 401, "y": k % 3}, id="many pairs to a monomial"),
        pytest.param(lambda k: {"x": 10**7 * (k % 20), "y": k * k % 997}, id="clusters"),
        pytest.param(
            lambda k: {"x": 10**8 * k, "y": 10**9 * (k % 2), "z": k * k}, id="short codes"
        ),
    ],
)
def test_sorting_where_ranks_tie(exponents, bits):
    values = [value for _, value in random_terms(1, 700, 1, 1, bits)]
    terms = [(exponents(k), value) for k, value in enumerate(values)]
    a, b = both(terms[:400])[0], both(terms[400:])[0]
    set_threads(3)
    expected = a.mul(b, method=kernel.Method.scatter)
    assert a.mul(b, method=kernel.Method.sorting).equals(expected)


@pytest.mark.parametrize("swapped", [False, True])
def test_long_rows_of_floats_round_in_order(swapped):
    a, b = (both(random_terms(seed, n, 1, n, None))[0] for seed, n in [(1, 900), (2, 3000)])
    if swapped:
        a, b = b, a
    assert a.mul(b, method=kernel.Method.rows).equals(a.mul(b, method=kernel.Method.chunks))
