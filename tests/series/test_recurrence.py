import math
import signal
import time
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, QQ, RR
from sympy.abc import x
from sympy.polys import ring_series

from sympy_mvp import LimitError, Mvp, Series, taylor
from sympy_mvp._engine import arithmetic, backend
from sympy_mvp._engine.variables import named
from sympy_mvp._series import recurrence
from sympy_mvp._series.jet import Grading
from sympy_mvp._series.recurrence import Unknown

RING, X = sp.ring("x", QQ)
fractions = st.builds(
    Fraction,
    st.integers(-9, 9) | st.integers(-(2**70), 2**70),
    st.sampled_from([1, 1, 2, 3, 12, 2**64, 3**50, math.factorial(30)]),
)
floats = st.integers(-999, 999).map(lambda n: n / 307)


def stores(names, coefficients, domain):
    monomials = st.fixed_dictionaries(dict.fromkeys(names, st.integers(0, 9 // len(names))))
    terms = st.lists(st.tuples(monomials, coefficients), max_size=30)
    return terms.map(lambda found: Mvp.from_terms(found, domain)._store)


def systems(names, coefficients, domain):
    each = stores(names, coefficients, domain)
    small = st.integers(-3, 3)
    unknowns = st.builds(Unknown, each, small, small, st.integers(1, 3))
    return st.tuples(st.just(names), each, st.lists(unknowns, min_size=1, max_size=2))


quotients = st.tuples(
    st.just("x"),
    stores("x", st.integers(-3, 3) | st.integers(1 - 2**62, 2**62 - 1), QQ),
    stores("x", st.integers(-(2**130), 2**130), QQ).map(lambda top: [Unknown(top, 0, -1)]),
)


@pytest.mark.native
@given(
    systems("x", fractions, QQ) | systems("x", floats, RR) | systems("xyz", floats, RR) | quotients,
    st.integers(0, 2),
    st.integers(2, 12),
)
def test_the_kernel_agrees_with_the_definition(system, low, high):
    names, u, unknowns = system
    grading = Grading(dict.fromkeys(map(named, names), 1), high)
    found = backend.kernel.solve_recurrence(u, unknowns, grading.weights, low, high, len(unknowns))
    if found is None:
        assert not u.ranges()
        return
    lines = recurrence.by_parts(grading, u, unknowns, low, high)
    for store, parts in zip(found, lines, strict=True):
        assert arithmetic.equal(store, arithmetic.total(list(parts.values())))


@pytest.mark.native
@pytest.mark.parametrize(("count", "order"), [(1, 30), (2, 9), (6, 4), (25, 2), (40, 1)])
def test_a_dense_product_is_the_general_one_bit_for_bit(count, order):
    line = Mvp.sum(f"{1 / (k + 3)} v{k}" for k in range(count))
    a, b = (0.7 + line).pow(order + 1)._store, (line - 0.3).pow(order + 2, upto=order)._store
    weights = dict.fromkeys(a.ranges(), 1)
    found = backend.kernel.multiply_densely(a, b, weights, order)
    assert found.equals(a.mul(b, [(weights, order)]))


def test_floats_do_not_depend_on_the_order_or_on_room_for_a_table(limits):
    def compute(order):
        s = Series("0.3 + 0.7 x - 0.1 y z + 0.9 w", order)
        return (s.sin() * s.exp() / (2 + s).sqrt()).truncate(7)

    limits(memory=400_000)
    without_table = compute(7)
    limits(memory=10**9)
    assert compute(7) == compute(9) == without_table


@pytest.mark.parametrize("domain", [QQ, GF(101)])
@pytest.mark.parametrize("name", ["exp", "log", "sin", "tan", "atan", "root", "inverse"])
def test_long_series_by_long_products(name, domain, monkeypatch):
    for span in [name for name in vars(recurrence) if name.startswith("_SPAN")]:
        monkeypatch.setattr(recurrence, span, 4)
    inner = sum(QQ(k % 5 - 2, k % 3 + 1) * X**k for k in range(1, 22))
    s = Series(Mvp(inner.as_expr(), domain=domain), 21)
    if name == "root":
        found, expected = (1 + s) ** Fraction(1, 3), ring_series.rs_nth_root(1 + inner, 3, X, 22)
    elif name == "inverse":
        found, expected = 1 / (2 + s), ring_series.rs_series_inversion(2 + inner, X, 22)
    else:
        start = int(name == "log")
        found = getattr(start + s, name)()
        expected = getattr(ring_series, f"rs_{name}")(start + inner, X, 22)
    assert found.polynomial == Mvp(expected.as_expr(), domain=domain)


def test_numbers_that_long_series_count():
    assert taylor(sp.exp(sp.exp(x) - 1), x, 120).coeff(x, 120) == sp.bell(120) / sp.factorial(120)
    assert taylor(x / (sp.exp(x) - 1), x, 80).coeff(x, 80) == sp.bernoulli(80) / sp.factorial(80)
    assert taylor(1 / (1 - x - x**2), x, 3000).coeff(x, 3000) == sp.fibonacci(3001)
    euler = Series(Mvp.prod([f"1 - x^{k}" for k in range(1, 501)], upto=500), 500)
    assert (1 / euler).coeff(x, 500) == 2300165032574323995027


def test_floats_that_overflow_raise():
    for text in ("1e200 x", "1e200 x + y"):
        with pytest.raises(LimitError):
            Series(text, 3).exp()


@pytest.mark.native
def test_the_memory_limit_holds(limits):
    limits(memory=10**7)
    with pytest.raises(MemoryError):
        Series("x", 10**5).exp()


@pytest.mark.native
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize("text", ["1/(1 - x/7)", "1/(1 - 1.0 x)"])
def test_an_interrupt_stops_the_loop(text):
    """Each would take minutes."""
    u = Series(text, 10**6 if "." in text else 5000)._terms.store
    source = backend.one(u.declared)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    started = time.process_time()
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            backend.kernel.solve_recurrence(u, [Unknown(source, 1)], {named("x"): 1}, 0, 10**6, 1)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert time.process_time() - started < 5
