"""Does a regression have so many terms for its rows that it fits their chance pattern?"""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.notes import Note
from turner.plugin import Regression
from turner.plugin.formulas import rarest_outcome
from turner.prediction.quality import fit_quality

MIN_OBSERVATIONS_PER_TERM = 10  # for each term, the textbooks' least; of a yes or no, only the rarer outcome counts
MIN_TERMS = 3  # with fewer, the trouble is the few rows, which has its own check
LARGE_CORRECTION = 0.1  # of the way from no fit to a perfect one


def check(inspection: Inspection) -> Iterator[Note]:
    model, sample = inspection.model, inspection.sample
    if not (isinstance(model, Regression) and model.outcome_link):
        return
    terms, size = sample.x.shape[1], rarest_outcome(sample) if model.binary else sample.effective_size()
    if terms < MIN_TERMS or size >= MIN_OBSERVATIONS_PER_TERM * terms:
        return
    if not (quality := fit_quality(model, inspection.bootstrap)).optimism_share >= LARGE_CORRECTION:
        return
    seems, would = quality.apparent, max(quality.corrected, quality.by_chance)
    figures = (
        f"It ranks a yes above a no {100 * seems:.0f} times in 100 here, but would about {100 * would:.0f} times"
        if model.binary
        else f"It accounts for {seems:.0%} of the variation here, but would for about {would:.0%}"
    )
    text = (
        f"With {terms} terms for {sample.observation_count:,} rows, the fit has learnt some of their chance pattern "
        f"(overfitting). {figures} on new rows. Use fewer predictors or more rows before you predict with it."
    )
    yield Note("overfit", "warning", text)
