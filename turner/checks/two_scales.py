"""Do a column's values fall in two clumps, a change of unit apart, as with metres and centimetres?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turner.checks.common import Inspection, Reply, ask, consequence_of, remedy
from turner.checks.common.alternatives import converting, unused_name
from turner.expressions import quoted_name
from turner.notes import Note
from turner.numbers import significant

CODE = "two-scales"
EXPLAINS = ("influential-rows", "heavy-tail", "curved", "reversal", "dependence", "unequal-variance")

# Pounds to the kilogram, centimetres to the inch, then dozens, minutes, hundreds and thousands.
FACTORS = (2.2046, 2.54, 10, 12, 60, 100, 1000, 3600, 10**6)
MIN_VALUES = 8  # distinct ones in the larger clump; fewer may be a list of doses or prices
# The empty stretch between the clumps, in standard deviations of the larger one's logarithms. Nature makes clumps
# that are a few times apart, and a long tail makes a few stragglers, so those need the wider one.
MIN_GAP, MIN_WIDE_GAP = 2.0, 5.0
LARGE_FACTOR, SEVERAL = 100, 5
MAX_SPREAD, MAX_SPREAD_IF_NEAR = 0.9, 0.35  # that standard deviation; values that span more leave gaps by chance
STANDS_OUT = 2.5  # times the other large gaps


class Split(NamedTuple):
    cut: float
    factor: float
    are_small: bool  # whether the fewer values are the smaller ones
    rows: int


def _split(values: np.ndarray) -> Split | None:
    if (values < 0).any() or len(logs := np.sort(np.log(values[values > 0]))) < 2 * SEVERAL:
        return None
    gaps = np.diff(logs)
    edge = int(gaps[1:-1].argmax()) + 2  # a single stray value is an influential row
    few, many = sorted((logs[:edge], logs[edge:]), key=len)
    spread, distance = many.std(), abs(np.median(many) - np.median(few))
    factor = min(FACTORS, key=lambda each: abs(np.log(each) - distance))
    min_gap = MIN_GAP if factor >= LARGE_FACTOR and len(few) >= SEVERAL else MIN_WIDE_GAP
    # Three standard errors of a median, and room for the rows in the other unit to be somewhat different.
    tolerance = spread * (0.5 + 3.75 / np.sqrt(len(few)))
    if gaps[edge - 1] < min_gap * spread or abs(np.log(factor) - distance) > tolerance:
        return None
    is_wide = spread > (MAX_SPREAD if factor >= LARGE_FACTOR else MAX_SPREAD_IF_NEAR)
    if is_wide or gaps[edge - 1] < STANDS_OUT * np.median(np.sort(gaps)[-4:-1]) or len(np.unique(many)) < MIN_VALUES:
        return None
    # A change of unit keeps the spread of the logarithms.
    if few.std() > 3 * spread or np.ptp(few) == 0 or (factor < 10 and len(few) < MIN_VALUES):
        return None
    middle = np.exp((logs[edge - 1] + logs[edge]) / 2)
    return Split(float(f"{middle:.2g}"), factor, are_small=few[0] < many[0], rows=len(few))


def check(inspection: Inspection) -> Iterator[Note]:
    for name in inspection.own_columns(inspection.measured_columns):
        if inspection.table.kinds[name] != "number":
            continue
        if (split := _split(values := inspection.numbers(name, inspection.rows_to_judge(name)))) is None:
            continue
        column, new = quoted_name(name, inspection.table.kinds), unused_name(inspection, f"{name}_rescaled")
        test, operator = ("<", "*") if split.are_small else (">", "/")
        formula = f"if({column} {test} {split.cut:g}, {column} {operator} {split.factor}, {column})"
        yes = remedy(inspection, "Yes, convert them", converting(inspection, name, new, formula))
        if (consequence := consequence_of(inspection, yes)) and (consequence.matters or name in inspection.columns):
            question = (
                f"In {split.rows:,} of {np.isfinite(values).sum():,} rows, {name!r} is about "
                f"{significant(split.factor)} times {'smaller' if split.are_small else 'larger'} than in the rest, "
                "with nothing in between. Are those in another unit?"
            )
            yield ask(inspection, Reply(CODE, (name,), f"{split.factor:g}"), question, consequence, yes=yes)
