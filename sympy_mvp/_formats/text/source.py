"""Text on its way to the parser. However it is rewritten, messages point into the original."""

from __future__ import annotations

import inspect
import re
import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterable

from ..._errors import ParseError

#: The start and end of a stretch of text, and what takes its place.
Edit = tuple[int, int, str]


class Source:
    """Some text, and the way back to the text that it was made from."""

    def __init__(self, text: str, parent: Source | None = None) -> None:
        self.text = text
        self._parent = parent
        # From each start on, the text matches the parent's from the origin on.
        self._starts = [0]
        self._origins = [0]

    def part(self, start: int, end: int) -> Source:
        part = Source(self.text[start:end], self)
        part._origins = [start]
        return part

    def edited(self, edits: Iterable[Edit]) -> Source:
        """The edits must be in order, and must not overlap."""
        result = Source("", self)
        pieces = []
        done = length = 0
        for start, end, replacement in edits:
            pieces += [self.text[done:start], replacement]
            length += start - done + len(replacement)
            done = end
            result._starts.append(length)
            result._origins.append(end)
        result.text = "".join(pieces) + self.text[done:]
        return result if pieces else self

    def rewritten(
        self, pattern: re.Pattern[str], replacement: str | Callable[[re.Match[str]], str]
    ) -> Source:
        """As `re.sub`, but a string is put in as it stands."""
        return self.edited(
            (*match.span(), replacement if isinstance(replacement, str) else replacement(match))
            for match in pattern.finditer(self.text)
        )

    def original(self, offset: int) -> tuple[str, int]:
        """The text as it was given, and the place in it."""
        if self._parent is None:
            return self.text, offset
        k = bisect_right(self._starts, offset) - 1
        place = self._origins[k] + offset - self._starts[k]
        if k + 1 < len(self._origins):  # a replacement may be longer than what it replaced
            place = min(place, self._origins[k + 1] - 1)
        return self._parent.original(place)

    def error(self, cause: str, offset: int, kind: type[ParseError] = ParseError) -> ParseError:
        return kind(cause, *self.original(offset))

    def warn(self, cause: str, offset: int) -> None:
        text, place = self.original(offset)
        line = text.count("\n", 0, place) + 1
        warn(f"{cause} (line {line})" if "\n" in text else cause)


def warn(message: str) -> None:
    """Warns at the first caller outside this package, however deep the reading began."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "sympy_mvp":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
