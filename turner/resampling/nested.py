"""A bootstrap inside each resample, for the double interval and for standard errors without a formula."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turner.control import check_cancelled
from turner.plugin import Model
from turner.plugin.model import evaluated
from turner.resampling.engine import Stream, chunk_size, generator, results
from turner.resampling.scheme import Scheme

OUTER = 1000
INNER = (499, 249, 99)  # the first that fits the budget
MAX_NESTED_WORK = 1e10  # rows x cost x resamples: some seconds


class Nested(NamedTuple):
    """What the inner bootstraps found. Each field is outer resamples x terms."""

    values: np.ndarray
    errors: np.ndarray
    below: np.ndarray  # the share of inner replicates below the centre; ties count half


def share_below(values: np.ndarray, point: np.ndarray | float) -> np.ndarray:
    """The share of `values` below `point`, down the first axis. Ties count half, even if rounding parts them."""
    slack = 1e-9 * values.std(axis=0) + 4 * np.spacing(np.abs(point))
    return ((values < point - slack).mean(axis=0) + (values <= point + slack).mean(axis=0)) / 2


@dataclass(frozen=True, eq=False)
class _Nesting:
    model: Model
    scheme: Scheme
    centre: np.ndarray
    seed: int
    inner: int
    chunks: int = OUTER // 4

    def run(self, chunk: int) -> np.ndarray:
        rng = generator(self.seed, Stream.NESTED, chunk)
        batch = self.scheme.draw(rng, 4)
        out = np.full((4, 3, len(self.centre)), np.nan)
        out[:, 0] = evaluated(self.model, batch)
        step = chunk_size(self.scheme.sample, 1, self.scheme.bytes_per_row)
        for index in np.flatnonzero(np.isfinite(out[:, 0, 0])).tolist():
            check_cancelled()
            scheme = self.scheme.within(self.model, batch, index)
            assert scheme is not None
            sizes = np.diff([*range(0, self.inner, step), self.inner])
            values = np.concatenate([evaluated(self.model, scheme.draw(rng, size)) for size in sizes])
            values = values[np.isfinite(values[:, 0])]
            if len(values) >= 20:
                edge = 0.5 / (len(values) + 1)
                out[index, 1] = (values - values[0]).std(axis=0, ddof=1)
                out[index, 2] = np.clip(share_below(values, self.centre), edge, 1 - edge)
        return out


def nested_bootstrap(model: Model, scheme: Scheme, centre: np.ndarray, seed: int) -> Nested | str:
    """A bootstrap inside each of `OUTER` resamples, or the reason why there can be none."""
    if scheme.within(model, scheme.draw(generator(seed, Stream.NESTED), 1), 0) is None:
        return "it needs a bootstrap inside each resample, which this model or scheme does not allow"
    work = OUTER * len(scheme.sample) * model.cost(scheme.sample) * min(scheme.bytes_per_row, 4)
    inner = next((size for size in INNER if work * size <= MAX_NESTED_WORK), None)
    if inner is None:
        return "it needs a bootstrap inside each resample, which would take too long on this many rows"
    found = np.concatenate(list(results(_Nesting(model, scheme, centre, seed, inner))))
    found = found[np.isfinite(found).all(axis=(1, 2))]
    if len(found) < OUTER / 2:
        return "the statistic is undefined on too many resamples of resamples"
    return Nested(*found.transpose(1, 0, 2))
