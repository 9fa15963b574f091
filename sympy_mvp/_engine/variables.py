"""Variables as the engines see them: strings that sort by name and remember their symbol."""

from __future__ import annotations

import threading
from functools import cached_property, lru_cache
from weakref import WeakValueDictionary

from sympy import Expr, Indexed, Symbol, srepr


class Variable(str):
    """A plain symbol's name; for any other generator, its name, a NUL and what sets it apart.

    The order thus depends on the generators alone, and never on which was met first.
    """

    @cached_property
    def symbol(self) -> Expr:
        return Symbol(str(self))

    @cached_property
    def name(self) -> str:
        return str(self)

    @property
    def is_plain(self) -> bool:
        return "\0" not in self

    @property
    def is_opaque(self) -> bool:
        """Whether this is an expression such as sin(x), which may hide symbols."""
        return not self.is_plain and not is_symbol(self.symbol)


class CompoundVariable(Variable):
    """One that other variables may stand inside, as in sin(x), or coincide with, as x[i] may."""


def is_symbol(expr: Expr) -> bool:
    return isinstance(expr, (Symbol, Indexed))


_lock = threading.RLock()
_living: WeakValueDictionary[str, Variable] = WeakValueDictionary()


@lru_cache(maxsize=1 << 14)
def named(name: str) -> Variable:
    return variable_for(Symbol(name)) if "\0" in name else Variable(name)


@lru_cache(maxsize=1 << 14, typed=True)
def variable_for(generator: Expr) -> Variable:
    if (
        type(generator) is Symbol
        and len(generator.assumptions0) == 1
        and "\0" not in generator.name
    ):
        return named(generator.name)
    if isinstance(generator, Symbol):
        name, facts = generator.name, sorted(generator.assumptions0.items())
        key = (
            f"{name}\0{type(generator).__name__}{getattr(generator, 'dummy_index', ''):0>24}{facts}"
        )
    else:
        name = str(generator)
        key = f"{name}\0{srepr(generator)}"
    with _lock:
        # Unequal generators can print alike, as f(x) does for functions with other assumptions.
        while (variable := _living.get(key)) is not None and variable.symbol != generator:
            key += "'"
        if variable is None:
            is_simple = is_symbol(generator) and not any(
                index.free_symbols for index in getattr(generator, "indices", ())
            )
            variable = _living[key] = (Variable if is_simple else CompoundVariable)(key)
            variable.__dict__.update(symbol=generator, name=name)
    return variable


def power_of(factor: Expr) -> tuple[Variable, int]:
    """Any factor as a variable and an exponent."""
    if factor.is_Pow and factor.exp.is_Integer:
        return variable_for(factor.base), int(factor.exp)
    return variable_for(factor), 1
