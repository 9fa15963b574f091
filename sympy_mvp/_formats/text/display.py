"""What a prompt or a notebook shows of a polynomial. It comes at once, whatever the size."""

from __future__ import annotations

from ..._engine import domains
from ..._engine.interface import Store
from . import printing


def constructor_call(store: Store) -> str:
    """The `repr`: a call that makes the same polynomial, unless it had to be abridged."""
    text, is_abridged = printing.write_briefly(store, printing.Paper())
    arguments = [repr(text)]
    if not domains.is_machine(store.domain):
        arguments.append(f"domain={printing.domain_text(store.domain)}")
    if is_abridged:
        arguments.append(f"{len(store)} terms")
    return f"Mvp({', '.join(arguments)})"
