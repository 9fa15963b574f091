"""How other systems spell what the parser reads: comments, continued lines, numbers and calls.

Each is a rewriting of the text. What has two readings is left as it is and warned of, or refused.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import sympy

from . import lexer
from .source import Edit, Source


class Spelling(NamedTuple):
    """`pattern` is looked for only in text that has `clue`, which is quicker to find."""

    clue: str
    pattern: str
    replacement: str | Callable[[re.Match[str]], str]


def _applied(source: Source, table: Collection[Spelling]) -> Source:
    for clue, pattern, replacement in table:
        if re.search(clue, source.text):
            source = source.rewritten(re.compile(pattern, re.MULTILINE), replacement)
    return source


def blank(match: re.Match[str]) -> str:
    """Spaces in place of the match. Lines and indents stay, since they tell polynomials apart."""
    return re.sub(r"[^\n]", " ", match[0])


# Comments and continued lines

_COMMENT = re.compile(
    r"""(?=[\#/%!\\(]) (?:
      \#.*                                                  # Python, Maple, Julia
    | (?: (?<![\w)])// | //(?![\w(]) )                      # C and Singular, but not a division
      (?! InputForm | \ *\( | \ *[0-9]+\ *(?:[-+*)\],;]|\.?[*/^]\ |$) ) .*
    | \\\\.*                                                # PARI/GP
    | (?<=\ )!\ +[A-Za-z].*                                 # Fortran, but not a factorial
    | \(\*(?s:.*?)(?:\*\)|(?P<unclosed>\Z))                 # Mathematica
    | /\*(?s:.*?)(?:\*/|(?P<unclosed_c>\Z))                 # C, Maxima
    ) | ^[ \t]* (?:
      //.* | !.*
    | %(?! [0-9] | (?:i|e|pi)\ *(?:[-+*/^);,$]|$) ).*       # MATLAB, but not %4 or Maxima's %i
    )""",
    re.VERBOSE | re.MULTILINE,
)
_FORM_RESULT = r"(?<=\n\n) {3}(?: {3})?\S+ ?=.*(?:\n+ {5}.*)*"

_NOISE = (
    # A log of FORM's: all but the expressions that it printed.
    Spelling(r"\A\s*T?FORM \d|Generated terms =", rf"({_FORM_RESULT})|.+", lambda m: m[1] or ""),
    Spelling(
        r"\A\s*\*", r"\A(?:\s*^\*+(?: .*)?$)+", blank
    ),  # FORM's and Fortran's opening comments
    Spelling(r"\n {6}\S", r"^[Cc] {2,}[A-Za-z]{2}.*", blank),  # Fortran's fixed form
    Spelling(r"\(%o", r"^\(%i\d+\)(?:.*[;$])? *$|^\(%o\d+\) +done *$", blank),  # Maxima's prompts
    Spelling(r"Out\[", r"^In ?\[\d+\]:.*", blank),  # Mathematica's and IPython's input
    Spelling(r"\(sym\)", r"(?<== )\(sym\)", blank),  # Octave
    Spelling("\x1a", r"\x1a(?=\s*\Z)", ""),  # DOS's end of file
)
_CONTINUATIONS = (
    Spelling(r"\\", lexer.CONTINUATION.pattern, ""),
    Spelling("[&@$]", r"(?<! ) *(?:& *)?\n\s*^ {5}[&@$] *", ""),  # Fortran's fixed form
    Spelling(r"\n {5}\d", r"(?<=^ {5}.{67})\n {5}[1-9:;<=>?] *", ""),  # the same, numbered
    Spelling("&", r"(?<! ) *&\s*\n\s*&?(?=\s*\S)", ""),  # Fortran's free form
    Spelling(r"\.\.\.", r"\.\.\. *\n(?=.*\S)", " "),  # MATLAB
)


def without_comments(source: Source) -> Source:
    """Also joins the lines that are marked as continued."""

    def checked_blank(match: re.Match[str]) -> str:
        if match.lastgroup:
            raise source.error("unclosed comment", match.start())
        return blank(match)

    if re.search(r"[#%!\\]|//|/\*|\(\*", source.text):
        return _applied(source.rewritten(_COMMENT, checked_blank), _NOISE + _CONTINUATIONS)
    return _applied(source, _NOISE + _CONTINUATIONS)


# Operators, names and calls


def _greek_letter(match: re.Match[str]) -> str:
    name = match[2].replace("Lambda", "Lamda")  # as Unicode spells it
    try:
        return unicodedata.lookup(f"Greek {'capital' if match[1] else 'small'} letter {name}")
    except KeyError:
        return match[0]


def _indexed(match: re.Match[str]) -> str:
    name, indices = match[1], match[2][1:-1].replace(")(", ",")
    is_call = name.lower() in lexer.FUNCTIONS or name in sympy.functions.__all__ or name == "O"
    return match[0] if is_call else f"{name}[{indices}]"


def _julia_fraction(match: re.Match[str]) -> str:
    return match[0] if match[1] else f"({match[2]}/{match[3]})"


_DECIMAL = r"[-+]?[0-9]+\.[0-9]*(?:[eEdD][-+]?[0-9]+)?(?:_\w+)?"
#: Singular's x(1) and x(1)(2), and Fortran's x(1, 2).
_INDEXED = Spelling(
    r"\w\([0-9]", r"(?<![\w.])([A-Za-z]\w*)((?:\([0-9]+(?:, ?[0-9]+)*\))+)", _indexed
)
_OPERATORS = (
    Spelling(r"\\\[", r"\\\[(Capital)?([A-Z][a-z]+)\]", _greek_letter),  # Mathematica
    Spelling(r"\\\[", r"\\\[ImaginaryI\]", lexer.UNIT),
    Spelling(r"Sqrt\[", r"\bSqrt\[([^][]*)\]", lambda m: f"sqrt({m[1]})"),
    Spelling(r"\.(?<![0-9]\.)[*/^]|(?<=[A-Za-z_])[0-9]+\.[*/^]", r"\.(?=[*/^])", ""),  # MATLAB
    # Julia's 3//4. After a power or a division it would bind otherwise, so it is left to fail.
    Spelling(
        "//", r"((?:[/^]|\*\*) *)?(?<![\w.])([0-9]+) *// *([0-9]+)(?![\w.(])", _julia_fraction
    ),
    Spelling("%i", r"%i\b", lexer.UNIT),  # Maxima
    # Fortran's complex constant
    Spelling(",", rf"(?<![\w\]])(?=\( *{_DECIMAL} *, *{_DECIMAL} *\))", "cmplx"),
)

#: Calls with two arguments, and the operator that each stands for.
_CALLS = {
    **dict.fromkeys(["pow", "powf", "powl", "std::pow"], "^"),
    **dict.fromkeys(["cmplx", "dcmplx", "CMPLX", "DCMPLX"], f"+{lexer.UNIT}*"),
    "Rational": "/",
}
_CALL_PARTS = re.compile(rf"(?:\b({'|'.join(_CALLS)}))?\(|\[|[])]|,")


def _calls_as_operators(text: str) -> Iterator[Edit]:
    """Makes ((a)^(b)) of pow(a, b)."""
    awaited: list[str | None] = []  # for each open bracket, what its comma is to become
    for part in _CALL_PARTS.finditer(text):
        if part[0][-1] in "([":
            awaited.append(_CALLS.get(part[1]))
            if part[1]:
                yield *part.span(), "(("
        elif part[0] == ",":
            if awaited and awaited[-1]:
                yield *part.span(), f"){awaited[-1]}("
                awaited[-1] = ""
        elif awaited and awaited.pop() == "":
            yield *part.span(), "))"


def with_plain_operators(source: Source) -> Source:
    source = _applied(source, _OPERATORS)
    if any(f"{name}(" in source.text for name in _CALLS):
        source = source.edited(_calls_as_operators(source.text))
    return _applied(source, [_INDEXED])


# Numbers

_POINTED = r"(?:[0-9]+\.[0-9]*|\.[0-9]+)"
_SCALE = r"[-+]?[0-9]+"
#: Numbers that could also be read as a product, such as 2.5 d - 3. Each has its plain form,
#: or None if it is too like a product to be taken for a number.
_NUMBERS: dict[str, Callable[[re.Match[str]], str] | None] = {
    # Fortran's 2.5D-3, Maxima's 1.0b-3, PARI's 1.5 E-30 and Julia's 1.5f0
    rf"({_POINTED})(?:[dDqQbB]| E|f(?=[0-9]))({_SCALE})": lambda m: f"{m[1]}e{m[2]}",
    r"([0-9]+)[dD]0": lambda m: f"{m[1]}.0",
    rf"({_POINTED}(?:[eE]{_SCALE})?|[0-9]+[eE]{_SCALE})[fFlL](?!-[0-9]+(?![\w.]))": lambda m: m[1],
    r"0[xX][0-9a-fA-F]{1,999}|0b[01]{1,999}|0o[0-7]{1,999}": lambda m: str(int(m[0], 0)),
    rf"[0-9]+(?:[dD]{_SCALE}|U?LL?)|{_POINTED}f-[0-9]+": None,
    rf"(?:{_POINTED}|[0-9]+)(?:[eE]{_SCALE})?(?:[ijJ]|im)": None,
}
#: A number that runs into a name, with the sign and digits that follow if it may be an exponent.
_GLUED = re.compile(
    rf"""(?<![\w.]) (?:{_POINTED}|[0-9]+) (?:[eE]{_SCALE})? (?![eE]{_SCALE})
    (?: \ (?=E-?[0-9]) )? (?P<name>[A-Za-z]\w*) (?:(?<=[0-9.\ ][dDqQbBEf])[-+][0-9]+(?![\w.]))?""",
    re.VERBOSE,
)
#: Among those, what nobody writes for a product, even where no star shows that this is code.
_PLAINLY_A_NUMBER = re.compile(r"\A0[xX]|\.[0-9]*[dDb]0\Z|\A1d0\Z|[0-9]{9} E")
_DIGITS_AND_SUFFIXES = str.maketrans(
    dict.fromkeys("0123456789.", "0") | dict.fromkeys("dDqQbBfFlLUijJ_", "_")
)
#: Fortran's kinds, as in 0.5_dp and 0.5_8. No product is written so.
_KIND = Spelling(
    r"[0-9.]_",
    rf"(?<![\w.])(?:({_POINTED}(?:[eE]{_SCALE})?)_[0-9]{{1,2}}|([0-9.]+(?:[eE]{_SCALE})?)_[a-z]\w*)\b",
    lambda m: m[1] or m[2],
)


def _may_be_glued(text: str) -> bool:
    """Several times quicker than one pattern, which would stop at every digit."""
    kinds = text.translate(_DIGITS_AND_SUFFIXES)
    return "0_" in kinds or bool(re.search(r"0[xXo]", text) or re.search(r" E(?<=0 E)-?0", kinds))


def with_plain_numbers(source: Source, declared: Collection[str], rewrites: bool) -> Source:
    """Rewrites other systems' numbers if all products have their stars, and else warns of them.

    A name that is `declared`, or that also stands on its own, is no part of a number.
    """
    if not _may_be_glued(source.text):
        return source
    source = _applied(source, [_KIND]) if rewrites else source
    text = source.text
    rest = _GLUED.sub("0", text)
    variables = {*declared, *re.findall(r"(?<![\w.])[A-Za-z]\w*", rest)}
    is_code = "*" in text or text.lstrip("\n").startswith(" " * 6)
    omits_stars = bool(re.search(r"\w [A-Za-z]", rest))

    suspects: list[tuple[re.Match[str], str | None]] = []
    for glued in _GLUED.finditer(text):
        has_shape, plain = _as_number(glued[0])
        if not has_shape or glued["name"] in variables:
            omits_stars = omits_stars or not has_shape or bool(plain)
        elif is_code or _PLAINLY_A_NUMBER.search(glued[0]):
            suspects.append((glued, plain))
        elif "." in glued[0]:
            suspects.append((glued, None))
    if omits_stars or not rewrites:
        suspects = [(glued, None) for glued, _ in suspects]
    if doubtful := next((glued for glued, plain in suspects if plain is None), None):
        source.warn(_doubt(doubtful), doubtful.start())
    return source.edited((*glued.span(), plain) for glued, plain in suspects if plain)


def _as_number(word: str) -> tuple[bool, str | None]:
    """Whether this has the shape of a number, and its plain form if that is beyond doubt."""
    for pattern, plain_form in _NUMBERS.items():
        if match := re.fullmatch(pattern, word):
            return True, plain_form(match) if plain_form else None
    return False, None


def _doubt(glued: re.Match[str]) -> str:
    name = glued["name"]
    if name in ("i", "j", "J", "im"):
        way_out = f"for the imaginary unit pass imaginary={name!r}"
    else:
        way_out = "for the number write it as in 2.5e-3"
    return (
        f"{glued[0]} is read as a product with the variable {name}, though other systems write "
        f"a number so; {way_out}, or for the variable put a * before it or list it in gens="
    )


def with_unit(source: Source, unit: str) -> Source:
    """Prepares text in which `unit` names the imaginary unit, and may be a number's suffix."""
    if unit.startswith("%"):
        return source.rewritten(re.compile(rf"{unit}\b"), lexer.UNIT)
    suffixed = re.compile(
        rf"""(?P<before>(?:[/^]|\*\*)[-+\s]*)? (?<![\w.])
        (?P<number>(?:{_POINTED}|[0-9]+)(?:[eE]{_SCALE})?{unit}\b)
        (?=(?P<after>\s*(?:\^|\*\*))?)""",
        re.VERBOSE,
    )
    edits = []
    for match in suffixed.finditer(source.text):
        number = match["number"]
        if not (match["before"] or match["after"]):
            continue
        if unit != "j":  # Python leaves no doubt that 2j is one number
            raise source.error(
                f"{number} could be one number or two factors here; put brackets round it, "
                f"or a * before {unit}",
                match.start("number"),
            )
        edits.append((*match.span("number"), f"({number})"))
    return source.edited(edits)


