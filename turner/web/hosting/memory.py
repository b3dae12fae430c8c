"""One budget for the server's memory, which work draws on before it spends any."""

import asyncio
import ctypes
import gc
import threading
import time
from contextlib import suppress

import psutil
import pyarrow as pa

from turner.errors import Cancelled, TurnerError
from turner.web.hosting.queue import POLL_SECONDS, Busy, Entrant
from turner.web.hosting.settings import MB
from turner.web.hosting.visits import KeptVisit, Visits

BASELINE_BYTES = 450 * MB  # the libraries and compiled kernels of an idle server; benchmarks/load.py measures it
GIVE_BACK_SECONDS = 1.0  # after a tab has gone, for its cancelled work to wind down
GIVE_BACK_SHARE = 0.03  # of the server's time, at most: it holds everyone up, for longer the more tabs are open


class Budget:
    """The baseline, what visits hold and what work has reserved must together stay within the total."""

    def __init__(self, total: float, visits: Visits) -> None:
        self.total, self.visits = total, visits
        self._reserved: dict[Entrant, int] = {}
        self._waiting: list[Entrant] = []
        self._lock = threading.Lock()
        self._giving_back: asyncio.TimerHandle | None = None
        self._pause = GIVE_BACK_SECONDS

    def is_awaited_by(self, visit: KeptVisit) -> bool:
        return any(entrant.visit is visit for entrant in list(self._waiting))

    def reserve(self, entrant: Entrant, size: int) -> None:
        """Raises its reservation to `size` bytes. Waits if other work will free enough, and refuses otherwise."""
        more = size - self._reserved.get(entrant, 0)
        if more <= 0:
            return
        room = self.total - BASELINE_BYTES - entrant.visit.bytes
        if size > room:
            raise TurnerError(
                f"This needs about {size / MB:,.0f} MB of memory, and Turner has {max(room, 0) / MB:,.0f} MB for it. "
                "Use fewer rows, columns, categories or resamples, or run Turner with more memory (TURNER_MEMORY_MB)."
            )
        with self._lock:
            self._waiting.append(entrant)
        try:
            while not self._grant(entrant, size):
                if entrant.cancelled.wait(POLL_SECONDS):
                    raise Cancelled
        finally:
            with self._lock:
                self._waiting.remove(entrant)
        self._make_room(more)

    def _grant(self, entrant: Entrant, size: int) -> bool:
        with self._lock:
            if entrant not in self._reserved and self._waiting[0] is not entrant:
                return False  # or a stream of small requests would keep a large one waiting for ever
            others = {each: reserved for each, reserved in self._reserved.items() if each is not entrant}
            shortfall = BASELINE_BYTES + self.visits.bytes + sum(others.values()) + size - self.total
            coming_back = sum(reserved for each, reserved in others.items() if each not in self._waiting)
            if shortfall > coming_back + self.visits.dropped_bytes:
                raise Busy(
                    f"This needs about {size / MB:,.0f} MB of memory, and other visitors' data leave too little. "
                    "Try again later, or use fewer rows, columns, categories or resamples."
                )
            shortfall -= self.visits.evict(shortfall - coming_back)
            if shortfall <= 0:
                self._reserved[entrant] = size
            return shortfall <= 0

    def _make_room(self, more: int) -> None:
        """The account can be in order while the memory is still taken: by garbage, or by other programs."""
        evicted = self.visits.evict(more - psutil.virtual_memory().available)
        if evicted or psutil.Process().memory_info().rss + sum(list(self._reserved.values())) > self.total:
            give_back()

    def release(self, entrant: Entrant) -> None:
        with self._lock:
            self._reserved.pop(entrant, None)

    def give_back_soon(self) -> None:
        def now() -> None:
            self._giving_back, start = None, time.monotonic()
            give_back()
            self._pause = max(GIVE_BACK_SECONDS, (time.monotonic() - start) / GIVE_BACK_SHARE)

        if self._giving_back is None:
            self._giving_back = asyncio.get_running_loop().call_later(self._pause, now)


def give_back() -> None:
    """Returns freed memory to the system."""
    gc.collect()  # a visit's reactive values refer to each other
    pa.default_memory_pool().release_unused()
    with suppress(OSError, AttributeError, TypeError):  # only glibc has this, and needs it
        ctypes.CDLL(None).malloc_trim(0)
