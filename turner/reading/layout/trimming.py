"""Taking the rows that are not data out of a table's body."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc

from turner.reading.cells import as_mask, contains, matches
from turner.reading.grid import Grid
from turner.reading.journal import Journal, Reason, quote_some
from turner.reading.layout.header import Profile, Row, is_multiplier, is_second_header, rows_at
from turner.reading.layout.totals import Totals
from turner.reading.names import completed_names
from turner.reading.values.cell_types import CellType

_MAX_FOOTNOTES = 60  # rows at the end that are looked at
_MAX_EXTRA_HEADERS = 4  # such as parts of names, years, units and a multiplier
_KEY_OR_SENTENCE = re.compile(
    r"(\w\w?|\W+|[(\[]\w+[)\]]) ?[:=] ?\w|([(\[]\w{1,2}[)\]]|\d\d?[)/]) ?\w+ |(\S+ ){3,}\S+\.$"
)
_FOOTNOTE = re.compile(
    r"(sources?|notes?|quelle|fuente|fonte|remarks?|legend)\s*:|[*†‡©]+\s*\w|# |//|"
    r"(generated|exported|downloaded|printed|created|prepared|(last )?updated)(:| \d| (on|by|at|from|with) )|"
    r"copyright\b|"
    r"\(?\d+ (rows?|records?)\b|end of (report|file|data)",
    re.IGNORECASE,
)


@dataclass
class Trimmer:
    """Takes rows that are not data out of the body, except those that the user keeps."""

    grid: Grid
    body: np.ndarray
    profile: Profile
    journal: Journal
    kept: list[int] = field(default_factory=list)  # set aside until the end, so that keeping one changes no other

    def _is_kept(self, rows: np.ndarray) -> np.ndarray:
        return np.isin(self.grid.lines[rows], self.journal.overrides.get("keep_lines", []))

    def _drop(self, rows: np.ndarray, reason: Reason, sure: bool = True) -> None:
        if not len(rows):
            return
        wanted = self._is_kept(rows)
        self.kept += rows[wanted].tolist()
        self.journal.leave_out(self.grid.describe(np.sort(rows[~wanted]), reason), sure=sure)
        self.body = self.body[~np.isin(self.body, rows)]

    def finish(self) -> np.ndarray:
        """The data rows. Those that the user skips go last, so that skipping one changes no other."""
        rows = np.sort(np.append(self.body, self.kept)) if self.kept else self.body
        if skip := self.journal.overrides.get("skip_lines"):
            is_skipped = np.isin(self.grid.lines[rows], skip)
            self.journal.record(self.grid.describe(rows[is_skipped], "on request"))
            self.journal.inform("skipped", f"Left out {self.journal.name_lines(skip)}, as asked.")
            rows = rows[~is_skipped]
        return rows

    def drop_extra_headers(self, header: Row) -> Row:
        """The header, with names that were blank or repeated completed from the rows below it."""
        profile = self.profile
        if header.filled > 1 or profile.value_columns:
            same = self.body
            for place, name in enumerate(self.grid.texts(np.array([header.index]))[0]):
                if name and len(same):
                    same = same[as_mask(pc.equal(self.grid.column(place, same).cells, name))]
            self._drop(same, "repeated header")
        names = header.cells
        for row in rows_at(self.grid, self.body, np.arange(min(_MAX_EXTRA_HEADERS, max(len(self.body) - 1, 0)))):
            only_dashes = all(re.fullmatch(r"[-=:+ ]{3,}", cell) for cell in row.cells if cell)
            is_rule = only_dashes and (row.filled > 1 or len(row.first) > 3)
            # pandas puts the name of the row labels on a line of its own, below two rows of names.
            is_corner = names != header.cells and not names[0] and row.cells[0] and row.filled == 1
            if not (is_rule or is_corner or is_second_header(row, header, profile)):
                break
            has_label = any(cell and place not in profile.value_columns for place, cell in enumerate(row.cells))
            sure = bool(is_rule or is_corner or (row.filled > 1 and (not has_label or is_multiplier(row, profile))))
            self._drop(np.array([row.index]), "second header", sure)
            if not (is_rule or row.index in self.kept or is_multiplier(row, profile)):
                names = completed_names(names, row.cells)
        return replace(header, cells=names)

    def drop_remarks(self) -> None:
        if len(self.body) > 1:
            self._drop_footnotes()
            self._drop_comments()

    def _drop_footnotes(self) -> None:
        profile, count = self.profile, len(self.body)
        tail = rows_at(self.grid, self.body, np.arange(max(1, count - _MAX_FOOTNOTES), count))
        start = len(tail)
        for place, row in reversed(list(enumerate(tail))):
            is_stamp = row.filled <= 2 and row.first.endswith(":") and _FOOTNOTE.match(row.first)  # "Printed: | 2024"
            if profile.data_cells(row) and not is_stamp:
                break
            if _opens_footnotes(row, profile):
                start = place
            elif profile.is_wide(row) and profile.width > 1:
                break
        plain = any(
            _FOOTNOTE.match(row.first) or _KEY_OR_SENTENCE.match(row.first) or row.after_gap for row in tail[start:]
        )
        self._drop(np.array([row.index for row in tail[start:]], int), "footnote", sure=plain)

    def _drop_comments(self) -> None:
        first = self.grid.column(0, self.body).cells
        if not contains(first, "#"):
            return
        marked = self.body[as_mask(pc.starts_with(first, "# "))]
        for place in self.profile.value_columns.keys() - {0}:
            marked = marked[~matches(self.grid.column(place, marked).cells, "^\\W*\\d")]
        if self.profile.value_columns and len(marked) < len(self.body):
            self._drop(marked, "comment")

    def drop_totals(self) -> bool:
        """Drop the rows that are certainly totals, tell of the doubtful ones, and return whether any was dropped."""
        body, totals = self.body, Totals(self.grid, self.body, self.profile)
        with np.errstate(all="ignore"):
            totals.find()
        self._drop(body[totals.certain], "total")
        self._tell_of_keeping(body[totals.doubtful], is_doubtful=True)
        self._tell_of_keeping(body[totals.namesakes], is_doubtful=False)
        return bool(totals.certain)

    def _tell_of_keeping(self, rows: np.ndarray, *, is_doubtful: bool) -> None:
        journal = self.journal
        settled = [*journal.overrides.get("keep_lines", ()), *journal.overrides.get("skip_lines", ())]
        rows = rows[~np.isin(self.grid.lines[rows], settled)]
        if not len(rows):
            return
        lines, texts = self.grid.lines[rows].tolist(), (row.text for row in self.grid.describe(rows[:4], "total"))
        kept = f"Kept {journal.name_lines(lines)} as data: {quote_some(texts)}."
        it, question = ("it", "Does it") if len(lines) == 1 else ("them", "Do they")
        if is_doubtful:
            text = f"{kept} {question} sum up other rows? A total or an average among the data distorts every answer."
            yes = journal.remedy(f"Yes, leave {it} out", skip_lines=lines)
            journal.ask("possible-total", text, yes=yes, no=journal.remedy(f"No, keep {it}", keep_lines=lines))
        else:
            text = f"{kept} The numbers do not look like totals."
            journal.inform("possible-total", text, journal.remedy(f"Leave {it} out", skip_lines=lines))


def _opens_footnotes(row: Row, profile: Profile) -> bool:
    """Whether a row starts the footnotes. One with only a name could be data with gaps, so it needs a further sign."""
    if CellType.WORD not in row.types:
        return False
    if _FOOTNOTE.match(row.first):
        return bool(profile.value_columns) or row.after_gap or not profile.is_wide(row)
    is_sentence = len(row.first.split()) > 2
    if profile.width == 1:
        return row.after_gap and bool(profile.value_columns) and is_sentence
    if profile.is_wide(row):
        return row.after_gap and is_sentence and bool(profile.word_cells(row))
    is_misshapen = row.fields < profile.width or bool(profile.word_cells(row))
    is_keyed = row.filled == 1 and bool(profile.value_columns) and bool(_KEY_OR_SENTENCE.match(row.cells[0]))
    return is_keyed or sum([row.after_gap, is_sentence, is_misshapen]) >= 2
