"""Times each multiplication algorithm on the sweep's products, to fit the dispatcher by."""

from contextlib import suppress
from functools import partial

from sympy_mvp._engine.backend import kernel

from .measure import best_times, duration
from .sweep import PRODUCTS


def report(names):
    print("| Product | " + " | ".join(kernel.Method.__members__) + " | Automatic over best |")
    print("| --- " * (len(kernel.Method) + 2) + "|")
    for name in names:
        a, b = (p._store for p in PRODUCTS[name]())
        times = {}
        for method in kernel.Method:
            # Only the long product is less than quadratic.
            if len(a) * len(b) < 1e9 or method.name in ("automatic", "kronecker"):
                with suppress(NotImplementedError):
                    times[method] = best_times([partial(a.mul, b, method=method)], 0.02)[0]
        cells = [duration(times[method]) if method in times else "" for method in kernel.Method]
        loss = times[kernel.Method.automatic] / min(times.values())
        print(f"| {name} | {' | '.join(cells)} | {loss:.2f} |", flush=True)
