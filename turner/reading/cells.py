"""Small operations on Arrow arrays of text, in which a blank cell is null."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import blocks_of

SPACES = " \t\n\r\v\f\xa0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
CACHED_BYTES = 1 << 18  # a scan is quickest in pieces that stay in the processor's cache
_SLICE_BYTES = 1 << 21  # the slowest operation gets through this much in a fraction of a second
_GOLDEN_RATIO = 0.6180339887


def in_slices(work: Callable[[pa.Array], pa.Array], cells: pa.Array) -> pa.Array:
    """The result of slow work on each cell, done a slice at a time so that it can be cancelled."""
    if cells.nbytes <= _SLICE_BYTES:
        return work(cells)
    step = len(cells) * _SLICE_BYTES // cells.nbytes + 1
    return pa.concat_arrays([work(cells[part]) for part in blocks_of(len(cells), 1, step)])


def _offsets(cells: pa.Array) -> np.ndarray:
    """Where each cell begins in the array's buffer, and where the last one ends."""
    width = np.int64 if pa.types.is_large_string(cells.type) else np.int32
    return np.frombuffer(cells.buffers()[1], width, cells.offset + len(cells) + 1)[cells.offset :]


def utf8_bytes(cells: pa.Array) -> np.ndarray:
    """All the cells' bytes end to end, without a copy. A scan of them can rule out a search of every cell."""
    content = cells.buffers()[2]
    if not len(cells) or content is None:
        return np.zeros(0, np.uint8)
    offsets = _offsets(cells)
    return np.frombuffer(content, np.uint8)[offsets[0] : offsets[-1]]


def byte_of_each(cells: pa.Array, place: int) -> np.ndarray:
    """Each cell's byte at this place, from its end if negative. A cell that is too short gives a neighbour's."""
    if not len(utf8_bytes(cells)):
        return np.zeros(len(cells), np.uint8)
    offsets = _offsets(cells)
    anchors = offsets[1:] if place < 0 else offsets[:-1]
    return np.frombuffer(cells.buffers()[2], np.uint8).take(anchors + place, mode="clip")


def only_digits(cells: pa.Array) -> bool:
    content = utf8_bytes(cells)
    return bool(content.min(initial=255) >= ord("0") and content.max(initial=0) <= ord("9"))


def contains(cells: pa.Array, sign: str) -> bool:
    content = utf8_bytes(cells)
    return any((content[at : at + CACHED_BYTES] == ord(sign)).any() for at in range(0, len(content), CACHED_BYTES))


def trim(cells: pa.Array) -> pa.Array:
    """The cells without outer spaces, and null where nothing is left. It is `cells` itself if there were none."""
    # As signed bytes, both the spaces of ASCII and every part of a character beyond it are at most 0x20.
    if utf8_bytes(cells).view(np.int8).min(initial=127) > 0x20:
        return cells
    if all(byte_of_each(cells, end).view(np.int8).min() > 0x20 for end in (0, -1)):
        return cells
    trimmed = in_slices(lambda part: pc.utf8_trim(part, SPACES), cells)
    return cells if len(utf8_bytes(trimmed)) == len(utf8_bytes(cells)) else blank_if_empty(trimmed)


def as_mask(truths: pa.Array) -> np.ndarray:
    return pc.fill_null(truths, False).to_numpy(zero_copy_only=False)


def filled(cells: pa.Array) -> np.ndarray:
    return as_mask(cells.is_valid()) if cells.null_count else np.ones(len(cells), bool)


def matches(cells: pa.Array, pattern: str, ignore_case: bool = False) -> np.ndarray:
    return as_mask(in_slices(lambda part: pc.match_substring_regex(part, pattern, ignore_case=ignore_case), cells))


def all_match(cells: pa.Array, pattern: str) -> bool:
    """Whether every filled cell matches. The first alone settles most columns, without the cost of compiling."""
    cells = cells.drop_null() if cells.null_count else cells
    return len(cells) > 0 and bool(re.search(pattern, cells[0].as_py())) and bool(matches(cells, pattern).all())


def substitute(cells: pa.Array, pattern: str, replacement: str) -> pa.Array:
    return in_slices(lambda part: pc.replace_substring_regex(part, pattern, replacement), cells)


def extract(cells: pa.Array, pattern: str) -> pa.StructArray:
    """A field for each of the pattern's named groups, and null where a cell does not match."""
    return in_slices(lambda part: pc.extract_regex(part, pattern), cells)


def normalized(cells: pa.Array) -> pa.Array:
    return in_slices(lambda part: pc.utf8_normalize(part, "NFKC"), cells)


def among(cells: pa.Array, words: Iterable[str]) -> np.ndarray:
    """Which cells are one of these lower-case words, in any case."""
    wanted = pa.array(sorted(words), cells.type)
    return as_mask(in_slices(lambda part: pc.is_in(pc.utf8_lower(part), wanted), cells))


def blank_where(cells: pa.Array, where: np.ndarray) -> pa.Array:
    return pc.if_else(where, pa.scalar(None, cells.type), cells) if where.any() else cells


def blank_if_empty(cells: pa.Array) -> pa.Array:
    return blank_where(cells, as_mask(pc.equal(cells, "")))


def sample_of(cells: pa.Array, most: int = 200) -> pa.Array:
    """A systematic sample of the filled cells, from all along the column."""
    if len(cells) <= most:
        return cells.drop_null()
    if cells.null_count * 2 > len(cells):
        return sample_of(cells.drop_null(), most)
    # Steps of the golden ratio cannot fall into step with a pattern that repeats down the column.
    picks = (np.arange(most) * _GOLDEN_RATIO % 1 * len(cells)).astype(np.int64)
    return cells.take(np.unique(picks)).drop_null()
