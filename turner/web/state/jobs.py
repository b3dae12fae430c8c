"""The only way that work leaves the page.

One event loop and one reactive lock serve every visitor, so anything that grows with the data runs in a
thread, on a ticket. A thread cannot be killed: it stops when the engine next looks at its ticket.
"""

import asyncio
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from shiny import Session, reactive
from shiny.session import session_context

from turner.control import check_cancelled, controlled
from turner.errors import Cancelled, TurnerError
from turner.web import faults
from turner.web.hosting.host import Host
from turner.web.hosting.ticket import Ticket, too_slow
from turner.web.hosting.visits import KeptVisit

T = TypeVar("T")

SLOW_SECONDS = 0.7  # after this long, work shows above the tabs, beside Cancel
LIGHT_BYTES = 32_000_000  # work on this little takes a fraction of a second, so it skips the queue

# Far more threads than cores, so that a slider never waits for a free one behind long or queued runs.
_threads = ThreadPoolExecutor(1024, "turner-page")


@dataclass(frozen=True)
class Task(Generic[T]):
    doing: str  # as in "Running the tests"
    work: Callable[[], T]  # runs in a thread, so it must not read reactive values
    bytes: int = 0  # the memory that it needs, unless it reserves that itself as it goes
    remembered_as: Hashable = None  # done again under the same name, it only looks up what it found before


def _on_ticket(task: Task[T], ticket: Ticket) -> T:
    ticket.start_clock()
    try:
        with controlled(cancel=ticket, before_heavy_work=ticket.wait_for_turn, reserve=ticket.reserve):
            check_cancelled()
            if task.bytes > LIGHT_BYTES:
                ticket.reserve(task.bytes)
            return task.work()
    except Exception as error:
        if isinstance(error, Cancelled) and not ticket.cancelled.is_set():
            raise too_slow(ticket.host.settings) from None
        raise faults.for_the_visitor(error) from None


class Jobs:
    """All the work of one connection, which ends with it."""

    def __init__(self, session: Session, host: Host, visit: KeptVisit) -> None:
        self.session, self.host, self.visit = session, host, visit
        self.all: list[Job] = []
        self.closed = False
        self.slow = reactive.value[dict[Ticket, str]]({})  # what each is doing
        self.retries = reactive.value(0)  # presses of "Try again"
        self._tickets: set[Ticket] = set()
        self._one_download = asyncio.Lock()

    def close(self) -> None:
        self.closed = True
        for ticket in self._tickets:
            ticket.cancelled.set()
        self.host.budget.give_back_soon()

    def ticket(self) -> Ticket:
        return Ticket(self.host, self.visit)

    def _submit(self, task: Task[T], ticket: Ticket) -> Future[T]:
        if self.closed:
            ticket.cancelled.set()
        self._tickets.add(ticket)
        return _threads.submit(_on_ticket, task, ticket)

    async def _wait(self, submitted: Future[T], task: Task[T], ticket: Ticket) -> T:
        future = asyncio.wrap_future(submitted)
        try:
            finished, _ = await asyncio.wait([future], timeout=SLOW_SECONDS)
            if not finished:
                await self.update(lambda: self.slow.set({**self.slow(), ticket: task.doing}))
            return await future
        finally:
            self._tickets.discard(ticket)
            if self.closed:
                self.host.budget.give_back_soon()

    async def carry_out(self, task: Task[T], ticket: Ticket) -> T:
        """The task's value, or a TurnerError. The caller releases the ticket, and calls `no_longer_slow`."""
        return await self._wait(self._submit(task, ticket), task, ticket)

    def no_longer_slow(self, ticket: Ticket) -> None:
        if ticket in self.slow():
            self.slow.set({each: doing for each, doing in self.slow().items() if each is not ticket})

    async def download(self, task: Task[T]) -> T:
        """The task's value, or a TurnerError. Never await it in an effect or an output, which hold the lock."""
        async with self._one_download:
            ticket = self.ticket()
            submitted = self._submit(task, ticket)
            submitted.add_done_callback(lambda _: ticket.release())
            try:
                return await self._wait(submitted, task, ticket)
            finally:
                ticket.cancelled.set()  # if the browser gave up first
                await asyncio.shield(self.update(lambda: self.no_longer_slow(ticket)))

    async def update(self, change: Callable[[], Any]) -> None:
        """Sets reactive values from outside an effect, and shows the result."""
        async with reactive.lock():
            if self.closed:
                return
            with session_context(self.session), reactive.isolate(), faults.contained():
                change()
            await reactive.flush()

    def busy(self) -> bool:
        return any(job.running() for job in self.all)


class Job:
    """A place for one task at a time. Starting another drops the last."""

    def __init__(self, jobs: Jobs) -> None:
        self.running = reactive.value(False)
        self.ticket: Ticket | None = None
        self._jobs = jobs
        self._one_thread = asyncio.Lock()  # dropped work may take a moment to stop, and must not pile up
        self._under_way: set[asyncio.Task] = set()
        jobs.all.append(self)

    def start(self, task: Task[T], done: Callable[[T], Any], failed: Callable[[TurnerError], Any]) -> None:
        """Starts the task. `done` and `failed` may use reactive values; Cancel reaches `failed` once work stops."""
        self.drop()
        self.ticket = self._jobs.ticket()
        self.running.set(True)
        carrying_out = asyncio.create_task(self._carry_out(task, self.ticket, done, failed))
        self._under_way.add(carrying_out)
        carrying_out.add_done_callback(self._under_way.discard)

    def drop(self) -> None:
        """Stops the work, and calls neither `done` nor `failed`."""
        if self.ticket:
            self.ticket.cancelled.set()
        self.ticket = None
        self.running.set(False)

    async def _carry_out(
        self, task: Task[T], ticket: Ticket, done: Callable[[T], Any], failed: Callable[[TurnerError], Any]
    ) -> None:
        value, problem = None, None
        try:
            async with self._one_thread:
                value = await self._jobs.carry_out(task, ticket)
        except TurnerError as error:
            problem = error.with_traceback(None)  # its frames hold the work's arrays
            problem.__context__ = problem.__cause__ = None

        def deliver() -> None:
            self._jobs.no_longer_slow(ticket)
            if ticket is not self.ticket:
                return
            self.ticket = None
            self.running.set(False)
            if ticket.cancelled.is_set():
                failed(Cancelled("Cancelled."))
            elif problem:
                failed(problem)
            else:
                with faults.contained(lambda text: failed(TurnerError(text))):
                    done(value)  # type: ignore[arg-type]

        try:
            await self._jobs.update(deliver)
        finally:
            ticket.release()  # only now, when the visit's own account covers what the work made
