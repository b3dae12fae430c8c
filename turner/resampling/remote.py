"""Executors in other processes, and Dask clusters in particular."""

import os
import pickle
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any

from turner.errors import TurnerError

CONNECT_SECONDS = 5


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
    try:
        yield client
    finally:
        client.close()


@contextmanager
def sharing(executor: Any, job: Any, workers: int) -> Iterator[tuple[Any, Any, int]]:
    """What to submit tasks to, what stands for the job in them, and how many to keep in flight."""
    client = getattr(executor, "_client", executor)
    lost: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)
    try:
        if not hasattr(client, "scatter"):
            yield executor, job, 2 * max(workers, getattr(executor, "_max_workers", 1))
            return
        from distributed import KilledWorker

        lost += (KilledWorker, OSError)
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task's result, unlike scattered data, is made again if the workers that hold it die.
            shared = client.submit(pickle.loads, pickle.dumps(job), pure=False)
        yield SimpleNamespace(submit=partial(client.submit, pure=False)), shared, 4 * sum(client.nthreads().values())
    except lost as error:
        raise TurnerError(
            "The workers could not be reached or stopped during the run; check that they are running, and try again."
        ) from error
