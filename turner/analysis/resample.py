"""Carries out a plan's resampling."""

from functools import partial

import numpy as np

from turner.analysis.plan import Plan
from turner.analysis.shortcuts import Shortcuts
from turner.diagnostics.jackknife import Jackknife, jackknife
from turner.errors import TurnerError
from turner.inference import expansion
from turner.inference.bootstrap import Bootstrap, advice_for
from turner.inference.intervals import Request, intervals
from turner.inference.simulation_error import simulation_error
from turner.inference.summaries import last_digit
from turner.limits import MAX_REPLICATES
from turner.notes import Note
from turner.resampling.engine import Stream
from turner.resampling.replicates import Replicates, bootstrap_job

EXACT = Shortcuts()
MIN_DEFINED = 20
AUTO_CAP = 399_999
AUTO_WORK = 5e10  # rows x cost x resamples: about a minute


class TooOftenUndefined(TurnerError):
    """The one refusal that only resampling can find."""


def jackknife_for(plan: Plan, shortcuts: Shortcuts = EXACT) -> Jackknife:
    is_rough = shortcuts.cases is not None
    return jackknife(plan.model, plan.sample, plan.choice.units, plan.estimate, plan.settings.seed, rough=is_rough)


def _expansion(plan: Plan, jackknife: Jackknife) -> tuple[np.ndarray, np.ndarray]:
    if plan.choice.units.kind == "block":
        return expansion.for_blocks(plan.model, plan.sample, plan.choice, len(plan.terms))
    variances = jackknife.stratum_variances
    if not plan.model.smooth:  # the jackknife misjudges a median's variance, so the sizes alone must do
        variances = np.zeros_like(variances)
    return expansion.for_strata(plan.choice.units.stratum_sizes, variances)


def resample(
    plan: Plan,
    jackknife: Jackknife,
    resamples: int,
    portion: tuple[float, float] | None = None,
    shortcuts: Shortcuts = EXACT,
) -> Bootstrap:
    """Runs the main scheme, and resamples whole units too if that does not. Progress runs through `portion`."""
    model, choice, terms = plan.model, plan.choice, len(plan.terms)
    advice, one_run = advice_for(model, plan.sample, choice), choice.main is choice.cases
    start, end = portion or (0, 0)
    halfway = end if one_run else (start + end) / 2
    case_steps = shortcuts.cases.steps if shortcuts.cases else 0
    job_for = partial(bootstrap_job, model, resamples=resamples, seed=plan.settings.seed)
    job = job_for(
        choice.main,
        stream=Stream.MAIN,
        tracked=jackknife.tracked if one_run else None,
        with_errors=advice.method == "studentized",
        steps=shortcuts.main.steps if shortcuts.main else 0,
    )
    main = case_run = Replicates.run(model, job, terms, portion=portion and (start, halfway))
    if len(main.values) < MIN_DEFINED:
        raise TooOftenUndefined(
            f"The statistic was undefined on {main.failed:,} of {resamples:,} resamples, so there is no interval; "
            "merge rare categories, simplify the model or add rows."
        )
    if not one_run:
        job = job_for(choice.cases, stream=Stream.UNITS, tracked=jackknife.tracked, steps=case_steps)
        case_run = Replicates.run(model, job, terms, portion=portion and (halfway, end))
    widening, df = _expansion(plan, jackknife)
    return Bootstrap(
        model=model,
        sample=plan.sample,
        terms=plan.terms,
        estimate=plan.estimate,
        choice=choice,
        advice=advice,
        main=main,
        case_run=case_run,
        acceleration=jackknife.acceleration,
        one_more_extreme=jackknife.one_more_extreme,
        widening=widening,
        df=df,
        cautious_df=np.minimum(df, jackknife.effective_df) if model.smooth else df,
        case_steps=case_steps,
    )


def _unsteadiness(bootstrap: Bootstrap) -> float:
    """The largest simulation error, in halves of the last digit shown."""
    errors = simulation_error(bootstrap, intervals(bootstrap, Request())).max(axis=1)
    digits = [
        last_digit(se) if term.shown_as != "log" else 0
        for term, se in zip(bootstrap.terms, bootstrap.main.se, strict=True)
    ]
    return max((2 * error / digit for error, digit in zip(errors, digits, strict=True) if digit), default=0.0)


def most_resamples(plan: Plan) -> int:
    """The number asked for, or the most that "auto" will draw."""
    if plan.settings.resamples != "auto":
        return plan.resamples
    rows = len(plan.choice.main.sample)
    affordable = min(AUTO_WORK / (rows * plan.model.cost(plan.sample)), MAX_REPLICATES / len(plan.terms))
    return max(plan.resamples, min(AUTO_CAP, int(affordable) // 10_000 * 10_000 - 1))


def _resample_until_stable(
    plan: Plan, jackknife: Jackknife, portion: tuple[float, float], shortcuts: Shortcuts
) -> tuple[Bootstrap, Note]:
    """Each round starts afresh, so asking for the final number of resamples gives the same result."""
    resamples, (start, end) = plan.resamples, portion
    cap = most_resamples(plan)
    while True:
        halfway = (start + end) / 2  # how many rounds there will be is not known
        bootstrap = resample(plan, jackknife, resamples, (start, halfway), shortcuts)
        start = halfway
        unsteadiness = _unsteadiness(bootstrap)
        if unsteadiness <= 1:
            return bootstrap, Note("resamples", "info", f"The digits shown were stable after {resamples:,} resamples.")
        if resamples == cap:
            text = f"Resampling stopped at the cap of {cap:,}. The last digit shown may differ with another seed."
            return bootstrap, Note("resamples", "info", text)
        # The error falls as the root of the number. Aim a fifth beyond, and at least double.
        wanted = resamples * max(2.0, 1.2 * unsteadiness**2)
        resamples = min(cap, int(np.ceil(wanted / 10_000)) * 10_000 - 1)


def resample_as_asked(
    plan: Plan, jackknife: Jackknife, portion: tuple[float, float], shortcuts: Shortcuts
) -> tuple[Bootstrap, list[Note]]:
    if plan.settings.resamples != "auto":
        return resample(plan, jackknife, plan.resamples, portion, shortcuts), []
    bootstrap, why_stopped = _resample_until_stable(plan, jackknife, portion, shortcuts)
    return bootstrap, [why_stopped]
