"""Columns that look like numbers or dates but are not, judged by all their cells together."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import all_match

_VERSION_NAME = re.compile(r"(?<![a-z])(version|ver)\.?$", re.IGNORECASE)


def looks_like_codes(name: str, cells: pa.Array) -> str | None:
    """What the cells are instead."""
    if all_match(cells, r"^\+\d{9,15}$"):
        return "phone numbers"
    if _VERSION_NAME.search(name) and all_match(cells, r"^\d+\.\d+$"):
        return "versions"  # 1.10 is not 1.1
    if all_match(cells, r"^(?:19|20)\d\d-\d\d$") and len(spans := pc.unique(cells).drop_null().to_pylist()) > 1:
        return "spans of two years" if all((int(span[:4]) + 1) % 100 == int(span[5:]) for span in spans) else None
    return None
