"""Is a value such as 99 or -1 a code for "no answer", far from all the real ones?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turner.checks.common import Inspection, Reply, ask, consequence_of, remedy
from turner.checks.common.questions import is_confirmed
from turner.notes import Note
from turner.numbers import cell
from turner.plugin.levels import level_label
from turner.text import counted

CODE = "missing-code"
EXPLAINS = ("two-scales", "influential-rows", "heavy-tail", "curved", "code-as-number", "mostly-one-value", "discrete")

_NINES = {10**digits - step for digits in range(2, 10) for step in (1, 2, 3)}  # 99, 98 and 97, then 999 ...
_REPEATS = {int(digit * times) for digit in "678" for times in range(2, 6)}  # 88, 777 ...
HIGH_CODES = {7, 8, 9, 9.9, 9.99, 99.9, 99.99, 999.9, 999.99, 9999.9, *_NINES, *_REPEATS}
LOW_CODES = {*range(-9, 0), *(-code for code in HIGH_CODES)}
MIN_GAP_TO_CODE = 0.5  # between the code and the nearest real value, as a share of the real values' range
MIN_GAP_TO_ONE_DIGIT = 3  # 9 after 1 to 5 stands apart, but after 1 to 7 it may be one more step
FEW_ZEROS, ZERO_DISTANCE = 0.1, 4  # a 0 among measurements: its share of the rows, and standard deviations from them
MAX_COLUMNS_ASKED = 3  # that the question describes


def _high_codes(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The codes at the top of ascending `values`: the fewest that stand apart, as real ones may look like codes too."""
    for start in range(len(values) - 1, max(len(values) - 5, 1), -1):
        if values[start] not in HIGH_CODES:
            break
        gap, span = values[start] - values[start - 1], values[start - 1] - values[0]
        is_repeated = times[start:].sum() > 1
        if gap >= (MIN_GAP_TO_CODE if is_repeated else 4 * MIN_GAP_TO_CODE) * span and (
            values[start] > 10 or (is_repeated and gap >= MIN_GAP_TO_ONE_DIGIT)
        ):
            return values[start:]
    return values[:0]


def _low_codes(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    rest = int(np.argmin(np.isin(values, list(LOW_CODES))))
    if not 0 < rest <= min(4, len(values) - 2):
        return values[:0]
    if values[0] + MIN_GAP_TO_CODE * np.ptp(values[1:]) < values[1] and values[0] <= -9:
        return values[:1]
    # The only negative values, unless they carry on a scale such as -2 to 2 or the tail of a count.
    carries_on = values[rest - 1] == -1 and values[rest] == 0 and times[rest - 1] <= times[rest] and values[-1] <= 10
    is_repeated = times[:rest].sum() > 1 or values[0] <= -99
    return values[:rest] if values[rest] >= 0 and is_repeated and not carries_on and values[-1] > 3 else values[:0]


def _zero_code(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    if values[0] != 0 or len(values) < 12 or not 1 < times[0] <= FEW_ZEROS * times.sum():
        return values[:0]
    mean = np.average(values[1:], weights=times[1:])
    spread = np.sqrt(np.average((values[1:] - mean) ** 2, weights=times[1:]))
    return values[:1] if mean > ZERO_DISTANCE * spread and values[1] > 2 * spread else values[:0]


class Suspect(NamedTuple):
    column: str
    code: float
    rows: int
    rest: str  # the range of the column's other values

    @property
    def reply(self) -> Reply:
        return Reply(CODE, (self.column,), level_label(self.code))


def _suspects(inspection: Inspection, name: str) -> Iterator[Suspect]:
    rows = inspection.rows_to_judge(name)
    column = inspection.numbers(name, rows)
    if np.fmax.reduce(column) not in HIGH_CODES and np.fmin.reduce(column) not in {0, *LOW_CODES}:
        return
    copies = inspection.copies(rows)
    known = ~np.isnan(column) & (copies > 0)
    values, places = np.unique(column[known], return_inverse=True)
    if not len(values):
        return
    times = np.bincount(places, copies[known])
    codes = np.concatenate([find(values, times) for find in (_low_codes, _zero_code, _high_codes)])
    rest, offered = np.setdiff1d(values, codes), inspection.numbers(name, inspection.offered_rows)
    for code in codes.tolist() if len(rest) else ():
        if found := int((offered == code).sum()):
            yield Suspect(name, int(code) if code.is_integer() else code, found, f"{cell(rest[0])} to {cell(rest[-1])}")


def _question(inspection: Inspection, suspects: list[Suspect]) -> Note | None:
    missing, seen = dict(inspection.selection.settings.missing), []
    for name in dict.fromkeys(each.column for each in suspects):
        own = [each for each in suspects if each.column == name]
        missing[name] = (*missing.get(name, ()), *(each.code for each in own))
        seen.append(
            f"{name!r} is {' or '.join(cell(each.code) for each in own)} in "
            f"{counted(sum(each.rows for each in own), 'row')}, and otherwise runs from {own[0].rest}."
        )
    yes = remedy(inspection, "Yes, it means no answer", {"missing": {name: [*each] for name, each in missing.items()}})
    if (consequence := consequence_of(inspection, yes)) is None:
        return None
    listed = " or ".join(dict.fromkeys(cell(each.code) for each in suspects))
    question = f"{' '.join(seen[:MAX_COLUMNS_ASKED])} Does {listed} mean “no answer”?"
    return ask(inspection, [each.reply for each in suspects], question, consequence, yes=yes)


def check(inspection: Inspection) -> Iterator[Note]:
    outcome = inspection.columns[:1]
    suspects = [
        suspect
        for name in inspection.own_columns([*outcome, *inspection.measured_columns])
        if inspection.table.kinds[name] == "number" and not (inspection.model.trials_column_name and name in outcome)
        for suspect in _suspects(inspection, name)
    ]
    for has_reply in (True, False):
        asked = [each for each in suspects if is_confirmed(inspection, each.reply) == has_reply]
        if asked and (note := _question(inspection, asked)):
            yield note
