"""Each primitive of the engine in use, against the reference engine and python-flint."""

from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sympy_mvp import LimitError, Mvp
from sympy_mvp._engine.variables import named

from ..strategies import floats, fractions, integers, low_exponents, small, term_lists, wide
from .stores import both, listing, random_terms, to_flint

exact = term_lists(integers | fractions)
any_terms = (
    exact | term_lists(floats) | term_lists(powers=low_exponents, names=["v0", "v1"], most=30)
)
variables = st.sampled_from([named(f"v{k}") for k in (0, 1, 2, 7, 150)])
weights = st.none() | st.dictionaries(variables, st.integers(-3, 3))
rules = st.lists(st.tuples(weights, st.integers(-6, 6) | st.just(2**20)), max_size=3)


def agree(operation, *operands):
    mine, reference = zip(*map(both, operands), strict=True)
    try:
        expected = operation(*reference)
    except LimitError:  # a long integer beside a float
        with pytest.raises(LimitError):
            operation(*mine)
        return
    result = operation(*mine)
    if isinstance(expected, dict):
        assert {k: listing(v) for k, v in result.items()} == {
            k: listing(v) for k, v in expected.items()
        }
        return
    assert listing(result) == listing(expected)
    assert (result.domain, result.ranges()) == (expected.domain, expected.ranges())
    assert list(map(type, result.coefficients())) == list(map(type, expected.coefficients()))


@given(any_terms, any_terms, any_terms)
def test_sums(a, b, c):
    agree(lambda x, y: x + y, a, b)
    agree(lambda x, y: x - y - x, a, b)
    agree(lambda x, y, z: type(x).sum([x, -y, z, y]), a, b, c)


@given(any_terms, any_terms, rules)
def test_products(a, b, rules):
    agree(lambda x, y: x * y * x, a, b)
    agree(lambda x, y: x.mul(y, rules), a, b)
    agree(lambda x, y: x.meet(y), a, b)
    x, y = both(a)[0], both(b)[0]
    assert listing(x.mul(y, rules)) == listing(x.mul(y).select(rules))
    assert listing(x * y) == listing(y * x)


@given(exact, exact)
def test_against_flint(a, b):
    x, y = both(a)[0], both(b)[0]
    names, shift = sorted({*x.ranges(), *y.ranges(), "v0"}), 2**37
    left, right = to_flint(x, names, shift), to_flint(y, names, shift)
    assert to_flint(x * y, names, 2 * shift) == left * right
    assert to_flint(x - y, names, shift) == left - right


@given(exact, exact)
def test_exact_division(a, b):
    x, y = both(a)[0], both(b)[0]
    assert not len(y) or listing((x * y).divide(y)) == listing(x)


@given(*[term_lists(small, low_exponents, ["v0", "v1", "v2"], 5)] * 3)
def test_division_tells_when_it_is_not_exact(a, b, c):
    pairs = zip(both(a), both(b), both(c), strict=True)
    mine, reference = (listing((x * y + z).divide(y)) if len(y) else 0 for x, y, z in pairs)
    assert mine == reference


@pytest.mark.native
@pytest.mark.parametrize("bits", [1, 30, 64, 300])
@pytest.mark.parametrize(("variables", "span"), [(1, 400), (2, 15), (3, 7), (5, 3), (4, 1000)])
def test_long_division(variables, span, bits):
    a, b, c = (
        both(random_terms(k, n, variables, span, bits))[0] for k, n in ((1, 500), (2, 300), (4, 1))
    )
    assert listing((a * b).divide(b)) == listing(a)
    assert (a * b + c).divide(b) is None


@given(any_terms, rules, weights, st.lists(variables, max_size=3), variables)
def test_filters(a, rules, weights, chosen, variable):
    agree(lambda x: x.select(rules), a)
    agree(lambda x: x.take(bytes(k % 2 for k in range(len(x)))), a)
    agree(lambda x: x.grade(weights), a)
    agree(lambda x: x.split(chosen), a)
    agree(lambda x: x.derive(variable), a)
    agree(lambda x: x.relabel(dict.fromkeys(chosen, ((variable, -2),))), a)
    agree(lambda x: type(x).from_columns(x.columns(), x.coefficients(), x.declared), a)
    assert len({store.degree_range(weights) for store in both(a)}) == 1


@given(term_lists(integers | fractions, most=4), st.integers(2, 6))
def test_power_by_recurrence(a, n):
    product = base = both(a)[0]
    for _ in range(n - 1):
        product = product * base
    assert listing(base.power(n)) in (None, listing(product))
    assert Mvp.from_terms(a) ** n == Mvp.prod([Mvp.from_terms(a)] * n)


@given(term_lists(st.floats(0.1, 9), low_exponents), st.integers(1, 70))
def test_evaluation(a, count):
    results = []
    for store in both(a):
        point = {
            v: array("d", [0.5 + (k + j) % 7 / 5 for j in range(count if k % 2 else 1)])
            for k, v in enumerate(store.ranges())
        }
        results.append(array("d", [0.0] * count))
        store.evaluate(point, results[-1])
    assert list(results[0]) == pytest.approx(list(results[1]), rel=1e-12)


@given(wide, wide, wide)
def test_ring_laws(p, q, r):
    assert (p + q) + r == p + (q + r)
    assert (p * q) * r == p * (q * r)
    assert p * (q + r) == p * q + p * r
    assert hash(p * q) == hash(q * p)
    assert p - p == 0 == p * 0
    assert p * 1 == p == p + 0


@pytest.mark.parametrize(
    "others",
    ["1", "a b c d e f g h", "+".join(f"v{k}" for k in range(300))],
    ids=["one", "nine", "many"],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_exponents_never_wrap(others, sign):
    edge = Mvp(f"x^({sign * 10**12}) + {others}")
    assert (edge * Mvp("x") ** -sign).coeff(x=sign * (10**12 - 1)) == 1
    for past in (lambda: edge * Mvp("x") ** sign, lambda: edge**2, lambda: edge.subs(x="x^2")):
        with pytest.raises(LimitError, match="exponent"):
            past()
