"""Column names: tidy, present and different from each other."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from turner.errors import listing
from turner.reading.cells import SPACES
from turner.reading.journal import Journal


def tidy_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).strip(SPACES).split())


def completed_names(names: Sequence[str], below: Sequence[str]) -> list[str]:
    """The names, completed from the row below: "Rate | " above "Price | Service" gives "Rate Price", "Rate Service"."""
    groups: list[str] = []
    for name in names:
        groups.append(groups[-1] if groups and not name else name)
    uses = Counter(group for group, name, cell in zip(groups, names, below, strict=True) if name or cell)
    return [
        f"{group} {cell}".strip() if cell and (not name or uses[group] > 1) else name
        for group, name, cell in zip(groups, names, below, strict=True)
    ]


def unique_names(names: Sequence[str], journal: Journal, had_header: bool = True) -> list[str]:
    """The names, with blank and repeated ones made unique. One that occurs once never changes, even in a collision."""
    taken = set(names)
    seen: set[str] = set()
    result: list[str] = []
    for place, name in enumerate(names, 1):
        unique = stem = name or f"column {place}"
        copy = 1
        while unique in taken and (not name or name in seen):
            copy += 1
            unique = f"{stem} ({copy})"
        taken.add(unique)
        seen.add(name)
        result.append(unique)
    blank = [new for old, new in zip(names, result, strict=True) if not old]
    repeated = [new for old, new in zip(names, result, strict=True) if old and new != old]
    if blank and had_header:
        journal.inform("blank-names", f"Gave names to columns that had none: {listing(blank, 5)}.")
    if repeated:
        journal.inform("repeated-names", f"Numbered columns that share a name: {listing(repeated, 5)}.")
    return result
