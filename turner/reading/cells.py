"""Small operations on Arrow arrays of text, in which a blank cell is null."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

SPACES = " \t\n\r\v\f\xa0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"


def offsets_and_bytes(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each cell starts in the array's UTF-8, and that UTF-8. Scanning it beats any regex."""
    _, offsets, content = cells.buffers()
    if not len(cells) or content is None:
        return np.zeros(len(cells) + 1, np.int32), np.zeros(0, np.uint8)
    width = np.int64 if pa.types.is_large_string(cells.type) else np.int32
    starts = np.frombuffer(offsets, width, cells.offset + len(cells) + 1)[cells.offset :]
    return starts - starts[0], np.frombuffer(content, np.uint8)[starts[0] : starts[-1]]


def contains(cells: pa.Array, sign: str) -> bool:
    return bool((offsets_and_bytes(cells)[1] == ord(sign)).any())


def trim(cells: pa.Array) -> pa.Array:
    """Without outer spaces, and null where nothing is left. Returns `cells` itself if there were none."""
    content = offsets_and_bytes(cells)[1]
    if not len(content) or (content.min() > 0x20 and content.max() < 0x80):
        return cells
    trimmed = pc.utf8_trim(cells, SPACES)
    if len(offsets_and_bytes(trimmed)[1]) == len(content):
        return cells
    return blank_where(trimmed, flags(pc.equal(trimmed, "")))


def flags(truths: pa.Array) -> np.ndarray:
    return pc.fill_null(truths, False).to_numpy(zero_copy_only=False)


def filled(cells: pa.Array) -> np.ndarray:
    return flags(cells.is_valid())


def matches(cells: pa.Array, pattern: str, ignore_case: bool = False) -> np.ndarray:
    return flags(pc.match_substring_regex(cells, pattern, ignore_case=ignore_case))


def among(cells: pa.Array, words: Iterable[str]) -> np.ndarray:
    """Which cells are one of these lower-case words, in any case."""
    return flags(pc.is_in(pc.utf8_lower(cells), pa.array(sorted(words), cells.type)))


def blank_where(cells: pa.Array, where: np.ndarray) -> pa.Array:
    return pc.if_else(where, pa.scalar(None, cells.type), cells) if where.any() else cells


def spread(cells: pa.Array, most: int = 200) -> pa.Array:
    """A sample of the filled cells, from all along the column."""
    if len(cells) <= most:
        return cells.drop_null()
    rows = np.flatnonzero(filled(cells)) if cells.null_count else None
    count = len(cells) if rows is None else len(rows)
    picks = np.linspace(0, count - 1, min(most, count)).astype(np.int64)
    return cells.take(picks if rows is None else rows[picks])
