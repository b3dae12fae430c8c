"""What an analysis will cost in time and memory, before it is spent."""

import math
import time
from dataclasses import dataclass, replace

import pandas as pd

from turner import control
from turner.analysis.plan import Plan
from turner.analysis.resample import most_resamples
from turner.analysis.settings import Settings
from turner.analysis.shortcuts import may_approximate
from turner.diagnostics.jackknife import MAX_TRACKED
from turner.expressions import MAX_DEPTH
from turner.limits import MAX_CELLS, MAX_TERMS
from turner.plugin import Model, Summary
from turner.prepare.build import build_sample
from turner.prepare.design import MAX_KNOTS, Shapes
from turner.prepare.multiplicity import is_written_out
from turner.prepare.row_settings import RowSettings
from turner.prepare.selection import Selection, select
from turner.reading import MAX_ROWS, Table
from turner.resampling.cases import ROWS_PER_CELL
from turner.resampling.engine import Stream
from turner.resampling.replicates import bootstrap_job
from turner.resampling.shortcut import MIN_SHORTCUT_ROWS, MIN_WORK

FLOAT_BYTES = 8
# One core's time for a row of a mean's resample. The shipped models take 1 to 4 ns for each unit of their `cost`.
SECONDS_PER_COST = 1.6e-9
SECONDS_PER_CELL = 5e-7  # for the work that is done once on each row and term: the jackknife and the checks
TERMS_PER_COST = 8  # where a large fit is approximated, so many terms take as long as a mean
CLOSED_FORM_COST = 4  # up to this cost, the shipped models need no refits for a large sample's jackknife
PRODUCT_CELLS = 2**21  # White's test holds the predictors' products for a block of rows, twice
GLIMPSE_ROWS, GLIMPSE_CELLS = 2_000, 100_000


