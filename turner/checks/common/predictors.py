"""The columns that an answer sets its outcome against, for the checks that ask what a straight line misses."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from turner.caching import cached_property
from turner.checks.common.inspection import Inspection
from turner.control import blocks_of, check_cancelled


class Predictor(NamedTuple):
    place: int  # among the design's columns
    term: int
    column: str  # of the table
    is_amount: bool  # and not an indicator


@dataclass(frozen=True, eq=False)
class Design:
    predictors: list[Predictor]
    x: np.ndarray  # rows x columns. Any that no predictor names are only held fixed
    y: np.ndarray
    weights: np.ndarray  # they add up to 1
    outcome: str  # the column of y
    residuals: np.ndarray  # the model's

    def centred(self, values: np.ndarray) -> np.ndarray:
        return values - self.weights @ values

    @cached_property
    def covariance(self) -> np.ndarray:
        means, total = self.weights @ self.x, np.zeros((self.x.shape[1],) * 2)
        for rows in blocks_of(*self.x.shape):
            block = self.x[rows] - means
            total += (block.T * self.weights[rows]) @ block
        return total

    def left_over(self, features: np.ndarray) -> np.ndarray:
        """The part of each feature (rows x features) that no straight line in the design accounts for."""
        check_cancelled()
        features = self.centred(features)
        slopes = solved(self.covariance, self.x.T @ (features * self.weights[:, None]))
        return features - self.centred(self.x @ slopes)


def solved(covariance: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The solution of covariance @ x = right, found on the correlation scale so that unlike units keep their digits."""
    spreads = np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), 1))[:, None]
    return np.linalg.pinv(covariance / spreads / spreads.T, 1e-12, hermitian=True) @ (right / spreads) / spreads


def _of_groups(inspection: Inspection) -> tuple[list[Predictor], np.ndarray] | None:
    sample, terms, parameters = inspection.sample, inspection.bootstrap.terms, inspection.model.column_parameters()
    grouping = next((pair for pair in parameters if pair[0].kind == "group_column"), None)
    held_fixed = [sample.columns[each.name] for each, _ in parameters if each.kind == "predictor_columns"]
    if grouping is None or not all(term.group for term in terms):
        return None
    if not (inspection.model.y_stands_alone or held_fixed):
        return None
    codes = [sample.labels[grouping[0].name].index(str(term.group)) for term in terms]
    predictors = [Predictor(place, place, grouping[1][0], is_amount=False) for place in range(len(terms))]
    return predictors, np.hstack([sample.group_codes()[:, None] == codes, *held_fixed], dtype=float)


def _of_slopes(inspection: Inspection, x: np.ndarray) -> tuple[list[Predictor], np.ndarray] | None:
    labels, terms = inspection.sample.labels, inspection.bootstrap.terms
    if x.ndim == 1:
        column = getattr(inspection.model, "x", "")
        is_amount = inspection.table.kinds.get(column) in ("number", "date")
        return ([Predictor(0, 0, column, is_amount)], x[:, None]) if terms[0].null is not None else None
    slopes = {term.name: index for index, term in enumerate(terms) if term.null is not None}
    predictors = [
        Predictor(place, slopes[name], labels[f"x:{name}"][0], is_amount=len(labels[f"x:{name}"]) == 1)
        for place, name in enumerate(labels.get("x", ()))
        if name in slopes and f"x:{name}" in labels
    ]
    return (predictors, x) if predictors else None


def slopes_design(inspection: Inspection) -> Design | None:
    """The design of a regression or a correlation, or None for any other model."""
    if not inspection.model.has_slopes or not {"x", "y"} <= inspection.sample.columns.keys():
        return None
    measured = inspection.model.as_measured(inspection.sample)
    return _design(inspection, _of_slopes(inspection, measured.x), measured.y)


def slopes_designs(inspection: Inspection) -> list[Design]:
    """The designs in which to look for a bend. A correlation has no outcome, so it has one each way round."""
    if (design := slopes_design(inspection)) is None:
        return []
    if inspection.sample.x.ndim > 1 or inspection.table.kinds[design.predictors[0].column] != "number":
        return [design]
    predictor = Predictor(0, 0, design.outcome, is_amount=inspection.table.kinds[design.outcome] == "number")
    turned = replace(
        design, predictors=[predictor], x=design.y[:, None], y=design.x[:, 0], outcome=design.predictors[0].column
    )
    return [design, replace(turned, residuals=turned.left_over(turned.y[:, None])[:, 0])]


def any_design(inspection: Inspection) -> Design | None:
    """The design of a regression, a correlation or a comparison of groups, or None for any other model."""
    if inspection.sample.groups is None or "y" not in inspection.sample.columns:
        return slopes_design(inspection)
    return _design(inspection, _of_groups(inspection), inspection.sample.y)


def _design(inspection: Inspection, found: tuple[list[Predictor], np.ndarray] | None, y: np.ndarray) -> Design | None:
    if found is None or inspection.residuals is None or y.ndim > 1 or inspection.bootstrap.fits_exactly:
        return None
    if np.ptp(y) == 0:
        return None
    weights = inspection.sample.total_weights()
    return Design(
        *found, y=y, weights=weights / weights.sum(), outcome=inspection.columns[0], residuals=inspection.residuals
    )
