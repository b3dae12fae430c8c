"""The only way that heavy work leaves the page.

One event loop and one reactive lock serve every visitor, so anything that grows with the data runs in a
thread. A thread cannot be killed: it stops when the engine next looks at its cancel event.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, NamedTuple, TypeVar

from shiny import Session, reactive
from shiny.session import session_context

from turner.control import check_cancelled, controlled
from turner.errors import Cancelled, TurnerError
from turner.web import faults
from turner.web.hosting import memory
from turner.web.hosting.host import Host
from turner.web.hosting.queue import Ticket, too_slow

S = TypeVar("S")
T = TypeVar("T")

# Far more threads than cores, so that a slider never waits for a free one behind long or queued runs.
_threads = ThreadPoolExecutor(1024, "turner-page")


def _guarded(work: Callable[[], T], ticket: Ticket, heavy: bool) -> T:
    try:
        with controlled(cancel=ticket, before_heavy_work=ticket.wait_for_turn):
            check_cancelled()
            if heavy:
                ticket.wait_for_turn()
            return work()
    except Exception as error:
        if isinstance(error, Cancelled) and not ticket.cancelled.is_set():
            raise too_slow(ticket.queue.settings) from None
        raise faults.for_the_visitor(error) from None
    finally:
        ticket.queue.release(ticket)


class Jobs:
    """All the work of one visit. Closing the tab cancels it."""

    def __init__(self, session: Session, host: Host) -> None:
        self.session, self.host = session, host
        self.jobs: list[Job] = []
        self.closed = False
        self._tickets: set[Ticket] = set()
        self._one_download = asyncio.Lock()
        self._ticks, self._ticking = reactive.value(0, name="ticks"), set[asyncio.Task]()
        session.on_ended(self._close)

    def _close(self) -> None:
        self.closed = True
        for ticket in self._tickets:
            ticket.cancelled.set()
        memory.release_soon()

    def ticket(self) -> Ticket:
        return Ticket(self.host.queue, self.session.id)

    def place_in_queue(self) -> int:
        return self.host.queue.place_of(self.session.id)

    async def carry_out(self, work: Callable[[], T], ticket: Ticket, heavy: bool) -> T:
        """Heavy work queues at once; other work only if it turns out to need a long run of the engine."""
        if self.closed:
            raise Cancelled
        self._tickets.add(ticket)
        try:
            return await asyncio.get_running_loop().run_in_executor(_threads, _guarded, work, ticket, heavy)
        except asyncio.CancelledError:
            ticket.cancelled.set()
            raise
        finally:
            self._tickets.discard(ticket)
            if self.closed:
                memory.release_soon()

    async def do(self, work: Callable[[], T]) -> T:
        """For a download. Raises only TurnerError. Never await it in an effect or an output, which hold the lock."""
        async with self._one_download:
            return await self.carry_out(work, self.ticket(), heavy=False)

    async def update(self, change: Callable[[], Any]) -> None:
        """Set reactive values from outside an effect, and show the result."""
        async with reactive.lock():
            if self.closed:
                return
            with session_context(self.session), reactive.isolate(), faults.contained():
                change()
            await reactive.flush()

    def redraw_after(self, seconds: float) -> None:
        """Like Shiny's invalidate_later, which logs a traceback if it is overtaken while waiting for the lock."""

        async def tick() -> None:
            await asyncio.sleep(seconds)
            await self.update(advance)

        def advance() -> None:
            self._ticking.clear()
            self._ticks.set(self._ticks() + 1)

        self._ticks()
        if not self._ticking:
            self._ticking.add(asyncio.create_task(tick()))

    def busy(self) -> bool:
        return any(job.running() for job in self.jobs)


class Job:
    """A place for one piece of work at a time. Starting another cancels the last, whose outcome is dropped."""

    def __init__(self, jobs: Jobs, heavy: bool = False) -> None:
        self.running = reactive.value(False, name="running")  # unnamed, Shiny would search the stack for a name
        self._jobs, self._heavy = jobs, heavy
        self._ticket = jobs.ticket()
        self._one_thread = asyncio.Lock()  # cancelled work may take a moment to stop, and must not pile up
        self._tasks: set[asyncio.Task] = set()
        jobs.jobs.append(self)

    def start(self, work: Callable[[], T], done: Callable[[T], Any], failed: Callable[[str], Any]) -> None:
        """`work` runs in a thread and must not read reactive values; `done` and `failed` may read and set them."""
        self._ticket.cancelled.set()
        self._ticket = self._jobs.ticket()
        self.running.set(True)
        task = asyncio.create_task(self._carry_out(work, self._ticket, done, failed))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def cancel(self) -> None:
        self._ticket.cancelled.set()
        self.running.set(False)

    async def _carry_out(
        self, work: Callable[[], T], ticket: Ticket, done: Callable[[T], Any], failed: Callable[[str], Any]
    ) -> None:
        outcome: Any
        try:
            async with self._one_thread:
                outcome, deliver = await self._jobs.carry_out(work, ticket, self._heavy), done
        except TurnerError as error:
            outcome, deliver = str(error), failed  # type: ignore[assignment]

        def finish() -> None:
            if not ticket.cancelled.is_set():
                self.running.set(False)
                with faults.contained(failed):
                    deliver(outcome)

        await self._jobs.update(finish)


class _Made(NamedTuple):
    subject: Any = None
    value: Any = None
    error: str = ""


class Derived(Generic[T]):
    """A value that is worked out from a subject, such as a result, whenever it or a setting changes.

    `recipe` reads the settings and returns the work, or None if nothing is wanted. While a setting changes the
    last value stays, so that a slider does not flicker; but a value made from another subject is never given out.
    """

    def __init__(
        self, jobs: Jobs, subject: Callable[[], S | None], recipe: Callable[[S], Callable[[], T] | None]
    ) -> None:
        job, self._subject, self._made = Job(jobs), subject, reactive.value(_Made(), name="made")
        self.running = job.running

        @reactive.effect(priority=1)
        def _refresh() -> None:
            current, work = subject(), None
            with faults.contained():
                work = None if current is None else recipe(current)
            if work is None:
                job.cancel()
                self._made.set(_Made())
                return
            job.start(
                work,
                lambda value: self._made.set(_Made(current, value)),
                lambda message: self._made.set(_Made(current, error=message)),
            )

    def _current(self) -> _Made:
        made = self._made()
        return made if made.subject is self._subject() else _Made()

    def __call__(self) -> T | None:
        return self._current().value

    def error(self) -> str:
        return self._current().error