@dataclass(frozen=True)
class Size:
    """The dimensions that decide an analysis's memory.

    The factors count copies of each array. They were read off the code, then raised until they covered the
    peaks that benchmarks/limits.py measures.
    """

    rows: int
    width: int  # numbers in each row of the sample
    terms: int
    resamples: int

    @property
    def kept_bytes(self) -> int:
        """What the result holds on to: the sample and its basis, the jackknife, and the replicates."""
        per_row = 4 * self.width + 5 * self.terms // 2 + 28
        absences = self.resamples * min(self.rows, MAX_TRACKED) // 8
        return FLOAT_BYTES * (self.rows * per_row + 8 * self.resamples * self.terms) + absences

    @property
    def scratch_bytes(self) -> int:
        """The most that the run, or a later test, chart or interval, needs for a moment."""
        per_row = self.terms + 8 + _workers() * (self.width + 16)
        products = min(self.rows * (self.width**2 // 2), PRODUCT_CELLS)
        return FLOAT_BYTES * (self.rows * per_row + 2 * products + 4 * self.resamples * self.terms)

    @property
    def peak_bytes(self) -> int:
        return self.kept_bytes + self.scratch_bytes


def _workers() -> int:
    return control.current().workers or control.cores()


def _width_and_groups(frame: pd.DataFrame, table: Table, model: Model) -> tuple[int, int]:
    width, groups, shapes = 0, 1, Shapes.of(model)
    widths = dict.fromkeys(shapes.bent, MAX_KNOTS)
    for parameter, names in model.column_parameters():
        for name in (name for name in names if name in frame):
            control.check_cancelled()
            is_indicators = parameter.kind == "predictor_columns" and table.kinds[name] not in ("number", "date")
            width += widths.setdefault(name, frame[name].nunique() if is_indicators else 1)
            if parameter.kind == "group_column":
                groups = frame[name].nunique()
    return width + sum(widths.get(first, 0) * widths.get(second, 0) for first, second in shapes.pairs), groups


def selection_bytes(table: Table, rows: RowSettings) -> int:
    """The memory that recoding and filtering take: the new columns, and a formula's results so far at its deepest."""
    if not ((columns := len(rows.edited_columns())) or rows.where or rows.distinct or rows.by):
        return 0
    return FLOAT_BYTES * len(table.frame) * (2 * columns + MAX_DEPTH)


def _sample_rows(selection: Selection, settings: Settings) -> int:
    """The sample's rows, with counts written out and columns stacked, if they will be."""
    model, rows = settings.model, len(selection.rows)
    counted = [
        name
        for name in (settings.rows.count, model.trials_column_name)
        if selection.table.kinds.get(name or "") == "number"
    ]
    if counted:
        total = selection.table.frame[counted].iloc[selection.rows].prod(axis=1).clip(0, MAX_ROWS).sum()
        must_be = not (model.takes_weights and settings.draws_rows)
        rows = int(min(total, MAX_ROWS)) if is_written_out(total, 2 * rows, must_be) else 2 * rows
    return rows * max((len(names) for each, names in model.column_parameters() if each.or_one_for_each), default=1)


def size_ahead(selection: Selection, settings: Settings) -> Size:
    """A run's size, from the columns' numbers of levels alone, so before any design is built."""
    rows = _sample_rows(selection, settings)
    width, groups = _width_and_groups(selection.table.frame, selection.table, settings.model)
    most = min(MAX_TERMS, MAX_CELLS // max(rows, 1)) + 1  # more are refused before they take any room
    return Size(rows, min(width, most), min(max(width, groups - 1), most), settings.first_resamples)


def size_of(plan: Plan) -> Size:
    width = sum(math.prod(column.shape[1:]) for column in plan.sample.columns.values())
    if isinstance(plan.model, Summary):  # it keeps a column for each of its sums, about three for each unit of cost
        width = max(width, int(plan.model.cost(plan.sample)))
    if plan.sample.is_weighted:
        width += 2
    return Size(len(plan.sample), width, len(plan.terms), most_resamples(plan))


def rough_seconds(table: Table, settings: Settings) -> float:
    """A run's time, by arithmetic on a glimpse of the rows. It fits nothing, and is as quick on any table."""
    model = settings.model

    def every_so_often(wanted: int) -> Selection:
        frame = table.frame.iloc[:: math.ceil(len(table.frame) / wanted)].reset_index(drop=True)
        # Counted rows are left as they are: writing them out could take any time.
        return select(replace(table, frame=frame, lines=None), replace(settings.rows, count=None, by=None))

    first = every_so_often(GLIMPSE_ROWS)
    width, _ = _width_and_groups(first.table.frame, first.table, model)
    glimpse = every_so_often(max(GLIMPSE_ROWS, GLIMPSE_CELLS // max(width, len(table.kinds))))
    rows = len(table.frame) * len(glimpse.rows) / len(glimpse.table.frame)
    sample = build_sample(glimpse, model)
    drawn_rows = rows
    distinct = len(glimpse.table.frame[model.columns_used()].iloc[glimpse.rows].drop_duplicates())
    if distinct * ROWS_PER_CELL <= len(glimpse.rows) and settings.cluster is None and settings.draws_rows:
        drawn_rows = distinct * ROWS_PER_CELL  # equal rows are pooled
    cost = model.cost(sample)
    is_large = drawn_rows >= MIN_SHORTCUT_ROWS and drawn_rows * cost >= MIN_WORK
    if model.most_steps and not settings.rows.exact and is_large:
        cost = min(cost, 1 + len(model.terms(sample)) / TERMS_PER_COST)
    resampling = SECONDS_PER_COST * drawn_rows * cost * settings.first_resamples
    return resampling / _workers() + SECONDS_PER_CELL * rows * len(model.terms(sample))


def timed_seconds(plan: Plan) -> float:
    """About how long the run will take on this machine, from timing one chunk of each scheme."""
    total, steps = 0.0, int(may_approximate(plan))  # hopefully, since a run that may be quick must not be refused
    for scheme in {plan.choice.main, plan.choice.cases}:
        job = bootstrap_job(plan.model, scheme, plan.resamples, plan.settings.seed, Stream.MAIN, steps=steps)
        job.run(0)  # the first pays for compiling, and for work that all chunks share
        start = time.perf_counter()
        job.run(0)
        total += (time.perf_counter() - start) * job.chunks
    if len(plan.sample) <= MAX_TRACKED or (plan.model.cost(plan.sample) > CLOSED_FORM_COST and not steps):
        total *= 1 + min(len(plan.choice.units), MAX_TRACKED) / plan.resamples  # the jackknife's refits
    return total / _workers() + SECONDS_PER_CELL * len(plan.sample) * len(plan.terms)
