"""Text that is safe to print, whatever a file holds and whatever the terminal's encoding."""

import codecs
import io
import re
import sys
from typing import TextIO

from turner.text import printable as without_controls

_BY_NUMBER = "turner-by-number"  # the name of the codecs' error handler
_LOOKS_NUMBERED = re.compile(r"<(?=U\+[0-9A-F]{4,6}>)")


def _numbered(signs: str) -> str:
    """The signs by their numbers, as R prints what a terminal lacks: ≥ is <U+2265>."""
    return "".join(f"<U+{ord(sign):04X}>" for sign in signs)


def _number_instead(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return _numbered(error.object[error.start : error.end]), error.end


codecs.register_error(_BY_NUMBER, _number_instead)


def tolerate_any_text() -> None:
    """Makes safe the output that does not pass through `printable`, such as help and logs."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_BY_NUMBER)


def printable(text: str, stream: TextIO | None = None) -> str:
    """Spell out what could move the cursor or reorder a line, and what the stream (standard output) cannot encode.

    Apply it once, and before laying text out in columns.
    """
    text = without_controls(text)
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    if codecs.lookup(encoding).name.startswith("utf"):
        return text
    # A label that really is "<U+2265>65" must not look like "≥65".
    text = _LOOKS_NUMBERED.sub(_numbered("<"), text)
    return text.encode(encoding, _BY_NUMBER).decode(encoding)
