import numpy as np
import pandas as pd
from scipy import signal, stats

from tests.helpers import ends, note, run


def bell(n, rng):
    """Normal scores in random order: clean by construction rather than by luck."""
    return rng.permutation(stats.norm.ppf((np.arange(n) + 0.5) / n))


def series(n, rng, memory=0.7):
    return signal.lfilter([1], [1, -memory], rng.normal(size=n))


def with_remedy(analysis, code):
    arguments = analysis.settings.arguments() | dict(note(analysis, code).remedy.changes)
    return run(analysis.table.frame, **arguments)


def ask(data, model="mean", **arguments):
    return run(data, model, **{"resamples": 1999, **arguments})


def warnings_of(analysis):
    return [each.code for each in analysis.verdict.reasons]


def shuffled(rng, **columns):
    frame = pd.DataFrame(columns)
    return frame.iloc[rng.permutation(len(frame))].reset_index(drop=True)


def estimates(analysis):
    return analysis.summary()["estimate"].tolist()


def width(analysis):
    return float(np.diff(ends(analysis))[0])
