"""What a straight line in one predictor misses: a smooth bend, or a level of its own for each value."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from turner.checks.inspection import Inspection
from turner.checks.predictors import Design, Predictor, solved

# A bend is significant at 5% in half of real pairs of columns, so it must also be large. These leave about a tenth.
LEVEL = 0.001
SHARE_OF_THE_REST = 0.15  # of what the line leaves unexplained
SHARE_OF_THE_REST_IF_BINARY = 0.05  # most of a yes or no is chance, whatever the curve
SHARE_OF_ALL = 0.03  # a line that already accounts for nearly everything is a fair summary


class Misfit(NamedTuple):
    p_value: float
    line: float  # the share of the outcome's variance that the fit accounts for
    gain: float  # what the freer shape adds to that

    def is_large(self, binary: bool, level: float = LEVEL) -> bool:
        least = (SHARE_OF_THE_REST_IF_BINARY if binary else SHARE_OF_THE_REST) * (1 - self.line)
        return self.p_value < level and self.gain >= max(least, SHARE_OF_ALL)

    def compared_with_line(self) -> str:
        return f"{min(self.line + self.gain, 1):.0%} of the variation, against {self.line:.0%} now"


def _shares(inspection: Inspection, design: Design, explained: float) -> tuple[float, float]:
    assert inspection.residuals is not None
    total = design.weights @ design.centred(design.y) ** 2
    return max(0.0, 1 - design.weights @ design.centred(inspection.residuals) ** 2 / total), explained / total


def bend(inspection: Inspection, design: Design, predictor: Predictor) -> Misfit:
    """From a square and a cube. The test goes by each row's own residual, so that a few odd rows make no bend."""
    assert inspection.residuals is not None
    x = design.centred(design.x[:, predictor.place])
    x /= np.sqrt(design.covariance[predictor.place, predictor.place])
    shapes = design.left_over(np.column_stack([x * x, x * x * x]))
    shapes[:, design.weights @ shapes**2 < 1e-12] = 0
    scores = shapes * inspection.residuals[:, None]
    link = (design.weights @ scores)[:, None]
    explained = (link.T @ solved((shapes.T * design.weights) @ shapes, link)).item()
    statistic = (link.T @ solved((scores.T * design.weights) @ scores, link)).item()
    p_value = special.chdtrc(2, statistic * inspection.sample.effective_size())
    return Misfit(p_value, *_shares(inspection, design, explained))


def steps(inspection: Inspection, design: Design, predictor: Predictor) -> Misfit:
    """The lack-of-fit F test."""
    assert inspection.residuals is not None
    codes, values = pd.factorize(design.x[:, predictor.place])
    residuals = design.centred(inspection.residuals)
    between = (np.bincount(codes, design.weights * residuals) ** 2 / np.bincount(codes, design.weights)).sum()
    within = max(design.weights @ residuals**2 - between, 1e-12 * between, np.finfo(float).tiny)
    df = len(values) - 2, inspection.sample.effective_size() - len(values) - design.x.shape[1] + 1
    if min(df) < 1:
        return Misfit(1.0, *_shares(inspection, design, 0.0))
    by_chance = df[0] * within / df[1]
    return Misfit(special.fdtrc(*df, between / by_chance), *_shares(inspection, design, max(between - by_chance, 0)))
