"""Taking the rows that are not data out of a table's body."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from turner.errors import TurnerError
from turner.reading.cells import contains, flags, matches
from turner.reading.grid import Grid
from turner.reading.header import Profile, Row, is_second_header, rows_at
from turner.reading.journal import Journal, quote_some
from turner.reading.looks import Look
from turner.reading.names import completed_names
from turner.reading.table import Reason
from turner.reading.totals import Totals

_FOOTNOTE = re.compile(
    r"(sources?|notes?|quelle|fuente|fonte|remarks?|legend)\s*:|[*†‡©]+\s*\w|# |//|"
    r"(generated|exported|downloaded|printed|created|prepared|(last )?updated)(:| \d| (on|by|at|from|with) )|"
    r"copyright\b|"
    r"\(?\d+ (rows?|records?)\b|end of (report|file|data)",
    re.IGNORECASE,
)


class Trimmer:
    """Takes rows that are not data out of the body, except those that the user keeps."""

    def __init__(self, grid: Grid, body: np.ndarray, journal: Journal) -> None:
        self.grid, self.body, self.journal = grid, body, journal
        self.keep = journal.overrides.get("keep_lines", [])
        if absent := sorted(set(self.keep) - set(grid.lines[body].tolist() if self.keep else ())):
            where = journal.name_lines(absent)
            raise TurnerError(f"There is nothing to keep on {where}; choose among those that were left out.")
        self.kept: list[int] = []  # set aside until the end, so that keeping one row does not change the rest

    def _drop(self, rows: np.ndarray, reason: Reason, sure: bool = True) -> None:
        if not len(rows):
            return
        wanted = np.isin(self.grid.lines[rows], self.keep)
        self.kept += rows[wanted].tolist()
        self.journal.leave_out(self.grid.describe(np.sort(rows[~wanted]), reason), sure)
        self.body = self.body[~np.isin(self.body, rows)]

    def finish(self) -> np.ndarray:
        return np.sort(np.r_[self.body, self.kept]) if self.kept else self.body

    def drop_extra_headers(self, header: Row, profile: Profile) -> Row:
        """The header, with names that were blank or repeated completed from the rows below it."""
        if header.filled > 1 or profile.values:
            same = self.body
            for place, name in enumerate(self.grid.texts(np.array([header.index]))[0]):
                if name and len(same):
                    same = same[flags(pc.equal(self.grid.column(place, same).cells, name))]
            self._drop(same, "repeated header")
        names = header.cells
        for row in rows_at(self.grid, self.body, np.arange(min(2, max(len(self.body) - 1, 0)))):
            is_rule = all(re.fullmatch(r"[-=:+ ]{3,}|", cell) for cell in row.cells) and (
                row.filled > 1 or len(row.first) > 3
            )
            # pandas puts the name of the row labels on a line of its own, below two rows of names.
            is_corner = names != header.cells and not names[0] and row.cells[0] and row.filled == 1
            if not (is_rule or is_corner or is_second_header(row, header, profile)):
                break
            has_label = any(cell and place not in profile.values for place, cell in enumerate(row.cells))
            sure = bool(is_rule or is_corner or (len(profile.word_cells(row)) > 1 and not has_label))
            self._drop(np.array([row.index]), "second header", sure)
            if not is_rule and row.index not in self.kept:
                names = completed_names(names, row.cells)
        return replace(header, cells=names)

    def drop_remarks(self, profile: Profile) -> None:
        if len(self.body) < 2:
            return
        tail = rows_at(self.grid, self.body, np.arange(max(1, len(self.body) - 30), len(self.body)))
        start = len(tail)
        for place in reversed(range(len(tail))):
            row = tail[place]
            if profile.data_cells(row) and not (
                row.filled <= 2 and row.first.endswith(":") and _FOOTNOTE.match(row.first)
            ):
                break
            if _opens_footnotes(row, profile):
                start = place
            elif profile.is_wide(row) and profile.width > 1:
                break
        plain = any(_FOOTNOTE.match(row.first) or row.after_gap for row in tail[start:])
        self._drop(np.array([row.index for row in tail[start:]], int), "footnote", sure=plain)

        first = self.grid.column(0, self.body).cells
        if not contains(first, "#"):
            return
        marked = self.body[flags(pc.starts_with(first, "# "))]
        for place in profile.values.keys() - {0}:
            marked = marked[~matches(self.grid.column(place, marked).cells, "^\\W*\\d")]
        if profile.values and len(marked) < len(self.body):
            self._drop(marked, "comment")

    def drop_totals(self, profile: Profile) -> bool:
        count, doubts = len(self.body), set()
        for find in (Totals.find_by_group_name, Totals.find_by_arithmetic, Totals.find_by_label):
            body = self.body
            totals = Totals(self.grid, body, profile)
            with np.errstate(all="ignore"):
                find(totals)
            self._drop(body[totals.certain], "total")
            self._drop(body[totals.likely], "total", sure=False)
            doubts.update(body[totals.doubtful].tolist())
        still_in = self.body[np.isin(self.body, list(doubts))] if doubts else self.body[:0]
        doubtful = [row for row in self.grid.describe(still_in, "total") if row.line not in self.keep]
        if doubtful:
            self.journal.warn(
                "possible-total",
                f"Kept {self.journal.name_lines([row.line for row in doubtful])} as data, but check for "
                f"a total: {quote_some(row.text for row in doubtful)}.",
            )

        return len(self.body) < count


def _opens_footnotes(row: Row, profile: Profile) -> bool:
    """A last row with only a name could be data with gaps, so a footnote needs some further sign."""
    if Look.WORD not in row.looks:
        return False
    if _FOOTNOTE.match(row.first):
        return bool(profile.values) or row.after_gap or not profile.is_wide(row)
    is_sentence = len(row.first.split()) > 2
    if profile.width == 1:
        return row.after_gap and bool(profile.values) and is_sentence
    if profile.is_wide(row):
        return row.after_gap and is_sentence and bool(profile.word_cells(row))
    cut_short = row.fields < profile.width
    out_of_place = bool(profile.word_cells(row))
    return (row.after_gap and (cut_short or out_of_place or is_sentence)) or (
        is_sentence and (cut_short or out_of_place)
    )
