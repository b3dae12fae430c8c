"""Screen readers, keyboards, dark screens and phones."""

import pytest
from playwright.sync_api import expect

from tests.web.browser.axe import problems


@pytest.mark.parametrize(("scheme", "width"), [("light", 1366), ("dark", 390)])
def test_each_step_passes_axe(visitor, scheme, width):
    page = visitor.page
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 850})
    expect(page.locator("html")).to_have_attribute("data-bs-theme", scheme)
    visitor.unfold("Paste cells instead")
    assert problems(page) == []

    visitor.example("sleep")
    for title in ("Advanced", "The jackknife", "Does a distribution fit?"):
        visitor.unfold(title)
    visitor.chart("main")
    assert problems(page) == []
    visitor.tab("Influential rows")
    visitor.field("Select row 9").click()
    visitor.press("Leave these rows out")
    page.locator(".flagged tbody tr").first.click()
    visitor.settle()
    assert problems(page) == []
    visitor.tab("Share")
    assert problems(page) == []
    visitor.tab("History")
    assert problems(page) == []
    visitor.tab("Data")
    visitor.press("drug_2 (hours)")
    visitor.press("drug_1 (hours)")
    visitor.unfold("Change how the file is read")
    visitor.fill("Resamples", 1)
    visitor.run()
    visitor.field("First number").click()
    assert problems(page) == []


def test_from_example_to_what_if_by_keyboard_alone(visitor):
    page = visitor.page

    def tab_to(target):
        for _ in range(60):
            if target.evaluate("element => element === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail("Tab never reached it")

    def press(key):
        page.keyboard.press(key)
        visitor.settle()

    tab_to(page.locator("input[type=file]"))
    tab_to(page.locator(".example[data-value=cell_survival]"))
    press("Enter")
    tab_to(visitor.field("Confidence"))
    press("ArrowLeft")
    assert "94% confidence" in visitor.answer
    expect(visitor.field("Confidence")).to_be_focused()

    tab_to(page.get_by_role("tab", name="Answer"))
    press("ArrowRight")
    tab_to(visitor.field("Select row 13"))
    press("Space")
    expect(visitor.field("Select row 13")).to_be_focused()
    tab_to(page.get_by_role("button", name="Leave these rows out"))
    press("Enter")
    expect(page.locator(".what-if")).to_contain_text("row 13")
