"""How a result was made and how its file was read, in sentences."""

import platform
from importlib.metadata import version

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.analysis.settings import Settings
from turner.inference.intervals import Request
from turner.numbers import cell, percent
from turner.plugin import Model
from turner.present.wording.words import scope
from turner.reading import SEPARATORS, Table
from turner.resampling.choice import SCHEMES
from turner.text import counted
from turner.version import __version__

_BETWEEN_A_PAIR = {"shares": " ", "pairs": " × ", "references": " = "}
_FORMATS = {"text": "text", "xlsx": "an Excel workbook", "xls": "an Excel workbook", "ods": "an OpenDocument workbook"}


def two_runs_caveat(result: Result, request: Request) -> str:
    """A caveat, if the standard error and the interval come from different resamples."""
    if result.bootstrap.run_behind(request.method) is result.bootstrap.main:
        return ""
    return (
        f"The standard error, bias, skewness and kurtosis come from resampling {SCHEMES[result.scheme]}. "
        "The interval and its chart come from resampling whole rows, which assumes less."
    )


def model_settings(model: Model) -> list[tuple[str, str]]:
    """The label and value of each parameter that names columns or is not at its default."""
    described = []
    for parameter in model.parameters():
        value = getattr(model, parameter.name)
        if value is not None and value != parameter.default:
            values = value if isinstance(value, tuple) else (value,)
            if joint := _BETWEEN_A_PAIR.get(parameter.kind):
                values = tuple(f"{first}{joint}{cell(second)}" for first, second in values)
            text = ", ".join(parameter.choices.get(each) or cell(each) for each in values)
            described.append((parameter.label, {True: "yes", False: "no"}[value] if parameter.kind == "flag" else text))
    return described


def settings_line(settings: Settings) -> str:
    model = settings.model
    pairs = [
        *model_settings(model),
        ("Strata", settings.strata),
        ("Clusters", settings.cluster),
        ("By", settings.rows.by),
    ]
    return " · ".join([model.title or model.name, *(f"{label}: {value}" for label, value in pairs if value)])


def methods_paragraph(result: Result, request: Request) -> str:
    model, kind = result.plan.model, result.plan.choice.units.kind
    sides = "two-sided" if request.sides == 2 else "one-sided"
    sentences = [
        f"The uncertainty of the estimate ({model.title or model.name}, on {counted(result.rows_used, 'row')}) was "
        f"assessed by the bootstrap, with {result.resamples:,} resamples and seed {result.settings.seed}.",
        scope(result),
        result.plan.choice.explanation,
        f"Intervals are {sides} at the {percent(request.level)} level.",
        result.intervals(request).reason,
        two_runs_caveat(result, request),
        f"Influential {kind}s were sought with the jackknife and the jackknife-after-bootstrap.",
    ]
    return " ".join(filter(None, sentences))


def segments_paragraph(segments: SegmentResults, request: Request) -> str:
    sides = "two-sided" if request.sides == 2 else "one-sided"
    return (
        f"Each segment was bootstrapped by itself, with resamples = {segments.resamples} and seed "
        f"{segments.settings.seed}. The notes give its scheme and its interval, which is {sides} at the "
        f"{percent(request.level)} level and does not allow for the number of segments. The segments were compared by "
        "Cochran's Q, with each one's error read from its 95% interval, and Bonferroni's correction over terms."
    )


def versions() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas", "numba"))
    return f"Turner {__version__}, Python {platform.python_version()}, {libraries}"


def table_size(table: Table) -> str:
    return f"{counted(len(table.frame), 'row')}, {counted(len(table.kinds), 'column')}"


def reading_summary(table: Table) -> str:
    decided = table.decisions
    if decided.format is None:
        return f"{table_size(table)}."
    separator = {sign: name for name, sign in SEPARATORS.items()}.get(decided.separator or "", decided.separator)
    header = "no header" if decided.header_row == 0 else decided.header_row and f"names on line {decided.header_row}"
    parts = [
        decided.sheet and f"sheet “{decided.sheet}”",
        decided.encoding and f"encoding {decided.encoding}",
        separator not in (None, "none") and f"separated by {separator}",
        decided.decimal and f"decimal {'comma' if decided.decimal == ',' else 'point'}",
        header,
    ]
    details = "".join(f", {part}" for part in parts if part)
    return f"{table_size(table)}. Read as {_FORMATS.get(decided.format, 'Parquet')}{details}."
