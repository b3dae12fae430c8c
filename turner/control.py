"""Where work runs, who is told of its progress and what stops it."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Protocol

from turner.errors import Cancelled


class Signal(Protocol):
    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class Control:
    executor: Any = None  # a concurrent.futures executor or a Dask client; None for threads
    workers: int | None = None
    progress: Callable[[float], None] | None = None  # told the share that is done
    cancel: Signal | None = None
    before_heavy_work: Callable[[], None] | None = None  # a shared server waits here for its turn


_current: ContextVar[Control | None] = ContextVar("control", default=None)


def current() -> Control:
    return _current.get() or Control()


@contextmanager
def controlled(**changes: Any) -> Iterator[None]:
    """Apply these fields of Control, where not None, to all reading and resampling in the block, in this thread."""
    token = _current.set(replace(current(), **{name: value for name, value in changes.items() if value is not None}))
    try:
        yield
    finally:
        _current.reset(token)


def check_cancelled() -> None:
    if (cancel := current().cancel) is not None and cancel.is_set():
        raise Cancelled


def report(share: float) -> None:
    if progress := current().progress:
        progress(share)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
