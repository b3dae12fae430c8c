"""Other ways to read the data: the arguments that ask for one, and what it would do to the answer."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from turner.checks.common.inspection import Inspection, RoughAnswer
from turner.expressions import parse
from turner.expressions.rewriting import renamed
from turner.inference.intervals import Interval
from turner.notes import Remedy
from turner.numbers import Display
from turner.plugin import Model, Term
from turner.plugin.parameters import SHAPING_KINDS
from turner.prepare.row_settings import ROW_OPTIONS

Changes = dict[str, Any]

NOTABLE_SHIFT = 1.0  # in standard errors; it takes a 95% interval's coverage down to 83%
NOTABLE_WIDTH = 4 / 3
SLIGHT = 0.15  # of a standard error
NOTABLE_CHANGE_IN_Z = 0.3  # a conclusion that flips on less than this was a toss-up either way


def remedy(inspection: Inspection, label: str, changes: Mapping[str, Any] | None) -> Remedy | None:
    """A remedy that keeps the present blanks, codes and formulas. None if a model's parameter has taken a name."""
    current, own = inspection.arguments, {parameter.name for parameter in inspection.model.parameters()}
    if changes is None or own.intersection(changes, ROW_OPTIONS):
        return None
    if "model" in changes:
        changes = dict.fromkeys(own) | dict(changes)
    merged = {
        name: _after(current.get(name, {}), value) if isinstance(value, Mapping) and name not in own else value
        for name, value in changes.items()
    }
    return Remedy(label, {name: value for name, value in merged.items() if value != current.get(name)})


