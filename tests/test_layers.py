"""Imports and includes point down the layers that docs/architecture.md lists."""

import ast
import re
from pathlib import Path

import pytest

import sympy_mvp
from sympy_mvp._engine.backend import kernel

PACKAGE = Path(__file__).parents[1] / "sympy_mvp"
NATIVE = PACKAGE / "_engine" / "native"
#: From the top down.
LAYERS = [
    "__main__",
    "__init__",
    "r",
    "_standins",
    "_series",
    "_symbolic",
    "_core",
    "_formats",
    "_algorithms",
    "_engine",
    "_progress",
    "_errors",
    "_version",
]
NATIVE_LAYERS = ["binding", "operations", "products", "store", "base"]


def imported_names(path):
    """Each name that a file imports, as the parts of its full name."""
    package = path.parent.relative_to(PACKAGE.parent).parts
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ([*start, *module, alias.name] for alias in node.names)


def test_imports_point_down():
    upward = set()
    for path in PACKAGE.rglob("*.py"):
        relative = path.relative_to(PACKAGE)
        own = LAYERS.index(relative.with_suffix("").parts[0])
        for package, *inner in imported_names(path):
            layer = inner[0] if inner and inner[0] in LAYERS else "__init__"
            if package == sympy_mvp.__name__ and LAYERS.index(layer) < own:
                upward.add((relative.as_posix(), ".".join(inner)))
    # SymPy looks for `_sympy_` on the class.
    assert upward == {("_core/mvp.py", "_symbolic.expr.MvpExpr")}


def test_includes_point_down():
    includes = [
        (path, folder)
        for path in NATIVE.rglob("*.[ch]pp")
        for folder in re.findall(r'#include "(\w+)', path.read_text(encoding="utf-8"))
    ]
    assert {folder for _, folder in includes} == set(NATIVE_LAYERS)
    place = NATIVE_LAYERS.index
    assert [pair for pair in includes if place(pair[1]) < place(pair[0].parent.name)] == []


@pytest.mark.native
def test_the_stub_has_the_kernels_names():
    stub = ast.parse((NATIVE / "_kernel.pyi").read_text(encoding="utf-8"))
    names = {node.name for node in stub.body if isinstance(node, (ast.FunctionDef, ast.ClassDef))}
    names |= {node.target.id for node in stub.body if isinstance(node, ast.AnnAssign)}
    assert names == {name for name in vars(kernel) if not name.startswith("_")}
