"""Runs workloads beside their peers and prints a table. A ratio is the peer's time over ours."""

import argparse
from statistics import geometric_mean

from . import arithmetic, chart, methods, sweep, sympy_jobs
from .measure import check, compare, duration, hardware, peak_memory, use_threads

NAMED = arithmetic.WORKLOADS | sympy_jobs.WORKLOADS


def megabytes(size):
    return "" if size is None else f"{size / 2**20:.0f}"


def report(workloads, threads, with_memory):
    columns = [f"{word} ({n})" for n in threads for word in ("Ours", "Peer", "Ratio")]
    columns = ["Workload", "Peer", *columns, "Target", *["Peak MB, ours / peer"] * with_memory]
    print(f"| {' | '.join(columns)} |\n{'| --- ' * len(columns)}|")
    ratios = {n: {} for n in threads}
    for name, (make, target) in workloads.items():
        job, cells = make(), []
        if with_memory:
            use_threads(1)  # a fork would not inherit the peer's threads
            peaks = {who: peak_memory(call) for who, call in {None: job.ours, **job.peers}.items()}
        for n in threads:
            use_threads(n)
            check(job)
            ours, peer, theirs = compare(job, 1.0 if with_memory else 0.15)
            ratio = ratios[n][name] = theirs / ours
            cells += [
                duration(ours),
                duration(theirs),
                f"{ratio:.{2 if ratio < 10 else 0}f}×{' (miss)' * (ratio < target)}",
            ]
        memory = [f"{megabytes(peaks[None])} / {megabytes(peaks[peer])}"] if with_memory else []
        print(f"| {' | '.join([name, peer, *cells, f'{target}×', *memory])} |", flush=True)
    for n, values in ratios.items():
        least, mean = min(values.values()), geometric_mean(values.values())
        print(f"\nThreads: {n}. Least ratio {least:.2f}×, geometric mean {mean:.2f}×.")
    return ratios


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        help=f"all by default: {', '.join(NAMED)}; after --sweep or --methods, parts of names",
    )
    parser.add_argument(
        "--threads", type=int, nargs="+", default=[1], help="for us and for python-flint"
    )
    parser.add_argument("--sweep", action="store_true", help="run the wider sweep of shapes")
    parser.add_argument("--methods", action="store_true", help="time each multiplication algorithm")
    parser.add_argument("--chart", metavar="PATH", help="draw the ratios, as SVG or PNG")
    options = parser.parse_args()
    table = sweep.PRODUCTS if options.methods else sweep.WORKLOADS if options.sweep else NAMED

    def matches(word, name):
        return word == name if table is NAMED else word in name

    if unknown := [
        word for word in options.names if not any(matches(word, name) for name in table)
    ]:
        parser.error(f"no workload is named {', '.join(unknown)}")
    chosen = {
        name: entry
        for name, entry in table.items()
        if any(matches(word, name) for word in options.names or [name])
    }
    print(hardware(), end="\n\n")
    if options.methods:
        use_threads(options.threads[0])
        return methods.report(chosen)
    ratios = report(chosen, options.threads, table is NAMED)
    if options.chart:
        chart.draw(ratios, {name: target for name, (_, target) in chosen.items()}, options.chart)
    return None


main()
