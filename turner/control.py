"""Where work runs, who is told of its progress and what stops it."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Protocol

from turner.cgroups import cpu_quota
from turner.errors import Cancelled

POLL_SECONDS = 0.05


class Signal(Protocol):
    def is_set(self) -> bool: ...


class Flag:
    """A signal that is one byte of memory, so that compiled loops can read it too."""

    def __init__(self) -> None:
        self.byte = bytearray(1)

    def set(self) -> None:
        self.byte[0] = 1

    def is_set(self) -> bool:
        return bool(self.byte[0])


@dataclass(frozen=True)
class Control:
    executor: Any = None  # a concurrent.futures executor or a Dask client; None for threads
    workers: int | None = None
    progress: Callable[[float], None] | None = None  # told the share that is done
    cancel: Signal | None = None
    flag: Flag | None = None  # follows `cancel`, for the kernels
    before_heavy_work: Callable[[], None] | None = None  # a shared server waits here for its turn
    reserve: Callable[[int], None] | None = None  # and here for memory


_current: ContextVar[Control | None] = ContextVar("control", default=None)


def current() -> Control:
    return _current.get() or Control()


@contextmanager
def controlled(**changes: Any) -> Iterator[None]:
    """Apply these fields of Control, where not None, to all reading and resampling in the block, in this thread."""
    changes = {name: value for name, value in changes.items() if value is not None}
    with ExitStack() as cleanup:
        if cancel := changes.get("cancel"):
            changes["flag"] = cancel if isinstance(cancel, Flag) else cleanup.enter_context(_flag_following(cancel))
        cleanup.callback(_current.reset, _current.set(replace(current(), **changes)))
        yield


@contextmanager
def _flag_following(signal: Signal) -> Iterator[Flag]:
    """A flag that is set when the signal is. Another thread watches it, since this one may be deep in a kernel."""
    flag, finished = Flag(), threading.Event()

    def watch() -> None:
        while not finished.wait(POLL_SECONDS):
            if signal.is_set():
                flag.set()
                return

    threading.Thread(target=watch, name="turner-watch", daemon=True).start()
    try:
        yield flag
    finally:
        finished.set()


def check_cancelled() -> None:
    """Raise Cancelled if the work is to stop. Call it between steps whose time grows with the data."""
    control = current()
    if any(signal is not None and signal.is_set() for signal in (control.cancel, control.flag)):
        raise Cancelled


def blocks_of(rows: int, width: int, cells: int = 2**21) -> Iterator[slice]:
    """Slices that cover `rows` rows of this width, a few milliseconds' work each. Cancel is heeded between them."""
    step = max(1, cells // max(width, 1))
    for start in range(0, rows, step):
        check_cancelled()
        yield slice(start, min(start + step, rows))


def take_turn() -> None:
    """Wait for a turn, if a server says so. Call it before work that grows with the data."""
    if wait := current().before_heavy_work:
        wait()


def reserve_memory(size: int) -> None:
    """Ask for `size` bytes in all, before the work's memory grows to that. A server may wait, or refuse."""
    if reserve := current().reserve:
        reserve(size)


def report(share: float) -> None:
    if progress := current().progress:
        progress(share)


def cores() -> int:
    """The cores that this process may use. More threads than a container's quota would only be made to wait."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(allowed, cpu_quota()))
