"""Rows that sum up other rows. Read as data, one of them wrecks every statistic.

A row is certain to be one only if its label says so and its numbers bear that out. With less, the user is asked.
"""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.reading.cells import as_mask, blank_where, byte_of_each, filled, matches, utf8_bytes
from turner.reading.grid import Grid
from turner.reading.layout.header import Profile
from turner.reading.layout.subtotals import MAX_REPORT_ROWS, SHARE_SUMMED, rows_that_sum_others
from turner.reading.values.cell_types import CellType
from turner.reading.values.decimal_mark import with_mark
from turner.reading.values.measures import find_measures
from turner.reading.values.numerals import parse_numbers, read_marks

_SUBTOTAL = "subtotal|subtotals|sub-total|sub-totals|sub total|sub totals|zwischensumme|sous-total|小計|小计|소계"
_ONLY_A_SUM = (
    f"{_SUBTOTAL}|totals|grand total|grand totals|summe|gesamt|gesamtsumme|gesamtergebnis|insgesamt|total général|"
    "total general|total geral|totaal|eindtotaal|totalt|razem|celkem|celkový součet|yhteensä|összesen|toplam|"
    "итого|итог|всего|合計|総計|集計|合计|总计|汇总|합계|총합계|요약|opening balance|closing balance"
)
_SUM = f"{_ONLY_A_SUM}|total|totale|sum|somme|suma|summa|ergebnis"  # these also name firms, places and tests
_AVERAGE = "average|avg|mean|mittelwert|durchschnitt|moyenne|promedio"
_STATISTIC = rf"{_AVERAGE}|median|minimum|maximum|std?\.? ?dev|standard (?:deviation|error)|standardabweichung"
_COUNT = "count|min|max|anzahl|nombre|cuenta"
_ALSO_DATA = rf"^(?:{_COUNT}|n|range|variance|s\.?d|s\.?e|s\.?e\.?m|cv)\W*$"  # statistics only below another
_NAMES_A_SUM = rf"^(?:{_SUM})(?:$|[ :(.,*\d¹²³])|[ (](?:{_SUM})[):.*]*$|^(?:all|overall)(?: |\W*$)"
_NAMES_A_STATISTIC = rf"(?:^| )(?:{_STATISTIC})\W*$| (?:{_COUNT})$"
_BEYOND_A_NAME = rf"(?:^| )(?:{_ONLY_A_SUM})\W*$|(?:, ?|\(| - )(?:{_SUM})\W*$|^(?:{_SUM})(?:[:,]| \()"

_MAX_NUMBER_COLUMNS = 8  # of numbers, in which sums are checked
_MAX_LABEL_COLUMNS = 3  # columns of labels in which "Total" may stand
_MAX_LABEL_BYTES = 120  # bytes; a longer cell is prose
_MAX_CLOSING = 8  # rows such as Mean, SD and Total at the end
_TELLING_TERMS = 4  # a row often equals the sum of fewer by chance
_SUM_TOLERANCE = 2e-3  # relative: a sum of rounded figures differs a little from the rounded sum
_NEARLY = 0.02  # relative: a whole may include some small parts that are not listed
_MIN_SHARE_OF_THE_SUM = 0.75  # web analytics count each visitor once, so their totals fall short of the sum
_CENTRAL = 0.5  # standard deviations from the mean, within which a rate for all the rows together lies
_SAMPLED = 200  # rows of a long file, whose sum a total of all the rows must exceed


