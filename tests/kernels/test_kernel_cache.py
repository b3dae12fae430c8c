"""A damaged cache of compiled kernels costs time, and nothing else."""

import random

import pytest

from turner.kernels import compiler


def halve(x):
    return x / 2


def start():
    """As a new process would: the answer, and whether it came from the cache."""
    compiled = compiler.kernel(halve)
    return compiled(3), bool(compiled.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "cache_folder", lambda: tmp_path)
    assert [start(), start()] == [(1.5, False), (1.5, True)]
    return tmp_path


def with_a_hole(content):
    """Still a valid pickle, where the zeros fall within the machine code."""
    return content[:300] + bytes(200) + content[500:]


DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: random.Random(1).randbytes(len(content)),
    "holed": with_a_hole,
}


@pytest.mark.lowest
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "*.nb?"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_files_are_mended(cache, files, damage):
    for path in cache.rglob(files):
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [start(), start()] == [(1.5, False), (1.5, True)]


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_files_that_can_be_neither_read_nor_replaced_are_done_without(cache, files):
    for path in list(cache.rglob(files)):
        path.unlink()
        path.mkdir()  # permissions would not stop root
    assert [start(), start()] == [(1.5, False), (1.5, False)]


def test_code_for_other_argument_types_is_not_used(cache):
    compiler.kernel(halve)(3.5)
    for_integers, for_floats = sorted(cache.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert compiler.kernel(halve)(3.5) == 1.75
