"""Random questions about awkward tables, through every result method: python -m benchmarks.random_cases [TABLES]

Only a TurnerError may escape, and every remedy must run. Models, parameters, options and methods are found from their
declarations, so a new one joins in by itself, or fails tests/analysis/test_random_cases.py until it can be drawn.
"""

import argparse
import contextlib
import inspect
import io
import json
import re
import tempfile
import threading
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
import pandas as pd

import turner
from benchmarks.common import print_table
from turner import cli
from turner.checks import QUESTIONS
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import INTERVALS, SIDES, Request
from turner.plugin import Parameter
from turner.plugin.registry import models
from turner.prepare import option_kinds as kinds
from turner.prepare.row_settings import ROW_OPTIONS
from turner.present.writers import exports
from turner.resampling.choice import SCHEMES
from turner.resampling.families import FAMILIES

RESAMPLES = 99
MAX_QUESTIONS = 10  # about one table
SLOW, SLOW_EVERY = ("all_intervals",), 10  # its double bootstrap takes as long as all else, so one table in ten has it
# How often each thing happens. They are set so that most tables get an answer within MAX_QUESTIONS.
SETS_A_PARAMETER, SETS_AN_OPTION, SETS_AN_ARGUMENT, PICKS_ANY_COLUMN = 0.15, 0.06, 0.3, 0.15
_NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b|∞")


def _odd_column(rng: np.random.Generator, n: int) -> pd.Series:
    makers: list[Callable[[], Any]] = [
        lambda: rng.integers(rng.integers(1, 12), size=n),
        lambda: np.arange(n) // rng.integers(1, 6),
        lambda: rng.choice([1, 2, 3, 99, -1, 0], n),
        lambda: rng.lognormal(size=n) * rng.choice([1, 100], n) * 10.0 ** rng.choice([0, -5, 60, -60]),
        lambda: 1e12 + rng.integers(4, size=n),
        lambda: np.where(rng.random(n) < 0.85, 0, rng.lognormal(size=n)),
        lambda: np.sort(rng.normal(size=n)),
        lambda: [f"k{each}" for each in rng.integers(rng.integers(1, n), size=n)],
        lambda: rng.choice(["yes", "no"], n, p=[0.1, 0.9]),
        lambda: pd.date_range("2024-01-01", periods=n, freq=rng.choice(["h", "D", "MS"])),
    ]
    return pd.Series(makers[rng.integers(len(makers))]()).mask(rng.random(n) < rng.choice([0, 0, 0, 0.05, 0.6]))


def awkward_frame(rng: np.random.Generator) -> pd.DataFrame:
    """Ordinary columns, of which some are replaced by odd ones. It may be sorted, or have each row three times."""
    n = int(rng.choice([6, 12, 25, 40, 90]))
    x, trials = rng.normal(size=n), rng.integers(1, 6, n)
    frame = pd.DataFrame(
        {
            "amount": np.exp(0.5 * x + 0.4 * rng.normal(size=n)).round(2),
            "score": x.round(2),
            "size (m²)": rng.uniform(1, 3, n),
            "arm": rng.permutation(np.resize(["ad", "control", "<b>=new"], n)),
            "side": rng.permutation(np.resize(["left", "right"], n)),
            "won": np.where(x + 2 * rng.normal(size=n) > 0, "yes", "no"),
            "patient_id": np.arange(n) // 2,
            "day": pd.date_range("2023-11-20", periods=n),
            "count": trials,
            "hits": rng.binomial(trials, 0.4),
        }
    )
    for name in ["year", "other", *rng.choice(frame.columns, rng.integers(9))]:
        frame[name] = _odd_column(rng, n)
    frame = frame.sort_values(rng.choice(frame.columns)) if rng.random() < 0.3 else frame
    return frame.iloc[np.repeat(np.arange(n), rng.choice([1, 1, 1, 1, 3]))]


