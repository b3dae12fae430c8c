"""The Python interface."""

import threading
from collections.abc import Callable, Iterable
from typing import Any

from turner.analysis.as_json import as_json
from turner.analysis.plan import make_plan
from turner.analysis.result import Result
from turner.analysis.settings import DEFAULT_RESAMPLES, Settings
from turner.inference.intervals import Request
from turner.plugin.parameters import in_range
from turner.reading import as_table
from turner.resampling import control, remote


class Analysis(Result):
    """What `analyze` returns. docs/api.md lists what is public."""

    def to_dict(
        self, level: float = 0.95, interval: str = "recommended", *, scale: str | None = None, side: str = "two-sided"
    ) -> dict[str, Any]:
        """The summary, notes and settings as strict JSON values."""
        return as_json(self, Request(interval, level, scale, side))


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
    plan = make_plan(as_table(data), settings)
    with (
        remote.connected(executor) as pool,
        control.controlled(executor=pool, workers=workers, progress=progress, cancel=cancel),
    ):
        return Analysis(plan)
