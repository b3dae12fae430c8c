"""Runs that are out of date, fail or are cancelled."""

import time

from playwright.sync_api import expect

from tests.web.browser.driver import Visitor
from tests.web.browser.samples import QUESTION, orders


def start_slow_run(visitor):
    visitor.choose(QUESTION, "slow")
    expect(visitor.page.locator(".run")).to_contain_text("This should take about")
    visitor.page.get_by_role("button", name="Run analysis").click()
    visitor.page.wait_for_function("() => document.querySelector('progress')?.value > 0.02")


def stops_growing(marks):
    """Within a few seconds, where the whole run would take ten or more."""
    for _ in range(8):
        before = marks.stat().st_size
        time.sleep(0.4)
        if marks.stat().st_size == before:
            return True
    return False


def test_changed_settings_or_data_never_leave_a_result_looking_current(visitor):
    page = visitor.page
    visitor.example("iris")
    first = visitor.answer
    visitor.choose("Values", "Sepal.Width")
    expect(page.get_by_text("Out of date.")).to_be_visible()
    assert page.locator(".result:has(.answer)").evaluate("part => part.inert && getComputedStyle(part).opacity < 0.5")
    visitor.press("Restore those settings")
    expect(visitor.field("Values")).to_have_value("Petal.Length")
    expect(page.get_by_text("Out of date.")).to_have_count(0)
    assert visitor.answer == first

    visitor.upload(orders())
    visitor.tab("Answer")
    expect(page.get_by_text("Nothing here yet").first).to_be_visible()
    assert "Petal" not in page.locator("main .tab-content").text_content()


def test_a_failed_run_keeps_the_last_result_and_logs_no_data(visitor, server_folder):
    page = visitor.page
    visitor.upload(orders())
    visitor.run()
    first = visitor.answer
    visitor.unfold("Advanced")
    visitor.fill("Resamples", 5)
    visitor.run()
    expect(page.locator(".problem")).to_contain_text("“Resamples” must be a whole number from 99")
    visitor.fill("Resamples", 999)
    visitor.choose(QUESTION, "broken")
    visitor.run()
    reference = page.locator(".problem p").text_content().partition("reference ")[2][:8]
    assert visitor.answer == first
    expect(page.get_by_text("Out of date.")).to_be_visible()
    log = (server_folder / "log").read_text()
    assert f"Error {reference}: RuntimeError" in log
    assert "amount" not in log


def test_cancel_stops_the_work_and_others_are_not_held_up(visitor, shared_context, server, server_folder):
    visitor.upload(orders())
    visitor.run()
    first = visitor.answer
    visitor.unfold("Advanced")
    visitor.fill("Resamples", 99999)
    start_slow_run(visitor)

    other = Visitor(shared_context.new_page(), server.address)
    other.example("galaxies")
    assert "median velocity" in other.answer
    other.page.close()

    visitor.press("Cancel")
    assert stops_growing(server_folder / "marks")
    assert visitor.answer == first

    visitor.page.get_by_role("button", name="Run again").click()
    visitor.page.wait_for_function("() => document.querySelector('progress')?.value > 0.02")
    visitor.page.close()
    assert stops_growing(server_folder / "marks")


def test_a_slow_interval_can_be_cancelled_and_the_last_one_stays(visitor, server_folder):
    visitor.upload(orders())
    visitor.unfold("Advanced")
    visitor.fill("Resamples", 199)
    visitor.choose(QUESTION, "patient")
    visitor.run()
    first = visitor.answer
    visitor.unfold("Change the kind of interval")
    visitor.field("Interval method").select_option("double")
    expect(visitor.page.locator(".progress-banner")).to_contain_text("Working out the interval")
    visitor.press("Cancel")
    assert stops_growing(server_folder / "marks")
    expect(visitor.field("Interval method")).to_have_value("recommended")
    assert visitor.answer == first

    visitor.page.locator("summary", has_text="Compare all interval methods").click()
    expect(visitor.page.locator(".progress-banner")).to_contain_text("Digging deeper")
    visitor.press("Cancel")
    assert stops_growing(server_folder / "marks")
    visitor.page.get_by_role("button", name="Try again").click()
    expect(visitor.page.locator(".progress-banner")).to_contain_text("Digging deeper")
    visitor.press("Cancel")
