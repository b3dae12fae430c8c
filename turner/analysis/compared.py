"""The figures that a comparison sets against each other, such as each group's average, bootstrapped by themselves."""

from dataclasses import replace

from turner.analysis.bootstrapped import Bootstrapped, bootstrap_beside
from turner.analysis.plan import Plan
from turner.analysis.resample import TooOftenUndefined

MAX_WORK = 5e8  # rows x cost x resamples: under a second, since these figures only accompany the answer
MIN_RESAMPLES = 999


def bootstrap_compared_figures(plan: Plan) -> Bootstrapped | None:
    if (model := plan.model.compared_figures()) is None:
        return None
    own = plan.for_model(model)
    if not model.measures_y:  # a scheme that makes new values of y would leave its other columns behind
        own = replace(own, choice=replace(own.choice, main=own.choice.cases))
    affordable = max(MIN_RESAMPLES, int(MAX_WORK / (len(own.choice.main.sample) * model.cost(own.sample))))
    try:
        return bootstrap_beside(own, min(plan.resamples, affordable))
    except TooOftenUndefined:
        return None
