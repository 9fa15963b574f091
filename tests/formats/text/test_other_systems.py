"""Files as other systems write them. The samples under SAMPLES are those systems' own output."""

import json
import random
import re
from pathlib import Path

import pytest
import sympy
from sympy import GF, QQ, I
from sympy.abc import t, x, y, z

from sympy_mvp import Mvp, MvpError, ParseError, load, load_all, save

pytestmark = pytest.mark.filterwarnings("error")

FILES = Path(__file__).parents[2] / "data/files"
EXPECTED = json.loads((FILES / "expected.json").read_text())


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "p.txt").write_text(text, encoding="utf-8")
        return tmp_path / "p.txt"

    return write


@pytest.mark.parametrize("name", EXPECTED)
def test_sample_files_in_every_encoding(name, tmp_path):
    case, path = EXPECTED[name], tmp_path / name
    domain = GF(case["modulus"]) if "modulus" in case else None
    texts = case.get("load_all") or [case["load"]]
    expected = [Mvp(text, domain=domain, imaginary="I") for text in texts]
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        for newline in ("\n", "\r\n", "\r"):
            path.write_text((FILES / name).read_text(), encoding, newline=newline)
            found = load_all(path)
            assert [(p, p.domain) for p in found] == [(p, p.domain) for p in expected]
    if "load" in case:
        assert load(path) == expected[0]
    else:
        with pytest.raises(ParseError, match=r"load_all.*line"):
            load(path)


