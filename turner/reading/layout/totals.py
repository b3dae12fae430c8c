"""Rows that sum up other rows. Read as data, one of them wrecks every statistic."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.reading.cells import as_mask, byte_of_each, contains, matches, substitute, utf8_bytes
from turner.reading.grid import Grid
from turner.reading.layout import subtotals
from turner.reading.layout.header import Profile, Row, rows_at
from turner.reading.values.cell_types import CellType
from turner.reading.values.decimal_mark import with_mark
from turner.reading.values.measures import find_measures
from turner.reading.values.numerals import parse_numbers, read_marks

_SUM = (
    "total|totals|grand total|grand totals|subtotal|subtotals|sub-total|sub-totals|sub total|sub totals|sum|summe|"
    "gesamt|gesamtsumme|gesamtergebnis|ergebnis|insgesamt|zwischensumme|total général|total general|total geral|"
    "sous-total|somme|totale|totaal|eindtotaal|totalt|summa|suma|razem|celkem|celkový součet|yhteensä|összesen|toplam|"
    "итого|итог|всего|合計|総計|小計|集計|合计|总计|小计|汇总|합계|총합계|소계|요약|opening balance|closing balance"
)
_AFTER_A_GROUP = " (?:average|count|max|min|stddev|mittelwert|anzahl|moyenne|nombre|promedio|cuenta)$"
_SUMMARY = (
    r"average|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio|"
    r"std?\.? ?dev|standard (?:deviation|error)|standardabweichung"
)
_ALSO_LABELS = r"all|overall|count|n|min|max|minimum|maximum|range|variance|s\.?d|s\.?e|s\.?e\.?m|cv"
_IS_SUM = re.compile(f"(?:{_SUM})(?:\\W*$|: )", re.IGNORECASE)
_IS_SUMMARY = re.compile(f"(?:{_SUMMARY})\\W*$", re.IGNORECASE)
_MAY_BE_SUMMARY = re.compile(f"(?:{_ALSO_LABELS})\\W*$", re.IGNORECASE)
_MENTIONS_SUM = f"^(?:{_SUM})(?:$|[ :(.,*])|[ ](?:{_SUM})$"

_MOST_COLUMNS = 8  # of numbers, in which sums are checked
_MOST_LABELS = 3  # columns of labels in which "Total" may stand
_MOST_SUMMARIES = 8  # rows such as Mean, SD and Total at the end
_FEWEST_ROWS = 6  # for one of them to stand out as an average, or as far above the rest
_TELLING_TERMS = 4  # a row often equals the sum of fewer by chance
_TOLERANCE = 2e-3  # relative: a sum of rounded figures differs a little from the rounded sum
_HALF_A_CENT = 0.0051  # the error of an average shown to two decimals
_SHARE_SUMMED = 1 / 3  # of a total's numbers must be sums, since its rates and prices are not
_DWARFS_LARGEST, _NEARS_SUM = 2, 0.75  # an inexact total is this many times the largest row, and the rows' sum


@dataclass
class Totals:
    """Sorts the rows that look like totals by how sure that is. Each list holds places in `body`."""

    grid: Grid
    body: np.ndarray
    profile: Profile
    certain: list[int] = field(default_factory=list)  # the arithmetic agrees
    likely: list[int] = field(default_factory=list)  # left out on their label or their sums alone
    doubtful: list[int] = field(default_factory=list)  # kept as data

    @cached_property
    def number_places(self) -> list[int]:
        return [place for place, kind in self.profile.value_columns.items() if kind is not CellType.DATE]

    @cached_property
    def label_places(self) -> list[int]:
        return sorted(set(range(len(self.grid.columns))) - set(self.number_places))

    def find_by_group_name(self) -> None:
        """Excel's Subtotal command puts "North Average" below the rows of "North", and "Grand Average" last."""
        if not self.number_places or len(self.body) > subtotals.MOST_ROWS:
            return
        for place in self.label_places[:_MOST_LABELS]:
            cells = self.grid.column(place, self.body).cells
            found = np.flatnonzero(matches(cells[1:], _AFTER_A_GROUP, ignore_case=True)) + 1
            groups = substitute(cells.take(found), " [^ ]+$", "")
            closes = as_mask(pc.equal(groups, cells.take(found - 1)))
            # "Wind max" may follow "Wind" as data, but not after several rows of it and with a grand one last.
            follows_several = as_mask(pc.equal(groups, cells.take(np.maximum(found - 2, 0)))) & (found > 1)
            closes_all = closes.sum() > 1 and closes[:-1].all() and found[-1] == len(cells) - 1
            if closes_all and follows_several.any() and len(pc.unique(groups)) == len(groups):
                self.certain += found.tolist()

    def find_by_arithmetic(self) -> None:
        if not self.number_places or len(self.body) > subtotals.MOST_ROWS:
            return
        places = np.array(subtotals.rows_that_sum_others(self._values), int)
        if not len(places):
            return
        rows = rows_at(self.grid, self.body, places)
        labelled = self._mentioning_a_sum()[0][places]
        labelled |= [CellType.WORD not in row.types and "" in row.cells for row in rows]
        # "weight" after "fat" and "lean" for each person is a measure in its own right.
        word_places = [place for place in self.label_places if rows[0].types[place] is CellType.WORD]
        share_a_name = any(len({row.cells[place] for row in rows}) == 1 for place in word_places)
        if not labelled.any() and len(rows) > 1 and share_a_name:
            self.doubtful = places.tolist()
        else:
            self.certain, self.likely = places[labelled].tolist(), places[~labelled].tolist()

    def find_by_label(self) -> None:
        if not self.number_places or len(self.body) < 2:
            return
        mentioned, plain = self._mentioning_a_sum()
        tail = rows_at(self.grid, self.body, np.arange(max(1, len(self.body) - _MOST_SUMMARIES), len(self.body)))
        closing = np.zeros(len(self.body), bool)
        closing[self._closing_summaries(tail)] = True
        data = ~(mentioned | closing)
        if not data.all():
            self._sort_labelled(data, closing, plain)
            return
        self._find_unlabelled(tail[-1])
        if not (self.certain or self.likely or self.doubtful):
            self._find_inexact(tail[-1], len(self.body) - 1)
            self._find_inexact(rows_at(self.grid, self.body, np.array([0]))[0], 0)

    def _sort_labelled(self, data: np.ndarray, closing: np.ndarray, plain: np.ndarray) -> None:
        places = np.flatnonzero(~data)
        closing, plain = closing[places], plain[places]
        adds_up = self._add_up(places, data, closing)
        self.certain += places[closing & adds_up].tolist()
        self.likely += places[closing & ~adds_up].tolist()
        # Among many rows of "Total cholesterol" a few add up by chance, so rows are judged as a group.
        for group, is_plain in ((plain & ~closing, True), (~plain & ~closing, False)):
            agreeing, members = (group & adds_up).sum(), places[group].tolist()
            if agreeing * 2 <= len(members):
                if is_plain or members == [len(self.body) - 1]:
                    self.doubtful += members
            elif is_plain or agreeing > 1:
                self.certain += places[group & adds_up].tolist()
                self.likely += places[group & ~adds_up].tolist()  # rounded, or corrected by hand
            else:
                self.likely += members

    def _add_up(self, places: np.ndarray, data: np.ndarray, closing: np.ndarray) -> np.ndarray:
        """Whether each of these rows is the sum of the group above it, the group below, or all the data."""
        values = self._values
        shown = values[places]
        running = np.vstack([np.zeros(values.shape[1]), np.nancumsum(np.where(data[:, None], values, 0), axis=0)])
        counted = np.append(0, np.cumsum(data))
        edges = np.concatenate([[-1], places, [len(data)]])
        adds_up = closing & _agrees(shown, running[-1] / counted[-1], 1)  # or an average
        for start, stop in ((edges[:-2] + 1, places), (places + 1, edges[2:]), (0, len(data))):
            check_cancelled()
            # A row can match a single other one in a column by chance, and so must then match in all.
            share = np.where(counted[stop] - counted[start] > 1, _SHARE_SUMMED, 1)
            adds_up |= _agrees(shown, running[stop] - running[start], share)
        return adds_up

    def _mentioning_a_sum(self) -> tuple[np.ndarray, np.ndarray]:
        """Which rows have a label like "North total", and which have "Total" and no more."""
        mentioned, plain = np.zeros((2, len(self.body)), bool)
        labels = [place for place in range(len(self.grid.columns)) if place not in self.profile.value_columns]
        # "Subtotal" may also stand in a first column of years or dates.
        for place in {0, 1, *labels[:_MOST_LABELS]} & set(range(len(self.grid.columns))):
            cells = self.grid.column(place, self.body).cells
            if _mentions_a_sum(cells):
                mentioned |= matches(cells, _MENTIONS_SUM, ignore_case=True)
                plain |= matches(cells, f"^(?:{_SUM})[ :.*]*$", ignore_case=True)
        return mentioned, plain

    def _closing_summaries(self, tail: list[Row]) -> list[int]:
        """The run of rows at the end that are labelled as a sum or an average."""
        run: list[tuple[int, bool]] = []
        for place, row in zip(range(len(self.body) - 1, 0, -1), reversed(tail), strict=False):
            label = _label(row)
            set_apart = row.after_gap or bool(self.profile.word_cells(row))
            named = _IS_SUM.match(label) or _IS_SUMMARY.match(label)
            prefixed = re.search(_MENTIONS_SUM, label, re.IGNORECASE)
            if not (named or prefixed) and self.profile.word_cells(row) and self._lacks_a_label(row):
                run.append((place, False))  # "VAT" under the amounts, which counts if a total stands above it
                continue
            if not (named or _MAY_BE_SUMMARY.match(label) or (prefixed and set_apart)):
                break
            # "Average" among "Good" and "Poor" is a rating, which also occurs higher up.
            column = self.grid.column(row.cells.index(label), self.body[:place]).cells
            if as_mask(pc.equal(column, label)).sum() > (1 if _IS_SUM.match(label) else 0):
                break
            if row.filled == 1 and self.profile.width > 1:
                break
            run.append((place, bool(named or set_apart) or self._equals_sums(place)))
        return [place for place, _ in run] if any(telling for _, telling in run) else []

    def _lacks_a_label(self, row: Row) -> bool:
        if row.index == self.body[0]:
            others = [other for other in self.profile.rows if other.index > row.index]
        else:  # the few just above it may be summary rows too
            others = [other for other in self.profile.rows if self.body[0] <= other.index < row.index][:-3]
        return len(others) > 1 and any(
            not row.cells[place] and all(other.cells[place] for other in others) for place in self.label_places
        )

    def _find_inexact(self, row: Row, place: int) -> None:
        """A row with no words that is an average, or dwarfs the rest: web analytics total more than they list."""
        lacks_label = self._lacks_a_label(row)
        if len(self.body) < _FEWEST_ROWS or CellType.WORD in row.types or not (lacks_label or row.after_gap):
            return
        shown, others = self._values[place], np.delete(self._values, place, axis=0)
        known, sums = ~np.isnan(shown), np.nansum(others, axis=0)
        means = sums / np.count_nonzero(~np.isnan(others), axis=0)
        is_average = (np.abs(shown - means) < _HALF_A_CENT)[known].all() and (shown % 1 > 0).any()
        dwarfs = (shown > _DWARFS_LARGEST * np.fmax.reduce(others)) & (shown > _NEARS_SUM * sums) & (sums > 0)
        if place and is_average and CellType.DATE not in row.types and not (others == shown).any(axis=0).all():
            self.likely.append(place)
        elif lacks_label and dwarfs.any() and dwarfs.sum() >= _SHARE_SUMMED * known.sum():
            verdict = self.likely if place else self.doubtful  # the first row may be visits with no referrer
            verdict.append(place)

    def _equals_sums(self, place: int) -> bool:
        return place >= 2 and bool(_agrees(self._values[place], np.nansum(self._values[:place], axis=0), 1))

    def _find_unlabelled(self, last: Row) -> None:
        above = [row for row in self.profile.rows if self.body[0] <= row.index < last.index]
        if len(above) < 2:
            return
        places = {0, *self.label_places}
        lacks_label = any(not last.cells[place] and all(row.cells[place] for row in above) for place in places)
        if not lacks_label and last.filled > len(self.profile.data_cells(last)):
            return
        # Spare an ordinary long file the sums: its last row is not above all of its first rows.
        sample = self._numbers(np.array([*(row.index for row in above), last.index]))
        if not lacks_label and (np.abs(sample[-1]) < np.abs(np.nan_to_num(sample[:-1])).max(axis=0)).all():
            return
        values = self._values
        shown = ~np.isnan(values[-1])
        terms = np.count_nonzero(np.nan_to_num(values[:-1, shown]), axis=0)
        sums = np.nansum(values[:-1, shown], axis=0)
        equal = np.isclose(values[-1, shown], sums, rtol=1e-9, atol=0) & (terms >= 2)
        place = len(self.body) - 1
        if lacks_label and equal.any() and equal.mean() >= 0.5:
            is_sure = terms[equal].sum() >= _TELLING_TERMS and CellType.WORD not in last.types
            verdict = self.certain if is_sure else self.likely
            verdict.append(place)
        elif equal.any() and equal.all() and terms.min() >= _TELLING_TERMS - 1:
            if len(equal) > 1 or last.after_gap:
                self.likely.append(place)
            elif terms[0] >= _TELLING_TERMS:
                self.doubtful.append(place)

    @cached_property
    def _values(self) -> np.ndarray:
        return self._numbers(self.body)

    def _numbers(self, rows: np.ndarray) -> np.ndarray:
        """The first few number columns, read well enough to check a sum."""
        columns, marks = [], []
        for place in self.number_places[:_MOST_COLUMNS]:
            column = self.grid.column(place, rows)
            measures = find_measures("", column)
            columns.append(measures.column if measures else column)
            marks.append(read_marks(columns[-1].cells).evident)
        usual = next(filter(None, marks), ".")
        values = np.empty((len(rows), len(columns)))
        for place, (column, mark) in enumerate(zip(columns, marks, strict=True)):
            check_cancelled()
            values[:, place], _ = parse_numbers(with_mark(column, mark or usual), mark or usual)
        return values


