"""A container's limits, from files laid out as Linux lays them out."""

import logging
import os
from types import SimpleNamespace

import psutil
import pytest

from turner import cgroups
from turner.control import cores
from turner.web.hosting.settings import from_environment

V1 = "4:memory:/docker/a1\n2:cpu,cpuacct:/docker/a1\n0::/"
V1_PERIOD = {"cpu/cpu.cfs_period_us": 100_000}
V1_UNLIMITED = {"cpu/cpu.cfs_quota_us": -1, "memory/memory.limit_in_bytes": 9223372036854771712}
SERVICE = {"a/b/cpu.max": "600000 100000", "a/cpu.max": "300000 100000", "a/b/memory.max": 10**9, "a/memory.max": "max"}


@pytest.fixture
def confine(tmp_path, monkeypatch):
    """On a machine with 64 cores and 100 GB."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=10**11))
    monkeypatch.setattr(cgroups, "MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr(cgroups, "MOUNT", tmp_path)

    def write(memberships, files):
        for name, content in ({"memberships": memberships} | files if memberships else {}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    cgroups.cpu_quota.cache_clear()
    yield write
    cgroups.cpu_quota.cache_clear()


@pytest.mark.parametrize(
    ("memberships", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": 2 * 10**9}, (2, 1600)),
        ("0::/", {"cpu.max": "10000 100000", "memory.max": "max"}, (1, 80_000)),
        ("0::/", {"cpu.max": "max 100000"}, (64, 80_000)),
        ("0::/a/b", SERVICE, (3, 800)),
        (V1, V1_PERIOD | {"cpu/cpu.cfs_quota_us": 400_000, "memory/memory.limit_in_bytes": 10**9}, (4, 800)),
        (V1, V1_PERIOD | V1_UNLIMITED, (64, 80_000)),
        (V1, V1_UNLIMITED | {"memory/docker/a1/memory.limit_in_bytes": 10**9}, (64, 800)),
        (None, {}, (64, 80_000)),
    ],
)
def test_the_tightest_limits_count(confine, caplog, memberships, files, expected):
    confine(memberships, files)
    assert (cores(), from_environment().memory_mb) == expected
    assert from_environment(public=True).runs == expected[0] and not caplog.records


@pytest.mark.parametrize(
    ("limit", "setting", "budget", "remedy"),
    [
        (512 * 2**20, "", 536, "at least 750 MB"),
        (7 * 10**8, "", 600, "at least 750 MB"),
        (10**9, "2000", 2000, "Lower"),
    ],
)
def test_a_budget_that_does_not_fit_is_said(confine, caplog, monkeypatch, limit, setting, budget, remedy):
    confine("0::/", {"memory.max": limit})
    monkeypatch.setenv("TURNER_MEMORY_MB", setting)
    assert from_environment().memory_mb == budget
    ((_, level, text),) = caplog.record_tuples
    assert level == logging.WARNING and remedy in text and f"container has {limit // 10**6:,} MB" in text
