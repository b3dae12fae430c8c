"""The checks that turn a result into notes: one file each, with its rule, thresholds, wording and remedy.

A threshold marked "tuned" was set on the simulated data of benchmarks/alarms.py and benchmarks/coverage.py.
Any other is a rule of thumb, and its comment gives the reasoning.
"""

from turner.checks import (
    bias,
    dependence,
    discrete,
    failed_resamples,
    few_rows,
    heavy_tail,
    influential_rows,
    nonpivotal,
    simulation_error,
    small_strata,
    tracked_rows,
    unequal_variance,
    uneven_split,
)
from turner.checks.inspection import Inspection
from turner.control import check_cancelled
from turner.notes import Note

# In the order in which their notes are shown.
CHECKS = (
    uneven_split.check,
    influential_rows.check,
    tracked_rows.check,
    few_rows.check,
    small_strata.check,
    dependence.check,
    heavy_tail.check,
    discrete.check,
    bias.check,
    failed_resamples.check,
    unequal_variance.check,
    nonpivotal.check,
    simulation_error.check,
)


def run_checks(inspection: Inspection) -> list[Note]:
    notes: list[Note] = []
    for check in CHECKS:
        check_cancelled()
        notes += check(inspection)
    return notes
