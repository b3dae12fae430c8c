"""Bringing data in, and overruling how they are read."""

import io

import pandas as pd
from playwright.sync_api import expect

from tests.reading.helpers import xlsx
from tests.web.browser.samples import orders

EUROPEAN = "Sales report\n\nshop;sales;zip\na;1,5;10115\nb;2,5;20095\nc;;80331\nd;4,0;50667\ne;2,0;60311\nTotal;10,0;\n"


def test_decisions_are_shown_and_can_be_overruled(visitor):
    page, summary = visitor.page, visitor.page.locator("#preview-summary")
    visitor.upload(EUROPEAN)
    expect(summary).to_contain_text("5 rows, 3 columns")
    expect(summary).to_contain_text("separated by semicolon, decimal comma, names on line 3")
    expect(page.locator(".column", has_text="sales")).to_contain_text("1 blank")

    visitor.choose("Kind of zip", "text")
    assert visitor.choices("Values") == ["sales"]
    summary.get_by_role("button", name="Keep line 9").click()
    expect(summary).to_contain_text("6 rows")
    expect(visitor.field("Kind of zip")).to_have_value("text")

    visitor.unfold("Change how the file is read")
    visitor.fill("Line with the headings", 500)
    visitor.press("Read again")
    expect(page.locator(".problem")).to_contain_text("The data are as they were")
    visitor.fill("Line with the headings", "")
    visitor.choose("Separator", "none")
    visitor.press("Read again")
    expect(summary).to_contain_text("1 column")
    visitor.press("Back to automatic")
    expect(summary).to_contain_text("5 rows, 3 columns")


def test_a_workbook_offers_its_sheets(visitor):
    workbook = io.BytesIO()
    with pd.ExcelWriter(workbook) as writer:
        pd.DataFrame({"spend": [3.0, 9.5, 4.0, 7.0, 1.0]}).to_excel(writer, sheet_name="May", index=False)
        pd.DataFrame({"clicks": [10, 40, 22]}).to_excel(writer, sheet_name="June", index=False)
    visitor.upload(workbook.getvalue(), "book.xlsx")
    visitor.unfold("Change how the file is read")
    visitor.choose("Sheet", "June")
    visitor.press("Read again")
    visitor.run()
    assert visitor.answer.startswith("The average clicks is about 24")


def test_pasted_cells_survive_a_failed_upload(visitor, server_folder):
    visitor.unfold("Paste cells instead")
    visitor.page.get_by_label("Cells copied").fill(orders().replace(",", "\t"))
    visitor.press("Use these cells")
    visitor.run()
    first = visitor.answer
    assert first.startswith("The average amount")

    visitor.upload(b"%PDF-1.7 not a table", "scan.csv")
    expect(visitor.page.locator(".problem")).to_contain_text("The file is a PDF")
    expect(visitor.page.locator(".retry")).to_have_count(0)  # no setting could help
    expect(visitor.page.locator(".data-name")).to_contain_text("40 rows")
    assert visitor.answer == first
    assert visitor.page.locator("#state.stale").count() == 0
    assert list(server_folder.glob("fileupload-*/*/*")) == []


def test_a_refused_file_can_be_tried_with_other_settings(visitor, server_folder):
    page, retry = visitor.page, visitor.page.locator(".retry")
    visitor.example("iris")
    first = visitor.answer
    visitor.upload("shop,city:sales\nAnn,Oslo:1\n<b>Bo</b>,Rome,Italy:2\nCy,Bern:6\n", "shops.csv")
    expect(page.locator(".problem")).to_contain_text("Line 3 has 3 cells")
    expect(retry.locator(".at-fault")).to_contain_text("<b>Bo</b>,Rome,Italy:2")
    assert visitor.answer == first
    assert list(server_folder.glob("fileupload-*/*/*")) == []

    retry.get_by_label("Encoding").select_option("utf-16")
    retry.get_by_label("Line with the headings").fill("50")
    visitor.press("Read again")
    expect(page.locator(".problem")).to_contain_text("Your earlier data are still here")
    expect(retry.get_by_label("Encoding")).to_have_value("utf-16")

    retry.get_by_label("Encoding").select_option("")
    retry.get_by_label("Line with the headings").fill("")
    retry.get_by_label("Separator").select_option(":")
    visitor.press("Read again")
    expect(page.locator(".retry, .problem")).to_have_count(0)
    visitor.run()
    assert visitor.answer.startswith("The average sales is about 3")


