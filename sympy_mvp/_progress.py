"""Progress bars for loops of many long steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from typing import Any

Advance = Callable[[int], object]

#: None unless bars are to be shown. The kernel's shortcuts read it too.
bar_maker: ContextVar[Callable[..., Any] | None] = ContextVar("progress", default=None)
_SILENT: AbstractContextManager[Advance] = nullcontext(lambda count: None)


@contextmanager
def progress(**options: Any) -> Iterator[None]:
    """Show a bar for long powers, products of many factors, determinants and eliminations.

    Needs tqdm, which receives the options.

    >>> with progress(disable=True):
    ...     len(Mvp("1 + x + y") ** 10)
    66
    """
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError("progress() needs tqdm: pip install tqdm") from None
    token = bar_maker.set(partial(tqdm, **{"leave": False, **options}))
    try:
        yield
    finally:
        bar_maker.reset(token)


def steps(label: str, total: int) -> AbstractContextManager[Advance]:
    """A function to call with each count of finished steps. Only the outermost loop shows."""
    make_bar = bar_maker.get()
    return _SILENT if make_bar is None or total < 3 else _bar(make_bar, label, total)


@contextmanager
def _bar(make_bar: Callable[..., Any], label: str, total: int) -> Iterator[Advance]:
    token = bar_maker.set(None)
    try:
        with make_bar(desc=label, total=total) as bar:
            yield bar.update
    finally:
        bar_maker.reset(token)
