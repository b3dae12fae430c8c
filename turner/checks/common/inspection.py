"""What the checks look at."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.diagnostics.after_bootstrap import on_working_scale
from turner.diagnostics.jackknife import Jackknife
from turner.inference.bootstrap import Bootstrap
from turner.inference.intervals import Interval, Intervals
from turner.plugin import Model, Sample, Term
from turner.prepare.selection import Selection
from turner.reading import Table

MAX_TERMS_NAMED = 4
MAX_OTHER_COLUMNS = 200


class RoughAnswer(NamedTuple):
    """An answer without its checks, whose standard errors are rough."""

    terms: Sequence[Term]
    estimate: np.ndarray
    se: np.ndarray
    changes: Mapping[str, Any]  # to the arguments, which gave it


@dataclass(frozen=True, eq=False)
class Inspection:
    selection: Selection
    arguments: Mapping[str, Any]  # of `analyze`
    bootstrap: Bootstrap
    jackknife: Jackknife  # on the working scale
    headline_terms: list[int]  # those on which the findings rest
    recommended: Intervals  # at 95%, to judge the resampling by
    as_shown: Intervals  # at the level that the user chose; read them through `shown`
    rows_to_review: list[int]
    rough_answer_with: Callable[[Mapping[str, Any]], RoughAnswer | None]  # at other arguments; None if they are refused
    is_allowed_with: Callable[[Mapping[str, Any]], bool]  # the same, without resampling
    criterion_with: Callable[[Mapping[str, Any]], float]  # a regression's BIC; infinite if they are refused
    # At other arguments: a regression's effects, by the term that each rests on.
    effects_with: Callable[[Mapping[str, Any]], Mapping[str, tuple[Term, float]]]
    terms_read: set[int] = field(default_factory=set)  # through `shown`

    @property
    def table(self) -> Table:
        return self.selection.table

    @property
    def model(self) -> Model:
        return self.bootstrap.model

    @property
    def sample(self) -> Sample:
        return self.bootstrap.sample

    @cached_property
    def columns(self) -> list[str]:
        """The columns that the model uses, the outcome first."""
        return self.model.columns_used()

    @cached_property
    def group_column(self) -> str | None:
        return next((names[0] for each, names in self.model.column_parameters() if each.kind == "group_column"), None)

    @cached_property
    def measured_columns(self) -> list[str]:
        """The columns that the model reads as amounts."""
        amounts = ("number_column", "number_columns", "axis_column", "predictor_columns")
        named = [name for each, names in self.model.column_parameters() if each.kind in amounts for name in names]
        return [name for name in named if self.table.kinds[name] == "number"]

    @cached_property
    def hidden_columns(self) -> list[str]:
        """The file's own columns that reach the answer only through a formula or the filter."""
        selection = self.selection
        behind = selection.sources_of([*self.columns, *selection.filtered_on]).difference(self.columns)
        return [name for name in selection.original.kinds if name in behind]

    def own_columns(self, names: Sequence[str]) -> list[str]:
        """The columns whose values can be doubted: those of `names` that the file has, and then the hidden ones."""
        return [name for name in dict.fromkeys([*names, *self.hidden_columns]) if name not in self.selection.inputs]

    def rows_to_judge(self, name: str) -> np.ndarray:
        """The rows that show what a column's values are like. A filter on the column itself would hide some."""
        if name not in self.selection.sources_of(self.selection.filtered_on):
            return self.offered_rows
        return np.setdiff1d(np.arange(len(self.table.frame)), np.array(self.arguments["exclude"], int) - 1, True)

    @cached_property
    def other_columns(self) -> list[str]:
        """The columns that play no part in the question, even through a formula."""
        settings, inputs = self.selection.settings, self.selection.inputs
        taken = self.selection.sources_of([*self.columns, settings.count, settings.weights, self.arguments["cluster"]])
        for name, sources in inputs.items():
            if taken.intersection(sources):
                taken.add(name)
        return [name for name in self.table.kinds if name not in taken][:MAX_OTHER_COLUMNS]

    @cached_property
    def offered_rows(self) -> np.ndarray:
        """Indexes into the table of the rows that were asked about, even if a blank then kept them out."""
        rows, left_out = self.selection.rows, self.arguments["exclude"]
        return rows[~np.isin(rows + 1, left_out)] if left_out else rows

    def cells(self, name: str, rows: np.ndarray | None = None) -> pd.Series:
        """A column, for each row of the sample unless other indexes into the table are given."""
        check_cancelled()
        return pd.Series(self.table.frame[name].array.take(self.sample.rows - 1 if rows is None else rows), copy=False)

    def numbers(self, name: str, rows: np.ndarray | None = None) -> np.ndarray:
        """A column's `cells` as floats, with NaN for a blank."""
        check_cancelled()
        return self.table.frame[name].to_numpy()[self.sample.rows - 1 if rows is None else rows].astype(float)

    def copies(self, rows: np.ndarray) -> np.ndarray:
        """How many observations each of these rows of the table stands for."""
        count = self.selection.settings.count
        return np.ones(len(rows)) if count is None else np.nan_to_num(self.numbers(count, rows)).clip(0)

    @cached_property
    def residuals(self) -> np.ndarray | None:
        return self.sample.once(self.model.residuals)

    @cached_property
    def replicates(self) -> np.ndarray:
        """The replicates behind the recommended interval, on the working scale."""
        return on_working_scale(self.bootstrap.terms, self.bootstrap.preferred.values)

    @cached_property
    def frozen_terms(self) -> list[int]:
        """The terms whose interval has no width, beyond what rounding gives a perfect fit."""
        widths = np.array([found.high - found.low for found in self.recommended.by_term])
        is_perfect = self.bootstrap.fits_exactly and all(found.draws for found in self.recommended.by_term)
        is_frozen = is_perfect | (widths <= 1e-14 * np.abs(self.bootstrap.estimate))
        return [term for term in self.headline_terms if is_frozen[term]]

    @cached_property
    def resampled_terms(self) -> list[int]:
        """The terms whose interval comes from replicates that vary."""
        by_term = self.recommended.by_term
        return [term for term in self.headline_terms if by_term[term].draws and term not in self.frozen_terms]

    def shown(self, term: int) -> Interval:
        """A term's interval at the user's level. A check that reads one is run again for each level."""
        self.terms_read.add(term)
        return self.as_shown.by_term[term]

    def is_clear(self, term: int) -> bool:
        """Whether a term's interval rules out "no difference"."""
        return self.shown(term).excludes(self.bootstrap.terms[term].null)

    def named(self, terms: list[int]) -> str:
        """Words such as " for wt, hp", or none when there is only one term."""
        if len(self.bootstrap.terms) == 1:
            return ""
        names = [self.bootstrap.terms[term].name for term in terms]
        text = " for " + ", ".join(names[:MAX_TERMS_NAMED])
        if len(names) > MAX_TERMS_NAMED:
            text += f" and {len(names) - MAX_TERMS_NAMED} more"
        return text
