"""Polynomials in text files, as people and other algebra systems write them."""

from __future__ import annotations

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import gmpy2
import sympy

from ..._engine import domains
from ..._engine.interface import Store
from ..._errors import ArgumentError
from . import layout, lexer, printing, spellings, styles
from .parser import variable_named
from .source import Source, warn

#: How many polynomials the caller expects of a file.
Count = Literal["one", "several", "any"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: The variables on one line, and the characteristic on the next.
_MSOLVE_HEADER = re.compile(
    r"\s*([A-Za-z]\w*(?: *, *[A-Za-z]\w*)*) *\n\s*([0-9]{1,999}) *\n(?=\s*\S)"
)
#: The number of polynomials, and perhaps of variables. "1" over "- x;" is a plain sum.
_PHCPACK_HEADER = re.compile(r"\s*(?!1\s*[-+])([1-9][0-9]{0,8})(?: +[0-9]+)? *\n(?=\s*[-+\w(.])")
_PARI_RESIDUE = re.compile(r"\bMod\((-?[0-9]+), *([0-9]{1,999})\)")
_POLY = re.compile(r"\s*Poly\(([^,]*)(?:, \w+)+, domain='(?:ZZ|QQ|RR|ZZ_I|QQ_I|CC)'\)\s*")

#: Many systems mean a number by these, so `save` refuses them.
_COMMON_CONSTANTS = (
    *("I", "pi", "Pi", "oo", "zoo", "nan", "NaN"),
    *("Inf", "inf", "Infinity", "infinity"),
)
#: Some system does by these. `save` warns of them.
_RARE_CONSTANTS = (
    *("pi_", "M_PI", "M_E", "M_SQRT2", "EulerGamma", "Catalan", "GoldenRatio", "Glaisher"),
    *("TribonacciConstant", "Khinchin", "minf", "INFINITY", "HUGE_VAL", "ComplexInfinity", "NAN"),
    *("Indeterminate", "undefined", "Undefined"),
)
#: A file that has one of these is refused.
_CONSTANTS = (*_COMMON_CONSTANTS, *_RARE_CONSTANTS)
#: These are as likely to be variables, so they are read as such with a warning.
_DOUBTFUL = {
    "E": "Euler's number",
    "π": "the number",
    "im": "the imaginary unit, which needs imaginary='im'",
    "i_": "the imaginary unit, which needs imaginary='i_'",
}


@dataclass
class Contents:
    """The text of each polynomial in a file, and what the file says about all of them."""

    polynomials: list[Source] = field(default_factory=list)
    variables: list[str] = field(default_factory=list)
    modulus: int = 0


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in (head := data[:200]):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # A stray byte does no harm in a comment, so it is judged once those are gone.
    return re.sub("\r\n?", "\n", data.decode(encoding, errors="replace"))


def read(data: bytes, gens: Collection[str], declared: Collection[str], count: Count) -> Contents:
    """Finds the polynomials of a file. Refuses what could be misread.

    `declared` has the names that the caller has given a meaning, `gens` among them.
    """
    contents = Contents()
    source = spellings.without_comments(lexer.plain(decode(data)))
    source = _without_phcpack_frame(_without_msolve_header(source, contents))
    if stray := re.search("[\ufffd\0]", source.text):
        raise source.error("the file is not in UTF-8 or UTF-16; save it as UTF-8", stray.start())
    variables = [*gens, *contents.variables]
    declared = {*variables, *declared}

    source = layout.without_labels(source, variables)
    source = spellings.with_plain_operators(_without_moduli(source, contents))
    source = _in_long_form(source, gens, bool(variables))
    source = spellings.with_plain_numbers(source, declared, rewrites=True)
    spans = layout.spans(source, declared, count == "several")
    if count == "one" and len(spans) != 1:
        raise _not_one(source, spans)
    _check_names(source, declared)
    for span in spans:
        poly = _POLY.fullmatch(source.text, span.start, span.end)
        contents.polynomials.append(source.part(*(poly.span(1) if poly else span[1:])))
    return contents


def name_as_read(gen: Any) -> Any:
    """One of `gens` as the file's text will have it: Singular's x(1) becomes x[1]."""
    return spellings.with_plain_operators(Source(gen)).text if type(gen) is str else gen


def _not_one(source: Source, spans: list[layout.Span]) -> Exception:
    if not spans:
        return source.error("the file is an empty list; read lists with load_all()", 0)
    at = spans[1].divider
    cause = "two expressions" if source.text[at] in ",;$" else "this looks like a second polynomial"
    if source.text[at] not in ",;$[{" + layout.LABEL:
        cause += " (a product must be broken beside its operator)"
    return source.error(f"{cause}; read a file of several with load_all()", at)


def _without_msolve_header(source: Source, contents: Contents) -> Source:
    header = _MSOLVE_HEADER.match(source.text)
    if not header:
        return source
    names, modulus = re.split(" *, *", header[1]), int(header[2])
    rest = source.part(header.end(), len(source.text))
    words = set(re.findall(r"(?<![\w.])[A-Za-z]\w*", rest.text))
    is_one_to_a_line = len(names) == 1 and re.search(r"[\w)] *\n\s*[\w(]", rest.text)
    if is_one_to_a_line or not words <= set(names) or (modulus and not gmpy2.is_prime(modulus)):
        return source
    if rest.text.rstrip().endswith(","):
        raise rest.error(
            "the file ends with a comma; it may have been cut short", rest.text.rindex(",")
        )
    contents.variables, contents.modulus = names, modulus
    return rest.edited([(0, 0, "{"), (len(rest.text), len(rest.text), "}")])


def _without_phcpack_frame(source: Source) -> Source:
    """Drops the count before the polynomials and the report after them. i and I are the unit."""
    header = _PHCPACK_HEADER.match(source.text)
    if not header or ";" not in source.text:
        return source
    count = int(header[1])
    ends = [match.end() for match in re.finditer(";", source.text)]
    if len(ends) == 1 and source.text[header.end() :].lstrip()[0] in "+-" and count > 1:
        return source
    if len(ends) < count or re.match(r"[^:=;]*;", source.text[ends[count - 1] :]):
        raise source.error(
            f"this line could count the polynomials, as for PHCpack, but {count} do not follow; "
            "correct it, or end it with a semicolon if it is a polynomial",
            header.start(1),
        )
    return source.part(header.end(), ends[count - 1]).rewritten(re.compile(r"\b[iI]\b"), lexer.UNIT)


def _without_moduli(source: Source, contents: Contents) -> Source:
    """PARI/GP writes the modulus with each coefficient."""

    def residue(match: re.Match[str]) -> str:
        if contents.modulus not in (0, int(match[2])) or int(match[2]) < 2:
            raise source.error("a file can have only one modulus, of 2 or more", match.start())
        contents.modulus = int(match[2])
        return f"({match[1]})"

    return source.rewritten(_PARI_RESIDUE, residue) if "Mod(" in source.text else source


def _in_long_form(source: Source, gens: Collection[str], has_names: bool) -> Source:
    if has_names:
        return spellings.in_long_form(source, gens) if gens else source
    cause = (
        "this could be Singular's short form, where x2y is x^2*y; "
        "write the file with short=0, or name the variables with gens="
    )
    if short := spellings.short_form(source.text):
        raise source.error(cause, short.start())
    is_from_singular = layout.LABEL in source.text and "[1]=" in source.original(0)[0]
    may_be_short = is_from_singular and not re.search("[*^]", source.text)
    if may_be_short and (short := re.search("[a-z][a-z2-9]", source.text)):
        source.warn(f"names are read whole, though {cause}", short.start())
    return source


def _check_names(source: Source, declared: Collection[str]) -> None:
    for name in (*_CONSTANTS, *_DOUBTFUL):
        if name in declared or name not in source.text:
            continue
        found = re.search(rf"(?<![\w.%])(?:[0-9.]+(?=I|[pP]i))?{name}(?![\w\[])", source.text)
        if found and name in _DOUBTFUL:
            meaning = _DOUBTFUL[name]
            cause = f"{name} is read as a variable, not as {meaning}; if that is right, list it in"
            source.warn(f"{cause} gens=", found.start())
        elif found:
            cause = f"{name} could be a variable or a constant; if a variable, list it in gens="
            if name == "I":
                cause += ", and if the imaginary unit, pass imaginary='I'"
            raise source.error(cause, found.start())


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
        if variable.name in (*_COMMON_CONSTANTS, lexer.UNIT):
            raise ArgumentError(f"other systems would misread the name {variable.name!r}{advice}")
    names = [variable.name for variable in store.ranges()]
    if constants := [name for name in names if name in _RARE_CONSTANTS]:
        warn(
            f"some systems take {', '.join(constants)} for a constant, so load() will need "
            "gens= to list the variables; or rename with subs()"
        )
    if taken := [name for name in names if name not in constants and _is_taken_by_sympify(name)]:
        warn(
            f"sympify takes {', '.join(taken)} for something other than a variable; read the file "
            "with load(), rename with subs(), or write p.format(stars=True) for SymPy"
        )
    text = printing.write(store, styles.Portable())
    return f"{text}*1\n" if spellings.short_form(text) else f"{text}\n"


def _is_taken_by_sympify(name: str) -> bool:
    try:
        return styles.is_reserved(name) and sympy.sympify(name) != sympy.Symbol(name)
    except sympy.SympifyError:  # a keyword
        return True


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
