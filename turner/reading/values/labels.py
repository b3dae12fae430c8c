"""Text and yes/no columns: one level for each label, however it was typed."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.reading.cells import (
    SPACES,
    among,
    as_mask,
    blank_where,
    byte_of_each,
    matches,
    normalized,
    sample_of,
    substitute,
)
from turner.reading.journal import Journal, quote_some
from turner.reading.values.spellings import NEVER_A_LABEL, NO, PLACEHOLDERS, PLAINLY_YES_OR_NO, YES
from turner.text import counted

_SAMPLE_CELLS = 2_000
_MIN_IDENTIFIERS = 200  # a shorter column may well have a different label in each row
_NEARLY_UNIQUE = 0.95  # share of different cells in the sample, above which they are identifiers or free text
_GAP_INITIALS = np.isin(np.arange(256), [ord(form[0]) for gap in NEVER_A_LABEL for form in (gap, gap.upper())])
# Such as M, Rr, a1, AaBb or NPk, in which case may carry meaning.
_CODE = r"^\PL*(?:\pL\PL*){1,2}$|^\S{0,3}(?:\p{Ll}\p{Lu}|\p{Lu}\p{Lu}\p{Ll})\S{0,3}$"
_SLIP = 0.2  # a spelling that is this much rarer than another may be a slip
_REGIONS = ("eu", "emea", "apac", "latam")  # beside which NA is North America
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
    sample = sample_of(cells, _SAMPLE_CELLS)
    if len(sample) >= _MIN_IDENTIFIERS and len(pc.unique(sample)) > _NEARLY_UNIQUE * len(sample):
        # Here "aB3" and "Ab3" are not the same thing, and only cells that begin like a gap need a closer look.
        suspects = cells.filter(_GAP_INITIALS[byte_of_each(cells, 0)])
        labels = pc.unique(suspects.filter(pc.less_equal(pc.binary_length(suspects), max(map(len, NEVER_A_LABEL)))))
        return _without_gaps(name, cells, labels=labels, journal=journal) if from_file else cells
    labels = pc.unique(cells).drop_null()
    spaced = substitute(substitute(normalized(labels), f"[{SPACES}]+", " "), r"(\pL)\.$", r"\1")
    folded = pc.utf8_lower(spaced)
    if len(pc.unique(folded)) < len(labels):
        check_cancelled()
        rows, is_asked = pc.index_in(cells, labels), name in journal.overrides.get("ignore_case", ())
        is_code = matches(spaced, _CODE) & ~among(spaced, {"no", "ja", "sí", "si"}) & (not is_asked)
        keys = pc.if_else(pc.is_in(folded, folded.filter(is_code)), spaced, folded)
        chosen = _commonest_of_each(pc.dictionary_encode(keys).indices.to_numpy(), rows)
        may_be_codes = pc.not_equal(spaced, spaced.take(chosen)).filter(matches(spaced, r"^\pL{3}$"))  # ABC and abc
        _tell_of_merging(name, labels, chosen, journal=journal, sure=is_asked or not may_be_codes.true_count)
        cells = labels.take(chosen).take(rows)
        if len(pc.unique(folded)) < len(pc.unique(keys)):
            _tell_of_cases(name, pa.table({"label": cells, "letters": folded.take(rows)}).to_pandas(), journal)
    return _without_gaps(name, cells, labels=labels, journal=journal) if from_file else cells


def _tell_of_cases(name: str, cells: pd.DataFrame, journal: Journal) -> None:
    uses = cells.groupby(["letters", "label"]).size()
    spellings = uses.groupby("letters")
    has_slips = (uses < np.maximum(_SLIP * spellings.transform("max"), 2))[spellings.transform("size") > 1]
    alike = has_slips.index.get_level_values("label")
    is_genotype = any(re.search(r"(?i)(\w)\1", label) and not (label.isupper() or label.islower()) for label in alike)
    text = f"Kept labels in {name!r} apart that differ only in case: {quote_some(alike, 4)}."
    merge = journal.remedy("Count them as one", ignore_case=[name]) if journal.decisions.format else None
    if is_genotype or not has_slips.any():
        journal.inform("labels-apart", text, merge, column=name)
    elif merge:
        apart = journal.read_as(name, "text", "Keep them apart")
        journal.ask("labels-apart", f"{text} Do they mean the same?", yes=merge, no=apart, column=name)
    else:
        journal.warn("labels-apart", f"{text} Respell them if they mean the same.", column=name)


def _without_gaps(name: str, cells: pa.Array, *, labels: pa.Array, journal: Journal) -> pa.Array:
    """The cells, blank where they spell "missing" in a way that cannot be a label. `labels` are the distinct cells."""
    gaps = labels.filter(among(labels, NEVER_A_LABEL) | matches(labels, "^(NaN|nan)$"))
    if len(gaps):
        blanked = pc.if_else(pc.is_in(cells, gaps), pa.scalar(None, cells.type), cells)
        count = counted(blanked.null_count - cells.null_count, "cell")
        text = f"Read {quote_some(gaps.to_pylist())} in {name!r} as missing ({count})."
        journal.inform("missing", text, journal.read_as(name, "text", "Keep them as labels"), column=name)
        cells = blanked
    return cells


def with_na_settled(name: str, cells: pa.Array, journal: Journal, *, as_typed: bool) -> pa.Array:
    """The cells, with NA blank if the user says so. R writes it for missing, but it is also North America."""
    is_na = as_mask(pc.equal(cells, "NA"))
    if not is_na.any():
        return cells
    given, found = journal.overrides.get("na", {}).get(name), f"'NA' in {name!r} ({counted(int(is_na.sum()), 'cell')})"
    if given == "missing":
        undo = journal.remedy("Keep it as a label", na={name: "label"})
        journal.inform("missing", f"Read {found} as missing.", undo, column=name)
        return blank_where(cells, is_na)
    if given or as_typed or among(cells, _REGIONS).any():
        blank = journal.remedy("Read it as missing", na={name: "missing"})
        journal.inform("na-label", f"Kept {found} as a label.", blank, column=name)
    else:
        text = f"Kept {found} as a label, so it counts as an answer. Does it mean missing, or not asked?"
        yes = journal.remedy("Yes, read it as missing", na={name: "missing"})
        journal.ask("na-label", text, yes=yes, no=journal.remedy("No, it is a label", na={name: "label"}), column=name)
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
