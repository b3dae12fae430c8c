"""A table as people read it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Grid:
    """The first cell of each row names it. A cell is text, and `numbers.Shown` if it is one of Turner's figures."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    footnote: str = ""
    in_full: Callable[[], tuple[pd.DataFrame, str]] | None = None  # the values and a footnote, for a workbook
