"""A numerator over a denominator, as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..._engine import domains
from ..._engine.interface import Store
from ..._formats.text import printing
from ..mvp import wrap

Writer = Callable[[Store], str]
#: What may follow a slash without brackets: a whole number, or a power of one variable.
_ATOM = re.compile(r"\d+|[^\W\d]\w*(\^\d+)?")


def _is_one(store: Store) -> bool:
    return wrap(store) == 1


def text(top: Store, bottom: Store, write: Writer = lambda store: str(wrap(store))) -> str:
    above = write(top)
    if _is_one(bottom):
        return above
    below = write(bottom)
    if len(top) > 1:
        above = f"({above})"
    return f"{above}/{below}" if _ATOM.fullmatch(below) else f"{above}/({below})"


def formatted(top: Store, bottom: Store, specification: str) -> str:
    if "." in specification:  # a number of digits
        return text(top, bottom, lambda store: format(wrap(store), specification))
    return format(text(top, bottom), specification)


def constructor_call(top: Store, bottom: Store) -> str:
    """The `repr`: a call that makes the same fraction, unless it had to be abridged."""
    names = {variable.name for store in (top, bottom) for variable in store.ranges()}
    is_plain = all(name.isidentifier() for name in names) and names.isdisjoint({"I", "pi"})
    if not (is_plain and domains.is_machine(top.domain) and domains.is_machine(bottom.domain)):
        return f"MvpFraction({wrap(top)!r}, {wrap(bottom)!r})"
    abridged = []

    def write(store: Store) -> str:
        brief, is_abridged = printing.write_briefly(store, printing.Paper())
        abridged.append(is_abridged)
        return brief

    arguments = [repr(text(top, bottom, write))]
    if any(abridged):
        arguments.append(f"{len(top)} terms over {len(bottom)}")
    return f"MvpFraction({', '.join(arguments)})"


def latex(top: Store, bottom: Store, write: Writer) -> str:
    return write(top) if _is_one(bottom) else rf"\frac{{{write(top)}}}{{{write(bottom)}}}"
