"""From the selected rows and a model's parameters to the sample that the model sees."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from turner.errors import TurnerError, listing
from turner.limits import MIN_ROWS
from turner.notes import Note
from turner.plugin import Model, Parameter, Sample
from turner.plugin.encoding import Encoding
from turner.plugin.levels import level_label
from turner.prepare import multiplicity
from turner.prepare.columns import Columns, check_size, level_codes, require_column
from turner.prepare.design import Shapes, check_shapes, read_design, require_positive
from turner.prepare.layout import Layout, lay_out
from turner.prepare.offers import offers
from turner.prepare.selection import Selection
from turner.prepare.time_order import time_order
from turner.reading import Table
from turner.text import counted, row_list


def build_sample(
    selection: Selection,
    model: Model,
    *,
    strata: str | None = None,
    cluster: str | None = None,
    exclude: Sequence[int] = (),
    draws_rows: bool = True,
) -> Sample:
    """The model's sample. Unless the scheme `draws_rows`, every copy of a counted row is written out."""
    check_columns(selection.table, model, strata, cluster)
    if beyond := [row for row in exclude if row > len(selection.table.frame)]:
        total = len(selection.table.frame)
        raise TurnerError(f"Row {beyond[0]} cannot be left out: the rows are numbered from 1 to {total:,}.")
    count, weights, trials = selection.settings.count, selection.settings.weights, model.trials_column_name
    design = [name for name in (strata, cluster) if name is not None]
    layout = lay_out(selection, model, [*design, *filter(None, (count, weights))])

    needed = list(dict.fromkeys([*(name for _, names in layout.parameters for name in names), *design]))
    kept, notes = _complete_rows(layout, needed, exclude)
    reader = Columns(layout.table, kept, layout.row_numbers[kept], selection.table)
    reader, copies, successes = _counted(reader, layout, count, trials)
    if (len(reader.kept) if copies is None else copies.sum()) < MIN_ROWS:
        raise TurnerError(_too_few(selection, len(reader.kept), needed))

    arrays = _read_columns(reader, layout, model, copies)
    sample = Sample(
        columns=arrays.columns,
        rows=reader.row_numbers,
        positions=arrays.positions,
        labels=arrays.labels,
        groups=arrays.groups,
        strata=None if strata is None else level_codes(reader.values(strata))[0],
        clusters=None if cluster is None else level_codes(reader.values(cluster))[0],
        copies_of_row=copies,
        encoding_of_x=arrays.encoding,
        repeats_rows=copies is not None or bool(layout.sides),
    )
    if weights is not None:
        sample = multiplicity.with_weights(sample, multiplicity.read_weights(reader, weights, model))
    if successes is not None:
        sample = multiplicity.split_trials(sample, successes)
    if copies is not None:
        sample = multiplicity.settle_copies(sample, must_write_out=not (model.takes_weights and draws_rows))
        notes.append(_copies_note(sample, count, trials))
    if weights is not None:
        notes.append(multiplicity.weights_note(sample, weights))
    sample = sample.with_notes(*notes, *dict.fromkeys(reader.notes), *offers(model, sample, arrays.levels))
    if sample.groups is not None:
        order = np.argsort(sample.groups.astype(np.uint8), kind="stable")
        sample = replace(sample, group_count=int(sample.groups.max()) + 1).take(order)
    return model.prepare(sample)


def check_columns(table: Table, model: Model, strata: str | None, cluster: str | None) -> None:
    for purpose, name in (("strata", strata), ("cluster", cluster)):
        if name is not None:
            require_column(table, name, purpose)
    for parameter, names in model.column_parameters():
        fitting = parameter.fitting_columns(table)
        for name in names:
            require_column(table, name, parameter.name)
            if name not in fitting and table.frame[name].isna().all():
                why = "".join(f" {note.text}" for note in table.notes if note.code == "formulas")
                raise TurnerError(f"{name!r} has no values; choose another column.{why}")
            if name not in fitting:
                remedy = f"choose one of {listing(fitting)}, or " if fitting else ""
                raise TurnerError(
                    f"{name!r} is a {table.kinds[name]} column, but {parameter.name} ({parameter.label}) needs "
                    f"numbers; {remedy}set the column's kind to number."
                )
    if repeated := [name for name, count in Counter(model.columns_used()).items() if count > 1]:
        raise TurnerError(f"{listing(repeated)} is chosen twice; use each column once.")
    check_shapes(model, table.kinds)


def _complete_rows(layout: Layout, needed: list[str], exclude: Sequence[int]) -> tuple[np.ndarray, list[Note]]:
    """The lines that are not left out, and have every value that is needed."""
    notes = []
    wanted = ~np.isin(layout.row_numbers, exclude)
    if exclude:
        notes.append(Note("excluded", "info", f"Left out on request: {row_list(exclude)}."))
    gaps = {name: layout.table.frame[name].isna().to_numpy() & wanted for name in needed}
    incomplete = np.any(list(gaps.values()), axis=0)
    if lost := int(incomplete.sum()):
        where = listing(name for name, gap in gaps.items() if gap.any())
        things = "cells" if layout.sides else "rows"
        text = (
            f"Left out {lost:,} of {len(wanted):,} {things} with no value in {where} "
            f"({row_list(np.unique(layout.row_numbers[incomplete]))}). The answer describes the {things} that have one."
        )
        notes.append(Note("missing", "info", text))
    return np.flatnonzero(wanted & ~incomplete), notes


