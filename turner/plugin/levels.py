"""The names of a category's values."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def level_label(value: Any) -> str:
    """A cell as the name of a level: 4.0 is "4"."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).removesuffix(" 00:00:00") if hasattr(value, "isoformat") else str(value)


def match_level(wanted: str, levels: Sequence[str]) -> int | None:
    """The code of the level that a user named: exactly if possible, else whatever the case and the spaces around it.

    >>> match_level(" control", ("Control", "Treated"))
    0
    """
    for same in (str, lambda label: label.strip().casefold()):
        for code, level in enumerate(levels):
            if same(level) == same(wanted):
                return code
    return None
