"""turner run"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from turner.cli.model_flags import WithModelFlags, model_arguments, models_flag
from turner.cli.reading_flags import open_table, reading_flags
from turner.cli.terminal import printable
from turner.errors import TurnerError
from turner.flag_text import as_number, split_pair

if TYPE_CHECKING:
    from turner.analysis.saved import Saved

_FOR_SEVERAL = ("as_json", "report", "tests", "workers", "scheduler", "models")
_PATH = os.path.expanduser  # no shell on Windows expands ~
_VIEW = {"interval": "method", "level": "level", "scale": "scale", "side": "side"}


def _given(options: dict[str, Any], names: Any) -> dict[str, Any]:
    """The flags among `names` that were given. One that a model's own flag has replaced is absent."""
    return {name: options[name] for name in names if options.get(name) not in (None, (), {})}


def _sort_out(file: str, model: str | None) -> tuple[str, "list[Saved]"]:
    """The data, and the saved answers if either argument is a saved file."""
    from turner.api import load_saved, saved_source

    if model is not None and model.lower().endswith(".json"):
        return file, load_saved(model)
    if file.lower().endswith(".json"):
        stored = load_saved(file)
        return model or saved_source(stored[0], file), stored
    if model is None:
        raise TurnerError("Name a model after the file, as in 'turner run data.csv mean --y price'.")
    return file, []


def _check_outputs(source: str, outputs: list[str]) -> None:
    for path in map(Path, outputs):
        if not path.resolve().parent.is_dir():
            raise TurnerError(f"The folder of {path} does not exist; create it or choose another place.")
        if path.exists() and Path(source).exists() and path.samefile(source):
            raise TurnerError(f"Writing {path} would overwrite the data; choose another name.")


