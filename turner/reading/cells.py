"""Small operations on Arrow arrays of text, in which a blank cell is null."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

SPACES = " \t\n\r\v\f\xa0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
_CACHED_CELLS, _CACHED_BYTES = 1 << 16, 1 << 19  # as many as stay in the processor's cache


def _starts(cells: pa.Array) -> np.ndarray:
    """Where each cell begins in the array's buffer, and where the last one ends."""
    width = np.int64 if pa.types.is_large_string(cells.type) else np.int32
    return np.frombuffer(cells.buffers()[1], width, cells.offset + len(cells) + 1)[cells.offset :]


def utf8_bytes(cells: pa.Array) -> np.ndarray:
    """All the cells' bytes end to end, without a copy. A scan of them can rule out a search of every cell."""
    content = cells.buffers()[2]
    if not len(cells) or content is None:
        return np.zeros(0, np.uint8)
    starts = _starts(cells)
    return np.frombuffer(content, np.uint8)[starts[0] : starts[-1]]


def byte_lengths(cells: pa.Array) -> np.ndarray:
    """The lengths of the filled cells. That of a blank one means nothing."""
    return np.diff(_starts(cells))


def byte_of_each(cells: pa.Array, place: int) -> np.ndarray:
    """Each cell's byte at this place, from its end if negative. A cell that is too short gives a neighbour's."""
    if not len(utf8_bytes(cells)):
        return np.zeros(len(cells), np.uint8)
    content, starts = np.frombuffer(cells.buffers()[2], np.uint8), _starts(cells)
    content = content[: starts[-1]]
    if place < 0:
        return content.take(starts[1:] + place, mode="clip")
    return content[min(place, len(content) - 1) :].take(starts[:-1], mode="clip")


def may_have_at_an_end(cells: pa.Array, words: Iterable[str], closing: bool) -> np.ndarray:
    """Judged by a cell's first or last two bytes, in any case. This rules out most far quicker than a pattern."""
    first, second = (-2, -1) if closing else (0, 1)
    spellings = [form.encode() for word in words for form in (word.lower(), word.upper())]
    wanted = np.zeros(1 << 16, bool)
    wanted[[(word[first] << 8 | word[second]) | 0x2020 for word in spellings]] = True
    found = np.zeros(len(cells), bool)
    for start in range(0, len(cells), _CACHED_CELLS):
        part = cells.slice(start, _CACHED_CELLS)
        pairs = byte_of_each(part, first).astype(np.uint16) << 8 | byte_of_each(part, second)
        found[start : start + len(part)] = wanted.take(pairs | 0x2020)
    return found


def only_digits(cells: pa.Array) -> bool:
    content = utf8_bytes(cells)
    return all(
        part.min(initial=255) >= ord("0") and part.max(initial=0) <= ord("9") for part in (content[:100], content)
    )


def contains(cells: pa.Array, sign: str) -> bool:
    content = utf8_bytes(cells)
    return any((content[at : at + _CACHED_BYTES] == ord(sign)).any() for at in range(0, len(content), _CACHED_BYTES))


def trim(cells: pa.Array) -> pa.Array:
    """Without outer spaces, and null where nothing is left. Returns `cells` itself if there were none."""
    content = utf8_bytes(cells)
    if not len(content) or (content.min() > 0x20 and content.max() < 0x80):
        return cells
    # As signed bytes, both the spaces of ASCII and every part of a character beyond it are at most 0x20.
    if all(byte_of_each(cells, place).view(np.int8).min() > 0x20 for place in (0, -1)):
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


def all_match(cells: pa.Array, pattern: str) -> bool:
    """Whether every filled cell does. The first alone settles most columns, without the cost of compiling."""
    cells = cells.drop_null() if cells.null_count else cells
    return len(cells) > 0 and bool(re.search(pattern, cells[0].as_py())) and bool(matches(cells, pattern).all())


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
