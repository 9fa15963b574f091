"""Times a job beside its peer, checks that they agree, and finds their peak memory."""

import ctypes
import gc
import multiprocessing
import os
import platform
import random
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import flint
from sympy.core.cache import clear_cache

import sympy_mvp


@dataclass
class Job:
    """Our way and the peers' ways to one result, with the inputs built. The fastest peer counts."""

    ours: Callable
    peers: dict[str, Callable]
    agree: Callable  # of our result and a peer's


def use_threads(count):
    sympy_mvp.set_threads(count)
    flint.ctx.threads = count


def cold_time(call, batch):
    clear_cache()
    start = time.perf_counter()
    for _ in range(batch):
        call()
    return (time.perf_counter() - start) / batch


def best_times(calls, budget):
    """The least time of each call. They take turns, so that a busy spell slows all alike."""
    best = [cold_time(call, 1) for call in calls]
    deadline = time.perf_counter() + 2 * budget
    for turn in range(200):
        for k, call in enumerate(calls):
            # SymPy's cache is cleared once a batch, so only the quickest calls go in batches.
            # A lone call is slower, so of two quick ones both go in batches.
            is_quick = best[k] < 5e-5 or max(best) < 2e-4
            if best[k] < 5 * budget or not turn:
                best[k] = min(best[k], cold_time(call, 500 if is_quick else 1))
        if turn >= 3 and time.perf_counter() > deadline:
            break
    return best


def compare(job, budget=1.0):
    """Our time, the fastest peer's name, and its time."""
    gc.collect()
    ours, *theirs = best_times([job.ours, *job.peers.values()], budget)
    return ours, *min(zip(job.peers, theirs, strict=True), key=lambda pair: pair[1])


def check(job):
    result = job.ours()
    for name, call in job.peers.items():
        if not job.agree(result, call()):
            raise SystemExit(f"the result differs from {name}'s")


def _status(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def peak_memory(call):
    """How far one call raises the resident size, in a child process. None off Linux."""
    if platform.system() != "Linux":
        return None
    context = multiprocessing.get_context("fork")
    peak = context.Value("q")

    def child():
        ctypes.CDLL(None).malloc_trim(0)  # or the call would reuse freed pages unseen
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before = _status("VmRSS")
        call()
        peak.value = _status("VmHWM") - before

    process = context.Process(target=child)
    process.start()
    process.join()
    return None if process.exitcode else peak.value


def same_as_flint(p, peer, shift=0):
    """Compares the number of terms, and then every term or, past 20,000, a random 2,000."""
    names = peer.context().names()
    count = len(peer)
    for k in range(count) if count <= 20_000 else random.Random(0).sample(range(count), 2000):
        powers = {
            n: int(e) - shift for n, e in zip(names, peer.monomial(k), strict=True) if e != shift
        }
        if sympy_mvp.Mvp(peer.coefficient(k)) != p.coeff_monomial(powers):
            return False
    return len(p) == count


def hardware():
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", info)
    vectors = [name for name in ("avx2", "avx512f", "avx512ifma") if name in info.split()]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("sympy", "python-flint", "gmpy2"))
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{' '.join(vectors)}; Python {platform.python_version()}, {libraries}; "
        f"{sympy_mvp.engine()} engine"
    )


def duration(seconds):
    unit, scale = next(
        (u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)) if seconds >= s
    )
    return f"{seconds / (scale or 1e-9):.3g} {unit}"
