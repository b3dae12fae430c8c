"""Turns one column of a table into the array that a kind of parameter needs."""

import numpy as np
import pandas as pd

from turner.control import check_cancelled
from turner.errors import TurnerError, listing, nearest
from turner.limits import MAX_CELLS, MAX_MAGNITUDE, MAX_TERMS
from turner.notes import Note
from turner.plugin.levels import level_label, match_level
from turner.reading import NO, YES, Table

MAX_OUTCOME_LEVELS = 50


def require_column(table: Table, name: str, purpose: str) -> None:
    if name not in table.kinds:
        close = nearest(name, table.kinds)
        hint = "the" if close is None else f"did you mean {close!r}? The"
        raise TurnerError(f"There is no column {name!r} for {purpose}; {hint} columns are {listing(table.kinds, 20)}.")


def level_codes(values: pd.Series) -> tuple[np.ndarray, list]:
    """Codes, and the distinct values that they index: numbers in order, text alphabetically."""
    codes, distinct = pd.factorize(values, sort=True)
    check_cancelled()
    levels = distinct.tolist()
    if levels and isinstance(levels[0], str):
        order = sorted(range(len(levels)), key=lambda code: levels[code].casefold())
        return np.argsort(order)[codes], [levels[code] for code in order]
    return codes, levels


def levels_of(table: Table, column: str) -> list[str]:
    return [level_label(level) for level in level_codes(table.frame[column].dropna())[1]]


class Columns:
    """Reads the kept rows of a table, and collects notes on what that involved."""

    def __init__(self, table: Table, kept: np.ndarray, row_numbers: np.ndarray, unfiltered: Table) -> None:
        self.table, self.kept, self.row_numbers, self.unfiltered = table, kept, row_numbers, unfiltered
        self.notes: list[Note] = []

    def keeping(self, wanted: np.ndarray) -> "Columns":
        return Columns(self.table, self.kept[wanted], self.row_numbers[wanted], self.unfiltered)

    def values(self, name: str) -> pd.Series:
        check_cancelled()
        column = self.table.frame[name]
        return column if len(self.kept) == len(column) else column.iloc[self.kept]

    def note(self, code: str, text: str, name: str) -> None:
        self.notes.append(Note(code, "info", text, column=name))

    def numbers(self, name: str) -> np.ndarray:
        kind = self.table.kinds[name]
        if kind == "yes/no":
            self.note("coding", f"In {name!r}, yes counts as 1 and no as 0.", name)
            return self.table.yes_as_one(name)[self.kept].astype(float)
        if kind == "date":
            dates = self.values(name)
            self.note("coding", f"{name!r} is counted in days since {level_label(dates.min())}.", name)
            return np.array((dates - dates.min()) / pd.Timedelta(days=1), dtype=float)
        values = np.array(self.values(name), dtype=float)
        largest = np.abs(values).max()
        if largest > MAX_MAGNITUDE or 0 < largest < 1 / MAX_MAGNITUDE:
            raise TurnerError(
                f"The values in {name!r} reach {largest:g}, too extreme to compute with; change their unit."
            )
        return values

    def categories(self, name: str) -> tuple[np.ndarray, tuple[str, ...]]:
        codes, levels = level_codes(self.values(name))
        return codes, tuple(level_label(level) for level in levels)

    def outcome(self, name: str, success: str | None) -> tuple[np.ndarray, tuple[str, ...]]:
        """An outcome as ones and zeros, and the value that counts as 1."""
        codes, levels = self.categories(name)
        if len(levels) > MAX_OUTCOME_LEVELS and success is None:
            raise TurnerError(
                f"{name!r} has {len(levels):,} different values, so it is not a yes/no outcome; "
                "choose another column, or say which value counts with success."
            )
        if self.table.kinds[name] == "yes/no" and (chosen := self._yes_or_no(name, success, codes, levels)):
            return chosen
        if success in (None, "True") and set(levels) <= {"0", "1"}:
            success = "1"
        code = len(levels) - 1 if success is None else match_level(success, levels)
        if code is None:
            everywhere = levels_of(self.unfiltered if name in self.unfiltered.kinds else self.table, name)
            if len(everywhere) > 1 and match_level(str(success), everywhere) is None:
                close = nearest(str(success), everywhere)
                remedy = f"did you mean {close!r}? Choose" if close else "choose"
                raise TurnerError(f"{name!r} never has the value {success!r}; {remedy} one of {listing(everywhere)}.")
            self.note("coding", f"No row has {name} = {success}; the values are {listing(levels)}.", name)
            return np.zeros(len(codes)), (str(success),)
        if len(levels) > 2:
            self.note("coding", f"In {name!r}, {levels[code]!r} is counted against all other values.", name)
        return (codes == code).astype(float), (levels[code],)

    def _yes_or_no(
        self, name: str, success: str | None, codes: np.ndarray, levels: tuple[str, ...]
    ) -> tuple[np.ndarray, tuple[str, ...]] | None:
        """A yes/no outcome, coded by meaning, since a column may mix spellings such as Y and yes."""
        first_rows = [int((codes == code).argmax()) for code in range(len(levels))]
        frame = self.values(name).iloc[first_rows].to_frame().reset_index(drop=True)
        is_yes = Table(frame, {name: "yes/no"}).yes_as_one(name) == 1
        word = (success or "yes").strip().lower()
        wanted = True if word in YES else False if word in NO else None
        if success is not None and (code := match_level(success, levels)) is not None:
            wanted = bool(is_yes[code])
        if wanted is None:
            return None
        spellings = [level for level, yes in zip(levels, is_yes, strict=True) if yes == wanted]
        return (is_yes == wanted)[codes].astype(float), (spellings[0] if spellings else success or "yes",)


def check_size(rows: int, terms: int, cause: str, remedy: str = "use fewer") -> None:
    if terms > MAX_TERMS:
        raise TurnerError(f"{cause}, which makes more than the limit of {MAX_TERMS} terms; {remedy}.")
    if rows * terms > MAX_CELLS:
        raise TurnerError(
            f"{rows:,} rows times {terms} terms is over the limit of {MAX_CELLS:,}; use fewer terms or rows."
        )
