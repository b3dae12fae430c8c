"""Estimating the memory that a reading will take, before it starts."""

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import IO

import pyarrow.parquet as pq

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.reading.formats.parquet import ARROW_FAILURES, full_size, read_batches
from turner.reading.formats.sources import container_of
from turner.reading.formats.text.separators import detect_separator, sample_lines
from turner.reading.formats.workbook.xls import survey_xls
from turner.reading.formats.workbook.zipped import ZIP_FAILURES, survey_zip, unpacked_text
from turner.reading.journal import Journal
from turner.reading.limits import BYTES_PER_CELL, ROOM_AROUND_THE_DATA, Limits

# In bytes. Each is the most measured on files made to stress it, rounded up; tests/reading/test_memory.py has some.
_FIXED = 40_000_000  # threads, compiled patterns and a workbook's child process
_PER_FILE_BYTE, _PER_TEXT_BYTE, _PER_CELL, _PER_ROW = 3, 8, 20, 100
_PER_SLOT, _PER_FILLED_SLOT = 80, 200  # in a sheet's rectangle, whose cells pass through Python objects
_XLS_TEXT_PER_CELL = 50  # an allowance, since the survey does not read the texts that cells share
_BLOCK = 1 << 20


def memory_needed(source: Path | bytes, limits: Limits) -> int:
    """An upper estimate of the peak memory that `read` adds. It looks through the file, and can be cancelled.

    Args:
        source: The file's path or content.
        limits: Those that `read` will be given.

    Returns:
        Bytes. For a file that `read` will refuse, what it takes to find that out.

    >>> memory_needed(b"x,y\\n1,2\\n", Limits()) // 1_000_000
    40
    """
    needed = _FIXED
    refused = suppress(TurnerError, *ARROW_FAILURES, *ZIP_FAILURES)
    with refused, io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
        size = file.seek(0, io.SEEK_END)
        limits.check_bytes(size)
        needed += _PER_FILE_BYTE * size
        file.seek(0)
        container = container_of(file.read(_BLOCK))
        file.seek(0)
        if container == "text":
            needed += _for_text(file, limits)
        elif container == "parquet":
            needed += _for_parquet(file, limits)
        else:
            needed += _for_workbook(file, container, limits)
    check_cancelled()  # since that error was suppressed with the others
    return needed


def _for_text(file: IO[bytes], limits: Limits) -> int:
    """The bytes needed for a text file. Every row is as wide as the widest, so a small file can make a large grid."""
    text = lines = widest = separators = 0
    signs = b",;\t|"
    while block := file.read(_BLOCK) + file.readline(_BLOCK):
        check_cancelled()
        if not text:
            found = detect_separator(sample_lines(block))
            signs += found.encode() if len(found) == 1 else b""
        text += len(block) + 2 * len(block.translate(None, bytes(range(128))))  # a code page's € is 3 bytes in UTF-8
        skeleton = block.translate(None, bytes(set(range(256)) - set(signs + b'"\r\n')))
        widths = list(map(len, re.sub(rb'"[^"\n]*"', b"", skeleton).splitlines())) or [0]
        lines, widest = lines + len(widths), max(widest, *widths)
        separators += len(skeleton.translate(None, b'"\r\n'))  # a line that is all in quotes may be split too
    rows = min(lines + 1, limits.rows + ROOM_AROUND_THE_DATA)
    cells = min(max(rows * (widest + 1), separators), limits.unpacked_bytes // BYTES_PER_CELL)
    return _PER_TEXT_BYTE * text + _PER_CELL * cells + _PER_ROW * rows


def _for_parquet(file: IO[bytes], limits: Limits) -> int:
    text, shape = 0, pq.read_metadata(file)
    limits.check_grid(shape.num_rows, shape.num_columns)
    with suppress(TurnerError, *ARROW_FAILURES):  # the reading holds what it has unpacked by then
        for batch in read_batches(file, Journal(limits=limits), only_text=True):
            text += sum(map(full_size, batch.columns))
    return _PER_TEXT_BYTE * text + shape.num_rows * (_PER_CELL * shape.num_columns + _PER_ROW)


def _for_workbook(file: IO[bytes], container: str, limits: Limits) -> int:
    surveys = survey_zip(file, limits)[1] if container == "zip" else survey_xls(file.read())
    sheets = [survey for name, survey in surveys.items() if not survey.refusal(name, limits)]
    filled = sum(sheet.cells for sheet in sheets)
    text = unpacked_text(file) if container == "zip" else file.tell() + _XLS_TEXT_PER_CELL * filled
    text = min(text + sum(sheet.repeated_text for sheet in sheets), limits.unpacked_bytes)
    return _PER_TEXT_BYTE * text + _PER_FILLED_SLOT * filled + _PER_SLOT * sum(sheet.slots for sheet in sheets)
