"""A regression's design, centred and made orthonormal once so that products of columns keep their digits."""

from dataclasses import dataclass

import numpy as np

from turner.errors import TurnerError
from turner.plugin.sample import Sample


@dataclass(frozen=True)
class Basis:
    columns: np.ndarray  # terms x rows, orthonormal
    to_terms: np.ndarray  # coefficients = to_terms @ weights of the columns
    lopsided: bool  # a few rows dwarf the rest, so resamples without them need a basis of their own


def orthonormal_basis(sample: Sample, intercept: bool) -> Basis:
    x, names = sample.x, sample.labels["x"]
    rows, size = len(x), x.shape[1] + intercept
    if rows < size:
        raise TurnerError(f"{rows} rows cannot fix {size} coefficients; use fewer predictors or more rows.")
    centres = x.mean(axis=0) if intercept else np.zeros(x.shape[1])
    design = np.ones((rows, size), order="F")
    design[:, intercept:] = x - centres
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1
    q, r = np.linalg.qr(design / lengths)
    # What is left of a column after the earlier ones, against the rounding in its stored values.
    rounding = 20 * np.finfo(float).eps * np.linalg.norm(x, axis=0) / lengths[intercept:]
    redundant = np.abs(np.diag(r))[intercept:] < np.maximum(1e-9, np.maximum.accumulate(rounding))
    if redundant.any():
        column = int(redundant.argmax())
        fault = "never changes" if np.ptp(x[:, column]) == 0 else "can be worked out from the other predictors"
        raise TurnerError(f"{names[column]!r} {fault} (it is collinear), so it has no slope of its own; remove it.")
    to_terms = np.linalg.inv(r) / lengths[:, None]
    if intercept:
        to_terms[0] -= centres @ to_terms[1:]
    return Basis(np.ascontiguousarray(q.T), to_terms, _lopsided(x))


def _lopsided(x: np.ndarray) -> bool:
    for column in x.T:
        distances = np.abs(column - np.median(column[:: 1 + len(column) // 1000]))
        typical = distances[distances > 0][:1000]
        if typical.size and distances.max() > 1e3 * np.median(typical):
            return True
    return False
