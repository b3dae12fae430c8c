"""What becomes of the edits and the question when the data or the menu change, and the words that say so.

Only a setting that depends on what has changed is dropped, and nothing takes its place.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from turner.analysis.settings import Settings
from turner.checks.common.replies import Reply
from turner.errors import Cancelled, TurnerError
from turner.numbers import cell
from turner.plugin.parameters import SHAPING_KINDS, Parameter, as_list
from turner.prepare.option_kinds import NumberColumn
from turner.prepare.row_settings import ROW_COLUMNS, ROW_OPTIONS
from turner.reading import Table
from turner.web.hosting.queue import Busy
from turner.web.state import draft as drafts
from turner.web.state.chips import Chip, edits_of
from turner.web.state.dataset import Dataset, Origin, dataset_of
from turner.web.state.draft import Draft

MAX_LISTED = 8  # settings in one sentence, which fills two lines


def _dataset_if_it_fits(origin: Origin, table: Table, chips: Sequence[Chip]) -> Dataset | None:
    try:
        return dataset_of(origin, table, edits_of(chips))
    except (Cancelled, Busy):
        raise
    except TurnerError:
        return None


def with_chips_that_fit(origin: Origin, table: Table, chips: Sequence[Chip]) -> Dataset:
    """The table with each of these edits that can still be carried out."""
    if chips and (data := _dataset_if_it_fits(origin, table, chips)):
        return data
    data = dataset_of(origin, table, {})
    for chip in chips:
        data = _dataset_if_it_fits(origin, table, [*data.chips, chip]) or data
    return data


def is_other_data(old: Dataset, new: Dataset) -> bool:
    """Whether the datasets are two uploads or two sheets, rather than two readings of the same cells."""
    return old.origin is not new.origin or old.table.decisions.sheet != new.table.decisions.sheet


def has_columns_of(earlier: Table, table: Table) -> bool:
    """Whether the table has most of the earlier one's columns, as a corrected or a later copy of a file has."""
    return 2 * len(earlier.kinds.keys() & table.kinds.keys()) > len(earlier.kinds)


def with_levels_of(answered: Settings, draft: Draft, data: Dataset) -> Draft:
    """The draft with each "Automatic" level as the answer had it, since a new label could take its place."""
    draft, used = dict(draft), answered.arguments()
    for parameter in drafts.visible_parameters(draft) if draft["model"] == used["model"] else ():
        name, of = parameter.name, used.get(parameter.of)
        if parameter.kind == "references":
            known = {key: level for key, level in (used[name] or {}).items() if level in data.levels.get(key, ())}
            draft[name] = known | (draft.get(name) or {})
        elif parameter.kind == "level" and draft.get(name) is None and draft.get(parameter.of) == of:
            # A yes is a yes however it is spelled.
            draft[name] = None if data.prepared.kinds.get(of or "") == "yes/no" else used[name]
    return draft


def _columns_that_fit(parameter: Parameter, draft: Draft, old: Dataset, new: Dataset) -> Any:
    value, offered = draft.get(parameter.name), drafts.columns_for(draft, parameter, new)
    kept = [
        name
        for name in as_list(value)
        if name in offered or old.prepared.kinds.get(name) == new.prepared.kinds.get(name)
    ]
    return (kept or None) if isinstance(value, list) else next(iter(kept), None)


def _value_that_fits(parameter: Parameter, draft: Draft, before: Sequence[str], data: Dataset) -> Any:
    """The value of a parameter that follows from the columns. `before` are the levels that it could choose among."""
    if parameter.kind in SHAPING_KINDS:
        return drafts.shapes_that_fit(parameter, draft, data)
    value, gone = draft[parameter.name], set(before) - set(drafts.levels_for(draft, parameter, data))
    return value if gone.isdisjoint(as_list(value)) else None


