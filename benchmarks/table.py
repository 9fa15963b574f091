"""Measures a group of workloads, and prints it as a table in Markdown."""

from dataclasses import dataclass
from statistics import geometric_mean

from .measure import check, compare, duration, peak_memory, use_threads


@dataclass
class Row:
    name: str
    target: float
    ratios: dict[int, float]  # for each number of threads


def times(ratio):
    return f"{ratio:.2f}×" if ratio < 10 else f"{ratio:,.0f}×"


def megabytes(size):
    return "" if size is None else f"{size / 2**20:.0f}"


def print_cells(cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def peaks_of(job):
    """Our peak memory under None, and each peer's under its name."""
    use_threads(1)  # a fork would not inherit the peer's threads
    return {who: peak_memory(call) for who, call in {None: job.ours, **job.peers}.items()}


def measure_row(name, job, target, threads, budget, with_memory):
    """Prints the times with the first number of threads, and the ratios with each."""
    peaks = peaks_of(job) if with_memory else None
    row, results = Row(name, target, {}), []
    for count in threads:
        use_threads(count)
        check(job)
        ours, peer, theirs = compare(job, budget)
        results.append((peer, duration(ours), duration(theirs)))
        row.ratios[count] = theirs / ours
    cells = [name, *results[0]]
    for ratio in row.ratios.values():
        cells.append(f"**{times(ratio)}**" if ratio < target else times(ratio))
    cells.append(f"{round(target, 2):,g}×")
    if peaks:
        cells.append(f"{megabytes(peaks[None])} / {megabytes(peaks[results[0][0]])}")
    print_cells(cells)
    return row


def report(workloads, threads, budget=1.0, with_memory=False):
    """A ratio in bold misses its target."""
    columns = ["Workload", "Peer", "Ours", "Theirs", *[f"Ratio ({n})" for n in threads], "Target"]
    if with_memory:
        columns.append("Peak MB, ours / theirs")
    print()
    print_cells(columns)
    print_cells(["---"] * len(columns))
    rows = [
        measure_row(name, make(), target, threads, budget, with_memory)
        for name, (make, target) in workloads.items()
    ]
    print()
    for count in threads:
        ratios = [row.ratios[count] for row in rows]
        least, mean = times(min(ratios)), times(geometric_mean(ratios))
        print(f"Threads: {count}. Least ratio {least}, geometric mean {mean}.")
    return rows
