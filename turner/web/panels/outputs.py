"""Outputs of HTML that are drawn again only when they differ, so that a moving slider leaves the rest in peace."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from htmltools import TagChild

from turner.web.state.derived import given, steady
from turner.web.widgets import elements

S = TypeVar("S")


def live_when_changed(function: Callable[[], TagChild]) -> Any:
    """A decorator like `elements.live`. It does not suit a control that is drawn again in order to reset it."""
    content = steady(elements.with_faults_shown(function))
    return elements.live(wraps(function)(lambda: content()))


def showing(subject: Callable[[], S | None]) -> Callable[[Callable[[S], TagChild]], Any]:
    """A decorator for an output that takes the subject's value, and is empty while there is none."""
    return lambda draw: live_when_changed(wraps(draw)(given(subject, draw)))
