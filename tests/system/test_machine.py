"""What the machine allows, and what is said when the kernel cannot be used on it."""

import os
import sys

import pytest

from sympy_mvp._engine import native
from sympy_mvp._engine.limits import available_cores, available_memory

MB = 10**6

# For each system: /proc/self/cgroup, and the files under /sys/fs/cgroup. All allow 50 MB, 3 cores.
SYSTEMS = {
    "container": ("0::/", {"memory.max": 50 * MB, "cpu.max": "250000 100000"}),
    "systemd": (
        "0::/user.slice/run:1.scope",
        {
            "user.slice/memory.max": 50 * MB,
            "user.slice/cpu.max": "max 100000",
            "user.slice/run:1.scope/memory.max": "max",
            "user.slice/run:1.scope/cpu.max": "300000 100000",
            "other.slice/memory.max": MB,
        },
    ),
    "slurm, version 1": (
        "5:cpuset:/other\n4:memory:/slurm/job/step\n3:cpu,cpuacct:/slurm/job\n0::/",
        {
            "memory/memory.limit_in_bytes": 2**63 - 4096,
            "memory/slurm/job/memory.limit_in_bytes": 50 * MB,
            "memory/slurm/job/step/memory.limit_in_bytes": 80 * MB,
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "cpu/slurm/job/cpu.cfs_quota_us": 150000,
            "cpu/slurm/job/cpu.cfs_period_us": 50000,
        },
    ),
    "container, version 1": (
        "4:memory:/docker/1f\n3:cpu,cpuacct:/docker/1f",
        {
            "memory/memory.limit_in_bytes": 50 * MB,
            "cpu/cpu.cfs_quota_us": 300000,
            "cpu/cpu.cfs_period_us": 100000,
        },
    ),
}


@pytest.fixture(autouse=True)
def many_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)


@pytest.mark.parametrize("system", SYSTEMS)
def test_control_groups(system, tmp_path):
    groups, settings = SYSTEMS[system]
    files = {f"sys/fs/cgroup/{name}": value for name, value in settings.items()}
    for name, value in {"proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    assert (available_memory(tmp_path), available_cores(tmp_path)) == (50 * MB, 3)


def test_a_system_that_reports_nothing(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.delattr(os, "sysconf", raising=False)
    assert (available_memory(tmp_path), available_cores(tmp_path)) == (2**40, 64)


@pytest.mark.native
def test_a_missing_gmp_is_not_blamed_on_the_compiler(monkeypatch):
    monkeypatch.setattr(native.gmpy2, "mp_limbsize", lambda: 32)
    with pytest.raises(ImportError, match="install gmpy2") as caught:
        native.load()
    assert "compiler" not in str(caught.value)
