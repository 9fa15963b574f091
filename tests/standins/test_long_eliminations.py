"""Progress bars, Ctrl-C and the memory limit, in each method of elimination."""

import random

import pytest
from sympy import Matrix, Symbol
from sympy.abc import x, y, z

from sympy_mvp import LimitError, charpoly, det, discriminant, inv, linsolve, progress, resultant

from ..processes import script


def general(size):
    return Matrix(size, size, lambda i, j: Symbol(f"a{i}_{j}") + 1)


def dense(size):
    source = random.Random(0)
    return Matrix(size, size, lambda i, j: sum(source.randint(1, 9) * v for v in (x, y, z, 1)))


def polynomial(degree):
    source = random.Random(degree)
    return sum((source.randint(1, 9) * y + z + k) * x**k for k in range(degree + 1))


@pytest.mark.parametrize(
    ("label", "call"),
    [
        ("elimination", lambda: inv(Matrix(4, 4, lambda i, j: 1 / (x + i + j)))),
        ("elimination", lambda: linsolve(dense(4)[:3, :])),
        ("determinant", lambda: det(general(4))),
        ("determinant", lambda: det(dense(10).subs({y: 1, z: 2}))),
        ("determinant", lambda: charpoly(dense(4))),
        ("resultant", lambda: discriminant(polynomial(6).subs(z, 1), x)),
    ],
)
def test_the_bar_is_filled(label, call, capsys):
    with progress(mininterval=0, leave=True):
        call()
    assert f"{label}: 100%" in capsys.readouterr().err


@pytest.mark.native
@pytest.mark.parametrize(
    "call",
    [
        lambda: inv(general(8)),
        lambda: det(general(9)),
        lambda: det(dense(24)),
        lambda: linsolve(dense(24)[1:, :]),
        lambda: resultant(polynomial(41), polynomial(40), x),
    ],
)
def test_the_memory_limit(call, limits):
    limits(memory=200_000)
    with pytest.raises(LimitError, match="set_limits"):
        call()
    assert det([[x, 1], [1, y]]).as_expr() == x * y - 1


@pytest.mark.slow
def test_ctrl_c():
    """Each would run for minutes. The bound is far above the usual delay."""
    code = """
import os, signal, threading, time
from tests.standins.test_long_eliminations import dense, polynomial, x
signal.signal(signal.SIGINT, signal.default_int_handler)
matrix, f, g = dense(40), polynomial(81), polynomial(80)
for job in [
    lambda: det(matrix),
    lambda: inv(matrix),
    lambda: linsolve(matrix[1:, :]),
    lambda: resultant(f, g, x),
]:
    threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.monotonic()
    try:
        job()
    except KeyboardInterrupt:
        print(time.monotonic() - start < 3)
print(inv([[x]])[0, 0] == 1 / x)
"""
    assert script(code).split() == ["True"] * 5
