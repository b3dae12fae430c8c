"""An Excel workbook with the answer, its tables as they are shown, the rows to review and the method."""

import io
import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from turner.control import check_cancelled
from turner.numbers import Shown, cell
from turner.present.answer import Answer
from turner.present.document import document
from turner.present.document.blocks import ANSWER, Block, Detail, Judgement, Text
from turner.present.grid import Grid
from turner.present.writers.exports import summary_table

TABLES = "Tables"  # takes the answer's, whose own sheet has one wide column
TEXT_WIDTH, CELL_WIDTH = 110, 24  # in characters
MAX_TEXT_LENGTH = 32_767  # that a cell can hold


class _Sheet:
    """Written from the top down. Text is always stored as text, so none can become a formula, a link or a number."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self.is_for_text = name in (ANSWER, "Method")
        self.sheet.set_column(0, *((0, TEXT_WIDTH) if self.is_for_text else (16_383, CELL_WIDTH)))
        self._formats: dict[tuple[Any, ...], Any] = {}

    def _format(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def _text(self, column: int, text: str, **style: Any) -> None:
        text = text.encode(errors="replace").decode()[:MAX_TEXT_LENGTH]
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
        if isinstance(text, Shown):
            self.sheet.write_number(self.row, column, text.number, self._format(num_format=text.pattern, align="left"))
        else:
            self._text(column, text, text_wrap=True)

    def heading(self, text: str) -> None:
        self.row += bool(self.row)
        self._text(0, text, bold=True, font_size=13)
        self.row += 1

    def paragraphs(self, texts: Iterable[str]) -> None:
        for text in filter(None, texts):
            self._text(0, text, text_wrap=self.is_for_text)
            self.row += 1

    def _header(self, names: Sequence[str]) -> None:
        for column, name in enumerate(names):
            self._text(column, name, bold=True, bottom=1, text_wrap=True)
        self.row += 1

    def grid(self, grid: Grid, title: str) -> None:
        self.heading(title)
        if grid.in_full:
            frame, footnote = grid.in_full()
            self.frame(frame)
            return self.paragraphs([footnote])
        self._header(grid.header)
        for cells in grid.rows:
            for column, text in enumerate(cells):
                self._as_shown(column, text)
            self.row += 1
        self.paragraphs([grid.footnote])

    def frame(self, frame: pd.DataFrame) -> None:
        self._header(list(frame.columns))
        for values in frame.astype(object).itertuples(index=False):
            check_cancelled()
            for column, value in enumerate(values):
                self._value(column, value)
            self.row += 1


def _paragraphs(block: Block) -> list[str]:
    match block:
        case Text(text, role):
            return text.splitlines() if role == "code" else [text]
        case Judgement(verdict, advice):
            return [f"Verdict: {verdict.label}", advice, *(note.text for note in verdict.reasons)]
    return []


def as_workbook(answer: Answer) -> bytes:
    import xlsxwriter

    whole, content = document(answer, Detail.ALL), io.BytesIO()
    # In memory, since temporary files would put the user's rows on the server's disk.
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        names = dict.fromkeys([ANSWER, TABLES, *(section.sheet for section in whole.sections)])
        sheets = {name: _Sheet(book, name) for name in names}
        for place, section in enumerate(whole.sections):
            sheet = sheets[section.sheet]
            if any(map(_paragraphs, section.blocks)):
                sheet.heading(": ".join(dict.fromkeys([*section.within, section.title])) if place else whole.title)
            for block in section.blocks:
                if isinstance(block, Grid):
                    (sheets[TABLES] if sheet.is_for_text else sheet).grid(
                        block, ": ".join([*section.within, block.title])
                    )
                sheet.paragraphs(_paragraphs(block))
        _Sheet(book, "Unrounded").frame(summary_table(answer.result, answer.request))
    return content.getvalue()
