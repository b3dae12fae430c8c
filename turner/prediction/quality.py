"""How well a regression fits, and how much of that it owes to having seen the rows (Efron's optimism)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from turner.control import check_cancelled
from turner.inference.bootstrap import Bootstrap
from turner.plugin import Batch, Counts, Regression, Responses, Sample
from turner.plugin.model import evaluated
from turner.resampling.cases import Cases, PooledCases

# With more rows the optimism shrinks, and its simulation error with it.
ROWS_IN_ALL, MIN_REFITS_SCORED, MAX_REFITS_SCORED = 500_000, 20, 200


class Quality(NamedTuple):
    name: str  # "r_squared" or "auc"
    apparent: float
    corrected: float

    @property
    def by_chance(self) -> float:
        """What a fit with no predictors gets."""
        return 0.5 if self.name == "auc" else 0.0

    @property
    def optimism_share(self) -> float:
        """The correction, as a share of the way from no fit to a perfect one."""
        return (self.apparent - max(self.corrected, self.by_chance)) / (1 - self.by_chance)


def _auc(predictions: np.ndarray, y: np.ndarray, weights: np.ndarray) -> float:
    """The chance that a yes is ranked above a no, with a tie as a half."""
    ranks = np.unique(predictions.round(10), return_inverse=True)[1]
    yes, no = np.bincount(ranks, weights * y), np.bincount(ranks, weights * (1 - y))
    return float(yes @ (no.cumsum() - no / 2) / (yes.sum() * no.sum()))


@dataclass(frozen=True, eq=False)
class _Scorer:
    model: Regression
    sample: Sample
    variance: float  # of y

    def predictions(self, values: np.ndarray) -> np.ndarray:
        check_cancelled()
        coefficients = self.model.with_intercept(self.sample, values[None])[0]
        return coefficients[0] + np.einsum("ij,j->i", self.sample.x, coefficients[1:])

    def score(self, predictions: np.ndarray, y: np.ndarray, weights: np.ndarray) -> float:
        if self.model.outcome_link == "logit":
            return _auc(predictions, y, weights)
        return float(1 - np.average((y - predictions) ** 2, weights=weights) / self.variance)


@dataclass(frozen=True, eq=False)
class _Optimism:
    """What a resample's fit gains over the whole fit on its own rows, plus what it loses on the real ones.

    On average that is Efron's optimism, without the large noise from how easy the resample happens to be.
    """

    scorer: _Scorer
    predictions: np.ndarray
    apparent: float

    def __call__(self, batch: Batch) -> np.ndarray:
        scorer, found = self.scorer, np.full(len(batch), np.nan)
        real = scorer.sample.y, scorer.sample.total_weights()
        for index, values in enumerate(evaluated(scorer.model, batch)):
            if np.isnan(values[0]):
                continue
            y = batch.responses[index] if isinstance(batch, Responses) else real[0]
            weights = batch.drawn[index].astype(float) if isinstance(batch, Counts) else real[1]
            own = scorer.predictions(values)
            gain = scorer.score(own, y, weights) - scorer.score(self.predictions, y, weights)
            found[index] = gain + self.apparent - scorer.score(own, *real)
        return found


def fit_quality(model: Regression, bootstrap: Bootstrap) -> Quality:
    sample, job = bootstrap.sample, bootstrap.preferred.job
    name, weights = "auc" if model.outcome_link == "logit" else "r_squared", sample.total_weights()
    if np.ptp(sample.y) == 0:
        return Quality(name, np.nan, np.nan)
    scorer = _Scorer(model, sample, variance=float(np.cov(sample.y, aweights=weights, ddof=0)))
    predictions = scorer.predictions(bootstrap.estimate)
    apparent = scorer.score(predictions, sample.y, weights)
    if isinstance(job.scheme, PooledCases) and job.scheme.sample is not sample:
        job = replace(job, scheme=Cases(sample, bootstrap.choice.units))
    wanted = np.clip(ROWS_IN_ALL // len(sample), MIN_REFITS_SCORED, MAX_REFITS_SCORED)
    resamples = min(job.resamples, int(wanted / (1 - bootstrap.preferred.failed_share)))
    job = replace(job, measure=_Optimism(scorer, predictions, apparent), tracked=None, resamples=resamples)
    return Quality(name, apparent, apparent - max(float(np.nanmean(job.collect()[0])), 0))


def schwarz_criterion(sample: Sample, residuals: np.ndarray, binary: bool) -> float:
    """The BIC, up to a constant. A logged outcome pays for its change of scale, so it compares with a plain one."""
    weights, size, tiny = sample.total_weights(), sample.effective_size(), np.finfo(float).tiny
    if binary:
        deviance = -2 * np.average(np.log(np.maximum(1 - np.abs(residuals), tiny)), weights=weights)
    else:
        deviance = np.log(np.average(residuals**2, weights=weights) + tiny)
        if sample.encoding_of_x and sample.encoding_of_x.logs_outcome:
            deviance += 2 * np.average(sample.y, weights=weights)
    return float(size * deviance + sample.x.shape[1] * np.log(size))
