"""The record of one reading: what was asked for, what was decided, and the notes that say so."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Literal

import numpy as np

from turner.errors import TurnerError
from turner.notes import Note, Remedy
from turner.reading.limits import Limits
from turner.text import row_list

Kind = Literal["number", "text", "yes/no", "date"]
KINDS: tuple[Kind, ...] = ("number", "text", "yes/no", "date")
Reason = Literal[
    "title", "second header", "repeated header", "comment", "total", "footnote", "second table", "on request"
]
_ABOUT_THE_LAYOUT = ("kinds", "keep_lines", "skip_lines", "fill_down", "ignore_case", "na")  # of columns or rows
_LOOKS_LIKE: dict[Reason, str] = {
    "title": "a title or comment above the table",
    "second header": "a second header",
    "repeated header": "the header again",
    "comment": "a comment",
    "total": "a total",
    "footnote": "a footnote",
}


@dataclass(frozen=True)
class LeftOut:
    """A line or sheet row that is not among the data. `keep_lines` restores any but a title."""

    line: int
    reason: Reason
    text: str


@dataclass(frozen=True)
class Decisions:
    """What the file was read with, whether detected or given. None where a setting does not apply.

    >>> from turner import read
    >>> read(b"Sales\\n\\nx;y\\n1,5;2\\n2,5;7\\n").decisions.header_row
    3
    """

    format: str | None = None  # "text", "xlsx", "xls", "ods" or "parquet"
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None  # one character, or "none" for a single column
    decimal: str | None = None
    header_row: int | None = None  # 0 for no header
    day_first: bool | None = None
    left_out: tuple[LeftOut, ...] = ()


class Refusal(TurnerError):
    """A refusal that other settings might overcome, with what a form needs in order to offer them."""

    def __init__(self, message: str, line: int | None = None, remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.line = line  # the one at fault
        self.remedy = remedy
        self.decisions = Decisions()  # as far as the reading got
        self.excerpt: dict[int, str] = {}  # a text file's first lines, and those around the fault

    def quote_from(self, text: bytes) -> None:
        wanted = set(range(1, 7))
        if self.line:
            wanted.update(range(max(self.line - 1, 1), self.line + 2))
        for number, line in enumerate(islice(io.BytesIO(text), max(wanted)), 1):
            if number in wanted:
                self.excerpt[number] = shorten(line[:1_000].decode(errors="replace").rstrip("\n"), 200)


@dataclass
class Journal:
    overrides: dict[str, Any] = field(default_factory=dict)
    limits: Limits = field(default_factory=Limits)
    decisions: Decisions = field(default_factory=Decisions)
    notes: list[Note] = field(default_factory=list)

    @property
    def line_word(self) -> str:
        return "line" if self.decisions.format == "text" else "row"

    def decide(self, **settings: Any) -> None:
        self.decisions = replace(self.decisions, **settings)

    def inform(
        self, code: str, text: str, remedy: Remedy | None = None, *, column: str | None = None, sure: bool = True
    ) -> None:
        """Note a decision. One that is not `sure` is a warning."""
        self.notes.append(Note(code, "info" if sure else "warning", text, remedy=remedy, column=column))

    def warn(self, code: str, text: str, remedy: Remedy | None = None, *, column: str | None = None) -> None:
        self.inform(code, text, remedy, column=column, sure=False)

    def ask(self, code: str, text: str, *, yes: Remedy, no: Remedy, column: str | None = None) -> None:
        """Warn of what only the user knows. Either reply settles it."""
        self.notes.append(Note(code, "warning", text, remedy=yes, confirmation=no, column=column))

    def remedy(self, label: str, **changes: Any) -> Remedy:
        """A remedy whose changes are the whole of `read`'s overrides after the click."""
        merged = dict(self.overrides)
        if changes.keys() & {"header_row", "separator", "encoding", "sheet", "visible_only"}:
            merged |= {name: type(merged[name])() for name in _ABOUT_THE_LAYOUT if name in merged}
        for name, value in changes.items():
            if isinstance(value, list):
                value = sorted({*merged.get(name, ()), *value})
            merged[name] = {**merged.get(name, {}), **value} if isinstance(value, dict) else value
        return Remedy(label, merged)

    def read_as(self, column: str, kind: Kind, label: str = "") -> Remedy:
        return self.remedy(label or f"Read it as {kind if kind == 'text' else kind + 's'}", kinds={column: kind})

    def record(self, rows: Sequence[LeftOut]) -> None:
        self.decide(left_out=tuple(sorted((*self.decisions.left_out, *rows), key=lambda row: row.line)))

    def leave_out(self, rows: Sequence[LeftOut], *, sure: bool = True, reversible: bool = True) -> None:
        """Record rows that share one reason, in one note."""
        if not rows:
            return
        self.record(rows)
        reason, lines = rows[0].reason, [row.line for row in rows]
        verb = "looks" if len(rows) == 1 else "each look"
        text = (
            f"Left out {self.name_lines(lines)}, which {verb} like {_LOOKS_LIKE[reason]}: "
            f"{quote_some(row.text for row in rows)}."
        )
        if reason == "title":
            remedy = self.remedy(f"Use {self.line_word} {lines[-1]} as the header", header_row=lines[-1])
        else:
            remedy = self.remedy(f"Keep {self.name_lines(lines)}", keep_lines=lines)
        self.inform(reason.replace(" ", "-"), text, remedy if reversible else None, sure=sure)

    def name_lines(self, lines: Sequence[int] | np.ndarray, most: int = 5) -> str:
        return row_list(lines, most, self.line_word)


def shorten(text: str, most: int = 80) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def quote_some(texts: Iterable[str], most: int = 3) -> str:
    """The first few different texts, quoted, shortened and with control characters spelled out."""
    different = list(dict.fromkeys(texts))
    quoted = ", ".join(repr(shorten(text)) for text in different[:most])
    return quoted + (" and others" if len(different) > most else "")
