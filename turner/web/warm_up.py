"""Compiles the kernels, or loads them from the cache, before the first visitor needs them."""

import threading

from turner.analysis.plan import make_plan
from turner.analysis.run import run
from turner.analysis.settings import Settings
from turner.control import controlled
from turner.inference.intervals import Request
from turner.plugin import Counts
from turner.plugin.registry import models
from turner.present.families import single_answer
from turner.reading import examples, read

HEAD_START_SECONDS = 0.5  # for the server to begin listening, since compiling holds the interpreter


def warm_up() -> None:
    """Runs the examples in the order of the menu, which has the commonest questions first."""
    in_order = sorted(examples().values(), key=lambda each: models()[each.call["model"]].menu_order)
    calls = [(each.name, each.call) for each in in_order]
    for name, call in calls + [(each.name, call) for each in examples().values() for call in each.variations]:
        with controlled(workers=1):  # a pool could not be started while the server is stopping
            settings = Settings.build(**call, resamples=199)
            result = run(make_plan(read(f"example:{name}"), settings))  # any segments as one
            result.influence_plot()
            result.curve()
            if result.plan.model.most_steps:  # as on large data
                result.plan.model.approximate(Counts.everything(result.plan.sample), steps=2)
            single_answer(result, Request()).own_sentences()
            result.summary(interval="textbook")  # imports statsmodels


def warm_up_in_background() -> None:
    timer = threading.Timer(HEAD_START_SECONDS, warm_up)
    timer.daemon = True
    timer.start()


if __name__ == "__main__":
    warm_up()
