"""Are nearly all the values the same, so that the answer rests on the few that are not?"""

from collections.abc import Iterator

import numpy as np

from turner.checks.common import Consequence, Inspection, Reply, ask
from turner.notes import Note
from turner.numbers import cell
from turner.plugin.levels import level_label

CODE = "mostly-one-value"
EXPLAINS = ("influential-rows", "heavy-tail", "discrete", "bias", "failed-resamples", "simulation-error")

FEW_OTHERS = 5  # tuned on benchmarks/real_coverage.py
MIN_ROWS_TO_ASK = 10  # fewer are the `few-rows` check's business


def _commonest(values: np.ndarray, copies: np.ndarray) -> tuple[float, int] | None:
    """The commonest value and the number of observations that differ from it, if those are few."""
    order = np.argsort(copies)[-1:] if copies.max() > FEW_OTHERS else slice(2 * FEW_OTHERS)
    candidates, times = np.unique(values[order], return_counts=True)
    value = candidates[times.argmax()]
    others = int(copies[values != value].sum())
    return (float(value), others) if others < FEW_OTHERS and copies.sum() >= MIN_ROWS_TO_ASK else None


def check(inspection: Inspection) -> Iterator[Note]:
    model, sample = inspection.model, inspection.sample
    if not model.smooth:
        return
    groups = next((sample.labels[each.name] for each in model.parameters() if each.kind == "group_column"), ("",))
    for parameter, columns in model.column_parameters():
        values = sample.columns.get(parameter.name)
        if columns[0] not in inspection.measured_columns or values is None or values.ndim > 1:
            continue
        if values.min() == 0 and values.max() == 1 and np.isin(values, (0, 1)).all():
            continue  # a share, whose interval allows for rare outcomes
        if parameter.name != "y" and np.ptp(values) == 0:
            continue
        for group, rows in zip(groups, sample.group_slices(), strict=False):
            if found := _commonest(values[rows], sample.copies_or_ones()[rows]):
                yield _note(inspection, columns[0], group, *found, total=int(sample.copies_or_ones()[rows].sum()))
                break


def _note(inspection: Inspection, column: str, group: str, value: float, others: int, *, total: int) -> Note:
    are_pairs = inspection.model.instead("unpair") or inspection.sample.partner_of_row is not None
    subject = "The difference" if are_pairs else repr(column)
    share = f"{total - others:,} of" if others else "all"
    question = (
        f"{subject} is {cell(value)} in {share} {total:,} rows{f' of {group}' if group else ''}. "
        "Could rarer values, much larger or smaller, exist?"
    )
    shown = "these rows say nothing" if not others else "so few others say little"
    then = Consequence(True, f"Then {shown} about their size, and the range may be far too narrow. Collect more rows.")
    return ask(inspection, Reply(CODE, (column,), level_label(value)), question, then, severe=not others)
