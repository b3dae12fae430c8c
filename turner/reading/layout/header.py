"""Finding the header among the first rows of a grid."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from turner.reading.grid import Grid
from turner.reading.values.cell_types import VALUE_TYPES, CellType, cell_type
from turner.reading.values.spellings import EXCUSES

_ROWS_SEARCHED = 60  # room for the preamble that instruments write
_MAX_FACTS = 20  # lines such as "Site | North" above a header; a longer block is a table itself
_MAX_PROFILED, _MIN_PROFILED, _CELLS_PROFILED = 200, 30, 20_000  # fewer rows of a wide table, to save time
_MAX_YEAR_STEP = 25  # between years that name columns; amounts that look like years jump further
_COMMENT = re.compile(r"#|//")
_UNIT_OR_QUESTION = re.compile(r'[(\[].*[)\]]$|.*\?$|\{"ImportId')
BRACKETED_THOUSANDS = re.compile(r"\([$€£]? ?1?(?:[ ,.']?000)+\)")


@dataclass(frozen=True)
class Row:
    index: int  # in the grid
    cells: list[str]
    types: list[CellType]
    fields: int  # how many cells the line has, blank ones included
    after_gap: bool
    is_prose: bool = False

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def first(self) -> str:
        return next(filter(None, self.cells))


def rows_at(grid: Grid, used: np.ndarray, places: np.ndarray) -> list[Row]:
    """The rows at these places among the `used`, which are those that are not blank."""
    indexes = used[places]
    gaps = (places > 0) & (indexes - used[places - 1] > 1)
    return [
        Row(
            index=int(index),
            cells=cells,
            types=[cell_type(cell) for cell in cells],
            fields=len(cells) if grid.field_counts is None else int(grid.field_counts[index]),
            after_gap=bool(gap),
            is_prose=int(grid.lines[index]) in grid.prose_lines,
        )
        for index, cells, gap in zip(indexes, grid.texts(indexes), gaps, strict=True)
    ]


@dataclass
class Profile:
    """What the data rows are like, judged from the first of them."""

    rows: list[Row]
    width: int  # how many cells are usually filled
    value_columns: dict[int, CellType]  # those of numbers, dates or measures

    def is_wide(self, row: Row) -> bool:
        return row.filled * 2 > self.width

    def data_cells(self, row: Row) -> list[int]:
        return [place for place, kind in self.value_columns.items() if row.types[place] is kind]

    def word_cells(self, row: Row) -> list[int]:
        """Where the row has a word, or a date, in place of the column's usual values."""
        gaps = (CellType.BLANK, CellType.MISSING)
        return [place for place, kind in self.value_columns.items() if row.types[place] not in (kind, *gaps)]

    def names_values(self, row: Row) -> bool:
        """Whether the row has names, which may be years, above the columns of values."""
        numbers = self.data_cells(row)
        return self._are_years(row, numbers) if numbers else bool(self.word_cells(row))

    def _are_years(self, row: Row, places: list[int]) -> bool:
        if not all(_is_year(row.cells[place]) for place in places):
            return False
        below = [other.cells[place] for other in self.rows if other.index > row.index for place in places]
        below = [cell for cell in below if cell]
        if not below or sum(map(_is_year, below)) * 2 >= len(below):
            return False
        years = [int(row.cells[place]) for place in places]
        # They may start again under each of several names.
        steps = {right - left for left, right in pairwise(dict.fromkeys(years))}
        in_order = all(step > 0 for step in steps) or all(step < 0 for step in steps)
        return in_order and all(abs(step) <= _MAX_YEAR_STEP for step in steps)


def profile_of(grid: Grid, used: np.ndarray) -> Profile:
    count = min(len(used), _MAX_PROFILED, max(_MIN_PROFILED, _CELLS_PROFILED // len(grid.columns)))
    rows = rows_at(grid, used, np.arange(count))
    widths = Counter(row.filled for row in rows if row.filled > 1 and not _is_comment(row))
    profile = Profile(rows, max(widths, key=lambda width: (widths[width], width), default=1), {})
    # One line with a remark beside it does not make a list into a table, but a header below a title does.
    titled = any(row.filled > 1 and row.after_gap and CellType.NUMBER not in row.types for row in rows)
    if widths.total() < 2 and len(rows) > 2 and not titled:
        profile.width = 1
    typical = [row for row in rows if profile.is_wide(row)][1:] or rows[-1:]
    for place in range(len(grid.columns)):
        types = [row.types[place] for row in typical]
        kind = max(VALUE_TYPES, key=types.count)
        if types.count(kind) >= max(types.count(CellType.WORD), 1):
            profile.value_columns[place] = kind
    return profile


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1[6-9]|20)[0-9][0-9]", cell))


def _is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(row.cells[0])) and row.types[0] is CellType.WORD and row.cells[0] != "#"


