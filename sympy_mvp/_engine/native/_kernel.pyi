import abc
import enum
from collections.abc import Callable
from types import ModuleType

from .. import interface

VERSION: str
WIDEST_LANES: int

class Method(enum.Enum):
    automatic = 0
    merge = 1
    line = 2
    scatter = 3
    chunks = 4
    rows = 5
    graded = 6
    residues = 7
    kronecker = 8

class Store(interface.Store, metaclass=abc.ABCMeta):
    def mul(
        self,
        other: interface.Store,
        rules: interface.Rules = (),
        commute: bool = False,
        method: Method = ...,
    ) -> Store: ...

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
