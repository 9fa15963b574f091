"""Lets the kernel answer the simplest calls of a method, where Python would be most of the time."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from sympy import Rational, Symbol

from .._engine.backend import kernel
from .._engine.coded.store import CodedStore
from .._engine.variables import CompoundVariable, variable_for
from .._progress import bar_maker

_Method = TypeVar("_Method", bound=Callable[..., object])
_Class = TypeVar("_Class", bound=type)


def shortcut(method: _Method) -> _Method:
    """The method stays the whole definition: it gets every call that the kernel passes on."""
    return kernel.shortcut(method) if kernel else method


def with_shortcuts(cls: _Class) -> _Class:
    """Tells the kernel the class whose instances it reads and makes."""
    if kernel:
        kernel.connect_values(
            cls, CodedStore, CompoundVariable, Symbol, Rational, Fraction, variable_for, bar_maker
        )
    return cls
