"""One bootstrap run of a model."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from turner.caching import cached_property
from turner.plugin import Batch, Model
from turner.plugin.model import errors_of, evaluated
from turner.resampling.engine import Resampling, Stream
from turner.resampling.scheme import Scheme

MAX_BUNDLED = 64  # resamples that share one pass over the design
BUNDLE_BYTES = 2**24


def _values_then_errors(model: Model, batch: Batch) -> np.ndarray:
    values, errors = evaluated(model, batch), errors_of(model, batch)
    return values if errors is None else np.hstack([values, errors])


def bootstrap_job(
    model: Model,
    scheme: Scheme,
    resamples: int,
    seed: int,
    stream: Stream,
    tracked: np.ndarray | None = None,
    with_errors: bool = False,
    steps: int = 0,
) -> Resampling:
    """The job that evaluates a model on resamples. With `steps`, the same ones are approximated and not refitted."""
    measure = partial(_values_then_errors if with_errors else evaluated, model)
    job = Resampling(
        scheme, measure, resamples, cost=model.cost(scheme.sample), seed=seed, stream=stream, tracked=tracked
    )
    if not steps:
        return job
    row_bytes = 8 if scheme.sample.is_weighted else scheme.bytes_per_row
    together = min(MAX_BUNDLED, BUNDLE_BYTES // (row_bytes * len(scheme.sample)))
    return replace(job, measure=partial(evaluated, model, steps=steps), bundle=max(1, together // job.size))


@dataclass(frozen=True, eq=False)
class Replicates:
    """The values of a statistic on those resamples on which it was defined."""

    model: Model
    job: Resampling
    numbers: np.ndarray  # which resamples those were, from 0
    values: np.ndarray  # resamples x terms
    bits: np.ndarray | None  # which tracked units the first of them left out
    known_errors: np.ndarray | None

    @classmethod
    def run(cls, model: Model, job: Resampling, terms: int, portion: tuple[float, float] | None = None) -> "Replicates":
        columns, bits = job.collect(portion)
        numbers = np.flatnonzero(np.isfinite(columns[:, 0]))
        if len(numbers) < len(columns):
            columns = columns[numbers]
            bits = None if bits is None else bits[numbers[numbers < len(bits)]]
        errors = columns[:, terms:] if columns.shape[1] > terms else None
        return cls(model, job, numbers, values=columns[:, :terms], bits=bits, known_errors=errors)

    @property
    def failed(self) -> int:
        return self.job.resamples - len(self.values)

    @property
    def failed_share(self) -> float:
        return self.failed / self.job.resamples

    @cached_property
    def se(self) -> np.ndarray:
        if len(self.values) < 2:
            return np.full(self.values.shape[1], np.nan)
        return (self.values - self.values[0]).std(axis=0, ddof=1)

    def with_errors(self, resamples: int | None = None) -> "Replicates":
        """The run with each resample's standard error. If they were not kept, the same chunks are drawn again."""
        if self.known_errors is not None:
            return self
        measure = partial(_values_then_errors, self.model)
        job = replace(self.job, measure=measure, tracked=None, bundle=1, resamples=resamples or self.job.resamples)
        return Replicates.run(self.model, job, self.values.shape[1])

    @cached_property
    def errors(self) -> np.ndarray | None:
        return self.with_errors().known_errors
