"""Small weighted least-squares problems. A design is stored columns x rows."""

import numpy as np

from turner.kernels.compiler import kernel

SINGULAR = 1e-10  # a pivot this small beside the largest diagonal entry is rounding noise
TILE = 1024  # rows at a time, so that each pass reads the data from memory once


@kernel
def solve(matrix: np.ndarray, vector: np.ndarray) -> bool:
    """Solve in place by Cholesky on the lower triangle, so `vector` becomes the solution. False if it is singular."""
    size = vector.size
    largest = 0.0
    for j in range(size):
        largest = max(largest, matrix[j, j])
    for j in range(size):
        for k in range(j + 1):
            value = matrix[j, k]
            for i in range(k):
                value -= matrix[j, i] * matrix[k, i]
            if k < j:
                matrix[j, k] = value / matrix[k, k]
            elif value > SINGULAR * largest:
                matrix[j, j] = np.sqrt(value)
            else:
                return False
        for i in range(j):
            vector[j] -= matrix[j, i] * vector[i]
        vector[j] /= matrix[j, j]
    for j in range(size - 1, -1, -1):
        for i in range(j + 1, size):
            vector[j] -= matrix[i, j] * vector[i]
        vector[j] /= matrix[j, j]
    return True


@kernel
def solve_each(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Solve a stack of systems in place, with NaN for the singular ones."""
    for r in range(vectors.shape[0]):
        if not solve(matrices[r], vectors[r]):
            vectors[r, :] = np.nan
    return vectors


@kernel
def accumulate(
    design: np.ndarray, start: int, weights: np.ndarray, scores: np.ndarray, gram: np.ndarray, vector: np.ndarray
) -> None:
    """Add X' diag(weights) X and X' scores, over len(weights) of the design's rows from `start`."""
    for j in range(vector.size):
        column = design[j, start:]
        total = 0.0
        for i in range(weights.size):
            total += column[i] * scores[i]
        vector[j] += total
        for k in range(j + 1):
            other = design[k, start:]
            total = 0.0
            for i in range(weights.size):
                total += weights[i] * column[i] * other[i]
            gram[j, k] += total


@kernel
def subtract_fit(design: np.ndarray, start: int, step: np.ndarray, values: np.ndarray) -> None:
    for j in range(step.size):
        column, coefficient = design[j, start:], step[j]
        for i in range(values.size):
            values[i] -= coefficient * column[i]


@kernel
def keep_drawn(cells: np.ndarray, source: np.ndarray, index: np.ndarray, target: np.ndarray) -> int:
    """Pack the drawn rows of `source` into `target`, and their positions into `index`."""
    size = 0
    for i in range(cells.size):
        index[size] = i
        size += cells[i] > 0
    for j in range(source.shape[0]):
        for i in range(size):
            target[j, i] = source[j, index[i]]
    return size
