"""The errors that a user can cause."""

from collections.abc import Iterable


class TurnerError(Exception):
    """Something the user can mend. The message names the cause and the remedy."""


class Cancelled(TurnerError):
    """The run was stopped before it finished."""

    def __init__(self, message: str = "The run was cancelled.") -> None:
        super().__init__(message)


def listing(items: Iterable[object], most: int = 12) -> str:
    """Quote a few names for a message: "'a', 'b' and 3 more"."""
    quoted = [repr(str(item)) for item in items]
    if len(quoted) > most:
        return f"{', '.join(quoted[:most])} and {len(quoted) - most} more"
    return ", ".join(quoted)
