"""Do the replicates take so few values that the interval moves in steps, or has no width?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turner.checks.common import Inspection
from turner.control import check_cancelled
from turner.notes import Note, Remedy
from turner.resampling.choice import schemes_for

FEW_VALUES = 25  # holding 95% of the replicates; an average step is then 4% of the interval
COMMON_SHARE = 0.2  # of the replicates, on one value
ENOUGH_TO_SMOOTH = 100  # rows; with so many, a single value is a finding and not a lack of data


class Lumps(NamedTuple):
    commonest_share: float
    values: int  # how many hold 95% of the replicates


def _lumps(replicates: np.ndarray) -> Lumps:
    check_cancelled()
    rounding = 1e-7 * replicates.std() + 4 * np.spacing(np.abs(replicates).max())
    changes = np.flatnonzero(np.diff(np.sort(replicates)) > rounding)
    shares = np.sort(np.diff([-1, *changes.tolist(), len(replicates) - 1]))[::-1] / len(replicates)
    return Lumps(shares[0], int(np.searchsorted(shares.cumsum(), 0.95)) + 1)


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap, sample = inspection.bootstrap, inspection.bootstrap.sample
    offered = schemes_for(bootstrap.model, sample.clusters is not None, weighted=sample.is_weighted)
    can_smooth = "smoothed" in offered and bootstrap.choice.name == "case" and np.ptp(sample.y) > 0
    remedy = Remedy("Use the smoothed bootstrap", {"scheme": "smoothed"}) if can_smooth else None
    if inspection.frozen_terms:
        text = (
            f"Nearly every resample gives the same value{inspection.named(inspection.frozen_terms)}, so the interval "
            "has no width. That may only mean that the data are too few or too coarse to show any uncertainty. "
            "Check the columns, or ask about an average."
        )
        is_a_finding = can_smooth and sample.observation_count >= ENOUGH_TO_SMOOTH
        yield Note("discrete", "warning", text, remedy, severe=not is_a_finding)
        return
    lumps = {term: _lumps(inspection.replicates[:, term]) for term in inspection.resampled_terms}
    if found := [term for term, each in lumps.items() if each.values <= FEW_VALUES]:
        worst = max(lumps[term] for term in found)
        cure = "The smoothed bootstrap fills in the gaps." if remedy else "More rows would help."
        text = (
            f"The resamples{inspection.named(found)} land on only about {worst.values} different values, so the "
            f"interval's ends move in steps. {cure}"
        )
        # A median's interval moves in steps by nature, and covers no less for it.
        is_coarse = worst.commonest_share > COMMON_SHARE and bootstrap.model.smooth
        yield Note("discrete", "warning" if is_coarse else "info", text, remedy)
