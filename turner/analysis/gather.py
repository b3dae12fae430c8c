"""Carries out a plan's resampling."""

import numpy as np

from turner.analysis.plan import Plan
from turner.diagnostics.jackknife import Jackknife
from turner.errors import TurnerError
from turner.inference import expansion
from turner.inference.evidence import Evidence, advice_for
from turner.inference.intervals import Request, intervals
from turner.inference.simulation_error import simulation_error
from turner.inference.summaries import last_digit
from turner.limits import MAX_REPLICATES
from turner.notes import Note
from turner.resampling.bootstrap import Bootstrap, bootstrap_job
from turner.resampling.engine import Stream

MIN_DEFINED = 20
AUTO_CAP = 399_999
AUTO_WORK = 5e10  # rows x cost x resamples: about a minute


def _expansion(plan: Plan, jackknife: Jackknife) -> tuple[np.ndarray, np.ndarray]:
    if plan.choice.units.kind == "block":
        return expansion.for_blocks(plan.model, plan.sample, plan.choice, len(plan.terms))
    # The jackknife misjudges a median's variance, so there the layers' sizes alone must do.
    return expansion.for_layers(plan.choice.units.layer_sizes, jackknife.layer_variances * plan.model.smooth)


def gather(plan: Plan, jackknife: Jackknife, resamples: int, portion: tuple[float, float]) -> Evidence:
    model, choice, seed, count = plan.model, plan.choice, plan.settings.seed, len(plan.terms)
    advice, single = advice_for(model, plan.sample, choice), choice.main is choice.of_units
    tracked, with_errors = jackknife.tracked, advice.method == "studentized"
    halfway = portion[1] if single else sum(portion) / 2
    job = bootstrap_job(model, choice.main, resamples, seed, Stream.MAIN, tracked if single else None, with_errors)
    main = of_units = Bootstrap.run(model, job, count, (portion[0], halfway))
    if len(main.values) < MIN_DEFINED:
        raise TurnerError(
            f"The statistic was undefined on {main.failed:,} of {resamples:,} resamples, so there is no interval; "
            "merge rare categories, simplify the model or add rows."
        )
    if not single:
        job = bootstrap_job(model, choice.of_units, resamples, seed, Stream.UNITS, tracked)
        of_units = Bootstrap.run(model, job, count, (halfway, portion[1]))
    basis = (model, plan.sample, plan.terms, plan.estimate, choice, advice)
    widening, df = _expansion(plan, jackknife)
    cautious_df = np.minimum(df, jackknife.effective_df) if model.smooth else df
    return Evidence(*basis, main, of_units, jackknife.acceleration, widening, df, cautious_df)


def _unsteadiness(evidence: Evidence) -> float:
    """The largest simulation error, in halves of the last digit shown."""
    errors = simulation_error(evidence, intervals(evidence, Request())).max(axis=1)
    digits = [
        last_digit(se) if term.shown_as != "log" else 0
        for term, se in zip(evidence.terms, evidence.main.se, strict=True)
    ]
    return max((2 * error / digit for error, digit in zip(errors, digits, strict=True) if digit), default=0.0)


def most_resamples(plan: Plan) -> int:
    """The number asked for, or the most that "auto" will draw."""
    if plan.settings.resamples != "auto":
        return plan.resamples
    rows = len(plan.choice.main.sample)
    affordable = min(AUTO_WORK / (rows * plan.model.cost(plan.sample)), MAX_REPLICATES / len(plan.terms))
    return max(plan.resamples, min(AUTO_CAP, int(affordable) // 10_000 * 10_000 - 1))


def gather_until_stable(plan: Plan, jackknife: Jackknife, portion: tuple[float, float]) -> tuple[Evidence, Note]:
    """Each round starts afresh, so asking for the final number of resamples gives the same result."""
    resamples, (start, end) = plan.resamples, portion
    cap = most_resamples(plan)
    while True:
        evidence = gather(plan, jackknife, resamples, (start, start := (start + end) / 2))
        unsteadiness = _unsteadiness(evidence)
        if unsteadiness <= 1:
            return evidence, Note("resamples", "info", f"The digits shown were stable after {resamples:,} resamples.")
        if resamples == cap:
            text = f"Resampling stopped at the cap of {cap:,}. The last digit shown may differ with another seed."
            return evidence, Note("resamples", "info", text)
        wanted = resamples * max(2.0, 1.2 * unsteadiness**2)
        resamples = min(cap, int(np.ceil(wanted / 10_000)) * 10_000 - 1)
