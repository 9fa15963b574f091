"""Threads, processes and Ctrl-C."""

import multiprocessing
import operator
from concurrent.futures import ThreadPoolExecutor

import pytest

from sympy_mvp import Mvp, set_threads

from ..processes import python, script

P = Mvp("1 + x + 1/y + z") ** 6


@pytest.mark.native
def test_several_python_threads():
    set_threads(2)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(operator.mul, [P**3] * 12, [P**3] * 12))
    finally:
        set_threads(None)
    assert results == [Mvp("1 + x + 1/y + z") ** 36] * 12


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_multiprocessing(method):
    expected = [P**2, P**5]  # starts threads before the fork
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.starmap_async(pow, [(P, 2), (P, 5)]).get(120) == expected


@pytest.mark.slow
def test_dask():
    from dask.distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        parts = [part * Mvp("x") ** n for n, part in P.collect("x").items()]
        futures = [client.submit(operator.mul, part, P) for part in parts]
        assert Mvp.sum(client.gather(futures)) == P * P


@pytest.mark.slow
@pytest.mark.native
def test_ctrl_c_stops_long_operations():
    """Each would run for many seconds. The bound is far above the usual delay of under 0.1 s."""
    code = """
import os, signal, threading, time, numpy
signal.signal(signal.SIGINT, signal.default_int_handler)
set_threads(2)
dense = Mvp("1 + x + y + z + t") ** 45
floats, long = dense * 1e-20, Mvp("(1 + x)^20000")
scattered = Mvp.from_terms(({"x": k * k, "y": k**3 % 99991}, 1) for k in range(12_000))
points = numpy.ones(3 * 10**6)
for job in [
    lambda: dense * dense,
    lambda: floats * floats,
    lambda: floats.mul(floats, upto=80),
    lambda: scattered * scattered.invert("y"),
    lambda: long * (long + 1) * long,
    lambda: Mvp("1 + x + y") ** 2000,
    lambda: divmod(Mvp("x^40000"), long),
    lambda: floats(x=points, y=1, z=1, t=1),
]:
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.monotonic()
    try:
        job()
    except KeyboardInterrupt:
        print(time.monotonic() - start < 2)
print(dense(x=1, y=1, z=1, t=1) == 5**45)
"""
    assert script(code).split() == ["True"] * 9


@pytest.mark.slow
def test_a_missing_kernel_is_reported_once_when_it_matters():
    code = """
import sys
sys.modules["sympy_mvp._engine.native._kernel"] = None
from sympy_mvp import *
print(engine(), Mvp("1 + x") ** 2)
print("quiet so far", file=sys.stderr)
p = Mvp("1 + x + y") ** 21
p * p, p * (p + 1)
"""
    status, out, err = python("-W", "always", "-c", code, SYMPY_MVP_ENGINE="")
    assert (status, out.strip()) == (0, "python 1 + 2 x + x^2")
    assert (err.startswith("quiet so far"), err.count("much slower Python engine")) == (True, 1)
    assert "ImportError" in python("-c", code, SYMPY_MVP_ENGINE="native")[2]
