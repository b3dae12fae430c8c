"""Newton's steps from a regression's full fit, with the full fit's Jacobian: on large data, nearly a refit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from turner.control import blocks_of
from turner.kernels import stepping
from turner.kernels.regression import HUBER_K, MAD_OF_NORMAL
from turner.plugin.batch import Batch, Counts, Responses
from turner.plugin.design import Basis
from turner.plugin.sample import Sample

Loss = Literal["squares", "huber", "logistic"]

# With less, every direction of the fit rests on 20 rows or more, and no resample loses them all.
MOST_LEVERAGE = 0.05
DENSITY_WINDOW = 0.1  # of the median residual, on each side of it: a tenth of the rows, if they are normal
_CODES = {"squares": stepping.SQUARES, "huber": stepping.HUBER, "logistic": stepping.LOGISTIC}


@dataclass(frozen=True, eq=False)
class Stepper:
    loss: Loss
    basis: Basis
    fit: np.ndarray  # each row's; for the logistic loss, its odds against
    median: float  # of the residuals' sizes, from which Huber's scale follows
    inverse: np.ndarray  # of the Jacobian, for the basis's weights and then that median

    def changes(self, batch: Batch, steps: int) -> np.ndarray:
        """From the full fit's weights of the basis: resamples x terms."""
        counts = batch.drawn if isinstance(batch, Counts) else Counts.everything(batch.sample).drawn
        responses = batch.responses if isinstance(batch, Responses) else batch.sample.y[None]
        moved = np.zeros((len(batch), len(self.inverse)))
        for step in range(steps):
            sums = stepping.equations(
                _CODES[self.loss],
                self.basis.columns,
                self.fit,
                counts,
                responses,
                moved if step else moved[:0],
                self.median + moved[:, -1],
            )
            moved += np.einsum("rj,kj->rk", sums, self.inverse)
        return moved[:, :-1]


def _largest_leverage(basis: Basis, information: np.ndarray, curvatures: np.ndarray) -> float:
    inverse, columns = np.linalg.inv(information), basis.columns
    return max(
        (curvatures[rows] * np.einsum("ji,ji->i", columns[:, rows], inverse @ columns[:, rows])).max()
        for rows in blocks_of(len(curvatures), len(columns))
    )


def stepper(sample: Sample, loss: Loss, basis: Basis, predictions: np.ndarray) -> Stepper | None:
    """`predictions` are the full fit's, as log odds for the logistic loss. None if part of it rests on few rows."""
    weights, fit, median = sample.total_weights(), predictions, 0.0
    curvatures, jacobian = np.ones(len(sample)), np.eye(len(basis.columns) + 1)
    if loss == "logistic":
        fit = np.exp(np.clip(-predictions, -300, 300))
        curvatures = fit / (1 + fit) ** 2
    elif loss == "huber":
        residuals = sample.y - predictions
        sizes, signed = np.abs(residuals), weights * np.sign(residuals)
        median = float(np.quantile(sizes, 0.5, weights=weights if sample.is_weighted else None, method="inverted_cdf"))
        if not median:
            return None
        curvatures = (sizes <= HUBER_K / MAD_OF_NORMAL * median).astype(float)
        density = (np.abs(sizes - median) <= DENSITY_WINDOW * median) / (2 * DENSITY_WINDOW * median)
        jacobian[:-1, -1] = -HUBER_K / MAD_OF_NORMAL * np.einsum("ji,i->j", basis.columns, signed * (1 - curvatures))
        jacobian[-1] = *np.einsum("ji,i->j", basis.columns, signed * density), (weights * density).sum()
    jacobian[:-1, :-1] = information = basis.information(weights * curvatures)
    try:
        if not _largest_leverage(basis, information, curvatures * sample.weights_or_ones()) <= MOST_LEVERAGE:
            return None
        return Stepper(loss, basis, fit, median, inverse=np.linalg.inv(jacobian))
    except np.linalg.LinAlgError:
        return None
