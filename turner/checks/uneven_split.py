"""Did the arms of a test get their planned shares of the rows? If not, something else decided who went where."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from turner.checks.common import Consequence, Inspection, Reply, ask, names
from turner.notes import Note
from turner.plugin import match_level

CODE = "uneven-split"

SPLIT_ALPHA = 0.001  # a fair split is doubted once in a thousand tests
# Without a stated plan, an uneven split that fits one of these shares for the largest group was probably meant.
ROUND_SHARES, PLAN_ALPHA = (0.4, 0.5, 0.6, 2 / 3, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99), 0.05
MAX_ARMS = 5
_TESTS = "variant variation arm bucket experiment ab"
_ARMS = "control ctrl holdout placebo variant"


def _percentages(levels: tuple[str, ...], shares: np.ndarray) -> str:
    return ", ".join(f"{level} {share:.1%}" for level, share in zip(levels, shares, strict=True))


def _p_value(sizes: np.ndarray, planned: np.ndarray) -> float:
    expected = sizes.sum() * planned / planned.sum()
    return float(special.chdtrc(len(sizes) - 1, ((sizes - expected) ** 2 / expected).sum()))


def _looks_like_an_even_test(column: str, levels: tuple[str, ...], sizes: np.ndarray) -> bool:
    are_arms = names.mentions(column, _TESTS) or any(names.mentions(level, _ARMS) for level in levels)
    if len(levels) > MAX_ARMS or not (are_arms or {level.lower() for level in levels} == {"a", "b"}):
        return False
    is_largest = np.arange(len(sizes)) == sizes.argmax()
    plans = (np.where(is_largest, share, (1 - share) / (len(sizes) - 1)) for share in ROUND_SHARES)
    return all(_p_value(sizes, plan) < PLAN_ALPHA for plan in plans)


def check(inspection: Inspection) -> Iterator[Note]:
    model, sample, units = inspection.model, inspection.sample, inspection.bootstrap.choice.units
    parameter = next((each for each in model.parameters() if each.kind == "shares"), None)
    if parameter is None:
        return
    levels, sizes = sample.labels[parameter.of], sample.group_observations()
    if units.kind == "cluster":  # they, and not their rows, were assigned
        sizes = np.array([len(np.unique(units.of_row[rows])) for rows in sample.group_slices()])
    planned, split = np.ones(len(levels)), getattr(model, parameter.name)
    for name, share in split or ():
        planned[match_level(name, levels)] = share
    if _p_value(sizes, planned) >= SPLIT_ALPHA:
        return
    seen = f"The groups came out as {_percentages(levels, sizes / sizes.sum())}"
    if split:
        question = f"{seen}, where {_percentages(levels, planned / planned.sum())} was planned. Was that plan followed?"
    elif _looks_like_an_even_test(getattr(model, parameter.of) or "", levels, sizes):
        question = f"{seen}. Was the split meant to be even?"
    else:
        return
    then = (
        "Then chance would hardly do that: rows may have been lost from one group, which can make the comparison "
        "wrong. Check how rows were assigned and logged."
    )
    yield ask(
        inspection, Reply(CODE, (inspection.group_column or inspection.columns[0],)), question, Consequence(True, then)
    )
