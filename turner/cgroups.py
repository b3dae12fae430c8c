"""The limits that Linux puts on this process, as in a container, where the whole machine is still what shows."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

MEMBERSHIPS = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, whose limits bind it too."""
    with suppress(OSError, ValueError):  # not Linux
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            # Version 1 has a tree for each controller. Version 2 has one for all, and names none.
            if controller in controllers.split(",") or not controllers:
                tree, group = MOUNT / controller if controllers else MOUNT, Path(name.lstrip("/"))
                yield from (tree / each for each in (group, *group.parents))


def _tightest(controller: str, read: Callable[[Path], float]) -> float:
    limits = [math.inf]
    for group in _groups(controller):
        with suppress(OSError, ValueError):  # not mounted here, or "max"
            limits.append(read(group))
    return min(limit for limit in limits if limit > 0)  # version 1 writes no quota as -1


def _cpu_quota(group: Path) -> float:
    names = ["cpu.max"] if (group / "cpu.max").exists() else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
    quota, period = " ".join((group / name).read_text() for name in names).split()
    return int(quota) / int(period)


def _memory_limit(group: Path) -> float:
    name = "memory.max" if (group / "memory.max").exists() else "memory.limit_in_bytes"
    return int((group / name).read_text())


@cache
def cpu_quota() -> float:
    """How many cores' worth of time this process may use; infinite without a quota."""
    return _tightest("cpu", _cpu_quota)


def memory_limit() -> float:
    """The bytes past which this process is killed; infinite without a limit."""
    return _tightest("memory", _memory_limit)
