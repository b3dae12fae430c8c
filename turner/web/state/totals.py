"""The totals of an A/B test, typed into a grid, as a small file and the question about it."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from turner.errors import TurnerError
from turner.plugin.levels import likely_level
from turner.plugin.registry import models
from turner.web import untrusted
from turner.web.state.dataset import Origin
from turner.web.typed_numbers import typed_number

NAME = "typed-totals.csv"
MAX_TRIALS = 10**10  # more than there are people
GROUPS = ("A", "B", "C", "D")  # the names that are used if none are typed
COLUMNS = {"group": "Group", "successes": "Successes", "trials": "Out of"}
# The file is Turner's own, so the reader must not guess at it: a group may be called "Total", or "1".
READING = {"header_row": 1, "separator": ",", "kinds": {"group": "text", "successes": "number", "trials": "number"}}


def typed_totals(form: Mapping[str, Any]) -> tuple[Origin, dict[str, Any], dict[str, Any]]:
    """The file, the arguments with which to read it, and those with which to analyse it."""
    lines = []
    for place, stand_in in enumerate(GROUPS):
        name, *numbers = (untrusted.text(form.get(f"{column}{place}")).strip() for column in COLUMNS)
        if any(numbers):
            name = " ".join(name.split()) or stand_in
            successes, trials = (
                typed_number(typed, f"{label}, group {name}", whole=True)
                for typed, label in zip(numbers, (COLUMNS["successes"], COLUMNS["trials"]), strict=True)
            )
            if not 0 <= successes <= trials <= MAX_TRIALS or not trials:
                raise TurnerError(f"Group {name} has {successes:,} successes out of {trials:,}; check the two numbers.")
            lines.append((name, successes, trials))
    names = [line[0] for line in lines]
    if len(set(names)) < max(2, len(names)):
        raise TurnerError("Type the totals of two or more groups, each with a name of its own.")
    text = io.StringIO()
    csv.writer(text).writerows([COLUMNS, *lines])
    return (
        Origin(NAME, text.getvalue().encode(), is_typed=True),
        READING,
        _question(likely_level("reference", names) or names[0]),
    )


def _question(reference: str) -> dict[str, Any]:
    """The question about the totals, for the first model on the menu that can compare them."""
    for name, model in models().items():
        by_kind = {parameter.kind: parameter.name for parameter in model.parameters()}
        if {"trials_column", "group_column"} <= by_kind.keys():
            columns = {"y": "successes", by_kind["group_column"]: "group", by_kind["trials_column"]: "trials"}
            return {"model": name, **columns, "reference": reference}
    raise TurnerError("No model here compares totals; upload a file instead.")
