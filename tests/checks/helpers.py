import numpy as np
from scipy import signal, stats

from tests.helpers import note, run


def bell(n, rng):
    """Normal scores in random order: clean by construction rather than by luck."""
    return rng.permutation(stats.norm.ppf((np.arange(n) + 0.5) / n))


def series(n, rng, memory=0.7):
    return signal.lfilter([1], [1, -memory], rng.normal(size=n))


def with_remedy(analysis, code):
    arguments = analysis.settings.arguments() | dict(note(analysis, code).remedy.changes)
    return run(analysis.table.frame, **arguments)
