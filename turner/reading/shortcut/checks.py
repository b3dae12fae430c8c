"""Turning the parsed rows into columns, unless they hold something that the file's ends did not show."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading import subtotals
from turner.reading.cells import all_match, blank_where, byte_lengths, contains, flags, matches, spread, utf8_bytes
from turner.reading.columns import convert_columns
from turner.reading.conversion import LARGEST_EXACT, MISSING_CODES, Column, narrowed, tell_of_gaps
from turner.reading.grid import Grid, RawColumn
from turner.reading.journal import Journal
from turner.reading.labels import FEW_LABELS, as_strings
from turner.reading.looks import VALUES, look
from turner.reading.outline import LEAST_BLANK
from turner.reading.shortcut.blocks import Rows
from turner.reading.shortcut.ends import LOCAL_DAY, Plan, require
from turner.reading.table import Kind
from turner.reading.threads import map_in_threads
from turner.reading.totals import mentions_a_sum


def checked_columns(rows: Rows, plan: Plan, lines: np.ndarray, journal: Journal) -> dict[str, Column]:
    names = list(plan.forms)

    def finish(name: str) -> tuple[Column, Journal]:
        own = replace(journal, notes=[])
        if name in rows.texts:
            cells = _as_typed(rows.texts[name], plan.gap)
            if plan.forms[name] == "labels" and (kind := _kind_if_unchanged(name, cells, own)):
                return Column(kind, as_strings(cells)), own
            if plan.forms[name] == "local day" and (days := _days_by_spelling(name, cells, own)):
                return days, own
            return _converted(name, cells.combine_chunks(), lines, own), own
        values, gaps = rows.values[name], rows.gaps[name]
        column = _dates(values) if values.dtype.kind == "M" else _numbers(values, gaps)
        if plan.forms[name] == "thousandths":
            sizes = np.abs(spread(pa.array(values, from_pandas=True)).to_numpy())
            require(((sizes >= 100) & (sizes % 1 == 0)).sum() < 2)
        if plan.gap and gaps:
            tell_of_gaps(name, [plan.gap], gaps, own)
        return column, own

    first_blanks = rows.gaps[names[0]] if names[0] in rows.gaps else rows.texts[names[0]].null_count
    require(first_blanks < LEAST_BLANK * rows.count)  # or its labels may need repeating
    order = sorted(names, key=lambda name: plan.forms[name] != "other")  # the slowest first
    finished = dict(zip(order, map_in_threads(finish, order, len(lines) * len(names)), strict=True))
    numbers = [values for values in rows.values.values() if values.dtype.kind != "M"][: subtotals.MOST_COLUMNS]
    require(rows.count > subtotals.MOST_ROWS or not subtotals.rows_that_sum_others(np.column_stack(numbers)))
    for name in names:
        journal.absorb(finished[name][1])
    return {name: finished[name][0] for name in names}


def _as_typed(cells: pa.ChunkedArray, gap: str) -> pa.ChunkedArray:
    """Among words, the numbers' spelling of a gap may be a label, and it is a blank that is missing."""

    def restore(chunk: pa.Array) -> pa.Array:
        chunk = pc.fill_null(chunk, gap) if chunk.null_count else chunk
        return blank_where(chunk, byte_lengths(chunk) == 0)

    return pa.chunked_array(map_in_threads(restore, cells.chunks, len(cells))) if gap else cells


def _kind_if_unchanged(name: str, cells: pa.ChunkedArray, journal: Journal) -> Kind | None:
    """The column's kind, if the full reader would leave each of its different labels as it is."""
    labels = pc.unique(pa.chunked_array(map_in_threads(pc.unique, cells.chunks, len(cells)))).drop_null()
    labels.validate(full=True)  # as UTF-8
    if len(labels) >= FEW_LABELS or any(look(label) in VALUES for label in labels.to_pylist()):
        return None
    trial = replace(journal, notes=[])
    column = _converted(name, labels, np.arange(len(labels)), trial)
    if list(column.values) != labels.to_pylist():
        return None
    journal.absorb(trial)
    return column.kind


def _days_by_spelling(name: str, cells: pa.ChunkedArray, journal: Journal) -> Column | None:
    """Reads each different day once, if all are dates and their order is beyond doubt."""
    encoded = pa.chunked_array(map_in_threads(pc.dictionary_encode, cells.chunks, len(cells))).unify_dictionaries()
    spellings, trial = encoded.chunk(0).dictionary, replace(journal, notes=[])
    spellings.validate(full=True)  # as UTF-8
    if not all_match(spellings, LOCAL_DAY):
        return None
    days = _converted(name, spellings, np.arange(len(spellings)), trial)
    if days.kind != "date" or any(note.level == "warning" for note in trial.notes):
        return None
    journal.absorb(trial)
    places = np.concatenate([chunk.indices.fill_null(-1).to_numpy() for chunk in encoded.chunks])
    return Column("date", np.append(days.values, np.datetime64("NaT", "us")).take(places))


def _converted(name: str, cells: pa.Array, lines: np.ndarray, journal: Journal) -> Column:
    content = utf8_bytes(cells)
    lowest, highest = content.min(initial=255), content.max(initial=0)
    if highest >= 0x80:
        cells.validate(full=True)  # as UTF-8
    if lowest < ord(" ") or highest >= 0xEF:
        require(not matches(cells, "[\\n\\r\\x00\\x1a\ufeff]").any())  # line breaks, and what decoding removes
    require(Grid([cells], lines).columns[0] is cells)  # nothing to trim or respell
    require(not (lowest <= ord(" ") and contains(cells, "#") and flags(pc.starts_with(cells, "# ")).any()))  # a comment
    require(not mentions_a_sum(cells))
    column = convert_columns({name: RawColumn(cells)}, lines, journal)[name]
    require(column.kind != "number" and journal.decisions.decimal == ".")  # either would bear on other columns
    return column


def _dates(values: np.ndarray) -> Column:
    require(not (values < np.datetime64("0001-01-01", "us")).any())
    return Column("date", values)


def _numbers(values: np.ndarray, gaps: int) -> Column:
    lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
    require(-LARGEST_EXACT < lowest <= highest < LARGEST_EXACT and lowest not in MISSING_CODES)
    require(values.dtype.kind == "i" or np.count_nonzero(np.isnan(values)) == gaps)  # no "nan"
    last = values[-1]
    if abs(last) > 0 and (lowest < 0 or last > 0.9 * highest):  # it may be a total
        require(not np.isclose(np.nansum(values) if gaps else values.sum(dtype=float), 2 * last, rtol=0.01, atol=0))
    return Column("number", narrowed(values))
