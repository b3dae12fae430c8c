"""Deciding whether 1,200 is a little over one or over a thousand.

A column's own cells decide if they can, then the file's other columns, and last the custom that
goes with the separator. Except in a comma-separated file, that is a guess and so comes with a warning.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from turner.notes import Note
from turner.reading.cells import blank_where, matches, sample_of
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.overrides import NO_SEPARATOR
from turner.reading.threads import map_in_threads
from turner.reading.values.numerals import Marks, parse_numbers, read_marks

_OTHER = {".": ",", ",": "."}
_HUNDREDS = "^[^\\d]*[1-9]\\d\\d[^\\d]*$"
_NAMES = {".": "point", ",": "comma"}
_HUNDREDS_ONE_IN = 10  # so many cells such as 876 put in doubt the custom of comma-separated files


@dataclass(frozen=True)
class Choice:
    mark: str
    notes: tuple[Note, ...] = ()  # to be shown only if the column turns out to hold numbers
    may_be_lists: bool = False


def with_mark(column: RawColumn, mark: str) -> pa.Array:
    """The cells, with a workbook's stored numbers respelled to match those typed as text."""
    if mark == "." or column.stored_numbers is None:
        return column.cells
    return pc.if_else(column.stored_numbers, pc.replace_substring(column.cells, ".", ","), column.cells)


def choose_decimal_marks(columns: Mapping[str, RawColumn], journal: Journal) -> dict[str, Choice]:
    if given := journal.overrides.get("decimal"):
        journal.decide(decimal=given)
        return dict.fromkeys(columns, Choice(given))
    typed = {
        name: column.cells if column.stored_numbers is None else blank_where(column.cells, column.stored_numbers)
        for name, column in columns.items()
    }
    size = sum(map(len, typed.values()))
    marks = dict(zip(typed, map_in_threads(read_marks, list(typed.values()), size), strict=True))
    ticked = {name for name in typed if _is_csv(journal) and marks[name].evident and _are_ticks(typed[name])}
    evident = {found.evident for name, found in marks.items() if found.evident and name not in ticked}
    of_file = next(iter(evident)) if len(evident) == 1 else None
    if of_file == ",":
        remedy = journal.remedy("Use a decimal point", decimal=".")
        journal.inform("decimal-comma", "Read the comma as the decimal mark.", remedy)
    choices = {
        name: _choose(name, typed[name], marks=marks[name], of_file=of_file, is_ticked=name in ticked, journal=journal)
        for name in typed
    }
    any_comma = any(choice.mark == "," and not choice.may_be_lists for choice in choices.values())
    journal.decide(decimal=of_file or ("," if any_comma else "."))
    return choices


def _choose(
    name: str, cells: pa.Array, *, marks: Marks, of_file: str | None, is_ticked: bool, journal: Journal
) -> Choice:
    """One column's decimal mark. `of_file` is the mark on which all the columns that show one agree."""
    if marks.evident == "," and _is_csv(journal) and (of_file is None or is_ticked):
        return Choice(",", may_be_lists=True)
    if marks.evident == "," and of_file is None:
        text = f"Read the comma in {name!r} as a decimal mark, although other columns have a decimal point."
        return Choice(",", (Note("decimal-comma", "warning", text, remedy=journal.read_as(name, "text"), column=name),))
    cell = marks.either
    if cell is None or (marks.evident and not (marks.point and marks.comma)):
        return Choice(marks.evident or of_file or ".")
    mark = marks.evident or of_file or _customary_mark(cell, cells, journal)
    # A comma-separated file whose commas are all in quotes may still use points in other columns.
    unclear = bool(marks.point or marks.comma) or (mark == "," and "." in cell and _is_csv(journal))
    if not unclear and of_file is None:
        unclear = not _is_csv(journal) if "," in cell else _point_may_group(cells, journal)
    if not unclear and mark in cell:
        return Choice(mark)
    value, other = (parse_numbers(pa.array([cell]), each)[0][0] for each in (mark, _OTHER[mark]))
    remedy = journal.remedy(f"Use a decimal {_NAMES[_OTHER[mark]]}", decimal=_OTHER[mark])
    if unclear:
        text = f"In {name!r}, {cell!r} could mean {value:g} or {other:g}; assumed {value:g}."
        return Choice(mark, (Note("decimal-unclear", "warning", text, remedy=remedy, column=name),))
    reason = f"other columns have a decimal {_NAMES[mark]}" if of_file else "the file is separated by commas"
    text = f"In {name!r}, read {cell!r} as {value:g}, since {reason}."
    return Choice(mark, (Note("thousands", "info", text, remedy=remedy, column=name),))


def _are_ticks(cells: pa.Array) -> bool:
    """Whether the cells are a survey's ticked answers, such as 1,3 and 2,4 beside 2: single digits, always rising."""
    sample = sample_of(cells).to_pylist()
    pairs = {cell for cell in sample if len(cell) > 1}
    is_rising = all(len(cell) == 3 and cell[1] == "," and "0" < cell[0] < cell[2] for cell in pairs)
    return len(pairs) > 2 and is_rising


def _is_csv(journal: Journal) -> bool:
    return journal.decisions.separator == ","


def _runs_through_hundreds(cells: pa.Array) -> bool:
    """Whether there are cells like 850, which beside cells like 1.200 suggest that the sign groups thousands."""
    return bool(matches(cells, _HUNDREDS).any())


def _often_in_the_hundreds(cells: pa.Array) -> bool:
    """Whether many cells are like 876, which casts doubt on a CSV's decimal points. 100 beside 83.333 does not."""
    sample = sample_of(cells)
    uneven = sample.filter(matches(sample, _HUNDREDS) & ~matches(sample, "[05]\\D*$"))
    return len(pc.unique(uneven)) > 1 and len(uneven) >= len(sample) / _HUNDREDS_ONE_IN


def _customary_mark(cell: str, cells: pa.Array, journal: Journal) -> str:
    sign = "," if "," in cell else "."
    if _is_csv(journal):
        return "."
    if _runs_through_hundreds(cells):
        return _OTHER[sign]
    return sign if journal.decisions.separator == ";" else "."


def _point_may_group(cells: pa.Array, journal: Journal) -> bool:
    """Whether 1.234 may be thousands. It hardly is in a plain CSV, since such locales separate with semicolons."""
    if _is_csv(journal):
        return _often_in_the_hundreds(cells) or bool(matches(cells, "€").any())
    if journal.decisions.separator == NO_SEPARATOR:
        return _runs_through_hundreds(cells) or bool(matches(cells, "[€$]").any())  # money seldom has three decimals
    return True
