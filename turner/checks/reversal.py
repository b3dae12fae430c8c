"""Does a gap or a link turn round, vanish or appear among rows that are alike in a third column?

Least squares screens every other column, from one pass over each. The model itself then confirms the worst.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from turner.checks.common import Consequence, Inspection, Reply, ask, names, remedy
from turner.checks.common.alternatives import adding_predictor, compared, current_reading, readings_of
from turner.checks.common.predictors import Design, Predictor, any_design, solved
from turner.notes import Note, Remedy
from turner.numbers import Display
from turner.plugin.model import estimate_or_nan
from turner.prepare.selection import MAX_SEGMENTS

CODE = "reversal"

# Among many real columns one nearly always moves a slope a little, so these are strict. They were read against the
# files of benchmarks/real_warnings.py.
MIN_SHIFT = 2.0  # standard errors. In a randomised test, chance shifts are at most 1 on average
VANISHED = 0.25  # of the gap is left
STILL_LARGE = 0.5  # of it, in the model's own fit: then only its range has grown
CLEAR_Z = 3.0  # for an effect that is new, or has turned round
SAME_THING = 0.8  # a column that accounts for this share of the outcome or the predictor is another name for it
MAX_BLANK_IN_COVARIATE = 0.1
MIN_ROWS_IN_A_SEGMENT = 5
MAX_NUMBERED_SEGMENTS = 6  # a column with so few can make segments
MAX_TERMS_SCREENED = 25
MAX_CONFIRMED = 2


class Suspect(NamedTuple):
    shift: float  # in standard errors
    name: str
    predictor: Predictor
    before: float  # z, as are the signs that follow
    after: float


def _values(inspection: Inspection, name: str) -> np.ndarray | None:
    """A column as codes for labels or floats for amounts, or None if it is not worth screening."""
    kind = inspection.table.kinds[name]
    if kind in ("text", "yes/no"):
        codes, labels = pd.factorize(inspection.cells(name))
        most = min(MAX_SEGMENTS, inspection.sample.observation_count / MIN_ROWS_IN_A_SEGMENT)
        return codes + 1 if 2 <= len(labels) <= most and (codes < 0).mean() <= MAX_BLANK_IN_COVARIATE else None
    if kind == "date":
        dates = inspection.cells(name)
        values = ((dates - dates.min()) / pd.Timedelta(days=1)).to_numpy(float)
    else:
        values = inspection.numbers(name)
    is_blank = np.isnan(values)
    if names.is_identifier(name) or is_blank.mean() > MAX_BLANK_IN_COVARIATE:
        return None
    return np.where(is_blank, values[~is_blank].mean(), values) if is_blank.any() else values


def _accounted_for(design: Design, weighted: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The part of the covariance of the predictors and y that the column accounts for."""
    if values.dtype.kind == "f":
        values = design.centred(values)
        values /= np.abs(values).max() or 1
        sums = weighted @ values
        return np.outer(sums, sums) / (design.weights @ values**2 or 1)
    sums, sizes = np.array([np.bincount(values, each) for each in weighted]), np.bincount(values, design.weights)
    return (sums / np.where(sizes, sizes, 1)) @ sums.T


def _slopes(covariance: np.ndarray, rows: float) -> tuple[np.ndarray, np.ndarray]:
    """Least-squares slopes and their standard errors. The last column is the outcome."""
    inverse = solved(covariance[:-1, :-1], np.eye(len(covariance) - 1))
    slopes = inverse @ covariance[:-1, -1]
    unexplained = max(covariance[-1, -1] - slopes @ covariance[:-1, -1], 1e-12 * covariance[-1, -1])
    return slopes, np.sqrt(unexplained * np.abs(np.diag(inverse)) / max(rows - len(covariance), 1))


def _suspects(inspection: Inspection, design: Design) -> Iterator[Suspect]:
    centred = design.centred(np.column_stack([design.x, design.y])).T
    weighted, rows = centred * design.weights, inspection.sample.effective_size()
    covariance = weighted @ centred.T
    slopes, errors = _slopes(covariance, rows)
    for name in inspection.other_columns:
        if (values := _values(inspection, name)) is None:
            continue
        part = _accounted_for(design, weighted, values)
        if (np.diag(part) > SAME_THING * np.diag(covariance)).any():
            continue
        new_slopes, new_errors = _slopes(covariance - part, rows)
        for predictor in design.predictors:
            old, new, error = slopes[predictor.place], new_slopes[predictor.place], errors[predictor.place]
            if predictor.term not in inspection.headline_terms or not abs(new - old) > MIN_SHIFT * error > 0:
                continue
            z, has_labels = new / new_errors[predictor.place], values.dtype.kind != "f"
            if inspection.is_clear(predictor.term):
                # Two amounts that owe their link to a third are everyday, and mislead nobody who asked about a link.
                may_vanish = has_labels or not predictor.is_amount
                is_changed = new / old < VANISHED and (may_vanish or z * np.sign(old) < -CLEAR_Z)
            else:
                is_changed = has_labels and abs(z) > CLEAR_Z and abs(new - old) > CLEAR_Z * error
            if is_changed:
                yield Suspect(abs(new - old) / error, name, predictor, before=old / error, after=z)