def _after(current: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """Both mappings, with the new one's keys in its own order, since a formula can use only those before it."""
    return {key: value for key, value in current.items() if key not in new} | dict(new)


def unused_name(inspection: Inspection, wanted: str) -> str:
    while wanted in inspection.table.kinds:
        wanted += "_"
    return wanted


def replacing(inspection: Inspection, column: str, new: str | None) -> Changes:
    """The changes that put the column `new` wherever the model has `column`. None drops it from a list."""
    changes: Changes = {}
    for parameter, names in inspection.model.column_parameters():
        if column in names:
            kept = [new if name == column else name for name in names if new or name != column]
            changes[parameter.name] = kept if parameter.several or len(names) > 1 else new
    return changes | _shapes_without(inspection.model, column, new)


def converting(inspection: Inspection, column: str, new: str, formula: str) -> Changes:
    """The changes that put the computed column `new` in place of `column`: in the model, formulas and filter."""
    settings, names = inspection.selection.settings, inspection.table.kinds

    def rewritten(text: str) -> str:
        return renamed(parse(text, names, "The formula"), column, new, names)

    changes: Changes = {"compute": {new: formula, **{name: rewritten(text) for name, text in settings.compute}}}
    if settings.where:
        changes["where"] = rewritten(settings.where)
    return changes | replacing(inspection, column, new)


def _shapes_without(model: Model, column: str, new: str | None) -> Changes:
    """The changes that drop what was asked of a column's shape. Only its interactions pass to the new one."""
    changes: Changes = {}
    for parameter in model.parameters():
        if parameter.kind in SHAPING_KINDS and (items := getattr(model, parameter.name)):
            if parameter.kind == "pairs":
                pairs = [tuple(new if name == column else name for name in pair) for pair in items]
                kept = [pair for pair in pairs if None not in pair]
            else:
                kept = [item for item in items if (item if isinstance(item, str) else item[0]) != column]
            changes[parameter.name] = parameter.as_json(tuple(kept)) or None
    return changes


def adding_predictor(inspection: Inspection, column: str) -> Changes | None:
    for parameter in inspection.model.parameters():
        if parameter.kind == "predictor_columns":
            return {parameter.name: [*(getattr(inspection.model, parameter.name) or ()), column]}
    return None


class Consequence(NamedTuple):
    matters: bool
    sentence: str


class Reading(NamedTuple):
    """One term's estimate and standard error, under one way of reading the data."""

    term: Term
    estimate: float
    se: float
    changes: Mapping[str, Any] | None = None  # to the arguments, for another reading than the user's

    @property
    def z(self) -> float:
        if self.term.null is None or self.estimate == self.term.null:
            return 0.0
        return (self.estimate - self.term.null) / self.se if self.se else np.inf


def readings_of(answer: RoughAnswer) -> dict[str, Reading]:
    figures = zip(answer.terms, answer.estimate, answer.se, strict=True)
    return {term.name: Reading(term, estimate, se, answer.changes) for term, estimate, se in figures}


def current_reading(inspection: Inspection, term: int) -> Reading:
    bootstrap = inspection.bootstrap
    return Reading(bootstrap.terms[term], bootstrap.estimate[term], bootstrap.main.se[term])


def _shift(old: Reading, new: Reading) -> float:
    distance = abs(new.estimate - old.estimate)
    if distance <= 1e-9 * abs(old.estimate):
        return 0.0
    return distance / smaller if (smaller := min(old.se, new.se)) else np.inf


def _widening(old: Reading, new: Reading) -> float:
    return new.se / old.se if old.se and new.se else 1.0


def _flips(old: Reading, interval: Interval, new: Reading, level: float) -> bool:
    """Whether the conclusion changes. The old z is the one its interval implies, which allows for skew and few rows."""
    clear_z = special.ndtri((1 + level) / 2)
    margin = old.estimate - interval.low if old.z > 0 else interval.high - old.estimate
    moves = abs(new.z - old._replace(se=abs(margin) / clear_z).z) > NOTABLE_CHANGE_IN_Z
    return moves and interval.excludes(old.term.null) != (abs(new.z) > clear_z) and not _is_the_same(old, new)


def _is_the_same(old: Reading, new: Reading) -> bool:
    """Whether two readings agree but for simulation error. The new z is a plain one, and so would seem to differ."""
    return _shift(old, new) < SLIGHT and abs(np.log(_widening(old, new))) < SLIGHT


def _both_values(inspection: Inspection, old: Reading, new: Reading) -> str:
    effect = inspection.effects_with({}).get(old.term.name)  # which an answer gives in place of a coefficient
    if effect and (new_effect := inspection.effects_with(new.changes or {}).get(new.term.name)):
        old, new = Reading(*effect, se=0), Reading(*new_effect, se=0)
    term, unit = old.term, inspection.table.units.get(old.term.unit_of or "", "")
    precision = min([abs(new.estimate - old.estimate), *filter(None, (old.se, new.se))])
    display = Display(term, precision, unit)
    if term.group is None:
        subject = term.meaning if term.meaning.startswith("the ") else term.name
        return f"{subject} is {display.full(new.estimate)}, not {display.full(old.estimate)}"

    def gap(reading: Reading) -> str:
        if abs(reading.z) < 1e-6:
            return "level"
        return f"{display.full(reading.estimate).lstrip('+-')} {'higher' if reading.z > 0 else 'lower'}"

    column = inspection.group_column
    needs_column = column and inspection.table.kinds[column] != "text"  # a bare "1" or "Yes" says little
    group = f"the group with {column} = {term.group}" if needs_column else term.group
    return f"{group} is {gap(new)}, not {gap(old)}"


def compared(inspection: Inspection, term: int, new: Reading) -> Consequence:
    old, parts = current_reading(inspection, term), []
    widening = _widening(old, new)
    flips = old.term.null is not None and _flips(old, inspection.shown(term), new, inspection.as_shown.request.level)
    if _shift(old, new) >= NOTABLE_SHIFT or (flips and _shift(old, new) >= NOTABLE_CHANGE_IN_Z):
        parts.append(_both_values(inspection, old, new))
    elif max(widening, 1 / widening) >= NOTABLE_WIDTH:
        size = f"{widening:.1f} times as wide" if widening > 1 else f"{widening:.0%} of its present width"
        parts.append(f"the range{inspection.named([term])} is about {size}")
    if flips:
        about = "" if parts else inspection.named([term])
        parts.append(f"the result{about} is {'too close to call' if inspection.is_clear(term) else 'clear'}")
    if not parts:
        return Consequence(False, "That would hardly change the answer.")
    return Consequence(True, f"Then {', and '.join(parts)}.")


def consequence_of(inspection: Inspection, other: Remedy | None) -> Consequence | None:
    """What another reading does to the term that it changes most. None if the data cannot be read that way."""
    answer = other and inspection.rough_answer_with(other.changes)
    if not answer:
        return None
    terms, readings = inspection.bootstrap.terms, readings_of(answer)
    shared = {term: readings[terms[term].name] for term in inspection.headline_terms if terms[term].name in readings}
    if not shared and len(terms) == len(answer.terms):  # a column or the model has another name
        shared = {term: list(readings.values())[term] for term in inspection.headline_terms}

    def size(term: int) -> float:
        old, new = current_reading(inspection, term), shared[term]
        return max(_shift(old, new) / NOTABLE_SHIFT, abs(np.log(_widening(old, new))) / np.log(NOTABLE_WIDTH))

    found = [compared(inspection, term, shared[term]) for term in sorted(shared, key=size, reverse=True)]
    return max(found, key=lambda each: each.matters, default=None)
