"""Reads the values that a prediction is asked for at."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from turner.errors import TurnerError, listing, nearest
from turner.limits import MAX_CASES, MAX_MAGNITUDE
from turner.plugin.encoding import Predictor
from turner.plugin.levels import level_label, match_level
from turner.prediction.fit import Fit
from turner.reading import NO, YES


def as_frame(values: Any) -> pd.DataFrame:
    if isinstance(values, pd.Series):
        values = values.to_dict()
    if isinstance(values, Mapping):
        try:
            values = pd.DataFrame(dict(values) if any(map(np.ndim, values.values())) else [dict(values)])
        except ValueError as error:
            raise TurnerError("The lists of values to predict at differ in length; make them equal.") from error
    if not isinstance(values, pd.DataFrame):
        raise TurnerError("A prediction takes a value for each predictor, in a dict or a pandas DataFrame.")
    if len(values) > MAX_CASES:
        raise TurnerError(f"{len(values):,} predictions are over the limit of {MAX_CASES:,}; ask for them in parts.")
    return values.rename(columns=str)


def _truth(label: str) -> bool | None:
    word = label.strip().lower()
    return True if word in YES else False if word in NO else None


def _code(predictor: Predictor, cell: Any) -> int:
    label, known = level_label(cell), [*predictor.levels, *sorted(predictor.pooled)]
    if (place := match_level(label, known)) is not None:
        return predictor.code_of(known[place])
    truths = [_truth(level) for level in predictor.levels]
    if None not in truths and _truth(label) in truths:
        return truths.index(_truth(label))
    remedy = f"did you mean {close!r}? Choose" if (close := nearest(label, known)) else "choose"
    raise TurnerError(f"No row that was used has {predictor.column} = {label!r}; {remedy} one of {listing(known)}.")


def _days(predictor: Predictor, cell: Any) -> float:
    try:
        date = pd.to_datetime(level_label(cell), format="ISO8601") if isinstance(cell, str) else cell.isoformat()
        return (pd.Timestamp(date) - predictor.first_date) / pd.Timedelta(days=1)
    except (AttributeError, TypeError, ValueError, OverflowError) as error:
        raise TurnerError(f"{predictor.column!r} takes a date, such as '2024-01-31', not {cell!r}.") from error


def _number(predictor: Predictor, cell: Any) -> float:
    try:
        number = float(cell)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not abs(number) <= MAX_MAGNITUDE:
        raise TurnerError(f"{predictor.column!r} takes a number, not {cell!r}.")
    if predictor.is_logged and number <= 0:
        raise TurnerError(f"The fit uses the logarithm of {predictor.column!r}, so it must be above 0, not {number:g}.")
    return number


def read_cases(fit: Fit, frame: pd.DataFrame) -> np.ndarray:
    """The values to predict at, as cases x predictors, with NaN for a blank."""
    predictors, names = fit.encoding.predictors, frame.columns.tolist()
    if absent := [each.column for each in predictors if names.count(each.column) != 1]:
        raise TurnerError(f"A prediction needs one value for each predictor; give one for {listing(absent)}.")
    values = np.empty((len(frame), len(predictors)))
    for place, predictor in enumerate(predictors):
        read = _code if predictor.levels else _number if predictor.first_date is None else _days
        codes, cells = pd.factorize(frame[predictor.column])
        values[:, place] = np.array([*(read(predictor, cell) for cell in cells.tolist()), np.nan])[codes]
    if len(values) == 1 and (blank := [each.column for each in predictors if frame[each.column].isna().any()]):
        raise TurnerError(f"A prediction needs one value for each predictor; give one for {listing(blank)}.")
    return values


def typical_case(fit: Fit) -> dict[str, Any]:
    """Each number's median, and each category's commonest level."""
    case = {}
    for predictor in fit.encoding.predictors:
        values = fit.values_of(predictor)
        if predictor.levels:
            typical = np.bincount(values.astype(int), fit.weights).argmax()
        else:
            typical = np.quantile(values, 0.5, weights=fit.weights, method="inverted_cdf")
        case[predictor.column] = predictor.as_cell(float(typical))
    return case
