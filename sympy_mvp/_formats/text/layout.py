"""Where each polynomial of a file starts and ends: labels, lists, separators and line breaks."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from sympy.core.alphabets import greeks

from ..._algorithms.tree import expand_tree
from . import printing
from .parser import Parser, variable_named
from .source import Edit, Source

#: Stands where a label was.
LABEL = "\0"
_R_HEADING = "mvp object algebraically equal to"
_LABELS = re.compile(
    rf"""(?:^|(?<=[;$]))[ \t]* (?:
      Out\[\d+\](?://InputForm)?\ ?[=:]                     # Mathematica, IPython
    | \(%o\d+\)(?:/R/)?                                     # Maxima
    | %\d+\ =                                               # PARI/GP
    | \[\d+\]: | \w+\[[\d,]+\]= | (?:poly|ideal)\s+\w+\s*=  # Singular
    | \w+ (?:\([\w, ]*\))? \s*:=                            # Maple
    | [^\W\d]\w*\ *:(?=\ *[-\w(\[][^;$:]*[;$])              # Maxima's input
    | (?:(?:Local|Global|double|float)\ +)?                 # FORM, MATLAB, Fortran, C
      (?P<name>[^\W\d]\w*) (?:\([\w, ]*\)|\[[\d, ]+\])? \ *=(?!=) (?P<alone>\ *$)?
    | {re.escape(_R_HEADING)}:?
    )""",
    re.VERBOSE | re.MULTILINE,
)
_ASSIGNMENT = re.compile(
    r"(?:;?\n|\A) *(?P<name>\w+) *(?:(?P<adds>\+=|= *(?P=name)(?= *[-+]))|=)",
)
_MAPLE_END = re.compile(r":(?=\s*(?:\Z|\0)| *\n)")
_PUNCTUATION = re.compile(r"[][(){},;$\0]")
_AFTER_LIST = re.compile(r"~?(?:\s*(?:[]},;$\0]|\Z)| *\n\s*[\[{])")
_ENDS_IN_NUMBER = re.compile(r"(?<![\w.^])(?<!\*\*)[0-9]+\Z")
#: A comma that is clearly no decimal one, though no space follows it.
_TIGHT_SEPARATOR = re.compile(r"[0-9],[-A-Za-z]|[A-Za-z],[-\w]")
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")

_BARE_BREAK = re.compile(r"(?<=[\w)\]}.])[^\S\n]*\n\s*(?=[\w(.])")
_MINUS_BREAK = re.compile(r"(?<=[\w)\]}.])[^\S\n]*\n(\s*\n)?(?=-[\w(.])")
_OPERATOR_BREAK = re.compile(r"[-+*/^] *\n|\n\s*(?:[+*/^]|- )")
_SAY_WHERE = "end each polynomial with a semicolon, and break lines beside an operator"


class Span(NamedTuple):
    """A polynomial's place in the text, and that of the separator or label before it."""

    divider: int
    start: int
    end: int


def without_labels(source: Source, declared: Collection[str]) -> Source:
    """Puts LABEL in the place of each label."""
    if not any(clue in source.text for clue in ("=", ":", "(%o", _R_HEADING)):
        return source
    source = source.edited(_running_sums(source.text))
    result = source.rewritten(_LABELS, LABEL)
    used = {*declared, *_WORD.findall(result.text)}
    for label in _LABELS.finditer(source.text):
        name = label["name"]
        if name in used or (name in ("x", "y", "z") and label["alone"] is None):
            raise source.error(
                f"this could be an equation or a label, since {name} looks like a variable; "
                "subtract one side from the other, or write a label with :=",
                source.text.index("=", label.start()),
            )
    return result.rewritten(_MAPLE_END, ";")


def _running_sums(text: str) -> Iterator[Edit]:
    """For C and Fortran, FORM adds up a long expression in steps: F += ... or F = F + ..."""
    current = None
    for match in _ASSIGNMENT.finditer(text):
        if match["name"] == current and match["adds"]:
            yield *match.span(), "+"
        current = match["name"]


def spans(source: Source, declared: Collection[str], expects_several: bool) -> list[Span]:
    """The polynomials. Line breaks part them only in a file that has no other way to."""
    text = source.text
    found = list(_punctuated(source))
    is_from_r = _R_HEADING in source.original(0)[0]
    if len(found) == 1 and not text[: found[0].start].strip():
        found = _lines(source, found[0], expects_several)
    elif not is_from_r:
        for span in found:
            _check_unbroken(source.part(span.start, span.end))
    if len(found) > 1:
        _check_for_prose(source, found, declared)
    return found


def _punctuated(source: Source) -> Iterator[Span]:
    text = source.text
    lists: list[int] = []  # where the open lists start
    depth = divider = start = 0
    for match in _PUNCTUATION.finditer(text):
        mark, at = match[0], match.start()
        if mark in "([{":
            if depth or mark == "(" or text[start:at].strip():
                depth += 1
            else:
                lists.append(at)
                divider, start = at, match.end()
            continue
        if mark in ")]}" and (depth or mark == ")" or not lists):
            depth = max(depth - 1, 0)
            continue
        if depth and mark == ",":
            continue

        span = Span(divider, start, at)
        if text[start:at].strip(" \t\n~"):
            _check_end(source, span, lists)
            yield span
        elif _is_missing(text[divider] if start else "", mark):
            raise source.error("a polynomial is missing here", at)
        if mark in "]}":
            is_matched = text[lists.pop()] + mark in ("[]", "{}")
            if not is_matched or not _AFTER_LIST.match(text, at + 1):
                raise source.error("square brackets and braces hold only a list here", at)
        depth, divider, start = 0, at, match.end()
    if lists:
        raise source.error("unclosed list; the file may have been cut short", lists[-1])
    is_awaited = not start or text[divider] in (LABEL, ",")
    if text[start:].strip(" \t\n~") or is_awaited:
        yield Span(divider, start, len(text))


def _is_missing(before: str, after: str) -> bool:
    """Whether a polynomial should have stood between these two marks."""
    if before == LABEL:
        return after in (LABEL, ",", ";", "$")
    return (not before and after in ",;$") or before == after == ","


def _check_end(source: Source, span: Span, lists: list[int]) -> None:
    """Refuses a separator that may be something else."""
    text = source.text
    body, mark = text[span.start : span.end], text[span.end]
    if mark == LABEL and not span.start and _R_HEADING not in source.original(0)[0]:
        cause = "text before the first label; if it is a polynomial, end it with a semicolon"
        if not re.search(r"[^\d\s]", body):
            cause = "powers on a line of their own are not read; in Maxima, set display2d: false"
        raise source.error(cause, span.end - len(body.lstrip()))

    is_before_digit = mark == "," and text[span.end + 1 : span.end + 2].isdigit()
    may_be_decimal = is_before_digit and not lists and _ENDS_IN_NUMBER.search(body[-40:])
    if may_be_decimal and not _TIGHT_SEPARATOR.search(text):
        raise source.error(
            "this comma could be a decimal one, or start a second polynomial; write decimals "
            "with a point, or put a space after the comma and use load_all()",
            span.end,
        )

    # MATLAB and Julia part the entries of a row by spaces.
    may_be_row = lists and text[lists[-1]] == "[" and "," not in (mark, text[span.divider])
    if may_be_row and (gap := re.search(r"[\w)] +(?=[\w(]|-\w)", body)):
        cause = "this space could part two polynomials or two factors; write a comma or a *"
        raise source.error(cause, span.start + gap.end())


def _check_unbroken(part: Source) -> None:
    if (joint := _BARE_BREAK.search(part.text)) and not _is_folded(part.text):
        cause = f"this line could start a second polynomial or go on with a product; {_SAY_WHERE}"
        raise part.error(cause, joint.end())


def _lines(source: Source, span: Span, expects_several: bool) -> list[Span]:
    """Cuts at the line breaks that have no operator beside them, or only a minus after them."""
    part = source.part(span.start, span.end)
    text = part.text
    if "\n" not in text.strip():
        return [span]
    if span.end < len(source.text):  # one semicolon ends one polynomial
        _check_unbroken(part)
        expects_several = False
    is_wrapped = bool(_OPERATOR_BREAK.search(text))
    cuts = [joint.end() for joint in _BARE_BREAK.finditer(text)]
    if cuts and _is_folded(text) and (is_wrapped or not expects_several):
        return [span]
    if cuts and (is_wrapped or _is_folded(text)):
        # Some lines go on, so the others may too, unless an empty line or an indent tells.
        for joint in _BARE_BREAK.finditer(text):
            if joint[0].count("\n") < 2 and (" " in joint[0] or "*" not in text):
                cause = "this line could start a second polynomial or go on with a product"
                raise part.error(f"{cause}; {_SAY_WHERE} for load_all()", joint.end())

    is_spaced = bool(re.search(" [-+] ", text))
    has_short_lines = bool(cuts) and not is_wrapped and not re.search(".{60}", text)
    is_list = expects_several or bool(cuts)
    for joint in _MINUS_BREAK.finditer(text):
        doubt = "this line could start a second polynomial or go on with a sum"
        if has_short_lines or (is_spaced and (is_list or joint[1])):
            cuts.append(joint.end())
        elif is_list:
            raise part.error(f"{doubt}; {_SAY_WHERE} for load_all()", joint.end())
        elif is_spaced:
            advice = "it is read as a sum; put a space after the minus, or use load_all()"
            part.warn(f"{doubt}, and {advice}", joint.end())
    if cuts and (raised := re.search(r"^ +[0-9][0-9 ]*\n(?=.*  )", text, re.MULTILINE)):
        cause = "powers on a line of their own are not read; print the polynomial on one line"
        raise part.error(cause, raised.end() - 2)
    ends = [span.start + cut for cut in (0, *sorted(cuts), len(text))]
    return [Span(start, start, end) for start, end in pairwise(ends)]


def _is_folded(text: str) -> bool:
    """Whether this is exactly what `str` prints for one polynomial, folded into long lines."""
    lines = text.strip().splitlines()
    if min(map(len, lines[:-1])) < 20 or re.search(r"[*(]|[0-9] *\n\s*[0-9]|\w *\n\s*[0-9-]", text):
        return False
    store = expand_tree(Parser(text, None, variable_named).parse())
    return printing.write(store, printing.Paper()).split() == text.split()


def _check_for_prose(source: Source, found: list[Span], declared: Collection[str]) -> None:
    """A title would be read as a product of its words."""
    uses = Counter(_WORD.findall(source.text))
    for span in found:
        body = source.text[span.start : span.end]
        if source.text[span.divider] == LABEL or not re.fullmatch(r"[\w\s.]+", body):
            continue
        for word in _WORD.finditer(body):
            is_new = uses[word[0]] == 1 and word[0] not in declared
            if is_new and len(word[0]) > 3 and word[0].isalpha() and word[0].lower() not in greeks:
                raise source.error(
                    "this could be a title or a second polynomial; start a comment with #, or "
                    "list the variables in gens= for load_all()",
                    span.start + word.start(),
                )
