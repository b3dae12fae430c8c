"""Runs work in chunks, on threads or any executor, with the same result wherever they run."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Protocol

import numpy as np

from turner import control
from turner.plugin import Batch
from turner.resampling import remote
from turner.resampling.scheme import Scheme

CHUNK_WORK = 2**22  # rows x resamples x cost: a few milliseconds, so that cancelling is prompt
CHUNK_BYTES = 2**21
LIGHT_CHUNKS = 16  # work that is over too soon to be worth queueing
MAX_TRACKED_RESAMPLES = 50_000


class Stream(IntEnum):
    """Each use of the seed has its own random numbers. Renumbering these changes every result."""

    MAIN = 0
    UNITS = 1
    TRACKING = 2
    SECOND_LOOK = 3
    NESTED = 4
    TEST = 5
    SUBSETS = 6
    SIMULATION_ERROR = 7


def generator(seed: int, stream: Stream, chunk: int = 0) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), chunk)))


def chunk_size(rows: int, cost: float, bytes_per_row: int = 1) -> int:
    """Depends on the data alone. The floor lets cheap models share each pass over the columns."""
    floor = 32 if cost < 10 and bytes_per_row == 1 and rows <= 2_000_000 else 4
    size = min(CHUNK_WORK / (rows * cost), CHUNK_BYTES / (rows * bytes_per_row), 1024, 20_000 / cost)
    return max(floor, int(size) // 4 * 4)


class Job(Protocol):
    @property
    def chunks(self) -> int: ...

    def run(self, chunk: int) -> Any: ...


@dataclass(frozen=True, eq=False)
class Resampling:
    """Applies `measure` to `resamples` draws from a scheme, noting who left out the `tracked` units."""

    scheme: Scheme
    measure: Callable[[Batch], np.ndarray]
    resamples: int
    cost: float
    seed: int
    stream: Stream
    tracked: np.ndarray | None = None

    @property
    def size(self) -> int:
        return chunk_size(len(self.scheme.sample), self.cost, self.scheme.bytes_per_row)

    @property
    def chunks(self) -> int:
        return -(-self.resamples // self.size)

    def run(self, chunk: int) -> tuple[np.ndarray, np.ndarray | None]:
        rng, start = generator(self.seed, self.stream, chunk), chunk * self.size
        batch = self.scheme.draw(rng, min(self.size, self.resamples - start))
        with np.errstate(all="ignore"):
            values = self.measure(batch)
        if self.tracked is None or start >= MAX_TRACKED_RESAMPLES:
            return values, None
        return values, self.scheme.absent(batch, self.tracked, rng)

    def collect(self, portion: tuple[float, float] | None = None) -> tuple[np.ndarray, np.ndarray | None]:
        values, bits = zip(*results(self, portion), strict=True)
        kept = [part for part in bits if part is not None]
        return np.concatenate(values), np.concatenate(kept) if kept else None


class _InThisThread(Executor):
    def submit(self, work: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future:
        future: Future = Future()
        future.set_result(work(*arguments, **named))
        return future


def run_chunks(job: Job, chunks: range) -> list[Any]:
    return [job.run(chunk) for chunk in chunks]


def results(job: Job, portion: tuple[float, float] | None = None) -> Iterator[Any]:
    """Each chunk's result, in order. Progress is reported as running through `portion`."""
    settings, pending, done = control.current(), deque[Any](), 0
    workers = settings.workers or control.cores()
    if job.chunks > LIGHT_CHUNKS and settings.before_heavy_work:
        settings.before_heavy_work()
    with ExitStack() as cleanup:
        control.check_cancelled()
        executor, handle, per_task, window = settings.executor, job, 1, 2 * workers
        if executor is None and min(workers, job.chunks) == 1:
            executor, window = _InThisThread(), 1
        elif executor is None:
            executor = cleanup.enter_context(ThreadPoolExecutor(workers, "turner-chunk"))
        elif not isinstance(executor, ThreadPoolExecutor):
            executor, handle, window = cleanup.enter_context(remote.sharing(executor, job, workers))
            per_task = min(16, 1 + job.chunks // (2 * window))  # a task must outweigh sending it
        cleanup.callback(lambda: [future.cancel() for future in pending])
        starts = deque(range(0, job.chunks, per_task))
        while starts or pending:
            while starts and len(pending) < window:
                start = starts.popleft()
                pending.append(executor.submit(run_chunks, handle, range(start, min(start + per_task, job.chunks))))
            finished = _wait(pending[0])
            pending.popleft()
            done += len(finished)
            if portion:
                control.report(portion[0] + (portion[1] - portion[0]) * done / job.chunks)
            yield from finished


def _wait(future: Any) -> list[Any]:
    """Not result(timeout): Dask's can fail when the task finishes just as the time runs out."""
    finished = threading.Event()
    future.add_done_callback(lambda _: finished.set())
    control.check_cancelled()
    while not (future.done() or finished.wait(0.05)):
        control.check_cancelled()
    return future.result()
