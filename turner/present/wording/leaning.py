"""Which rows an answer leans on, in words, and by the names that the file gives them."""

from collections.abc import Sequence

import numpy as np

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.numbers import cell
from turner.present.wording.words import CHECK_FIRST, where
from turner.reading import shorten
from turner.suggest.roles import label_column
from turner.text import joined, row_list

MAX_NAMED = 4
MAX_NAME_LENGTH = 40


def naming_column(result: Result) -> str | None:
    return result.settings.cluster or label_column(result.table)


def row_names(result: Result, rows: Sequence[int] | np.ndarray) -> list[str]:
    """Each row's name, if it has one. A bare number is given with its column, or it would pass for a row's."""
    if (column := naming_column(result)) is None:
        return [""] * len(rows)
    prefix = f"{column} " if result.prepared.kinds[column] == "number" else ""
    names = map(cell, result.prepared.frame[column].iloc[np.asarray(rows, int) - 1].tolist())
    return [name and prefix + shorten(" ".join(name.split()), MAX_NAME_LENGTH) for name in names]


def _listed(result: Result, rows: Sequence[int]) -> str:
    if result.settings.cluster:
        column = result.prepared.frame[result.settings.cluster].iloc[np.asarray(rows) - 1]
        return joined(row_names(result, column.drop_duplicates().index.to_numpy() + 1), most=MAX_NAMED)
    if not all(names := row_names(result, rows[:MAX_NAMED])):
        return row_list(rows)
    named = [f"{name} (row {row})" for name, row in zip(names, rows, strict=False)]
    return joined(named + [""] * (len(rows) - len(named)), most=MAX_NAMED)


def _reach_of_one(result: Result) -> str:
    """How far one row can move the estimate, if there is one estimate and it is known without every row."""
    without, kind = result.spoken_of.leave_one_out.without, result.plan.choice.units.kind
    if without.shape[1] > 1 or not np.isfinite(without).all() or without.min() == without.max():
        return ""
    (finding,), one = result.findings(Request()), "observation" if result.is_counted and kind == "row" else kind
    reach = finding.display.between(without.min(), without.max(), joint="and")
    return f"Without any one {one}, the estimate of {finding.value} stays between {reach}."


def review_summary(result: Result) -> list[str]:
    """The finding, and what to make of it."""
    kind = result.plan.choice.units.kind
    if rows := result.rows_to_review:
        finding, remark = f"The answer leans heavily on {_listed(result, rows)}.", CHECK_FIRST
    else:
        finding = f"No {kind} needs a second look."
        remark = _reach_of_one(result) or f"Turner found no {kind} that is both unusual and important."
    return [where(result, finding) if result.selection.segment_test else finding, remark]
