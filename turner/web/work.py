"""The only way that heavy work leaves the page.

One event loop and one reactive lock serve every visitor, so anything that grows with the data runs in a
thread. A thread cannot be killed: it stops when the engine next looks at its cancel event.
"""

import asyncio
import logging
import secrets
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, NamedTuple, TypeVar

from shiny import Session, reactive
from shiny.session import session_context

from turner.errors import Cancelled, TurnerError
from turner.resampling.control import check_cancelled, controlled

S = TypeVar("S")
T = TypeVar("T")

log = logging.getLogger("turner")
# Far more threads than cores, so that a slider never waits for a free one behind long runs.
_threads = ThreadPoolExecutor(128, "turner-page")


def _guarded(work: Callable[[], T], cancel: threading.Event) -> T:
    try:
        with controlled(cancel=cancel):
            check_cancelled()
            return work()
    except TurnerError:
        raise
    except Exception as error:
        raise _unexpected(error) from None


def _unexpected(error: Exception) -> TurnerError:
    """Logs where it happened but not its message, which may quote the user's data."""
    reference = secrets.token_hex(4)
    log.error("Error %s: %s\n%s", reference, type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    return TurnerError(f"Something went wrong inside Turner (reference {reference}). Your data are still here.")


class Workshop:
    """All the work of one visit. Closing the tab cancels it."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.jobs: list[Job] = []
        self.closed = False
        self._cancels: set[threading.Event] = set()
        session.on_ended(self._close)

    def _close(self) -> None:
        self.closed = True
        for cancel in self._cancels:
            cancel.set()

    async def do(self, work: Callable[[], T], cancel: threading.Event | None = None) -> T:
        """Raises only TurnerError. Never await it in an effect or an output, which hold the reactive lock."""
        if self.closed:
            raise Cancelled
        cancel = cancel or threading.Event()
        self._cancels.add(cancel)
        try:
            return await asyncio.get_running_loop().run_in_executor(_threads, _guarded, work, cancel)
        except asyncio.CancelledError:
            cancel.set()
            raise
        finally:
            self._cancels.discard(cancel)

    def busy(self) -> bool:
        return any(job.running() for job in self.jobs)


class Job:
    """A place for one piece of work at a time. Starting another cancels the last, whose outcome is dropped."""

    def __init__(self, workshop: Workshop) -> None:
        self.running = reactive.value(False, name="running")  # unnamed, Shiny would search the stack for a name
        self._workshop = workshop
        self._cancel = threading.Event()
        self._tasks: set[asyncio.Task] = set()
        workshop.jobs.append(self)

    def start(self, work: Callable[[], T], done: Callable[[T], Any], failed: Callable[[str], Any]) -> None:
        """`work` runs in a thread and must not read reactive values; `done` and `failed` may read and set them."""
        self._cancel.set()
        self._cancel = threading.Event()
        self.running.set(True)
        task = asyncio.create_task(self._carry_out(work, self._cancel, done, failed))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def cancel(self) -> None:
        self._cancel.set()
        self.running.set(False)

    async def _carry_out(
        self, work: Callable[[], T], cancel: threading.Event, done: Callable[[T], Any], failed: Callable[[str], Any]
    ) -> None:
        outcome: Any
        try:
            outcome, deliver = await self._workshop.do(work, cancel), done
        except TurnerError as error:
            outcome, deliver = str(error), failed  # type: ignore[assignment]
        async with reactive.lock():
            if cancel.is_set() or self._workshop.closed:
                return
            with session_context(self._workshop.session), reactive.isolate():
                self.running.set(False)
                try:
                    deliver(outcome)
                except Exception as error:
                    failed(str(_unexpected(error)))
            await reactive.flush()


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
        self, workshop: Workshop, subject: Callable[[], S | None], recipe: Callable[[S], Callable[[], T] | None]
    ) -> None:
        job, self._subject, self._made = Job(workshop), subject, reactive.value(_Made(), name="made")
        self.running = job.running

        @reactive.effect(priority=1)
        def _refresh() -> None:
            current = subject()
            if current is None or (work := recipe(current)) is None:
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
