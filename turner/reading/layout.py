"""Cutting the table out of a grid: its names, its data rows, and an account of every other row."""

from dataclasses import dataclass

import numpy as np

from turner.errors import TurnerError, listing
from turner.reading.grid import Grid, RawColumn
from turner.reading.header import Profile, Row, doubt_about, find_top, holds_data, rows_at
from turner.reading.journal import Journal, counted, quote_some
from turner.reading.looks import look
from turner.reading.names import tidy_name, unique_names
from turner.reading.outline import with_labels_repeated
from turner.reading.ragged import check_field_counts, has_row_names
from turner.reading.refusal import Refusal
from turner.reading.second_table import without_second_table
from turner.reading.trimming import Trimmer

_PROFILED_CELLS = 20_000


@dataclass(frozen=True)
class Layout:
    columns: dict[str, RawColumn]
    lines: np.ndarray


def lay_out(grid: Grid, journal: Journal) -> Layout:
    used = grid.rows_in_use()
    if not len(used):
        raise TurnerError("The file has no rows; choose one with a header and at least one row of data.")
    header, body, profile = _split_at_header(grid, used, journal)
    if header and len(first := without_second_table(grid, header, body, journal)) < len(body):
        body, profile = first, _profile(grid, np.r_[header.index, first])
    trimmer = Trimmer(grid, body, journal)
    if header and len(body):
        header = trimmer.drop_extra_headers(header, profile)
    trimmer.drop_remarks(profile)
    if trimmer.drop_totals(profile):
        trimmer.drop_remarks(profile)  # those that stood above the total
    rows = trimmer.finish()
    if not len(rows):
        raise Refusal("The table has a header but no rows of data; add some, or say that it has no header.")
    journal.limits.check_rows(len(rows))
    if empty := int(rows[-1] - rows[0] + 1 - np.count_nonzero((used >= rows[0]) & (used <= rows[-1]))):
        journal.inform("empty-rows", f"Skipped {counted(empty, 'empty ' + journal.line_word)} among the data.")
    columns = _named_columns(grid, header, rows, profile, journal)
    return Layout(with_labels_repeated(columns, grid.lines[rows], journal), grid.lines[rows])


