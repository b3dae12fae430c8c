"""Rows that stand for several observations: counts, successes out of trials, and survey weights."""

from dataclasses import replace

import numpy as np

from turner.errors import TurnerError
from turner.limits import MAX_CELLS, MAX_OBSERVATIONS
from turner.notes import Note
from turner.plugin import Model, Sample
from turner.prepare.columns import Columns
from turner.reading import MAX_ROWS
from turner.text import row_list

# Up to here copies are drawn one by one, which lets every scheme and test work. Beyond it a row's copies are drawn
# as one number, which costs as much as about a hundred single draws however many they are.
FEW_OBSERVATIONS, FEW_COPIES = 20_000, 10
MAX_UNEVEN = 1e9  # the largest weight over the smallest; beyond it, sums lose the small ones


def _refuse_any(reader: Columns, name: str, is_bad: np.ndarray, fault: str, remedy: str) -> None:
    if is_bad.any():
        rows = np.unique(reader.row_numbers[is_bad])
        raise TurnerError(f"{name!r} {fault} in {row_list(rows, 5)}; {remedy}.")


def _numbers(reader: Columns, name: str, purpose: str, remedy_for_blank: str) -> np.ndarray:
    if reader.table.kinds[name] not in ("number", "yes/no"):
        kind = reader.table.kinds[name]
        raise TurnerError(f"{name!r} is a {kind} column, but {purpose} are numbers; choose another, or set its kind.")
    _refuse_any(reader, name, reader.values(name).isna().to_numpy(), "is blank", remedy_for_blank)
    return reader.numbers(name)


def read_counts(reader: Columns, name: str) -> np.ndarray:
    counts = _numbers(reader, name, "counts", "say that a blank there means 0, or filter those rows out")
    _refuse_any(reader, name, counts < 0, "is negative", "a count is 0 or more, so correct it or filter it out")
    is_fraction = np.abs(counts - counts.round()) > 1e-9
    _refuse_any(reader, name, is_fraction, "is not a whole number", "counts must be; survey weights go under weights")
    return counts.round()


def read_successes(reader: Columns, name: str, trials: str) -> np.ndarray:
    successes = read_counts(reader, name)
    is_more = successes > read_counts(reader, trials)
    _refuse_any(reader, name, is_more, f"is more than {trials!r}", "check that the two are not swapped, or correct it")
    return successes


def read_weights(reader: Columns, name: str, model: Model) -> np.ndarray:
    if not model.takes_weights:
        raise TurnerError(f"The {model.name} model cannot use survey weights; leave them out, or ask another question.")
    weights = _numbers(reader, name, "weights", "every row needs a weight, so give one or filter those rows out")
    _refuse_any(reader, name, weights <= 0, "is zero or negative", "a weight is above 0, so filter those rows out")
    if weights.max() > MAX_UNEVEN * weights.min():
        raise TurnerError(f"The weights in {name!r} run from {weights.min():g} to {weights.max():g}; check them.")
    return weights


def with_weights(sample: Sample, weights: np.ndarray) -> Sample:
    """The sample with its weights scaled to average 1, so that their sum is about a number of observations."""
    return replace(sample, weight_of_row=weights / np.average(weights, weights=sample.copies_of_row))


def weights_note(sample: Sample, name: str) -> Note:
    text = (
        f"Rows are weighted by {name!r}. The weights leave the {sample.observation_count:,} observations as "
        f"informative as about {sample.effective_size():,.0f} equal ones (the effective sample size)."
    )
    return Note("weights", "info", text, column=name)


def split_trials(sample: Sample, successes: np.ndarray) -> Sample:
    """Each row becomes its successes, with y = 1, and its failures. `successes` are among the row's copies."""
    assert sample.copies_of_row is not None
    copies = np.column_stack([successes, sample.copies_of_row - successes]).ravel()
    occurs = np.flatnonzero(copies)
    cells = sample.take(occurs // 2).with_columns(y=(occurs % 2 == 0).astype(float))
    return replace(cells, copies_of_row=copies[occurs])


def is_written_out(observations: float, rows: int, must_be: bool) -> bool:
    return must_be or observations <= min(max(FEW_OBSERVATIONS, FEW_COPIES * rows), MAX_ROWS)


def settle_copies(sample: Sample, must_write_out: bool) -> Sample:
    """The sample with a row for each copy, if the copies are few or the model or scheme knows no other way."""
    copies = sample.copies_of_row
    assert copies is not None
    total, width = copies.sum(), sum(column[0].size for column in sample.columns.values())
    if total > MAX_OBSERVATIONS:
        raise TurnerError(f"The counts add up to {total:,.0f}, over the limit of {MAX_OBSERVATIONS:,}; check them.")
    fits = total <= MAX_ROWS and total * width <= MAX_CELLS
    if must_write_out and not fits:
        raise TurnerError(
            f"This model or scheme has to go through all {total:,.0f} counted rows one by one, which is too many; "
            "leave the scheme automatic, or ask about an average, a share or a regression."
        )
    if not (fits and is_written_out(total, len(sample), must_write_out)):
        return sample
    order = np.argsort(sample.positions, kind="stable")
    written = sample.take(np.repeat(order, copies[order].astype(int)))
    # Copies follow each other in time, and a gap stays a gap.
    steps = np.maximum(np.diff(written.positions, prepend=written.positions[0]), 1)
    return replace(written, copies_of_row=None, positions=steps.cumsum())
