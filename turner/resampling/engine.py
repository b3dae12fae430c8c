"""Runs work in chunks, on threads or any executor, with the same result wherever they run."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any, Protocol

import numpy as np

from turner import control
from turner.plugin import Batch, Counts, Responses, Sample
from turner.resampling import remote
from turner.resampling.remote import Workers
from turner.resampling.scheme import Scheme

CHUNK_WORK = 2**22  # rows x resamples x cost: a few milliseconds, so that cancelling is prompt
CHUNK_BYTES = 2**21
LIGHT_CHUNKS = 16  # work that is over too soon to be worth queueing
MAX_TRACKED_RESAMPLES = 50_000


class Stream(IntEnum):
    """The uses of the seed, each with its own random numbers. Renumbering these changes every result."""

    MAIN = 0
    UNITS = 1
    TRACKING = 2
    SECOND_LOOK = 3
    NESTED = 4
    TEST = 5
    SUBSETS = 6
    SIMULATION_ERROR = 7
    GLANCE = 8


def generator(seed: int, stream: Stream, chunk: int = 0) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), chunk)))


def chunk_size(sample: Sample, cost: float, bytes_per_row: int = 1) -> int:
    """The resamples in a chunk, from the data alone. The floor lets cheap models share each pass over the columns."""
    rows, bytes_per_row = len(sample), 8 if sample.is_weighted else bytes_per_row
    floor = 32 if cost < 10 and bytes_per_row == 1 and rows <= 2_000_000 else 4
    size = min(CHUNK_WORK / (rows * cost), CHUNK_BYTES / (rows * bytes_per_row), 1024, 20_000 / cost)
    return max(floor, int(size) // 4 * 4)


class Job(Protocol):
    @property
    def chunks(self) -> int: ...

    def run(self, chunk: int) -> Any: ...


def _as_one(batches: list[Any]) -> Batch:
    first = batches[0]
    if len(batches) == 1:
        return first
    if isinstance(first, Counts):
        return Counts(first.sample, np.concatenate([each.times for each in batches]))
    return Responses(first.sample, np.concatenate([each.responses for each in batches]))


@dataclass(frozen=True, eq=False)
class Resampling:
    """A job that applies `measure` to `resamples` draws from a scheme, noting which left out the `tracked` units."""

    scheme: Scheme
    measure: Callable[[Batch], np.ndarray]
    resamples: int
    cost: float
    seed: int
    stream: Stream
    tracked: np.ndarray | None = None
    bundle: int = 1  # how many draws are measured as one batch. It changes the speed, and never the resamples

    @property
    def size(self) -> int:
        """The resamples in one draw."""
        return chunk_size(self.scheme.sample, self.cost, self.scheme.bytes_per_row)

    @property
    def chunks(self) -> int:
        return -(-self.resamples // (self.size * self.bundle))

    def run(self, chunk: int) -> tuple[np.ndarray, np.ndarray | None]:
        size, batches, bits = self.size, [], []
        for draw in range(chunk * self.bundle, min((chunk + 1) * self.bundle, -(-self.resamples // size))):
            rng, start = generator(self.seed, self.stream, draw), draw * size
            batches.append(self.scheme.draw(rng, min(size, self.resamples - start)))
            control.check_cancelled()
            if self.tracked is not None and start < MAX_TRACKED_RESAMPLES:
                bits.append(self.scheme.absent(batches[-1], self.tracked, rng))
        with np.errstate(all="ignore"):
            values = self.measure(_as_one(batches))
        return values, np.concatenate(bits) if bits else None

    def collect(self, portion: tuple[float, float] | None = None) -> tuple[np.ndarray, np.ndarray | None]:
        values, bits = zip(*results(self, portion), strict=True)
        kept = [part for part in bits if part is not None]
        return np.concatenate(values), np.concatenate(kept) if kept else None


def run_chunks(job: Job, chunks: range) -> list[Any]:
    return [job.run(chunk) for chunk in chunks]


def _run_here(job: Job, chunks: range) -> Future:
    future: Future = Future()
    future.set_result(run_chunks(job, chunks))
    return future


def _run_unless(abandoned: control.Flag, job: Job, chunks: range) -> list[Any]:
    with control.controlled(cancel=abandoned):
        return run_chunks(job, chunks)


@contextmanager
def _workers_for(job: Job) -> Iterator[Workers]:
    executor, count = control.current().executor, control.current().workers or control.cores()
    with ExitStack() as cleanup:
        if executor is None and min(count, job.chunks) == 1:
            yield Workers(partial(_run_here, job), tasks_in_flight=1)
            return
        if executor is None:
            executor = cleanup.enter_context(ThreadPoolExecutor(count, "turner-chunk"))
        if isinstance(executor, ThreadPoolExecutor):
            abandoned = control.Flag()
            cleanup.callback(abandoned.set)  # after Cancel, an error or Ctrl+C, chunks under way stop too
            run = partial(_run_unless, abandoned, job)
            yield Workers(lambda chunks: executor.submit(run, chunks), tasks_in_flight=2 * count)
        else:
            yield cleanup.enter_context(remote.workers_of(executor, run_chunks, job, count))


def results(job: Job, portion: tuple[float, float] | None = None) -> Iterator[Any]:
    """Each chunk's result, in order. Progress is reported as running through `portion`."""
    if job.chunks > LIGHT_CHUNKS:
        control.take_turn()
    control.check_cancelled()
    with _workers_for(job) as workers:
        step = workers.chunks_per_task
        tasks = deque(range(start, min(start + step, job.chunks)) for start in range(0, job.chunks, step))
        pending, done = deque[Any](), 0
        try:
            while tasks or pending:
                while tasks and len(pending) < workers.tasks_in_flight:
                    pending.append(workers.submit(tasks.popleft()))
                finished = _wait(pending[0], workers)
                pending.popleft()
                done += len(finished)
                if portion:
                    control.report(portion[0] + (portion[1] - portion[0]) * done / job.chunks)
                yield from finished
        finally:
            for future in pending:
                future.cancel()


def _wait(future: Any, workers: Workers) -> list[Any]:
    local = future if isinstance(future, Future) else remote.fetched(future)
    control.check_cancelled()
    while not (local.done() or wait([local], control.POLL_SECONDS).done):
        control.check_cancelled()
        workers.check_alive()
    return local.result()
