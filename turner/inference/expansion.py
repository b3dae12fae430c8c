"""How far the expanded interval widens: a factor on the standard error, and degrees of freedom."""

import numpy as np

from turner.plugin import Model, Sample
from turner.resampling.blocks import autocovariances, influence_series
from turner.resampling.choice import Choice

MAX_AUTOCORRELATION = 0.95  # as an AR(1) coefficient; at 1 the widening would be infinite


def for_strata(sizes: np.ndarray, variances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The widening and Satterthwaite's df, from the strata's variances. One stratum gives sqrt(n / (n - 1)), n - 1."""
    sizes, variances = sizes[sizes > 1, None], variances[sizes > 1]
    variances = np.where(variances.sum(axis=0) > 0, variances, 1 / sizes)
    shares = variances / variances.sum(axis=0)
    return (shares * (sizes - 1) / sizes).sum(axis=0) ** -0.5, 1 / (shares**2 / (sizes - 1)).sum(axis=0)


def for_blocks(model: Model, sample: Sample, choice: Choice, terms: int) -> tuple[np.ndarray, np.ndarray]:
    """The widening and df for blocks. Every join breaks a link, and an AR(1) fit tells how much variance that loses."""
    n, length = len(sample), choice.block_length or 1
    lags = np.arange(1, min(n, 2000))
    stationary = choice.name == "stationary"
    kept = (1 - 1 / length) ** lags if stationary else np.maximum(1 - lags / length, 0)
    widening = []
    for series in sample.once(influence_series, model):
        variance, covariance = autocovariances(series, 1)
        measured = covariance / variance if variance > 0 else 0.0
        memory = np.clip(measured + (1 + 3 * measured) / n, 0, MAX_AUTOCORRELATION)  # short series understate it
        captured = 1 + 2 * (kept * memory**lags).sum()
        widening.append(np.sqrt((1 + memory) / (1 - memory) / captured / (1 - length / n)))
    df = max(n / length * (1 if stationary else 1.5) - 1, 1)
    return np.broadcast_to(widening, terms), np.full(terms, df)
