"""From a table and a model's parameters to the sample that the model sees."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from turner.errors import TurnerError, listing
from turner.limits import MIN_ROWS
from turner.notes import Note
from turner.plugin.columns import Columns, check_size, level_codes, require_column
from turner.plugin.model import Model
from turner.plugin.parameters import Parameter, level_label
from turner.plugin.sample import Sample
from turner.reading import Table


def column_parameters(model: Model) -> list[tuple[Parameter, tuple[str, ...]]]:
    """Each column parameter that is set, of the kind that the model reads it as, with its columns."""
    found = []
    for parameter in model.parameters():
        if parameter.names_columns and (value := getattr(model, parameter.name)) is not None:
            as_read = Parameter(model.column_kind(parameter), parameter.label, name=parameter.name)
            found.append((as_read, value if parameter.several else (value,)))
    return found


def columns_used(model: Model) -> list[str]:
    return [name for _, names in column_parameters(model) for name in names]


def build_sample(
    table: Table, model: Model, strata: str | None = None, cluster: str | None = None, exclude: Sequence[int] = ()
) -> Sample:
    _check_columns(table, model, strata, cluster)
    used = list(dict.fromkeys([*columns_used(model), *(name for name in (strata, cluster) if name is not None)]))
    kept, notes = _kept_rows(table, used, exclude)
    reader = Columns(table, kept)
    columns: dict[str, np.ndarray] = {}
    labels: dict[str, tuple[str, ...]] = {}
    positions, groups = kept, None
    for parameter, names in column_parameters(model):
        key, kind = parameter.name, parameter.kind
        if kind == "time_column":
            positions = _time_order(table, names[0], reader.notes)[kept]
        elif kind == "predictor_columns":
            columns[key], terms = reader.design(names, getattr(model, "intercept", True))
            labels |= {key: tuple(terms)} | {f"{key}:{term}": parts for term, parts in terms.items()}
        elif kind == "number_columns":
            columns[key], labels[key] = np.column_stack([reader.numbers(name) for name in names]), names
        elif kind == "outcome_column":
            columns[key], labels[key] = reader.outcome(names[0], getattr(model, "success", None))
        elif kind in ("category_column", "group_column"):
            columns[key], labels[key] = reader.categories(names[0])
            if kind == "group_column":
                check_size(len(kept), len(labels[key]) - 1, f"{names[0]!r} has {len(labels[key]):,} different values")
                groups = columns[key]
        else:
            columns[key] = reader.numbers(names[0])
    layers, units = (None if name is None else level_codes(reader.values(name))[0] for name in (strata, cluster))
    sample = Sample(columns, kept + 1, positions, labels, groups, layers, units, (*notes, *reader.notes))
    if groups is not None:
        order = np.argsort(groups.astype(np.uint8), kind="stable")
        sample = replace(sample, group_count=int(groups.max()) + 1).take(order)
    return model.prepare(sample)


def _check_columns(table: Table, model: Model, strata: str | None, cluster: str | None) -> None:
    for purpose, name in (("strata", strata), ("cluster", cluster)):
        if name is not None:
            require_column(table, name, purpose)
    for parameter, names in column_parameters(model):
        fitting = parameter.fitting_columns(table)
        for name in names:
            require_column(table, name, parameter.name)
            if name not in fitting:
                remedy = f"choose one of {listing(fitting)}, or " if fitting else ""
                raise TurnerError(
                    f"{name!r} is a {table.kinds[name]} column, but {parameter.name} ({parameter.label}) needs "
                    f"numbers; {remedy}set the column's kind to number."
                )
    if repeated := [name for name, count in Counter(columns_used(model)).items() if count > 1]:
        raise TurnerError(f"{listing(repeated)} is chosen twice; use each column once.")


def _kept_rows(table: Table, used: list[str], exclude: Sequence[int]) -> tuple[np.ndarray, list[Note]]:
    total, notes = len(table.frame), []
    if beyond := [row for row in exclude if row > total]:
        raise TurnerError(f"Row {beyond[0]} cannot be left out: the rows are numbered from 1 to {total:,}.")
    wanted = np.ones(total, bool)
    wanted[np.array(exclude, int) - 1] = False
    if exclude:
        notes.append(Note("excluded", "info", f"Left out on request: {row_list(exclude)}."))
    gaps = {name: table.frame[name].isna().to_numpy() & wanted for name in used}
    incomplete = np.any(list(gaps.values()), axis=0)
    kept = np.flatnonzero(wanted & ~incomplete)
    if lost := int(incomplete.sum()):
        where = listing(name for name, gap in gaps.items() if gap.any())
        text = (
            f"Left out {lost:,} of {total:,} rows with no value in {where} "
            f"({row_list(np.flatnonzero(incomplete) + 1)}). The answer describes the rows that have one."
        )
        notes.append(Note("missing", "info", text))
    if len(kept) < MIN_ROWS:
        raise TurnerError(
            f"Only {len(kept)} of {total:,} rows have a value in {listing(used)} and are not left out, "
            f"but at least {MIN_ROWS} are needed; add rows or choose other columns."
        )
    return kept, notes


def row_list(rows: Sequence[int] | np.ndarray, most: int = 8) -> str:
    """Such as "row 3", "rows 3 and 9" or "rows 1, 2 and 40 more"."""
    shown = [str(row) for row in rows[:most]] + [f"{len(rows) - most:,} more"] * (len(rows) > most)
    return f"row {shown[0]}" if len(shown) == 1 else f"rows {', '.join(shown[:-1])} and {shown[-1]}"


def _time_order(table: Table, name: str, notes: list[Note]) -> np.ndarray:
    """Each row's place in time. A step much longer than usual skips a place, so that it reads as a gap."""
    times = table.frame[name].dropna().sort_values()
    if times.duplicated().any():
        raise TurnerError(
            f"{name!r} holds {level_label(times[times.duplicated()].iloc[0])} more than once, so the rows are not "
            "one series; keep one row for each time."
        )
    steps = times.diff().iloc[1:]
    relative = (steps / steps.median()).to_numpy(float)
    # Weekends in a series of working days are its normal rhythm, not missing values.
    working_days = table.kinds[name] == "date" and steps.median() == pd.Timedelta(days=1)
    if working_days and (times.dt.day_of_week < 5).all():
        days = times.to_numpy("datetime64[D]")
        relative = np.busday_count(days[:-1], days[1:]).astype(float)
    gaps = relative > 1.5
    if gaps.any() or (relative < 0.67).any():
        text = (
            f"The times in {name!r} are not evenly spaced. The model assumes equal steps, so no row is predicted "
            f"across the {gaps.sum():,} long gaps. Check for missing periods."
        )
        notes.append(Note("uneven-time", "warning", text, column=name))
    places = np.zeros(len(table.frame), int)
    places[times.index[1:]] = np.cumsum(1 + gaps)
    return places
