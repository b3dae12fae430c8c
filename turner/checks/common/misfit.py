"""What a straight line in one predictor misses: a smooth bend, or a level of its own for each value."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from turner.checks.common.inspection import Inspection
from turner.checks.common.predictors import Design, Predictor, solved

# A bend is significant at 5% in half of real pairs of columns, so it must also be large. These leave about a tenth.
ALPHA = 0.001
SHARE_OF_THE_REST = 0.15  # of what the line leaves unexplained
SHARE_OF_THE_REST_IF_BINARY = 0.05  # most of a yes or no is chance, whatever the curve
SHARE_OF_ALL = 0.03  # a line that already accounts for nearly everything is a fair summary


class Misfit(NamedTuple):
    p_value: float
    line: float  # the share of the outcome's variance that the fit accounts for
    gain: float  # what the freer shape adds to that

    def is_large(self, binary: bool, level: float = ALPHA) -> bool:
        least = (SHARE_OF_THE_REST_IF_BINARY if binary else SHARE_OF_THE_REST) * (1 - self.line)
        return self.p_value < level and self.gain >= max(least, SHARE_OF_ALL)

    def compared_with_line(self) -> str:
        return f"{min(self.line + self.gain, 1):.0%} of the variation, against {self.line:.0%} now"


def _shares(design: Design, explained: float) -> tuple[float, float]:
    total = design.weights @ design.centred(design.y) ** 2
    return max(0.0, 1 - design.weights @ design.centred(design.residuals) ** 2 / total), explained / total


def bend(inspection: Inspection, design: Design, predictor: Predictor) -> Misfit:
    """What a square and a cube add to a line. The test uses leave-one-out residuals (HC3): an odd row makes no bend."""
    x = design.centred(design.x[:, predictor.place])
    x /= np.sqrt(design.covariance[predictor.place, predictor.place])
    shapes = design.left_over(np.column_stack([x * x, x * x * x]))
    shapes[:, design.weights @ shapes**2 < 1e-12] = 0
    inverse = solved((shapes.T * design.weights) @ shapes, np.eye(2))
    link = (design.weights * design.residuals) @ shapes
    copies, rows = inspection.sample.copies_or_ones(), inspection.sample.effective_size()
    leverage = design.weights / copies * (1 + x * x + ((shapes @ inverse) * shapes).sum(axis=1))
    left_out = (design.residuals - shapes @ (inverse @ link)) / np.maximum(1 - leverage, 1e-6)
    scores = shapes * (left_out * design.weights / np.sqrt(copies))[:, None]
    statistic = (link @ solved(scores.T @ scores, link[:, None])).item()
    df = rows - design.x.shape[1] - 3
    p_value = special.fdtrc(2, df, statistic / 2) if df >= 1 else 1.0
    explained = float(link @ inverse @ link)
    return Misfit(p_value, *_shares(design, explained))


def steps(inspection: Inspection, design: Design, predictor: Predictor) -> Misfit:
    """What a level for each value adds to a line, by the lack-of-fit F test."""
    codes, values = pd.factorize(design.x[:, predictor.place])
    residuals = design.centred(design.residuals)
    between = (np.bincount(codes, design.weights * residuals) ** 2 / np.bincount(codes, design.weights)).sum()
    within = max(design.weights @ residuals**2 - between, 1e-12 * between, np.finfo(float).tiny)
    df = len(values) - 2, inspection.sample.effective_size() - len(values) - design.x.shape[1] + 1
    if min(df) < 1:
        return Misfit(1.0, *_shares(design, 0.0))
    by_chance = df[0] * within / df[1]
    return Misfit(special.fdtrc(*df, between / by_chance), *_shares(design, max(between - by_chance, 0)))
