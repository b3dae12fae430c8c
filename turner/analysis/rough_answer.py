"""A quick answer to a changed question, from which a check learns whether the change would matter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from turner.analysis.findings.rise import with_rise_of
from turner.analysis.plan import Plan, plan_for
from turner.analysis.settings import Settings
from turner.analysis.shortcuts import may_approximate
from turner.checks.common.inspection import RoughAnswer
from turner.errors import Cancelled, TurnerError
from turner.prediction.quality import schwarz_criterion
from turner.prepare.build import build_sample
from turner.prepare.selection import select
from turner.resampling.engine import Stream
from turner.resampling.replicates import Replicates, bootstrap_job

RESAMPLES = 399  # a standard error to within 4%
MIN_RESAMPLES = 49
SHARE_OF_THE_WORK = 0.05  # of the run's resamples, unless they are cheap anyway
CHEAP_WORK = 2e7  # rows x cost x resamples: a few hundredths of a second
MIN_DEFINED = 0.5


def _resamples(plan: Plan) -> int:
    cheap = CHEAP_WORK / (len(plan.sample) * plan.model.cost(plan.sample))
    return int(np.clip(max(cheap, SHARE_OF_THE_WORK * plan.resamples), MIN_RESAMPLES, RESAMPLES))


def changed_plan(plan: Plan, changes: Mapping[str, Any]) -> Plan:
    if not changes:
        return plan
    settings, selection = Settings.build(**{**plan.settings.arguments(), **changes}), plan.selection
    if settings.rows != plan.settings.rows:
        selection = select(selection.original, settings.rows)
    return with_rise_of(plan, plan_for(selection, settings))


def is_allowed(plan: Plan, changes: Mapping[str, Any]) -> bool:
    try:
        changed_plan(plan, changes)
    except Cancelled:
        raise
    except TurnerError:
        return False
    return True


def rough_answer(plan: Plan, changes: Mapping[str, Any], one_step: bool = False) -> RoughAnswer | None:
    """The answer with these changes, or None if they are refused. With `one_step`, large fits are approximated."""
    try:
        other = changed_plan(plan, changes)
        steps = int(one_step and may_approximate(other))
        job = bootstrap_job(
            other.model, other.choice.main, _resamples(other), other.settings.seed, Stream.GLANCE, steps=steps
        )
        run = Replicates.run(other.model, job, len(other.terms))
    except Cancelled:
        raise
    except (
        TurnerError,
        ArithmeticError,
        ValueError,
        IndexError,
    ):  # a user's model may fail on rows it was not meant for
        return None
    if run.failed_share > 1 - MIN_DEFINED:
        return None
    return RoughAnswer(other.terms, other.estimate, run.se, changes)


def criterion(plan: Plan, changes: Mapping[str, Any]) -> float:
    """Schwarz's, of a regression of another shape on the same rows: the lower, the better it fits."""
    settings = plan.settings
    try:
        model = settings.model.build({**settings.model.arguments(), **changes})
        sample = build_sample(
            plan.selection, model, strata=settings.strata, cluster=settings.cluster, exclude=settings.exclude
        )
        residuals = model.residuals(sample)
    except Cancelled:
        raise
    except TurnerError:
        return np.inf
    return np.inf if residuals is None else schwarz_criterion(sample, residuals, model.binary)
