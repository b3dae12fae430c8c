"""Rows with a blank are left out. Does the blank mean 0 or no, or do the rows that have one differ from the rest?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from turner.checks.common import Consequence, Inspection, Reply, ask, consequence_of, names, remedy
from turner.notes import Note, Remedy
from turner.numbers import cell

CODE = "much-missing"
EXPLAINS = ("uneven-split", "mostly-one-value", "discrete")

MUCH = 1 / 3  # of the rows. If they were half a standard deviation off, that is a standard error with 50 rows left
MOSTLY = 0.5  # so many blanks are seldom an accident
NEAR_ZERO = 0.2  # of the median: values that come down this far could go on to 0
NARROW = 0.03  # a standard deviation over the mean; such values, as years are, have nothing to do with 0
UNEQUAL_LOSS, UNEQUAL_ALPHA = 0.1, 0.005  # between two groups' shares of blanks, and the test of it
_AMOUNTS = (
    "revenue sale sold spend spent spending purchase order amount cost claim refund discount tip donation bonus fee "
    "payment paid profit count click visit conversion unit quantity qty error defect complaint"
)


def _filling(inspection: Inspection, name: str, values: pd.Series, blank_share: float) -> tuple[str, Remedy | None]:
    """The value that a blank may stand for: one that would be expected, and never occurs."""
    kind, model = inspection.table.kinds[name], inspection.model
    if kind == "number" and values.min() > 0:
        comes_near_zero = blank_share >= MUCH and values.min() <= NEAR_ZERO * values.median()
        is_mostly_blank = blank_share >= MOSTLY and values.std() > NARROW * values.mean()
        if is_mostly_blank or comes_near_zero or values.max() == values.min() or names.mentions(name, _AMOUNTS):
            return "0", remedy(inspection, "Yes, a blank is 0", {"blanks": {name: 0}})
    elif kind in ("yes/no", "text"):
        is_yes = kind == "yes/no" and np.nanmin(inspection.table.yes_as_one(name)) == 1
        if is_yes or (kind == "text" and values.nunique() == 1):
            is_outcome_label = kind == "text" and name == inspection.columns[0] and hasattr(model, "success")
            counted = {"success": values.iloc[0]} if is_outcome_label else {}
            return "no", remedy(inspection, "Yes, a blank is no", {"blanks": {name: "no"}, **counted})
    return "", None


def _unequal_loss(inspection: Inspection, is_lost: np.ndarray, copies: np.ndarray) -> str:
    """How the groups differ in their shares of blanks, if they do."""
    if inspection.group_column is None:
        return ""
    codes, labels = pd.factorize(inspection.cells(inspection.group_column, inspection.offered_rows))
    known = (codes >= 0) & (copies > 0)
    sizes = np.bincount(codes[known], copies[known], len(labels))
    overall = np.average(is_lost[known], weights=copies[known])
    shares = np.bincount(codes[known], (copies * is_lost)[known], len(labels)) / np.where(sizes, sizes, np.nan)
    most, least = np.nanargmax(shares), np.nanargmin(shares)
    if shares[most] - shares[least] < UNEQUAL_LOSS:
        return ""
    statistic = np.nansum(sizes * (shares - overall) ** 2) / (overall * (1 - overall))
    if special.chdtrc(len(labels) - 1, statistic) >= UNEQUAL_ALPHA:
        return ""
    return f"{shares[most]:.0%} of {cell(labels[most])}, against {shares[least]:.0%} of {cell(labels[least])}"


def _blank_as_value(inspection: Inspection, name: str, *, only_if_it_matters: bool) -> Iterator[Note]:
    rows = inspection.rows_to_judge(name)
    values, copies = inspection.cells(name, rows), inspection.copies(rows)
    if not values.hasnans or name == inspection.group_column or not copies[values.notna()].any():
        return
    meaning, yes = _filling(inspection, name, values.dropna(), np.average(values.isna(), weights=copies))
    if (consequence := consequence_of(inspection, yes)) and (consequence.matters or not only_if_it_matters):
        question = f"{name!r} is blank in {values.isna().sum():,} of {len(rows):,} rows. Does a blank mean {meaning}?"
        yield ask(inspection, Reply(CODE, (name,), meaning), question, consequence, yes=yes)


def check(inspection: Inspection) -> Iterator[Note]:
    rows = inspection.offered_rows
    if any(each.or_one_for_each and len(columns) > 1 for each, columns in inspection.model.column_parameters()):
        return  # groups side by side may differ in length
    behind = [
        note
        for name in inspection.hidden_columns
        for note in _blank_as_value(inspection, name, only_if_it_matters=True)
    ]
    yield from behind
    blanks = {name: inspection.table.frame[name].isna().to_numpy()[rows] for name in inspection.columns}
    is_lost = np.any(list(blanks.values()), axis=0)
    if not is_lost.any():
        return
    copies = inspection.copies(rows)
    worst = max(blanks, key=lambda name: np.average(blanks[name], weights=copies))
    unequal = _unequal_loss(inspection, is_lost, copies)
    is_serious = bool(unequal) or np.average(is_lost, weights=copies) >= MUCH
    direct = [
        note
        for name in dict.fromkeys([inspection.columns[0], worst])
        for note in _blank_as_value(inspection, name, only_if_it_matters=is_serious)
    ]
    yield from direct
    if is_serious and not (behind or direct):  # one reply settles what the blanks are
        found = f"{worst!r} is blank in {blanks[worst].sum():,} of {len(rows):,} rows"
        if is_lost.sum() > blanks[worst].sum():
            found = f"Blanks leave out {is_lost.sum():,} of {len(rows):,} rows, most of all in {worst!r}"
        if unequal:
            found += f": {unequal}"
        then = "Then the answer holds only for the rows that have a value, and its range does not allow for that."
        question = f"{found}. Could those rows differ from the rest?"
        yield ask(inspection, Reply(CODE, (worst,)), question, Consequence(True, then))
