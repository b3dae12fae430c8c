"""Getting the bytes of a file, and telling its format from them."""

import os
import re
from pathlib import Path
from typing import Any, Literal

from turner.errors import TurnerError
from turner.reading.limits import Limits
from turner.reading.overrides import NO_SEPARATOR, OVERRIDES

_SAVE_AS = "save the table as CSV or xlsx"
_UNPACK = "unpack it and choose the file inside"
_NOT_TABLES = (
    (rb"%PDF-", "a PDF", _SAVE_AS),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|RIFF....WEBP", "a picture", _SAVE_AS),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a", "compressed", _UNPACK),
    (rb"SQLite format 3", "an SQLite database", _SAVE_AS),
    (rb"\$FL[23]@", "an SPSS file", _SAVE_AS),
    (rb"<stata_dta>", "a Stata file", _SAVE_AS),
    (rb"ARROW1\x00", "an Arrow file", "save the table as Parquet or CSV"),
    (rb"\{\\rtf", "a text document", _SAVE_AS),
)
_WORKBOOK = ("a workbook", ("encoding", "separator"))
_UNUSED_OVERRIDES = {
    "text": ("a text file", ("sheet", "visible_only")),
    "zip": _WORKBOOK,
    "xls": _WORKBOOK,
    "parquet": ("Parquet", sorted(OVERRIDES - {"decimal", "kinds", "day_first", "ignore_case", "na"})),
}
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table|head|meta|body|div)\b", re.IGNORECASE)
_JSON = re.compile(rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\[')


def load(source: Any, limits: Limits) -> bytes:
    """The content of a path, bytes or file object, never reading far past the limit."""
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(memoryview(source).nbytes)
        return bytes(source)
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                limits.check_bytes(size)
                return _read_capped(file, limits, size)
        if hasattr(source, "read"):
            return _read_capped(source, limits)
    except FileNotFoundError:
        raise TurnerError(f"There is no file {str(source)!r}; check its name and folder.") from None
    except IsADirectoryError:
        raise TurnerError(f"{str(source)!r} is a folder; choose a file inside it.") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise TurnerError(f"The file could not be opened ({cause}); check its name and permissions.") from None
    kind = type(source).__name__
    raise TurnerError(f"Turner cannot read a {kind}; give a path, 'example:NAME', bytes or an open file.")


def _read_capped(file: Any, limits: Limits, expected: int = 0) -> bytes:
    parts, size = [], 0
    while part := file.read(max(expected - size, min(1 << 20, limits.bytes + 1))):
        parts.append(part.encode() if isinstance(part, str) else part)
        size += len(parts[-1])
        limits.check_bytes(size)
    return b"".join(parts)


def container_of(data: bytes) -> Literal["zip", "xls", "parquet", "text"]:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    # A CSV could have a first column named PAR1, but not a binary page header after it.
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15"):
        return "parquet"
    for signature, what, remedy in _NOT_TABLES:
        if re.match(signature, data, re.DOTALL):
            raise TurnerError(f"The file is {what}, not a table that Turner can read; {remedy}.")
    return "text"


def refuse_unused_overrides(container: str, overrides: dict[str, Any]) -> None:
    what, unused = _UNUSED_OVERRIDES[container]
    for setting in unused:
        # A workbook's only column may be split, and "none" prevents that.
        if setting in overrides and not (what == "a workbook" and overrides[setting] == NO_SEPARATOR):
            raise TurnerError(f"The file is {what}, which has no use for the setting {setting!r}; leave it out.")


def refuse_other_text(text: bytes) -> None:
    """Refuse web pages and JSON, which would otherwise split into a table of nonsense."""
    if _MARKUP.match(text):
        raise TurnerError(f"The file is a web page or XML; open it in a spreadsheet program and {_SAVE_AS}.")
    if _JSON.match(text):
        raise TurnerError(f"The file is JSON, not rows and columns; {_SAVE_AS}.")
