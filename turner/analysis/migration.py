"""Reading the data of an analysis that an earlier release saved, with the rows that release read.

Its reader guessed where today's asks, and kept some rows that today's leaves out. A saved analysis names its left-out
rows by number, so the same rows must come out. The saved count and digest tell which of the lines in doubt they were.
"""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations, islice
from typing import Any

import numpy as np

from turner.analysis.saved import Saved
from turner.control import check_cancelled
from turner.notes import Note
from turner.reading import LeftOut, Refusal, Table
from turner.reading.layout.header import BRACKETED_THOUSANDS

Reader = Callable[[dict[str, Any]], Table]  # reads the file with these changes to the saved reading
Lines = frozenset[int]

_ONCE_GUESSED = ("named-levels", "ambiguous", "labels-once", "labels-apart")  # it took their remedies unasked
_ONCE_MISSED = ("total", "footnote", "second header")
_MAX_CHOICES = 20_000  # of lines, that are counted
_MAX_DIGESTS, _MAX_CELLS_DIGESTED = 1_000, 200_000_000  # a second or two


def read_as_saved(saved: Saved, read: Reader) -> Table:
    today = read({})
    if not saved.release.startswith(("0.1.", "0.2.")) or today.digest() == saved.digest:
        return today
    if saved.release.startswith("0.2."):
        return _with_former_units_row(saved, today, read)
    table = _as_formerly(saved, today, read)
    has_years = any(re.search(r"\b(1[6-9]|20)\d\d\b", name) for name in today.frame)
    if has_years and (line := today.decisions.header_row) and table.digest() != saved.digest:
        for header_row in {0, max(line - 1, 0), max(line - 2, 0)}:  # that release took some lines of years for data
            with suppress(Refusal):
                other = _as_formerly(
                    saved, read({"header_row": header_row}), partial(_with, read, header_row=header_row)
                )
                if other.digest() == saved.digest:
                    return _warning(other, [("the years that head the columns count as data.", None)])
    return table


def _with_former_units_row(saved: Saved, today: Table, read: Reader) -> Table:
    """Release 0.2 read a row of units such as "(1,000)" as data. It is put back only where rows are named by number."""
    headers = (row for row in today.decisions.left_out if row.reason == "second header")
    first = min((row.line for row in headers if BRACKETED_THOUSANDS.search(row.text)), default=math.inf)
    back = [row for row in today.decisions.left_out if row.reason == "second header" and row.line >= first]
    names_rows = saved.arguments.get("exclude") or saved.title is not None  # another answer of the file may
    if not (back and names_rows) or len(today.frame) + len(back) != saved.rows:
        return today
    table = read({"keep_lines": [*today.overrides.get("keep_lines", ()), *(row.line for row in back)]})
    return _warning(table, _as_data(back))


def _as_data(rows: list[LeftOut]) -> list[tuple[str, str | None]]:
    return [(f"line {row.line} counts as data, although it looks like a {row.reason}.", None) for row in rows[:5]]


def _with(read: Reader, changes: dict[str, Any], **settings: Any) -> Table:
    return read(settings | changes)


def _as_formerly(saved: Saved, today: Table, read: Reader) -> Table:
    guesses = _former_guesses(today)
    undone = [(f"this no longer holds: {note.text}", note.column) for note in today.notes if note.code in _ONCE_GUESSED]
    table, back = _with_former_rows(saved, read(guesses) if guesses else today, partial(_with, read, **guesses))
    return _warning(table, undone + _as_data(back))


def _warning(table: Table, differences: list[tuple[str, str | None]]) -> Table:
    opening = "The file was read as when this analysis was saved, so"
    notes = [Note("read-as-saved", "warning", f"{opening} {text}", column=column) for text, column in differences]
    return replace(table, notes=(*notes, *table.notes))


def _with_former_rows(saved: Saved, today: Table, read: Reader) -> tuple[Table, list[LeftOut]]:
    """The table, and the lines that are back in it."""
    dropped = Lines(row.line for row in today.decisions.left_out if row.reason in _ONCE_MISSED)
    kept, skipped = (list(today.overrides.get(name, ())) for name in ("keep_lines", "skip_lines"))
    choices = list(islice(_lines_to_leave_out(today, dropped, saved.rows), _MAX_DIGESTS))
    if choices in ([], [dropped]):
        return today, []
    out = choices[0]
    if len(choices) > 1:
        whole = _with_former_values(lambda changes: read({"keep_lines": [*kept, *dropped], **changes}))
        affordable = choices[: _MAX_CELLS_DIGESTED // whole.frame.size + 1]
        # With no match the data have changed too, or a value is read otherwise. `Saved.noted` then warns.
        out = next((lines for lines in affordable if _digest_without(whole, lines) == saved.digest), out)
    table = read({"keep_lines": [*kept, *dropped - out], "skip_lines": [*skipped, *out - dropped]})
    return table, [row for row in today.decisions.left_out if row.line in dropped - out]


def _former_guesses(table: Table) -> dict[str, Any]:
    guesses: dict[str, Any] = {}
    for note in table.notes:
        for name, value in note.remedy.changes.items() if note.code in _ONCE_GUESSED and note.remedy else ():
            if isinstance(value, dict):
                guesses[name] = guesses.get(name, {}) | value
            elif isinstance(value, list):
                guesses[name] = [*guesses.get(name, ()), *value]
        if note.code == "joined-header":  # given the header's line, today's reader does not join across a blank one
            guesses["header_row"] = table.decisions.header_row
    return guesses


def _with_former_values(read: Reader) -> Table:
    """Bounds and figures with a flag were missing."""
    table = read({})
    names = {note.column for note in table.notes if note.column and note.code in ("bounds", "flags")}
    if not names:
        return table
    typed = read({"kinds": {**table.overrides.get("kinds", {}), **dict.fromkeys(names, "text")}}).frame
    former = {name: table.frame[name].mask(typed[name].str.contains("[<>≤≥+*†‡a-zA-Z]", na=False)) for name in names}
    return replace(table, frame=table.frame.assign(**former))


def _lines_to_leave_out(table: Table, dropped: Lines, rows: int) -> Iterator[Lines]:
    """The choices among the lines in doubt that leave so many rows, the likeliest first."""
    remedies = (note.remedy for note in table.notes if note.code == "possible-total" and note.remedy)
    groups = [Lines(remedy.changes["skip_lines"]) for remedy in remedies]
    groups += [Lines(row.line for row in table.decisions.left_out if row.reason == each) for each in _ONCE_MISSED]
    # A rule takes or leaves like lines together, and the last lines are the likeliest to differ alone.
    alone = [Lines([line]) for line in sorted(Lines().union(*groups), reverse=True)]
    groups = list(dict.fromkeys(filter(None, groups + alone)))
    headers = (row for row in table.decisions.left_out if row.reason == "second header")
    likeliest = dropped - {row.line for row in headers if re.search(r"(^|, )\d+(,|$)", row.text)}  # years were data
    seen = set()
    for choice in islice(
        (each for size in range(len(groups) + 1) for each in combinations(groups, size)), _MAX_CHOICES
    ):
        lines = likeliest
        for group in choice:
            lines ^= group
        if len(table.frame) + len(dropped) - len(lines) == rows and lines not in seen:
            seen.add(lines)
            yield lines


def _digest_without(table: Table, lines: Lines) -> str:
    check_cancelled()
    return replace(table, frame=table.frame[~np.isin(np.asarray(table.lines), list(lines))]).digest()
