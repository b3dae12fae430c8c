"""The selected rows and the columns in use, laid out with one observation's values on each line."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from turner.errors import TurnerError, listing
from turner.plugin import Model, Parameter
from turner.prepare.selection import Selection
from turner.reading import Table


@dataclass(frozen=True, eq=False)
class Layout:
    table: Table
    row_numbers: np.ndarray  # of each line, in the user's table
    parameters: list[tuple[Parameter, tuple[str, ...]]]  # as the model's `column_parameters`
    sides: tuple[str, ...] = ()  # the columns that were stacked, each as a group


def lay_out(selection: Selection, model: Model, other_columns: list[str]) -> Layout:
    whole = selection.table
    names = list(dict.fromkeys([*model.columns_used(), *other_columns]))
    frame = whole.frame[names]
    if len(selection.rows) < len(frame):
        frame = frame.iloc[selection.rows].reset_index(drop=True)
    table = Table(frame, {name: whole.kinds[name] for name in names})
    layout = Layout(table, selection.rows + 1, model.column_parameters())
    for parameter, sides in layout.parameters:
        if parameter.or_one_for_each and len(sides) > 1:
            return _stacked(layout, parameter, sides)
    return layout


def _stacked(layout: Layout, stacked: Parameter, sides: tuple[str, ...]) -> Layout:
    """The layout with the groups that stood side by side put one under the other."""
    table = layout.table
    if len({table.kinds[name] for name in sides}) > 1:
        raise TurnerError(f"{listing(sides)} are of different kinds, so cannot be compared; give them one kind.")
    name = " or ".join(sides)
    frame = pd.concat([table.frame.assign(**{name: table.frame[side]}) for side in sides], ignore_index=True)
    return Layout(
        table=replace(table, frame=frame, kinds={**table.kinds, name: table.kinds[sides[0]]}),
        row_numbers=np.tile(layout.row_numbers, len(sides)),
        parameters=[(each, (name,) if each is stacked else columns) for each, columns in layout.parameters],
        sides=sides,
    )
