"""How `Mvp` hands a substitution over to a series, which lies in a layer above it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._engine.interface import Store
from ..truncation import Bound
from .naming import VariableLike

Items = Sequence[tuple[VariableLike, Any]]


class Composable:
    """What `Series` is to the modules below it."""

    @staticmethod
    def _substitute(store: Store, items: Items, simultaneous: bool, upto: Bound | None) -> Any:
        """What `Mvp.subs` returns when this is among the values."""
        raise NotImplementedError

    @staticmethod
    def _evaluate(store: Store, items: Items) -> Any:
        """What calling an `Mvp` returns when this is among the values."""
        raise NotImplementedError


def composable_among(items: Items) -> Composable | None:
    for _, value in items:
        if isinstance(value, Composable):
            return value
    return None
