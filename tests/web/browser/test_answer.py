"""From a file to an answer."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import turner
from tests.helpers import answer_text
from tests.web.browser.samples import PLANTED_ROW, QUESTION, orders
from turner.inference.intervals import Request
from turner.plugin.registry import models


def expected(data, model, request=None, **arguments):
    table = data if data.startswith("example:") else turner.read(data.encode())
    return answer_text(turner.analyze(table, model, **arguments), request or Request())


def test_upload_run_slide_and_read_the_flagged_row(visitor):
    page = visitor.page
    visitor.upload(orders())
    expect(visitor.field("Values")).to_have_value("amount")
    visitor.run()
    assert visitor.answer == expected(orders(), "mean", y="amount")
    expect(page.locator(".verdict")).to_contain_text(f"row {PLANTED_ROW}")

    verdict = page.locator(".answer .verdict").element_handle()
    visitor.fill("Confidence", 80)
    assert verdict.evaluate("verdict => verdict.isConnected")  # it has not changed, so it is not drawn again
    expect(visitor.field("Confidence")).to_be_focused()
    assert visitor.answer == expected(orders(), "mean", Request(level=0.8), y="amount")
    expect(visitor.chart("resamples")).to_contain_text("80% confidence interval")

    visitor.press("See the rows")
    visitor.fill("Quantile", 25)
    expect(visitor.chart("influence")).to_contain_text("25%")
    visitor.fill("Threshold", 50)
    analysis = turner.analyze(turner.read(orders().encode()), "mean", y="amount")
    influence = analysis.influence(quantile=0.25, threshold=0.5)
    rows = page.locator(".flagged tbody tr")
    expect(rows).to_have_count(
        len({*influence.query("outside_band or review").index, *influence["relative"].abs().nlargest(5).index})
    )
    expect(rows.first).to_contain_text(
        re.compile(rf"{PLANTED_ROW}: order_id 1017\s+◆ Review this.*950\s+1017\s+north", re.S)
    )
    expect(visitor.chart("influence")).to_contain_text("order_id 1017")


def test_every_model_runs_with_its_defaults_and_fits_a_laptop_s_screen(visitor):
    page = visitor.page
    page.set_viewport_size({"width": 1366, "height": 768})
    visitor.example("birth_weight")
    for name, model in models().items():
        visitor.choose(QUESTION, name)
        assert page.locator("aside").evaluate("form => form.scrollHeight <= form.clientHeight"), name
        visitor.run()
        assert page.locator(".problem, .trouble, #state.stale").all_text_contents() == []
        expect(page.locator(".answer .eyebrow")).to_contain_text(model.title)
        for part in (page.locator(".answer .verdict p").first, visitor.chart("main")):
            expect(part).to_be_in_viewport(ratio=1)


def test_a_model_with_only_an_estimate(visitor):
    visitor.upload(orders(planted=90))
    visitor.choose(QUESTION, "midrange")
    expect(visitor.field("Amounts")).to_have_value("amount")
    visitor.run()
    amounts = turner.read(orders(planted=90).encode()).frame["amount"]
    shown = float(re.match(r"The midrange is about ([\d.]*\d)", visitor.answer)[1])
    assert shown == pytest.approx((amounts.min() + amounts.max()) / 2, abs=0.05)
    expect(visitor.chart("main")).to_contain_text("amount")
    assert b"The midrange" in visitor.download("Download report")[1]


def test_controls_follow_the_declared_parameters(visitor):
    visitor.example("shop_ab_test")
    assert visitor.page.evaluate("document.documentElement.scrollHeight") < 1700
    expect(visitor.chart("main")).to_contain_text("B  13.5% (11.5% to 15.7%)")
    assert visitor.choices("Groups to compare")[1:3] == ["page", "bought"]
    visitor.choose("Compare against", "B")
    visitor.choose("Value that counts", "no")
    visitor.field("Show as a percentage lift").check()
    visitor.run()
    call = {"y": "bought", "group": "page", "statistic": "proportion", "success": "no", "reference": "B"}
    assert visitor.answer == expected("example:shop_ab_test", "compare", relative=True, **call)
    visitor.choose("Compare their", "mean")
    expect(visitor.field("Value that counts")).to_have_count(0)


def test_other_intervals_tests_and_details(visitor):
    page = visitor.page
    visitor.example("aircondit")
    visitor.unfold("Change the kind of interval")
    visitor.choose("Interval method", "percentile")
    visitor.choose("Ends", "upper")
    assert visitor.answer == expected("example:aircondit", "rate", Request("percentile", side="upper"), y="hours")
    for title in ("Compare all", "The jackknife", "Would another seed", "Does the uncertainty", "Does a distribution"):
        visitor.unfold(title)
    expect(page.locator("#deeper-all_intervals tbody tr")).to_have_count(10)
    expect(page.locator("#deeper-simulation_error")).to_contain_text("±")
    visitor.field("How many to leave out at a time").fill("2.5")
    expect(page.locator("#deeper-jackknife_table")).to_contain_text("needs a whole number, such as 250, not '2.5'")
    visitor.field("How many to leave out at a time").fill("3")
    expect(page.locator("#deeper-jackknife_table")).to_contain_text("Leaving out 3 rows at a time")
    visitor.chart("spread")
    visitor.choose("Distribution", "gamma")
    visitor.choose("Test it against", "lognormal")
    expect(visitor.chart("qq")).to_contain_text("Expected if gamma")
    expect(page.locator("#deeper-rival_reading")).to_contain_text("do not rule that out")

    visitor.example("tooth_growth")
    expect(visitor.field("Interval method")).to_have_value("recommended")
    visitor.unfold("Could it be chance?")
    expect(page.locator(".test-sentence")).to_contain_text("about 6 times in 100")
    visitor.choose("Test", "tilted")
    expect(visitor.chart("tilted")).to_contain_text("VC")
    before = visitor.answer
    visitor.choose("Scale", "log")  # the difference is below zero
    expect(page.locator(".problem")).to_contain_text("needs an estimate above zero")
    expect(visitor.field("Scale")).to_have_value("")
    assert visitor.answer == before


def test_a_remedy_is_applied_and_shown_in_the_form(visitor):
    ratings = "rating\n" + "\n".join("1223334445" * 4)
    visitor.upload(ratings)
    visitor.choose(QUESTION, "median")
    visitor.run()
    visitor.unfold("Checks and notes")
    visitor.press("Use the smoothed bootstrap")
    assert visitor.answer == expected(ratings, "median", y="rating", scheme="smoothed")
    expect(visitor.field("Resampling scheme")).to_have_value("smoothed")
    assert visitor.page.locator("#state.stale").count() == 0


def test_a_hundred_thousand_rows_send_under_a_megabyte(visitor):
    received = []
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: received.append(len(frame))))
    visitor.start_afresh()
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(100_000, 4)), columns=list("abcd"))
    visitor.upload(frame.to_csv())
    visitor.press("Sort by b")
    visitor.press("Last rows")
    expect(visitor.page.locator(".preview tbody th").last).to_have_text(str(frame["b"].idxmax() + 1))
    visitor.field("Search the rows").fill("77777")
    expect(visitor.page.locator(".preview tbody th")).to_have_text(["77778"])
    visitor.unfold("Advanced")
    visitor.fill("Resamples", 999)
    visitor.run()
    expect(visitor.page.locator(".answer")).to_contain_text("100,000 rows")
    assert 10_000 < sum(received) < 1_000_000