def _too_few(selection: Selection, usable: int, needed: list[str]) -> str:
    total = len(selection.rows)
    if selection.condition and total < MIN_ROWS:
        return (
            f"There {'is' if total == 1 else 'are'} only {counted(total, 'row')} where {selection.condition}, but at "
            f"least {MIN_ROWS} are needed; add rows, or ask about more of them."
        )
    rows = f"rows where {selection.condition}" if selection.condition else "rows"
    return (
        f"Only {usable} of {total:,} {rows} have a value in {listing(needed)} and are not left out, "
        f"but at least {MIN_ROWS} are needed; add rows or choose other columns."
    )


def _counted(
    reader: Columns, layout: Layout, count: str | None, trials: str | None
) -> tuple[Columns, np.ndarray | None, np.ndarray | None]:
    """The reader without the rows that stand for nothing, each row's copies, and the successes among them."""
    if (count is None and trials is None) or not len(reader.kept):
        return reader, None, None
    counts = np.ones(len(reader.kept)) if count is None else multiplicity.read_counts(reader, count)
    if trials is None:
        return reader.keeping(counts > 0), counts[counts > 0], None
    outcome = next(names[0] for parameter, names in layout.parameters if parameter.kind == "outcome_column")
    successes = counts * multiplicity.read_successes(reader, outcome, trials)
    copies = counts * multiplicity.read_counts(reader, trials)
    return reader.keeping(copies > 0), copies[copies > 0], successes[copies > 0]


def _copies_note(sample: Sample, count: str | None, trials: str | None) -> Note:
    columns = " times ".join(repr(name) for name in (count, trials) if name)
    text = (
        f"Each row stands for as many independent observations as {columns} says, {sample.observation_count:,} in "
        "all. A row's influence is that of one of them, but leaving the row out removes them all."
    )
    return Note("counted", "info", text)


@dataclass
class _Arrays:
    positions: np.ndarray
    copies: np.ndarray | None
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    levels: dict[str, tuple[str, ...]] = field(default_factory=dict)  # among which a `level` parameter chooses
    groups: np.ndarray | None = None
    encoding: Encoding | None = None

    def add_groups(self, key: str, column: str) -> None:
        levels = len(self.labels[key])
        check_size(len(self.positions), levels - 1, f"{column!r} has {levels:,} different values")
        self.groups = self.columns[key]


def _read_columns(reader: Columns, layout: Layout, model: Model, copies: np.ndarray | None) -> _Arrays:
    arrays = _Arrays(positions=reader.kept, copies=copies)
    for parameter, names in layout.parameters:
        _read_parameter(arrays, reader, model, parameter, names)
        if parameter.or_one_for_each and layout.sides:
            key = parameter.or_one_for_each
            codes = reader.kept // (len(layout.row_numbers) // len(layout.sides))
            if empty := [name for code, name in enumerate(layout.sides) if not (codes == code).any()]:
                raise TurnerError(f"{listing(empty)} has no values here; choose another column.")
            arrays.columns[key], arrays.labels[key], arrays.levels[key] = codes, layout.sides, layout.sides
            arrays.add_groups(key, parameter.name)
    return arrays


def _read_parameter(
    arrays: _Arrays, reader: Columns, model: Model, parameter: Parameter, names: tuple[str, ...]
) -> None:
    key, kind, columns, labels = parameter.name, parameter.kind, arrays.columns, arrays.labels
    if kind == "time_column":
        arrays.positions = time_order(reader.table, names[0], reader.notes)[reader.kept]
    elif kind == "predictor_columns":
        columns[key], encoding = read_design(reader, names, model, arrays.copies)
        labels[key] = encoding.names
        labels |= {f"{key}:{term}": parts for each in encoding.predictors for term, parts in each.terms.items()}
        if key == "x":
            arrays.encoding = encoding
    elif kind == "number_columns":
        columns[key], labels[key] = np.column_stack([reader.numbers(name) for name in names]), names
    elif kind == "outcome_column" and model.trials_column_name:
        if getattr(model, "success", None) is not None:
            raise TurnerError(f"success does not apply when {names[0]!r} counts the successes; leave it out.")
        columns[key], labels[key] = np.ones(len(reader.kept)), (names[0],)
    elif kind == "outcome_column":
        columns[key], labels[key] = reader.outcome(names[0], getattr(model, "success", None))
        if reader.table.kinds[names[0]] == "text":
            arrays.levels[key] = reader.categories(names[0])[1]
    elif kind in ("category_column", "group_column"):
        columns[key], labels[key] = reader.categories(names[0])
        arrays.levels[key] = labels[key]
        if kind == "group_column":
            arrays.add_groups(key, names[0])
    elif names[0] in Shapes.of(model).logged:
        columns[key] = np.log(require_positive(reader, names[0], reader.numbers(names[0])))
    elif kind != "trials_column":
        columns[key] = reader.numbers(names[0])


def default_success(selection: Selection, model: Model) -> str | None:
    """The value of the outcome that would count, where that depends on which values occur."""
    names = next((names for each, names in model.column_parameters() if each.kind == "outcome_column"), ())
    table = selection.table
    is_open = "success" in model.arguments() and model.arguments()["success"] is None and not model.trials_column_name
    if not (names and is_open) or table.kinds[names[0]] == "yes/no":
        return None
    values = pd.concat([table.frame[name].iloc[selection.rows].dropna() for name in names])
    levels = [level_label(level) for level in level_codes(values)[1]]
    return "1" if set(levels) <= {"0", "1"} else levels[-1]
