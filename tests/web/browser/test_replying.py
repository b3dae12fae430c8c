"""Replying to a warning's question, and the tipping point."""

import numpy as np
from playwright.sync_api import expect

from tests.web.browser.test_for_everyone import problems


def test_each_reply_and_the_tipping_point(visitor):
    spent = {"A": np.linspace(50, 70, 30), "B": np.linspace(40, 60, 60)}
    lines = [
        f"{arm},{value},{value or 1}"
        for arm, values in spent.items()
        for value in [*values, *[""] * (300 - len(values))]
    ]
    visitor.upload("\n".join(["variant,revenue,visits", *np.random.default_rng(0).permutation(lines)]))
    visitor.page.get_by_role("button", name="Is revenue higher for B than for A?").click()
    visitor.settle()
    verdict = visitor.page.locator(".answer .verdict")
    expect(verdict).to_contain_text("Does a blank mean 0? Then B is 4.0 higher, not 10.0 lower.")
    assert problems(visitor.page) == []

    visitor.press("No, it is right as it is")
    visitor.run()  # the form keeps the reply
    expect(verdict).to_have_attribute("data-verdict", "sound")
    assert b"Your reply was no." in visitor.download("Download report")[1]
    for outcome in ("visits", "revenue"):  # the reply was about one question
        visitor.choose("Outcome", outcome)
    visitor.run()
    visitor.press("No, it is right as it is")
    visitor.press("Ask me again")
    visitor.press("Yes, a blank is 0")
    assert visitor.answer.startswith("B is higher than A.\nThe average revenue is 10.0 for B, against 6.0 for A.")

    visitor.tab("Influential rows")
    expect(visitor.page.locator(".tipping")).to_contain_text("of 600 rows would make it too close to call")
    visitor.press("See these rows, and the answer without them")
    expect(visitor.page.locator(".what-if")).to_contain_text("The rows left out")
    assert "cannot tell B from A" in visitor.answer

    ratings = [f"{'NSE'[row % 3]},{row % 5 + 1 if row % 11 else 99}" for row in range(330)]
    visitor.upload("\n".join(["region,rating", *np.random.default_rng(0).permutation(ratings)]))
    visitor.page.get_by_role("button", name="differ by region?").click()
    visitor.settle()
    expect(visitor.page.locator(".answer .unsettled")).to_contain_text("the question above")
    visitor.press("Yes, it means no answer")  # which fails if it is asked more than once
    expect(visitor.page.locator(".segments .verdict")).to_have_attribute("data-verdict", "sound")
