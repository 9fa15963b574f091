import math

import pytest
from sympy import pi
from sympy.abc import a, x

from sympy_mvp import LimitError, Mvp, MvpError, progress, set_threads

from ..processes import script

pytest.importorskip("resource", reason="needs a way to cap memory")

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
def outcome(call):
    try:
        call()
    except MvpError as error:
        return "LimitError" if isinstance(error, LimitError) else type(error).__name__
"""


@pytest.mark.slow
@pytest.mark.parametrize("engine", [pytest.param("native", marks=pytest.mark.native), "python"])
def test_hopeless_input_is_refused_under_a_memory_cap(engine):
    code = """
from sympy import QQ
for text in ["(1+x+y+z)^1000000", "9^9^9^9", "1e999999999", "x^(10^13)", "(2 x)^(10^11)"]:
    print(outcome(lambda: Mvp(text, domain=QQ)))
print(outcome(lambda: Mvp("(" * 100_000 + "x" + ")" * 100_000)))
"""
    assert script(CAPPED + code, SYMPY_MVP_ENGINE=engine).split() == ["LimitError"] * 5 + [
        "ParseError"
    ]


@pytest.mark.slow
@pytest.mark.native
def test_running_out_of_memory_leaves_everything_sound():
    code = """
for size, count in [(1, 15_000), (3**9000, 1200)]:
    p, q = (Mvp.from_terms(({name: k * k}, size + k) for k in range(count)) for name in "xy")
    before = p.terms()
    print(outcome(lambda: p * q), p.terms() == before, len(p * Mvp("1 + y")) == 2 * count)
"""
    assert script(CAPPED + code).split() == ["LimitError", "True", "True"] * 2


def test_the_memory_limit_is_adjustable(limits):
    p, q = (Mvp.sum(f"{name}^{k}" for k in range(600)) for name in "xy")
    limits(memory=10**6)
    with pytest.raises(LimitError, match="set_limits") as caught:
        p * q
    assert isinstance(caught.value, MemoryError)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Mvp(pi + x) ** 10**7,
        lambda: Mvp(a + pi, gens=[x]) ** 10**9,
        lambda: Mvp("0.6000000000000000000000001^36^22^3"),
    ],
)
def test_hopeless_powers_in_other_domains(call):
    with pytest.raises(LimitError):
        call()


def test_large_work_is_not_refused():
    assert Mvp("x^(10^9)").degree() == 10**9
    assert Mvp("(1+x)^20000").coeff_monomial("x^10000") == math.comb(20000, 10000)
    digits = "123456789" * 5556
    assert str(Mvp(f"{digits} x")) == f"{digits} x"
    assert Mvp(f"{digits} x").latex() == f"{digits} x"


@pytest.mark.native
def test_memory_follows_the_terms():
    import sys

    product = Mvp("1+x+y+2z^2+3t^3+5u^5") ** 8 * Mvp("1+u+t+2z^2+3y^3+5x^5") ** 8
    assert sys.getsizeof(product) < 32 * len(product)
    ring = Mvp.sum(f"v{k} v{(k + 1) % 10_000}" for k in range(10_000))
    assert sys.getsizeof(ring) < 100 * len(ring)


@pytest.mark.parametrize("count", [0, -1, 1.5, "2"])
def test_bad_thread_counts(count):
    with pytest.raises(MvpError, match="number of threads"):
        set_threads(count)


def test_progress_is_shown(capsys):
    from sympy_mvp import det

    with progress(mininterval=0, leave=True):
        Mvp("1 + x + y") ** 9
        Mvp.prod(["1 + x"] * 5)
        det([[f"x^{i * j}" for i in range(4)] for j in range(4)])
    shown = capsys.readouterr().err
    assert all(f"{label}: 100%" in shown for label in ("power", "product", "determinant"))
