"""The question as it stands in the form: arguments of `analyze`, which may not be valid yet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from turner.analysis.settings import Settings
from turner.errors import TurnerError
from turner.plugin import Model
from turner.plugin.levels import likely_level
from turner.plugin.parameters import SHAPING_KINDS, Parameter, as_list
from turner.plugin.registry import models
from turner.prepare.design import shapeable
from turner.prepare.option_kinds import Option
from turner.prepare.row_settings import ROW_COLUMNS, ROW_OPTIONS
from turner.resampling.choice import schemes_for
from turner.suggest.questions import by_group_likeness, by_outcome_likeness
from turner.web.state.dataset import EDITS, Dataset
from turner.web.typed_numbers import typed_number

Draft = dict[str, Any]

_ADVANCED = {"resamples": "Resamples", "seed": "Seed", "block_length": "Block length"}
MAX_SHARES = 8
_IN_THE_FORM = sorted(  # in the order of their controls
    (option for option in ROW_OPTIONS.values() if option.label and not option.edits_data),
    key=lambda option: (option.place != "question", option.is_switch),
)
LABELS = {option.name: option.label for option in _IN_THE_FORM} | {  # of the settings that are no model's own
    "cluster": "Repeated rows for each (clusters)",
    "strata": "Sampled separately by (strata)",
    "scheme": "Resampling scheme",
}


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


def options_on_offer(model: type[Model]) -> dict[str, Option]:
    """The row options that the form has for this model, whose own parameters take the place of any with their names."""
    own = {parameter.name for parameter in model.parameters()}
    return {option.name: option for option in _IN_THE_FORM if option.name not in own}


def takes_several(draft: Draft, parameter: Parameter) -> bool:
    return parameter.several or bool(parameter.or_one_for_each and not draft.get(parameter.or_one_for_each))


def levels_for(draft: Draft, parameter: Parameter, data: Dataset) -> list[str]:
    """The choices of a `level` or `shares` parameter: a column's levels, or the columns that stand for groups."""
    for other in model_of(draft).parameters():
        if other.or_one_for_each == parameter.of and takes_several(draft, other):
            return as_list(draft.get(other.name))
    columns = as_list(draft.get(parameter.of))
    return list(dict.fromkeys(level for column in columns for level in data.levels.get(column, ())))


def shape_options(draft: Draft, parameter: Parameter, data: Dataset) -> dict[str, list[str]]:
    """The columns that a logarithm, a bend or the like can apply to, with their levels."""
    model, kinds = model_of(draft), data.prepared.kinds
    outcome, predictors = (
        [name for name in as_list(draft.get(model.name_of_kind(kind) or "")) if name in kinds]
        for kind in ("number_column", "predictor_columns")
    )
    columns = shapeable(outcome, predictors, kinds)[parameter.kind]
    return {name: data.levels.get(name, []) for name in columns}


def shape_outline(draft: Draft) -> tuple[Any, ...]:
    """All that decides the controls for logarithms, bends and the like."""
    model = model_of(draft)
    named = [as_list(draft.get(model.name_of_kind(kind) or "")) for kind in ("number_column", "predictor_columns")]
    return (draft["model"], *named, len(draft.get(model.name_of_kind("pairs") or "") or ()))


def with_likely_levels(draft: Draft, data: Dataset, earlier: Draft) -> Draft:
    """Preselects a reference such as "control", and a success such as "converted", when their column is new."""
    draft = dict(draft)
    for parameter in visible_parameters(draft):
        is_new = parameter.name not in earlier or draft.get(parameter.of) != earlier.get(parameter.of)
        if parameter.kind == "level" and is_new and draft.get(parameter.name) is None:
            draft[parameter.name] = likely_level(parameter.name, levels_for(draft, parameter, data))
    return draft


def with_replies(draft: Draft, earlier: Draft) -> Draft:
    """The draft with the earlier one's replies, if it is about the same model and columns."""
    if not earlier.get("confirmed") or "confirmed" in draft:
        return draft
    about = ["model", *ROW_COLUMNS, *(each.name for each in model_of(draft).parameters() if each.names_columns)]
    is_same = all(as_list(draft.get(name)) == as_list(earlier.get(name)) for name in about)
    return {**draft, "confirmed": earlier["confirmed"]} if is_same else draft


def _built(draft: Draft) -> Model | None:
    try:
        return model_of(draft).build({each.name: draft.get(each.name) for each in visible_parameters(draft)})
    except TurnerError:
        return None


