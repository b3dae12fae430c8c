"""An Excel workbook with the answer, its tables as they are shown, the rows to review and the method."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.control import check_cancelled
from turner.inference.intervals import Request
from turner.numbers import cell
from turner.present import segments
from turner.present.answer import tell
from turner.present.commands.reproduce import ways_to_repeat
from turner.present.tables import grids
from turner.present.wording import methods, words
from turner.present.wording.comparisons import comparison_grid
from turner.present.wording.effects import effects_grid
from turner.present.wording.leaning import review_summary
from turner.present.writers.exports import summary_table

MOST_ROWS_TO_REVIEW = 1000
TEXT_WIDTH, CELL_WIDTH = 110, 24  # in characters
LONGEST_TEXT = 32_767  # that a cell can hold
_SHOWN_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<currency>[$€£¥₹]?)(?P<whole>\d[\d,]*)(?P<decimals>\.\d+)?(?P<percent>%?)"
)


class _Sheet:
    """Written from the top down. Text is always stored as text, so none can become a formula, a link or a number."""

    def __init__(self, book: Any, name: str, width: int) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self.sheet.set_column(0, 16_383 if width == CELL_WIDTH else 0, width)
        self._formats: dict[tuple[Any, ...], Any] = {}

    def _format(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def _text(self, column: int, text: str, **style: Any) -> None:
        text = text.encode(errors="replace").decode()[:LONGEST_TEXT]
        self.sheet.write_string(self.row, column, text, self._format(**style))

    def _value(self, column: int, value: Any) -> None:
        if isinstance(value, datetime) and not pd.isna(value) and value.year >= 1901:  # Excel has no earlier dates
            pattern = "yyyy-mm-dd" if value == pd.Timestamp(value).normalize() else "yyyy-mm-dd hh:mm:ss"
            self.sheet.write_datetime(self.row, column, value, self._format(num_format=pattern))
        elif isinstance(value, int | np.integer) and abs(int(value)) >= 10**15:  # Excel keeps only 15 digits
            self._text(column, str(value))
        elif isinstance(value, int | float | np.number) and math.isfinite(value):
            self.sheet.write_number(self.row, column, value)
        elif not pd.isna(value):
            self._text(column, cell(value))

    def _as_shown(self, column: int, text: str) -> None:
        """One of Turner's own figures becomes a number that Excel shows the same way."""
        if not (found := _SHOWN_NUMBER.fullmatch(text)):
            self._text(column, text, text_wrap=True)
            return
        sign, currency, whole, decimals, percent = found.groups("")
        number = float(f"{sign}{whole.replace(',', '')}{decimals}{'e-2' if percent else ''}")
        pattern = f"{currency}#,##0{re.sub('[0-9]', '0', decimals)}{percent}"
        pattern = f"+{pattern};-{pattern};{pattern}" if sign == "+" else pattern
        self.sheet.write_number(self.row, column, number, self._format(num_format=pattern, align="left"))

    def heading(self, text: str) -> None:
        self.row += bool(self.row)
        self._text(0, text, bold=True, font_size=13)
        self.row += 1

    def paragraphs(self, texts: Iterable[str], wrap: bool = True) -> None:
        for text in filter(None, texts):
            self._text(0, text, text_wrap=wrap)
            self.row += 1

    def _header(self, names: Sequence[str]) -> None:
        for column, name in enumerate(names):
            self._text(column, name, bold=True, bottom=1, text_wrap=True)
        self.row += 1

    def grid(self, grid: grids.Grid) -> None:
        self.heading(grid.title)
        self._header(grid.header)
        for name, *figures in grid.rows:
            self._text(0, name, text_wrap=True)
            for column, text in enumerate(figures, 1):
                self._as_shown(column, text)
            self.row += 1
        self.paragraphs([grid.footnote], wrap=False)

    def frame(self, frame: pd.DataFrame) -> None:
        self._header(list(frame.columns))
        for values in frame.astype(object).itertuples(index=False):
            check_cancelled()
            for column, value in enumerate(values):
                self._value(column, value)
            self.row += 1


