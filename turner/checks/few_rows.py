"""Are there enough rows, clusters or blocks to show how varied the data can be?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turner.checks.common import Inspection
from turner.inference.bootstrap import Bootstrap
from turner.notes import Note
from turner.text import counted


class Minimum(NamedTuple):
    """The smallest counts that will do. Fewer than `enough` is a warning, and fewer than `usable` a severe one."""

    enough: int
    usable: int


# The coverage benchmark starts at 15 rows, where skewed data already fall short. A block holds many rows.
UNITS = {"row": Minimum(20, 8), "cluster": Minimum(20, 6), "block": Minimum(6, 3)}
UNITS_IN_A_GROUP = Minimum(10, 4)  # half of that, since two groups make an answer
ROWS_PER_TERM = Minimum(5, 2)  # the low end of the textbooks' 5 to 10
EVENTS_PER_TERM = 5  # the same, for the rarer outcome; fewer than this in all is severe


class Shortage(NamedTuple):
    sentence: str
    severe: bool


def _shortage(bootstrap: Bootstrap) -> Shortage | None:
    sample, units, terms = bootstrap.sample, bootstrap.choice.units, len(bootstrap.terms)
    kind, rows = units.kind, round(sample.effective_size())
    weighted = "" if sample.weight_of_row is None else ", allowing for the weights"
    if sample.groups is not None and kind != "block":
        smallest = min(
            round(sample.effective_size(group)) if kind == "row" else len(np.unique(units.of_row[group]))
            for group in sample.group_slices()
        )
        if smallest < UNITS_IN_A_GROUP.enough:
            sentence = f"The smallest group has only {counted(smallest, kind)}{weighted}."
            return Shortage(sentence, smallest < UNITS_IN_A_GROUP.usable)
    for name, count in ((kind, rows if kind == "row" else len(units)), ("row", rows)):
        if count < UNITS[name].enough:
            return Shortage(f"The answer rests on only {count} {name}s{weighted}.", count < UNITS[name].usable)
    if sample.groups is None and rows < ROWS_PER_TERM.enough * terms:
        return Shortage(f"There are only {rows} rows for {terms} terms.", rows < ROWS_PER_TERM.usable * terms)
    if bootstrap.model.binary and bootstrap.advice.method != "textbook":
        ones = (sample.y * sample.copies_or_ones()).sum()
        events = int(min(ones, sample.observation_count - ones))
        if events < EVENTS_PER_TERM * terms:
            return Shortage(f"Only {events} rows have the rarer outcome.", events < EVENTS_PER_TERM)
    return None


def check(inspection: Inspection) -> Iterator[Note]:
    if shortage := _shortage(inspection.bootstrap):
        kind = "clusters" if inspection.bootstrap.choice.units.kind == "cluster" else "rows"
        text = (
            f"{shortage.sentence} So few may not show how varied the data can be, and the interval may be too narrow. "
            f"Collect more {kind} if you can."
        )
        yield Note(f"few-{kind}", "warning", text, severe=shortage.severe)