def test_a_refused_workbook_offers_its_other_sheets(visitor):
    book = xlsx(Blank=[["spend", "clicks"], ["spend", "clicks"], ["spend", "clicks"]], Tiny=[["spend"], [4]])
    visitor.upload(book, "book.xlsx")
    expect(visitor.page.locator(".problem")).to_contain_text("no rows of data")
    visitor.press("Forget this file")
    expect(visitor.page.locator(".retry, .problem")).to_have_count(0)
    visitor.upload(book, "book.xlsx")
    visitor.choose("Sheet", "Tiny")
    visitor.press("Read again")
    expect(visitor.page.locator("#preview-summary")).to_contain_text("1 row, 1 column")


def test_forged_inputs_are_ignored(visitor, tmp_path):
    private = tmp_path / "private.csv"
    private.write_text("salary\n1\n2\n3\n")
    visitor.example("iris")
    first = visitor.answer
    visitor.page.evaluate("path => Shiny.setInputValue('source-file', [{name: 'x.csv', datapath: path}])", str(private))
    names = [
        *("source-example", "source-paste", "question-changed", "preview-keep", "answer-level", "answer-pick"),
        *("columns-kind", "columns-page", "columns-pick", "columns-only", "table-page", "table-sort", "table-search"),
        *("suggestions-ask", "history-open", "history-rename", "history-remove", "history-tick", "answer-remedy"),
        *("uncertainty-interval", "uncertainty-term", "rows-quantile", "source-read", "rows-threshold", "rows-term"),
        *("rows-pick", "tests-test", "deeper-delete", "deeper-family"),
    ]
    for junk in (None, -1, 1e300, "nan", str(private), [[]], {"model": {}, "value": [1]}):
        visitor.page.evaluate("([names, junk]) => names.forEach(name => TurnerSend(name, junk))", [names, junk])
        visitor.settle()
    assert visitor.answer == first
    assert private.exists()
    assert "salary" not in visitor.page.content()


def test_a_doubt_about_the_reading_reaches_the_verdict_with_its_remedy(visitor):
    visitor.upload("shop;sales\na;1.250\nb;2.500\nc;3.750\nd;4.500\n")
    visitor.run()
    before = visitor.answer
    visitor.page.locator(".verdict").get_by_role("button", name="Use a decimal").click()
    visitor.settle()
    estimates = {float(text.split("about ")[1].split(".\n")[0].replace(",", "")) for text in (before, visitor.answer)}
    assert estimates == {3, 3000}


def test_a_file_without_numbers_says_what_is_missing(visitor):
    visitor.upload("colour\nred\nblue\nred\ngreen\n")
    visitor.run()
    expect(visitor.page.locator(".problem")).to_contain_text("Choose a column for “Values”")


def test_a_long_line_and_a_doubtful_total_each_take_one_click(visitor):
    page, sales = visitor.page, [41, 29, 35, 18, 63, 27, 52, 33]
    rows = "".join(f"shop {place},{amount}\n" for place, amount in enumerate(sales))
    visitor.upload(f"shop,sales\nTotal exports,420\n{rows}Ives, upper,44\n", "shops.csv")
    visitor.press("Skip line 11")
    expect(page.locator(".data-name")).to_contain_text("9 rows")
    visitor.run()
    expect(page.locator(".unsettled")).to_be_visible()
    visitor.press("Yes, leave it out")
    expect(page.locator(".unsettled")).to_have_count(0)
    assert visitor.answer.startswith("The average sales is about 37")

    visitor.tab("Data")
    visitor.unfold("Change how the file is read")
    visitor.press("Keep line 2")
    expect(page.locator(".data-name")).to_contain_text("9 rows")
    expect(page.get_by_role("button", name="Yes, leave it out")).to_have_count(0)
