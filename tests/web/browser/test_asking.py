"""Filters, new columns, segments and totals, without typing a formula."""

import json
import re

from playwright.sync_api import expect

import turner
from tests.helpers import ROOT, answer_text
from tests.web.browser.samples import QUESTION
from turner.inference.intervals import Request


def add_filter(visitor, column, condition, value):
    visitor.unfold("Filter")
    visitor.choose("Keep rows where", column)
    visitor.choose("Condition", condition)
    if condition == "in":
        visitor.page.locator(".edit").get_by_label(value, exact=True).check()
    else:
        visitor.fill("Value", value)
    visitor.settle()
    count = visitor.page.locator("#edits-rows_kept").text_content()
    visitor.press("Add the filter")
    return count


def test_a_filter_a_new_column_and_segments_survive_saving_and_a_reload(visitor):
    page, tips = visitor.page, (ROOT / "data" / "tips.csv").read_bytes()
    visitor.upload(tips, "tips.csv")
    assert "keeps 176 of 244 rows" in add_filter(visitor, "time", "in", "Dinner")
    assert "keeps 174 of 176 rows" in add_filter(visitor, "size", ">=", 2)
    visitor.unfold("New column")
    visitor.choose("Divide", "tip")
    visitor.choose("By", "total_bill")
    visitor.press("Add the column")
    visitor.choose("Values", "tip per total_bill")
    visitor.run()
    assert "Where time is Dinner and size is at least 2" in visitor.answer and "0.1587" in visitor.answer
    visitor.unfold("How many more rows")
    visitor.fill("Plus or minus", 0.005)
    expect(page.locator("#more_rows-needed")).to_contain_text(
        "against 174 now, would narrow the range to plus or minus 0.005"
    )

    visitor.press("Remove: time is Dinner")
    expect(page.get_by_text("Out of date.")).to_be_visible()
    visitor.press("Restore those settings")
    expect(page.locator(".table-edits .chips")).to_contain_text("time is Dinner")
    expect(page.get_by_text("Out of date.")).to_have_count(0)

    visitor.choose("Separately for each", "day")
    visitor.run()
    visitor.chart("segments")
    expect(page.locator(".segments")).to_contain_text("There is no answer for day = Thur")
    page.get_by_label("One segment in detail").first.select_option("Sun")
    visitor.reload()
    visitor.settle()
    shown = visitor.answer
    assert b"day = Sat" in visitor.download("Download report")[1]
    visitor.tab("Share")
    saved = visitor.download("Save this analysis")[1]
    expected = turner.analyze("example:tips", **json.loads(saved)["settings"])
    assert shown == answer_text(expected["Sun"], Request())

    visitor.start_afresh()
    visitor.upload(saved, "analysis.json")
    visitor.upload(tips, "tips.csv")
    assert visitor.answer == answer_text(expected["Fri"], Request()) and page.locator(".chips li").count() == 3


def test_a_bad_edit_changes_nothing(visitor):
    visitor.example("iris")
    add_filter(visitor, "Petal.Length", ">", 100)
    expect(visitor.page.locator(".problem")).to_contain_text("There is no row where Petal.Length is over 100")
    expect(visitor.field("Value")).to_have_value("100")
    assert visitor.page.locator(".chips, #state.stale").count() == 0


def test_totals_can_be_typed_with_no_file(visitor):
    visitor.unfold("Type A/B totals")
    for line, cells in enumerate([("Total", 31, 510), ("control", 25, 500)], 1):
        for column, text in zip(("Group", "Successes", "Out of"), cells, strict=True):
            visitor.field(f"{column}, line {line}").fill(str(text))
    visitor.press("Compare these totals")
    assert "is 6.1% for Total, against 5.0% for control" in visitor.answer
    visitor.tab("Share")
    assert visitor.download("Save the data you typed")[1].split() == [
        b"group,successes,trials",
        b"Total,31,510",
        b"control,25,500",
    ]


def test_the_form_preselects_control_and_converted_and_takes_other_layouts(visitor):
    lines = [
        f"{('banner', 'control')[row % 2]},{'converted' if row % 3 else 'left'},{row // 2},{row % 7}.5,{row % 5}.5"
        for row in range(60)
    ]
    visitor.upload("\n".join(["arm,result,person,first,second", *lines]))
    visitor.choose(QUESTION, "proportion")
    visitor.choose("Outcome", "result")
    expect(visitor.field("Value that counts")).to_have_value("converted")
    visitor.choose(QUESTION, "compare")
    visitor.choose("Groups to compare", "arm")
    expect(visitor.field("Compare against")).to_have_value("control")

    visitor.choose("Groups to compare", "Each group has its own")
    visitor.page.get_by_role("list", name="Chosen: Outcome").get_by_role("button").click()
    visitor.settle()
    for name in ("first", "second"):
        visitor.choose("Outcome", name)
    visitor.run()
    assert "for second, against 3.40 for first" in visitor.answer

    visitor.choose(QUESTION, "paired")
    visitor.unfold("Totals, weights and more")
    visitor.choose("Two rows for each", "person")
    visitor.choose("Before or after", "arm")
    visitor.run()
    assert re.search("average first is .* for banner, against .* for control", visitor.answer)
