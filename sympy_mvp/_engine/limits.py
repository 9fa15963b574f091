"""The adjustable limits, and what the machine allows."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from .._errors import LimitError, out_of_memory


def _control_groups(controller: str, root: Path) -> Iterator[Path]:
    """The folders of the Linux control groups that hold this process, from its own to the root.

    Slurm and systemd set their limits part of the way up. A container may show the root alone.
    """
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines()
    except OSError:
        lines = []
    # Version 2 has one tree, listed with no controller. Version 1 has a tree for each controller.
    groups = {"": "/", controller: "/"}
    for line in lines:
        _, controllers, path = line.split(":", 2)
        for tree in groups.keys() & controllers.split(","):
            groups[tree] = path
    for tree, path in groups.items():
        group = PurePosixPath(path.lstrip("/"))
        for level in (group, *group.parents):
            yield root / "sys/fs/cgroup" / tree / level


def _numbers(*files: Path) -> list[int]:
    """The numbers in these control files; none if one is missing or says "max" or -1, no limit."""
    try:
        numbers = [int(word) for file in files for word in file.read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


def available_memory(root: Path = Path("/")) -> int:
    """The bytes that this process may use. `root` is where /proc and /sys are."""
    # Windows reports none of the limits below. It does not overcommit, so allocations just fail.
    sizes = [min(1 << 40, sys.maxsize)]
    for group in _control_groups("memory", root):
        sizes += _numbers(group / "memory.max") + _numbers(group / "memory.limit_in_bytes")
    if sys.platform != "win32":
        with suppress(AttributeError, OSError, ValueError):
            sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        with suppress(ImportError):  # Pyodide has no such module
            import resource

            for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
                sizes.append(resource.getrlimit(kind)[0])
    return min(size for size in sizes if size > 0)


def available_cores(root: Path = Path("/")) -> int:
    """The cores that this process may keep busy. `root` is where /proc and /sys are."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    counts = [cores or 1]
    for group in _control_groups("cpu", root):
        version_1 = _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if share := _numbers(group / "cpu.max") or version_1:
            quota, period = share
            counts.append(math.ceil(quota / period))
    return min(counts)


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
