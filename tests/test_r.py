"""R's vocabulary. The recorded results are those of R's mvp 1.1-2."""

import json
import operator
from pathlib import Path

import numpy as np
import pytest

from sympy_mvp import DisordError, Mvp, r

CASES = [
    json.loads(line)
    for line in (Path(__file__).parent / "data/r-mvp.jsonl").read_text().splitlines()
]
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "**": operator.pow}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["call"])
def test_recorded_calls(case):
    if case["call"] in OPERATORS:
        result = OPERATORS[case["call"]](*map(Mvp, case["args"]))
    else:
        result = getattr(r, case["call"])(*case["args"], **case["kwargs"])
    assert result == Mvp(case["want"])
    assert str(result) == case["want"]


def test_a_polynomial_is_rebuilt_from_its_parts():
    p = Mvp("3 + x y^-2 - 5 z")
    assert r.mvp(r.vars(p), r.powers(p), r.coeffs(p)) == p
    assert r.mmvp(np.array([[0, 0, 0], [1, -2, 0], [0, 0, 1]]), [3, 1, -5], "x y z") == p
    with pytest.raises(DisordError):
        r.mvp(r.vars(p), r.powers(p), r.coeffs(2 * p))
    with pytest.raises(ValueError, match="length"):
        r.mvp([["x", "y"]], [[1]], [1])


def test_a_missing_variable_is_not_read_as_zero():
    with pytest.raises(ValueError, match="no value is given for y"):
        r.subvec("x + y", x=[1, 2])


def test_drop_is_the_newer_name_of_lose():
    assert [
        isinstance(r.subs("x", x=1, **option), Mvp)
        for option in ({}, {"drop": False}, {"lose": False})
    ] == [False, True, True]


def test_as_function():
    f = r.as_function("x^2 + y")
    assert (f(x=2), f(x=[1, 2], y=1).tolist()) == (Mvp("4 + y"), [2, 5])


def test_all_equal():
    assert r.all_equal("1 + x", "1.0000000001 + x")
    assert not r.all_equal("1 + x", "1.0001 + x")
    assert not r.all_equal(0, "x")
