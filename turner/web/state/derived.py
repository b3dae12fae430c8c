"""Values that follow from a result or from the data, worked out in a thread whenever they or a setting change."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from shiny import Inputs, reactive

from turner.errors import TurnerError
from turner.web import faults, untrusted
from turner.web.hosting.queue import is_worth_retrying
from turner.web.state.jobs import Job, Jobs, Task

S = TypeVar("S")
T = TypeVar("T")


class Derived(Generic[T]):
    """The value of a task. `recipe` takes the subject, reads the settings and returns the task, or None for no value.

    While a setting changes the last value stays, so that a slider does not flicker. It outlasts a failure only
    with `keep_after_failure`. A value made from another subject is never given out.
    """

    def __init__(
        self,
        jobs: Jobs,
        subject: Callable[[], S | None],
        recipe: Callable[[S], Task[T] | None],
        keep_after_failure: bool = False,
    ) -> None:
        self._job, self._subject, self._keep_after_failure = Job(jobs), subject, keep_after_failure
        self.running = self._job.running
        self._made_from = reactive.value[Any](None)
        self._value = reactive.value[T | None](None)
        self._error = reactive.value[TurnerError | None](None)
        self._remembered_as: Hashable = None
        attempts = reactive.value(0)

        @reactive.effect(priority=1)
        def _refresh() -> None:
            attempts()
            current, task = subject(), None
            with faults.contained():
                task = None if current is None else recipe(current)
            with reactive.isolate():
                self._start(current, task)

        @reactive.effect(priority=2)
        def _retry() -> None:
            jobs.retries()
            with reactive.isolate():
                if is_worth_retrying(self._error()):
                    attempts.set(attempts() + 1)

    def _start(self, subject: Any, task: Task[T] | None) -> None:
        self._error.set(None)
        if task is None or subject is not self._made_from():
            self._made_from.set(subject)
            self._value.set(None)
            self._remembered_as = None
        if task is None:
            self._job.drop()
            return
        if task.remembered_as is not None and task.remembered_as == self._remembered_as:
            task = replace(task, bytes=0)

        def done(value: T) -> None:
            self._value.set(value)
            self._remembered_as = task.remembered_as

        self._job.start(task, done, self._failed)

    def _failed(self, error: TurnerError) -> None:
        self._error.set(error)
        if not self._keep_after_failure:
            self._value.set(None)

    def __call__(self) -> T | None:
        return self._value() if self._made_from() is self._subject() else None

    def error(self) -> TurnerError | None:
        return self._error() if self._made_from() is self._subject() else None


def given(subject: Callable[[], S | None], read: Callable[[S], T]) -> Callable[[], T | None]:
    """A function that reads from the subject's value, and gives None while there is none."""
    return lambda: None if (value := subject()) is None else read(value)


def steady(read: Callable[[], T]) -> Callable[[], T | None]:
    """The same value, but what depends on it is redrawn only when it differs, and not at each move of a slider."""
    value = reactive.value[T | None](None)

    @reactive.effect(priority=1)
    def _follow() -> None:
        with faults.contained():
            current = read()
            with reactive.isolate():
                if current != value():
                    value.set(current)

    return value.get


def fold_is_open(input: Inputs, name: str) -> Callable[[], bool]:
    """Whether a fold that reports itself is open, so that what it holds is worked out only while it can be seen."""
    return untrusted.setting(input, name, lambda sent: sent is True).get
