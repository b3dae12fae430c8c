"""The steps from a grid to named columns, with an account of every row that is not data."""

from dataclasses import replace

import numpy as np

from turner.errors import TurnerError, listing
from turner.reading.grid import Grid, RawColumn
from turner.reading.journal import Journal, Refusal, quote_some
from turner.reading.layout.header import Profile, Row, doubt_about, find_top, holds_data, profile_of, rows_at
from turner.reading.layout.outline import with_labels_repeated
from turner.reading.layout.ragged import TextRows
from turner.reading.layout.second_table import MAX_RECORDED, without_second_table
from turner.reading.layout.trimming import Trimmer
from turner.reading.names import tidy_name, unique_names
from turner.reading.values.cell_types import cell_type
from turner.text import counted


def lay_out(grid: Grid, journal: Journal) -> tuple[dict[str, RawColumn], np.ndarray]:
    """The named columns, and each row's line in the file."""
    used = grid.rows_in_use()
    if not len(used):
        raise TurnerError("The file has no rows; choose one with a header and at least one row of data.")
    header, body, profile = _split_at_header(grid, used, journal)
    if header:
        first_table = without_second_table(grid, header, body, journal=journal)
        if len(first_table) < len(body):
            body, profile = first_table, profile_of(grid, np.append(header.index, first_table))
    _refuse_absent_lines(grid.lines[body], journal)
    trimmer = Trimmer(grid, body, profile=profile, journal=journal)
    if header and len(body):
        header = trimmer.drop_extra_headers(header)
    trimmer.drop_remarks()
    if trimmer.drop_totals():
        trimmer.drop_remarks()  # those that stood above the total
    rows = trimmer.finish()
    if not len(rows):
        raise Refusal("The table has a header but no rows of data; add some, or say that it has no header.")
    journal.limits.check_rows(len(rows))
    empty = int(rows[-1] - rows[0] + 1 - np.count_nonzero((used >= rows[0]) & (used <= rows[-1])))
    if empty:
        journal.inform("empty-rows", f"Skipped {counted(empty, 'empty ' + journal.line_word)} among the data.")
    columns = _named_columns(grid, header, rows, journal)
    lines = grid.lines[rows]
    return with_labels_repeated(columns, lines, journal), lines


def _split_at_header(grid: Grid, used: np.ndarray, journal: Journal) -> tuple[Row | None, np.ndarray, Profile]:
    """The header if there is one, the rows below it, and what those are like."""
    given = journal.overrides.get("header_row")
    top, profile = _find_table(grid, used, journal)
    first, line, titles = profile.rows[0], int(grid.lines[used[top]]), used[:top]
    has_header = bool(given) if given is not None else not holds_data(first, profile)
    if has_header:
        _refuse_keeping_above(line, journal)
        first, titles = _with_group_names(grid, first, titles, journal=journal)
    is_kept = np.isin(grid.lines[titles], journal.overrides.get("keep_lines", []))
    kept, titles = titles[is_kept], titles[~is_kept]
    # Rows of numbers above a detected header may have been data.
    sure = given is not None or sum(bool(profile.data_cells(row)) for row in rows_at(grid, used, np.arange(top))) < 2
    may_be_header = any(len(cells) - cells.count("") >= profile.width for cells in grid.texts(titles[-1:]))
    journal.leave_out(grid.describe(titles[-MAX_RECORDED:], "title"), sure=sure, reversible=may_be_header)
    journal.decide(header_row=line if has_header else 0)

    where = journal.name_lines([line])
    if given is None and not has_header:
        text = f"Found no header, since {where} looks like data; the columns are named by position."
        journal.warn("no-header", text, journal.remedy(f"Use {where} as the header", header_row=line))
    elif given is None and (cell := doubt_about(first, profile)):
        text = f"Took {where} as the header, although {quote_some([cell])} looks like data."
        journal.warn("header-unclear", text, journal.remedy("Read it as data", header_row=0))
    return (first, used[top + 1 :], profile) if has_header else (None, np.append(kept, used[top:]), profile)


