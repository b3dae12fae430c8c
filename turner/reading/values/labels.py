"""Text and yes/no columns: one level for each label, however it was typed."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.reading.cells import SPACES, among, blank_where, byte_of_each, matches, normalized, sample_of, substitute
from turner.reading.journal import Journal, counted, quote_some
from turner.reading.values.spellings import NEVER_A_LABEL, NO, PLACEHOLDERS, PLAINLY_YES_OR_NO, YES

_SAMPLE = 2_000
_FEWEST_IDENTIFIERS = 200  # a shorter column may well have a different label in each row
_NEARLY_UNIQUE = 0.95  # share of different cells in the sample, above which they are identifiers or free text
_GAP_INITIALS = np.isin(np.arange(256), [ord(form[0]) for gap in NEVER_A_LABEL for form in (gap, gap.upper())])
_ANSWERS = (YES | NO) - {"0", "1"}  # digits stay numbers, unless the user says otherwise


def as_strings(cells: pa.Array | pa.ChunkedArray) -> pd.api.extensions.ExtensionArray:
    return pd.array(cells.cast(pa.large_string()), dtype="str")


def may_be_yes_no(sample: pa.Array) -> bool:
    return bool(among(sample, _ANSWERS | PLACEHOLDERS).all())


def yes_no_labels(name: str, cells: pa.Array, journal: Journal, *, forced: bool = False) -> pa.Array | None:
    """The commonest spelling of yes and of no in place of the others, and null for anything else.

    None if the column holds something other than yes and no, unless `forced`.
    """
    labels = pc.unique(cells).drop_null()
    if not (forced or _are_yes_and_no(set(pc.utf8_lower(labels).to_pylist()) - PLACEHOLDERS)):
        return None
    answers = np.select([among(labels, YES), among(labels, NO)], [0, 1], -1)
    if sorted(answers) == [0, 1]:
        return cells
    rows = pc.index_in(cells, labels)
    chosen = _commonest_of_each(answers, rows)
    merged = np.where(answers < 0, np.arange(len(labels)), chosen)
    _tell_of_merging(name, labels, merged, journal=journal, sure=True)
    return blank_where(labels.take(chosen), answers < 0).take(rows)


def _are_yes_and_no(words: set[str]) -> bool:
    initials = {word for word in words if len(word) == 1}
    if not words or not words <= _ANSWERS or not (initials <= {"y", "n"} or initials <= {"t", "f"}):
        return False
    return bool(words & YES and words & NO) or words <= PLAINLY_YES_OR_NO


def text_labels(name: str, cells: pa.Array, journal: Journal, *, from_file: bool) -> pa.Array:
    sample = sample_of(cells, _SAMPLE)
    if len(sample) >= _FEWEST_IDENTIFIERS and len(pc.unique(sample)) > _NEARLY_UNIQUE * len(sample):
        # Here "aB3" and "Ab3" are not the same thing, and only cells that begin like a gap need a closer look.
        suspects = cells.filter(_GAP_INITIALS[byte_of_each(cells, 0)])
        labels = pc.unique(suspects.filter(pc.less_equal(pc.binary_length(suspects), max(map(len, NEVER_A_LABEL)))))
        return _without_gaps(name, cells, labels=labels, journal=journal) if from_file else cells
    labels = pc.unique(cells).drop_null()
    spaced = substitute(normalized(labels), f"[{SPACES}]+", " ")
    levels = pc.dictionary_encode(substitute(pc.utf8_lower(spaced), r"(\pL)\.$", r"\1"))
    if len(levels.dictionary) < len(labels):
        check_cancelled()
        rows = pc.index_in(cells, labels)
        chosen = _commonest_of_each(levels.indices.to_numpy(), rows)
        _tell_of_merging(name, labels, chosen, journal=journal, sure=len(pc.unique(spaced)) == len(levels.dictionary))
        cells = labels.take(chosen).take(rows)
    return _without_gaps(name, cells, labels=labels, journal=journal) if from_file else cells


def _without_gaps(name: str, cells: pa.Array, *, labels: pa.Array, journal: Journal) -> pa.Array:
    """Blank out the spellings of "missing" that cannot be a label. `labels` are the distinct cells."""
    gaps = labels.filter(among(labels, NEVER_A_LABEL) | matches(labels, "^(NaN|nan)$"))
    if len(gaps):
        blanked = pc.if_else(pc.is_in(cells, gaps), pa.scalar(None, cells.type), cells)
        count = counted(blanked.null_count - cells.null_count, "cell")
        text = f"Read {quote_some(gaps.to_pylist())} in {name!r} as missing ({count})."
        journal.inform("missing", text, journal.read_as(name, "text", "Keep them as labels"), column=name)
        cells = blanked
    if matches(labels, "^NA$").any():
        text = f"Kept 'NA' in {name!r} as a label; empty those cells if they mean missing."
        journal.inform("na-label", text, column=name)
    return cells


def _commonest_of_each(levels: np.ndarray, rows: pa.Array) -> np.ndarray:
    """For each label, the place of the most used label of its level; the earliest wins a tie."""
    check_cancelled()
    uses = np.bincount(rows.drop_null().to_numpy(), minlength=len(levels))
    order = np.lexsort((-uses, levels))
    check_cancelled()
    return order[np.searchsorted(levels[order], levels)]


def _tell_of_merging(name: str, labels: pa.Array, chosen: np.ndarray, *, journal: Journal, sure: bool) -> None:
    changed = np.flatnonzero(chosen != np.arange(len(labels)))
    if not len(changed):
        return
    pairs = ", ".join(
        f"{quote_some([labels[place].as_py()])} as {quote_some([labels[chosen[place]].as_py()])}"
        for place in changed[:3]
    )
    more = f" and {len(changed) - 3:,} more" if len(changed) > 3 else ""
    remedy = journal.read_as(name, "text", "Keep them apart") if journal.decisions.format else None
    text = f"In {name!r}, counted different spellings of a label as one: {pairs}{more}."
    journal.inform("labels-merged", text, remedy, column=name, sure=sure)
