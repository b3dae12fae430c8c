"""The Python interface."""

import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from turner import control
from turner.analysis import saved
from turner.analysis.as_json import as_json
from turner.analysis.plan import make_plan
from turner.analysis.result import Result, stoppable
from turner.analysis.run import run
from turner.analysis.settings import DEFAULT_RESAMPLES, Settings
from turner.errors import TurnerError
from turner.inference.intervals import Request
from turner.plugin.parameters import in_range
from turner.reading import as_table, is_table_like, read
from turner.resampling import remote


class Analysis(Result):
    """What `analyze` returns. docs/api.md lists what is public."""

    def __repr__(self) -> str:
        from turner.present.notebook import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from turner.present.notebook import as_html

        return as_html(self)

    @stoppable
    def to_dict(
        self, level: float = 0.95, interval: str = "recommended", *, scale: str | None = None, side: str = "two-sided"
    ) -> dict[str, Any]:
        """The summary, notes and settings as strict JSON values."""
        return as_json(self, Request(interval, level, scale, side))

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
        """Write one self-contained HTML file."""
        from turner.present.report import render_report

        return _write(path, render_report(self, Request(interval, level, scale, side)))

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
        """Write the settings and a hash of the data, but no data, for `reopen`."""
        return _write(path, saved.dumps(self, Request(interval, level, scale, side)))


def _write(path: str | Path, text: str) -> Path:
    try:
        Path(path).write_text(text, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise TurnerError(f"Could not write {path} ({error.strerror}); choose another place.") from error
    return Path(path)


def load_saved(path: str | Path) -> saved.Saved:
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


def reopen(path: str | Path, data: Any = None) -> Analysis:
    """Run a saved analysis again, on `data` or on the file that it names. A note says if the data changed."""
    stored = load_saved(path)
    data = saved_source(stored, path) if data is None else data
    table = as_table(data) if is_table_like(data) else read(data, **stored.reading)
    return analyze(stored.noted(table), **stored.arguments)


def analyze(
    data: Any,
    model: str,
    *,
    strata: str | None = None,
    cluster: str | None = None,
    scheme: str = "auto",
    block_length: float | None = None,
    family: str | None = None,
    resamples: int | str = DEFAULT_RESAMPLES,
    seed: int = 1,
    exclude: Iterable[int] = (),
    workers: int | None = None,
    executor: Any = None,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
    **parameters: Any,
) -> Analysis:
    """Bootstrap a model on a Table, a DataFrame, a path or "example:NAME".

    `parameters` are the model's own, such as `y` and `x`; `turner models` lists them. The same
    data, settings and seed give the same result, whatever the `workers` or `executor`.

    >>> import turner
    >>> a = turner.analyze("example:mtcars", "correlation", y="mpg", x="wt")
    >>> a.summary()["estimate"].round(2).tolist()
    [-0.87]
    """
    settings = Settings.build(
        model,
        strata=strata,
        cluster=cluster,
        scheme=scheme,
        block_length=block_length,
        family=family,
        resamples=resamples,
        seed=seed,
        exclude=exclude,
        **parameters,
    )
    workers = None if workers is None else in_range("workers", workers, 1, 1024, whole=True)
    with control.controlled(workers=workers, cancel=cancel):
        plan = make_plan(as_table(data), settings)
        with remote.connected(executor) as pool, control.controlled(executor=pool, progress=progress):
            result = run(plan)
    return Analysis(**{**vars(result), "cancel": cancel})
