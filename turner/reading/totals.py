"""Rows that sum up other rows. Read as data, one of them wrecks every statistic."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.caching import cached_property
from turner.reading import subtotals
from turner.reading.cells import contains, flags, matches, may_have_at_an_end, utf8_bytes
from turner.reading.decimal_mark import with_mark
from turner.reading.grid import Grid
from turner.reading.header import Profile, Row, rows_at
from turner.reading.looks import Look
from turner.reading.measures import find_measures
from turner.reading.numerals import parse_numbers, read_marks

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


class Totals:
    """Sorts the rows that look like totals by how sure that is. Each list holds places in `body`."""

    def __init__(self, grid: Grid, body: np.ndarray, profile: Profile) -> None:
        self.grid, self.body, self.profile = grid, body, profile
        self.certain: list[int] = []  # the arithmetic agrees
        self.likely: list[int] = []  # left out on their label or their sums alone
        self.doubtful: list[int] = []  # kept as data
        self.number_places = [place for place, kind in profile.values.items() if kind is not Look.DATE]
        self.label_places = [place for place in range(len(grid.columns)) if place not in self.number_places]

    def find_by_group_name(self) -> None:
        """Excel's Subtotal command puts "North Average" below the rows of "North", and "Grand Average" last."""
        for place in self.label_places[:3] if self.number_places and len(self.body) <= subtotals.MOST_ROWS else ():
            cells = self.grid.column(place, self.body).cells
            found = np.flatnonzero(matches(cells[1:], _AFTER_A_GROUP, ignore_case=True)) + 1
            groups = pc.replace_substring_regex(cells.take(found), " [^ ]+$", "")
            closes = flags(pc.equal(groups, cells.take(found - 1)))
            # "Wind max" may follow "Wind" as data, but not after several rows of it and with a grand one last.
            follows_several = flags(pc.equal(groups, cells.take(np.maximum(found - 2, 0)))) & (found > 1)
            if closes.sum() > 1 and closes[:-1].all() and follows_several.any() and found[-1] == len(cells) - 1:
                self.certain += found.tolist() if len(pc.unique(groups)) == len(groups) else []

    def find_by_arithmetic(self) -> None:
        if not self.number_places or len(self.body) > subtotals.MOST_ROWS:
            return
        places = np.array(subtotals.rows_that_sum_others(self._values), int)
        if not len(places):
            return
        rows = rows_at(self.grid, self.body, places)
        labelled = self._mentioning_a_sum()[0][places]
        labelled |= [Look.WORD not in row.looks and "" in row.cells for row in rows]
        # "weight" after "fat" and "lean" for each person is a measure in its own right.
        names = (
            Counter(row.cells[place] for row in rows if row.looks[place] is Look.WORD) for place in self.label_places
        )
        if not labelled.any() and len(rows) > 1 and any(len(rows) in counts.values() for counts in names):
            self.doubtful = places.tolist()
        else:
            self.certain, self.likely = places[labelled].tolist(), places[~labelled].tolist()

    def find_by_label(self) -> None:
        if not self.number_places or len(self.body) < 2:
            return
        mentioned, plain = self._mentioning_a_sum()
        tail = rows_at(self.grid, self.body, np.arange(max(1, len(self.body) - 8), len(self.body)))
        closing = np.zeros(len(self.body), bool)
        closing[self._closing_summaries(tail)] = True
        data = ~(mentioned | closing)
        if data.all():
            self._find_unlabelled(tail[-1])
            if not (self.certain or self.likely or self.doubtful):
                self._find_inexact(tail[-1], len(self.body) - 1)
                self._find_inexact(rows_at(self.grid, self.body, np.array([0]))[0], 0)
            return
        places = np.flatnonzero(~data)
        adds_up = self._add_up(places, data, closing[places])
        closing, plain = closing[places], plain[places]
        certain, likely, doubtful = closing & adds_up, closing & ~adds_up, np.zeros(len(places), bool)
        # Among many rows of "Total cholesterol" a few add up by chance, so rows are judged as a group.
        for group, is_plain in ((plain & ~closing, True), (~plain & ~closing, False)):
            agreeing = (group & adds_up).sum()
            if agreeing * 2 <= group.sum():
                doubtful |= group & (is_plain or (group.sum() == 1 and places == len(self.body) - 1))
            elif is_plain or agreeing > 1:
                certain |= group & adds_up
                likely |= group & ~adds_up  # rounded, or corrected by hand
            else:
                likely |= group
        self.certain, self.likely, self.doubtful = (places[each].tolist() for each in (certain, likely, doubtful))

    def _add_up(self, places: np.ndarray, data: np.ndarray, closing: np.ndarray) -> np.ndarray:
        """Whether each of these rows is the sum of the group above it, the group below, or all the data."""
        values = self._values
        shown = values[places]
        running = np.vstack([np.zeros(values.shape[1]), np.nancumsum(values * data[:, None], axis=0)])
        counted = np.r_[0, np.cumsum(data)]
        edges = np.r_[-1, places, len(data)]
        adds_up = closing & _agrees(shown, running[-1] / counted[-1], 1)  # or an average
        for start, stop in ((edges[:-2] + 1, places), (places + 1, edges[2:]), (0, len(data))):
            # Rates and prices are not summed, but a row can match a single other one in a column by chance.
            share = np.where(counted[stop] - counted[start] > 1, 1 / 3, 1)
            adds_up |= _agrees(shown, running[stop] - running[start], share)
        return adds_up

    def _mentioning_a_sum(self) -> tuple[np.ndarray, np.ndarray]:
        """Which rows have a label like "North total", and which have "Total" and no more."""
        mentioned, plain = np.zeros((2, len(self.body)), bool)
        labels = [place for place in range(len(self.grid.columns)) if place not in self.profile.values]
        # "Subtotal" may also stand in a first column of years or dates.
        for place in {0, 1, *labels[:3]} & set(range(len(self.grid.columns))):
            cells = self.grid.column(place, self.body).cells
            if mentions_a_sum(cells):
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
            if flags(pc.equal(column, label)).sum() > (1 if _IS_SUM.match(label) else 0):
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
        if len(self.body) < 6 or Look.WORD in row.looks or not (lacks_label or row.after_gap):
            return
        values = self._values
        shown, others = values[place], np.delete(values, place, axis=0)
        known, sums = ~np.isnan(shown), np.nansum(others, axis=0)
        means = sums / np.count_nonzero(~np.isnan(others), axis=0)
        is_average = (np.abs(shown - means) < 0.0051)[known].all() and (shown % 1 > 0).any()
        dwarfs = (shown > 2 * np.fmax.reduce(others)) & (shown > 0.75 * sums) & (sums > 0)
        if place and is_average and Look.DATE not in row.looks and not (others == shown).any(axis=0).all():
            self.likely.append(place)
        elif lacks_label and dwarfs.any() and 3 * dwarfs.sum() >= known.sum():
            (self.likely if place else self.doubtful).append(place)  # the first may be visits with no referrer

    def _equals_sums(self, place: int) -> bool:
        values = self._values
        return place >= 2 and bool(_agrees(values[place], np.nansum(values[:place], axis=0), 1))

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
            is_sure = terms[equal].sum() >= 4 and Look.WORD not in last.looks
            (self.certain if is_sure else self.likely).append(place)
        elif equal.any() and equal.all() and terms.min() >= 3:
            if len(equal) > 1 or last.after_gap:
                self.likely.append(place)
            elif terms[0] >= 4:
                self.doubtful.append(place)

    @cached_property
    def _values(self) -> np.ndarray:
        return self._numbers(self.body)

    def _numbers(self, rows: np.ndarray) -> np.ndarray:
        """The first few number columns, read well enough to check a sum."""
        places = self.number_places[: subtotals.MOST_COLUMNS]
        columns = [self.grid.column(place, rows) for place in places]
        columns = [found.column if (found := find_measures("", column)) else column for column in columns]
        marks = [read_marks(column.cells).evident for column in columns]
        usual = next(filter(None, marks), ".")
        return np.column_stack(
            [
                parse_numbers(with_mark(column, mark or usual), mark or usual)[0]
                for column, mark in zip(columns, marks, strict=True)
            ]
        )


def mentions_a_sum(cells: pa.Array) -> bool:
    if utf8_bytes(cells).max(initial=0) < ord("A"):
        return False
    may_mention = may_have_at_an_end(cells, _SUM.split("|"), closing=False)
    if contains(cells, " "):
        may_mention |= may_have_at_an_end(cells, _SUM.split("|"), closing=True)
    suspects = cells.filter(may_mention)
    return len(suspects) > 0 and bool(matches(suspects, _MENTIONS_SUM, ignore_case=True).any())


def _label(row: Row) -> str:
    words = [cell for cell, kind in zip(row.cells, row.looks, strict=True) if kind is Look.WORD][:3]
    return next((word for word in words if re.search(_MENTIONS_SUM, word, re.IGNORECASE)), words[0] if words else "")


def _agrees(shown: np.ndarray, computed: np.ndarray, share: float | np.ndarray) -> np.ndarray:
    """For each row, whether this share of its numbers match, allowing for the rounding of what is shown."""
    telling = ~np.isnan(shown) & (shown != 0)
    close = (np.isclose(shown, computed, rtol=2e-3, atol=0) & telling).sum(axis=-1)
    return (close > 0) & (close >= share * telling.sum(axis=-1))
