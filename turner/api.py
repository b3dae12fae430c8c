"""The Python interface."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

import pandas as pd

from turner import control
from turner.analysis import saved
from turner.analysis.migration import read_as_saved
from turner.analysis.plan import Plan, plan_for
from turner.analysis.regression import RegressionTables, explanation_of
from turner.analysis.result import Result, stoppable
from turner.analysis.run import run
from turner.analysis.segments import SegmentResults, plan_segments, run_segments
from turner.analysis.settings import DEFAULT_RESAMPLES, Settings
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.plugin.levels import level_label
from turner.plugin.parameters import in_range
from turner.prepare.selection import select
from turner.present.answer import Answer
from turner.present.document import document, joint_document
from turner.present.document.blocks import Detail, Document
from turner.present.families import answer_for
from turner.present.writers.html import as_report, for_a_notebook
from turner.present.writers.json_values import as_json
from turner.present.writers.text import Terminal
from turner.present.writers.workbook import as_workbook
from turner.reading import Limits, Table, as_table, is_table_like, load, read
from turner.resampling import remote

Part = TypeVar("Part")
_NOT_SETTINGS = ("data", "workers", "executor", "progress", "cancel", "parameters")  # among the arguments of `analyze`


class _Printed:
    """Shows its document at a prompt and in a notebook."""

    def _document(self, detail: Detail) -> Document:
        raise NotImplementedError

    def __repr__(self) -> str:
        return Terminal().write(self._document(Detail.TABLES))

    def _repr_html_(self) -> str:
        return for_a_notebook(self._document(Detail.TABLES))


class _Collection(Mapping[str, Part]):
    """Named answers: segments, or the questions of a saved file."""

    results: Mapping[str, Any]
    __hash__ = object.__hash__

    def __iter__(self) -> Iterator[str]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)


class _Outputs(_Printed):
    """The ways to take one question's answer away, with or without segments."""

    def _answer(self, request: Request) -> Answer:
        return answer_for(cast(Any, self), request)

    def _document(self, detail: Detail) -> Document:
        return document(self._answer(Request()), detail)

    @stoppable
    def to_dict(
        self, level: float = 0.95, interval: str = "recommended", *, scale: str | None = None, side: str = "two-sided"
    ) -> dict[str, Any]:
        """The summary, notes and settings as strict JSON values. The arguments are those of `summary`.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> round(cars.to_dict()["terms"]["wt"]["estimate"], 3)
        -5.344
        """
        return as_json(self._answer(Request(interval, level, scale, side)))

    @stoppable
    def report(
        self,
        path: str | Path,
        level: float = 0.95,
        interval: str = "recommended",
        *,
        scale: str | None = None,
        side: str = "two-sided",
    ) -> Path:
        """Write one self-contained HTML file to `path`, and return that. The rest is as for `summary`.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> cars.report("cars.html").name
        'cars.html'
        """
        return _write(path, as_report(document(self._answer(Request(interval, level, scale, side)), Detail.ALL)))

    @stoppable
    def to_excel(
        self,
        path: str | Path,
        level: float = 0.95,
        interval: str = "recommended",
        *,
        scale: str | None = None,
        side: str = "two-sided",
    ) -> Path:
        """Write an Excel workbook to `path`, and return that. The rest is as for `summary`.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> cars.to_excel("cars.xlsx").name
        'cars.xlsx'
        """
        return _write(path, as_workbook(self._answer(Request(interval, level, scale, side))))

    @stoppable
    def save(
        self,
        path: str | Path,
        level: float = 0.95,
        interval: str = "recommended",
        *,
        scale: str | None = None,
        side: str = "two-sided",
    ) -> Path:
        """Write the settings and a hash of the data, but no data, to `path` for `reopen`, and return the path.

        The other arguments are those of `summary`, which the page and `turner run` apply.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> cars.save("cars.json").name
        'cars.json'
        """
        return _write(path, saved.dumps(cast(Any, self), Request(interval, level, scale, side)))


class Analysis(_Outputs, RegressionTables):
    """What `analyze` returns. It prints as its answer, verdict and table.

    Attributes:
        verdict: `.label` is "sound", "use with care" or "unreliable", and `.reasons` are the warnings.
        notes: All that was decided or found. Each has `.code`, `.level`, `.text` and `.remedy`.
        rows_to_review: The numbers of the rows that are both unusual and important.
        replicates: A DataFrame with the statistic on each resample.
        scheme, resamples, rows_used, table: What was run, and on what.

    >>> import turner
    >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
    >>> cars.scheme, cars.rows_used, cars.replicates.shape
    ('residual', 32, (9999, 2))
    """


