"""Small pieces of wording that every layer uses."""

import unicodedata
from collections.abc import Sequence
from typing import Any


def printable(text: str) -> str:
    """The text, with the characters spelled out that could move the cursor or reorder a line."""
    return "".join(ascii(sign)[1:-1] if _is_control(sign) else sign for sign in text)


def _is_control(sign: str) -> bool:
    reorders = "\u202a" <= sign <= "\u202e" or "\u2066" <= sign <= "\u2069"
    return reorders or unicodedata.category(sign) in ("Cc", "Cs", "Zl", "Zp")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def row_list(rows: Sequence[int] | Any, most: int = 8, noun: str = "row") -> str:
    """Row numbers in words, such as "row 3", "rows 3 and 9" or "rows 1, 2 and 40 more"."""
    shown = [str(row) for row in rows[:most]]
    if len(rows) > most:
        shown.append(f"{len(rows) - most:,} more")
    return f"{noun} {shown[0]}" if len(shown) == 1 else f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"


def joined(names: Sequence[str], last: str = "and", most: int = 4) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {last} {names[-1]}"
