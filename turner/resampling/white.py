"""White's test of equal scatter: n R^2 of the squared residuals on the predictors, their squares and products."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from turner.control import blocks_of
from turner.plugin import Fitted

MAX_PREDICTORS = 30  # their squares and products make about 500 columns
SPARE_ROWS = 3  # beyond the number of regressors, which would otherwise explain any residuals
# statsmodels holds all the regressors several times over, and cannot be cancelled. This many take it a moment.
MAX_CELLS_AT_ONCE = 500_000
NEGLIGIBLE = 1e-12  # beside the largest, a size that is rounding noise


def white_p_value(fit: Fitted) -> float | None:
    """White's p-value, or None if the test cannot be run."""
    rows, predictors = fit.predictors.shape
    squares = fit.residuals**2
    if predictors > MAX_PREDICTORS or np.ptp(squares) <= NEGLIGIBLE * squares.max():
        return None
    to_regressors = _orthonormaliser(fit.predictors)
    rank = to_regressors.shape[1]
    if rank < 2 or rows < rank + SPARE_ROWS:
        return None
    if rows * rank <= MAX_CELLS_AT_ONCE:
        regressors = np.vstack([products @ to_regressors for _, products in _products(fit.predictors)])
        return _statsmodels_p_value(fit.residuals, regressors)
    # The regressors are orthonormal, so the same statistic is a sum over blocks of rows.
    squares = (squares - squares.mean()) / squares.std()
    moments = np.sum([squares[block] @ products for block, products in _products(fit.predictors)], axis=0)
    return float(special.chdtrc(rank - 1, ((moments @ to_regressors) ** 2).sum()))


def _products(predictors: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
    """A constant, the standardised predictors, their squares and their products, for a block of rows at a time."""
    centres = np.array([column.mean() for column in predictors.T])
    spreads = np.array([column.std() or 1 for column in predictors.T])
    size = predictors.shape[1] + 1
    for block in blocks_of(len(predictors), size * (size + 1) // 2):
        x = np.vstack([np.ones(len(predictors[block])), ((predictors[block] - centres) / spreads).T])
        x, products = np.ascontiguousarray(x), np.empty((size * (size + 1) // 2, x.shape[1]))
        for first, part in enumerate(np.split(products, np.arange(size, 1, -1).cumsum())):
            np.multiply(x[first], x[first:], out=part)
        yield block, products.T


def _orthonormaliser(predictors: np.ndarray) -> np.ndarray:
    """The matrix that turns the products into orthonormal columns, without the redundant ones.

    An indicator's square is redundant, for one. Given such columns, statsmodels' `het_white` can be far off.
    """
    gram = np.asarray(sum(products.T @ products for _, products in _products(predictors)))
    lengths = np.sqrt(np.where(np.diag(gram) > 1e-20, np.diag(gram), np.inf))
    sizes, directions = np.linalg.eigh(gram / np.outer(lengths, lengths))
    real = sizes > NEGLIGIBLE * sizes[-1]
    return directions[:, real] / lengths[:, None] / np.sqrt(sizes[real])


def _statsmodels_p_value(residuals: np.ndarray, regressors: np.ndarray) -> float:
    """White's p-value, as Koenker's form of the Breusch-Pagan test on these regressors."""
    from statsmodels.stats.diagnostic import het_breuschpagan

    # It wants the constant as a column of its own. In place of the column most like it, the span stays the same.
    regressors[:, np.abs(regressors.sum(axis=0)).argmax()] = 1 / np.sqrt(len(regressors))
    return float(het_breuschpagan(residuals / np.abs(residuals).max(), regressors)[1])