@dataclass
class Totals:
    """The rows that look like totals, sorted by how sure that is. Each list holds places in `body`."""

    grid: Grid
    body: np.ndarray
    profile: Profile
    certain: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)
    namesakes: list[int] = field(default_factory=list)  # called "Total", with numbers like those of any row

    def find(self) -> None:
        if not self._number_places or len(self.body) < 2:
            return
        labels = self._telling_labels()
        data = ~filled(labels)
        if len(self.body) <= MAX_REPORT_ROWS and len(self._number_places) < len(self.grid.columns):
            self.doubtful += np.flatnonzero(data)[rows_that_sum_others(self._values[data])].tolist()
            data[self.doubtful] = False
        if labels.null_count < len(labels):
            self._judge_labelled(labels, data)
            self._judge_rows_beside_a_total(data)
        data = np.isin(np.arange(len(data)), self.certain + self.doubtful, invert=True)
        if data.sum() > 2:
            self._judge_ends(data)
        self.doubtful = sorted(set(self.doubtful) - set(self.certain))

    @cached_property
    def _number_places(self) -> list[int]:
        return [place for place, kind in self.profile.value_columns.items() if kind is not CellType.DATE]

    @cached_property
    def _label_columns(self) -> list[pa.Array]:
        """The first columns that may name the rows. The very first does even if it holds years."""
        places = sorted({0} | set(range(len(self.grid.columns))) - set(self._number_places))
        return [self.grid.column(place, self.body).cells for place in places[: _MAX_LABEL_COLUMNS + 1]]

    def _telling_labels(self) -> pa.Array:
        """Each row's label if it has a word for a sum or a statistic, which may stand among numbers; else null."""
        found = pa.nulls(len(self.body), pa.string())
        beside = [self.grid.column(place, self.body).cells for place in self._number_places if 0 < place < 3]
        for cells in (*self._label_columns, *beside):
            if utf8_bytes(cells).max(initial=0) >= ord("A"):
                tells = _may_mention_a_sum(cells) if len(cells) > MAX_REPORT_ROWS else np.ones(len(cells), bool)
                tells[-_MAX_CLOSING:] = True
                tells &= as_mask(pc.less_equal(pc.binary_length(cells), _MAX_LABEL_BYTES))
                tells[tells] = _say(cells.filter(tells), f"{_NAMES_A_SUM}|{_NAMES_A_STATISTIC}")
                found = pc.coalesce(found, blank_where(cells, ~tells)) if tells.any() else found
        return found

    def _judge_labelled(self, labels: pa.Array, data: np.ndarray) -> None:
        places = np.flatnonzero(filled(labels) & ~np.isnan(self._values).all(axis=1))
        labels, shown = labels.take(places), self._values[places]
        same = pc.dictionary_encode(labels).indices.to_numpy()
        uses = np.bincount(same)[same]
        is_sum, is_bare = _say(labels, _NAMES_A_SUM), _say(labels, rf"^(?:{_SUM}|all|overall|{_STATISTIC})\W*$")
        is_average = _say(labels, rf"(?:{_AVERAGE})\W*$") & ~_say(labels, "^(above|below) ")
        set_apart = self._lack_a_label(places, data) | (np.diff(self.body, prepend=self.body[0])[places] > 1)

        agrees, is_large = self._against_groups(places, data, is_average)
        share = agrees.sum(axis=1) / np.count_nonzero(np.nan_to_num(shown), axis=1)
        adds_up = (is_sum | is_average) & (share >= SHARE_SUMMED)
        is_no_chance = _are_telling(shown, agrees) | ((share == 1) & _say(labels, f"(?:^| )(?:{_SUM})$"))
        # A "Total" for each year, beside "Men" and "Women", is a level that someone may want to ask about.
        is_level = (uses > 1) & ~set_apart & ~_say(labels, _SUBTOTAL)
        certain = adds_up & is_no_chance & ~is_level

        # Among many rows of "Total protein" a few add up by chance, so a label is judged by all its rows.
        mostly_adds_up, mostly_large = (2 * np.bincount(same, truths)[same] > uses for truths in (adds_up, is_large))
        may_be_total = is_sum & (is_bare | (uses == 1))
        ordinary = np.flatnonzero(data)[-_MAX_CLOSING:]
        is_last = (places > ordinary[~self._may_be_statistics(ordinary)].max(initial=0)) & (uses == 1)
        centre = _column_means(self._values[data])
        distance = np.abs(shown - centre) / np.sqrt(_column_means((self._values[data] - centre) ** 2))
        is_overall_rate = ~(distance > _CENTRAL).any(axis=1) & (is_average | (is_bare & (is_last | (places == 0))))
        doubtful = _say(labels, _BEYOND_A_NAME) | set_apart | mostly_adds_up | (may_be_total & mostly_large)
        doubtful |= (is_overall_rate & (uses == 1)) | (is_last & is_bare & ~is_sum)
        self.certain += places[certain].tolist()
        self.doubtful += places[doubtful].tolist()
        self.namesakes += places[may_be_total & ~(certain | doubtful | _say(labels, "^all"))].tolist()

    def _judge_rows_beside_a_total(self, data: np.ndarray) -> None:
        """Doubt rows such as "SD" below the mean, "Min" above it, or "VAT" below the subtotal."""
        closing = [place for place in self.certain + self.doubtful if place >= max(len(data) - _MAX_CLOSING, 1)]
        below = np.arange(min(closing, default=len(data)) + 1, len(data))
        above = np.arange(max(len(data) - len(below) - 4, 1), len(data) - len(below) - 1) if closing else below
        self.doubtful += above[_say(self._label_columns[0].take(above), "^(min|max|count)$")].tolist()
        is_derived = self._may_be_statistics(below) | self._lack_a_label(below, data[: len(data) - len(below)])
        self.doubtful += below[is_derived & ~np.isnan(self._values[below]).all(axis=1)].tolist()

    def _may_be_statistics(self, places: np.ndarray) -> np.ndarray:
        is_named = np.any([_say(cells.take(places), _ALSO_DATA) for cells in self._label_columns], axis=0)
        return is_named | np.isnan(self._values[places]).all(axis=1)  # or a footnote

    def _against_groups(
        self, places: np.ndarray, data: np.ndarray, is_average: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Which numbers match the group above, the group below or all the data, and which rows are of that size."""
        values, shown = self._values, self._values[places]
        running = np.vstack([np.zeros(values.shape[1]), np.nancumsum(np.where(data[:, None], values, 0), axis=0)])
        counted = np.append(0, np.cumsum(data))
        edges = np.concatenate([[-1], places, [len(data)]])
        best, large = np.zeros(shown.shape, bool), shown > np.fmax.reduce(values[data], initial=0)
        for start, stop in ((edges[:-2] + 1, places), (places + 1, edges[2:]), ([0], [len(data)])):
            check_cancelled()
            sums, terms = running[stop] - running[start], (counted[stop] - counted[start])[:, None]
            agrees = _close(shown, np.where(is_average[:, None], sums / terms, sums), _SUM_TOLERANCE)
            # A row can match a single other one in a column by chance, and so must then match in all.
            agrees &= (terms > 1) | (agrees | (np.nan_to_num(shown) == 0)).all(axis=1, keepdims=True)
            best = np.where((agrees.sum(axis=1) > best.sum(axis=1))[:, None], agrees, best)
            large |= (terms > 2) & (sums > 0) & (shown > (1 - _NEARLY) * sums)
        return best, 2 * large.sum(axis=1) >= (~np.isnan(shown)).sum(axis=1)

    def _lack_a_label(self, places: np.ndarray, data: np.ndarray) -> np.ndarray:
        """Which of these rows have a blank where all the `data` have a label."""
        full = [cells for cells in map(filled, self._label_columns) if cells[: len(data)][data].all()]
        return np.any([np.zeros(len(places), bool), *(~cells[places] for cells in full)], axis=0)

    def _judge_ends(self, data: np.ndarray) -> None:
        """Judge whether the first or the last row is the whole, under a name such as "Canada" or under none."""
        rows = np.flatnonzero(data)
        if len(rows) > MAX_REPORT_ROWS:  # spares an ordinary long file the parsing
            sample = self._numbers(self.body[rows[np.linspace(0, len(rows) - 1, _SAMPLED).astype(int)]])
            if not (sample[[0, -1]] > np.nansum(np.abs(sample[1:-1]), axis=0)).any():
                return
        for place, others in ((rows[0], rows[1:]), (rows[-1], rows[:-1])):
            shown, rest = self._values[place], self._values[others]
            sums, terms = np.nansum(rest, axis=0), np.count_nonzero(np.nan_to_num(rest), axis=0)
            fewest = max(SHARE_SUMMED * np.count_nonzero(np.nan_to_num(shown)), 1)
            largest = np.fmax.reduce(rest)
            is_whole = _close(shown, sums, _NEARLY) & (shown > largest) & (terms >= _TELLING_TERMS)
            if self._lack_a_label(np.array([place]), data & (np.arange(len(data)) != place))[0]:
                exact = _close(shown, sums, _SUM_TOLERANCE) & (terms > 1)
                is_nameless = not any(cells[place].is_valid for cells in self._label_columns)
                if is_nameless and exact.sum() >= fewest and _are_telling(shown, exact):
                    self.certain.append(place)
                is_whole |= exact | (shown > 2 * largest) & (shown > _MIN_SHARE_OF_THE_SUM * sums) & (sums > 0)
                is_whole |= is_nameless & _close(shown, _column_means(rest), _SUM_TOLERANCE) & (shown % 1 > 0)
            # "World" above the largest countries exceeds their sum.
            heads_its_parts = (
                place == 0 and ((shown > sums) & (shown > largest))[terms >= _TELLING_TERMS].sum() > len(shown) / 2
            )
            if is_whole.sum() >= fewest or (heads_its_parts and len(self._number_places) < len(self.grid.columns)):
                self.doubtful.append(place)

    @cached_property
    def _values(self) -> np.ndarray:
        return self._numbers(self.body)

    def _numbers(self, rows: np.ndarray) -> np.ndarray:
        """The first few number columns, read well enough to check a sum."""
        columns, marks = [], []
        for place in self._number_places[:_MAX_NUMBER_COLUMNS]:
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


def _say(labels: pa.Array, pattern: str) -> np.ndarray:
    return matches(labels, pattern, ignore_case=True)


def _close(shown: np.ndarray, computed: np.ndarray, tolerance: float) -> np.ndarray:
    return np.isclose(shown, computed, rtol=tolerance, atol=0) & (shown != 0)


def _are_telling(shown: np.ndarray, agrees: np.ndarray) -> np.ndarray:
    """Whether a row's matches are more than chance. One small whole number matches a sum too often."""
    return (agrees.sum(axis=-1) > 1) | (agrees & ((np.abs(shown) >= 100) | (shown % 1 > 0))).any(axis=-1)


def _column_means(values: np.ndarray) -> np.ndarray:
    return np.nansum(values, axis=0) / np.count_nonzero(~np.isnan(values), axis=0)


def _may_mention_a_sum(cells: pa.Array) -> np.ndarray:
    """Which cells begin or end with the two bytes that a word for "total" does. This is far quicker than a pattern."""
    found = np.zeros(len(cells), bool)
    for first, second in ((0, 1), (-2, -1)):
        wanted = np.zeros(1 << 16, bool)
        for word in f"{_SUM}|{_SUM.upper()}".encode().split(b"|"):
            wanted[word[first] << 8 | word[second] | 0x2020] = True  # 0x20 is the bit for lower case
        found |= wanted.take(byte_of_each(cells, first).astype(np.uint16) << 8 | byte_of_each(cells, second) | 0x2020)
    return found
