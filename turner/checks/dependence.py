"""Do neighbouring rows resemble each other because they follow in time? Or is the file merely sorted or grouped?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from turner.checks.common import Consequence, Inspection, Reply, ask, names, remedy
from turner.checks.common.alternatives import NOTABLE_WIDTH
from turner.control import check_cancelled
from turner.notes import Note, Remedy

CODE = "dependence"

MAX_ROWS_TESTED = 50_000
Z_LIMIT = 3.1  # one data set in a thousand, if the rows are independent
MIN_AUTOCORRELATION = 0.1  # a weaker link changes the standard error by under a tenth
SEVERE_AUTOCORRELATION = 0.8  # the standard error is then three times too small
SORTED = 0.95  # a rank correlation with the row number, which allows for a few rows out of place
OUT_OF_ORDER = 0.1  # the share of steps that may go the wrong way in a file that was sorted by hand
MANY_LABELS = 8  # fewer look like categories that the file was sorted by
NAMES = 0.8  # the share of distinct labels in a column that names the rows
SEVERAL_GROUPS = 5  # of rows that stand together under one label; fewer may be phases of a series
MIN_TIMES = 8  # distinct ones; a few years in a row are groups
EVEN_STEPS = 0.7  # the share of a clock's steps that are about the usual one
_RANKS = "rank ranking pos position place no number nr row"


def _ranks(values: np.ndarray) -> np.ndarray:
    check_cancelled()
    return pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2


def _autocorrelation(values: np.ndarray, runs: np.ndarray) -> float:
    """The rank correlation of neighbours within `runs`; 0 unless it is clearly there."""
    ranks = _ranks(values)
    ranks = ranks - (np.bincount(runs, ranks) / np.maximum(np.bincount(runs), 1))[runs]
    if len(values) < 10 or not ranks.any():
        return 0.0
    products = ranks[1:] * ranks[:-1]
    link = products.sum() / (ranks * ranks).sum()
    # With rare values a few chance neighbours make a large correlation, so the products set the scale too.
    noise = max(1 / np.sqrt(len(values)), np.sqrt((products**2).sum()) / (ranks * ranks).sum() * _is_binary(values))
    return float(link) if link > max(MIN_AUTOCORRELATION, Z_LIMIT * noise - 1 / len(values)) else 0.0


def _is_binary(values: np.ndarray) -> bool:
    return len(pd.unique(values)) <= 2


def _is_sorted(values: np.ndarray, runs: np.ndarray | None = None) -> bool:
    steps = np.diff(values) if runs is None else np.diff(values)[runs[1:] == runs[:-1]]
    rising, falling = (steps > 0).sum(), (steps < 0).sum()
    return bool(rising + falling and min(rising, falling) <= OUT_OF_ORDER * (rising + falling))


def _is_nearly_sorted(values: np.ndarray) -> bool:
    ranks = np.nan_to_num(_ranks(values))
    return bool(ranks.any() and abs(np.corrcoef(ranks, np.arange(len(ranks)))[0, 1]) > SORTED)


def _runs(column: pd.Series) -> np.ndarray | None:
    """Each row's run of equal values, numbered, if there are several and they are a few rows long on average."""
    check_cancelled()
    codes, labels = pd.factorize(column, use_na_sentinel=False)
    runs = np.append(0, np.cumsum(codes[1:] != codes[:-1]))
    by_chance = len(codes) * (1 - ((np.bincount(codes) / len(codes)) ** 2).sum())
    return runs if len(labels) > 1 and runs[-1] <= min(len(codes), by_chance) / 2 else None


def _ticks_evenly(values: np.ndarray) -> bool:
    steps = np.abs(np.diff(values))
    steps = steps[steps > 0]
    return len(steps) + 1 >= MIN_TIMES and (np.abs(steps / np.median(steps) - 1) < 0.2).mean() >= EVEN_STEPS


def _clock(inspection: Inspection, frame: pd.DataFrame) -> str | None:
    """A column of dates or times that runs down the file, or down each of its stretches."""
    for name, column in frame.items():
        kind = inspection.table.kinds[name]
        if kind == "date" or (kind == "number" and names.is_time(name)):
            values = (column - column.min()).dropna().to_numpy().astype(float)
            if _is_sorted(values) and ((kind == "date" and column.nunique() >= MIN_TIMES) or _ticks_evenly(values)):
                return name
        elif kind == "text" and names.is_time(name) and column.is_unique:
            return name
    return None


def _subject_column(frame: pd.DataFrame, clock: str) -> str | None:
    """In a panel, the column of many labels for each of which the clock starts again."""
    if frame[clock].is_monotonic_increasing or frame[clock].is_monotonic_decreasing:
        return None
    for name, column in frame.items():
        runs = None if names.is_time(name) else _runs(column)
        if runs is not None and MANY_LABELS <= runs[-1] + 1 == column.nunique():
            return name
    return None


def _as_clusters(inspection: Inspection, name: str) -> Remedy | None:
    return remedy(inspection, f"Treat {name} as clusters", {"cluster": name, "scheme": "auto", "family": None})


def _numbering(inspection: Inspection, frame: pd.DataFrame) -> str | None:
    """A column that counts steps, unless it ranks or identifies the rows."""
    for name, column in frame.items():
        is_label = names.is_identifier(name) or names.mentions(name, _RANKS)
        if inspection.table.kinds[name] == "number" and not is_label and np.ptp(np.diff(column)) == 0 < np.ptp(column):
            return name
    return None


