"""The errors that a user can cause."""

import difflib
from collections.abc import Iterable


class TurnerError(Exception):
    """Something the user can mend. The message names the cause and the remedy."""


class Cancelled(TurnerError):
    """The run was stopped before it finished."""

    def __init__(self, message: str = "The run was cancelled.") -> None:
        super().__init__(message)


def nearest(wanted: str, names: Iterable[str]) -> str | None:
    """The name that was probably meant, if any is close."""
    by_lower = {name.lower(): name for name in reversed(list(names))}
    close = difflib.get_close_matches(wanted.lower(), by_lower, n=1)
    return by_lower[close[0]] if close else None


def listing(items: Iterable[object], most: int = 12) -> str:
    """A few names, quoted for a message: "'a', 'b' and 3 more"."""
    quoted = [repr(str(item)) for item in items]
    if len(quoted) > most:
        return f"{', '.join(quoted[:most])} and {len(quoted) - most} more"
    return ", ".join(quoted)