def _find_table(grid: Grid, used: np.ndarray, journal: Journal) -> tuple[int, Profile]:
    """The place of the table's first row among the `used`, and its profile from there on."""
    given, word = journal.overrides.get("header_row"), journal.line_word
    if given:
        found = np.flatnonzero(grid.lines[used] == given)
        if not len(found):
            raise Refusal(f"There is nothing on {word} {given}; choose the {word} that has the column names.")
        return int(found[0]), profile_of(grid, used[found[0] :])
    profile = profile_of(grid, used)
    top = find_top(profile)
    if not top:
        return top, profile
    profile = profile_of(grid, used[top:])
    if given is None and journal.decisions.separator == " ":
        commented = _commented_header(grid, used[top - 1], profile)
        if commented:
            return top - 1, replace(profile, rows=[commented, *profile.rows])
    return top, profile


def _commented_header(grid: Grid, index: int, profile: Profile) -> Row | None:
    """The header in a comment, if any. NumPy and many instruments write "# time signal" above spaced columns."""
    words, first = grid.texts(np.array([index]))[0][0].split(), profile.rows[0]
    if words[:1] != ["#"] or len(words) - 1 != first.fields or not holds_data(first, profile):
        return None
    names = words[1:] + [""] * (len(first.cells) - first.fields)
    return Row(index, names, types=[cell_type(name) for name in names], fields=first.fields, after_gap=False)


def _refuse_absent_lines(lines: np.ndarray, journal: Journal) -> None:
    for verb, among in (("keep", "those that were left out"), ("skip", "the lines of data")):
        wanted = np.array(journal.overrides.get(f"{verb}_lines", []))
        if len(wanted) and len(absent := wanted[~np.isin(wanted, lines)]):
            raise Refusal(f"There is nothing to {verb} on {journal.name_lines(absent)}; choose among {among}.")


def _refuse_keeping_above(header_line: int, journal: Journal) -> None:
    lowest = min(journal.overrides.get("keep_lines", []), default=header_line + 1)
    if lowest <= header_line:
        text = f"{journal.name_lines([lowest]).capitalize()} is not below the header, so it cannot be kept as data"
        raise TurnerError(f"{text}; choose another header row, or 0 for none.")


def _with_group_names(grid: Grid, header: Row, titles: np.ndarray, *, journal: Journal) -> tuple[Row, np.ndarray]:
    """The header and the titles left, with "Sales | | Costs |" joined to an ambiguous "Q1 | Q2 | Q1 | Q2" below it."""
    names = list(filter(None, header.cells))
    reach = 1 if "header_row" in journal.overrides else 2  # over a blank line, unless the user chose the line
    if not len(titles) or titles[-1] < header.index - reach or len(set(names)) == len(names):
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
    return replace(header, cells=joined, types=[cell_type(name) for name in joined]), titles[:-1]


def _named_columns(grid: Grid, header: Row | None, rows: np.ndarray, journal: Journal) -> dict[str, RawColumn]:
    columns = [grid.column(place, rows) for place in range(len(grid.columns))]
    names = [tidy_name(cell) for cell in header.cells] if header else [""] * len(columns)
    if header and header.cells[0].startswith("# ") and header.filled > 1 and not header.cells[0].startswith("# of"):
        names[0] = names[0].removeprefix("# ")  # as NumPy and many instruments write it
    if grid.field_counts is not None:
        text_rows = TextRows(columns, grid.field_counts[rows], lines=grid.lines[rows], journal=journal)
        if header and text_rows.have_names(header):
            names = ["row name", *names[:-1]]
        else:
            text_rows.check_lengths(header)
    places = [place for place, column in enumerate(columns) if names[place] or column.cells.null_count < len(rows)]
    empty = places[-1] - places[0] + 1 - len(places)
    if empty:
        journal.inform("empty-columns", f"Skipped {counted(empty, 'empty column')} within the table.")
    unique = unique_names([names[place] for place in places], journal, had_header=header is not None)
    named = dict(zip(unique, places, strict=True))
    padded = [name for name, place in named.items() if place in grid.padded_columns]
    if padded:
        journal.inform("spaces", f"Ignored spaces around the cells in {listing(padded, 5)}.")
    return {name: columns[place] for name, place in named.items()}
