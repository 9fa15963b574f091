import os

import pytest
import sympy
from hypothesis import given
from sympy.abc import x, y
from sympy.parsing.mathematica import parse_mathematica

from sympy_mvp import Mvp, MvpError, ParseError, knight, load, save

from ...strategies import wide

P = Mvp("3 x^2 y - x/2 + y^-2")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "p.txt"


@given(p=wide)
def test_round_trip(p, path):
    save(p, path)
    assert load(path) == p


@pytest.mark.parametrize("p", [P, Mvp("1e-7 x - 2.5e20"), Mvp("x2y"), Mvp(0)], ids=str)
def test_other_systems_read_it(p, path):
    save(p, path)
    text = path.read_text()
    assert load(path) == p == Mvp(sympy.sympify(text)) == Mvp(parse_mathematica(text))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(encoding, newline, path):
    path.write_bytes("# café\n\n3 x² y − x/2\n + y^-2;\n".replace("\n", newline).encode(encoding))
    assert load(path) == P


@pytest.mark.parametrize(
    "text",
    [
        str(P.as_expr()),
        "(* Mathematica *)\nOut[3]//InputForm= -x/2 + y^(-2) + \n 3*x^2*y",
        "p := 3*x^2*y-1/2*x+1/y^2:",
        "// 2024-01-05, Singular\npoly p = 3*x^2*y-1/2*x+y^(-2);",
        "mvp object algebraically equal to\n-0.5 x  +  3 x^2\ny  +  y^-2",
        "3*x^2*y - x/2 + 10\\\n0/(100*y^2)",
    ],
)
def test_other_systems_output(text, path):
    path.write_text(text)
    assert load(path) == P


def test_printed_text_folded_into_lines(path):
    import textwrap

    path.write_text(textwrap.fill(str(knight(3) ** 2), 47, break_on_hyphens=False))
    assert load(path) == knight(3) ** 2


@pytest.mark.parametrize(
    ("data", "cause", "line"),
    [
        (b"x + 1\ny + 2\n", "second polynomial", 2),
        (b"x^2 + 1\n\n-x + 3\n", "second polynomial", 3),
        (b"mvp object algebraically equal to\n3 x\n" * 2, "second polynomial", 3),
        (b"x + 1\nmvp object algebraically equal to\ny", "second polynomial", 2),
        (b"(x^2 - 1) // (x - 1)", "missing operand", 1),
        (b"x2+2xy+y2", "short form", 1),
        (b"x2+3x+1", "short form", 1),
        (b"x**2//3 + y", "missing operand", 1),
        (b"x;\ny;\n", "two expressions", 1),
        (b"3x2y+y3", "short form", 1),
        (b"\nx + 2*I", "constant", 2),
        (b"# fine: \xe9\nx + \xe9", "UTF-8", 2),
        (b"x (* open", "unclosed comment", 1),
        (b"# a\n# b\nx + * y", "missing operand", 3),
    ],
)
def test_what_is_ambiguous_is_refused(data, cause, line, path):
    path.write_bytes(data)
    with pytest.raises(ParseError, match=rf"{cause}.*line {line},"):
        load(path)


@pytest.mark.parametrize(
    "p",
    [
        Mvp(sympy.sqrt(2) * x),
        Mvp("x", domain=sympy.GF(7)),
        Mvp(sympy.Dummy("x")),
        Mvp(sympy.Symbol("x", real=True)),
        Mvp(sympy.Symbol("a b")),
        Mvp(sympy.sin(y), gens=[sympy.sin(y)]),
        Mvp("I", gens="I"),
    ],
    ids=repr,
)
def test_what_text_cannot_carry(p, path):
    path.write_text("old")
    with pytest.raises(MvpError, match="pickle"):
        save(p, path)
    assert path.read_text() == "old"


def test_a_failed_write_leaves_the_old_file(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*p\.txt"):
        save(P, path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_mathematicas_greek_letters(path):
    path.write_text(r"\[Alpha]^2*\[Lambda]1 + \[CapitalDelta]")
    assert load(path) == Mvp("α^2 λ1 + Δ")


@pytest.mark.parametrize("name", ["Catalan", "M_E"])
def test_the_name_of_a_rare_constant_is_saved_with_a_warning(name, path):
    p = Mvp(sympy.Symbol(name) * x + 1)
    with pytest.warns(UserWarning, match="gens="):
        save(p, path)
    assert load(path, gens=p.variables) == p
