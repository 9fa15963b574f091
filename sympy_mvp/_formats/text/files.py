"""Polynomials in text files, as people and other algebra systems write them."""

from __future__ import annotations

import codecs
import os
import re
import secrets
import shutil
import unicodedata
import warnings
from collections.abc import Collection
from pathlib import Path

from ..._algorithms.tree import expand_tree
from ..._engine import domains
from ..._engine.interface import Store
from ..._errors import ArgumentError, ParseError
from . import lexer, printing
from .parser import Parser, variable_named

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Within a line, two slashes start a comment unless they look like Python's floor division.
_SLASHES = r"^[ \t]*//|(?:(?<![\w)])//|//(?![\w(]))(?!InputForm|\ *\(|\ *[0-9]+\ *(?:[-+*)]|$))"
_COMMENT = re.compile(
    rf"(?:#|{_SLASHES}|^[ \t]*%(?![0-9]))[^\n]*|\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)",
    re.DOTALL | re.MULTILINE,
)
_R_HEADING = re.compile(r"mvp object algebraically equal to:?")
_LABEL = re.compile(
    r"""\A\s*(?: Out\[\d+\](?://InputForm)?\ ?[=:]   # Mathematica, IPython
               | \w+\s*:=                             # Maple
               | poly\s+\w+\s*= | _\[1\]=             # Singular
            )""",
    re.VERBOSE,
)
_GREEK = re.compile(r"\\\[(Capital)?([A-Z][a-z]+)\]")  # Mathematica
_POLY = re.compile(r"\A\s*Poly\((?=[^,]*(?:, \w+)+, domain='(?:ZZ|QQ|RR)'\)\s*\Z)")
_POLY_TAIL = re.compile(r",.*", re.DOTALL)
_CLOSING = re.compile(r"[:\x1a](?=\s*\Z)")  # Maple's silent end; DOS's end of file
_BARE_BREAK = re.compile(r"(?<=[\w)\]}.])[^\S\n]*\n\s*(?=[\w(.])")
_NEW_START = re.compile(r"(?<=[\w)])[^\S\n]*\n\n+(?=-\w)")
_SHORT_FORM = re.compile(r"(?<![\w.])(?:[0-9]+[a-df-z][0-9a-z]|[0-9]*[a-z][0-9]+[a-z])")
#: SymPy, Maple or Mathematica mean a number by these.
_CONSTANTS = ("I", "pi", "Pi", "oo", "zoo", "nan", "NaN", "Inf", "inf", "Infinity", "infinity")


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in (head := data[:200]):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # A stray byte does no harm in a comment, so it is judged once those are gone.
    return re.sub("\r\n?", "\n", data.decode(encoding, errors="replace"))


def _blank(match: re.Match[str]) -> str:
    """Spaces in place of the match, so that errors keep their line and column."""
    if match[0][:2] in ("(*", "/*") and match[0][2:][-2:] not in ("*)", "*/"):
        raise ParseError("unclosed comment", match.string, match.start())
    return re.sub(r"[^\n]", " ", match[0])


def _letter(match: re.Match[str]) -> str:
    name = match[2].replace("Lambda", "Lamda")  # as Unicode spells it
    try:
        return unicodedata.lookup(f"Greek {'capital' if match[1] else 'small'} letter {name}")
    except KeyError:
        return match[0]


def polynomial_text(data: bytes, gens: Collection[str] = ()) -> str:
    """The polynomial in a file, with all else blanked out. Refuses what could be misread."""
    text = _COMMENT.sub(_blank, decode(data))
    from_r = _R_HEADING.match(text.lstrip())
    text = _R_HEADING.sub(_blank, text, count=1) if from_r else _GREEK.sub(_letter, text)
    second = _R_HEADING.search(text) or (re.search(" [-+] ", text) and _NEW_START.search(text))
    if second:
        cause = "this looks like a second polynomial; keep one polynomial to a file"
        raise ParseError(cause, text, second.end() if second.re is _NEW_START else second.start())
    text, is_poly = _POLY.subn(_blank, _LABEL.sub(_blank, text))
    text = _POLY_TAIL.sub(_blank, text) if is_poly else _CLOSING.sub(_blank, text)

    if (at := text.find("\ufffd")) >= 0:
        raise ParseError("the file is not in UTF-8 or UTF-16; save it as UTF-8", text, at)
    if not from_r and (joint := _BARE_BREAK.search(text)) and not _is_wrapped(text):
        raise ParseError(
            "this line could start a second polynomial or go on with a product; "
            "keep one polynomial to a file, and break lines beside an operator",
            text,
            joint.end(),
        )
    if not gens and (short := _short_form(text)):
        raise ParseError(
            "this could be Singular's short form, where x2y is x^2*y; "
            "write the file with short=0, or name the variables with gens=",
            text,
            short.start(),
        )
    for name in ("E", *_CONSTANTS):
        found = (
            name in text and name not in gens and re.search(rf"(?<![\w.]){name}(?![\w\[])", text)
        )
        if found and name == "E":
            warnings.warn("E is read as a variable, not as Euler's number", stacklevel=3)
        elif found:
            cause = f"{name} could be a variable or a constant; if a variable, list it in gens="
            raise ParseError(cause, text, found.start())
    return text


def _short_form(text: str) -> re.Match[str] | None:
    if re.search(r"[*^ ]", text.strip()):
        return None
    omits_stars = re.search(r"(?<![\w.])[0-9]+[a-df-z]", text)
    return _SHORT_FORM.search(text) or (omits_stars and re.search(r"[a-df-z][0-9]", text))


def _is_wrapped(text: str) -> bool:
    """Whether this is exactly what `str` prints for one polynomial, folded into long lines."""
    lines = text.strip().splitlines()
    if min(map(len, lines[:-1])) < 20:
        return False
    return (
        printing.write(expand_tree(Parser(text).parse()), printing.Paper()).split() == text.split()
    )


def portable_text(store: Store) -> str:
    advice = "; use pickle, which keeps everything"
    if not domains.is_machine(store.declared):
        raise ArgumentError(f"text cannot carry coefficients in {store.domain}{advice}")
    for variable in store.ranges():
        token = lexer.TOKEN.fullmatch(variable.name)
        if not token or token["name"] != variable.name or variable_named(variable.name) != variable:
            raise ArgumentError(
                f"text cannot carry the variable {variable.name!r} as it is{advice}"
            )
        if variable.name in _CONSTANTS:
            raise ArgumentError(f"other systems would misread the name {variable.name!r}{advice}")
    text = printing.write(store, printing.Portable())
    return f"{text}*1\n" if _short_form(text) else f"{text}\n"


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    """Leaves either the whole new file or the old one, whatever happens meanwhile."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file() and not target.is_dir():
        target.write_text(text, encoding="utf-8")  # a pipe or a device must not be replaced
        return
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        with open(draft, "x", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
