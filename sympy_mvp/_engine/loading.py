"""Chooses the engine, once, at import."""

from __future__ import annotations

import os
import warnings
from functools import cache
from types import ModuleType

from .._errors import ArgumentError
from . import native
from .python import PythonStore


def _load_kernel() -> ModuleType | None:
    wanted = os.environ.get("SYMPY_MVP_ENGINE", "").strip().lower()
    if wanted not in ("", "native", "python"):
        raise ArgumentError(f"SYMPY_MVP_ENGINE must be 'native' or 'python', not {wanted!r}")
    try:
        return None if wanted == "python" else native.load()
    except ImportError as error:
        message = f"sympy_mvp's native engine is missing ({error})"
    if wanted == "native":
        raise ImportError(f"{message}, and SYMPY_MVP_ENGINE asks for it")
    message += ", so this is running on the much slower Python engine"
    warn_once = cache(lambda: warnings.warn(message, RuntimeWarning, stacklevel=2))
    PythonStore.on_slow_product = warn_once
    return None


#: None on the Python engine.
kernel = _load_kernel()
