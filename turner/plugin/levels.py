"""The names of a category's values."""

import re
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


_LIKELY = {
    "reference": "control ctrl baseline before pre placebo original old current existing default untreated holdout",
    "success": "converted conversion success succeeded purchased bought paid won win passed pass admitted accepted "
    "approved clicked subscribed survived churned positive",
}
_NEGATIONS = {"not", "no", "non", "un", "never", "didn", "without"}


def likely_level(parameter: str, levels: Sequence[str]) -> str | None:
    """The one level whose name says that it is the `reference` or the `success`, if there is just one.

    >>> likely_level("reference", ["Banner", "Control group"]), likely_level("success", ["converted", "not converted"])
    ('Control group', 'converted')
    """
    telling = set(_LIKELY.get(parameter, "").split())
    words_of = {level: set(re.findall("[a-z]+", level.lower())) for level in levels}
    found = [level for level, words in words_of.items() if words & telling and not words & _NEGATIONS]
    return found[0] if len(found) == 1 else None
