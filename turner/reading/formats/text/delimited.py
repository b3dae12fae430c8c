"""Splitting text into a grid of cells.

Arrow splits the usual file, quickly and without the GIL. Python's csv module takes the rest: cells
with line breaks, spaces before quotes, aligned columns, and files whose lines differ widely in length.
"""

import csv
import io
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.reading.cells import CACHED_BYTES
from turner.reading.formats.text import separators
from turner.reading.formats.text.arrow_split import columns_of, count_lines, split_with_arrow, stack
from turner.reading.formats.text.decoding import blocks_of_lines
from turner.reading.formats.text.printed import cut_at_gutters, without_frame
from turner.reading.grid import Grid
from turner.reading.journal import Journal, Refusal
from turner.reading.limits import ROOM_AROUND_THE_DATA, Limits
from turner.reading.overrides import NO_SEPARATOR, SEPARATORS

_SEP_LINE = re.compile(rb'"?sep=([^\w"\n])"?[,;\t ]*\n', re.IGNORECASE)
_UNUSED_SIGN = "\x1f"
_ROWS_AT_ONCE, _CELLS_AT_ONCE = 20_000, 500_000  # held as Python strings
_MAX_LINE_CHARACTERS = 1_000_000


class _UnclosedQuote(Refusal):
    def __init__(self, line: int) -> None:
        super().__init__(
            f'A cell on line {line} opens a quotation mark (") that is not closed; close it or remove it.', line
        )


def split_text(text: bytes, journal: Journal) -> Grid:
    text = without_frame(text)
    declared = _SEP_LINE.match(text)
    first_line = 2 if declared else 1
    text = text[declared.end() :] if declared else text
    if not text.endswith(b"\n"):
        text += b"\n"
    line_count = count_lines(text)
    if b'"' not in text:  # with quotes, one row may take many lines, so rows are counted as they are read
        journal.limits.check_grid(line_count, 1)
    sample = separators.sample_lines(text)
    separator = journal.overrides.get("separator")
    if separator is None:
        separator = declared[1].decode() if declared else _detect_and_tell(text, sample, journal)
    journal.decide(separator=separator)
    delimiter = _UNUSED_SIGN if separator == NO_SEPARATOR else separator
    if _escapes_quotes(text, delimiter):
        journal.inform("quotes", 'Read \\" as a quotation mark within a cell.')
        text = text.replace(b"\\\\", b"\0").replace(b'\\"', b'""').replace(b"\0", b"\\")
        sample = separators.sample_lines(text)
    tabbed = cut_at_gutters(text) if separator == " " else None
    if tabbed:
        text, delimiter, sample = tabbed, "\t", separators.sample_lines(tabbed)
    _refuse_endless_lines(text, delimiter, journal.limits)

    grid = None
    within_limits = line_count <= journal.limits.rows + ROOM_AROUND_THE_DATA
    if delimiter.isascii() and delimiter != " " and within_limits and not _pads_quotes(text, delimiter):
        width = separators.usual_width(separators.split(sample, delimiter))
        grid = split_with_arrow(text, delimiter, width=width, lines=line_count, limits=journal.limits)
    if grid is None:
        try:
            grid = _PythonSplitter(delimiter, first_line, journal).split(text)
        except _UnclosedQuote:
            if delimiter != SEPARATORS["tab"]:
                raise
            journal.inform("quotes", "Read quotation marks as part of the text, since they do not pair up.")
            grid = _PythonSplitter(delimiter, first_line, journal, quoting=csv.QUOTE_NONE).split(text)
    if delimiter == ",":
        grid.prose_lines = _prose_lines(sample, first_line)
    grid.lines += first_line - 1
    grid.tidy()
    return grid


def _detect_and_tell(text: bytes, sample: list[str], journal: Journal) -> str:
    separator = separators.detect_separator(sample)
    # Commas that group thousands may be on every line of a printed table.
    may_be_printed = separator == NO_SEPARATOR or (separator == "," and not re.search(r"\D,|,\D", "\n".join(sample)))
    if may_be_printed and cut_at_gutters(text):
        separator = " "
    remedy = journal.remedy("Read it as one column", separator=NO_SEPARATOR)
    if separator == " ":
        journal.inform("separator", "Split the lines into columns at their spaces.", remedy)
    elif separator == "," and separators.may_be_decimal_commas(sample):
        journal.warn("separator", "Split the lines at commas that could also be decimal marks.", remedy)
    return separator


def _prose_lines(sample: list[str], first_line: int) -> frozenset[int]:
    """Lines such as "Sales, March", with a space after each comma in a file that otherwise has none."""
    prose = [number for number, line in enumerate(sample, first_line) if re.fullmatch('[^,"]+(, [^,"]+)+,*', line)]
    return frozenset(prose if 3 * len(prose) <= len(sample) else ())


