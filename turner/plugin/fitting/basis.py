"""A regression's design, centred and made orthonormal once so that products of columns keep their digits."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from turner.control import blocks_of, check_cancelled
from turner.errors import TurnerError
from turner.plugin.sample import Sample

QR_CELLS = 2**19  # one factorisation cannot be cancelled, and this size takes a few hundredths of a second


@dataclass(frozen=True)
class Basis:
    columns: np.ndarray  # terms x rows, orthonormal
    to_terms: np.ndarray  # coefficients = to_terms @ weights of the columns
    lopsided: bool  # a few rows dwarf the rest, so resamples without them need a basis of their own

    def predictions(self, weights: np.ndarray) -> np.ndarray:
        """The fitted values, as resamples x rows, from each resample's weights of the columns."""
        predictions = np.empty((len(weights), self.columns.shape[1]))
        for rows in blocks_of(self.columns.shape[1], weights.size):
            predictions[:, rows] = np.einsum("rj,ji->ri", weights, self.columns[:, rows])
        return predictions

    def information(self, weights: np.ndarray) -> np.ndarray:
        """The sums of each column times each other, with a weight for each row."""
        total = np.zeros((len(self.columns), len(self.columns)))
        for rows in blocks_of(len(weights), len(self.columns)):
            total += (self.columns[:, rows] * weights[rows]) @ self.columns[:, rows].T
        return total

    def quadratic_forms(self, matrix: np.ndarray) -> np.ndarray:
        """The value of x' matrix x for each row x. With the inverse information, it is the row's leverage."""
        parts = (self.columns[:, rows] for rows in blocks_of(self.columns.shape[1], len(self.columns)))
        return np.concatenate([np.einsum("ji,ji->i", part, matrix @ part) for part in parts])


def orthonormal_basis(sample: Sample, intercept: bool) -> Basis:
    x, names = sample.x, sample.labels["x"]
    rows, size = len(x), x.shape[1] + intercept
    if rows < size:
        raise TurnerError(f"{rows} rows cannot fix {size} coefficients; use fewer predictors or more rows.")
    centres = x.mean(axis=0) if intercept else np.zeros(x.shape[1])
    design = np.ones((rows, size), order="F")
    for block in blocks_of(rows, size):
        design[block, intercept:] = x[block] - centres
    lengths = _column_lengths(design)
    lengths[lengths == 0] = 1
    design /= lengths
    r = _orthonormalise(design)
    # What is left of a column after the earlier ones, against the rounding in its stored values.
    rounding = 20 * np.finfo(float).eps * _column_lengths(x) / lengths[intercept:]
    redundant = np.abs(np.diag(r))[intercept:] < np.maximum(1e-9, np.maximum.accumulate(rounding))
    if redundant.any():
        column = int(redundant.argmax())
        fault = "never changes" if np.ptp(x[:, column]) == 0 else "can be worked out from the other predictors"
        raise TurnerError(
            f"{names[column]!r} {fault} (it is collinear), so it has no slope of its own; {_remedy(sample, column)}."
        )
    to_terms = np.linalg.inv(r) / lengths[:, None]
    if intercept:
        to_terms[0] -= centres @ to_terms[1:]
    return Basis(design.T, to_terms, _lopsided(x))


def _remedy(sample: Sample, column: int) -> str:
    name, encoding = sample.labels["x"][column], sample.encoding_of_x
    if encoding and name in encoding.crossed_terms:
        return "too few rows have that combination, so remove the interaction, or pool or filter out rare values"
    if encoding and any(each.knots and name in each.terms for each in encoding.predictors):
        return "leave that predictor a straight line, or remove it"
    return "remove it"


def _column_lengths(matrix: np.ndarray) -> np.ndarray:
    check_cancelled()
    return np.sqrt(np.einsum("ij,ij->j", matrix, matrix))


def _orthonormalise(design: np.ndarray) -> np.ndarray:
    """Overwrites the design with Q of its QR factorisation, and returns R.

    A tall design is factorised a block of rows at a time, and then the blocks' stacked triangles are (TSQR).
    scipy's QR lets other threads run meanwhile, which numpy's does not.
    """
    height, width = design.shape
    triangles = []
    for rows in blocks_of(height, width, QR_CELLS):
        q, r = linalg.qr(design[rows], mode="economic", check_finite=False)
        design[rows, : len(r)] = q  # a short last block has fewer columns
        triangles.append(r)
    if len(triangles) == 1:
        return triangles[0]
    stacked = np.vstack(triangles)
    r = _orthonormalise(stacked)
    mixes = np.split(stacked, np.cumsum([len(triangle) for triangle in triangles[:-1]]))
    for rows, mix in zip(blocks_of(height, width, QR_CELLS), mixes, strict=True):
        design[rows] = design[rows, : len(mix)] @ mix
    return r


def _lopsided(x: np.ndarray) -> bool:
    for column in x.T:
        check_cancelled()
        distances = np.abs(column - np.median(column[:: 1 + len(column) // 1000]))
        typical = distances[distances > 0][:1000]
        if typical.size and distances.max() > 1e3 * np.median(typical):
            return True
    return False
