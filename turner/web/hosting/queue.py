"""Takes heavy work in turn, so that only a few visitors compute at once."""

import math
import threading
import time

from turner.errors import Cancelled, TurnerError
from turner.web.hosting.settings import HostSettings


class Ticket:
    """One piece of work. Light work never asks for a turn, and so never waits."""

    def __init__(self, queue: "RunQueue", owner: object) -> None:
        self.queue, self.owner = queue, owner
        self.cancelled = threading.Event()
        self.deadline = math.inf

    def is_set(self) -> bool:
        """Whether to stop: the engine takes a ticket for its cancel event."""
        return self.cancelled.is_set() or time.monotonic() > self.deadline

    def wait_for_turn(self) -> None:
        self.queue.admit(self)


class RunQueue:
    """First come, first served. All of one visitor's work shares one place."""

    def __init__(self, settings: HostSettings) -> None:
        self.settings = settings
        self.running: list[Ticket] = []
        self.waiting: list[Ticket] = []
        self._changed = threading.Condition()

    def _owners_waiting(self) -> list[object]:
        return list(dict.fromkeys(ticket.owner for ticket in list(self.waiting)))

    def place_of(self, owner: object) -> int:
        """From 1; 0 if none of the visitor's work is waiting."""
        owners = self._owners_waiting()
        return owners.index(owner) + 1 if owner in owners else 0

    def _may_start(self, ticket: Ticket) -> bool:
        busy = {each.owner for each in self.running}
        has_room = ticket.owner in busy or len(busy) + 1 <= self.settings.runs
        return has_room and self.place_of(ticket.owner) == 1

    def admit(self, ticket: Ticket) -> None:
        with self._changed:
            if ticket in self.running:
                return
            self.waiting.append(ticket)
            try:
                if not self._may_start(ticket) and self.place_of(ticket.owner) > self.settings.queue:
                    raise TurnerError("Turner is busy and its queue is full. Try again in a minute.")
                while not self._may_start(ticket):
                    if ticket.cancelled.is_set():
                        raise Cancelled
                    self._changed.wait(0.1)
                self.running.append(ticket)
                ticket.deadline = time.monotonic() + self.settings.run_seconds
            finally:
                self.waiting.remove(ticket)
                self._changed.notify_all()

    def release(self, ticket: Ticket) -> None:
        with self._changed:
            if ticket in self.running:
                self.running.remove(ticket)
                self._changed.notify_all()


def too_slow(settings: HostSettings) -> TurnerError:
    return TurnerError(
        f"This takes longer than this server's limit of {settings.run_seconds:g} seconds. Use fewer resamples or "
        "rows, or run Turner on your own computer."
    )
