"""Are several rows about one customer, patient or school, so that they are not independent?

Summing the rows' influence within each label gives the variance that clusters would, with no new run.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from turner.checks.common import Inspection, Reply, ask, consequence_of, names, remedy
from turner.checks.common.alternatives import NOTABLE_WIDTH
from turner.notes import Note

CODE = "repeated-units"
EXPLAINS = ("dependence", "reversal")

ALPHA_PER_COLUMN = 0.002  # for each column
# Labels that look like identifiers need fewer. A dozen plain words are more often categories, such as occupations.
MIN_LABELS, MIN_LABELS_IF_WORDS = 8, 20
MIN_ROWS_PER_LABEL = 1.3  # on average; with fewer, even equal values could not widen the interval by much
MIN_ROWS_IF_UNNAMED = 3  # for numbers; fewer are a measurement's chance ties
MAX_BLANK_LABELS = 0.05
SMOOTH_LINK = 0.3  # between the averages at neighbouring numbers; more, and the number is a measurement
UNEVEN_SIZES = 0.6  # the standard deviation of the labels' sizes over their mean; measurements thin out at the ends
MAX_TERMS_TESTED = 10
_LIKE_A_SERIAL = re.compile(r"[^\W\d]*[-_ #]?\d+|[0-9a-f-]{8,}", re.IGNORECASE)


class Candidate(NamedTuple):
    is_named: bool
    labels: int
    name: str
    are_pairs: bool


def _influences(inspection: Inspection) -> np.ndarray | None:
    """Each row's influence on the answer, as rows x terms, or None if it is unknown."""
    if inspection.model.smooth and inspection.jackknife.accuracy != "sampled":
        return np.nan_to_num(inspection.jackknife.deviations(terms=inspection.headline_terms[:MAX_TERMS_TESTED]))
    if inspection.residuals is None:
        return None
    sample = inspection.sample
    ranks = pd.Series(inspection.residuals).rank().to_numpy()
    ranks = ranks - sample.group_means(ranks)[sample.group_codes()]
    if sample.groups is not None:  # the first group against the others
        ranks /= np.where(sample.groups == 0, -1, 1) * np.bincount(sample.groups)[sample.groups]
    return ranks[:, None]


def _label_codes(inspection: Inspection, name: str) -> np.ndarray | None:
    """The codes of a column's labels, if it could name a unit. Numbers get codes in their order."""
    kind = inspection.table.kinds[name]
    if kind not in ("text", "number") or (names.is_time(name) and not names.is_identifier(name)):
        return None
    if kind == "number" and (inspection.numbers(name, inspection.sample.rows[:50] - 1) % 1 > 0).any():
        return None
    codes, labels = pd.factorize(inspection.cells(name), sort=kind == "number")
    if not MIN_LABELS <= len(labels) <= len(codes) / MIN_ROWS_PER_LABEL or (codes < 0).mean() > MAX_BLANK_LABELS:
        return None
    are_serials = kind == "text" and all(_LIKE_A_SERIAL.fullmatch(label) for label in labels[:MIN_LABELS_IF_WORDS])
    if len(labels) < MIN_LABELS_IF_WORDS and not (are_serials or names.is_identifier(name)):
        return None
    return np.where(codes < 0, len(labels), codes)


def _is_measurement(codes: np.ndarray, values: np.ndarray, is_named: bool) -> bool:
    sizes = np.bincount(codes)
    means = np.bincount(codes, values - values.mean()) / sizes
    stand_together = np.count_nonzero(np.diff(codes)) < len(sizes)
    is_uneven = sizes.std() > UNEVEN_SIZES * sizes.mean() and not stand_together
    is_sparse = sizes.mean() < MIN_ROWS_IF_UNNAMED and sizes.min() == 1 and not stand_together
    is_smooth = means[1:] @ means[:-1] > SMOOTH_LINK * (means @ means)
    return bool(is_uneven and is_smooth if is_named else is_uneven or is_smooth or is_sparse)


def _candidate(inspection: Inspection, name: str, codes: np.ndarray, influences: np.ndarray) -> Candidate | None:
    df, plain = codes.max(), (influences**2).sum(axis=0)
    ratios = np.array([(np.bincount(codes, each) ** 2).sum() for each in influences.T])[plain > 0] / plain[plain > 0]
    if not len(ratios):
        return None
    is_named, groups = names.is_identifier(name), inspection.sample.groups
    level = ALPHA_PER_COLUMN / len(ratios)
    is_wider = ratios.max() > max(NOTABLE_WIDTH**2, special.chdtri(df, level) / df)
    # Units that are in every group make a comparison sharper.
    is_narrower = groups is not None and ratios.min() < min(NOTABLE_WIDTH**-2, special.chdtri(df, 1 - level) / df)
    if not (is_wider or is_narrower):
        return None
    # Even a name can mislead: a few values of "school" may be years of it.
    if inspection.table.kinds[name] == "number" and not (is_named and df >= MIN_LABELS_IF_WORDS):
        values = influences[:, 0] if inspection.residuals is None else inspection.residuals
        if _is_measurement(codes, values, is_named):
            return None
    are_pairs = groups is not None and groups.max() == 1 and np.bincount(2 * codes + groups).max() == 1
    return Candidate(is_named, df + 1, name, are_pairs)


def check(inspection: Inspection) -> Iterator[Note]:
    if inspection.bootstrap.choice.units.kind != "row" or inspection.sample.repeats_rows:
        return
    found, influences = [], None
    for name in inspection.other_columns:
        if name != inspection.arguments["strata"] and (codes := _label_codes(inspection, name)) is not None:
            if influences is None and (influences := _influences(inspection)) is None:
                return
            found.append(_candidate(inspection, name, codes, influences))
    for candidate in sorted(filter(None, found), reverse=True):
        yield from _question(inspection, candidate)


def _question(inspection: Inspection, unit: Candidate) -> Iterator[Note]:
    as_pairs = inspection.model.instead("pair by", unit.name) if unit.are_pairs else None
    as_clusters = {"cluster": unit.name, "scheme": "auto", "family": None}
    for yes in (
        remedy(inspection, f"Yes, pair the rows by {unit.name}", as_pairs),
        remedy(inspection, f"Yes, treat {unit.name} as clusters", as_clusters),
        remedy(inspection, f"Yes, treat {unit.name} as clusters", as_clusters | {"strata": None}),
    ):
        if consequence := consequence_of(inspection, yes):
            question = (
                f"The {len(inspection.sample):,} rows have only {unit.labels:,} values of {unit.name!r}, and rows "
                "with the same one resemble each other. Are they about the same person or thing?"
            )
            yield ask(inspection, Reply(CODE, (unit.name,)), question, consequence, yes=yes)
            return
