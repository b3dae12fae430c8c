"""Cells that are more than a number: a figure with a flag, a bound, or a label in a column of numbered labels."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import all_match, among, byte_of_each, contains, filled, matches, substitute
from turner.reading.values.account import ColumnAccount, are_few
from turner.reading.values.numerals import parse_numbers
from turner.reading.values.spellings import EXCUSES, INFINITE, MISSING

# Provisional, revised, estimated, or see the footnote. Other letters may be units or multipliers, as in 5k and 1.2b.
_FLAG = r"(\d%?)(?: ?(?:[*†‡]+|[prePRE]|[(\[][a-zA-Z][)\]]|(?i:[cd]r\.?))| [bu]| b?e?p)$"
CREDIT, DEBIT = r"\d ?(?i:cr)\.?$", r"\d ?(?i:dr)\.?$"
_BOUND = r"^[<>≤≥]=? ?|(\d) ?(?:\+| or (?:more|over|less|fewer))$"
BAND = r"^\d+(?:[.,]\d)?-$"  # 40- may start at 40, though accounts write -40 so
_EXCUSE = rf"\b(?:{'|'.join(sorted(EXCUSES))})\b"
_IDENTIFIER = r"^\d+[-_]?[a-jln-zA-JLN-Z]$|^[A-Za-z]{1,3}[-_]?\d+$"  # not 5k or 2m
IDENTIFIER_NAME = re.compile(r"(?<![a-z])(id|code|subject|patient|participant)$", re.IGNORECASE)
_MAX_LEVELS = 30  # such as the chromosomes
_MAX_NAMED_LEVELS = 3


def bare_figures(cells: pa.Array) -> pa.Array:
    return substitute(cells, f"{_FLAG}|{_BOUND}", "\\1\\2")


def complete_numbers(column: ColumnAccount, values: np.ndarray, cells: pa.Array, *, mark: str) -> bool:
    """Fill in the `values` of the cells that have a flag or are a bound. False if the column is text after all."""
    rows = np.flatnonzero(np.isnan(values) & filled(cells))
    rows = rows[~among(cells.take(rows), MISSING)] if len(rows) else rows
    is_bound = np.zeros(0, bool)
    if len(rows):
        words, numbers = cells.take(rows), values[~np.isnan(values)]
        if not column.forced and _are_labels(column.name, numbers, words):
            text = f"Kept {column.name!r} as text, since it has {column.quote(rows)} among whole numbers."
            column.tell("named-levels" if are_few(len(rows), len(numbers)) else "mixed-column", text, "number")
            return False
        values[rows], is_bound = parse_numbers(bare_figures(words), mark)[0], matches(words, _BOUND)
        is_often = not (column.forced or are_few(is_bound.sum(), len(numbers)))
        if is_often and len(pc.unique(cells)) <= min(len(cells) * 2 / 3, _MAX_LEVELS):
            values[rows[is_bound]] = np.nan  # with many a "4+" among 1, 2 and 3, all are labels
    if not column.accept("number", ~np.isnan(values)):
        return False
    is_read = ~np.isnan(values[rows])
    flagged = _sign_ledger_entries(column, values, rows[is_read & ~is_bound])
    _tell_of_figures(column, bounds=rows[is_read & is_bound], flagged=flagged)
    if not column.forced and contains(cells, "-") and (byte_of_each(cells, -1) == ord("-")).any():
        _ask_about_dashes(column, np.flatnonzero(matches(cells, BAND)))
    return True


def _sign_ledger_entries(column: ColumnAccount, values: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    """Make the credits negative, or the debits if only they are marked. Returns the rows with other flags."""
    credits, debits = (flagged[matches(column.cells.take(flagged), side)] for side in (CREDIT, DEBIT))
    marked = credits if len(credits) else debits
    if not len(marked) or len(marked) == np.count_nonzero(~np.isnan(values)):  # all on one side, or in crores
        return flagged
    values[marked] = 0.0 - np.abs(values[marked])
    side = "credits" if len(credits) else "debits"
    text = f"In {column.name!r}, read the {side} as negative and the rest as written: {column.quote(marked)}."
    column.tell("credits", text, "text", sure=column.forced)
    return np.setdiff1d(flagged, np.append(credits, debits))


def _tell_of_figures(column: ColumnAccount, *, bounds: np.ndarray, flagged: np.ndarray) -> None:
    if len(bounds):
        text = (
            f"In {column.name!r}, read each bound as its number: {column.quote(bounds)}. The true values lie "
            "beyond, so an average or a spread is off. A median between the bounds is right."
        )
        column.tell("bounds", text, "text", sure=False)
    if len(flagged):
        is_plain = matches(column.cells.take(flagged), r"\d[.,]\d|[^a-zA-Z]$")  # 50p may be pence
        text = f"In {column.name!r}, read the figures without their flags: {column.quote(flagged)}."
        column.tell("flags", text, "text", sure=column.forced or bool(is_plain.all()))


def _ask_about_dashes(column: ColumnAccount, rows: np.ndarray) -> None:
    if len(rows):
        text = f"In {column.name!r}, took a final dash for a minus: {column.quote(rows)}. Are these bands or grades?"
        yes = column.journal.read_as(column.name, "text", "Yes, read it as text")
        no = column.journal.read_as(column.name, "number", "No, they are negative")
        column.journal.ask("final-minus", text, yes=yes, no=no, column=column.name)


def _are_labels(name: str, numbers: np.ndarray, words: pa.Array) -> bool:
    """Whether these words, among these numbers, show that the column names things and does not measure them."""
    words = words.filter(~among(words, INFINITE) & ~matches(words, f"{_BOUND}|{_EXCUSE}", ignore_case=True))
    if not len(words) or (numbers % 1 > 0).any():
        return False
    if IDENTIFIER_NAME.search(name):
        return True
    if matches(words, _FLAG).all():
        return False
    if len(words) > 1 and all_match(words, _IDENTIFIER):
        return True
    levels, uses = np.unique(numbers), pc.value_counts(words).field("counts").to_numpy()
    if len(levels) > _MAX_LEVELS or len(uses) > _MAX_NAMED_LEVELS or not matches(words, r"\pL").all():
        return False
    if len(levels) == len(numbers):  # each once, as in 1, 2, 3, Control
        return np.array_equal(levels, np.arange(1, len(numbers) + 1))
    return bool(uses.max() > 1 and 2 * len(levels) <= len(numbers))
