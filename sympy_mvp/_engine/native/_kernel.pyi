import abc
import enum
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from types import ModuleType
from typing import Any, SupportsIndex, TypeVar

from .. import interface
from ..variables import Variable

_Method = TypeVar("_Method", bound=Callable[..., object])

VERSION: str
WIDEST_LANES: int

class Method(enum.Enum):
    automatic = ...
    merge = ...
    line = ...
    sorting = ...
    scatter = ...
    chunks = ...
    rows = ...
    graded = ...
    residues = ...
    kronecker = ...

class Store(interface.Store, metaclass=abc.ABCMeta):
    def mul(
        self,
        other: interface.Store,
        rules: interface.Rules = (),
        commute: bool = False,
        method: Method = ...,
    ) -> Store: ...

class Reduction:
    def __init__(
        self,
        degrees: dict[Variable, int],
        image: Callable[[Variable, int], Store],
        modulus: int,
        precision: int,
    ) -> None: ...
    def after_sum(self, store: Store, /) -> Store: ...
    def after_product(self, store: Store, /) -> Store: ...

# Settings, and what the kernel must know of Python's side.
def connect(
    address: Callable[[str], int],
    ZZ: interface.Domain,
    QQ: interface.Domain,
    RR: interface.Domain,
    mpz: type,
    mpq: type,
    errors: ModuleType,
    /,
) -> None: ...
def set_threads(count: int, /) -> None: ...
def set_memory(size: int, /) -> None: ...
def set_lanes(lanes: int, /) -> None: ...
def connect_values(
    mvp: type,
    coded_store: type,
    compound_variable: type,
    symbol: type,
    rational: type,
    fraction: type,
    variable_for: Callable[[Any], Variable],
    bar_maker: ContextVar[Any],
    /,
) -> None: ...
def shortcut(method: _Method, /) -> _Method: ...

# For _series. None means that the operands do not suit the loop.
def float_constant(value: float, /) -> Store: ...
def multiply_densely(
    a: interface.Store, b: interface.Store, weights: dict[Variable, int], order: int, /
) -> Store | None: ...
def solve_recurrence(
    u: interface.Store,
    unknowns: Sequence[tuple[interface.Store, float | interface.Store, int, int]],
    weights: dict[Variable, int],
    low: int,
    high: int,
    outputs: int,
    /,
) -> list[Store] | None: ...

# The twins of the functions in _engine/divisibility.py.
def primitive(store: Store, /) -> tuple[Store, Store]: ...
def common_term(a: Store, b: Store, /) -> Store: ...
def small_gcd(a: Store, b: Store, /) -> Store | None: ...
def to_vectors(
    store: Store, variables: Sequence[Variable], modulus: int = 0
) -> dict[tuple[int, ...], int]: ...
def from_vectors(
    variables: Sequence[Variable],
    vectors: Iterable[tuple[SupportsIndex, ...]],
    coefficients: Iterable[SupportsIndex],
    /,
) -> Store: ...
def shared_degrees(
    store: Store, others: Sequence[Store], prime: int, fixed: dict[Variable, int], /
) -> list[dict[Variable, int]]: ...

# The twins of the functions in _formats/expr/assembly.py.
def number_powers(
    positions: Iterable[int], exponents: Iterable[int], /
) -> tuple[list[tuple[int, int]], list[int]]: ...
def sorted_rows(
    counts: Iterable[int],
    numbers: list[int],
    ranks: list[int],
    others: list[list[int]],
    factors: list[Any],
    /,
) -> list[tuple[Any, ...]]: ...