@dataclass
class Case:
    """One table, and the arguments of `analyze` that have been drawn for it so far."""

    rng: np.random.Generator
    path: Path
    table: turner.Table
    arguments: dict[str, Any]
    used: list[str] = field(default_factory=list)  # the columns that the model has taken

    def pick(self, items: Iterable[Any]) -> Any:
        listed = list(items)
        return listed[self.rng.integers(len(listed))] if listed else None

    def column(self, *likely: str, among: Iterable[str] | None = None) -> str:
        """One that the model does not use yet, and most often one of the `likely`."""
        free = [name for name in among or self.table.kinds if name not in self.used]
        usual = [] if self.rng.random() < PICKS_ANY_COLUMN else [name for name in free if name in likely]
        return self.pick(usual or free or self.table.kinds)

    def take(self, parameter: Parameter, *likely: str) -> Any:
        """The column or columns for a parameter."""
        count = int(self.rng.integers(1, 4)) if parameter.several else 1
        count += bool(parameter.or_one_for_each and self.rng.random() < SETS_A_PARAMETER)
        for _ in range(count):
            self.used.append(self.column(*likely, among=parameter.fitting_columns(self.table)))
        return self.used[-count:] if parameter.several or count > 1 else self.used[-1]

    def values(self, column: Any) -> list[Any]:
        """The distinct values of a column, as JSON would hold them. Several columns stand for their names."""
        if not isinstance(column, str):
            return column or []
        found = self.table.frame[column].dropna().drop_duplicates()
        return (found if self.table.kinds[column] == "number" else found.astype(str)).tolist()

    def predictors(self, *kinds: str) -> list[str]:
        return [name for name in self.used[1:] if self.table.kinds[name] in kinds]

    def by_column(self, column: str | None) -> dict[str, Any]:
        return {column: self.pick(self.values(column) or [0])} if column else {}


_AMOUNTS, _GROUPS = ("amount", "score", "size (m²)", "other", "hits"), ("arm", "side", "won")

# By `Parameter.kind`.
PARAMETERS: dict[str, Callable[[Case, Parameter], Any]] = {
    **dict.fromkeys(("number_column", "any_column"), lambda case, each: case.take(each, *_AMOUNTS, "won")),
    **dict.fromkeys(("number_columns", "axis_column"), lambda case, each: case.take(each, *_AMOUNTS, "day")),
    **dict.fromkeys(("category_column", "group_column"), lambda case, each: case.take(each, *_GROUPS)),
    "predictor_columns": lambda case, each: case.take(each, *_AMOUNTS, *_GROUPS, "day"),
    "outcome_column": lambda case, each: case.take(each, "won", "side", "hits"),
    "time_column": lambda case, each: case.take(each, "day"),
    "trials_column": lambda case, each: case.take(each, "count"),
    "choice": lambda case, each: case.pick(each.choices),
    "flag": lambda case, each: not each.default,
    "number": lambda case, each: case.rng.uniform(each.low, each.high),
    "whole_number": lambda case, each: int(min(each.low + case.rng.integers(3), each.high)),
    "numbers": lambda case, each: case.rng.normal(1, 1, len(case.used) - 1).tolist(),
    "level": lambda case, each: case.pick(case.values(case.arguments.get(each.of))),
    "shares": lambda case, each: dict.fromkeys(case.values(case.arguments.get(each.of)), 1),
    "text": lambda case, each: case.pick(["exp(Intercept)", "1 / Intercept"]),
    "logged": lambda case, each: [case.pick(name for name in case.used if name in _AMOUNTS) or case.used[0]],
    "bent": lambda case, each: case.predictors("number", "date")[:1],
    "pooled": lambda case, each: case.predictors("text"),
    "pairs": lambda case, each: [case.used[-2:]] if len(case.used) > 2 else None,
    "references": lambda case, each: case.by_column(case.pick(case.predictors("text"))),
}

# By the kind of row option.
OPTION_KINDS: dict[type[kinds.Option], Callable[[Case], Any]] = {
    kinds.ByColumn: lambda case: case.by_column(case.pick(case.used)),
    kinds.ListByColumn: lambda case: case.by_column(case.pick(case.used)),
    kinds.Formulas: lambda case: {"new": case.pick(["amount / hits", "score > 0", "log(amount)"])},
    kinds.Condition: lambda case: case.pick(["score > -1", "side == 'left'", "won != 'no' or count > 1"]),
    kinds.Switch: lambda case: True,
    kinds.NumberColumn: lambda case: case.column("count", "hits", "size (m²)"),
    kinds.Column: lambda case: case.column(*_GROUPS),
    kinds.Replies: lambda case: [case.pick(QUESTIONS)],
}

