"""May the bottom of a ratio be zero? Then no interval has ends, as Fieller showed."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import special

from turner.checks.common import Consequence, Inspection, Reply, ask, remedy
from turner.notes import Note
from turner.plugin import Batch, Counts, Model
from turner.resampling.engine import Resampling, Stream

CODE = "unbounded"
EXPLAINS = ("failed-resamples", "simulation-error", "heavy-tail", "bias", "influential-rows")

RESAMPLES = 399  # enough for a standard error to within 4%


def _stacked(model: Model, batch: Batch) -> np.ndarray:
    return np.column_stack(list(model.denominators(batch).values()))


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap, model = inspection.bootstrap, inspection.model
    with np.errstate(all="ignore"):
        denominators = model.denominators(Counts.everything(inspection.sample))
    if not denominators:
        return
    run = bootstrap.preferred.job
    job = Resampling(run.scheme, partial(_stacked, model), RESAMPLES, run.cost, run.seed, Stream.GLANCE)
    for (subject, value), drawn in zip(denominators.items(), job.collect()[0].T, strict=True):
        drawn = drawn[np.isfinite(drawn)]
        margin = special.stdtrit(bootstrap.df.min(), 0.975) * drawn.std() if len(drawn) > 1 else 0
        # Values that are all of one sign cannot average zero, however uncertain their average is.
        if abs(value[0]) < margin and drawn.min() < 0 < drawn.max():
            question = f"The answer divides by {subject}, which these data cannot tell from zero. Could it be zero?"
            then = Consequence(True, "Then the answer could be any size, and the range shown has no real ends.")
            yes = remedy(inspection, "Yes, give the plain difference", model.instead("difference"))
            yield ask(inspection, Reply(CODE, (inspection.columns[0],), subject), question, then, yes=yes, severe=True)
