"""The tokens of polynomial text, and why a stray character is not one."""

from __future__ import annotations

import re

from gmpy2 import mpq, mpz
from sympy import Expr

from ..._engine.interface import Coefficient
from ..._engine.limits import require_bits
from .source import Source

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FRACTIONS = "¼-¾⅐-⅞"
FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS + "⁻⁺", "0123456789-+")
#: Typographic forms, each replaced by one character so that positions stay.
_PLAIN = str.maketrans("−–×·⋅∙∗÷∕⁄\ufeff\u200b", "--*****///  ")
#: A backslash joins two lines. Within a long number, the second may be indented.
CONTINUATION = re.compile(r"(?<=[0-9])\\\r?\n *(?=[0-9])|\\\r?\n")
#: Unicode's letter for the imaginary unit. Other systems' spellings of it are rewritten to this.
UNIT = "ⅈ"

NAME = rf"[^\W\d{_SUPERSCRIPTS}{_FRACTIONS}](?:[^\W{_SUPERSCRIPTS}{_FRACTIONS}]|[\u0300-\u036f])*"
_DIGITS = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
#: Mathematica writes 1.5`20.*^-7 for 1.5e-7 at 20 digits.
_NUMBER = (
    rf"(?P<digits>{_DIGITS})(?:``?{_DIGITS}?)?(?:(?P<marker>[eE]|\*\^)(?P<scale>[-+]?[0-9]+))?"
)
NUMBER = re.compile(_NUMBER)
TOKEN = re.compile(
    rf"""\s*(?:
      (?P<number>{_NUMBER})
    | (?P<name>{NAME}(?:\[\ *-?[0-9]{{1,18}}(?:\ *,\ *-?[0-9]{{1,18}})*\ *\])?)
    | (?P<superscript>[⁻⁺]?[{_SUPERSCRIPTS}]+)
    | (?P<power>\^|\*\*)
    | (?P<sign>[-+])
    | (?P<times>[*/])
    | (?P<open>[({{])
    | (?P<close>[)}}])
    | (?P<end>(?:;\s*)?\Z)
    | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)

_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
#: Nobody means a product by "sin x".
ELEMENTARY = frozenset(
    [f"{arc}{name}{h}" for name in _TRIGONOMETRIC for arc in ("", "a", "arc") for h in ("", "h")]
    + ["exp", "log", "ln", "log2", "log10", "sqrt", "cbrt"]
) - {"sec"}
#: These are refused before a bracket, in any case of letters.
FUNCTIONS = ELEMENTARY | {
    *("sec", "abs", "sign", "floor", "ceil", "ceiling", "min", "max", "re", "im", "conjugate"),
    *("gamma", "zeta", "erf", "erfc", "factorial", "binomial", "sinc", "atan2", "root", "pow"),
    *("besselj", "bessely", "besseli", "besselk", "lambertw", "heaviside", "mod", "diff", "sum"),
    *("rational", "integer", "float", "symbol", "poly", "expand", "derivative", "integrate"),
}

_STRAY = {
    ",": "stray comma; write decimals with a point, and give one polynomial at a time",
    ";": "two expressions; give one polynomial at a time",
    "=": "an equation is not a polynomial; subtract one side from the other",
    ".": "stray dot; text is never evaluated as Python",
    "[": "square brackets hold only the integer indices of a name, as in x[1]",
    "%": "a remainder, or a constant such as Maxima's %pi, is not read; write the number",
    "!": "factorials are not read; write the number",
}


def is_name(expr: Expr) -> bool:
    """Whether this is a symbol that text can name."""
    return expr.is_Symbol and re.fullmatch(NAME, expr.name) is not None


def why_stray(character: str) -> str:
    return _STRAY.get(character, f"unexpected character {character!r}")


def read_decimal(match: re.Match[str]) -> Coefficient:
    """The exact value of a number. gmpy2 reads it, as int() refuses very long ones."""
    whole, _, fraction = match["digits"].partition(".")
    value = mpz(whole + fraction)
    scale = mpz((match["scale"] or "0").lstrip("+")) - len(fraction)
    if not scale or not value:
        return value
    require_bits(float(min(abs(scale), 1 << 64)) * 3.33)
    return value * 10**scale if scale > 0 else mpq(value, 10**-scale)


def is_decimal(match: re.Match[str]) -> bool:
    return "." in match["digits"] or match["marker"] in ("e", "E")


def plain(text: str) -> Source:
    """The text with plain operators in place of typographic ones."""
    source = Source(text)
    return source if text.isascii() else Source(text.translate(_PLAIN), source)
