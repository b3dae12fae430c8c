"""The order of a series, from its column of times."""

import numpy as np
import pandas as pd

from turner.errors import TurnerError
from turner.notes import Note
from turner.plugin.levels import level_label
from turner.reading import Table

LONG_STEP, SHORT_STEP = 1.5, 0.67  # against the usual step; months of 28 to 31 days are well inside


def time_order(table: Table, name: str, notes: list[Note]) -> np.ndarray:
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
    gaps = relative > LONG_STEP
    if gaps.any() or (relative < SHORT_STEP).any():
        text = (
            f"The times in {name!r} are not evenly spaced. The model assumes equal steps, so no row is predicted "
            f"across the {gaps.sum():,} long gaps. Check for missing periods."
        )
        notes.append(Note("uneven-time", "warning", text, column=name))
    places = np.zeros(len(table.frame), int)
    places[times.index[1:]] = np.cumsum(1 + gaps)
    return places
