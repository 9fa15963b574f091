"""The adjustable limits, and what the machine allows."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .._errors import LimitError, out_of_memory


def _control_group(*files: str) -> list[int]:
    """The numbers in the first of these Linux control files that sets a limit."""
    for file in files:
        with suppress(OSError, ValueError):
            return [int(word) for word in Path("/sys/fs/cgroup", file).read_text().split()]
    return []


def available_memory() -> int:
    sizes = _control_group("memory.max", "memory/memory.limit_in_bytes")
    if sys.platform != "win32":
        import resource

        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        sizes += (
            resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        )
    # Windows does not overcommit, so there a failed allocation is the limit.
    return min((size for size in sizes if size > 0), default=1 << 40)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota, period = _control_group("cpu.max") or (cores or 1, 1)
    return max(1, min(cores or 1, -(-quota // period)))


@dataclass
class Limits:
    memory: int
    coefficient_bits: int = 10**8


#: The rest of the memory is left to the interpreter and to other programs.
limits = Limits(memory=available_memory() * 3 // 4)


def require_memory(size: float) -> None:
    if size > limits.memory:
        raise out_of_memory()


def require_bits(bits: float) -> None:
    """Comes before a power of a number: gmpy2 aborts the process if it cannot allocate."""
    if bits > limits.coefficient_bits:
        raise LimitError(
            f"a coefficient would have more than {limits.coefficient_bits:,} bits; "
            "see set_limits(coefficient_bits=...)"
        )
    require_memory(bits)  # GMP's scratch space brings that to about a byte a bit
