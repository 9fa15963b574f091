"""The notebooks run in a real kernel, and LaTeX passes through a real renderer."""

import re
from html import unescape
from pathlib import Path

import pytest
import sympy

from sympy_mvp import Mvp, MvpExpr, MvpRing, Series, Truncation

from ..formats import samples
from ..processes import HOME

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[2] / "docs"


def rendered(latex):
    """The text that KaTeX shows. It raises on anything that it cannot set."""
    import pykatex

    assert re.fullmatch(r"\$(?:[^$\\]|\\.)*\$", latex), "a stray dollar would end the formula"
    html = pykatex.renderToString(latex[1:-1], output=pykatex.OUTPUT_HTML, throwOnError=True)
    return unescape(re.sub(r"<[^>]*>", "", html))


def shown_values(name):
    symbol = sympy.Symbol(name)
    p = Mvp(symbol**2 / 3 + 1 / symbol)
    return [p, p.vars(), p.collect(symbol), MvpExpr(p), Series(p, 2), Truncation({symbol: 1})]


@pytest.mark.parametrize("name", ["x_m_a", "alpha_1", "x10", "stoat", "a_b^c", "λ", "x__2"])
def test_ordinary_names(name):
    assert all(rendered(value._repr_latex_()) for value in shown_values(name))


@pytest.mark.parametrize("name", ["50%", "a$b", r"\input", "{x", "y}", "a#b&c", "_"])
def test_awkward_names_stay_text(name):
    for value in shown_values(name):
        for latex in (value._repr_latex_(), f"${sympy.latex(value)}$"):
            assert name in rendered(latex)


def test_every_public_value():
    for value in [*samples.values().values(), MvpRing(), Mvp("(1 + x + y)^20")]:
        assert rendered(value._repr_latex_())
        assert rendered(f"${sympy.latex(value)}$")


def results(outputs):
    """The value of each cell, and a mark for each plot. Printed text may hold timings."""
    data = [output["data"] for output in outputs if "data" in output]
    return ["plot" if "image/png" in d else d.get("text/latex", d["text/plain"]) for d in data]


def execute(notebook):
    from nbclient import NotebookClient

    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": HOME}}).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize(
    "path",
    [DOCS / "tour.ipynb", *sorted(DOCS.glob("examples/*.ipynb"))],
    ids=lambda path: path.stem,
)
def test_notebook(path):
    """Each checks its own result. The output that the site shows must be what comes back today.

    To renew it, run: jupyter execute --inplace NOTEBOOK
    """
    import nbformat

    notebook = nbformat.read(path, 4)
    stored = results([output for cell in notebook.cells for output in cell.get("outputs", [])])
    assert any("assert " in cell.source for cell in notebook.cells)
    outputs = execute(notebook)
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    assert results(outputs) == stored
    assert all(rendered(result) for result in stored if result.startswith("$"))


@pytest.mark.parametrize("setup", ["", "sympy.init_printing()"])
def test_display_with_and_without_init_printing(setup):
    from nbformat.v4 import new_code_cell, new_notebook

    code = f"""
import sympy
from sympy_mvp import *
{setup}
p = Mvp("1 + x/y")
display(p, p.coeffs(), p.collect("x"), MvpExpr(p), MvpRing(), Series(p, 2), Truncation(2), p**900)
"""
    outputs = execute(new_notebook(cells=[new_code_cell(code)]))
    texts = [rendered(output["data"]["text/latex"]) for output in outputs]
    assert len(texts) == 8
    assert re.search(r"901\sterms", texts[-1])
