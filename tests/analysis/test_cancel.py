"""Cancel reaches every stage. How soon it does is measured in benchmarks/limits.py."""

import pickle
import threading

import numpy as np
import pytest

from tests.helpers import FAMILY_CALLS, label, mixed_frame, run
from turner import control
from turner.errors import Cancelled
from turner.kernels.regression import huber_fits, logistic_fits
from turner.kernels.sums import cross_products


class SetAfter:
    """Goes off once the analysis has looked at it so many times."""

    def __init__(self, looks):
        self.looks_left, self.thread = looks, threading.current_thread()

    def is_set(self):
        self.looks_left -= threading.current_thread() is self.thread
        return self.looks_left < 0


@pytest.mark.parametrize("call", FAMILY_CALLS, ids=label)
def test_at_whatever_moment_it_comes_it_is_not_swallowed(call, rng):
    frame, call, counter = mixed_frame(rng), {**call, "resamples": 99, "workers": 1}, SetAfter(10**9)
    run(frame, **call, cancel=counter)
    looks = 10**9 - counter.looks_left
    for moment in np.linspace(0, looks - 1, 12).astype(int):
        with pytest.raises(Cancelled):
            run(frame, **call, cancel=SetAfter(moment))


def test_a_kernel_gives_up_midway_and_its_half_made_result_is_never_returned(rng):
    design, counts = np.linalg.qr(rng.normal(size=(600, 3)))[0].T.copy(), np.ones((2, 600), np.uint8)
    y = (rng.random(600) < 0.5).astype(float)
    flag = control.Flag()
    flag.set()
    stop = np.frombuffer(flag.byte, np.uint8)
    assert not huber_fits.compiled(stop, design, counts, y[None]).any()
    for kernel in (
        lambda: huber_fits(design, counts, y[None]),
        lambda: logistic_fits(design, counts, y, np.zeros(3)),
        lambda: cross_products(counts, design),
    ):
        assert np.isfinite(kernel()).all()
        with control.controlled(cancel=flag), pytest.raises(Cancelled):
            kernel()


def test_later_work_on_a_result_stops_too_and_can_be_done_again(rng):
    frame, cancel = mixed_frame(rng), SetAfter(10**9)
    analysis = run(frame, "compare", group="two", resamples=999, workers=1, cancel=cancel)
    untouched = run(frame, "compare", group="two", resamples=999)
    for ask in (lambda result: result.tests(), lambda result: result.summary(interval="double")):
        cancel.looks_left = 3
        with pytest.raises(Cancelled):
            ask(analysis)
        assert ask(analysis).equals(ask(untouched))  # a signal that was set beforehand no longer counts


def test_a_result_with_a_cancel_event_can_be_pickled(rng):
    analysis = run(rng.normal(size=30), cancel=threading.Event())
    assert pickle.loads(pickle.dumps(analysis)).summary().equals(analysis.summary())
