"""Runs workloads beside their peers and prints tables. A ratio is the peer's time over ours."""

import argparse

from . import (
    arithmetic,
    chart,
    cliffs,
    domains,
    fractions,
    jobs,
    methods,
    products,
    replayed,
    series,
    small,
    standins,
    sweep,
    sympy_jobs,
    taylor,
    text,
)
from .measure import hardware, use_threads
from .table import report

GROUPS = {
    "arithmetic": arithmetic.WORKLOADS,
    "operations": products.WORKLOADS | fractions.DIVISORS | text.WORKLOADS,
    "domains": domains.WORKLOADS,
    "small": small.WORKLOADS,
    "jobs": jobs.WORKLOADS,
    "sympy": sympy_jobs.WORKLOADS,
    "stand-ins": standins.WORKLOADS | fractions.MATRICES | taylor.STAND_IN,
    "series": series.WORKLOADS | taylor.SPECIAL,
}


def read_options():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        help=f"groups ({', '.join(GROUPS)}) or workloads, all by default; "
        "after --sweep, --methods, --cliffs or --replay, parts of names",
    )
    parser.add_argument(
        "--threads", type=int, nargs="+", default=[1], help="for us and for python-flint"
    )
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--sweep", action="store_true", help="run the wider sweep of shapes")
    kinds.add_argument("--methods", action="store_true", help="time each product algorithm")
    kinds.add_argument("--cliffs", action="store_true", help="time each operation in each domain")
    kinds.add_argument("--replay", action="store_true", help="time the calls in SymPy's tests")
    parser.add_argument("--memory", action="store_true", help="also find each call's peak memory")
    parser.add_argument("--chart", metavar="PATH", help="draw the ratios, as SVG or PNG")
    return parser.parse_args()


def require_known(words, is_known):
    if unknown := [word for word in words if not is_known(word)]:
        raise SystemExit(f"no workload is named {', '.join(unknown)}")


def matching(table, words):
    """The entries whose names contain one of the words."""
    require_known(words, lambda word: any(word in name for name in table))
    return {name: table[name] for name in table if not words or any(w in name for w in words)}


def named(words):
    """The groups, with only those of their workloads that are asked for."""
    require_known(words, set(GROUPS).union(*GROUPS.values()).__contains__)
    groups = {
        group: {name: table[name] for name in table if not words or {group, name} & set(words)}
        for group, table in GROUPS.items()
    }
    return {group: table for group, table in groups.items() if table}


def main():
    options = read_options()
    print(hardware())
    use_threads(options.threads[0])
    if options.methods:
        methods.report(matching(sweep.PRODUCTS, options.names))
    elif options.cliffs:
        cliffs.report(matching(cliffs.OPERATIONS, options.names))
    elif options.replay:
        replayed.report(matching(replayed.STAND_INS, options.names))
    elif options.sweep:
        report(matching(sweep.WORKLOADS, options.names), options.threads, budget=0.15)
    else:
        rows = []
        for group, workloads in named(options.names).items():
            print(f"\n### {group}")
            rows += report(workloads, options.threads, with_memory=options.memory)
        if options.chart:
            chart.draw(rows, options.chart)


main()
