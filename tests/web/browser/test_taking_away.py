"""What-if, the report, downloads, and saving and reopening."""

import io
from contextlib import suppress

import pandas as pd
from playwright.sync_api import expect

import turner
from tests.web.browser.samples import PLANTED_ROW, QUESTION, orders


def point_at_a_named_dot(visitor, chart):
    point = visitor.chart(chart).locator(".trace:has(.textpoint) path.point").first
    point.evaluate("point => point.scrollIntoView({block: 'center'})")
    box = point.bounding_box()
    visitor.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    return visitor.chart(chart).locator(".hovertext")


def click_a_named_dot(visitor, chart, card):
    """A chart above it that is drawn late moves the dot from under the pointer, so a miss is aimed again."""
    selection = visitor.page.locator("#what_if-selection .banner")
    for _ in range(2):
        expect(point_at_a_named_dot(visitor, chart)).to_contain_text(card)
        visitor.page.mouse.down()
        visitor.page.mouse.up()
        visitor.settle()
        with suppress(AssertionError):
            return expect(selection).to_be_visible(timeout=10_000)


def leave_out_the_planted_row(visitor):
    visitor.upload(orders(), "orders.csv")
    visitor.run()
    visitor.tab("Influential rows")
    visitor.field(f"Select row {PLANTED_ROW}").click()
    visitor.press("Leave these rows out")


def test_a_point_and_its_row_are_selected_together_left_out_and_put_back(visitor):
    page = visitor.page
    visitor.example("cell_survival")
    first = visitor.answer
    visitor.tab("Influential rows")
    click_a_named_dot(visitor, "influence", "dose: 14.1")
    expect(visitor.field("Select row 13")).to_be_checked()
    expect(visitor.chart("influence")).to_contain_text("Selected")
    page.locator(".flagged tr.selected").click()
    expect(visitor.chart("influence")).not_to_contain_text("Selected")
    visitor.field("Select row 13").click()
    expect(page.locator("#what_if-selection")).to_contain_text("a reason to check it, not to delete it")

    visitor.press("Leave these rows out")
    cells = page.locator(".what-if tbody tr").first.locator("td")
    expect(cells).to_contain_text(["-0.677", "-0.777"])
    without_one = visitor.answer
    page.locator(".flagged tbody tr").first.click()
    visitor.press("Leave these rows out")
    expect(page.locator(".what-if tr", has_text="Rows used").locator("td")).to_have_text(["14", "12"])
    visitor.press("Undo")
    assert visitor.answer == without_one
    visitor.press("Undo")
    assert visitor.answer == first
    expect(page.locator(".what-if")).to_have_count(0)


def test_a_cluster_is_left_out_whole(visitor):
    visitor.example("chick_growth")
    visitor.chart("main"), visitor.chart("resamples")
    click_a_named_dot(visitor, "leaning", "weight")
    expect(visitor.page.locator("#what_if-selection")).to_contain_text("and 7 more")
    visitor.press("Clear")

    visitor.tab("Influential rows")
    visitor.page.locator(".flagged tbody tr").first.click()
    visitor.press("Leave these rows out")
    expect(visitor.page.locator(".what-if tr", has_text="Rows used").locator("td")).to_have_text(["578", "566"])


def test_exports_match_the_page_and_name_the_rows_left_out(visitor, tmp_path):
    page = visitor.page
    leave_out_the_planted_row(visitor)
    visitor.tab("Answer")
    visitor.fill("Confidence", 90)
    sentence = visitor.answer
    visitor.press("Copy the answer")
    copied = page.evaluate("navigator.clipboard.readText()")
    assert sentence.replace("\n", " ") in copied
    assert f"Left out on request: row {PLANTED_ROW}." in copied
    with page.expect_download() as image:
        page.get_by_role("button", name="Save image: Your data").click()
    assert image.value.path().read_bytes().startswith(b"\x89PNG")

    visitor.tab("Share")
    analysis = turner.analyze(turner.read(orders().encode()), "mean", y="amount", exclude=[PLANTED_ROW])
    summary, resamples, influence = (
        pd.read_csv(io.BytesIO(visitor.download(f"{name} (CSV)")[1])) for name in ("Summary", "Resamples", "Influence")
    )
    assert summary["low"][0] == analysis.summary(0.9)["low"].iloc[0]
    assert summary["rows_left_out"][0] == resamples["rows_left_out"][0] == PLANTED_ROW
    assert influence["row"][influence["left_out"]].tolist() == [PLANTED_ROW]

    assert pd.read_excel(io.BytesIO(visitor.download("Download the workbook")[1]), "Unrounded")["level"][0] == 0.9
    name, report = visitor.download("Download the report")
    assert name == "orders-mean-report.html"
    (tmp_path / name).write_bytes(report)
    visitor.requests.clear()
    page.goto((tmp_path / name).as_uri())
    expect(page.locator(".statement")).to_have_text(sentence.splitlines())
    expect(page.locator("main")).to_contain_text("With and without the rows left out")
    expect(page.locator("pre").last).to_contain_text(f"--exclude {PLANTED_ROW}")
    assert page.locator("figure svg").count() > 2
    assert [url for url in visitor.requests if url.startswith("http")] == []


def test_a_saved_analysis_comes_back(visitor):
    page = visitor.page
    leave_out_the_planted_row(visitor)
    visitor.choose(QUESTION, "compare")
    visitor.run()
    visitor.fill("Confidence", 90)
    first = visitor.answer
    visitor.tab("Share")
    name, saved = visitor.download("Save this analysis")

    visitor.start_afresh()
    visitor.upload(saved, name)
    expect(page.locator("aside")).to_contain_text("Now upload orders.csv")
    visitor.upload(orders(), "orders.csv")
    assert visitor.answer == first
    expect(visitor.field("Confidence")).to_have_value("90")
    expect(page.locator(".status")).to_contain_text("The data are the same")

    visitor.upload(orders() + "\n1041,75,north", "orders.csv")
    visitor.upload(saved, name)
    expect(page.locator(".status")).to_contain_text("The data have changed")
    assert visitor.answer not in ("", first)
    assert page.locator("#state.stale").count() == 0


def test_hostile_names_and_cells_stay_text(visitor, tmp_path):
    page = visitor.page
    column, group = '<img src=x onerror="window.ran=1">', "=<b>é</b>'"
    labels = ["</script><script>window.ran=1</script>", '@<a href="//x">y</a>']
    frame = pd.read_csv(io.StringIO(orders()))
    frame = pd.DataFrame({column: frame["amount"], group: labels * 20})
    visitor.upload(frame.to_csv(index=False), "<i>..%2f;$(x).csv")
    visitor.choose(QUESTION, "compare")
    visitor.run()
    assert column in visitor.answer
    visitor.unfold("More charts of the data")
    expect(visitor.chart("data")).to_contain_text(column)
    expect(point_at_a_named_dot(visitor, "data")).to_contain_text("=<b>é</b>': </script>")
    assert page.locator("img, .plot a, main b, aside i").count() == 0

    name, report = visitor.download("Download report")
    assert name == "i-2f-x-compare-report.html"
    assert page.evaluate("window.ran") is None
    (tmp_path / name).write_bytes(report)
    page.goto((tmp_path / name).as_uri())
    expect(page.locator(".statement").nth(1)).to_contain_text(column)
    assert page.locator("figure svg").count() > 2
    assert page.evaluate("window.ran") is None
