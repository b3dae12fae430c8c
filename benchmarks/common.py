"""Tables, timing, ports and seeded repetition, for every benchmark."""

import socket
import time
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, a row at a time as each is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def free_port() -> int:
    """On loopback, for a server that must be told its port before it starts."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _one(trial: Callable[[np.random.Generator], Any], name: str, index: int) -> Any:
    return trial(np.random.default_rng([zlib.crc32(name.encode()), index]))


def repeat(trial: Callable[[np.random.Generator], Any], name: str, times: int) -> np.ndarray:
    """Seeded by the name and the repetition, so that no result depends on what else is run."""
    first = _one(trial, name, 0)  # loads the kernels once, before the workers are forked
    with ProcessPoolExecutor() as pool:
        return np.array([first, *pool.map(partial(_one, trial, name), range(1, times), chunksize=25)], float)