# By the argument of `analyze`.
OPTIONS: dict[str, Callable[[Case], Any]] = {
    **{name: OPTION_KINDS[type(option)] for name, option in ROW_OPTIONS.items()},
    "strata": lambda case: case.column(*_GROUPS),
    "cluster": lambda case: case.column("patient_id", "year"),
    "scheme": lambda case: case.pick(SCHEMES),
    "block_length": lambda case: case.pick([2, 3]),
    "family": lambda case: case.pick(FAMILIES),
    "exclude": lambda case: [1, len(case.table.frame)],
    "seed": lambda case: int(case.rng.integers(1000)),
}

# By the argument of a result's method or an export.
METHOD_ARGUMENTS: dict[str, Callable[[Case], Any]] = {
    "path": lambda case: case.path.with_name("written"),
    "level": lambda case: case.pick([0.5, 0.8, 0.95, 0.999]),
    "interval": lambda case: case.pick(name for name in INTERVALS if name != "double"),
    "scale": lambda case: case.pick(["log", "fisher"]),
    "side": lambda case: case.pick(SIDES),
    "request": lambda case: Request(side=case.pick(SIDES)),
    "alternative": lambda case: case.pick(["greater", "less"]),
    "family": lambda case: case.pick(FAMILIES),
    "against": lambda case: case.pick(FAMILIES),
    "delete": lambda case: 2,
    "quantile": lambda case: case.pick([0.05, 0.95]),
    "margin": lambda case: case.pick([1e-9, 0.1, 1e9]),
    "values": lambda case: case.table.frame.head(3),
}


def draw_cases(model: str, number: int, folder: Path) -> Iterator[Case]:
    """Questions about one table. They depend only on the model and the number, whatever else is run."""
    rng, path = np.random.default_rng([number, *model.encode()]), folder / "table.csv"
    awkward_frame(rng).to_csv(path, index=False)
    table = turner.read(path)
    for attempt in range(MAX_QUESTIONS):
        case = Case(rng, path, table, {"model": model, "resamples": RESAMPLES})
        for parameter in models()[model].parameters():
            is_usual = parameter.kind == "choice" or (parameter.names_columns and not parameter.advanced)
            if parameter.required or rng.random() < (1 - SETS_A_PARAMETER if is_usual else SETS_A_PARAMETER):
                case.arguments[parameter.name] = PARAMETERS[parameter.kind](case, parameter)
        for place, (name, draw) in enumerate(OPTIONS.items()):
            has_its_turn = place == number % len(OPTIONS) and attempt < MAX_QUESTIONS / 2  # so a short run has each
            if has_its_turn or rng.random() < SETS_AN_OPTION:
                case.arguments.setdefault(name, draw(case))
        yield case


def needs(function: Callable[..., Any]) -> set[str]:
    """The arguments that a method or an export must be given, beside the result."""
    _, *parameters = inspect.signature(function).parameters.values()
    return {each.name for each in parameters if each.default is each.empty}


def _call(case: Case, function: Callable[..., Any], result: Any) -> Any:
    optional = [name for name in inspect.signature(function).parameters if case.rng.random() < SETS_AN_ARGUMENT]
    names = sorted(needs(function).union(optional).intersection(METHOD_ARGUMENTS))
    return function(result, **{name: METHOD_ARGUMENTS[name](case) for name in names})


def _from_the_saved_file(case: Case, result: Any) -> None:
    saved = result.save(case.path.with_name("saved.json"))
    with contextlib.redirect_stdout(io.StringIO()):
        cli.turner(["run", str(saved), "--tests", *case.pick([[], [], ["--json"]])], standalone_mode=False)


