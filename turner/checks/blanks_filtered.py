"""A filter such as flag != 'test' drops the rows whose flag is blank, which a spreadsheet keeps. Is that meant?"""

from collections.abc import Iterator

from turner.checks.common import Inspection, Reply, ask, consequence_of, remedy
from turner.expressions import parse
from turner.expressions.rewriting import keeping_blanks
from turner.notes import Note
from turner.prepare.recoding import worked_out
from turner.prepare.selection import FILTER
from turner.text import counted

CODE = "blanks-filtered"
EXPLAINS = ("few-rows",)


def check(inspection: Inspection) -> Iterator[Note]:
    table, where = inspection.table, inspection.selection.settings.where
    with_blanks = [name for name in inspection.selection.filtered_on if table.frame[name].hasnans]
    if not (where and with_blanks):
        return
    narrow = parse(where, table.kinds, FILTER)
    text, columns = keeping_blanks(narrow, with_blanks, table.kinds)
    if not columns:
        return
    before, after = (worked_out(table, each)[0].data == 1 for each in (narrow, parse(text, table.kinds, FILTER)))
    dropped, yes = int((after & ~before).sum()), remedy(inspection, "Yes, keep them", {"where": text})
    if dropped and (consequence := consequence_of(inspection, yes)):
        question = (
            f"The filter's “is not” also drops {counted(dropped, 'row')} where {' or '.join(map(repr, columns))} "
            "is blank. Should they be kept?"
        )
        yield ask(inspection, Reply(CODE, columns), question, consequence, yes=yes)
