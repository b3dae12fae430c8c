"""The figures that a comparison sets against each other, such as each group's average, bootstrapped by themselves."""

from dataclasses import replace

from turner.analysis.plan import Plan
from turner.analysis.resample import TooOftenUndefined, jackknife_for, resample
from turner.inference.bootstrap import Bootstrap
from turner.plugin.model import whole_estimate

MAX_WORK = 5e8  # rows x cost x resamples: under a second, since these figures only accompany the answer
MIN_RESAMPLES = 999


def bootstrap_compared_figures(plan: Plan) -> Bootstrap | None:
    if (model := plan.model.compared_figures()) is None:
        return None
    sample, choice = plan.sample, plan.choice
    if not model.measures_y:  # a scheme that makes new values of y would leave its other columns behind
        choice = replace(choice, main=choice.cases)
    own = replace(
        plan,
        settings=replace(plan.settings, model=model),
        terms=tuple(model.terms(sample)),
        estimate=whole_estimate(model, sample),
        choice=choice,
    )
    affordable = max(MIN_RESAMPLES, int(MAX_WORK / (len(choice.main.sample) * model.cost(sample))))
    try:
        return resample(own, jackknife_for(own), min(plan.resamples, affordable), portion=(1, 1))
    except TooOftenUndefined:
        return None
