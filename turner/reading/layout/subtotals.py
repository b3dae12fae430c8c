"""Totals found by arithmetic alone, whatever their label or language, as in a pivot table.

The rows must fall wholly into groups that each end, or each begin, with their exact sum. Small numbers do
that by chance now and then, so the sums must also have enough digits between them.
"""

import math
from itertools import product

import numpy as np

from turner.control import check_cancelled

MOST_ROWS = 20_000  # the search is a Python loop, and a report with subtotals is seldom longer
_LARGEST_GROUP = 2_000  # rows without a sum, after which the search gives up
_DEEPEST = 4  # levels of sums within sums
_ENOUGH_BITS = 14  # roughly a chance of 1 in 16,000
_FEWEST_STEPS = 8  # a column of smaller counts, such as zeros and ones, falls into groups all the way down
_MOST_CLOSING_ROWS = 3  # a grand total or an average below groups that begin with their sums

Groups = dict[int, list[int]]  # the row of each sum, and the rows that it adds up


def rows_that_sum_others(values: np.ndarray) -> list[int]:
    """`values` has a row for each of the table's, with NaN for a blank."""
    if not 4 <= len(values) <= MOST_ROWS:
        return []
    values = np.nan_to_num(values)
    steps = [_step(column) for column in values.T]
    leading = values.T[np.abs(values).max(axis=0) >= _FEWEST_STEPS * np.array(steps)]
    for closing in range(_MOST_CLOSING_ROWS + 1):
        rows = np.arange(len(values) - closing)
        groupings = [
            _groups(order, column[order], fewest)
            for order, column, fewest in product((rows, rows[::-1]), leading, (2, 1))
        ]
        best = max(groupings, key=lambda groups: _bits_of_luck(groups, values, steps), default={})
        if _bits_of_luck(best, values, steps) >= _ENOUGH_BITS and (len(best) > 1 or not closing):
            sums = list(best)
            if closing:  # those rows may be a total of what remains
                rest = np.setdiff1d(np.arange(len(values)), sums)
                sums += rest[rows_that_sum_others(values[rest])].tolist()
            return sorted(sums)
    return []


def _groups(rows: np.ndarray, numbers: np.ndarray, fewest: int) -> Groups:
    """Each sum follows its rows, and may itself be a term of a later one. Nothing if any row is left over."""
    check_cancelled()
    # Nearly every table lacks a first group or a last. Each depth of sums repeats the amounts once more.
    from_the_end = np.cumsum(numbers[-2::-1])
    if not any(_equal(from_the_end, depth * numbers[-1]).any() for depth in range(1, _DEEPEST + 1)):
        return {}
    if not _equal(np.cumsum(numbers)[:-1], numbers[1:]).any():
        return {}
    beyond_hope = numbers.max() * (1 + 1e-9) if numbers.min() >= 0 else math.inf
    groups: Groups = {}
    terms: list[list[int]] = [[]]  # at each depth, the rows that still wait for their sum
    sums = [0.0]
    for row, number in zip(rows.tolist(), numbers.tolist(), strict=True):
        depth = next((depth for depth, waiting in enumerate(terms) if waiting), 0)
        if number and len(terms[depth]) >= (2 if depth else fewest) and math.isclose(number, sums[depth]):
            groups[row] = terms[depth]
            terms[depth], sums[depth] = [], 0.0
            depth += 1
        else:
            depth = 0
        if depth == len(terms):
            terms.append([])
            sums.append(0.0)
        terms[depth].append(row)
        sums[depth] += number
        if sums[0] > beyond_hope or len(terms[0]) > _LARGEST_GROUP:
            return {}
    return {} if terms[0] else groups


def _equal(sums: np.ndarray, shown: np.ndarray) -> np.ndarray:
    return np.abs(sums - shown) <= 1e-9 * np.abs(shown)


def _step(column: np.ndarray) -> float:
    """The largest amount of which all are multiples, to four decimals: 100 + 200 = 300 says as little as 1 + 2 = 3."""
    return max(int(np.gcd.reduce(np.rint(np.abs(column).clip(max=1e14) * 1e4).astype(np.int64))), 1) / 1e4


def _bits_of_luck(groups: Groups, values: np.ndarray, steps: list[float]) -> float:
    """Roughly the bits of luck that chance would need."""
    bits = 0.0
    for column, step in zip(values.T, steps, strict=True):
        if not all(math.isclose(column[row], column[terms].sum()) for row, terms in groups.items()):
            continue
        telling = [row for row, terms in groups.items() if np.count_nonzero(column[terms]) > 1]
        # A sum that recurs, as in a column that counts 1, 2, 3 again and again, tells no more the second time.
        bits += sum(math.log2(max(abs(total) / step / 2, 1)) for total in set(column[telling]))
    return bits
