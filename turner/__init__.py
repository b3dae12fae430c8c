"""How sure can I be of this number, and which rows is it leaning on?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from turner.errors import TurnerError
from turner.version import __version__

if TYPE_CHECKING:
    from turner.api import Analysis, Answers, Segments, analyze, reopen
    from turner.reading import Table, read

__all__ = ["Analysis", "Answers", "Segments", "Table", "TurnerError", "__version__", "analyze", "read", "reopen"]

_HOMES = dict.fromkeys(("Analysis", "Answers", "Segments", "analyze", "reopen"), "api") | {
    "Table": "reading",
    "read": "reading",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `turner --help` does not wait for pandas and numba.
    if name in _HOMES:
        return getattr(import_module(f"turner.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'turner' has no attribute {name!r}")
