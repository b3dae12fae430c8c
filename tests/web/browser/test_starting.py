"""From an upload to an answer by clicks alone, and keeping the answers."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.helpers import ROOT, load
from tests.web.browser.samples import QUESTION

TIPS = (ROOT / "data" / "tips.csv").read_text()


def suggestion(visitor, text):
    visitor.page.locator(".suggested").get_by_role("button", name=text).click()
    visitor.settle()


def test_pick_columns_narrow_the_rows_and_rerun_the_kept_answers_on_new_data(visitor):
    page = visitor.page
    visitor.example("iris")
    visitor.upload(TIPS, "tips.csv")
    expect(visitor.field("Or try an example")).to_have_value("")
    page.locator(".pick", has_text="day").click()
    page.locator(".pick", has_text="tip").click()
    expect(visitor.field("Separately for each")).to_have_value("day")
    page.locator(".picked .primary").click()
    expect(page.locator(".segments .finding")).to_contain_text("no clear difference by day in the average tip")

    visitor.tab("Data")
    visitor.press("Keep only time = Dinner")
    suggestion(visitor, "What is the average tip?")
    visitor.fill("Confidence", 80)
    dinner = visitor.answer
    assert dinner.startswith("Where time is Dinner, the average tip is about 3.10.")

    visitor.tab("History")
    expect(page.locator(".entries > li")).to_have_count(3)
    expect(page.get_by_role("link", name="Save their questions")).to_be_hidden()  # they are from two files
    page.get_by_role("button", name="Open: How long").click()
    expect(page.locator(".answer .finding")).to_contain_text("Petal.Length")
    visitor.tab("History")
    page.get_by_role("button", name="Remove: How long").hover()
    for count in (1, 2):  # a double click, slow enough for the list to be drawn again between its halves
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        visitor.settle()
        page.get_by_role("button", name="Remove:").first.hover()
    expect(page.locator(".entries > li")).to_have_count(2)
    page.get_by_label("Rename: What is the average tip?").fill("Dinner <tips>")
    page.get_by_role("button", name="Open: What is the average tip?").click()
    expect(page.locator(".answer .statement")).to_have_text(dinner.splitlines())
    visitor.tab("History")
    assert b"Dinner &lt;tips&gt;" in visitor.download("Report of the ticked answers")[1]
    name, saved = visitor.download("Save their questions")

    march = load("tips").head(60)["tip"].mean()  # all at dinner
    visitor.start_afresh()
    visitor.upload(saved, name)
    visitor.upload("\n".join(TIPS.splitlines()[:61]), "march.csv")
    expect(page.locator(".status")).to_contain_text("The data have changed")
    expect(page.locator(".entries > li")).to_contain_text(["by day", f"the average tip is about {march:.2f}"])


def test_two_thousand_columns_can_be_searched(visitor):
    page = visitor.page
    wide = pd.DataFrame(np.random.default_rng(1).normal(size=(12, 2000)).round(2)).add_prefix("item ")
    visitor.upload(wide.to_csv(index=False))
    visitor.field("Find a column").fill("1987")
    expect(page.locator(".column")).to_have_count(1)
    visitor.choose(QUESTION, "correlation")
    visitor.field("First number").click()
    visitor.field("First number").press_sequentially("m 198")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(11)
    page.get_by_role("option", name="item 1984").click()
    visitor.field("Second number").fill("ITEM 7")  # a whole name stands without Enter
    visitor.run()
    expect(page.locator(".answer h2")).to_have_text("Do item 1984 and item 7 move together?")
    visitor.upload(TIPS)
    expect(visitor.field("Find a column")).to_have_value("")
    expect(page.locator(".column")).to_have_count(len(load("tips").columns))
