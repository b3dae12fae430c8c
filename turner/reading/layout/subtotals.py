"""Rows that are the sum of the rows next to them, whatever their label, as in a pivot table.

Any number equals such a sum now and then. So each match is weighed by its digits, and the matches count only if there
are far more of them than chance would give.
"""

import math

import numpy as np

from turner.control import check_cancelled

MAX_REPORT_ROWS = 20_000  # a report with subtotals is seldom longer
SHARE_SUMMED = 1 / 3  # of a total's numbers must be sums, since its rates and prices are not
_MAX_NESTED_SUMS = 4  # levels of sums within sums
_ROUNDING = 2  # in the last digit: a sum of rounded figures differs a little from the rounded sum
_BY_CHANCE = 1e-4  # that an ordinary table has so many matches
_SHORT, _MIN_GROUPED = 100, 0.2  # in a longer table, sums of less than this share of the rows are no structure
_SHARE_BY_CHANCE = 0.02  # of the matches that count


def rows_that_sum_others(values: np.ndarray) -> list[int]:
    """The places of the rows that are sums of their neighbours. `values` has NaN for a blank."""
    if not 4 <= len(values) <= MAX_REPORT_ROWS:
        return []
    amounts = np.rint(np.nan_to_num(values).clip(-1e10, 1e10) * 1e4).astype(np.int64)  # to four decimals
    rest = np.arange(len(values))
    for _ in range(_MAX_NESTED_SUMS):
        sums = max((order[_sums_of_rows_below(amounts[order])] for order in (rest, rest[::-1])), key=len)
        if not len(sums):
            break
        rest = np.setdiff1d(rest, sums)
    return np.setdiff1d(np.arange(len(values)), rest).tolist()


def _sums_of_rows_below(amounts: np.ndarray) -> np.ndarray:
    rows = np.arange(len(amounts))
    running, counted = np.cumsum(amounts, axis=0), np.cumsum(amounts != 0, axis=0)
    digit = np.maximum(np.gcd.reduce(amounts), 1)
    is_rare = np.column_stack([_uses(column) <= 2 for column in amounts.T])  # a figure that recurs is seldom a sum
    bits, last = np.zeros(len(rows)), rows
    for lead in np.flatnonzero(amounts.min(axis=0) >= 0):
        check_cancelled()
        target = running[:, lead] + amounts[:, lead] - _ROUNDING * digit[lead]
        ends = np.searchsorted(running[:, lead], target).clip(rows, rows[-1])
        terms, error = counted[ends] - counted, np.abs(running[ends] - running - amounts)
        agrees = (error <= _ROUNDING * digit) & (terms > 1)
        # 100 + 200 = 300 says as little as 1 + 2 = 3.
        grain = np.maximum(np.gcd(np.gcd(amounts, amounts[ends]), np.roll(amounts, -1, axis=0)), 1)
        odds = np.sort(
            np.where(agrees & is_rare, np.abs(amounts) / np.maximum(terms, 1) / (2 * error + grain), 1).clip(1)
        )
        odds[:, 1:][np.diff(odds) == 0] = 1  # a column that is a multiple of another tells no more
        luck = np.log2(odds).sum(axis=1) * (agrees.sum(axis=1) >= SHARE_SUMMED * np.count_nonzero(amounts, axis=1))
        bits, last = np.maximum(bits, luck), np.where(luck > bits, ends, last)
    sums = np.flatnonzero(bits >= _fewest_bits(bits, tries=2 * amounts.size))
    grouped = np.zeros(len(rows), bool)
    for row in sums:
        grouped[row : last[row] + 1] = True
    if len(rows) > _SHORT and grouped.mean() < _MIN_GROUPED:
        return sums[:0]
    # Where most rows are in such groups, a row that repeats the next is the sum of a group of one.
    alone = ~grouped[:-1] & (amounts[:-1] == amounts[1:]).all(axis=1) & (grouped.mean() > 0.5)
    return np.union1d(sums, np.flatnonzero(alone))


def _uses(column: np.ndarray) -> np.ndarray:
    _, same, uses = np.unique(column, return_inverse=True, return_counts=True)
    return uses[same]


def _fewest_bits(bits: np.ndarray, tries: int) -> float:
    """The weakest match that counts. Equal ones count once, since a pattern that recurs tells no more."""
    for count, least in reversed(list(enumerate(np.unique(bits[bits > 0])[::-1], 1))):
        log_expected = math.log(tries) - least * math.log(2)
        is_rare = count * log_expected - math.lgamma(count + 1) < math.log(_BY_CHANCE)  # Poisson
        if is_rare and log_expected < math.log(_SHARE_BY_CHANCE * count):
            return least
    return math.inf
