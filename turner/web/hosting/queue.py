"""Takes heavy work in turn, so that only a few visitors compute at once."""

import threading
from typing import Protocol

from turner.errors import Cancelled, TurnerError
from turner.web.hosting.settings import HostSettings
from turner.web.hosting.visits import KeptVisit

POLL_SECONDS = 0.1


class Busy(TurnerError):
    """A refusal because of other visitors, and so worth trying again."""


def is_worth_retrying(error: TurnerError | None) -> bool:
    return isinstance(error, Cancelled | Busy)


class Entrant(Protocol):
    """A piece of work that waits for its turn, or for memory."""

    visit: KeptVisit
    cancelled: threading.Event


class RunQueue:
    """The line for heavy work: first come, first served. All of one visit's work shares one place."""

    def __init__(self, settings: HostSettings) -> None:
        self.settings = settings
        self.running: list[Entrant] = []
        self.waiting: list[Entrant] = []
        self._changed = threading.Condition()

    def place_of(self, visit: KeptVisit) -> int:
        """The visit's place in the line, from 1, or 0 if none of its work is waiting."""
        visits = list(dict.fromkeys(entrant.visit for entrant in list(self.waiting)))
        return visits.index(visit) + 1 if visit in visits else 0

    def _may_start(self, entrant: Entrant) -> bool:
        busy = {each.visit for each in self.running}
        has_room = entrant.visit in busy or len(busy) + 1 <= self.settings.runs
        return has_room and self.place_of(entrant.visit) == 1

    def admit(self, entrant: Entrant) -> None:
        with self._changed:
            if entrant in self.running:
                return
            self.waiting.append(entrant)
            try:
                if not self._may_start(entrant) and self.place_of(entrant.visit) > self.settings.queue:
                    raise Busy("Turner is busy and its queue is full. Try again in a minute.")
                while not self._may_start(entrant):
                    if entrant.cancelled.is_set():
                        raise Cancelled
                    self._changed.wait(POLL_SECONDS)
                self.running.append(entrant)
            finally:
                self.waiting.remove(entrant)
                self._changed.notify_all()

    def release(self, entrant: Entrant) -> None:
        with self._changed:
            if entrant in self.running:
                self.running.remove(entrant)
                self._changed.notify_all()
