"""Does a family of distributions fit? A test against a rival, and a Q-Q plot's envelope."""

from functools import partial

import numpy as np
import pandas as pd

from turner.errors import TurnerError
from turner.inference.bootstrap import Bootstrap
from turner.inference.methods import joint_tail
from turner.inference.significance import Test, p_value, simulate
from turner.plugin import Batch, Responses
from turner.resampling.families import Family
from turner.resampling.responses import Parametric

MAX_QQ_POINTS = 100


def can_fit_distribution(bootstrap: Bootstrap) -> bool:
    model, sample = bootstrap.model, bootstrap.sample
    one_sample = sample.groups is None and sample.strata is None and bootstrap.choice.units.kind == "row"
    return model.measures_y and not model.binary and one_sample and not sample.is_weighted


def _scheme(bootstrap: Bootstrap, family: Family) -> Parametric:
    if not can_fit_distribution(bootstrap):
        raise TurnerError(
            "A distribution can be fitted only to one column of independent measurements; "
            "use a model such as the mean, without groups, strata, clusters, blocks, weights or very large counts."
        )
    family.check(bootstrap.sample.y, bootstrap.sample.rows)
    return Parametric(bootstrap.sample, family)


def _log_likelihood_ratio(family: Family, rival: Family, batch: Batch) -> np.ndarray:
    assert isinstance(batch, Responses)
    y = batch.responses
    ratio = (rival.log_density(rival.fit(y), y) - family.log_density(family.fit(y), y)).mean(axis=1)
    return np.where(rival.allows(y).all(axis=1), ratio, -np.inf)  # the rival could not have made such data


def family_test(bootstrap: Bootstrap, family: Family, rival: Family) -> Test:
    if family is rival or family.continuous != rival.continuous:
        raise TurnerError(
            f"The {family.name} family cannot be tested against the {rival.name} family; choose two different "
            "families for measurements, or look at the Q-Q plot for counts."
        )
    sample, scheme = bootstrap.sample, _scheme(bootstrap, family)
    rival.check(sample.y, sample.rows)
    statistic = partial(_log_likelihood_ratio, family, rival)
    observed, null = float(statistic(Responses(sample, sample.y[None]))[0]), simulate(bootstrap, scheme, statistic)
    null = np.where(np.isnan(null), observed, null)
    claim, measure = f"the values came from a {family.name} distribution", f"a lean towards the {rival.name}"
    return Test(
        name=f"{family.name}-vs-{rival.name}",
        claim=claim,
        measure=measure,
        statistic=observed,
        p_value=p_value(observed, null, "greater"),
        null=null,
        alternative="greater",
    )


def _order_statistics(family: Family, ranks: np.ndarray, batch: Batch) -> np.ndarray:
    """Each resample's values at `ranks`, as probabilities under its own fit, since the data are judged by theirs."""
    assert isinstance(batch, Responses)
    chosen = np.sort(batch.responses, axis=1)[:, ranks]
    return family.below(family.fit(batch.responses), chosen) if family.continuous else chosen


def qq_envelope(bootstrap: Bootstrap, family: Family, level: float) -> pd.DataFrame:
    """A Q-Q plot's points, and an envelope that holds a whole sample from the family with about chance `level`."""
    y, scheme = bootstrap.sample.y, _scheme(bootstrap, family)
    ranks = np.unique(np.linspace(0, len(y) - 1, MAX_QQ_POINTS).round().astype(int))
    simulated = simulate(bootstrap, scheme, partial(_order_statistics, family, ranks))
    # One rank further out: the simulated samples helped to place the envelope, and the real one did not.
    tail, fit = max(joint_tail(simulated, (1 - level) / 2, 2) - 1 / (len(simulated) + 1), 0), family.fit(y)
    lowest = np.quantile(simulated, tail, axis=0, method="lower")
    ends = np.array([lowest, np.quantile(simulated, 1 - tail, axis=0, method="higher")])
    low, high = family.quantile(fit, np.clip(ends, 1e-15, 1 - 1e-15)) if family.continuous else ends
    observed, expected = np.sort(y)[ranks], family.quantile(fit, (ranks + 1) / (len(y) + 1))
    outside = (observed < low) | (observed > high)
    return pd.DataFrame({"expected": expected, "observed": observed, "low": low, "high": high, "outside": outside})
