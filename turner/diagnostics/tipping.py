"""Which rows to leave out next, to carry a term to or from "no difference" soonest.

Ranking the rows once can be fooled, as when two outliers hide each other. So the search refits after each step.
"""

from typing import NamedTuple

import numpy as np

from turner.diagnostics.jackknife import jackknife
from turner.plugin import Model, Sample
from turner.plugin.model import whole_estimate
from turner.resampling.units import Units, rows_or_clusters


class Outlook(NamedTuple):
    """What leaving out each row of the table would do to a weighted sum of the terms."""

    se: float
    rows: np.ndarray
    shifts: np.ndarray  # of the estimate, without that row
    se_without: np.ndarray


def _shifts(model: Model, sample: Sample, estimate: np.ndarray, contrast: np.ndarray, seed: int) -> np.ndarray:
    with np.errstate(all="ignore"):
        shortcut = model.leave_one_out(sample)
    if shortcut is None:
        rows = Units("row", np.arange(len(sample)), np.zeros(len(sample), int), sample.copies_of_row)
        shortcut = jackknife(model, sample, rows, estimate, seed).without, True
    used = contrast != 0
    return (shortcut[0][:, used] - estimate[used]) @ contrast[used]


def _smoothed_shifts(model: Model, sample: Sample, estimate: np.ndarray, contrast: np.ndarray) -> np.ndarray:
    """Stand-in shifts for medians, which single rows move alike or not at all. Only their order has a meaning."""
    above, codes = sample.y - sample.median_of_group(), sample.group_codes()
    raised = [sample.with_columns(y=sample.y + (codes == code) * sample.y.std()) for code in range(sample.group_count)]
    effects = np.sign([(whole_estimate(model, each) - estimate) @ contrast for each in raised])
    pulls = np.sign(above) + above / (1e3 * np.abs(above).max() or 1)
    return -(effects / sample.group_observations())[codes] * pulls


def outlook(model: Model, sample: Sample, estimate: np.ndarray, contrast: np.ndarray, seed: int) -> Outlook:
    if model.smooth or "y" not in sample.columns:
        shifts = _shifts(model, sample, estimate, contrast, seed)
    else:
        shifts = _smoothed_shifts(model, sample, estimate, contrast)
    rows, of_row = np.unique(sample.rows, return_inverse=True)
    copies, is_needed = sample.copies_or_ones(), np.bincount(of_row, np.isnan(shifts)) > 0
    shifts = np.nan_to_num(shifts)
    together = np.where(is_needed, np.nan, np.bincount(of_row, copies * shifts))
    if sample.clusters is None:
        variance, lost = copies @ shifts**2, np.bincount(of_row, copies * shifts**2)
    else:
        clusters = sample.once(rows_or_clusters).of_row
        totals = np.bincount(clusters, copies * shifts)
        variance = totals @ totals
        lost = np.bincount(of_row, copies * shifts * (2 * totals[clusters] - copies * shifts))
    return Outlook(float(np.sqrt(variance)), rows, together, np.sqrt(np.maximum(variance - lost, 1e-12 * variance)))
