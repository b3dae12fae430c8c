"""Reads what a browser sends of the question form into a draft. Nothing in it is trusted."""

from collections.abc import Mapping
from typing import Any

from turner.analysis.settings import DEFAULT_RESAMPLES
from turner.limits import MAX_TERMS
from turner.plugin import Model
from turner.plugin.parameters import SHAPING_KINDS, Parameter
from turner.resampling.choice import BLOCK_SCHEMES
from turner.web import untrusted
from turner.web.state import draft as drafts
from turner.web.state.dataset import Dataset
from turner.web.state.draft import MAX_SHARES, Draft
from turner.web.typed_numbers import number_or_text, parts_of

PLACES = range(MAX_TERMS)  # of the controls for interactions and references, each of which takes a term


def _shape(parameter: Parameter, values: Mapping[str, Any], allowed: Mapping[str, list[str]]) -> Any:
    """A shaping parameter's value, without the columns that are no longer in the question."""
    name = parameter.name
    if parameter.several:
        sent = values.get(name)
        return [each for each in sent if untrusted.among(each, allowed)] if isinstance(sent, list | tuple) else None
    if parameter.kind == "pairs":
        ends = ("first", "second")
        pairs = [[untrusted.among(values.get(f"{name}_{place}_{end}"), allowed) for end in ends] for place in PLACES]
        return [pair for pair in pairs if None not in pair]
    chosen = {
        untrusted.among(values.get(f"{name}_{place}_of"), allowed): values.get(f"{name}_{place}") for place in PLACES
    }
    return {column: untrusted.text(level) for column, level in chosen.items() if column and untrusted.text(level)}


def _parameter_value(parameter: Parameter, values: Mapping[str, Any], data: Dataset, columns: Draft) -> Any:
    """One parameter's value. `columns` has the model's name, and the column parameters that have been read."""
    value = values.get(parameter.name)
    if parameter.names_columns:
        # One column or several, since the form may have been drawn for the other.
        sent = value if isinstance(value, list | tuple) else [value]
        names = list(dict.fromkeys(name for name in sent if untrusted.among(name, data.prepared.kinds)))
        if parameter.several:
            names = [name for name in names if name != drafts.outcome_of(columns)]
        if drafts.takes_several(dict(values), parameter):
            return names if names or parameter.required else None
        return names[0] if names else None
    if parameter.kind in SHAPING_KINDS:
        return _shape(parameter, values, drafts.shape_options(columns, parameter, data)) or None
    match parameter.kind:
        case "choice":
            return untrusted.among(value, parameter.choices)
        case "flag":
            return value if isinstance(value, bool) else None
        case "level":
            return untrusted.among(value, drafts.levels_for(columns, parameter, data))
        case "shares":
            levels = drafts.levels_for(columns, parameter, data)[:MAX_SHARES]
            typed = {level: values.get(f"{parameter.name}_{place}") for place, level in enumerate(levels)}
            shares = {level: number_or_text(text, data.table) for level, text in typed.items()}
            is_for_these = values.get(f"{parameter.name}_of") == str(columns.get(parameter.of))
            return {level: share for level, share in shares.items() if share is not None and is_for_these} or None
        case "number" | "whole_number":
            return number_or_text(value, data.table, whole=parameter.kind == "whole_number")
        case "numbers":
            return [number_or_text(part, data.table) for part in parts_of(value)] or None
    return untrusted.text(value).strip() or None


def from_form(model: type[Model], values: Mapping[str, Any], data: Dataset) -> Draft:
    draft: Draft = {"model": model.name}
    for parameter in sorted(model.parameters(), key=lambda each: not each.names_columns):
        draft[parameter.name] = _parameter_value(parameter, values, data, draft)
    draft = {"model": model.name, **{each.name: draft[each.name] for each in drafts.visible_parameters(draft)}}
    draft |= {name: untrusted.among(values.get(name), data.prepared.kinds) for name in ("strata", "cluster")}
    for name, option in drafts.options_on_offer(model).items():
        sent = values.get(name)
        draft[name] = sent is True if option.is_switch else untrusted.among(sent, data.prepared.kinds)
    scheme = untrusted.among(values.get("scheme"), drafts.schemes_offered(draft)) or "auto"
    resamples, seed = (number_or_text(values.get(name), data.table, whole=True) for name in ("resamples", "seed"))
    if values.get("until_stable") is True:
        resamples = "auto"
    return draft | {
        "scheme": scheme,
        "family": (untrusted.text(values.get("family")) or "normal") if scheme == "parametric" else None,
        "block_length": number_or_text(values.get("block_length"), data.table) if scheme in BLOCK_SCHEMES else None,
        "resamples": DEFAULT_RESAMPLES if resamples is None else resamples,
        "seed": 1 if seed is None else seed,
    }