def is_complete(draft: Draft) -> bool:
    return _built(draft) is not None


def outcome_of(draft: Draft) -> Any:
    """The first column of the question, which cannot also be among its predictors."""
    first = next((each for each in model_of(draft).parameters() if each.names_columns), None)
    return draft.get(first.name) if first and not first.several else None


def columns_for(draft: Draft, parameter: Parameter, data: Dataset) -> list[str]:
    """The columns that fit. One with a different label on every row makes neither groups nor an outcome."""
    fitting = parameter.fitting_columns(data.prepared)
    if parameter.several:
        fitting = [name for name in fitting if name != outcome_of(draft)]
    counts_successes = any(each.kind == "trials_column" and draft.get(each.name) for each in visible_parameters(draft))
    if counts_successes and parameter.name == "y":
        return [name for name in fitting if data.prepared.kinds[name] == "number"]
    if parameter.kind == "category_column" and parameter.advanced:  # such as the identifier of a pair
        return fitting
    if parameter.kind in ("group_column", "category_column", "outcome_column"):
        fitting = [name for name in fitting if name in data.levels]
    if model := _built(draft):
        as_read = replace(parameter, kind=model.column_kind(parameter)).fitting_columns(data.prepared)
        fitting = [name for name in fitting if name in as_read]
    return [
        name
        for name in fitting
        if data.prepared.kinds[name] != "text" or (name in data.levels and name not in data.all_different)
    ]


def schemes_offered(draft: Draft) -> list[str]:
    model = model_of(draft)
    weighted = "weights" in options_on_offer(model) and bool(draft.get("weights"))
    return schemes_for(_built(draft) or model, bool(draft.get("cluster")), bool(draft.get("strata")), weighted)


def outline(draft: Draft) -> tuple[Any, ...]:
    """All that decides which controls the form has, and their options."""
    parameters, model = visible_parameters(draft), _built(draft)
    levels_from = [draft.get(each.of) for each in parameters if each.of]
    columns_from = [takes_several(draft, each) for each in parameters if each.or_one_for_each]
    columns_from += [bool(draft.get(each.name)) for each in parameters if each.kind == "trials_column"]
    levels_from += [draft.get(each.name) for each in parameters if each.or_one_for_each and takes_several(draft, each)]
    kinds = [model.column_kind(each) if model else each.kind for each in parameters]
    return (
        draft["model"],
        [each.name for each in parameters],
        kinds,
        levels_from,
        columns_from,
        any(each.several and each.names_columns for each in parameters) and outcome_of(draft),
        schemes_offered(draft),
        draft.get("scheme"),
    )


def _best_column(parameter: Parameter, data: Dataset, taken: set[str]) -> str | None:
    columns = data.roles.columns
    is_groups = parameter.kind in ("group_column", "category_column")
    ranked = by_group_likeness(list(columns.values())) if is_groups else by_outcome_likeness(list(columns.values()))
    likeliest = {} if taken and not is_groups else {each.name: place for place, each in enumerate(ranked)}

    def unfitness(name: str) -> tuple[int, ...]:
        kind, role = data.prepared.kinds[name], columns[name].role
        poor, place = (data.levels.get(name) == [], role == "identifier"), likeliest.get(name, len(columns))
        if parameter.kind == "outcome_column":
            return *poor, role != "two values", place
        if is_groups:
            return *poor, place, name not in data.levels
        return *poor, role != "amount", kind != "number", kind == "text", place

    return min(
        (name for name in parameter.fitting_columns(data.prepared) if name not in taken), key=unfitness, default=None
    )


def is_usually_set(parameter: Parameter) -> bool:
    return parameter.names_columns and not parameter.advanced and parameter.kind != "time_column"


