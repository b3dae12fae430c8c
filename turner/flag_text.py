"""How numbers and pairs are spelled in the value of a command-line flag."""

import re
from contextlib import suppress
from typing import Any

from turner.errors import TurnerError


def as_number(text: str) -> Any:
    """The number, or the text itself if it is none, so that the usual check can name the fault."""
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text


def split_pair(text: str, sign: str, flag: str, usage: str) -> tuple[str, str]:
    """A name and a value, cut at the first `sign` or after a name in backticks."""
    if (found := re.fullmatch(f"`((?:[^`]|``)*)`{sign}(.*)|([^{sign}]*){sign}(.*)", text, re.DOTALL)) is None:
        raise TurnerError(f"{flag} takes {usage}, not {text!r}.")
    return (found[3].strip(), found[4]) if found[1] is None else (found[1].replace("``", "`"), found[2])


def join_pair(name: str, sign: str, value: Any) -> str:
    """The text that `split_pair` cuts into this name and value."""
    is_odd = sign in name or name != name.strip() or name[:1] == "`"
    return f"`{name.replace('`', '``')}`{sign}{value}" if is_odd else f"{name}{sign}{value}"
