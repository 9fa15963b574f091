"""Each stand-in beside SymPy, on the calls that SymPy's own tests make.

Most of these inputs are tiny or unusual, so this shows what a stand-in costs where it has little to
gain. With SYMPY_MVP_REPLAY=all every test file is read, and not only those named here.
"""

import inspect
import operator
import warnings
from functools import partial

import sympy
from sympy import Expr, MatrixBase

import sympy_mvp
from tests.standins import replay

from .measure import cold_time, duration
from .table import print_cells, times

POLYTOOLS = ["polys/tests/test_polytools.py"]
#: The class that has it as a method, and the files to read.
STAND_INS = {
    "expand": (Expr, ["core/tests/test_expand.py"]),
    "cancel": (Expr, POLYTOOLS),
    "factor": (Expr, POLYTOOLS),
    "resultant": (Expr, POLYTOOLS),
    "discriminant": (Expr, POLYTOOLS),
    "series": (Expr, ["series/tests/test_series.py", "series/tests/test_nseries.py"]),
    "det": (MatrixBase, ["matrices/tests/test_determinant.py"]),
    "inv": (MatrixBase, ["matrices/tests/test_sparse.py"]),
    "charpoly": (MatrixBase, ["matrices/tests/test_determinant.py"]),
    "linsolve": ((), ["solvers/tests/test_solveset.py"]),
}
#: These may write an equal result another way.
BY_VALUE = {"det", "inv", "linsolve"}


def is_usable(call):
    """It must return at once, and be repeatable. Only the method `series` has logx and cdir."""
    is_lazy = any(map(inspect.isgenerator, [call.outcome, *call.args]))
    has_method_option = {"logx", "cdir"} & call.kwargs.keys()
    return not (isinstance(call.outcome, Exception) or is_lazy or has_method_option)


def method(name, matrix, *arguments, **options):
    return getattr(matrix, name)(*arguments, **options)


def check(name, calls):
    same = replay.same_value if name in BY_VALUE else operator.eq
    if lines := replay.disagreements(getattr(sympy_mvp, name), calls, same):
        raise SystemExit("\n".join(["the results differ from SymPy's:", *lines]))


def least_time(function, call):
    """The best of three, or of one if that is slow."""
    run = partial(function, *call.args, **call.kwargs)
    first = cold_time(run, 1)
    return first if first > 0.5 else min(first, cold_time(run, 1), cold_time(run, 1))


def report(stand_ins):
    warnings.simplefilter("ignore")
    columns = ["Stand-in", "Calls", "Ours", "SymPy's", "Ratio", "Calls at 0.7× or better"]
    print()
    print_cells(columns)
    print_cells(["---"] * len(columns))
    for name, (owner, files) in stand_ins.items():
        is_function = owner is not MatrixBase
        functions = (
            getattr(sympy_mvp, name),
            getattr(sympy, name) if is_function else partial(method, name),
        )
        recorded = replay.calls(name, files, method_of=owner, function=is_function)
        calls = list(filter(is_usable, recorded))
        check(name, calls)
        pairs = [[least_time(function, call) for function in functions] for call in calls]
        ours, theirs = map(sum, zip(*pairs, strict=True))
        share = sum(b >= 0.7 * a for a, b in pairs) / len(pairs)
        figures = [duration(ours), duration(theirs), times(theirs / ours), f"{share:.0%}"]
        print_cells([f"`{name}`", f"{len(pairs):,}", *figures])
