"""Replays the calls that SymPy's own installed tests make, so that we meet input we did not write.

The test files are read and run here, with each call of the wanted name recorded; nothing is copied
and SymPy is not patched. By default only the files that a test names are read. Set
``SYMPY_MVP_REPLAY=all`` to read every file that has such a call, which takes minutes.
"""

import ast
import copy
import operator
import os
import re
import signal
import warnings
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import sympy
from sympy import Matrix, Rational

ROOT = Path(sympy.__file__).parent
EVERYTHING = os.environ.get("SYMPY_MVP_REPLAY") == "all"
#: With every file, a statement is given up after so many seconds of CPU.
PATIENCE = 3


@dataclass
class Call:
    place: str
    args: tuple
    kwargs: dict
    #: What SymPy returned, or the exception that it raised.
    outcome: object

    def __str__(self):
        return f"{self.place}: {self.args} {self.kwargs or ''}"[:500]


def calls(name, files, *, method_of=(), function=True, every=1):
    """The calls of `sympy.<name>`, and of the method of that name on instances of `method_of`.

    `files` are like "polys/tests/test_polytools.py". A method's object is the first argument.
    `every` keeps one test function in so many of those that have such a call.
    """
    if EVERYTHING:
        files, every = sorted(ROOT.glob("**/tests/test_*.py")), 1
    recorder = _Recorder(name, getattr(sympy, name) if function else None, method_of)
    for file in files:
        text = (ROOT / file).read_text(encoding="utf-8")
        if re.search(rf"\b{name}\(", text):
            recorder.run(ROOT / file, text, every)
    assert recorder.found, f"SymPy's installed tests have no call of {name}"
    return recorder.found


def same_value(ours, theirs):
    if isinstance(theirs, sympy.Set):
        return ours == theirs or same_value(Matrix(list(ours)), Matrix(list(theirs)))
    if not isinstance(theirs, sympy.MatrixBase):
        ours, theirs = Matrix([ours.as_expr()]), Matrix([theirs])
    if ours == theirs:
        return True
    symbols = sorted(theirs.free_symbols | ours.free_symbols, key=str)
    point = {symbol: Rational(sympy.prime(k + 9), 17) for k, symbol in enumerate(symbols)}
    pairs = zip(ours.subs(point).evalf(30), theirs.subs(point).evalf(30), strict=True)
    return all(abs(complex(u - w)) <= 1e-9 * (1 + abs(complex(w))) for u, w in pairs)


def disagreements(stand_in, recorded, same=operator.eq):
    """A line for each call on which the stand-in's result or exception is not SymPy's."""
    lines = []
    for call in recorded:
        ours = _outcome(stand_in, copy.copy(call.args), call.kwargs)
        if isinstance(call.outcome, Exception):
            agrees = isinstance(ours, type(call.outcome))
        else:
            agrees = not isinstance(ours, Exception) and same(ours, call.outcome)
        if not agrees:
            lines.append(f"{call} gave {ours!r:.300}, not {call.outcome!r:.300}")
    return lines


def _outcome(function, args, kwargs):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return function(*args, **kwargs)
        except Exception as error:
            return error


class _Impatient(BaseException):
    """SymPy's own handlers let this through."""


@contextmanager
def _attempt():
    """A statement of SymPy's tests may fail here, since we skip those that do not concern us."""

    def give_up(*_):
        raise _Impatient

    is_timed = EVERYTHING and hasattr(signal, "setitimer")
    if is_timed:
        signal.signal(signal.SIGVTALRM, give_up)
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
    try:
        with warnings.catch_warnings(), suppress(Exception, _Impatient, *_pytest_outcomes()):
            warnings.simplefilter("ignore")
            yield
    finally:
        if is_timed:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _pytest_outcomes():
    import pytest

    return pytest.skip.Exception, pytest.fail.Exception


class _Recorder(ast.NodeTransformer):
    def __init__(self, name, function, method_of):
        self.name, self.function, self.method_of = name, function, method_of
        self.found = []
        self.place = ""

    def is_wanted(self, node):
        return isinstance(node, ast.Call) and self.name in (
            getattr(node.func, "id", None),
            getattr(node.func, "attr", None),
        )

    def has_call(self, tree):
        return any(map(self.is_wanted, ast.walk(tree)))

    def visit_Call(self, node):
        """Turns f(x) into _recorded(f, line)(x)."""
        self.generic_visit(node)
        if self.is_wanted(node):
            arguments = [node.func, ast.Constant(node.lineno)]
            node.func = ast.Call(ast.Name("_recorded", ast.Load()), arguments, [])
        return node

    def recorded(self, callee, line):
        owner = getattr(callee, "__self__", None)
        if callee is not self.function and not isinstance(owner, self.method_of):
            return callee

        def record(*args, **kwargs):
            given = args if callee is self.function else (owner, *args)
            given = tuple(x.copy() if isinstance(x, sympy.MatrixBase) else x for x in given)
            outcome = _outcome(callee, args, kwargs)
            if sympy.core.parameters.global_parameters.evaluate:
                kept = outcome.copy() if isinstance(outcome, sympy.MatrixBase) else outcome
                self.found.append(Call(f"{self.place}:{line}", given, kwargs, kept))
            if isinstance(outcome, Exception):
                raise outcome
            return outcome

        return record

    def run(self, path, text, every):
        self.place = str(path.relative_to(ROOT))
        package = ".".join(("sympy", *path.relative_to(ROOT).parts[:-1]))
        names = {"_recorded": self.recorded, "__name__": path.stem, "__package__": package}
        tests = []
        for node in ast.parse(text).body:
            if not (isinstance(node, ast.FunctionDef) and node.name.startswith("test_")):
                self.execute(node, names)
            elif not node.decorator_list and not node.args.args and self.has_call(node):
                tests.append(node)  # the others are slow, or known to fail
        for test in tests[::every]:
            local_names = dict(names)
            last = max(k for k, statement in enumerate(test.body) if self.has_call(statement))
            for statement in test.body[: last + 1]:
                if self.has_call(statement) or not isinstance(statement, (ast.Assert, ast.Expr)):
                    self.execute(statement, local_names)

    def execute(self, statement, names):
        module = ast.fix_missing_locations(ast.Module([self.visit(statement)], []))
        with _attempt():
            exec(compile(module, self.place, "exec"), names)
