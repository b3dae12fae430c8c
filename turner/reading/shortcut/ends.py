"""What the full reader makes of a file's first and last rows, as a plan for the rows between."""

import re
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import all_match, among, contains, filled, matches
from turner.reading.codes import looks_like_codes
from turner.reading.columns import convert_columns
from turner.reading.conversion import Column
from turner.reading.dates import DATE_NAME, ISO, MONTH_POINT_YEAR
from turner.reading.decoding import decode
from turner.reading.delimited import split_text
from turner.reading.journal import Journal
from turner.reading.labels import FEW_LABELS
from turner.reading.layout import Layout, lay_out
from turner.reading.looks import Look, look
from turner.reading.numerals import PLAIN_NUMBER
from turner.reading.sources import container_of, refuse_other_text
from turner.reading.spellings import MISSING

Form = Literal[
    "fraction",
    "thousandths",  # only cells such as 1.234, whose point later cells could show to group thousands
    "whole",  # which a later cell such as 007 could turn into codes
    "whole with a point",
    "day",  # in ISO form
    "moment",  # the same, with a time
    "local day",  # such as 31/12/2022
    "labels",  # text or yes/no with few different cells
    "other",
]

LOCAL_DAY = r"^\d\d?[-/.]\d\d?[-/.]\d{4}$"
_HEAD, _TAIL = 1 << 16, 1 << 12
# Not 1.234, whose point may group thousands, nor 10.2024, which may be a month.
_EVIDENT_FRACTION = r"^-?\d+\.(\d?[1-9]|[1-9]0|\d{4,}[1-9])$|^-?0\.\d*[1-9]\d*$"
_EVIDENT_POINT = r"\.(\d\d?|\d{4,})$|^-?(0|\d{4,})\."
_SETTLED_BY_THE_HEAD = ("title", "blank-names", "repeated-names")


class NotClean(Exception):
    """The full reader has to look at this file."""


def require(condition: object) -> None:
    if not condition:
        raise NotClean


@dataclass(frozen=True)
class Plan:
    forms: dict[str, Form]
    separator: str
    gap: str  # the one spelling of a missing number or date
    first_line: int
    start: int  # the bytes that hold the rows
    stop: int


def plan_from_ends(file: pa.NativeFile, journal: Journal) -> Plan:
    """The journal gets the decisions, and the notes that are about the header."""
    size = file.size()
    head = file.read_at(_HEAD, 0)
    head = head[: head.rfind(b"\n") + 1]
    tail_size = min(size // 2, _TAIL + 4 * len(head) // max(head.count(b"\n"), 1))  # a few rows, however wide
    tail = file.read_at(tail_size, size - tail_size).partition(b"\n")[2]
    require(head and tail.strip() and container_of(head + tail) == "text")
    trial = replace(journal, notes=[])
    ends = head + tail if journal.decisions.encoding else decode(head + tail, trial)
    require(trial.decisions.encoding == (journal.decisions.encoding or "utf-8"))
    refuse_other_text(ends)
    trial.decide(format="text")
    grid = split_text(ends, trial)
    layout = lay_out(grid, trial)
    found, first_line = trial.decisions, int(layout.lines[0])
    require(found.header_row and found.separator in (",", ";", "\t", "|") and len(layout.columns) == len(grid.columns))
    require(all(note.code in _SETTLED_BY_THE_HEAD for note in trial.notes) and not ends.lstrip().startswith(b"```"))
    require(layout.lines[-1] - first_line + 1 == len(layout.lines) and first_line * 4 < head.count(b"\n"))
    journal.notes += trial.notes

    trial.notes = []
    forms, gap = _forms_and_gap(layout, trial)
    journal.decisions = replace(trial.decisions, day_first=None)

    above = re.match(rb"(?:[^\r\n]*\r?\n){%d}" % (first_line - 1), head)
    if above is None:
        raise NotClean
    stop = size - (len(tail) - len(tail.rstrip(b"\r\n")))
    return Plan(forms, str(found.separator), gap, first_line, above.end(), stop)


def _forms_and_gap(layout: Layout, trial: Journal) -> tuple[dict[str, Form], str]:
    cells = {name: column.cells for name, column in layout.columns.items()}
    spared = set(_plain_fractions(cells)[1:])  # the first stays, to show the others the decimal mark
    others = {name: column for name, column in layout.columns.items() if name not in spared}
    columns = convert_columns(others, layout.lines, trial)
    forms = {name: _form(columns[name], cells[name]) if name in columns else "fraction" for name in cells}
    typed = [name for name, form in forms.items() if form not in ("local day", "labels", "other")]
    require(trial.decisions.decimal == "." and any(column.kind == "number" for column in columns.values()))
    remarks = [note for note in trial.notes if note.column is None or note.column in typed]
    require(all(note.code == "missing" for note in remarks))
    # A header of years would pass for a row of numbers if it came again.
    require(any(look(name) is Look.WORD for name in typed))
    for name, column in columns.items():  # a first or last row without its label may be a total
        is_filled = filled(cells[name])
        require(column.kind == "number" or is_filled[[0, -1]].all() or not is_filled[1:10].all())
    gaps = {""}
    if remarks:
        gappy = pa.concat_arrays([cells[str(note.column)] for note in remarks])
        gaps = set(pc.unique(gappy.filter(among(gappy, MISSING))).to_pylist())
    require(len(gaps) == 1)
    return forms, gaps.pop()


def _plain_fractions(cells: dict[str, pa.Array]) -> list[str]:
    """Columns of plain numbers, with one such as 0.25 among them. A wide file is quicker searched all at once."""
    together, shape = pa.concat_arrays(list(cells.values())), (len(cells), -1)
    is_plain = (matches(together, PLAIN_NUMBER) | ~filled(together)).reshape(shape).all(axis=1)
    has_fraction = matches(together, _EVIDENT_FRACTION).reshape(shape).any(axis=1)
    names = compress(cells, is_plain & has_fraction)
    return [name for name in names if not (DATE_NAME.search(name) or looks_like_codes(name, cells[name]))]


def _form(column: Column, cells: pa.Array) -> Form:
    if column.kind == "date" and all_match(cells, ISO):
        return "moment" if contains(cells, ":") else "day"
    if column.kind == "date" and all_match(cells, LOCAL_DAY):
        return "local day"
    if column.kind != "number":
        return "labels" if column.kind != "date" and len(pc.unique(cells)) < FEW_LABELS else "other"
    if (column.values % 1 > 0).any():
        require(not all_match(cells, MONTH_POINT_YEAR))  # 10.2024, with 03.2024 to come
        return "fraction" if matches(cells, _EVIDENT_POINT).any() else "thousandths"
    return "whole with a point" if contains(cells, ".") else "whole"