def _grids(result: Result, request: Request) -> list[grids.Grid]:
    found, told = words.findings(result, request), tell(result, request)
    shown = [comparison_grid(found, told.compared)] if told.compared else []
    if result.explanation and told.effects:
        shown.append(effects_grid(result.explanation.fit, told.effects))
    return [*shown, grids.terms_grid(result, found) if len(found) > 1 else grids.term_grid(result, found[0])]


def _write_answer(sheet: _Sheet, whole: Result | SegmentResults, request: Request) -> None:
    sheet.heading(words.question(whole))
    if isinstance(whole, Result):
        sheet.paragraphs([*tell(whole, request).sentences, words.basis(whole)])
    else:
        sheet.paragraphs([*segments.answer(whole, request).splitlines(), segments.basis(whole)])
    sheet.heading(f"Verdict: {whole.verdict.label}")
    reasons = [note.text for note in (*whole.verdict.reasons, *words.replied_to(whole))]
    sheet.paragraphs([words.verdict_advice(whole.verdict), *reasons])


def _write_tables(sheet: _Sheet, whole: Result | SegmentResults, request: Request) -> None:
    if isinstance(whole, Result):
        shown = _grids(whole, request)
    else:
        shown = [segments.segments_grid(whole, request, term) for term in segments.main_terms(whole)]
    for grid in shown:
        sheet.grid(grid)


def _write_rows(sheet: _Sheet, whole: Result | SegmentResults) -> None:
    rows = whole.rows_to_review
    if isinstance(whole, Result):
        table, remarks = whole.prepared, review_summary(whole)
    else:
        table, remarks = whole.selection.table, [words.CHECK_FIRST if rows else "No row needs a second look."]
    if len(rows) > MOST_ROWS_TO_REVIEW:
        remarks.append(f"These are the first {MOST_ROWS_TO_REVIEW:,} of {len(rows):,}.")
    sheet.paragraphs(remarks, wrap=False)
    if rows:
        index = np.array(rows[:MOST_ROWS_TO_REVIEW]) - 1
        frame = table.frame.iloc[index]
        if table.lines is not None:
            frame.insert(0, "Line in file", table.lines[index], allow_duplicates=True)
        frame.insert(0, "Row", index + 1, allow_duplicates=True)
        sheet.frame(frame)


def _write_method(sheet: _Sheet, whole: Result | SegmentResults, request: Request) -> None:
    if isinstance(whole, Result):
        how = methods.methods_paragraph(whole, request)
    else:
        how = methods.segments_paragraph(whole, request)
    sheet.heading("Method")
    sheet.paragraphs([methods.settings_line(whole.settings), how, methods.versions()])
    sheet.heading("The data")
    sheet.paragraphs([f"{words.source_name(whole.table)}: {methods.reading_summary(whole.table)}"])
    sheet.heading("Checks and notes")
    sheet.paragraphs(note.text for note in whole.notes_for(request))
    for title, code in ways_to_repeat(whole, request).items():
        sheet.heading(f"Repeat it exactly: {title}")
        sheet.paragraphs(code.splitlines())


def render_workbook(whole: Result | SegmentResults, request: Request) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    # In memory, since temporary files would put the user's rows on the server's disk.
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        _write_answer(_Sheet(book, "Answer", TEXT_WIDTH), whole, request)
        _write_tables(_Sheet(book, "Tables", CELL_WIDTH), whole, request)
        _write_rows(_Sheet(book, "Rows to review", CELL_WIDTH), whole)
        _write_method(_Sheet(book, "Method", TEXT_WIDTH), whole, request)
        _Sheet(book, "Unrounded", CELL_WIDTH).frame(summary_table(whole, request))
    return content.getvalue()
