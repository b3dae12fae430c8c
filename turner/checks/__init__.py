"""The checks that turn a result into notes: one file each, with its rule, thresholds, wording and remedy.

A check's file has `check(inspection)`. One that asks the user a question also has its `CODE`, and yields its questions
in turn: the next is asked only once the last has a reply. One cause should give one warning, so a file may list under
`EXPLAINS` the later warnings that its own turns into information.

A threshold marked "tuned" was set on the data of the benchmarks. Any other is a rule of thumb, and its comment gives
the reasoning.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from turner.checks import (
    bias,
    blanks_filtered,
    code_as_number,
    counts_column,
    curved,
    dependence,
    discrete,
    duplicate_rows,
    failed_resamples,
    few_rows,
    heavy_tail,
    influential_rows,
    many_comparisons,
    missing_code,
    mostly_one_value,
    much_missing,
    nonpivotal,
    overfit,
    overlapping_predictors,
    rare_levels,
    repeated_units,
    reversal,
    simulation_error,
    skewed,
    small_strata,
    tracked_rows,
    two_scales,
    unbounded,
    unequal_variance,
    uneven_split,
    unpaired_columns,
)
from turner.checks.common import Inspection
from turner.control import check_cancelled
from turner.notes import Note

# In the order in which their notes are shown: what the rows are, what the values are, what the answer means, and
# last whether resampling can be trusted.
CHECKS = (
    counts_column,
    duplicate_rows,
    unpaired_columns,
    blanks_filtered,
    much_missing,
    missing_code,
    two_scales,
    code_as_number,
    repeated_units,
    uneven_split,
    unbounded,
    mostly_one_value,
    reversal,
    curved,
    overlapping_predictors,
    many_comparisons,
    rare_levels,
    overfit,
    influential_rows,
    tracked_rows,
    few_rows,
    small_strata,
    dependence,
    heavy_tail,
    skewed,
    discrete,
    bias,
    failed_resamples,
    unequal_variance,
    nonpivotal,
    simulation_error,
)
QUESTIONS = tuple(module.CODE for module in CHECKS if hasattr(module, "CODE"))


def _until_a_question_is_open(notes: Iterator[Note]) -> Iterator[Note]:
    for note in notes:
        yield note
        if note.code in QUESTIONS and not note.is_settled:
            return


def run_checks(inspection: Inspection, memo: dict[str, Any]) -> list[Note]:
    """The notes of all the checks. `memo` keeps those of each check that did not look at the confidence level."""
    notes, explained = [], set[str]()
    for module in CHECKS:
        check_cancelled()
        if (found := memo.get(module.__name__)) is None:
            inspection.terms_read.clear()
            found = list(_until_a_question_is_open(module.check(inspection)))
            if not inspection.terms_read:
                memo[module.__name__] = found
        for note in found:
            if note.code in explained:
                note = replace(note, level="info", severe=False, confirmation=None)
            elif note.level == "warning":
                explained.update(getattr(module, "EXPLAINS", ()))
            notes.append(note)
    return notes
