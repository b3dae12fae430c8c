"""Errors that Turner did not expect: the visitor gets a reference, and the log gets the traceback."""

import logging
import secrets
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from shiny import ui
from shiny.types import SilentCancelOutputException, SilentException

from turner.errors import TurnerError

log = logging.getLogger("turner")


def for_the_visitor(error: Exception) -> TurnerError:
    """The error to show. An unexpected one is logged with its place but not its message, which may quote data."""
    if isinstance(error, TurnerError):
        return error
    if isinstance(error, MemoryError):
        return TurnerError("The server ran out of memory for this; use fewer rows, columns or resamples.")
    reference = secrets.token_hex(4)
    log.error("Error %s: %s\n%s", reference, type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    return TurnerError(f"Something went wrong inside Turner (reference {reference}). Your data are still here.")


def _notify(text: str) -> None:
    ui.notification_show(text, type="error", duration=None)


@contextmanager
def contained(show: Callable[[str], Any] = _notify) -> Iterator[None]:
    """Catches an effect's or output's error, whose message Shiny would log, and which could end the visit."""
    try:
        yield
    except (SilentException, SilentCancelOutputException):
        raise
    except Exception as error:
        show(str(for_the_visitor(error)))
