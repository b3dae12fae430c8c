"""The changes to a visit that can cost the user work. Each says what it kept and lost, and the last can be undone."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from turner.notes import Remedy
from turner.plugin import Model
from turner.reading import OVERRIDES
from turner.text import row_list
from turner.web.state import carry_over
from turner.web.state import draft as drafts
from turner.web.state.chips import Chip
from turner.web.state.dataset import Dataset, read_table
from turner.web.state.draft import Draft
from turner.web.state.history import Entry
from turner.web.state.visit import Visit


def undo(visit: Visit) -> None:
    if (notice := visit.notice()) is None:
        return
    before = dict(notice.before)
    if "data" in before:
        visit.reading.drop()
    if "outcome" in before:
        visit.use_reading(before["data"], before["draft"])
    if "history" in before:
        before["history"] = visit.history().restoring(before["history"])
    for name, value in before.items():
        getattr(visit, name).set(value)
    if "draft" in before:
        visit.show_in_form(before["draft"])
    visit.message.set(None)
    visit.notice.set(None)


def remove_answer(visit: Visit, entry: Entry) -> None:
    before, data = visit.values("history"), visit.data()
    visit.history.set(visit.history().without(entry))
    held = entry.analysis_bytes + (0 if data and data.table.frame is entry.table.frame else entry.table_bytes)
    visit.announce([f"Removed “{entry.title}”."], before, held)


def change_question(visit: Visit, model: type[Model]) -> None:
    if (data := visit.data()) is None:
        return
    before = visit.values("draft")
    visit.show_in_form(drafts.suggested(model, data, visit.draft()))
    in_use = carry_over.settings_in(before["draft"], usual_columns=False)
    lost = carry_over.lost(in_use, carry_over.settings_in(visit.draft()))
    visit.announce([carry_over.sentence("Not carried over to this question:", lost)], before)


def _carried(visit: Visit, new: Dataset, but_for: Chip | None = None) -> tuple[Draft, list[str]]:
    """The form's question for the new data, and sentences on what was kept and lost."""
    old, draft, analysis = visit.data(), visit.draft(), visit.analysis()
    assert old is not None
    is_untouched = analysis is None and draft == drafts.first_draft(old)
    if analysis is not None and carry_over.is_other_data(old, new):
        draft = carry_over.with_levels_of(analysis.saved_settings, draft, old)
    if is_untouched:  # it is only Turner's guess, so it is guessed again
        draft = drafts.first_draft(new)
    return carry_over.carried(draft, old, new, but_for)


def _rows_are_back(visit: Visit) -> str:
    rows = visit.excluded()
    return f"The rows are numbered anew, so none is left out now (before, {row_list(rows)})." if rows else ""


def remove_edit(visit: Visit, chip: Chip) -> None:
    if (old := visit.data()) is None:
        return

    def done(new: Dataset) -> None:
        before, (draft, said) = visit.values("data", "draft"), _carried(visit, new, but_for=chip)
        visit.data.set(new)
        visit.message.set(None)
        visit.show_in_form(draft)
        # The other edits take a moment to add again, and their chips show that they are gone.
        visit.announce([f"Removed “{chip.text}”.", *said] if any(said) or chip.argument == "compute" else [], before)

    others = [each for each in old.chips if each != chip]
    visit.read(partial(carry_over.with_chips_that_fit, old.origin, old.table, others), done, visit.complain)


def use_other_data(visit: Visit, new: Dataset) -> None:
    """Takes in a newer copy of the file, with the question and the edits that still fit."""
    (draft, said), rows_are_back = _carried(visit, new), _rows_are_back(visit)
    visit.use_data(new, draft)
    visit.announce([*said, rows_are_back])


def read_again(visit: Visit, overrides: Mapping[str, Any], step: str | None = None, done_text: str = "") -> None:
    """Reads the file with other settings. An answer is worked out again if it can be, and shown on the tab `step`."""
    if (old := visit.data()) is None:
        return

    def work() -> Dataset:
        table = read_table(old.origin, overrides, visit.settings.reading_limits)
        return carry_over.with_chips_that_fit(old.origin, table, old.chips)

    def done(new: Dataset) -> None:
        before, (draft, said) = visit.values("data", "draft", "outcome", "history"), _carried(visit, new)
        outcome, entry, is_stale = visit.outcome(), visit.shown_entry(), visit.is_stale()
        exclude, steps = (visit.excluded(), outcome.history) if outcome and old.numbers_rows_as(new) else ((), ())
        said.append("" if exclude else _rows_are_back(visit))
        is_alike = not carry_over.is_other_data(old, new) and carry_over.has_columns_of(old.table, new.table)
        (visit.use_reading if is_alike else visit.use_data)(new, draft)
        if outcome and (is_alike or step) and drafts.is_complete(draft):
            visit.run(exclude, steps, step, corrects=entry if step or not (is_stale or any(said)) else None)
        elif outcome and is_alike:
            said.append("The answer depended on that; choose another column, and run the question again.")
        if any(said) or done_text:
            visit.announce([done_text or "Read the file again.", *said], before, old.bytes)

    visit.read(work, done, lambda text: visit.complain(f"{text} The data are as they were."))


def change_kind(visit: Visit, column: str, kind: str) -> None:
    if data := visit.data():
        given = data.table.overrides
        kinds = {**given.get("kinds", {}), column: kind}
        read_again(visit, {**given, "kinds": kinds}, done_text=f"“{column}” is now a {kind} column.")


def apply_remedy(visit: Visit, reply: Remedy, step: str | None = "answer") -> None:
    """A remedy changes either how the file is read or the question, whichever list its note stands in."""
    if reply.changes.keys() <= OVERRIDES:
        read_again(visit, reply.changes, step)
    elif (analysis := visit.analysis()) is not None:
        visit.ask({**analysis.settings.arguments(), **reply.changes}, corrects=True)