def _with_flags(arguments: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    from turner.analysis.settings import SAMPLING
    from turner.plugin.registry import find_model
    from turner.prepare.row_settings import ROW_OPTIONS

    given = _given(options, ROW_OPTIONS)
    about_rows = {name: ROW_OPTIONS[name].from_flag(value, arguments.get(name)) for name, value in given.items()}
    return arguments | about_rows | _given(options, SAMPLING) | model_arguments(find_model(arguments["model"]), options)


@contextmanager
def _progress_line() -> Iterator[Any]:
    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield lambda share: click.echo(f"\rResampling {share:4.0%}", nl=False, err=True)
    finally:
        click.echo("\r\x1b[K", nl=False, err=True)


def _run_several(source: str, stored: "list[Saved]", reading: dict[str, Any], options: dict[str, Any]) -> None:
    from turner.api import answer_all
    from turner.cli import printout

    context = click.get_current_context()
    for parameter in context.command.get_params(context):
        is_given = context.get_parameter_source(parameter.name or "") == click.core.ParameterSource.COMMANDLINE
        if is_given and parameter.name in options and parameter.name not in _FOR_SEVERAL:
            raise TurnerError(f"{parameter.opts[0]} is for one question, and this file holds several; leave it out.")
    _check_outputs(source, list(_given(options, ["report"]).values()))
    table = open_table(source, _given(reading, reading), stored[0])
    with _progress_line() as progress:
        answers = answer_all(
            stored, table, workers=options["workers"], executor=options["scheduler"], progress=progress
        )
    if options["report"]:
        answers.report(options["report"])
    if options["as_json"]:
        each = {title: printout.as_dict(result, answers.requests[title], options) for title, result in answers.items()}
        click.echo(json.dumps({"answers": each, "skipped": answers.skipped}, indent=2, allow_nan=False))
    else:
        for title, result in answers.items():
            click.echo(f"# {printable(title)}\n\n{printout.as_text(result, answers.requests[title], options)}\n")
    if answers.skipped:
        raise TurnerError(" ".join(f"No answer to {title!r}: {reason}" for title, reason in answers.skipped.items()))


@click.command(cls=WithModelFlags, options_metavar="--y COL [OPTIONS]")
@click.argument("file", type=_PATH)
@click.argument("model", type=_PATH, required=False)
@click.option("--strata", metavar="COL", help="Resample within each value of this column.")
@click.option("--cluster", metavar="COL", help="Rows with one value here belong together.")
@click.option("--scheme", metavar="NAME", help="How to resample. By default Turner chooses.")
@click.option("--block-length", type=as_number, metavar="N", help="For the block schemes.")
@click.option("--family", metavar="NAME", help="For the parametric scheme.")
@click.option("--resamples", type=as_number, metavar="N|auto", help="9999 by default.")
@click.option("--seed", type=int, metavar="N", help="1 by default.")
@click.option("--exclude", type=int, multiple=True, metavar="ROW", help="Leave out a row, counted from 1.")
@click.option("--level", type=float, metavar="P", help="The confidence level, 0.95 by default.")
@click.option("--interval", metavar="NAME", help="The interval's method, 'recommended' by default.")
@click.option("--scale", metavar="log|fisher", help="Work the interval out on this scale.")
@click.option("--side", metavar="lower|upper", help="Give only this bound.")
@click.option("--tests", is_flag=True, help="Add the model's tests.")
@click.option("--alternative", default="two-sided", metavar="greater|less", help="Make the tests one-sided.")
@click.option("--fit-test", nargs=2, metavar="FAMILY RIVAL", help="Test one distribution against another.")
@click.option("--qq", metavar="FAMILY", help="Add a Q-Q plot's points and envelope.")
@click.option("--jackknife", type=int, metavar="D", help="Add the jackknife that deletes D rows at a time.")
@click.option("--rows-needed", type=float, metavar="MARGIN", help="Add how many rows would reach this plus or minus.")
@click.option("--tipping-point", is_flag=True, help="Add the fewest rows whose removal changes the conclusion.")
@click.option("--predict", multiple=True, metavar="COL=VALUE", help="Add what a regression expects at these values.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--report", type=_PATH, metavar="OUT.html", help="Write a report.")
@click.option("--excel", type=_PATH, metavar="OUT.xlsx", help="Write an Excel workbook.")
@click.option("--save", type=_PATH, metavar="OUT.json", help="Save the analysis, to run again later.")
@click.option("--workers", type=int, metavar="N", help="Threads; all cores by default.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler (or set TURNER_SCHEDULER).")
@models_flag
@reading_flags
def run(file: str, model: str | None, reading: dict[str, Any], **options: Any) -> None:
    """Analyse FILE with MODEL; `turner models` lists each model's own flags.

    FILE is a path, example:NAME, or - for standard input. A saved analysis (a .json file) can stand in
    for MODEL, or for both; flags then override its settings.
    """
    from dataclasses import replace

    from turner.analysis.settings import Settings
    from turner.api import analyze
    from turner.cli import printout
    from turner.inference.intervals import Request

    source, saved_answers = _sort_out(file, model)
    stored = next(iter(saved_answers), None)
    if stored and stored.title is not None:
        return _run_several(source, saved_answers, reading, options)
    view = {_VIEW[name]: value for name, value in _given(options, _VIEW).items()}
    request = replace(stored.request if stored else Request(), **view)
    options["predict"] = dict(split_pair(text, "=", "--predict", "COL=VALUE") for text in options.get("predict", ()))
    Settings.build(**_with_flags(stored.arguments if stored else {"model": model}, options))  # before a long read
    _check_outputs(source, list(_given(options, ("report", "excel", "save")).values()))
    table = open_table(source, _given(reading, reading), stored)
    arguments = _with_flags(stored.fitted_to(table).arguments if stored else {"model": model}, options)
    with _progress_line() as progress:
        running = {"workers": options["workers"], "executor": options["scheduler"], "progress": progress}
        analysis = analyze(stored.noted(table) if stored else table, **arguments, **running)
    if options["as_json"]:
        output = json.dumps(printout.as_dict(analysis, request, options), indent=2, allow_nan=False)
    else:
        output = printout.as_text(analysis, request, options)
    for name, write in {"report": analysis.report, "excel": analysis.to_excel, "save": analysis.save}.items():
        if path := options.get(name):
            write(path, request.level, request.method, scale=request.scale, side=request.side)
    click.echo(output)
