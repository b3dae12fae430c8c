"""A table, and how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from turner.notes import Note

Kind = Literal["number", "text", "yes/no", "date"]


@dataclass(frozen=True, eq=False)
class Table:
    """Data rows with one kind for each column.

    `frame` has unique string column names and a default index. Number columns are numeric with
    NaN for missing, dates are datetime64, and text and yes/no columns hold their labels as strings.
    """

    frame: pd.DataFrame
    kinds: Mapping[str, Kind]
    notes: tuple[Note, ...] = ()
    lines: np.ndarray | None = None  # each row's line or sheet row in the file, from 1
    units: Mapping[str, str] = field(default_factory=dict)  # "$" or "%", where the cells carried one
    source: str = ""  # the path as given, an upload's name or "example:NAME"; empty for a DataFrame
    overrides: Mapping[str, Any] = field(default_factory=dict)  # the arguments of `read` that were given

    def yes_as_one(self, column: str) -> np.ndarray:
        """A yes/no column as 1.0, 0.0 and NaN."""
        labels = self.frame[column]
        return np.where(labels.isna(), np.nan, labels.str.lower().isin(["yes", "y", "true"]))