def _is_remark(row: Row) -> bool:
    """Whether a row is a comment, a title with a comma in it, or a line such as "Exported: | 2 April"."""
    return _is_comment(row) or row.is_prose or (row.filled <= 2 and row.first.endswith(":"))


def find_top(profile: Profile) -> int:
    """The place of the table's first row: its header or, without one, its first data."""
    rows = profile.rows[:_ROWS_SEARCHED]
    if profile.width == 1:
        return _top_of_one_column(rows, profile)
    if place := _header_below_facts(rows, profile):
        return place
    widest_above = 0
    for place, (row, below) in enumerate(pairwise(rows)):
        if row.filled > widest_above and _is_header(row, below, profile):
            return place
        if not _is_remark(row):
            widest_above = max(widest_above, row.filled)
        if widest_above >= profile.width:
            break
    return _top_by_width(rows, profile)


def _top_by_width(rows: list[Row], profile: Profile) -> int:
    """The place of the first row, going by its width, in a table where no row stands out as the header."""
    top = 0
    for place, row in enumerate(rows):
        is_title = _is_remark(row) and place + 1 < len(rows) and rows[place + 1].after_gap
        if profile.is_wide(row) and not _is_comment(row) and (profile.value_columns or not is_title):
            top = place
            break
    # Sparse data rows, and a header with few names, are narrow too but belong to the table.
    while top and not rows[top].after_gap and profile.data_cells(rows[top]):
        above = rows[top - 1]
        is_title = above.filled == 1 and (profile.width > 2 or above.fields == 1) and not profile.data_cells(above)
        if is_title or _is_comment(above) or profile.names_values(rows[top]):
            break
        top -= 1
    return top


def _header_below_facts(rows: list[Row], profile: Profile) -> int:
    """The place of a header below a blank line and a block such as "Site | North", "Year | 2024"; else 0."""
    for place, (row, below) in enumerate(pairwise(rows[:_MAX_FACTS])):
        if row.after_gap and not below.after_gap and row.filled >= profile.width and profile.names_values(row):
            wordy = sum(above.filled == 1 or bool(profile.word_cells(above)) for above in rows[:place])
            return place if wordy >= max(2, place / 2) and profile.data_cells(below) else 0
    return 0


def _is_header(row: Row, below: Row, profile: Profile) -> bool:
    lacks_corner = not row.cells[0] or (row.fields == below.fields - 1 and row.fields > 1)  # above the row labels
    if row.filled < (profile.width - 1 if lacks_corner else profile.width):
        return False
    heads_more = _is_remark(below) or profile.names_values(below) or (below.after_gap and not profile.value_columns)
    # "name, amount" is no remark, even above a first amount that could be a year.
    spaced_names = row.is_prose and profile.data_cells(below) and not below.after_gap
    if _is_remark(row) and heads_more and not spaced_names:
        return False
    above_data = profile.data_cells(below) and not profile.names_values(below)
    if row.filled < min(profile.width, max(below.filled, 2)) and not above_data:
        return False
    return profile.names_values(row) or (row.fields == below.fields - 1 and row.filled > 1)


def _top_of_one_column(rows: list[Row], profile: Profile) -> int:
    leading = next((place for place, row in enumerate(rows) if CellType.WORD not in row.types), len(rows))
    top = 0
    for place in range(1, min(leading, len(rows) - 1)):
        above = rows[place - 1]
        titled = profile.value_columns and top == place - 1 and len(above.first.split()) > 2
        gap = rows[place].after_gap and (profile.value_columns or (place < 4 and " " in above.first))
        if gap or (top == place - 1 and _is_comment(above)) or (titled and len(rows[place].first) < len(above.first)):
            top = place
    return top


def holds_data(row: Row, profile: Profile) -> bool:
    """Whether the table's first row is data rather than names."""
    if profile.names_values(row) or profile.word_cells(row) or not profile.data_cells(row):
        return False
    below = [other for other in profile.rows if other.index > row.index]
    return bool(row.cells[0] or not all(other.cells[0] for other in below))  # a blank corner marks a header