def _mentions_a_sum(cells: pa.Array) -> bool:
    if utf8_bytes(cells).max(initial=0) < ord("A"):
        return False
    suspects = _match_a_sum_at(cells, 0, 1)
    if contains(cells, " "):
        suspects |= _match_a_sum_at(cells, -2, -1)
    return bool(suspects.any() and matches(cells.filter(suspects), _MENTIONS_SUM, ignore_case=True).any())


def _match_a_sum_at(cells: pa.Array, first: int, second: int) -> np.ndarray:
    """Which cells share these two bytes with a word for "total". This rules out most far quicker than a pattern."""
    wanted = np.zeros(1 << 16, bool)
    for word in f"{_SUM}|{_SUM.upper()}".encode().split(b"|"):
        wanted[word[first] << 8 | word[second] | 0x2020] = True  # 0x20 is the bit for lower case
    return wanted.take(byte_of_each(cells, first).astype(np.uint16) << 8 | byte_of_each(cells, second) | 0x2020)


def _label(row: Row) -> str:
    words = [cell for cell, kind in zip(row.cells, row.types, strict=True) if kind is CellType.WORD][:_MOST_LABELS]
    return next((word for word in words if re.search(_MENTIONS_SUM, word, re.IGNORECASE)), words[0] if words else "")


def _agrees(shown: np.ndarray, computed: np.ndarray, share: float | np.ndarray) -> np.ndarray:
    """For each row, whether this share of its numbers match, allowing for the rounding of what is shown."""
    telling = ~np.isnan(shown) & (shown != 0)
    close = (np.isclose(shown, computed, rtol=_TOLERANCE, atol=0) & telling).sum(axis=-1)
    return (close > 0) & (close >= share * telling.sum(axis=-1))
