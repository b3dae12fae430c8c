"""One clock for every tab that shows progress.

Shiny goes through all its sessions after each change. With a clock for each tab, a crowd's ticks would grow as the
square of its size, and leave no time for the work that it is waiting for.
"""

import asyncio

from shiny import reactive
from shiny.session import session_context

TICK_SECONDS = 0.25
SECONDS_FOR_EACH_TAB = 0.03  # several times what redrawing its progress takes


class Clock:
    def __init__(self) -> None:
        with session_context(None):  # or it would end with the first tab
            self._ticks = reactive.value(0)
        self._watchers = 0
        self._ticking: asyncio.Task | None = None

    def redraw_soon(self) -> None:
        """Redraws the caller at the next tick. Shiny's invalidate_later logs a traceback if it is overtaken."""
        self._ticks()
        self._watchers += 1
        if self._ticking is None or self._ticking.get_loop().is_closed():
            self._ticking = asyncio.create_task(self._tick())

    async def _tick(self) -> None:
        await asyncio.sleep(TICK_SECONDS)
        await asyncio.sleep(SECONDS_FOR_EACH_TAB * self._watchers)
        async with reactive.lock():
            self._ticking, self._watchers = None, 0
            with session_context(None), reactive.isolate():
                self._ticks.set(self._ticks() + 1)
            await reactive.flush()


CLOCK = Clock()
