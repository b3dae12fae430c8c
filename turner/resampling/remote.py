"""Executors in other processes, and Dask clusters in particular."""

import os
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from turner import control
from turner.errors import TurnerError

CONNECT_SECONDS = 5
ROLL_CALL_SECONDS = 1
RESTART_SECONDS = 15  # a worker that Dask restarts by itself is back within a few
MAX_CHUNKS_PER_TASK = 16


@dataclass(frozen=True)
class Workers:
    """Where one job's chunks go."""

    submit: Callable[[range], Any]  # gives a future of those chunks' results
    tasks_in_flight: int
    chunks_per_task: int = 1
    check_alive: Callable[[], None] = lambda: None  # raises if waiting is pointless


@contextmanager
def connected(executor: Any) -> Iterator[Any]:
    """The executor itself, or a client of the Dask scheduler at that address or at TURNER_SCHEDULER."""
    if executor is None:
        executor = os.environ.get("TURNER_SCHEDULER") or None
    if not isinstance(executor, str):
        if executor is not None and not hasattr(executor, "submit"):
            raise TurnerError(
                f"executor must be an executor, a Dask client or a scheduler's address, not {executor!r}."
            )
        yield executor
        return
    try:
        from distributed import Client
    except ImportError:
        raise TurnerError("Running on a scheduler needs Dask; install Turner with its 'dask' extra.") from None
    try:
        client = Client(executor, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TurnerError(
            f"No Dask scheduler answered at {executor!r}; check the address and that it is running, or leave it out "
            "to run on this machine."
        ) from error
    with closing(client):
        yield client


def fetched(task: Any) -> Future:
    """A Dask future's result, fetched in a thread. Even a finished one blocks for ever if its worker has since died."""
    local: Future = Future()

    def fetch() -> None:
        try:
            local.set_result(task.result())
        except BaseException as error:
            local.set_exception(error)

    threading.Thread(target=fetch, name="turner-fetch", daemon=True).start()
    return local


class _RollCall:
    """A check that a Dask scheduler still has a worker. Without one, it would hold the tasks for ever."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.last_answer = time.monotonic()

    def __call__(self) -> None:
        silence = time.monotonic() - self.last_answer
        if silence < ROLL_CALL_SECONDS:
            return
        if self.client.nthreads():
            self.last_answer = time.monotonic()
        elif silence > RESTART_SECONDS:
            raise TurnerError(
                f"The Dask scheduler has had no worker for {RESTART_SECONDS:g} seconds, so the run cannot go on; "
                "start a worker and try again, or leave the scheduler out to run on this machine."
            )


@contextmanager
def workers_of(executor: Any, run: Callable[[Any, range], Any], job: Any, count: int) -> Iterator[Workers]:
    """Workers that call `run(job, chunks)` in other processes."""

    def sized(submit: Callable[[range], Any], in_flight: int) -> Workers:
        # A task must outweigh sending it.
        return Workers(submit, in_flight, chunks_per_task=min(MAX_CHUNKS_PER_TASK, 1 + job.chunks // (2 * in_flight)))

    client = getattr(executor, "_client", executor)
    lost: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)
    try:
        if not hasattr(client, "scatter"):
            yield sized(partial(executor.submit, run, job), 2 * max(count, getattr(executor, "_max_workers", 1)))
            return
        from distributed import KilledWorker

        lost += (KilledWorker, OSError)
        roll_call = _RollCall(client)
        while not (threads := sum(client.nthreads().values())):
            control.check_cancelled()
            roll_call()
            time.sleep(control.POLL_SECONDS)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task's result, unlike scattered data, is made again if the workers that hold it die.
            shared = client.submit(pickle.loads, pickle.dumps(job), pure=False)
        yield replace(sized(partial(client.submit, run, shared, pure=False), 4 * threads), check_alive=roll_call)
    except lost as error:
        raise TurnerError(
            "The workers could not be reached or stopped during the run; check that they are running, and try again."
        ) from error
