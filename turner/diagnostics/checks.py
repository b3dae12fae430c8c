"""Runs every check, and sums the notes up in a verdict."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from turner.control import check_cancelled
from turner.diagnostics import data_checks, replicate_checks
from turner.diagnostics.dependence import dependence
from turner.diagnostics.findings import Findings
from turner.diagnostics.pivot import nonpivotal
from turner.notes import Note

CHECKS = (
    data_checks.influential_rows,
    data_checks.few_rows,
    data_checks.small_strata,
    dependence,
    data_checks.heavy_tail,
    replicate_checks.discrete,
    replicate_checks.bias,
    replicate_checks.failed_resamples,
    data_checks.unequal_variance,
    nonpivotal,
    replicate_checks.simulation_error,
)


class Verdict(NamedTuple):
    label: Literal["sound", "use with care", "unreliable"]
    reasons: tuple[Note, ...]  # the warnings, gravest first


def run_checks(findings: Findings) -> list[Note]:
    notes: list[Note] = []
    for check in CHECKS:
        check_cancelled()
        notes += check(findings)
    return notes


def verdict(notes: Iterable[Note]) -> Verdict:
    reasons = tuple(sorted((note for note in notes if note.level == "warning"), key=lambda note: not note.severe))
    if not reasons:
        return Verdict("sound", ())
    return Verdict("unreliable" if reasons[0].severe else "use with care", reasons)
