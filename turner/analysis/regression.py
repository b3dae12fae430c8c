"""The tables that only a regression has."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from turner.analysis.result import Result, stoppable
from turner.errors import TurnerError
from turner.prediction.explanation import Explanation


def explanation_of(result: Result) -> Explanation:
    if result.explanation is None:
        raise TurnerError(
            f"Effects, predictions and the quality of a fit are for regressions, not for the {result.plan.model.name} "
            "model; use linear or logistic."
        )
    return result.explanation


class RegressionTables(Result):
    @stoppable
    def effects(self, level: float = 0.95) -> pd.DataFrame:
        """What matters most: the average change in the prediction over a usual step of each predictor.

        The step is from a number's lower quartile to its upper, from 0 to 1, or from a category's reference to a
        level. Every other column stays as it is.

        Args:
            level: The confidence level.

        Returns:
            By predictor or `column[level]`, the largest first: estimate, low, high, and the step's start and end.
            They are in the outcome's units, or a difference of chances; with a logged outcome, a ratio.
            `attrs["notes"]` has any caveats.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x=["hp", "wt"])
        >>> cars.effects()["estimate"].round(1).to_dict()
        {'wt': -4.0, 'hp': -2.7}
        """
        explanation = explanation_of(self)
        table = explanation.effects.table(level)
        table.attrs["notes"] = list(filter(None, [explanation.entanglement]))
        return table

    @stoppable
    def predict(self, values: Mapping[str, Any] | pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
        """What to expect at given values of the predictors. It warns of values outside the data.

        Args:
            values: A value or a list of values for each predictor, or a DataFrame with those columns.
            level: The confidence level, which is also the chance that a single row falls in its range.

        Returns:
            For each case: estimate, low and high, of the average or the chance (with a logged outcome, of the
            geometric mean). For a linear fit also row_low and row_high, which hold a single new row.
            `attrs["notes"]` repeats the warnings.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x=["hp", "wt"])
        >>> cars.predict({"hp": 110, "wt": 3})["estimate"].round(1).tolist()
        [22.1]
        """
        table = explanation_of(self).predictions.at(values, level)
        for text in table.attrs["notes"]:
            warnings.warn(text, stacklevel=3)
        return table

    @stoppable
    def fit_quality(self) -> pd.DataFrame:
        """How well the regression fits.

        Returns:
            One row, r_squared or auc: apparent, on these rows, and corrected for overfitting by the bootstrap.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x=["hp", "wt"])
        >>> cars.fit_quality().loc["r_squared"].round(1).tolist()
        [0.8, 0.8]
        """
        name, *figures = explanation_of(self).quality
        return pd.DataFrame([figures], pd.Index([name], name="measure"), ["apparent", "corrected"])
