"""Deciding each column's kind, and having it converted."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.errors import TurnerError, listing
from turner.reading.cells import all_match, among, blank_where, contains, matches, sample_of
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal, Kind
from turner.reading.threads import map_in_threads
from turner.reading.values.conversion import BANDS, ROOM_CODES, Column, ColumnReader
from turner.reading.values.dates import are_dates, are_dates_in_digits
from turner.reading.values.decimal_mark import choose_decimal_marks
from turner.reading.values.labels import may_be_yes_no
from turner.reading.values.measures import find_measures
from turner.reading.values.numerals import PLAIN_NUMBER, looks_numeric
from turner.reading.values.qualified import BAND, CREDIT, DEBIT, bare_figures
from turner.reading.values.spellings import INFINITE, MISSING

_VERSION_NAME = re.compile(r"(?<![a-z])(version|ver)\.?$", re.IGNORECASE)


def check_column_names(names: list[str], journal: Journal) -> None:
    for setting, purpose in (
        ("kinds", "give a kind to"),
        ("fill_down", "fill down"),
        ("ignore_case", "ignore case in"),
        ("na", "read NA in"),
    ):
        for name in journal.overrides.get(setting, ()):
            if name not in names:
                raise TurnerError(f"There is no column {name!r} to {purpose}; choose from {listing(names)}.")


def convert_columns(raw: Mapping[str, RawColumn], lines: np.ndarray, journal: Journal) -> dict[str, Column]:
    readers = [ColumnReader(name, column, lines=lines, journal=journal) for name, column in raw.items()]
    for reader in readers:
        check_cancelled()
        _guess(reader)
    amounts = {reader.name: reader.amounts for reader in readers if reader.kind == "number" and not reader.code}
    marks = choose_decimal_marks(amounts, journal)
    # Each column gets its own journal, so that the notes come in column order, whichever thread is first.
    readers = [replace(reader, journal=replace(journal, notes=[])) for reader in readers]
    columns = map_in_threads(lambda reader: reader.read(marks.get(reader.name)), readers, len(lines) * len(raw))
    for reader in readers:
        journal.notes += reader.journal.notes
        if journal.decisions.day_first is None:
            journal.decide(day_first=reader.journal.decisions.day_first)
    return dict(zip(raw, columns, strict=True))


def _guess(reader: ColumnReader) -> None:
    """Set the kind to try, which the whole column has yet to bear out."""
    name, cells = reader.name, reader.raw.cells
    given = reader.journal.overrides.get("kinds", {}).get(name)
    reader.kind, reader.forced = given or _likely_kind(name, cells), bool(given)
    if reader.kind in ("number", "date") and not given:
        reader.code = _kind_of_code(name, cells)
    if reader.kind == "number" or (reader.kind == "text" and not given):
        reader.measures = find_measures(name, reader.raw, forced=reader.forced)
    if reader.measures and not reader.measures.in_doubt:
        reader.kind = "number"


def _likely_kind(name: str, cells: pa.Array) -> Kind:
    sample = sample_of(cells)
    if all_match(sample, PLAIN_NUMBER):
        return "date" if are_dates_in_digits(name, sample) else "number"
    gaps = among(sample, MISSING | INFINITE)
    if gaps.sum() * 2 > len(sample) and len(cells) > len(sample):
        sample = sample_of(blank_where(cells, among(cells, MISSING | INFINITE)))
    else:
        sample = sample.filter(~gaps)
    if not len(sample):
        return "text"
    has_signs = matches(sample, "[^A-Za-z ]").mean() >= 0.5  # spares most text the compiling of two long patterns
    has_figures = has_signs and (looks_numeric(sample).any() or matches(sample, f"{CREDIT}|{DEBIT}").any())
    if has_figures and looks_numeric(bare_figures(sample)).mean() >= 0.5:
        return "date" if are_dates_in_digits(name, sample) else "number"
    if may_be_yes_no(sample):
        return "yes/no"
    return "date" if has_signs and are_dates(sample) else "text"


def _kind_of_code(name: str, cells: pa.Array) -> str | None:
    """What a column that looks like numbers or dates is instead, judged by all its cells together."""
    if all_match(cells, r"^\+\d{9,15}$"):
        return "phone numbers"
    if _VERSION_NAME.search(name) and all_match(cells, r"^\d+\.\d+$"):
        return "versions"  # 1.10 is not 1.1
    if all_match(cells, r"^\d+E\d+$"):
        return ROOM_CODES  # programs write 1E+05
    if contains(cells, "-") and matches(sample_of(cells), f"{BAND}|^\\d+\\+$").mean() >= 0.5:
        return BANDS
    spans = pc.unique(cells).drop_null().to_pylist() if all_match(cells, r"^(?:1[6-9]|20)\d\d-\d\d$") else []
    if len(spans) > 1 and all((int(span[:4]) + 1) % 100 == int(span[5:]) for span in spans):
        return "spans of two years"
    return None
