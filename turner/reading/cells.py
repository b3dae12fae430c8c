"""Small operations on Arrow arrays of text, in which a blank cell is null."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

SPACES = " \t\n\r\v\f\xa0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"


def utf8_bytes(cells: pa.Array) -> np.ndarray:
    """All the cells' bytes end to end, without a copy. A scan of them can rule out a search of every cell."""
    _, offsets, content = cells.buffers()
    if not len(cells) or content is None:
        return np.zeros(0, np.uint8)
    width = np.int64 if pa.types.is_large_string(cells.type) else np.int32
    starts = np.frombuffer(offsets, width, cells.offset + len(cells) + 1)
    return np.frombuffer(content, np.uint8)[starts[cells.offset] : starts[-1]]


def contains(cells: pa.Array, sign: str) -> bool:
    return bool((utf8_bytes(cells) == ord(sign)).any())


def trim(cells: pa.Array) -> pa.Array:
    """Without outer spaces, and null where nothing is left. Returns `cells` itself if there were none."""
    content = utf8_bytes(cells)
    if not len(content) or (content.min() > 0x20 and content.max() < 0x80):
        return cells
    trimmed = pc.ascii_trim_whitespace(cells) if content.max() < 0x80 else pc.utf8_trim(cells, SPACES)
    if len(utf8_bytes(trimmed)) == len(content):
        return cells
    return blank_where(trimmed, flags(pc.equal(trimmed, "")))


def flags(truths: pa.Array) -> np.ndarray:
    return pc.fill_null(truths, False).to_numpy(zero_copy_only=False)


def filled(cells: pa.Array) -> np.ndarray:
    return flags(cells.is_valid()) if cells.null_count else np.ones(len(cells), bool)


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
    if cells.null_count * 2 > len(cells):
        return spread(cells.drop_null(), most)
    # Steps of the golden ratio cannot fall into step with a pattern that repeats down the column.
    picks = (np.arange(most) * 0.6180339887 % 1 * len(cells)).astype(np.int64)
    return cells.take(np.unique(picks)).drop_null()
