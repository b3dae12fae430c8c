"""What a visit keeps, loses and can get back when its data, its question or its history change."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pytest
from shiny import reactive

from tests.reading.helpers import xlsx
from turner.analysis import saved
from turner.errors import TurnerError
from turner.plugin.registry import models
from turner.web import tracing
from turner.web.hosting.host import Guest, Host
from turner.web.hosting.settings import from_environment
from turner.web.hosting.visits import KeptVisit
from turner.web.state import changes, history, keeping
from turner.web.state.dataset import Origin
from turner.web.state.jobs import Job
from turner.web.state.opening import Opener
from turner.web.state.visit import Visit

tracing.skip_unless_installed()  # as the app does, or Shiny searches the stack for each value of each visit


class Tab(Visit):
    """A visit with no browser and no threads. Its work waits in `pending` until `settle` carries it out."""

    def __init__(self):
        host = Host(from_environment(False))
        host.guests["tab"] = Guest()
        session = SimpleNamespace(id="tab", input={}, send_input_message=lambda *_: None)
        super().__init__(session, host, KeptVisit())
        self.pending = self.jobs.pending = []

    def settle(self, steps=99):
        while self.pending and (steps := steps - 1) >= 0:
            job, task, done, failed = self.pending.pop(0)
            job.running.set(False)
            try:
                value = task.work()
            except TurnerError as error:
                failed(error)
            else:
                done(value)

    def do(self, change, *arguments):
        change(self, *arguments)
        self.settle()

    def upload(self, content, name="data.csv", steps=99):
        Opener(self).open(lambda: Origin(name, content.encode() if isinstance(content, str) else content))
        self.settle(steps)

    def answers(self, model="mean", **arguments):
        self.do(Visit.ask, {"model": model, "resamples": 199, **arguments}, True)
        assert self.message() is None

    def note(self, code):
        return next((note for note in self.result().notes if note.code == code), None)

    def remove_chip(self, text):
        self.do(changes.remove_edit, next(chip for chip in self.data().chips if chip.text == text))

    def saved_file(self):
        return saved.dumps(self.analysis(), self.request())

    @property
    def estimate(self):
        return self.result().plan.estimate[0]

    @property
    def chips(self):
        return [chip.text for chip in self.data().chips]

    @property
    def entries(self):
        return self.history().entries


@pytest.fixture
def tab(monkeypatch):
    def start(job, task, done, failed):
        job.running.set(True)
        job._jobs.pending.append((job, task, done, failed))

    monkeypatch.setattr(Job, "start", start)
    with reactive.isolate():
        yield Tab()


def csv(**columns):
    return "\n".join(",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)])


def prices(code):
    return csv(price=[20 + row % 9 for row in range(90)] + [code] * 10, shelf=[1, 2] * 50)


def orders(**counts):
    status = [label for label, count in counts.items() for _ in range(count)]
    return csv(status=status, store=["Leeds", "York"] * (len(status) // 2), value=range(len(status)))


def book(**sheets):
    return xlsx(**{name: [["spend"], *([value] for value in values)] for name, values in sheets.items()})


SHOPS = csv(
    sales=[3, 9, 4, 7, 1, 8, 6, 2, 12, 5, 7, 4],
    staff=[1, 3, 2, 2, 1, 4, 3, 1, 5, 3, 2, 2],
    zip=[11, 22, 33] * 4,
    town=["a", "b"] * 6,
)


def test_a_reply_replaces_its_entry_and_stays_with_its_data(tab):
    tab.upload(prices(99))
    tab.answers(y="price")
    tab.do(changes.apply_remedy, tab.note("missing-code").confirmation)
    assert [each.settings for each in tab.entries] == [tab.analysis().settings]
    file = tab.saved_file()
    tab.do(changes.change_kind, "shelf", "text")
    assert tab.note("missing-code").level == "info" and len(tab.entries) == 1

    tab.upload(prices(99) + "\n21,1")
    assert "Your reply about 99 in price was for the earlier data" in tab.notice().text
    tab.do(Visit.run)
    assert tab.note("missing-code").level == "warning"
    tab.upload(file)
    assert tab.note("missing-code").level == "info"


def test_another_sheet_is_asked_afresh(tab):
    values = [20 + row % 9 for row in range(90)] + [99] * 10
    tab.upload(book(Jan=values, Feb=values[1:]), "book.xlsx")
    tab.answers(y="spend")
    tab.do(changes.apply_remedy, tab.note("missing-code").confirmation)
    tab.do(changes.read_again, {"sheet": "Feb"})
    tab.do(Visit.run)
    assert tab.note("missing-code").level == "warning"
    assert list(history.source_names(tab.entries).values()) == ["book.xlsx, sheet Jan", "book.xlsx, sheet Feb"]


def test_the_next_file_keeps_the_meaning_of_the_question_and_says_what_was_kept(tab):
    tab.upload(orders(delivered=30, returned=10))
    tab.answers("proportion", y="status", where="store == 'York'")
    assert json.loads(history.joint_saved_file(tab.entries))["answers"][0]["settings"]["success"] == "returned"
    tab.upload(orders(delivered=30, returned=8, unknown=2))
    assert tab.notice().text == "Kept from the earlier data: “store is York”, “Value that counts: returned”."
    tab.do(Visit.run)
    assert tab.estimate == pytest.approx(4 / 20)

    tab.upload(orders(delivered=30, unknown=2))
    assert "Not kept: “Value that counts: returned”" in tab.notice().text and tab.chips == ["store is York"]


@pytest.mark.parametrize(("model", "question"), [("compare", {"group": "status"}), ("linear", {"x": ["status"]})])
def test_a_new_label_does_not_become_the_reference(tab, model, question):
    tab.upload(orders(delivered=30, returned=10))
    tab.answers(model, y="value", **question)
    tab.upload(orders(cancelled=10, delivered=20, returned=10))
    assert tab.draft()["reference"] in ("delivered", {"status": "delivered"})


def test_the_next_file_keeps_a_kind_that_was_chosen(tab):
    tab.upload(SHOPS)
    tab.do(changes.change_kind, "zip", "text")
    tab.upload(SHOPS + "\n5,2,11,a")
    assert tab.data().table.kinds["zip"] == "text"


def test_removing_a_new_column_touches_only_what_uses_it(tab):
    tab.upload(SHOPS)
    compute = {"each": "sales / staff", "twice": "2 * each", "big": "staff >= 3"}
    tab.answers("linear", y="sales", x=["each", "zip"], compute=compute, where="each > 1 and town == 'b'", seed=4)
    chips = tab.chips
    tab.remove_chip("each = sales / staff")
    assert tab.chips == ["big = staff >= 3", "town is b"]
    assert [tab.draft()[name] for name in ("model", "y", "x", "seed")] == ["linear", "sales", ["zip"], 4]
    assert "“twice = 2 * each”, “each is over 1”, “Predictors: each”." in tab.notice().text
    assert tab.is_stale()
    tab.do(changes.undo)
    assert tab.chips == chips and not tab.is_stale() and tab.notice() is None


def test_changing_a_kind_touches_only_what_uses_it(tab):
    tab.upload(SHOPS)
    tab.answers(y="sales", where="zip > 11 and staff >= 2")
    first = tab.analysis()
    tab.do(changes.change_kind, "zip", "text")
    assert tab.chips == ["staff is at least 2"] and "“zip is over 11”" in tab.notice().text
    assert tab.estimate == pytest.approx(62 / 9)
    tab.do(changes.undo)
    assert tab.analysis() is first and tab.data().table.kinds["zip"] == "number" and not tab.is_stale()

    tab.do(changes.change_kind, "sales", "text")
    assert (tab.draft()["model"], tab.draft()["y"], tab.analysis(), len(tab.chips)) == ("mean", None, None, 2)
    assert "“Values: sales”" in tab.notice().text
    tab.do(changes.undo)
    assert tab.analysis() is first and tab.shown_entry().analysis is first


def test_the_menu_carries_a_setting_over_or_says_that_it_is_lost(tab):
    tab.upload(csv(survive=[1, 13, 14, 5, 4, 57], cases=[1, 13, 31, 5, 50, 175], sex=["f"] * 3 + ["m"] * 3))
    tab.answers("proportion", y="survive", out_of="cases")
    tab.do(changes.change_question, models()["compare"])
    assert tab.notice() is None
    tab.do(Visit.run)
    assert tab.estimate == pytest.approx(66 / 230 - 28 / 45)
    tab.do(changes.change_question, models()["mean"])
    assert tab.notice().text == "Not carried over to this question: “Out of: cases”."
    tab.do(changes.undo)
    assert not tab.is_stale()


def test_a_rerun_replaces_its_entry_unless_the_user_named_it(tab):
    tab.upload(SHOPS)
    for question in ({}, {"seed": 2}, {"where": "staff > 1"}, {"missing": {"sales": [12]}}):
        tab.answers(y="sales", **question)
    assert [each.settings.rows.arguments() for each in tab.entries] == [
        {"missing": {"sales": [12]}},
        {"where": "staff > 1"},
    ]
    tab.history.set(tab.history().with_entry(replace(tab.entries[0], title="Without 12")))
    tab.answers(y="sales")
    assert len(tab.entries) == 3


def test_a_removed_answer_comes_back_in_its_place(tab):
    tab.upload(SHOPS)
    for column in ("sales", "staff", "zip"):
        tab.answers(y=column)
    first, second, third = tab.entries
    tab.do(changes.remove_answer, second)
    tab.history.set(tab.history().with_entry(replace(third, is_chosen=False)))
    tab.do(changes.undo)
    assert [(each.key, each.is_chosen) for each in tab.entries] == [
        (first.key, True),
        (second.key, True),
        (third.key, False),
    ]


def test_two_files_of_one_name_are_told_apart(tab):
    for content in (SHOPS, SHOPS + "\n5,2,11,a", SHOPS):
        tab.upload(content, "shops.csv")
        tab.answers(y="sales")
    names = ["shops.csv (file 1 of this name, 12 rows)", "shops.csv (file 2 of this name, 13 rows)"]
    assert list(history.source_names(tab.entries).values()) == names
    assert names[1] in history.joint_report(tab.entries, tab.settings)


def test_saved_questions_are_listed_once_and_outlast_a_reload(tab):
    tab.upload(SHOPS)
    for column in ("sales", "staff"):
        tab.answers(y=column)
    file, keys = history.joint_saved_file(tab.entries), [each.key for each in tab.entries]
    for _ in range(2):
        tab.upload(file)
    assert [each.key for each in tab.entries] == keys

    before, after = Tab(), Tab()
    before.upload(SHOPS + "\n5,2,11,a")
    before.upload(file, steps=1)
    assert before.running.running() and not before.entries
    after.do(keeping._restore, keeping._snapshot(before))
    assert [each.analysis.plan.estimate[0] for each in after.entries] == pytest.approx([73 / 13, 31 / 13])
    assert "The data have changed" in after.notice().text


@pytest.mark.parametrize("saved_sheet", ["Jan", "Dec"])
def test_a_saved_analysis_stays_on_the_sheet_that_was_chosen(tab, saved_sheet):
    tab.upload(book(**{saved_sheet: [1, 2, 6], "Other": [7, 8]}), "book.xlsx")
    tab.do(changes.read_again, {"sheet": saved_sheet})
    tab.answers(y="spend")
    file, next_book = tab.saved_file(), book(Jan=[1, 2, 6], Feb=[10, 20, 60])
    tab.upload(next_book, "book2.xlsx")
    tab.do(changes.read_again, {"sheet": "Feb"})
    tab.upload(file)
    assert tab.estimate == 30 and f"The sheet is “Feb”, and was “{saved_sheet}” then." in tab.notice().text

    other_order = Tab()
    other_order.upload(file)
    other_order.upload(next_book, "book2.xlsx")
    assert other_order.estimate == 3


def test_a_workbook_whose_first_sheet_does_not_fit_offers_the_others(tab):
    tab.upload(csv(spend=[1, 2, 6]))
    tab.answers(y="spend")
    other = Tab()
    other.upload(tab.saved_file())
    other.upload(xlsx(Notes=[["visits"], [1], [2], [4]], Feb=[["spend"], [10], [20], [60]]), "book.xlsx")
    Opener(other).retry(other.message().refused, {"sheet": "Feb"})
    other.settle()
    assert other.estimate == 30


def test_one_click_puts_back_the_rows_that_a_saved_analysis_leaves_out(tab):
    tab.upload(SHOPS)
    tab.answers(y="sales")
    tab.do(Visit.leave_out, [9])
    file, listed = tab.saved_file(), len(tab.entries)
    tab.upload(SHOPS + "\n5,2,11,a")
    assert "row 9" in tab.notice().text
    tab.upload(file)
    assert tab.estimate == pytest.approx(61 / 12)
    tab.do(changes.apply_remedy, tab.note("data-changed").remedy)
    assert tab.estimate == pytest.approx(73 / 13) and tab.note("data-changed") is None
    assert len(tab.entries) == listed + 1

    tab.upload("\n".join(SHOPS.splitlines()[:6]))  # which has no row 9
    tab.upload(file)
    assert tab.estimate == pytest.approx(24 / 5)
