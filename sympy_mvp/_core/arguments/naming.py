"""Which variable an argument means."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any
from unicodedata import normalize

from sympy import Expr, Function, MatrixBase, Pow, Symbol

from ..._engine.interface import Store
from ..._engine.variables import Variable, variable_for
from ..._errors import ArgumentError, ArgumentTypeError, shown
from ..._formats.expr import folding
from ..._formats.text.parser import variable_named

#: A name, a SymPy generator, or an `Mvp` of one variable.
VariableLike = Any


class Holder:
    """What `Mvp` is to the modules below it."""

    __slots__ = ("_store",)
    _store: Store


def lone_variable(store: Store) -> Variable | None:
    """The variable, if the polynomial is just that."""
    if len(store) != 1 or len(monomial := store.monomials()[0]) != 1 or monomial[0][1] != 1:
        return None
    is_one = store.coefficients()[0] in (1, store.declared.one)
    return monomial[0][0] if is_one else None


def key_of(value: VariableLike) -> str | Expr:
    """An argument as a name, which is looked up later, or as the generator itself."""
    if isinstance(value, str):
        name = value.strip()
        if not name or (re.search(r"[-+*/]", name) and not re.search(r"[(\[{]", name)):
            raise ArgumentError(f"{value!r} is not the name of a variable")
        return name
    if isinstance(value, Holder):
        if (variable := lone_variable(value._store)) is None:
            raise ArgumentError(f"{shown(value)} is not a single variable")
        return variable.symbol
    if (
        not isinstance(value, Expr)
        or value.is_Number
        or not value.is_commutative
        or value.is_Matrix
    ):
        raise ArgumentTypeError(f"a variable is a name or a commuting symbol, not {shown(value)}")
    return value


def is_array(value: Any) -> bool:
    return isinstance(value, (list, tuple, range, array)) or getattr(value, "ndim", 0) > 0


def listed(values: Any) -> list[VariableLike]:
    """Several variables, one variable, or names in a string."""
    if isinstance(values, str):
        return re.findall(r"(?:[^\s,(\[]|\([^)]*\)|\[[^\]]*\])+", values)
    if isinstance(values, (set, frozenset)):
        return sorted(values, key=str)
    is_many = isinstance(values, Iterable) and not isinstance(values, Expr)
    return list(values) if is_many or isinstance(values, MatrixBase) else [values]


def keyed(positional: Any, keywords: Mapping[str, Any]) -> list[tuple[VariableLike, Any]]:
    """Variables and their values, from a mapping or pairs and then from keywords."""
    if positional is None:
        return list(keywords.items())
    items = positional.items() if hasattr(positional, "items") else positional
    items = list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [None]
    try:
        pairs = [(key, value) for key, value in items]
    except (TypeError, ValueError):
        raise ArgumentTypeError(
            f"expected keywords, a mapping or (variable, value) pairs, not {shown(positional)}"
        ) from None
    return pairs + list(keywords.items())


class Scope:
    """The variables that names may refer to: those of some polynomials, and any others given."""

    def __init__(self, *stores: Store, variables: Iterable[Variable] = ()) -> None:
        self._stores: list[Store] = []
        self.variables: set[Variable] = set()
        self._special: dict[str, set[Variable]] = {}
        self._normalised: dict[str, str] = {}
        self.add(*stores, variables=variables)

    def add(self, *stores: Store, variables: Iterable[Variable] = ()) -> None:
        self._stores += stores
        self.__dict__.pop("hidden", None)
        new = set(variables).union(*[store.ranges() for store in stores])
        self.variables |= new
        for variable in new:
            if not variable.is_plain:
                self._special.setdefault(variable.name, set()).add(variable)
            if not variable.isascii():
                self._normalised[normalize("NFKC", variable.name)] = variable.name

    def for_gens(self) -> Scope:
        """For choosing new variables, which may be hidden symbols or any expressions."""
        return Scope(variables=self.variables | self.hidden)

    @cached_property
    def hidden(self) -> set[Variable]:
        """The symbols that stand inside coefficients, or inside variables such as sin(x)."""
        return {variable_for(s) for store in self._stores for s in folding.hidden_symbols(store)}

    def find(self, value: VariableLike) -> Variable:
        key = key_of(value)
        variable = self.by_name(key) if isinstance(key, str) else variable_for(key)
        if self._stores and variable not in self.variables and self._is_formula(key, variable):
            raise ArgumentError(
                f"{shown(key)} is not one of the variables; give each on its own, or make it one "
                "with gens="
            )
        return variable

    def _is_formula(self, key: str | Expr, variable: Variable) -> bool:
        """Whether taking this for a variable that does not occur would mislead, as for x*y."""
        if isinstance(key, str):
            words = re.split(r"[\s^,]+", key)
            is_known = variable in self.hidden
            return not is_known and (key.isdecimal() or not self.variables.isdisjoint(words))
        is_arithmetic = (key.is_Add or key.is_Mul or key.is_Pow) and not key.atoms(Function)
        is_plain = is_arithmetic and all(power.base.is_Atom for power in key.atoms(Pow))
        return is_plain and any(variable_for(s) in self.variables for s in key.free_symbols)

    def by_name(self, name: str) -> Variable:
        plain = variable_named(name)
        found = self._special.get(plain.name, set()) | ({plain} & self.variables)
        found = found or {variable for variable in self.hidden if variable.name == plain.name}
        if len(found) > 1:
            raise ArgumentError(
                f"{len(found)} variables are named {name!r}; pass the symbol itself"
            )
        if not found and self._stores and (written := self._normalised.get(name)):
            raise ArgumentError(
                f"Python reads the keyword {written} as {name}; "
                f"pass a mapping, as in {{{written!r}: 1}}"
            )
        return found.pop() if found else plain

    def variable(self, value: VariableLike) -> Variable:
        """As `find`, for operations that cannot see inside coefficients and generators."""
        variable = self.find(value)
        if variable not in self.variables and variable in self.hidden:
            raise ArgumentError(
                f"{variable.name} stands inside a coefficient or a generator, and is not itself a "
                "variable; read the polynomial again with it in gens="
            )
        return variable

    def distinct(self, values: Any) -> list[Variable]:
        variables = [self.variable(value) for value in listed(values)]
        if len(set(variables)) < len(variables):
            raise ArgumentError(f"a variable is given twice in {shown(values)}")
        return variables


def scope_of_symbols(expr: Expr) -> Scope:
    """Lets names pick the symbols of an expression."""
    return Scope(variables=[variable_for(s) for s in expr.free_symbols if isinstance(s, Symbol)])