def _profile(grid: Grid, used: np.ndarray) -> Profile:
    count = min(len(used), 200, max(30, _PROFILED_CELLS // len(grid.columns)))
    return Profile(rows_at(grid, used, np.arange(count)))


def _split_at_header(grid: Grid, used: np.ndarray, journal: Journal) -> tuple[Row | None, np.ndarray, Profile]:
    given, word = journal.overrides.get("header_row"), journal.line_word
    profile = _profile(grid, used)
    if given:
        found = np.flatnonzero(grid.lines[used] == given)
        if not len(found):
            raise Refusal(f"There is nothing on {word} {given}; choose the {word} that has the column names.")
        top = int(found[0])
    else:
        top = find_top(profile)
    if top:
        profile = _profile(grid, used[top:])
    if top and given is None and (commented := _commented_header(grid, used[top - 1], profile, journal)):
        top, profile.rows = top - 1, [commented, *profile.rows]
    first, line = profile.rows[0], int(grid.lines[used[top]])
    titles = used[:top]
    has_header = bool(given) if given is not None else not holds_data(first, profile)
    if has_header:
        _refuse_keeping_above(line, journal)
        first, titles = _with_group_names(grid, first, titles, journal)
    kept = titles[np.isin(grid.lines[titles], journal.overrides.get("keep_lines", []))]
    titles = np.setdiff1d(titles, kept)
    above = grid.describe(titles[-1_000:], "title")
    # Rows of numbers above a detected header may have been data.
    sure = given is not None or sum(bool(profile.data_cells(row)) for row in rows_at(grid, used, np.arange(top))) < 2
    last_title = grid.texts(titles[-1:])
    journal.leave_out(above, sure, reversible=any(sum(map(bool, cells)) >= profile.width for cells in last_title))
    journal.decide(header_row=line if has_header else 0)

    if given is None and not has_header:
        journal.warn(
            "no-header",
            f"Found no header, since {word} {line} looks like data; the columns are named by position.",
            journal.remedy(f"Use {word} {line} as the header", header_row=line),
        )
    elif given is None and (cell := doubt_about(first, profile)):
        journal.warn(
            "header-unclear",
            f"Took {word} {line} as the header, although {quote_some([cell])} looks like data.",
            journal.remedy("Read it as data", header_row=0),
        )
    return (first, used[top + 1 :], profile) if has_header else (None, np.r_[kept, used[top:]], profile)


def _commented_header(grid: Grid, index: int, profile: Profile, journal: Journal) -> Row | None:
    """NumPy and many instruments write "# time signal" above columns that are separated by spaces."""
    mark, *names = grid.texts(np.array([index]))[0][0].split() or [""]
    first = profile.rows[0]
    if (
        journal.decisions.separator != " "
        or mark != "#"
        or len(names) != first.fields
        or not holds_data(first, profile)
    ):
        return None
    names += [""] * (len(first.cells) - len(names))
    return Row(index, names, [look(name) for name in names], first.fields, after_gap=False)


def _refuse_keeping_above(header_line: int, journal: Journal) -> None:
    lowest = min(journal.overrides.get("keep_lines", []), default=header_line + 1)
    if lowest <= header_line:
        raise TurnerError(
            f"{journal.name_lines([lowest]).capitalize()} is not below the header, so it cannot be kept as "
            "data; choose another header row, or 0 for none."
        )


def _with_group_names(grid: Grid, header: Row, titles: np.ndarray, journal: Journal) -> tuple[Row, np.ndarray]:
    """Join "Sales | | Costs |" to the "Q1 | Q2 | Q1 | Q2" below it, which alone would be ambiguous."""
    names = list(filter(None, header.cells))
    if not len(titles) or titles[-1] != header.index - 1 or len(set(names)) == len(names):
        return header, titles
    groups = grid.texts(titles[-1:])[0]
    if len(groups) - groups.count("") < 2:
        return header, titles
    joined, group = [], ""
    for above, name in zip(groups, header.cells, strict=True):
        group = above or (group if name else "")
        joined.append(f"{group} {name}".strip())
    lines = journal.name_lines(grid.lines[[titles[-1], header.index]])
    journal.inform("joined-header", f"Joined {lines} to make the column names.")
    return Row(header.index, joined, header.looks, header.fields, False), titles[:-1]


def _named_columns(
    grid: Grid, header: Row | None, rows: np.ndarray, profile: Profile, journal: Journal
) -> dict[str, RawColumn]:
    columns = [grid.column(place, rows) for place in range(len(grid.columns))]
    names = [tidy_name(cell) for cell in header.cells] if header else [""] * len(columns)
    if header and header.cells[0].startswith("# ") and header.filled > 1 and not header.cells[0].startswith("# of"):
        names[0] = names[0].removeprefix("# ")  # as NumPy and many instruments write it
    if header and has_row_names(grid, header, rows, columns, journal):
        names = ["row name", *names[:-1]]
    elif grid.field_counts is not None:
        check_field_counts(grid, header, rows, columns, journal)
    places = [place for place, column in enumerate(columns) if names[place] or column.cells.null_count < len(rows)]
    if empty := places[-1] - places[0] + 1 - len(places):
        journal.inform("empty-columns", f"Skipped {counted(empty, 'empty column')} within the table.")
    unique = unique_names([names[place] for place in places], journal, had_header=header is not None)
    padded = [
        name
        for name, place in zip(unique, places, strict=True)
        if place in grid.trimmed and place not in profile.values
    ]
    if padded:
        journal.inform("spaces", f"Ignored spaces around the cells in {listing(padded, 5)}.")
    return {name: columns[place] for name, place in zip(unique, places, strict=True)}
