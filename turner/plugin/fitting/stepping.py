"""Newton's steps from a regression's full fit, with the full fit's Jacobian: on large data, nearly a refit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from turner.kernels import stepping
from turner.kernels.deletion import gather
from turner.kernels.regression import HUBER_K, MAD_OF_NORMAL
from turner.plugin.batch import Batch, Counts, Responses
from turner.plugin.fitting.basis import Basis
from turner.plugin.sample import Sample

Loss = Literal["squares", "huber", "logistic"]

# With less, every direction of the fit rests on 20 rows or more, and no resample loses them all.
MAX_LEVERAGE = 0.05
MAX_PULL = 1.0  # standard errors by which one row moves the fit; the few resamples with many copies of it go astray
MIN_SPARED = 16  # terms, in the average tile: putting a resample in order costs about as much as these
DENSITY_WINDOW = 0.1  # of the median residual, on each side of it: a tenth of the rows, if they are normal
_CODES = {"squares": stepping.SQUARES, "huber": stepping.HUBER, "logistic": stepping.LOGISTIC}


@dataclass(frozen=True, eq=False)
class Stepper:
    loss: Loss
    to_terms: np.ndarray  # from the basis's weights to an intercept, which may be fixed at 0, and the slopes
    order: np.ndarray  # of the rows: those with zeros in the same terms are neighbours, so a tile has few terms
    in_use: np.ndarray  # tiles of rows x terms
    fit: np.ndarray  # each row's, in that order; for the logistic loss, its odds against
    median: float  # of the residuals' sizes, from which Huber's scale follows
    inverse: np.ndarray  # of the Jacobian, for the basis's weights and then that median

    def changes(self, batch: Batch, steps: int) -> np.ndarray:
        """How far each resample moves the full fit's weights of the basis, as resamples x terms."""
        counts = batch.drawn if isinstance(batch, Counts) else Counts.everything(batch.sample).drawn
        responses = batch.responses if isinstance(batch, Responses) else batch.sample.y[None]
        if not self.in_use.all():
            counts, responses = gather(counts, self.order), gather(responses, self.order)
        design, moved = (batch.sample.x, self.order, self.in_use), np.zeros((len(batch), len(self.inverse)))
        for step in range(steps):
            changes = np.einsum("rj,kj->rk", moved[: len(batch) if step else 0, :-1], self.to_terms, order="C")
            medians = self.median + moved[:, -1]
            sums = stepping.equations(_CODES[self.loss], *design, self.fit, counts, responses, changes, medians)
            sums = np.column_stack([np.einsum("rk,kj->rj", sums[:, :-1], self.to_terms), sums[:, -1]])
            moved += np.einsum("rj,kj->rk", sums, self.inverse)
        return moved[:, :-1]


def _tiles(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order of the rows, and the terms in use in each tile of them."""
    is_nonzero = np.column_stack([np.ones(len(x), bool), x != 0])
    order = np.lexsort(np.packbits(is_nonzero, axis=1).T).astype(np.uint32)
    in_use = np.logical_or.reduceat(is_nonzero[order], np.arange(0, len(x), stepping.TILE))
    if (~in_use).sum(axis=1).mean() < MIN_SPARED:
        return np.arange(len(x), dtype=np.uint32), np.ones_like(in_use)
    return order, in_use


def stepper(sample: Sample, loss: Loss, basis: Basis, predictions: np.ndarray) -> Stepper | None:
    """The stepper for a full fit, or None if part of it rests on few rows. Logistic `predictions` are log odds."""
    weights, fit, median = sample.total_weights(), predictions, 0.0
    curvatures, jacobian = np.ones(len(sample)), np.eye(len(basis.columns) + 1)
    scores = np.zeros(len(sample))  # in units of the scatter; least squares is linear in them, however large
    if loss == "logistic":
        fit = np.exp(np.clip(-predictions, -300, 300))
        curvatures, scores = fit / (1 + fit) ** 2, sample.y - 1 / (1 + fit)
    elif loss == "huber":
        residuals = sample.y - predictions
        sizes, signed = np.abs(residuals), weights * np.sign(residuals)
        median = float(np.quantile(sizes, 0.5, weights=weights if sample.is_weighted else None, method="inverted_cdf"))
        if not median:
            return None
        curvatures = (sizes <= HUBER_K / MAD_OF_NORMAL * median).astype(float)
        scores = np.minimum(sizes * MAD_OF_NORMAL / median, HUBER_K)
        density = (np.abs(sizes - median) <= DENSITY_WINDOW * median) / (2 * DENSITY_WINDOW * median)
        jacobian[:-1, -1] = -HUBER_K / MAD_OF_NORMAL * np.einsum("ji,i->j", basis.columns, signed * (1 - curvatures))
        jacobian[-1] = *np.einsum("ji,i->j", basis.columns, signed * density), (weights * density).sum()
    jacobian[:-1, :-1] = information = basis.information(weights * curvatures)
    try:
        forms, one_copy = basis.quadratic_forms(np.linalg.inv(information)), sample.weights_or_ones()
        leverages, squared_pulls = curvatures * one_copy * forms, (scores * one_copy) ** 2 * forms
        if not leverages.max() <= MAX_LEVERAGE or squared_pulls.max() > MAX_PULL**2:
            return None
        inverse = np.linalg.inv(jacobian)
    except np.linalg.LinAlgError:
        return None
    order, in_use = _tiles(sample.x)
    to_terms = np.pad(basis.to_terms, ((in_use.shape[1] - len(basis.to_terms), 0), (0, 0)))
    return Stepper(loss, to_terms, order=order, in_use=in_use, fit=fit[order], median=median, inverse=inverse)
