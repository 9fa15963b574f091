"""Every example in the docstrings and the docs runs, and every public name has one."""

import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import pytest
import sympy

import sympy_mvp
from sympy_mvp import r

ROOT = Path(__file__).parent.parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [
    m.name
    for m in pkgutil.walk_packages(sympy_mvp.__path__, "sympy_mvp.")
    if "_kernel" not in m.name
]
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
CLASSES = [
    sympy_mvp.Mvp,
    sympy_mvp.MvpFraction,
    sympy_mvp.Series,
    sympy_mvp.Disord,
    sympy_mvp.Truncation,
    type(sympy_mvp.Mvp("x").collect("x")),
]


class Checker(doctest.OutputChecker):
    """Examples name an error as users import it, without its private module."""

    def check_output(self, want, got, flags):
        return super().check_output(
            want, re.sub(r"^sympy_mvp\.[\w.]+\.(?=\w+Error)", "", got), flags
        )


def run(tests):
    runner, report = doctest.DocTestRunner(Checker(), optionflags=FLAGS), []
    for test in tests:
        runner.run(test, out=report.append)
    assert not runner.failures, "".join(report)


@pytest.mark.parametrize("name", ["sympy_mvp", *MODULES])
def test_docstring_examples(name, tmp_path):
    names = {key: getattr(sympy_mvp, key) for key in sympy_mvp.__all__}
    names.update(
        zip("xya", sympy.symbols("x y a"), strict=True),
        sympy=sympy,
        sin=sympy.sin,
        r=r,
        folder=tmp_path,
    )
    run(doctest.DocTestFinder().find(importlib.import_module(name), globs=names))


@pytest.mark.parametrize("page", PAGES)
def test_page_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / page).read_text(encoding="utf-8")
    assert "```python" not in text, "write examples as pycon blocks, so that they run"
    run([doctest.DocTestParser().get_doctest(text.replace("```", "\n"), {}, page, page, 0)])
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (ROOT / page).parent.joinpath(link).exists(), link


def members(cls):
    return {name for name in vars(cls) if not name.startswith("_")} - {"rep", "is_Poly"}


def test_public_names_have_examples():
    values = [getattr(module, name) for module in (sympy_mvp, r) for name in module.__all__]
    values += [getattr(cls, name) for cls in CLASSES for name in members(cls)]
    assert [value for value in values if ">>>" not in (inspect.getdoc(value) or "")] == []


def test_the_page_for_r_users_has_every_name():
    quoted = re.findall("`([^`\n]+)`", (ROOT / "docs/from-r.md").read_text("utf-8"))
    assert set(r.__all__) - set(re.findall(r"\w+", " ".join(quoted))) == set()


def test_nothing_else_is_public():
    assert {name for name in vars(sympy_mvp) if name[0] != "_"} == {*sympy_mvp.__all__, "r"}
