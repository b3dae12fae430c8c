"""One piece of work's claim on the server: its time, its turn and its memory."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from turner.errors import TurnerError
from turner.web.hosting.host import Host
from turner.web.hosting.settings import HostSettings
from turner.web.hosting.visits import KeptVisit


class Ticket:
    """The claim of one task. Light work asks for neither a turn nor memory, and so never waits."""

    def __init__(self, host: Host, visit: KeptVisit) -> None:
        self.host, self.visit = host, visit
        self.cancelled = threading.Event()
        self._deadline = math.inf

    def start_clock(self) -> None:
        self._deadline = time.monotonic() + self.host.settings.run_seconds

    def is_set(self) -> bool:
        """Whether to stop: the engine takes a ticket for its cancel event."""
        return self.cancelled.is_set() or time.monotonic() > self._deadline

    @contextmanager
    def _off_the_clock(self) -> Iterator[None]:
        seconds_left = self._deadline - time.monotonic()
        self._deadline = math.inf
        yield
        self._deadline = time.monotonic() + seconds_left

    def wait_for_turn(self) -> None:
        if self not in self.host.queue.running:
            with self._off_the_clock():
                self.host.queue.admit(self)

    def reserve(self, size: int) -> None:
        """The turn comes first, so that work never sits on memory in the queue."""
        self.wait_for_turn()
        with self._off_the_clock():
            self.host.budget.reserve(self, size)

    def release(self) -> None:
        self.host.budget.release(self)
        self.host.queue.release(self)


def too_slow(settings: HostSettings) -> TurnerError:
    return TurnerError(
        f"This takes longer than this server's limit of {settings.run_seconds:g} seconds. Use fewer resamples, "
        "rows or categories, or run Turner on your own computer."
    )
