"""From a table and a model's parameters to the sample that the model sees."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turner.errors import TurnerError, listing
from turner.limits import MIN_ROWS
from turner.notes import Note
from turner.plugin.model import Model
from turner.plugin.sample import Sample
from turner.prepare.columns import Columns, check_size, level_codes, require_column
from turner.prepare.time_order import time_order
from turner.reading import Table
from turner.text import row_list


def build_sample(
    table: Table, model: Model, strata: str | None = None, cluster: str | None = None, exclude: Sequence[int] = ()
) -> Sample:
    _check_columns(table, model, strata, cluster)
    used = list(dict.fromkeys([*model.columns_used(), *(name for name in (strata, cluster) if name is not None)]))
    kept, notes = _kept_rows(table, used, exclude)
    reader = Columns(table, kept)
    columns: dict[str, np.ndarray] = {}
    labels: dict[str, tuple[str, ...]] = {}
    positions, groups = kept, None
    for parameter, names in model.column_parameters():
        key, kind = parameter.name, parameter.kind
        if kind == "time_column":
            positions = time_order(table, names[0], reader.notes)[kept]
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
    sample = Sample(
        columns=columns,
        rows=kept + 1,
        positions=positions,
        labels=labels,
        groups=groups,
        strata=None if strata is None else level_codes(reader.values(strata))[0],
        clusters=None if cluster is None else level_codes(reader.values(cluster))[0],
        notes=(*notes, *reader.notes),
    )
    if groups is not None:
        order = np.argsort(groups.astype(np.uint8), kind="stable")
        sample = replace(sample, group_count=int(groups.max()) + 1).take(order)
    return model.prepare(sample)


def _check_columns(table: Table, model: Model, strata: str | None, cluster: str | None) -> None:
    for purpose, name in (("strata", strata), ("cluster", cluster)):
        if name is not None:
            require_column(table, name, purpose)
    for parameter, names in model.column_parameters():
        fitting = parameter.fitting_columns(table)
        for name in names:
            require_column(table, name, parameter.name)
            if name not in fitting:
                remedy = f"choose one of {listing(fitting)}, or " if fitting else ""
                raise TurnerError(
                    f"{name!r} is a {table.kinds[name]} column, but {parameter.name} ({parameter.label}) needs "
                    f"numbers; {remedy}set the column's kind to number."
                )
    if repeated := [name for name, count in Counter(model.columns_used()).items() if count > 1]:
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