class Segments(_Outputs, SegmentResults, _Collection[Analysis]):
    """What `analyze` returns with `by`: each segment's `Analysis`, by its label.

    Attributes:
        verdict: It has every segment's warnings, and is "unreliable" only if most segments are.
        notes: Each says which segments it is about, unless it is all.
        skipped: For each segment that has no answer, why.

    >>> import turner
    >>> petals = turner.analyze("example:iris", "mean", y="Petal.Length", by="Species")
    >>> petals.summary()["estimate"].round(2).tolist(), petals["setosa"].rows_used
    ([1.46, 4.26, 5.55], 50)
    >>> bool(petals.tests().loc["segments-differ", "p_value"] < 0.001)
    True
    """

    def __getitem__(self, label: Any) -> Analysis:
        return cast(Analysis, self.results[level_label(label)])

    def _stacked(self, table_of: Callable[[Analysis], pd.DataFrame]) -> pd.DataFrame:
        tables = {}
        for label, segment in self.items():
            try:
                tables[label] = table_of(segment)
            except Cancelled:
                raise
            except TurnerError as error:
                raise TurnerError(f"For {self.by} = {label}: {error}") from error
        frame = pd.concat(tables, names=["segment"])
        frame.attrs["notes"] = [
            f"For {self.by} = {label}: {text}" for label, each in tables.items() for text in each.attrs.get("notes", ())
        ]
        return frame

    def effects(self, level: float = 0.95) -> pd.DataFrame:
        """Each segment's `Analysis.effects`, over its own steps, indexed by segment first."""
        return self._stacked(lambda segment: segment.effects(level))

    def predict(self, values: Mapping[str, Any] | pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
        """Each segment's `Analysis.predict`, indexed by segment first."""
        frame = self._stacked(lambda segment: explanation_of(segment).predictions.at(values, level))
        for text in frame.attrs["notes"]:
            warnings.warn(text, stacklevel=2)
        return frame

    def fit_quality(self) -> pd.DataFrame:
        """Each segment's `Analysis.fit_quality`, indexed by segment first."""
        return self._stacked(Analysis.fit_quality)


@dataclass(frozen=True, eq=False, repr=False)
class Answers(_Printed, _Collection[Analysis | Segments]):
    """What `reopen` returns for a file of several answers: each `Analysis` or `Segments`, by its title.

    Attributes:
        skipped: For each question that these data cannot answer, why.
    """

    results: dict[str, Analysis | Segments]
    requests: dict[str, Request]
    skipped: dict[str, str]

    def __getitem__(self, title: str) -> Analysis | Segments:
        return self.results[title]

    def _document(self, detail: Detail) -> Document:
        answers = {title: answer_for(result, self.requests[title]) for title, result in self.items()}
        return joint_document(answers, self.skipped, detail)

    def report(self, path: str | Path) -> Path:
        """Write one HTML file with a summary at the top, each answer as it was saved, and return the path."""
        return _write(path, as_report(self._document(Detail.ALL)))


def answer_all(stored: Sequence[saved.Saved], table: Table, **running: Any) -> Answers:
    """One question that the data no longer fit does not stop the rest."""
    answers, digest = Answers({}, {}, {}), table.digest()
    for each in stored:
        title = str(each.title)
        try:
            result = analyze(each.noted(table, digest), **each.fitted_to(table).arguments, **running)
            result.notes_for(each.request)  # refuses a scale that no longer suits
            answers.results[title], answers.requests[title] = result, each.request
        except Cancelled:
            raise
        except TurnerError as error:
            answers.skipped[title] = str(error)
    if not answers:
        raise TurnerError(f"None of the saved questions fits these data. {next(iter(answers.skipped.values()))}")
    return answers


def _write(path: str | Path, content: str | bytes) -> Path:
    try:
        if isinstance(content, bytes):
            Path(path).write_bytes(content)
        else:
            Path(path).write_text(content, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise TurnerError(f"Could not write {path} ({error.strerror}); choose another place.") from error
    return Path(path)


def load_saved(path: str | Path) -> list[saved.Saved]:
    try:
        with Path(path).open("rb") as file:
            return saved.loads(file.read(saved.MAX_BYTES + 1))
    except OSError as error:
        raise TurnerError(f"Could not open {path} ({error.strerror}); check the path.") from error


def saved_source(stored: saved.Saved, path: str | Path) -> str:
    """Where the data of the analysis saved at `path` are now: beside it, or where they were."""
    if stored.source.startswith("example:"):
        return stored.source
    source = Path(stored.source)
    for candidate in (Path(path).parent / source, source, Path(path).parent / source.name):
        if candidate.is_file():
            return str(candidate)
    raise TurnerError(f"The data of this analysis ({stored.source or 'a table'}) were not found; give the data too.")


def reopen(path: str | Path, data: Any = None) -> Any:
    """Run a saved analysis again.

    Args:
        path: The file that `save` wrote.
        data: As for `analyze`. By default the file that the saved analysis names, looked for beside it first.

    Returns:
        The new analysis, or `Answers` for a file of several. A `data-changed` note says if the data differ.

    >>> import turner
    >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
    >>> turner.reopen(cars.save("cars.json")).summary().equals(cars.summary())
    True
    """
    stored = load_saved(path)
    first = stored[0]
    data = saved_source(first, path) if data is None else data
    if is_table_like(data):
        table = as_table(data)
    else:
        source = load(data, Limits()) if hasattr(data, "read") else data  # it may be read more than once
        table = read_as_saved(first, lambda changes: read(source, **{**first.reading, **changes}))
    if first.title is not None:
        return answer_all(stored, table)
    return analyze(first.noted(table), **first.fitted_to(table).arguments)


def analyze(
    data: Any,
    model: str,
    *,
    blanks: Mapping[str, Any] | None = None,
    missing: Mapping[str, Any] | None = None,
    compute: Mapping[str, str] | None = None,
    where: str | None = None,
    distinct: bool | None = None,
    count: str | None = None,
    weights: str | None = None,
    by: str | None = None,
    confirmed: Iterable[str] | None = None,
    strata: str | None = None,
    cluster: str | None = None,
    scheme: str = "auto",
    block_length: float | None = None,
    family: str | None = None,
    resamples: int | str = DEFAULT_RESAMPLES,
    seed: int = 1,
    exact: bool | None = None,
    exclude: Iterable[int] = (),
    workers: int | None = None,
    executor: Any = None,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
    **parameters: Any,
) -> Any:
    """Bootstrap a model, check the result, and find the rows that it leans on.

    Args:
        data: A Table, a pandas, Polars or Arrow table, a path or "example:NAME".
        model: Its name, such as "mean" or "linear". `turner models` lists them.
        blanks: What a blank stands for, by column.
        missing: The values that mean "no answer", by column.
        compute: The formulas of new columns, by name. Each can use those before it.
        where: A condition that the rows must meet, such as "time == 'Dinner' and size >= 2".
        distinct: Whether rows that are equal in every column count once.
        count: A column that says how many equal rows each row stands for.
        weights: A column of survey weights.
        by: A column for each of whose values to answer the question.
        confirmed: The replies of "no, it is right as it is", as a note's `confirmation` gives them. A check's code
            alone replies to all its questions.
        strata: A column within whose values to resample.
        cluster: A column whose equal values mark rows that are drawn together.
        scheme: How to resample. By default Turner chooses.
        block_length: For the block schemes.
        family: For the parametric scheme.
        resamples: A number, or "auto" to draw until the digits shown are stable.
        seed: With the data and the settings it fixes the result, whatever the `workers` or `executor`.
        exact: Whether to refit every resample of a large fit, rather than approximate them where that is close.
        exclude: Rows to leave out, counted from 1.
        workers: How many threads; by default one for each core.
        executor: A concurrent.futures executor, a Dask client or a scheduler's address.
        progress: Called with the share that is done.
        cancel: Set it to end the run with a TurnerError.
        **parameters: The model's own, such as `y` and `x`. One that is named like a row option (`blanks` to
            `confirmed`, and `exact`) takes its place.

    Returns:
        An `Analysis`, or with `by`, `Segments`.

    Raises:
        TurnerError: For anything that the caller can mend. The message says how.

    >>> import turner
    >>> a = turner.analyze("example:mtcars", "correlation", y="mpg", x="wt")
    >>> a.summary()["estimate"].round(2).tolist()
    [-0.87]
    """
    asked = {name: value for name, value in locals().items() if name not in _NOT_SETTINGS}
    settings = Settings.build(**asked, **parameters)
    workers = None if workers is None else in_range("workers", workers, 1, 1024, whole=True)
    with control.controlled(workers=workers, cancel=cancel):
        selection = select(as_table(data), settings.rows)
        plan = plan_segments(selection, settings) if settings.rows.by else plan_for(selection, settings)
        with remote.connected(executor) as pool, control.controlled(executor=pool, progress=progress):
            if isinstance(plan, Plan):
                return _as_analysis(run(plan), cancel)
            segments = run_segments(plan)
    analyses = {label: _as_analysis(result, cancel) for label, result in segments.results.items()}
    return Segments(**{**vars(segments), "results": analyses, "cancel": cancel})


def _as_analysis(result: Result, cancel: threading.Event | None) -> Analysis:
    analysis = Analysis.__new__(Analysis)
    vars(analysis).update(vars(result), cancel=cancel)  # with all that has been worked out already
    return analysis