# Singular's short form, in which x2y is x^2*y

_SHORT_FORM = re.compile(r"(?<![\w.])(?:[0-9]+[a-df-z][0-9a-z]|[0-9]*[a-z][0-9]+[a-z])")
_SHORT_POWER = r"[A-Za-z](?:[1-9][0-9]+|[2-9])?"
_SHORT_WORD = re.compile(
    r"(?<![\w.])(?![0-9]+e[-+][0-9])([0-9]*(?:\.[0-9]+(?!e[-+]))?)([A-Za-z]\w*)"
)


def short_form(text: str) -> re.Match[str] | None:
    """The first sign that this is in short form, if nothing speaks against it."""
    if re.search(r"[*^]|[^\s,;] +[^\s,;]", text):
        return None
    omits_stars = re.search(r"(?<![\w.])[0-9]+[a-df-z]", text)
    return _SHORT_FORM.search(text) or (omits_stars and re.search(r"[a-df-z][0-9]", text))


def in_long_form(source: Source, names: Collection[str]) -> Source:
    """Spells out the short form, if the text can be in it and its words are made of `names`."""
    is_long = re.search(r"\^|\w\[|[^)]\*|[^\s,;\0] +\S", source.text)
    if is_long or any(len(name) > 1 for name in names):
        return source
    words = {word for _, word in _SHORT_WORD.findall(source.text)}
    if not all(re.fullmatch(f"(?:{_SHORT_POWER})+", word) for word in words):
        return source
    letters = {word: re.findall("[A-Za-z]", word) for word in words}
    if any(len(set(found)) < len(found) for found in letters.values()):
        return source
    is_made_of_names = any(len(word) > 1 and set(letters[word]) <= set(names) for word in words)
    has_inner_power = any(re.match(".[0-9]+[A-Za-z]", word) and word[0] in names for word in words)
    if not (is_made_of_names or has_inner_power):
        return source

    def spelled_out(match: re.Match[str]) -> str:
        powers = [f"{p[0]}^{p[1:]}" if p[1:] else p for p in re.findall(_SHORT_POWER, match[2])]
        return "*".join([match[1], *powers] if match[1] else powers)

    return source.rewritten(_SHORT_WORD, spelled_out)
