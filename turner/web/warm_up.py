"""Compiles the kernels, or loads them from the cache, before the first visitor needs them."""

import threading

from turner.analysis.plan import make_plan
from turner.analysis.result import Result
from turner.analysis.settings import Settings
from turner.plugin.registry import models
from turner.reading import read
from turner.reading.examples import examples

HEAD_START_SECONDS = 0.5  # for the server to begin listening, since compiling holds the interpreter


def _warm_up() -> None:
    """Through the examples, in the order of the menu, which has the commonest questions first."""
    for example in sorted(examples().values(), key=lambda each: models()[each.call["model"]].menu_order):
        result = Result(make_plan(read(f"example:{example.name}"), Settings.build(**example.call, resamples=199)))
        result.influence_plot()
        result.curve()


def warm_up_in_background() -> None:
    timer = threading.Timer(HEAD_START_SECONDS, _warm_up)
    timer.daemon = True
    timer.start()
