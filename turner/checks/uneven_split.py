"""Did the groups get the shares of the rows that were planned? If not, something else decided who went where."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from turner.checks.inspection import Inspection
from turner.notes import Note
from turner.plugin import match_level

LEVEL = 0.001  # a fair split is doubted once in a thousand tests


def _percentages(levels: tuple[str, ...], shares: np.ndarray) -> str:
    return ", ".join(f"{level} {share:.1%}" for level, share in zip(levels, shares, strict=True))


def check(inspection: Inspection) -> Iterator[Note]:
    model, sample, units = inspection.bootstrap.model, inspection.bootstrap.sample, inspection.bootstrap.choice.units
    parameter = next((each for each in model.parameters() if each.kind == "shares"), None)
    if parameter is None or not (split := getattr(model, parameter.name)):
        return
    levels, sizes = sample.labels[parameter.of], sample.group_observations()
    if units.kind == "cluster":  # they, and not their rows, were assigned
        sizes = np.array([len(np.unique(units.of_row[rows])) for rows in sample.group_slices()])
    planned = np.zeros(len(levels))
    for name, share in split:
        planned[match_level(name, levels)] = share
    expected = sizes.sum() * planned / planned.sum()
    if special.chdtrc(len(levels) - 1, ((sizes - expected) ** 2 / expected).sum()) < LEVEL:
        text = (
            f"The groups came out as {_percentages(levels, sizes / sizes.sum())}, where "
            f"{_percentages(levels, expected / sizes.sum())} was planned. Chance would hardly do that, so rows may "
            "have been lost from one group, which can make the comparison wrong. "
            "Check how rows were assigned and logged."
        )
        yield Note("uneven-split", "warning", text)
