"""White's test of whether a regression's scatter is the same everywhere."""

import numpy as np
from scipy import special

from turner.plugin.model import Fitted

MAX_PREDICTORS = 30  # their squares and products make about 500 columns


def white_p_value(fit: Fitted) -> float | None:
    """n R^2 of the squared residuals on the predictors, their squares and products. None if it cannot be run."""
    n, predictors = fit.predictors.shape
    squares = fit.residuals**2
    if predictors > MAX_PREDICTORS or np.ptp(squares) <= 1e-12 * squares.max():
        return None
    squares = (squares - squares.mean()) / squares.std()
    spread = fit.predictors.std(axis=0)
    centres, spread = fit.predictors.mean(axis=0), np.where(spread > 0, spread, 1)
    left, right = np.triu_indices(predictors + 1)
    gram, moments = np.zeros((len(left), len(left))), np.zeros(len(left))
    for start in range(0, n, 20_000):
        x = ((fit.predictors[start : start + 20_000] - centres) / spread).T
        x = np.vstack([np.ones(x.shape[1]), x])
        columns = x[left] * x[right]
        gram += np.einsum("in,jn->ij", columns, columns) if len(left) < 30 else columns @ columns.T
        moments += np.einsum("in,n->i", columns, squares[start : start + 20_000])
    lengths = np.sqrt(np.where(np.diag(gram) > 1e-20, np.diag(gram), np.inf))
    sizes, directions = np.linalg.eigh(gram / np.outer(lengths, lengths))
    real = sizes > 1e-12 * sizes[-1]
    rank = int(real.sum())
    if rank < 2 or n < rank + 3:
        return None
    explained = ((directions[:, real].T @ (moments / lengths)) ** 2 / sizes[real]).sum()
    return float(special.chdtrc(rank - 1, explained))