def suggested(model: type[Model], data: Dataset, earlier: Draft | None = None) -> Draft:
    """A question that is ready to run, with the columns and settings of the earlier one wherever they still fit."""
    earlier = earlier or {}
    draft: Draft = {"model": model.name, **{name: earlier[name] for name in ("resamples", "seed") if name in earlier}}
    draft |= {name: earlier[name] for name in ("strata", "cluster") if earlier.get(name) in data.prepared.kinds}
    shared = options_on_offer(model).keys() & (options_on_offer(model_of(earlier)) if earlier else ())
    draft |= {name: earlier[name] for name in shared if earlier.get(name) in (True, *data.prepared.kinds)}
    kinds = {each.name: each.kind for each in visible_parameters(earlier)} if earlier else {}
    alike = [each for each in model.parameters() if kinds.get(each.name) == each.kind and earlier.get(each.name)]
    draft |= {each.name: earlier[each.name] for each in alike if each.kind == "trials_column"}  # it decides what y is
    taken: set[str] = {draft[name] for name in (*ROW_COLUMNS, *(each.name for each in alike)) if name in draft}
    for parameter in filter(is_usually_set, model.parameters()):
        before = earlier.get(parameter.name)
        usable = [name for name in columns_for(draft, parameter, data) if name not in taken]
        if parameter.kind == "outcome_column" and not any(each.kind == "trials_column" for each in alike):
            usable = [name for name in usable if len(data.levels[name]) == 2]
        elif parameter.kind == "any_column":
            usable = [name for name in usable if data.prepared.kinds[name] != "text"]
        kept = [name for name in (before if isinstance(before, list) else [before]) if name in usable]
        chosen = kept or list(filter(None, [_best_column(parameter, data, taken)]))
        chosen = chosen[: int(min(parameter.high, len(chosen))) if parameter.several else 1]
        draft[parameter.name] = chosen if parameter.several else next(iter(chosen), None)
        taken.update(chosen)
    for parameter in (each for each in alike if each in visible_parameters(draft)):
        value = earlier[parameter.name]
        if parameter.kind in SHAPING_KINDS:
            draft[parameter.name] = shapes_that_fit(parameter, draft | {parameter.name: value}, data)
        elif parameter.kind == "level" and draft.get(parameter.of) == earlier.get(parameter.of):
            draft[parameter.name] = value
    if earlier.get("scheme") in schemes_offered(draft):
        draft |= {name: earlier.get(name) for name in ("scheme", "family", "block_length")}
    return {
        name: value for name, value in with_likely_levels(draft, data, {}).items() if value is not None or name in draft
    }


def shapes_that_fit(parameter: Parameter, draft: Draft, data: Dataset) -> Any:
    """The draft's logarithms, bends or the like, without those that the form could not show."""
    value, allowed = draft[parameter.name], shape_options(draft, parameter, data)
    if isinstance(value, dict):
        return {name: level for name, level in value.items() if level in allowed.get(name, ())} or None
    return [each for each in value if set(as_list(each)) <= allowed.keys()] or None


def first_draft(data: Dataset) -> Draft:
    return suggested(next(iter(models().values())), data)


def edits_in(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The filter, new columns, blanks and codes, which the data hold and not the form."""
    return {name: value for name, value in Settings.build(**arguments).rows.arguments().items() if name in EDITS}


def from_arguments(arguments: Mapping[str, Any]) -> Draft:
    """The draft for these arguments. It names the scheme that a family or a block length implies, to show them."""
    elsewhere = {"exclude", *edits_in(arguments)}
    draft = {name: value for name, value in Settings.build(**arguments).arguments().items() if name not in elsewhere}
    if draft["scheme"] == "auto" and (draft["family"] or draft["block_length"]):
        draft["scheme"] = "parametric" if draft["family"] else "block"
    return draft


def same_question(question: Draft, settings: Settings) -> bool:
    asked = settings.arguments()
    try:
        return (from_arguments(question), edits_in(question)) == (from_arguments(asked), edits_in(asked))
    except TurnerError:
        return False


def in_form_words(message: str, draft: Draft) -> str:
    """An error in the words of the form's labels, rather than of the arguments' names."""
    labels = _ADVANCED | {parameter.name: parameter.label for parameter in model_of(draft).parameters()}
    for parameter in visible_parameters(draft):
        if parameter.required and not draft.get(parameter.name):
            return f"Choose a column for “{parameter.label}”, then run the analysis."
    name, _, rest = message.partition(" ")
    kinds = {parameter.name: parameter.kind for parameter in model_of(draft).parameters()}
    if name in _ADVANCED or kinds.get(name) in ("number", "numbers", "shares"):
        values = draft[name].values() if isinstance(draft.get(name), dict) else as_list(draft.get(name))
        try:
            for text in (each for each in values if isinstance(each, str) and each != "auto"):
                typed_number(text, labels[name], whole=name in ("resamples", "seed"))
        except TurnerError as error:  # it says why the text was taken for no number
            return str(error)
    return f"“{labels[name]}” {rest}" if name in labels else message