def _lists_things(inspection: Inspection, frame: pd.DataFrame) -> bool:
    """Whether each row has a name or a rank of its own, as in a league table."""
    return any(
        (inspection.table.kinds[name] == "text" or names.mentions(name, _RANKS))
        and column.nunique() > NAMES * len(column)
        for name, column in frame.items()
    )


def _sort_column(inspection: Inspection, frame: pd.DataFrame, residuals: np.ndarray, values: np.ndarray) -> str | None:
    """A column by which the file is sorted or grouped, if that can explain the link."""
    for name, column in frame.items():
        runs = _runs(column)
        if runs is not None:
            are_labels = inspection.table.kinds[name] == "text" or names.is_identifier(name)
            is_grouping = are_labels and not names.is_time(name) and column.nunique() >= SEVERAL_GROUPS
            if is_grouping or not _matters(_autocorrelation(residuals, runs)) or _is_sorted(values, runs):
                return name
        if inspection.table.kinds[name] == "number" and not names.is_identifier(name):
            numbers = column.dropna().to_numpy(float)
            if _is_sorted(numbers) and np.ptp(np.diff(numbers)) > 0:
                return name
    return None


def _widening(link: float) -> float:
    """The factor by which this lag-1 correlation widens an interval, as in a first-order autoregression."""
    return float(np.sqrt((1 + link) / max(1 - link, 0.01)))


def _matters(link: float) -> bool:
    return _widening(link) >= NOTABLE_WIDTH


def _question(inspection: Inspection, link: float, seen: str, is_trend: bool, is_timed: bool) -> Note:
    then = f"Then the range should be about {_widening(link):.1f} times as wide."
    if is_trend:
        then = "Then this is a trend, which has no steady level for a range to describe."
    changes = {"scheme": "circular", "strata": None, "family": None}
    return ask(
        inspection,
        Reply(CODE, (inspection.columns[0],)),
        f"{seen} Are the rows in time order?",
        Consequence(_matters(link), then),
        yes=remedy(inspection, "Yes, resample in blocks", changes),
        severe=is_timed and link > SEVERE_AUTOCORRELATION,
    )


def check(inspection: Inspection) -> Iterator[Note]:
    sample, units = inspection.sample, inspection.bootstrap.choice.units
    if units.kind != "row" or sample.repeats_rows or inspection.residuals is None or inspection.bootstrap.fits_exactly:
        return
    early = np.flatnonzero(sample.positions < sample.positions.min() + MAX_ROWS_TESTED)
    order = early[np.argsort(sample.positions[early])]
    residuals, strata = inspection.residuals[order], units.stratum[order]
    if not (link := _autocorrelation(residuals, strata)):
        return
    frame = inspection.table.frame[[*inspection.columns, *inspection.other_columns]].iloc[sample.rows[order] - 1]
    outcome = frame.pop(inspection.columns[0])
    values = outcome.to_numpy(float) if outcome.dtype.kind in "iuf" else pd.factorize(outcome)[0]
    is_sorted = _is_sorted(values) or _is_sorted(values, strata) or _is_sorted(residuals) or _is_nearly_sorted(values)
    is_sorted = is_sorted or (_runs(outcome) is not None and not _is_binary(values))  # equal values stand together
    is_trend = _is_nearly_sorted(residuals)
    alike = f"Neighbouring rows resemble each other (correlation {link:.2f})"
    lists_things = _lists_things(inspection, frame)

    clock = _clock(inspection, frame)
    if clock and (subject := _subject_column(frame, clock)):
        question = f"Rows with the same {subject!r} follow each other by {clock!r}. Are they repeated measurements?"
        then = Consequence(_matters(link), "Then they are not independent, and the range is too narrow.")
        yield ask(inspection, Reply(CODE, (subject, clock)), question, then, yes=_as_clusters(inspection, subject))
    elif clock:
        seen = f"{alike}, and {clock!r} runs down the file, as in a time series."
        yield _question(inspection, link, seen, is_trend, is_timed=True)
    elif is_sorted:
        if not lists_things and len(np.unique(values)) >= MIN_TIMES and (steps := _numbering(inspection, frame)):
            seen = f"{inspection.columns[0]!r} moves one way only as {steps!r} counts up."
            yield _question(inspection, link, seen, is_trend=True, is_timed=False)
    elif (name := _sort_column(inspection, frame, residuals, values)) or lists_things:
        yield _merely_ordered(inspection, name, frame)
    else:
        yield _question(inspection, link, f"{alike}, and no column says why.", is_trend, is_timed=False)


def _merely_ordered(inspection: Inspection, name: str | None, frame: pd.DataFrame) -> Note:
    if name and _runs(frame[name]) is not None and frame[name].nunique() >= MANY_LABELS:
        text = f"Rows with the same {name!r} stand together and resemble each other."
        return Note(CODE, "info", text, _as_clusters(inspection, name))
    text = (
        f"Neighbouring rows resemble each other, which fits the file being sorted{f' by {name!r}' if name else ''}. "
        "That does no harm, unless the order is also an order in time; if it is, resample in blocks."
    )
    return Note("sorted-rows", "info", text)
