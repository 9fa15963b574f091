"""Loads the compiled kernel and hands it the GMP library that gmpy2 brought."""

from __future__ import annotations

import ctypes
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import gmpy2
from sympy import QQ, RR, ZZ

from ... import _errors
from ..._version import __version__

# In a source checkout Python finds these sources first, and the kernel is in the installed copy.
__path__ += [str(Path(entry, *__name__.split("."))) for entry in sys.path if entry]


def _gmp_library() -> ctypes.CDLL:
    extension = Path(gmpy2.gmpy2.__file__)
    # A Unix loader also searches what the extension links to. Windows needs the library itself.
    bundled = extension.parent.parent.glob("gmpy2*/*gmp*.dll")
    for candidate in (extension, *bundled, "gmp-10.dll", "libgmp-10.dll"):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(candidate))
            library["__gmpn_mul"]
            if gmpy2.mp_limbsize() == 64:
                return library
    raise ImportError(
        "gmpy2 does not expose a GMP library with 64-bit limbs; install gmpy2 from its wheel, "
        "with `pip install --force-reinstall --only-binary gmpy2 gmpy2`, on a 64-bit Python"
    )


def load() -> ModuleType:
    """The kernel, ready for use. Raises ImportError with the reason and the remedy."""
    try:
        from . import _kernel
    except ImportError as error:
        raise ImportError(
            f"it was not compiled, or does not load: {error}; "
            "reinstall sympy-mvp where there is a C++17 compiler, GCC or Clang"
        ) from None
    if __version__ != _kernel.VERSION:
        raise ImportError(
            f"it was compiled for version {_kernel.VERSION}, not {__version__}; reinstall sympy-mvp"
        )
    library = _gmp_library()

    def address(name: str) -> int:
        return ctypes.cast(library[name], ctypes.c_void_p).value or 0

    _kernel.connect(address, ZZ, QQ, RR, gmpy2.mpz, gmpy2.mpq, _errors)
    return _kernel