def _escapes_quotes(text: bytes, delimiter: str) -> bool:
    """Whether a backslash escapes quotes, as in database exports. A cell may also just end in one, as a path does."""
    if b"\\" not in text or b'\\"' not in text:
        return False
    lines = [line.decode() for line in islice((line for line in io.BytesIO(text) if b'\\"' in line), 200)]

    def is_broken(line: str, escape: str | None) -> bool:
        try:
            return not list(csv.reader([line], delimiter=delimiter, escapechar=escape, strict=True))
        except csv.Error:
            return True

    return delimiter != "\\" and sum(is_broken(line, None) - is_broken(line, "\\") for line in lines) > 0


def _pads_quotes(text: bytes, delimiter: str) -> bool:
    """Whether a space ever comes between the separator and a quote, which Arrow would take for text."""
    padded = (f'{delimiter} "'.encode(), b'  "')
    return b'"' in text and any(pad in text[block] for block in blocks_of_lines(text, CACHED_BYTES) for pad in padded)


def _refuse_endless_lines(text: bytes, delimiter: str, limits: Limits) -> None:
    """Refuse a line of millions of cells, which would be built in full before its cells could be counted."""
    start = 0
    while len(text) - start > _MAX_LINE_CHARACTERS:
        end = text.rfind(b"\n", start, start + _MAX_LINE_CHARACTERS)
        if end < 0:  # the line has that many bytes, and a character takes up to four
            end = text.index(b"\n", start)
            line = text[start : min(end, start + 4 * _MAX_LINE_CHARACTERS + 4)].decode(errors="ignore")
            if len(line) > _MAX_LINE_CHARACTERS:
                limits.check_columns(line.count(delimiter))
                raise TurnerError("The file has a line of over a million characters; save it again as CSV.")
        start = end + 1


@dataclass(frozen=True)
class _PythonSplitter:
    delimiter: str
    first_line: int  # the file's number for the text's first line
    journal: Journal
    quoting: Any = csv.QUOTE_MINIMAL

    def split(self, text: bytes) -> Grid:
        lines, counts = array("q"), array("i")
        batch: list[list[str]] = []
        blocks, width = [], 0
        for line, record in self._records(text):
            if len(batch) >= _ROWS_AT_ONCE or len(batch) * max(width, len(record)) >= _CELLS_AT_ONCE:
                self.journal.limits.check_grid(len(lines), width)
                blocks.append(columns_of(batch))
                batch = []
            lines.append(line)
            counts.append(len(record))
            batch.append(record)
            width = max(width, len(record))
        self.journal.limits.check_grid(len(lines), width)
        return Grid(stack([*blocks, columns_of(batch)]), np.array(lines), np.array(counts))

    def _parse(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, quoting=self.quoting, strict=strict)

    def _records(self, text: bytes) -> Iterator[tuple[int, list[str]]]:
        """Each record with the line of the text that it starts on."""
        consumed: list[str] = []

        def lines() -> Iterator[str]:
            file = io.BytesIO(text)
            while block := file.readlines(CACHED_BYTES):
                check_cancelled()
                for raw in block:
                    consumed.append(_aligned_line(raw.decode()) if self.delimiter == " " else raw.decode())
                    yield consumed[-1]
            consumed.append("\n")  # so that a quote left open on the last line also spans lines
            yield "\n"

        line, above = 1, self.first_line - 1
        swallowing = []
        try:
            for record in self._parse(lines()):
                self.journal.limits.check_columns(len(record))
                if len(consumed) > 1:
                    # A stray quote swallows the rows below it, so a cell that spans lines must be well formed.
                    list(self._parse(consumed, strict=True))
                    if _look_like_rows(consumed, len(record), self.delimiter):
                        swallowing.append(above + line)
                yield line, record or [""]
                line += len(consumed)
                consumed.clear()
        except csv.Error:
            if len(consumed) > 1:
                raise _UnclosedQuote(above + line) from None
            longest = csv.field_size_limit()
            raise TurnerError(f"Line {above + line} has a cell of over {longest:,} characters; shorten it.") from None
        if swallowing:
            self.journal.warn(
                "quotes",
                f"Quotation marks on {self.journal.name_lines(swallowing)} join what look like separate rows into "
                "one cell; remove them if that is not meant.",
            )


def _aligned_line(line: str) -> str:
    """A line without its indent, and with a comment kept in one piece."""
    line = line.strip()
    return '"{}"\n'.format(line.replace('"', '""')) if line.startswith("# ") else line + "\n"


def _look_like_rows(lines: list[str], width: int, delimiter: str) -> bool:
    """Whether each line is a whole row, as when two ditto marks pair up. One comma in prose is no sign."""
    whole = width > 1 and all(line.count(delimiter) == width - 1 for line in lines)
    return whole and (len(lines) * (width - 1) > 2 or f"{delimiter} " not in "".join(lines))
