"""The budget's account, without a server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.web.hosting.client import eventually
from turner.errors import Cancelled, TurnerError
from turner.web.hosting.host import Host
from turner.web.hosting.memory import BASELINE_BYTES
from turner.web.hosting.queue import Busy
from turner.web.hosting.settings import MB, HostSettings
from turner.web.hosting.ticket import Ticket


@pytest.fixture
def host():
    """With 1,000 MB to give out."""
    return Host(HostSettings(memory_mb=BASELINE_BYTES / MB + 1000))


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


def arrive(host, holding=0):
    visit = host.visits.claim("", evict_tab=lambda: None)
    visit.state, visit.state_bytes = "data", holding * MB
    return visit


def leave(host, visit):
    async def drop():
        host.visits.drop(visit, expired=lambda: None)

    with ThreadPoolExecutor(1) as pool:  # this thread may have a browser's event loop
        pool.submit(asyncio.run, drop()).result()


def reserve(host, megabytes, visit=None):
    ticket = Ticket(host, visit or arrive(host))
    ticket.reserve(megabytes * MB)
    return ticket


def waiting(host, threads, megabytes):
    ticket = Ticket(host, arrive(host))
    future = threads.submit(ticket.reserve, megabytes * MB)
    eventually(lambda: host.budget.is_awaited_by(ticket.visit))
    return ticket, future


def test_what_could_never_fit_is_refused_with_both_figures(host):
    with pytest.raises(TurnerError, match="needs about 800 MB of memory, and Turner has 696 MB"):
        reserve(host, 800, arrive(host, holding=300))


def test_work_waits_in_order_for_other_work_to_finish(host, threads):
    first = reserve(host, 600)
    large, large_granted = waiting(host, threads, 900)
    _, small_granted = waiting(host, threads, 200)  # it would fit now, but must not overtake
    first.release()
    large_granted.result(5)
    assert not small_granted.done()
    large.release()
    small_granted.result(5)


def test_waiting_can_be_cancelled(host, threads):
    reserve(host, 600)
    ticket, granted = waiting(host, threads, 600)
    ticket.cancelled.set()
    with pytest.raises(Cancelled):
        granted.result(5)


def test_two_that_each_need_the_others_memory_do_not_wait_for_ever(host, threads):
    first, second = reserve(host, 400), reserve(host, 400)
    granted = threads.submit(first.reserve, 700 * MB)
    eventually(lambda: host.budget.is_awaited_by(first.visit))
    with pytest.raises(Busy):
        second.reserve(700 * MB)
    second.release()
    granted.result(5)


def test_dropped_visits_go_oldest_first_and_only_as_needed(host):
    connected, oldest, newer = (arrive(host, holding=250) for _ in range(3))
    leave(host, oldest)
    leave(host, newer)
    reserve(host, 200).release()
    assert oldest.state and newer.state
    with pytest.raises(Busy, match="other visitors' data"):
        reserve(host, 900)
    assert oldest.state and newer.state  # evicting them would not have been enough
    reserve(host, 400)
    assert (connected.state, oldest.state, newer.state) == ("data", None, "data")


def test_nobody_is_evicted_for_work_that_can_wait(host, threads):
    dropped = arrive(host, holding=300)
    leave(host, dropped)
    first = reserve(host, 400)
    _, granted = waiting(host, threads, 400)
    first.release()
    granted.result(5)
    assert dropped.state == "data"
