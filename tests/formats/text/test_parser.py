import json
import pickle
import random
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import GF, QQ, RR

from sympy_mvp import InexactDivisionError, Mvp, MvpError, ParseError

from ...strategies import term_lists, wide

CASES = json.loads((Path(__file__).parents[2] / "data/text.json").read_text("utf-8"))
CAUSES = {
    "sin(x)": "function call",
    "x(y+1)": "space or a star",
    "x = 1": "equation",
}


@pytest.mark.parametrize("case", CASES["reads"], ids=lambda case: ascii(case["text"]))
def test_reads(case):
    assert str(Mvp(case["text"])) == case["str"]


@pytest.mark.parametrize("case", CASES["refused"], ids=lambda case: case["text"])
def test_refusals_name_the_cause(case):
    with pytest.raises(ParseError, match=CAUSES.get(case["text"], case["cause"])):
        Mvp(case["text"])


@pytest.mark.parametrize(
    "text",
    [
        "sin (x)",
        "2 exp (x)",
        "Sqrt(x)",
        "gamma (x)",
        "cos x",
        "log^2(x)",
        "Sin[x]",
        "x!",
        "__import__('os')",
        "2^^3",
        "x^",
        "()",
        "x^{2)",
        "1.2.3",
    ],
)
def test_more_refusals(text):
    with pytest.raises(ParseError):
        Mvp(text)


def test_an_error_shows_its_place():
    with pytest.raises(ParseError) as caught:
        Mvp("x +\n  y $ z")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.position, error.line, error.column) == (8, 2, 5)
        assert str(error).splitlines()[1:] == ["      y $ z", "        ^"]


def test_division_errors_are_also_what_a_caller_expects():
    with pytest.raises(ZeroDivisionError):
        Mvp("x/(y - y)")
    with pytest.raises(InexactDivisionError):
        Mvp("(1 + x)^-1")


def test_decimals_follow_the_domain():
    assert Mvp("0.11 x").domain is RR
    assert Mvp("0.11 x + 1e-30", domain=QQ).terms() == [
        ({}, Fraction(1, 10**30)),
        ({sympy.Symbol("x"): 1}, Fraction(11, 100)),
    ]
    assert Mvp("x/2 + 7", domain=GF(7)) == Mvp("4 x", domain=GF(7))
    assert Mvp("0.12345678901234567890123").domain.precision > 70


@given(
    wide | term_lists(st.floats(allow_nan=False, allow_infinity=False), most=1).map(Mvp.from_terms)
)
def test_printed_text_reads_back(p):
    assert Mvp(str(p)) == p
    assert Mvp(p.format(stars=True, order="grevlex")) == p


texts = st.recursive(
    st.sampled_from(["x", "y", "2", "3", "x**-2", "y/5", "7/x", "2**3**2", "-x**2"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from(["+", "-", "*", "* -"]), inner)
        | st.builds("({})**{}".format, inner, st.integers(0, 3))
    ),
    max_leaves=8,
)


@given(texts)
def test_precedence_is_pythons(text):
    assert Mvp(text).as_expr() == sympy.expand(sympy.sympify(text))


def test_long_text():
    assert Mvp("+".join(f"{i % 7 + 1}*x**{i % 3}*y" for i in range(12_000))) == Mvp(
        "16000 y + 15996 x y + 15999 x^2 y"
    )


def test_deep_text():
    assert Mvp("(1 + " * 5000 + "x" + ")" * 5000) == Mvp("5000 + x")
    assert Mvp("-" * 10_001 + "x") == Mvp("-x")


@pytest.mark.filterwarnings("ignore:.*is read as a product")
def test_fuzzed_text_reads_or_is_refused():
    source, accepted = random.Random(1), 0
    pieces = [*"xy+-*/^()(). 0123e{}[],;²⁻\\\n`_", "**", "sin", "10", "*^", "x[1]"]
    for _ in range(4000):
        text = "".join(source.choices(pieces, k=source.randrange(1, 9)))
        try:
            p = Mvp(text)
        except MvpError:
            continue
        accepted += 1
        assert Mvp(str(p)) == p, text
    assert accepted > 200