def _outputs(case: Case, result: Any) -> Iterator[tuple[str, Callable[[], Any]]]:
    """Every public member, every CSV export, the text in a notebook and the command line's."""
    for name in ("__repr__", "_repr_html_", *(name for name in dir(result) if name[0] != "_")):
        if not inspect.isfunction(member := getattr(type(result), name, None)):
            yield name, partial(getattr, result, name)
        elif needs(member) <= METHOD_ARGUMENTS.keys():
            yield name, partial(_call, case, member, result)
    for name, export in vars(exports).items():
        if re.fullmatch("[a-z].*_csv", name) and isinstance(result, next(iter(get_type_hints(export).values()))):
            yield name, partial(_call, case, export, result)
    yield "strict JSON", lambda: json.dumps(result.to_dict(), allow_nan=False)
    yield "the command line", partial(_from_the_saved_file, case, result)


def _check_reopening(case: Case, result: Any) -> None:
    again = turner.reopen(result.save(case.path.with_name("saved.json")))
    pd.testing.assert_frame_equal(again.summary(), result.summary())


def _apply(case: Case, changes: dict[str, Any]) -> None:
    """Resampling until the digits are stable can take a minute, so it is stopped after its first round."""
    if changes.keys() <= inspect.signature(turner.read).parameters.keys():
        turner.read(case.path, **changes)
        return
    cancel, is_long = threading.Event(), changes.get("resamples") == "auto"

    def progress(share: float) -> None:
        if is_long and share > 0.5:
            cancel.set()

    with contextlib.suppress(Cancelled):
        turner.analyze(case.table, **case.arguments | changes, cancel=cancel, progress=progress)


def _check_words(result: Any) -> None:
    for text in (repr(result), *(note.text for note in result.notes)):
        assert not _NOT_A_NUMBER.search(text), text


@dataclass
class Tally:
    """What happened over some tables."""

    refused: int = 0  # questions
    answered: int = 0
    remedies: int = 0
    outputs: Counter[str] = field(default_factory=Counter)  # those that were given, not refused
    faults: list[str] = field(default_factory=list)

    def _attempt(self, about: str, work: Callable[[], Any], may_refuse: bool = True) -> list[Any]:
        """What the work gave, in a list that is empty if it raised anything."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # `predict` gives these on purpose
                warnings.filterwarnings("error", category=RuntimeWarning, module="turner")
                return [work()]
        except Exception as error:
            if not (may_refuse and isinstance(error, TurnerError)):
                self.faults.append(f"{about}:\n{traceback.format_exc(-4)}")
            return []

    def _try_answer(self, case: Case, result: Any, about: str, skipped: Collection[str]) -> None:
        for name, work in _outputs(case, result):
            if name not in skipped and self._attempt(f"{about}, {name}", work):
                self.outputs[name] += 1
        for check in (_check_words, partial(_check_reopening, case)):
            self._attempt(about, partial(check, result), may_refuse=False)
        offered = [each for note in result.notes for each in (note.remedy, note.confirmation) if each]
        for remedy in {repr(each.changes): each for each in offered}.values():
            self.remedies += 1
            self._attempt(f"{about}, {remedy}", partial(_apply, case, dict(remedy.changes)), may_refuse=False)

    def try_table(self, model: str, number: int) -> None:
        """Asks until a question is answered. A refusal costs little, and must be as clean."""
        with tempfile.TemporaryDirectory() as folder:
            for case in draw_cases(model, number, Path(folder)):
                about = f"Table {number} with {case.arguments}"
                if found := self._attempt(about, partial(turner.analyze, case.table, **case.arguments)):
                    self.answered += 1
                    self._try_answer(case, found[0], about, SLOW if number % SLOW_EVERY else ())
                    return
                self.refused += 1


def _row(model: str, numbers: range, faults: list[str]) -> list[Any]:
    tally = Tally()
    for number in numbers:
        tally.try_table(model, number)
    faults += tally.faults
    return [
        model,
        len(numbers),
        tally.refused,
        tally.answered,
        tally.outputs.total(),
        tally.remedies,
        len(tally.faults),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=int, nargs="?", default=50, help="for each model")
    parser.add_argument("--first", type=int, default=0, help="the number of the first table")
    parser.add_argument("--model", action="append", help="only this model")
    options, found = parser.parse_args(), list[str]()
    numbers = range(options.first, options.first + options.tables)
    header = ["Model", "Tables", "Refused", "Answered", "Outputs", "Remedies", "Faults"]
    print_table("Random cases", header, (_row(model, numbers, found) for model in options.model or models()))
    raise SystemExit("\n".join(found) or 0)
