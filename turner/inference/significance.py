"""Simulated tests of a model's hypotheses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from turner.inference import nulls
from turner.inference.bootstrap import Bootstrap
from turner.plugin import Batch, Counts
from turner.plugin.hypotheses import Hypothesis
from turner.resampling.engine import Resampling, Stream, generator
from turner.resampling.scheme import Scheme

ALTERNATIVES = ("two-sided", "greater", "less")
MAX_DRAWS = 2e8  # rows x resamples for one test; large data get fewer resamples, and a coarser p-value
MIN_NULL_RESAMPLES = 199
NULL_COST = 10  # of a shuffle, with a mean's resample as 1
_NAMES = {"shuffle": "permutation", "signs": "permutation"}


@dataclass(frozen=True, eq=False)
class Test:
    name: str
    claim: str  # completes "If ..."
    measure: str
    statistic: float
    p_value: float
    null: np.ndarray  # the statistic on data for which the claim is true
    alternative: str
    is_standardised: bool = False  # the statistic is not in the data's units
    has_direction: bool = True
    chances: np.ndarray | None = None  # for the tilted test: each sample row's chance within its group


@dataclass(frozen=True)
class Tests:
    done: tuple[Test, ...] = ()
    skipped: tuple[str, ...] = ()  # a sentence for each test that these data do not allow


def p_value(observed: float, null: np.ndarray, alternative: str, centre: float = 0.0) -> float:
    """The p-value (1 + count) / (B + 1). Ties count, and so do values that differ from a tie only by rounding."""
    if alternative == "two-sided":
        observed, null = abs(observed - centre), np.abs(null - centre)
    elif alternative == "less":
        observed, null = -observed, -null
    slack = 1e-9 * max(abs(observed), np.median(np.abs(null)))
    return (1 + int((null >= observed - slack).sum())) / (len(null) + 1)


def simulate(bootstrap: Bootstrap, scheme: Scheme, statistic: Callable[[Batch], np.ndarray]) -> np.ndarray:
    job = bootstrap.main.job
    resamples = min(job.resamples, max(MIN_NULL_RESAMPLES, int(MAX_DRAWS / len(scheme.sample)) - 1))
    return Resampling(scheme, statistic, resamples, cost=NULL_COST, seed=job.seed, stream=Stream.TEST).collect()[0]


def _on_observed_scale(difference: Callable[[Batch], np.ndarray], error: float, batch: Batch) -> np.ndarray:
    """The difference, studentized and put back in y's units. A raw one rejects too often in small groups."""
    return np.ravel(difference(batch)) * error / _standard_error(batch)


def _standard_error(batch: Batch) -> np.ndarray:
    size, _, variance = batch.moments()
    return np.sqrt((variance / size).sum(axis=1))


def _run(bootstrap: Bootstrap, hypothesis: Hypothesis, alternative: str) -> Test | str:
    sample, name = bootstrap.sample, _NAMES.get(hypothesis.null, hypothesis.null)
    observed, statistic, chances = Counts.everything(sample), hypothesis.statistic or nulls.between_groups, None
    scheme: Scheme
    if name == "permutation":
        scheme = nulls.Shuffled(sample) if hypothesis.null == "shuffle" else nulls.SignsFlipped(sample)
    elif sample.strata is not None:
        return f"The {name} test was not run: it does not allow for strata."
    elif not observed.moments().variance.all():
        return f"The {name} test was not run: it needs the values to vary within every group."
    elif name == "equal-means":
        scheme, alternative = nulls.EqualMeans(sample), "greater"
    elif (chances := nulls.tilted_chances(sample)) is None:
        return "The tilted test was not run: the two groups do not overlap, so no weights give them the same average."
    else:
        scheme = nulls.Tilted(sample, chances)
        statistic = partial(_on_observed_scale, statistic, float(_standard_error(observed)[0]))
    value, null = float(np.ravel(statistic(observed))[0]), np.ravel(simulate(bootstrap, scheme, statistic))
    null = np.where(np.isnan(null), value, null)  # an undefined draw counts against rejecting
    # Shuffling within strata keeps whatever link the strata themselves make, so 0 is not the middle.
    centre = np.append(null, value).mean() if hypothesis.null == "shuffle" and sample.strata is not None else 0.0
    found = p_value(value, null, alternative, centre)
    return Test(
        name=name,
        claim=hypothesis.claim,
        measure=hypothesis.measure,
        statistic=value,
        p_value=found,
        null=null,
        alternative=alternative,
        is_standardised=name == "equal-means",
        has_direction=name != "equal-means",
        chances=chances,
    )


def _centred(bootstrap: Bootstrap, hypothesis: Hypothesis, alternative: str) -> Test | str:
    """A test of each term's distance from its null, in standard errors, against the replicates' from the estimate."""
    run = bootstrap.preferred
    terms = [index for index, term in enumerate(bootstrap.terms) if term.null is not None]
    if not terms or bootstrap.advice.method == "textbook" or not (run.se[terms] > 0).all():
        return (
            "The bootstrap test was not run: the resamples vary too little, as with a rare outcome. Use the interval."
        )
    se = (run.se * bootstrap.widening)[terms]
    observed = (bootstrap.estimate[terms] - [bootstrap.terms[index].null for index in terms]) / se
    # The standard error is itself uncertain, so the null is widened as Student's t widens the normal.
    df = bootstrap.cautious_df[terms].min()
    wobble = np.sqrt(generator(run.job.seed, Stream.TEST).chisquare(df, (len(run.values), 1)) / df)
    null = (run.values[:, terms] - bootstrap.estimate[terms]) / run.se[terms] / wobble
    if len(terms) > 1:
        observed, null, alternative = np.abs(observed), np.abs(null), "greater"
    statistic, null = float(observed.max()), null.max(axis=1)
    return Test(
        name="bootstrap",
        claim=hypothesis.claim,
        measure=hypothesis.measure,
        statistic=statistic,
        p_value=p_value(statistic, null, alternative),
        null=null,
        alternative=alternative,
        is_standardised=True,
        has_direction=len(terms) == 1,
    )


def run_tests(bootstrap: Bootstrap, alternative: str) -> Tests:
    hypotheses, kind = bootstrap.model.hypotheses(bootstrap.sample), bootstrap.choice.units.kind
    if not hypotheses:
        return Tests()
    if bootstrap.sample.is_weighted or hypotheses[-1].null == "centred":  # the rows cannot be exchanged
        outcomes = [_centred(bootstrap, hypotheses[-1], alternative)]
    elif kind != "row":
        return Tests(skipped=(f"No test was run: the tests assume independent rows, and these come in {kind}s.",))
    else:
        outcomes = [_run(bootstrap, hypothesis, alternative) for hypothesis in hypotheses]
    done = tuple(outcome for outcome in outcomes if isinstance(outcome, Test))
    return Tests(done, tuple(outcome for outcome in outcomes if isinstance(outcome, str)))