def _restates(inspection: Inspection, design: Design, suspect: Suspect) -> bool:
    """Whether the suspect is the outcome or the predictor on another scale, such as its logarithm."""
    values = _values(inspection, suspect.name)
    if values is None or values.dtype.kind != "f":
        return False
    every = slice(None, None, 1 + len(values) // 2000)
    frame = pd.DataFrame(np.column_stack([values[every], design.y[every], design.x[every, suspect.predictor.place]]))
    return bool((frame.corr("spearman").iloc[0, 1:] ** 2 > SAME_THING).any())


def _within_each(inspection: Inspection, suspect: Suspect) -> list[float]:
    """The model's own figure for each of the column's values that has enough rows, in both groups of a gap."""
    sample, term = inspection.sample, suspect.predictor.term
    codes, found = pd.factorize(inspection.cells(suspect.name))[0], []
    for part in (sample.take(np.flatnonzero(codes == code)) for code in range(codes.max() + 1)):
        if part.group_observations()[_groups_behind(inspection, term)].min() >= MIN_ROWS_IN_A_SEGMENT:
            with np.errstate(all="ignore"):
                found.append(np.broadcast_to(estimate_or_nan(inspection.model, part), len(inspection.bootstrap.terms)))
    return [each[term] for each in found if np.isfinite(each[term])]


def _groups_behind(inspection: Inspection, term: int) -> list[int]:
    """The codes of the term's own group and of the reference. Without groups, all rows are group 0."""
    terms, key = inspection.bootstrap.terms, inspection.model.name_of_kind("group_column")
    others = {each.group for each in terms} - {terms[term].group}
    return [code for code, label in enumerate(inspection.sample.labels.get(key or "", [""])) if label not in others]


def _by_segment(inspection: Inspection, suspect: Suspect, sentence: str) -> Consequence | None:
    """The screen's `sentence` with the model's own figures. None if they do not bear it out."""
    bootstrap, place = inspection.bootstrap, suspect.predictor.term
    if inspection.sample.is_weighted:  # a model's `estimate` need not know of weights
        return Consequence(True, sentence)
    if not (values := _within_each(inspection, suspect)):
        return Consequence(True, f"Too few rows are alike in it to say what is left{inspection.named([place])}.")
    term, overall = bootstrap.terms[place], bootstrap.estimate[place]
    null = term.null or 0
    if inspection.is_clear(place) and ((np.array(values) - null) / (overall - null) > STILL_LARGE).all():
        return None
    display = Display(term, bootstrap.main.se[place], inspection.table.units.get(term.unit_of or "", ""))
    low, high = min(values), max(values)
    within = display.full(low) if display.full(low) == display.full(high) else display.between(low, high)
    figures = f"It is {within} within them{inspection.named([place])}, and {display.full(overall)} over all."
    return Consequence(True, f"{sentence} {figures}")


def _other_reading(inspection: Inspection, suspect: Suspect) -> tuple[Remedy | None, Consequence | None]:
    name, term, label = suspect.name, suspect.predictor.term, f"Yes, allow for {suspect.name}"
    yes = remedy(inspection, label, adding_predictor(inspection, name))
    if adjusted := yes and inspection.rough_answer_with(yes.changes):
        old, new = current_reading(inspection, term), readings_of(adjusted)[inspection.bootstrap.terms[term].name]
        null = new.term.null or 0
        has_shrunk = (new.estimate - null) * np.sign(suspect.before) < STILL_LARGE * abs(old.estimate - null)
        is_confirmed = (has_shrunk and new.z * np.sign(suspect.before) < CLEAR_Z) or not inspection.is_clear(term)
        return yes, compared(inspection, term, new) if is_confirmed else None
    direction = "all but vanishes" if abs(suspect.after) < 2 else "is positive" if suspect.after > 0 else "is negative"
    sentence = f"Among rows alike in it, the {'link' if suspect.predictor.is_amount else 'gap'} {direction}."
    if inspection.table.kinds[name] in ("text", "yes/no") or inspection.cells(name).nunique() <= MAX_NUMBERED_SEGMENTS:
        changes = None if inspection.selection.segment_test else {"by": name}
        yes = remedy(inspection, f"Yes, answer for each {name}", changes)
        return yes, _by_segment(inspection, suspect, sentence)
    return remedy(inspection, label, inspection.model.instead("allow for", name)), Consequence(True, sentence)


def check(inspection: Inspection) -> Iterator[Note]:
    if not inspection.other_columns or len(inspection.bootstrap.terms) > MAX_TERMS_SCREENED:
        return
    if (design := any_design(inspection)) is None:
        return
    suspects, asked = sorted(_suspects(inspection, design), reverse=True), set()
    for suspect in islice((each for each in suspects if not _restates(inspection, design, each)), MAX_CONFIRMED):
        yes, consequence = _other_reading(inspection, suspect)
        if consequence and consequence.matters and suspect.name not in asked:
            asked.add(suspect.name)
            subject = f"link with {suspect.predictor.column!r}" if inspection.sample.groups is None else "gap"
            question = f"The {subject} depends on {suspect.name!r}. Do you want to compare rows that are alike in it?"
            advice = "Either can be the right answer: allow for what came first, and not for what came as a result."
            then = Consequence(True, f"{consequence.sentence} {advice}")
            yield ask(inspection, Reply(CODE, (suspect.predictor.column, suspect.name)), question, then, yes=yes)
