"""Deciding each column's kind."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from turner.errors import TurnerError, listing
from turner.reading.cells import all_match, among, blank_where, matches, spread
from turner.reading.codes import looks_like_codes
from turner.reading.conversion import Column, ColumnReader
from turner.reading.dates import are_dates, are_dates_in_digits
from turner.reading.decimal_mark import choose_decimal_marks, with_mark
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.labels import may_be_yes_no
from turner.reading.measures import find_measures
from turner.reading.numerals import PLAIN_NUMBER, looks_numeric
from turner.reading.spellings import INFINITE, MISSING
from turner.reading.table import Kind
from turner.reading.threads import map_in_threads


def check_kind_names(names: list[str], journal: Journal) -> None:
    for name in journal.overrides.get("kinds", {}):
        if name not in names:
            raise TurnerError(f"There is no column {name!r} to give a kind to; choose from {listing(names)}.")


def convert_columns(raw: Mapping[str, RawColumn], lines: np.ndarray, journal: Journal) -> dict[str, Column]:
    given = journal.overrides.get("kinds", {})
    likely = {name: given.get(name) or _likely_kind(name, column.cells) for name, column in raw.items()}
    codes = {
        name: what
        for name, kind in likely.items()
        if kind in ("number", "date") and name not in given and (what := looks_like_codes(name, raw[name].cells))
    }
    measures = {
        name: found
        for name, kind in likely.items()
        if (kind == "number" or (kind == "text" and name not in given))
        and (found := find_measures(name, raw[name], forced=name in given))
    }
    likely |= {name: "number" for name, found in measures.items() if not found.in_doubt}
    amounts = {
        name: measures[name].column if name in measures else raw[name]
        for name in raw
        if likely[name] == "number" and name not in codes
    }
    marks = choose_decimal_marks(amounts, journal)

    def convert(name: str) -> tuple[Column, Journal]:
        own = replace(journal, notes=[])  # so that the notes come in column order, whichever thread is first
        reader = ColumnReader(name, raw[name].cells, lines, own, forced=name in given)
        converted = None
        if name in amounts:
            converted = reader.numbers(with_mark(amounts[name], marks[name].mark), marks[name].mark)
            own.notes += marks[name].notes if converted else ()
            converted = reader.measured(converted, measures[name]) if converted and name in measures else converted
        elif name in codes:
            reader.tell_of_keeping_text(f"it looks like {codes[name]}", likely[name])
        elif name in measures:
            reader.tell_of_keeping_text("its cells may not be lengths of time", "number")
        elif likely[name] == "date":
            converted = reader.dates()
        elif likely[name] == "yes/no":
            converted = reader.yes_no()
        return converted or reader.text(), own

    results = map_in_threads(convert, list(raw), len(lines))
    for _, own in results:
        journal.absorb(own)
    return {name: column for name, (column, _) in zip(raw, results, strict=True)}


def _likely_kind(name: str, cells: pa.Array) -> Kind:
    """A guess from a sample, which the whole column has yet to bear out."""
    sample = spread(cells)
    if all_match(sample, PLAIN_NUMBER):
        return "date" if are_dates_in_digits(name, sample) else "number"
    gaps = among(sample, MISSING | INFINITE)
    if gaps.sum() * 2 > len(sample) and len(cells) > len(sample):
        sample = spread(blank_where(cells, among(cells, MISSING | INFINITE)))
    else:
        sample = sample.filter(~gaps)
    if not len(sample):
        return "text"
    has_signs = matches(sample, "[^A-Za-z ]").mean() >= 0.5  # spares most text the compiling of two long patterns
    if has_signs and looks_numeric(sample).mean() >= 0.5:
        return "date" if are_dates_in_digits(name, sample) else "number"
    if may_be_yes_no(sample):
        return "yes/no"
    return "date" if has_signs and are_dates(sample) else "text"
