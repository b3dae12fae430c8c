"""Where a value falls along an axis, and which values get a tick, for figures that are drawn without Plotly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from turner.numbers import significant
from turner.present.figures.figure import Spec

PADDING = 0.06  # of the span, at each end
SECONDS_A_DAY = 86_400


def measured(axis: Spec, values: Sequence[Any]) -> np.ndarray:
    """The values on the axis's own linear scale: logarithms, or days. A missing one is NaN."""
    if axis.get("type") == "date":
        dates = pd.to_datetime(pd.Series(values, dtype=object), format="ISO8601", errors="coerce")
        return (dates - pd.Timestamp(0)).dt.total_seconds().to_numpy() / SECONDS_A_DAY
    numbers = np.array(values, float)
    return np.log10(np.where(numbers > 0, numbers, np.nan)) if axis.get("type") == "log" else numbers


def _round_values(low: float, high: float, most: int) -> np.ndarray:
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= most)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)


def _tick_texts(values: np.ndarray) -> list[str]:
    """The values written with the fewest digits that tell them apart."""
    for digits in range(3, 16):
        texts = [significant(value, digits) for value in values]
        if len(set(texts)) == len(texts):
            break
    is_years = len(values) and 1500 <= values.min() <= values.max() <= 2200
    return [text.replace(",", "") for text in texts] if is_years else texts


def _date_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Ticks at the starts of years, months, days, hours, minutes or seconds: the longest of which there are three."""
    ends = np.array([low * SECONDS_A_DAY, high * SECONDS_A_DAY]).astype("datetime64[s]")
    for unit in "YMDhms":
        first, last = ends.astype(f"datetime64[{unit}]") + 1
        if len(dates := np.arange(first, last)) >= 3:
            break
    dates = dates[:: max(1, math.ceil(len(dates) / most))].astype(f"datetime64[{unit.replace('h', 'm')}]")
    days = dates.astype("datetime64[s]").astype(float) / SECONDS_A_DAY
    return [(day, str(date).replace("T", " ")) for day, date in zip(days, dates, strict=True)]


@dataclass(frozen=True)
class Scale:
    axis: Spec
    low: float  # as `measured` gives them
    high: float
    start: float = 0  # in pixels
    end: float = 1

    @classmethod
    def holding(cls, axis: Spec, values: Sequence[Any]) -> "Scale":
        if "range" in axis:
            return cls(axis, *axis["range"])
        places = measured(axis, values)
        places = places[np.isfinite(places)]
        low, high = (places.min(), places.max()) if len(places) else (0.0, 1.0)
        margin = PADDING * (high - low) or abs(high) / 10 or 1
        from_zero = axis.get("rangemode") == "tozero" and low >= 0
        return cls(axis, 0 if from_zero else low - margin, high + margin)

    def pixel(self, place: Any) -> Any:
        return self.start + (place - self.low) / (self.high - self.low) * (self.end - self.start)

    def pixels(self, values: Sequence[Any]) -> np.ndarray:
        return self.pixel(measured(self.axis, values))

    def ticks(self, most: int = 6) -> list[tuple[float, str]]:
        """Each tick's place, as `measured` gives it, and its text."""
        if not (self.axis.get("visible", True) and self.axis.get("showticklabels", True)):
            return []
        if "tickvals" in self.axis:
            return list(zip(self.axis["tickvals"], self.axis["ticktext"], strict=True))
        low, high = sorted((self.low, self.high))
        if self.axis.get("type") == "date":
            return _date_ticks(low, high, most)
        if self.axis.get("type") != "log":
            values = _round_values(low, high, most)
            return list(zip(values, _tick_texts(values), strict=True))
        if high - low < 1:
            values = _round_values(10**low, 10**high, most)
        else:
            powers = 10.0 ** np.arange(math.floor(low), min(high, 300), math.ceil((high - low) / most))
            values = np.outer(powers, [1, 2, 5] if high - low < 2.5 else [1]).ravel()
            values = values[(np.log10(values) >= low) & (np.log10(values) <= high)]
        return list(zip(np.log10(values), _tick_texts(values), strict=True))
