from playwright.sync_api import expect

import turner
from tests.web.browser.axe import problems
from turner.inference.intervals import Request
from turner.present.families import answer_for
from turner.present.wording.expectations import expectation


def test_shape_a_regression_read_its_effects_and_ask_what_to_expect(visitor):
    page = visitor.page
    visitor.example("churn")
    expect(visitor.chart("main")).to_contain_text("contract: Two years vs Monthly")
    visitor.unfold("Odds ratios")
    expect(page.locator(".answer .headlines")).to_contain_text("for each extra unit of months")
    first, *_, last = page.locator(".answer .headlines tbody tr").first.locator("td").all()
    expect(last).to_have_css("color", first.evaluate("cell => getComputedStyle(cell).color"))

    visitor.unfold("Curves, percentages")
    page.get_by_role("group", name="Allow a curve").get_by_label("support_calls").check()
    page.get_by_role("group", name="In percentages").get_by_label("monthly_bill").check()
    visitor.choose("For contract", "One year")
    visitor.choose("The link with", "months")
    visitor.choose("depends on", "paperless")
    visitor.press("Remove support_calls")  # and its curve goes too
    expect(page.get_by_role("group", name="Allow a curve").get_by_label("support_calls")).to_have_count(0)
    assert visitor.choices("Predictors") == ["support_calls"]  # neither the outcome nor one that is chosen
    visitor.run()
    shapes = {"log": "monthly_bill", "reference": {"contract": "One year"}, "interactions": [["months", "paperless"]]}
    x = ["months", "contract", "monthly_bill", "paperless"]
    analysis = turner.analyze("example:churn", "logistic", y="left", x=x, **shapes)
    assert visitor.answer.split("\n") == answer_for(analysis, Request()).sentences

    visitor.choose("Draw the data for", "months")
    expect(visitor.chart("predictor")).to_contain_text("paperless = yes")
    visitor.unfold("What the fit misses")
    expect(visitor.chart("misses")).to_contain_text("Observed less predicted")

    months, card = page.get_by_role("textbox", name="months"), page.locator(".expect")
    months.fill("")
    expect(card).to_contain_text("give one for 'months'")
    months.fill("200,0")
    wanted = expectation(analysis.explanation, analysis.explanation.typical_case | {"months": 200}, 0.95)
    expect(card).to_contain_text(wanted.sentences[0])
    expect(card).to_contain_text("months = 200 lies outside the data")
    assert problems(page) == []
    assert b"At months = 200, " in visitor.download("Download report")[1]