def doubt_about(header: Row, profile: Profile) -> str | None:
    """A header cell that could just as well be data."""
    numbers = profile.data_cells(header)
    if profile.names_values(header):  # years, though a lone one may be an amount like those below it
        below = [row.cells[place] for row in profile.rows[1:] for place in numbers]
        numbers = numbers if len(numbers) == 1 and any(re.fullmatch("[12][0-9]{3}", cell) for cell in below) else []
    if len(numbers) > len(profile.word_cells(header)) and header.cells[0]:
        return header.cells[numbers[0]]
    if profile.value_columns:
        return None
    others = [row for row in profile.rows if row.index > header.index and row.cells != header.cells]
    repeats = (cell for place, cell in enumerate(header.cells) if any(row.cells[place] == cell for row in others))
    return next(filter(None, repeats), None)


def is_second_header(row: Row, header: Row, profile: Profile) -> bool:
    """Whether a row below the names holds units, years, or the wording of questions or their choices."""
    words = [row.cells[place] for place in profile.word_cells(row)]
    labels = [cell for place, cell in enumerate(row.cells) if cell and place not in profile.value_columns]
    if numbers := profile.data_cells(row):
        lacks_names = not all(header.cells[place] for place in numbers)
        are_years = len(numbers) > 1 and profile.names_values(row) and (lacks_names or not row.cells[0])
        return are_years or is_multiplier(row, profile)
    if any(_UNIT_OR_QUESTION.match(word) for word in words) or _unlike_the_rows_below(row, header, profile):
        return True
    if not words:  # dashes for "no unit"
        return not labels and profile.width > 1 and set(row.cells) - {""} == {"-"}
    return not are_untidy_values(words) and (not labels or len(set(words)) > 1)  # "Ann, away, away" is data


def is_multiplier(row: Row, profile: Profile) -> bool:
    """Whether a row such as "Unit | 1000 | 1000" or " | (1,000)" says that the figures below are thousands."""
    places = profile.data_cells(row)
    numbers = [row.cells[place] for place in places]
    if numbers and all(map(BRACKETED_THOUSANDS.fullmatch, numbers)):  # which in accounts is an amount below zero
        below = (other.cells[place] for other in profile.rows if other.index > row.index for place in places)
        words = [cell for cell, kind in zip(row.cells, row.types, strict=True) if kind is CellType.WORD]
        labels = [cell for place, cell in enumerate(row.cells) if cell and place not in profile.value_columns]
        has_unit = any(cell.startswith("(") or cell.lower().rstrip("s:") == "unit" for cell in words)
        return has_unit or not (labels or any(cell.startswith("(") for cell in below))
    are_powers = all(re.fullmatch("1([ ,.']?000)+", cell) for cell in numbers)
    is_named = row.cells[0].lower().rstrip("s:") == "unit" or (not row.cells[0] and len(numbers) == row.filled > 1)
    return bool(numbers) and are_powers and is_named


def are_untidy_values(words: Collection[str]) -> bool:
    """Whether the words stand in for values, as "about 12", "<5" and "absent" do."""
    return any(word.lower() in EXCUSES for word in words) or all(re.search(r"(?<![A-Za-z])\d", word) for word in words)


def _unlike_the_rows_below(row: Row, header: Row, profile: Profile) -> bool:
    """Whether a row is a second header in a survey's export, which may have hardly a column of numbers to go by."""
    below = [other for other in profile.rows if other.index > row.index]
    if len(below) < 4 or row.filled < 2 or any(kind in VALUE_TYPES for kind in row.types):
        return False
    columns = list(zip(*(other.cells for other in below), strict=True))
    is_new = not any(cell in cells for cell, cells in zip(row.cells, columns, strict=True) if cell)
    if not row.cells[0] and 0 in profile.value_columns and all(columns[0]):  # no respondent's number
        return "" in header.cells[1:] or (is_new and "Response" in row.cells)
    named = sum(
        (cell.endswith("?") and not any(other.endswith("?") for other in cells))
        or (_letters(name) != "" and _letters(cell) == _letters(name))
        for name, cell, cells in zip(header.cells, row.cells, columns, strict=True)
    )
    return is_new and named > 1 and row.filled >= header.filled


def _letters(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell).lower()