SAMPLES = {
    "FORM, a long number": (
        "   F =\n       - 27*x^-3 + 1371742087\\\n      96161*x^-1*\n      y^2 + 1/\n      8;\n",
        ["-27/x^3 + 137174208796161 y^2/x + 1/8"],
    ),
    "FORM, a log": (
        "FORM 4.3 (Jan  4 2023) 64-bits\n    Symbols x,y;\n    Local G = (x-y)^2;\n    .end\n\n"
        "Time =       0.00 sec    Generated terms =          3\n"
        "               G         Terms in output =          3\n\n"
        "   G =\n       + x * (  - 2*y )\n\n       + y^2;\n\n   H = 0;\n\n"
        "  0.00 sec out of 0.00 sec\n",
        ["y^2 - 2 x y", "0"],
    ),
    "FORM, as Fortran": (
        "      F =\n     &  - 27*x**(-3) + 27.D0/2.D0*y - 13717\n     & 42.D0*z\n",
        ["-27/x^3 + 13.5 y - 1371742 z"],
    ),
    "FORM, as C in steps": ("   F =\n      pow(x,2);\n      F +=  - 3*y;\n", ["x^2 - 3 y"]),
    "FORM, as Fortran in steps": ("      F =\n     & x**2\n      F = F - 3*y\n", ["x^2 - 3 y"]),
    "Singular, a list": ("[1]:\n   x+y\n[2]:\n   x-y\n", ["x + y", "x - y"]),
    "Singular, a matrix": ("m[1,1]=x\nm[1,2]=y+1\n", ["x", "y + 1"]),
    "Singular, a string": ("x^2-3,2*x*y-1,y", ["x^2 - 3", "2 x y - 1", "y"]),
    "Singular, two indices": ("x(1)(2)*x(2)(1)^2", ["x[1,2] x[2,1]^2"]),
    "Maxima, a session": (
        "(%i1) \n(%i2) \n(%o2) (-(3*x^3)/(2*z))+23\n  *y^4\n +\n%i*x\n"
        "(%i3) \n(%o3) [y+x,x^2]\n(%i4) ",
        ["-3 x^3/(2 z) + 23 y^4 + I x", "x + y", "x^2"],
    ),
    "Maxima, grind": ("p:x^2\n +y$\nq:x/2$\n", ["x^2 + y", "x/2"]),
    "Maxima, as Fortran": (
        "      (-(2.2548970848E+1*y**3)/z)-(2.7409608E+1*x*y**2)/z-(1.1106E+1*x**\n"
        "     1   2*y)/z\n",
        ["-22.548970848 y^3/z - 27.409608 x y^2/z - 11.106 x^2 y/z"],
    ),
    "PARI, floats": ("%2 = 1.500000000 E-30*x + 2.000000000", ["1.5e-30 x + 2"]),
    "PARI, a column": ("\\\\ roots\n%5 = [x, 1/y^2]~", ["x", "y^-2"]),
    "C": ("p = 0x10*pow(pow(x, 2) + 1, 2) - 2.0f*y + 0.5L;", ["16 (x^2 + 1)^2 - 2.0 y + 0.5"]),
    "Fortran": ("! made by hand\n(1.0d0, -2.0d0)*x(1) + 1d0/y ! end", ["(1 - 2.0 I) x[1] + 1/y"]),
    "MATLAB": ("% two\na =\n2./x + ...\n y.^2\n\nb =\n\n[x; y]", ["2/x + y^2", "x", "y"]),
    "Fortran, with no product": ("x + 1.5d0", ["x + 1.5"]),
    "Octave": ("p = (sym) x^2", ["x^2"]),
    "Mathematica, a session": ("In[1]:= Expand[2 (x + 1)]\n\nOut[1]= 2 + 2 x", ["2 + 2 x"]),
    "Maple": ("p := x^2:\nq := y\n + 1:\n", ["x^2", "y + 1"]),
    "R": ("mvp object algebraically equal to\n3 x\ny\n" * 2, ["3 x y"] * 2),
    "SymPy, a list": ("[Poly(x + 1, x, y, domain='ZZ'), -y]", ["x + 1", "-y"]),
    "one to a line": (
        "x**2 + 1\n-x + 3\n\nx*y -\n  1\n\n7\n",
        ["x^2 + 1", "3 - x", "x y - 1", "7"],
    ),
    "one to a line, unspaced": ("x^2+1\ny\n-x+3\n", ["x^2 + 1", "y", "3 - x"]),
    "an empty list": ("{}", []),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_samples(name, file):
    text, expected = SAMPLES[name]
    assert load_all(file(text)) == [Mvp(p, imaginary="I") for p in expected]


WRITERS = {
    "fixed": (sympy.fcode, None),
    "free": (lambda e: sympy.fcode(e, assign_to="p", source_format="free", standard=95), None),
    "c": (sympy.ccode, "I"),
    "octave": (sympy.octave_code, "i"),
    "julia": (sympy.julia_code, "im"),
    "mathematica": (sympy.mathematica_code, "I"),
    "maple": (sympy.maple_code, "I"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_sympys_code_printers(name, file):
    write, unit = WRITERS[name]
    source = random.Random(name)
    for size in (1, 1, 2, 30):
        expr = sum(
            sympy.Rational(source.randint(-(10 ** source.choice([1, 90])), 9), source.randint(1, 4))
            * source.choice([1, 1, I])
            * sympy.prod(v ** source.randint(-2, 3) for v in (x, y, z))
            for _ in range(size)
        )
        assert load(file(write(expr)), domain=sympy.QQ_I, imaginary=unit).as_expr() == expr


def test_a_modulus_in_the_file(file):
    assert load(file("Mod(3, 7)*x + Mod(6, 7)")) == Mvp("3 x - 1", domain=GF(7))
    system = file("E,I\n7\n8*E+I,\nI^2\n")
    assert load_all(system)[0] == Mvp("E + I", gens="E I", domain=GF(7))
    assert load_all(system, domain=QQ)[0] == Mvp("8 E + I", gens="E I")
    with pytest.raises(MvpError, match="modulo 7"):
        load_all(system, domain=GF(5))


@pytest.mark.parametrize(
    ("text", "gens", "expected"),
    [
        ("3x2y-1/2x+1", ["x", "y"], 3 * x**2 * y - x / 2 + 1),
        ("_[1]=x12-xy23", [x, y], x**12 - x * y**23),
        ("(t2)*x2+(2t)*xy", "x y", t**2 * x**2 + 2 * t * x * y),
        ("3x2y", "x", 3 * x**2 * y),
        ("x-x0", "x", x - sympy.Symbol("x0")),
        ("x2*x", "x", x * sympy.Symbol("x2")),
        ("3x2y", "x2y", 3 * sympy.Symbol("x2y")),
        ("2d0*x", "x d0", 2 * x * sympy.Symbol("d0")),
        ("Sqrt[t] - t^(5/2)", [sympy.sqrt(t)], sympy.sqrt(t) - sympy.sqrt(t) ** 5),
        ("Catalan*x", "Catalan x", sympy.Symbol("Catalan") * x),
    ],
)
def test_gens_settle_a_doubt(text, gens, expected, file):
    assert load(file(text), gens=gens).as_expr() == expected


def test_singulars_names_in_gens(file):
    assert load(file("x(1)*a"), gens=["x(1)"]).variables == Mvp("x[1]").variables


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        ("2j*x", "imaginary='j'", "2*j*x"),
        ("x*y + 2.0im", "imaginary='im'", "x*y + 2.0*im"),
        ("2x*y + 1.5d-3", r"2\.5e-3", "2*x*y + 1.5*d - 3"),
        ("1.5f + x", "product", "1.5*f + x"),
        ("2d-3*x", "product", "2*d - 3*x"),
        ("3*i_*x", "imaginary='i_'", "3*i_*x"),
        ("x^2 + 1\n-x", "load_all.*line 2", "x^2 + 1 - x"),
        ("_[1]=x2-y", "short form", "x2 - y"),
    ],
)
def test_what_is_doubtful_is_warned_of(text, warning, expected, file):
    with pytest.warns(UserWarning, match=warning):
        found = load(file(text))
    assert found == Mvp(expected)


@pytest.mark.parametrize(
    "text", ["2x*y", "2d-3", "2b1*x + 3*b1", "2 d*x", "x^2-y\n-3*x", "1\n- x;"]
)
def test_products_and_sums_stay_as_they_are(text, file):
    assert load(file(text)) == Mvp(text)


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        *[
            (f"x +\n 2*{name}", "constant.*gens=", 2)
            for name in ("Indeterminate", "ComplexInfinity", "undefined", "EulerGamma", "Catalan")
        ],
        ("x^2 + 2I", "imaginary='I'", 1),
        ("x+\n%pi*y", "%pi", 2),
        ("y = x^2", "equation", 1),
        ("F = x;\nG = F^2;", "equation", 1),
        ("x + 1,5 y", "decimal", 1),
        ("x,\n,y", "missing", 2),
        ("p =\n", "empty", 2),
        ("x,\ny,\n", "empty", 3),
        ("x,y\n0\nx,\n", "cut short", 3),
        ("x + y &\n", "&", 1),
        ("x:y", ":", 1),
        ("{x + 1,\n y", "cut short", 1),
        ("[a+b] + x", "only a list", 1),
        ("[x -y]", "comma", 1),
        ("x^2-y\n-x+3", "semicolon", 2),
        ("x;\ny\nz;", "semicolon", 3),
        ("My results\nx + 1\ny", "title", 1),
        ("        2\n(%o1)  x  + 1", "display2d", 1),
        (" 2\nx  + 1", "line of their own", 1),
        ("3\n x;\n y;", "PHCpack", 1),
        ("1\n x;\n y;", "PHCpack", 1),
        ("Mod(1, 7)*x +\nMod(1, 5)", "one modulus", 2),
        ("erf(1)*x", "function call", 1),
        ("      x*y +\n     & 2.0D0*pow(x, 2)\n     & + * 3", "missing operand", 3),
    ],
)
def test_refusals_give_the_line(text, cause, line, file):
    with pytest.raises(ParseError, match=rf"{cause}.*line {line},"):
        load_all(file(text))


@pytest.mark.parametrize("name", ["E", "N", "S", "lambda", "beta"])
def test_save_warns_of_names_that_sympify_takes(name, tmp_path):
    p = Mvp(f"{name} x_1")
    with pytest.warns(UserWarning, match=f"sympify takes {re.escape(name)} for"):
        save(p, tmp_path / "p.txt")
    assert load(tmp_path / "p.txt", gens=p.variables) == p
