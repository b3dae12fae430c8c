"""Keeps each visit beyond its connection, for the tab that holds its token."""

import asyncio
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

TAB_BYTES = 4_000_000  # an open tab's reactive graph, charts and buffers; the load benchmark finds about 3 MB


@dataclass(eq=False)
class KeptVisit:
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    state: Any = field(default=None, repr=False)  # whatever the page needs to carry on; None if there is nothing
    state_bytes: int = 0
    evict_tab: Callable[[], None] | None = None  # set while a tab is connected
    dropped_at: float = 0.0

    @property
    def bytes(self) -> int:
        return self.state_bytes + (TAB_BYTES if self.evict_tab else 0)


class Visits:
    """The kept visits by token. Both the event loop and the threads that need memory use them."""

    def __init__(self, keep_seconds: float) -> None:
        self.keep_seconds = keep_seconds
        self._by_token: dict[str, KeptVisit] = {}
        self._lock = threading.Lock()

    def __contains__(self, token: str) -> bool:
        return token in self._by_token

    def claim(self, token: str, evict_tab: Callable[[], None]) -> KeptVisit:
        """The visit with that token, or a new one with a token of the server's choosing.

        A tab that still has the visit loses it: after a sleep, its old connection may not have timed out yet.
        """
        with self._lock:
            visit = self._by_token.get(token) or KeptVisit()
            self._by_token[visit.token] = visit
            evict_earlier_tab, visit.evict_tab = visit.evict_tab, evict_tab
        if evict_earlier_tab:
            evict_earlier_tab()
        return visit

    def drop(self, visit: KeptVisit, expired: Callable[[], None]) -> None:
        """Notes that the visit's tab has gone. `expired` is called if it is never claimed again."""
        with self._lock:
            visit.evict_tab, visit.dropped_at = None, time.monotonic()
        if visit.state is None:
            self.forget(visit)
        else:
            asyncio.get_running_loop().call_later(self.keep_seconds, self._expire, visit, visit.dropped_at, expired)

    def _expire(self, visit: KeptVisit, dropped_at: float, expired: Callable[[], None]) -> None:
        if visit.evict_tab is None and visit.dropped_at == dropped_at:
            self.forget(visit)
            expired()

    def forget(self, visit: KeptVisit) -> None:
        with self._lock:
            self._remove(visit)

    def _remove(self, visit: KeptVisit) -> None:
        self._by_token.pop(visit.token, None)
        visit.state, visit.state_bytes = None, 0

    def _dropped(self) -> list[KeptVisit]:
        return [visit for visit in self._by_token.values() if visit.evict_tab is None]

    @property
    def bytes(self) -> int:
        with self._lock:
            return sum(visit.bytes for visit in self._by_token.values())

    @property
    def dropped_bytes(self) -> int:
        with self._lock:
            return sum(visit.bytes for visit in self._dropped())

    def evict(self, wanted: float) -> int:
        """Forgets dropped visits, the oldest first, until `wanted` bytes are free. Gives how many are."""
        freed = 0
        with self._lock:
            for visit in sorted(self._dropped(), key=lambda each: each.dropped_at):
                if freed >= wanted:
                    break
                freed += visit.bytes
                self._remove(visit)
        return freed