def draft_that_fits(draft: Draft, old: Dataset, new: Dataset) -> Draft:
    """The question without whatever names a column or a level that is gone, or a reply about other data."""
    kinds, parameters = new.prepared.kinds, drafts.visible_parameters(draft)
    fitted = draft | {
        each.name: _columns_that_fit(each, draft, old, new)
        for each in parameters
        if each.names_columns and draft.get(each.name)
    }
    for each in (each for each in parameters if not each.names_columns and draft.get(each.name)):
        fitted[each.name] = _value_that_fits(each, fitted, drafts.levels_for(draft, each, old), new)
    for name in {"strata", "cluster", *ROW_COLUMNS} - {each.name for each in parameters}:
        fitting = ("number",) if isinstance(ROW_OPTIONS.get(name), NumberColumn) else kinds.values()
        if draft.get(name) and kinds.get(draft[name]) not in fitting:
            fitted[name] = None
    if fitted != draft and draft.get("scheme") not in (None, "auto", *drafts.schemes_offered(fitted)):
        fitted |= {"scheme": "auto", "family": None, "block_length": None}
    replies = [] if is_other_data(old, new) else draft.get("confirmed") or []
    fitted["confirmed"] = [item for item in replies if set(Reply.parse(item).columns) <= kinds.keys()]
    return {name: value for name, value in fitted.items() if value or name != "confirmed"}


def settings_in(draft: Draft, chips: Iterable[Chip] = (), *, usual_columns: bool = True) -> dict[Any, str]:
    """The words for each setting that is in use, by a key that stays the same for as long as the setting does."""
    parameters = {each.name: each for each in drafts.visible_parameters(draft)}
    found: dict[Any, str] = {chip: chip.text for chip in chips}
    for name, label in (drafts.LABELS | {name: each.label for name, each in parameters.items()}).items():
        value, parameter = draft.get(name), parameters.get(name)
        if value is None or (value == parameter.default if parameter else value in (False, "auto")):
            continue
        if parameter and drafts.is_usually_set(parameter) and not usual_columns:
            continue
        if parameter and parameter.kind == "choice":
            value = parameter.choices[value]
        for item in value.items() if isinstance(value, dict) else as_list(value):
            text = (" = " if isinstance(value, dict) else " and ").join(map(cell, as_list(item)))
            found[name, text] = label if isinstance(item, bool) else f"{label}: {text}"
    return found


def sentence(opening: str, settings: Sequence[str]) -> str:
    """A sentence that lists the settings, or nothing if there are none."""
    more = f" and {len(settings) - MAX_LISTED} more" if len(settings) > MAX_LISTED else ""
    return f"{opening} {', '.join(f'“{each}”' for each in settings[:MAX_LISTED])}{more}." if settings else ""


def lost(before: dict[Any, str], after: dict[Any, str]) -> list[str]:
    return [words for key, words in before.items() if key not in after]


def carried(draft: Draft, old: Dataset, new: Dataset, but_for: Chip | None = None) -> tuple[Draft, list[str]]:
    """The question for the new data, and sentences on what was kept and lost. `but_for` was removed on request."""
    is_alike = has_columns_of(old.table, new.table)
    fitted = draft_that_fits(draft, old, new) if is_alike else drafts.first_draft(new)
    before = settings_in(draft, (chip for chip in old.chips if chip != but_for))
    opening = "Not kept:" if is_other_data(old, new) else "That drops"
    said = [sentence(opening, lost(before, settings_in(fitted, new.chips)))]
    if is_other_data(old, new):
        kept = settings_in(fitted, new.chips, usual_columns=False) if is_alike else {}
        said.insert(0, sentence("Kept from the earlier data:", list(kept.values())))
        for name in dict.fromkeys(key[1] for key in settings_in(fitted) if is_alike and key[1] in old.table.kinds):
            if (kind := new.prepared.kinds.get(name)) not in (None, old.table.kinds[name]):
                said.append(f"“{name}” is now a {kind} column.")
    dropped = [item for item in draft.get("confirmed") or () if item not in fitted.get("confirmed", ())]
    said += [f"{Reply.parse(item).label} was for the earlier data, so it is dropped." for item in dropped]
    return fitted, said
