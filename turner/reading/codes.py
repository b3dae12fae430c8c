"""Columns that look like numbers or dates but are not, judged by all their cells together."""

import re

import pyarrow as pa

from turner.reading.cells import matches, spread

_VERSION_NAME = re.compile(r"(?<![a-z])(version|ver|release)\.?$", re.IGNORECASE)


def looks_like_codes(name: str, cells: pa.Array) -> str | None:
    """What the cells are instead."""
    sample = spread(cells).to_pylist()

    def all_match(pattern: str) -> bool:
        if not all(re.fullmatch(pattern, cell, re.ASCII) for cell in sample):
            return False
        return bool(matches(cells.drop_null(), f"^(?:{pattern})$").all())

    if all_match(r"\+\d{9,15}"):
        return "phone numbers"
    if all_match(r"\d+E\d+") and len(sample) > 1:
        return "codes"
    if _VERSION_NAME.search(name) and all_match(r"\d+\.\d+"):
        return "versions"  # 1.10 is not 1.1
    if all_match(r"(?:19|20)\d\d-\d\d") and len(set(sample)) > 1:
        return "spans of two years" if all((int(cell[:4]) + 1) % 100 == int(cell[5:]) for cell in sample) else None
    return None
