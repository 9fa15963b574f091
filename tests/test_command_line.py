import io
import sys

import pytest

from sympy_mvp import __version__
from sympy_mvp.__main__ import _main

from .processes import python


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["(1 + x)^2"], "1 + 2 x + x^2"),
        (["-x^2"], "-x^2"),
        (["-h^2", "--stars"], "-h**2"),
        (["--latex", "x/y"], r"\frac{x}{y}"),
        (["(1 + x)^99", "--upto", "1"], "1 + 99 x"),
        (["(1 + x + 1/x)^2", "--upto", "-2"], "x^-2"),
        (["(1 + x + y)^9", "--upto", "x=1,y=0"], "1 + 9 x"),
        (["-"], "y^2"),
        (["--file", "p.txt"], "2 z"),
        (["--file", "list.m", "--imaginary", "I"], "-x\ny"),
        (["(1 + 2j)^2", "--imaginary", "j"], "(-3 + 4*I)"),
        (["t^(3/2) t", "--gens", "sqrt(t)"], "(sqrt(t))^5"),
    ],
)
def test_output(arguments, expected, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"y y\r\n")))
    (tmp_path / "p.txt").write_text("z + z;", encoding="utf-16")
    (tmp_path / "list.m").write_text("{I^2*x, y}")
    assert (_main(arguments), capsys.readouterr().out) == (0, f"{expected}\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["x +"], "missing operand"), (["--file", "absent.txt"], "absent.txt"), (["9^9^9^9"], "bits")],
)
def test_bad_input_gets_one_message(arguments, message, capsys):
    assert _main(arguments) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("error:"), message in err) == ("", 1, True)


def test_advice_names_the_flags(capsys, tmp_path):
    (tmp_path / "p.txt").write_text("I*x")
    assert _main(["--file", str(tmp_path / "p.txt")]) == 1
    assert "in --gens, and if the imaginary unit, pass --imaginary I " in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [[], ["x", "y"], ["x", "--file", "p"], ["x", "--best"]])
def test_bad_usage(arguments):
    with pytest.raises(SystemExit, match="2"):
        _main(arguments)


@pytest.mark.slow
def test_as_a_program():
    assert python("-m", "sympy_mvp", "-", stdin="α²".encode())[:2] == (0, "α^2\n")
    assert __version__ in python("-m", "sympy_mvp", "--version")[1]
