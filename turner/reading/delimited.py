"""Splitting text into a grid of cells.

Arrow splits the usual file, quickly and without the GIL. Python's csv module takes the rest: cells
with line breaks, spaces before quotes, aligned columns, and files whose lines differ widely in length.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.reading.arrow_split import count_lines, split_with_arrow
from turner.reading.grid import Grid, columns_of, stack
from turner.reading.journal import Journal
from turner.reading.limits import Limits
from turner.reading.overrides import NO_SEPARATOR, SEPARATORS
from turner.reading.printed import cut_at_gutters, without_frame
from turner.reading.refusal import Refusal
from turner.reading.separators import detect_separator, may_be_decimal_commas, sample_lines, split, usual_width

_SEP_LINE = re.compile(rb'"?sep=([^\w"\n])"?[,;\t ]*\n', re.IGNORECASE)
_UNUSED_SIGN = "\x1f"
_BATCH = 20_000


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
    sample = sample_lines(text)
    separator = journal.overrides.get("separator") or (declared and declared[1].decode())
    separator = separator or _detect_and_tell(text, sample, journal)
    journal.decide(separator=separator)
    mark = _UNUSED_SIGN if separator == NO_SEPARATOR else separator
    if separator == " " and (tabbed := cut_at_gutters(text)):
        text, mark, sample = tabbed, "\t", sample_lines(tabbed)
    _refuse_endless_lines(text, mark, journal.limits)

    grid = None
    if mark.isascii() and mark != " " and line_count <= journal.limits.rows + 1_000 and not _pads_quotes(text, mark):
        grid = split_with_arrow(text, mark, usual_width(split(sample, mark)), line_count, journal.limits)
    if grid is None:
        try:
            grid = _split_with_python(text, mark, first_line, journal, quoted=True)
        except _UnclosedQuote:
            if mark != SEPARATORS["tab"]:
                raise
            journal.inform("quotes", "Read quotation marks as part of the text, since they do not pair up.")
            grid = _split_with_python(text, mark, first_line, journal, quoted=False)
    if mark == ",":
        grid.prose_lines = _prose_lines(sample, first_line)
    grid.lines += first_line - 1
    return grid


def _detect_and_tell(text: bytes, sample: list[str], journal: Journal) -> str:
    separator = detect_separator(sample)
    # Commas that group thousands may be on every line of a printed table.
    may_be_printed = separator == NO_SEPARATOR or (separator == "," and not re.search(r"\D,|,\D", "\n".join(sample)))
    if may_be_printed and cut_at_gutters(text):
        separator = " "
    remedy = journal.remedy("Read it as one column", separator=NO_SEPARATOR)
    if separator == " ":
        journal.inform("separator", "Split the lines into columns at their spaces.", remedy)
    elif separator == "," and may_be_decimal_commas(sample):
        journal.warn("separator", "Split the lines at commas that could also be decimal marks.", remedy)
    return separator


def _prose_lines(sample: list[str], first_line: int) -> frozenset[int]:
    """Lines such as "Sales, March", with a space after each comma in a file that otherwise has none."""
    prose = [number for number, line in enumerate(sample, first_line) if re.fullmatch('[^,"]+(, [^,"]+)+,*', line)]
    return frozenset(prose if 3 * len(prose) <= len(sample) else ())


def _pads_quotes(text: bytes, mark: str) -> bool:
    """Whether a space ever comes between the separator and a quote, which Arrow would take for text."""
    if b'"' not in text or b" " not in text:
        return False
    content = np.frombuffer(text, np.uint8)
    for start in range(0, len(content), 1 << 18):
        block = content[start : start + (1 << 18) + 2]
        before = block[:-2][(block[2:] == ord('"')) & (block[1:-1] == ord(" "))]
        if ((before == ord(mark)) | (before == ord(" "))).any():
            return True
    return False


def _refuse_endless_lines(text: bytes, mark: str, limits: Limits) -> None:
    """One line of millions of cells would be built in full before its cells could be counted."""
    step = 1 << 20
    for start in range(0, len(text) - step, step):
        if text.find(b"\n", start, start + step) < 0:
            limits.check_columns(text.count(mark.encode(), start, start + step))
            raise TurnerError("The file has a line of over a million characters; save it again as CSV.")


def _split_with_python(text: bytes, mark: str, first_line: int, journal: Journal, quoted: bool) -> Grid:
    numbered = _records(text, mark, first_line, journal, quoted)
    pieces, lines, counts = [], [], []
    rows = width = 0
    while batch := list(islice(numbered, _BATCH)):
        check_cancelled()
        records = [record for _, record in batch]
        lines.append(np.array([line for line, _ in batch]))
        counts.append(np.array([len(record) for record in records], np.int32))
        rows, width = rows + len(batch), max(width, int(counts[-1].max()))
        journal.limits.check_grid(rows, width)
        pieces.append(columns_of(records))
    return Grid(stack(pieces, rows), np.concatenate(lines), np.concatenate(counts))


def _records(
    text: bytes, mark: str, first_line: int, journal: Journal, quoted: bool
) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line that it starts on."""
    consumed: list[str] = []

    def lines() -> Iterator[str]:
        for raw in io.BytesIO(text):
            consumed.append(_aligned_line(raw.decode()) if mark == " " else raw.decode())
            yield consumed[-1]
        consumed.append("\n")  # so that a quote left open on the last line also spans lines
        yield "\n"

    def parse(source: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        quoting: Any = csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE
        return csv.reader(source, delimiter=mark, skipinitialspace=True, quoting=quoting, strict=strict)

    line = 1
    swallowing = []
    try:
        for record in parse(lines()):
            journal.limits.check_columns(len(record))
            if len(consumed) > 1:
                # A stray quote swallows the rows below it, so a cell that spans lines must be well formed.
                list(parse(consumed, strict=True))
                if _look_like_rows(consumed, len(record), mark):
                    swallowing.append(line + first_line - 1)
            yield line, record or [""]
            line += len(consumed)
            consumed.clear()
    except csv.Error:
        if len(consumed) > 1:
            raise _UnclosedQuote(line + first_line - 1) from None
        raise TurnerError(
            f"Line {line + first_line - 1} has a cell of over {csv.field_size_limit():,} characters; shorten it."
        ) from None
    if swallowing:
        journal.warn(
            "quotes",
            f"Quotation marks on {journal.name_lines(swallowing)} join what look like separate rows into "
            "one cell; remove them if that is not meant.",
        )


def _aligned_line(line: str) -> str:
    """Without its indent, and with a comment kept in one piece."""
    line = line.strip()
    return '"{}"\n'.format(line.replace('"', '""')) if line.startswith("# ") else line + "\n"


def _look_like_rows(lines: list[str], width: int, mark: str) -> bool:
    """Whether each line is a whole row, as when two ditto marks pair up. One comma in prose is no sign."""
    whole = width > 1 and all(line.count(mark) == width - 1 for line in lines)
    return whole and (len(lines) * (width - 1) > 2 or f"{mark} " not in "".join(lines))
