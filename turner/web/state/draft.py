"""The question as it stands in the form: arguments of `analyze`, which may not be valid yet."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from turner.analysis.settings import DEFAULT_RESAMPLES, Settings
from turner.errors import TurnerError
from turner.plugin import Model
from turner.plugin.parameters import Parameter
from turner.plugin.registry import models
from turner.resampling.choice import BLOCK_SCHEMES, schemes_for
from turner.web import untrusted
from turner.web.state.dataset import Dataset

Draft = dict[str, Any]

_ADVANCED = {"resamples": "Resamples", "seed": "Seed", "block_length": "Block length"}
_FEW_LEVELS = 12


def model_of(draft: Draft) -> type[Model]:
    return models()[draft["model"]]


def value_of(draft: Draft, parameter: Parameter) -> Any:
    value = draft.get(parameter.name)
    return value if value is not None or parameter.required else parameter.default


def visible_parameters(draft: Draft) -> list[Parameter]:
    declared = {parameter.name: parameter for parameter in model_of(draft).parameters()}
    return [
        parameter
        for parameter in declared.values()
        if parameter.shown_if is None or value_of(draft, declared[parameter.shown_if[0]]) == parameter.shown_if[1]
    ]


def _built(draft: Draft) -> Model | None:
    try:
        return model_of(draft).build({each.name: draft.get(each.name) for each in visible_parameters(draft)})
    except TurnerError:
        return None


def columns_for(draft: Draft, parameter: Parameter, data: Dataset) -> list[str]:
    """The columns that fit. One with a different label on every row makes neither groups nor an outcome."""
    fitting = parameter.fitting_columns(data.table)
    if parameter.kind in ("group_column", "category_column", "outcome_column"):
        fitting = [name for name in fitting if name in data.levels]
    if model := _built(draft):
        as_read = replace(parameter, kind=model.column_kind(parameter)).fitting_columns(data.table)
        fitting = [name for name in fitting if name in as_read]
    return [
        name
        for name in fitting
        if data.table.kinds[name] != "text" or (name in data.levels and name not in data.identifiers)
    ]


def schemes_offered(draft: Draft) -> list[str]:
    return schemes_for(_built(draft) or model_of(draft), bool(draft.get("cluster")), bool(draft.get("strata")))


def outline(draft: Draft) -> tuple[Any, ...]:
    """All that decides which controls the form has, and their options."""
    parameters, model = visible_parameters(draft), _built(draft)
    levels_from = [draft.get(each.of) for each in parameters if each.kind == "level"]
    kinds = [model.column_kind(each) if model else each.kind for each in parameters]
    return (
        draft["model"],
        [each.name for each in parameters],
        kinds,
        levels_from,
        schemes_offered(draft),
        draft.get("scheme"),
    )


def _best_column(parameter: Parameter, data: Dataset, taken: set[str]) -> str | None:
    def unfitness(name: str) -> tuple[bool, ...]:
        kind, levels = data.table.kinds[name], len(data.levels.get(name, range(1000)))
        poor = (levels == 0, name in data.identifiers)
        if parameter.kind == "outcome_column":
            return *poor, kind != "yes/no", levels != 2
        if parameter.kind in ("group_column", "category_column"):
            return *poor, not 2 <= levels <= _FEW_LEVELS, kind != "text", kind == "number"
        return *poor, kind != "number", kind == "text"

    return min(
        (name for name in parameter.fitting_columns(data.table) if name not in taken), key=unfitness, default=None
    )


def suggested(model: type[Model], data: Dataset, earlier: Draft | None = None) -> Draft:
    """Ready to run, with the columns of the earlier question wherever they still fit."""
    earlier = earlier or {}
    draft: Draft = {"model": model.name, **{name: earlier[name] for name in ("resamples", "seed") if name in earlier}}
    draft |= {name: earlier[name] for name in ("strata", "cluster") if earlier.get(name) in data.table.kinds}
    taken: set[str] = set()
    for parameter in (each for each in model.parameters() if each.names_columns and each.required):
        before = earlier.get(parameter.name)
        usable = [name for name in columns_for(draft, parameter, data) if name not in taken]
        if parameter.kind == "outcome_column":
            usable = [name for name in usable if len(data.levels[name]) == 2]
        elif parameter.kind == "any_column":
            usable = [name for name in usable if data.table.kinds[name] != "text"]
        kept = [name for name in (before if isinstance(before, list) else [before]) if name in usable]
        chosen = kept or list(filter(None, [_best_column(parameter, data, taken)]))
        chosen = chosen[: int(min(parameter.high, len(chosen))) if parameter.several else 1]
        draft[parameter.name] = chosen if parameter.several else next(iter(chosen), None)
        taken.update(chosen)
    return draft


def first_draft(data: Dataset, earlier: Draft | None = None) -> Draft:
    """For new data: the question that was being asked if its columns are still there, else the first on the menu."""
    if earlier:
        named = [(each, earlier.get(each.name)) for each in visible_parameters(earlier) if each.names_columns]
        fits = all(
            set(value if isinstance(value, list) else [value]) <= set(each.fitting_columns(data.table))
            for each, value in named
            if value is not None or each.required
        )
        if fits and {earlier.get("strata"), earlier.get("cluster")} <= {None, *data.table.kinds}:
            return earlier
    return suggested(next(iter(models().values())), data)


def from_arguments(arguments: Mapping[str, Any]) -> Draft:
    """Names the scheme that a family or a block length implies, since the form shows those only beside it."""
    draft = {name: value for name, value in Settings.build(**arguments).arguments().items() if name != "exclude"}
    if draft["scheme"] == "auto" and (draft["family"] or draft["block_length"]):
        draft["scheme"] = "parametric" if draft["family"] else "block"
    return draft


def same_question(draft: Draft, settings: Settings) -> bool:
    try:
        return from_arguments(draft) == from_arguments(settings.arguments())
    except TurnerError:
        return False


def _number(value: Any) -> Any:
    """What is not a number stays text, so that the error can quote it."""
    typed = untrusted.text(value).strip()
    for kind in (int, float):
        try:
            return kind(typed)
        except ValueError:
            continue
    return typed or None


def _parameter_value(parameter: Parameter, values: Mapping[str, Any], data: Dataset) -> Any:
    value = values.get(parameter.name)
    if parameter.names_columns and parameter.several:
        names = value if isinstance(value, list | tuple) else ()
        return list(dict.fromkeys(name for name in names if untrusted.among(name, data.table.kinds)))
    if parameter.names_columns:
        return untrusted.among(value, data.table.kinds)
    match parameter.kind:
        case "choice":
            return untrusted.among(value, parameter.choices)
        case "flag":
            return value if isinstance(value, bool) else None
        case "level":
            return untrusted.among(value, data.levels.get(untrusted.text(values.get(parameter.of)), ()))
        case "number" | "whole_number":
            return _number(value)
        case "numbers":  # not split at a bare comma, which may be a decimal mark
            return [_number(part) for part in re.split(r"[,;]?\s+|;", untrusted.text(value).strip()) if part] or None
    return untrusted.text(value).strip() or None


def from_form(model: type[Model], values: Mapping[str, Any], data: Dataset) -> Draft:
    draft = {"model": model.name, **{each.name: _parameter_value(each, values, data) for each in model.parameters()}}
    draft = {"model": model.name, **{each.name: draft[each.name] for each in visible_parameters(draft)}}
    draft |= {name: untrusted.among(values.get(name), data.table.kinds) for name in ("strata", "cluster")}
    scheme = untrusted.among(values.get("scheme"), schemes_offered(draft)) or "auto"
    resamples, seed = (_number(values.get(name)) for name in ("resamples", "seed"))
    if values.get("until_stable") is True:
        resamples = "auto"
    return draft | {
        "scheme": scheme,
        "family": (untrusted.text(values.get("family")) or "normal") if scheme == "parametric" else None,
        "block_length": _number(values.get("block_length")) if scheme in BLOCK_SCHEMES else None,
        "resamples": DEFAULT_RESAMPLES if resamples is None else resamples,
        "seed": 1 if seed is None else seed,
    }


def in_form_words(message: str, draft: Draft) -> str:
    """An error in the words of the form's labels, rather than of the arguments' names."""
    labels = _ADVANCED | {parameter.name: parameter.label for parameter in model_of(draft).parameters()}
    for parameter in visible_parameters(draft):
        if parameter.required and not draft.get(parameter.name):
            return f"Choose a column for “{parameter.label}”, then run the analysis."
    name, _, rest = message.partition(" ")
    return f"“{labels[name]}” {rest}" if name in labels else message
