"""How much the standard error and the interval's ends would move with another seed."""

from contextlib import suppress

import numpy as np

from turner.inference.bootstrap import Bootstrap
from turner.inference.intervals import Intervals, ends_from
from turner.inference.methods import Undefined
from turner.inference.summaries import shape
from turner.resampling.engine import Stream, generator

REDRAWS = 20


def simulation_error(bootstrap: Bootstrap, found: Intervals) -> np.ndarray:
    """Standard deviations from seed to seed, as terms x (se, low, high). The ends' come from redrawn replicates."""
    rng = generator(bootstrap.main.job.seed, Stream.SIMULATION_ERROR)
    errors = np.zeros((len(bootstrap.terms), 3))
    for index, (term, interval) in enumerate(zip(bootstrap.terms, found.by_term, strict=True)):
        values = bootstrap.main.values[:, index]
        se, _, _, kurtosis = shape(values, bootstrap.estimate[index])
        errors[index, 0] = se * np.sqrt(max(kurtosis + 2, 0) / (4 * len(values)))
        if interval.draws is None or interval.levels is None:
            continue
        ends = []
        for _ in range(REDRAWS):
            with suppress(Undefined):
                ends.append(ends_from(interval.draws.redrawn(rng), interval.method, interval.scale, interval.levels))
        if len(ends) > 1:
            kept = np.clip(ends, term.low, term.high) if found.request.method == "recommended" else np.array(ends)
            errors[index, 1:] = (kept - kept[0]).std(axis=0, ddof=1)
    if found.request.sides == 1:
        errors[:, 2 if found.request.side == "lower" else 1] = 0
    return errors
