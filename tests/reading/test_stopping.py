"""A reading that ends early: refused with what is needed to try again, or cancelled."""

import threading

import pandas as pd
import pytest

from tests.reading.helpers import xlsx
from turner.control import Flag, controlled
from turner.errors import Cancelled, TurnerError
from turner.reading import Limits, Refusal, memory_needed, read
from turner.reading.formats.workbook import sheet as workbook


def test_a_refusal_quotes_the_first_lines_and_those_around_the_fault():
    text = "\r\n".join(["shop\tsales", *(f"é{row}\t{row}" for row in range(2, 20)), "a\tb\t20", "last\t21"])
    with pytest.raises(Refusal, match="contains a tab") as caught:
        read(text.encode("utf-16"))
    refusal = caught.value
    assert (refusal.line, refusal.decisions.separator, refusal.decisions.encoding) == (20, "\t", "utf-16")
    assert list(refusal.excerpt) == [1, 2, 3, 4, 5, 6, 19, 20, 21]
    assert (refusal.excerpt[2], refusal.excerpt[20]) == ("é2\t2", "a\tb\t20")


def test_a_refused_sheet_names_the_others():
    with pytest.raises(Refusal) as caught:
        read(xlsx(Blank=[], Data=[["v"], [1], [2]]), sheet="Blank")
    assert caught.value.decisions.sheets == ("Blank", "Data")


@pytest.mark.parametrize("data", [b"", b"%PDF-1.7", b'{"a": 1}', b"PK\x03\x04"])
def test_no_retry_is_offered_where_no_setting_could_help(data):
    with pytest.raises(TurnerError) as caught:
        read(data)
    assert not isinstance(caught.value, Refusal)


class SetAfter(Flag):
    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


@pytest.mark.parametrize("row", [b"north,1.5\n", b"north;1,5\n", b'"two\nlines",1.5\n'])
def test_a_long_text_is_cancelled_part_way(row):
    header = b"shop;sales\n" if b";" in row else b"shop,sales\n"
    data, never = header + row * 450_000, SetAfter(10**6)
    with controlled(cancel=never):
        read(data)
    looks = 10**6 - never.looks
    with controlled(cancel=SetAfter(looks // 2)), pytest.raises(Cancelled):
        read(data)


FORMS = {
    "text": b"day,shop,sales\r\n25/03/2024,n\xe9,$1.5\r\n26/03/2024,N\xe9,$2\r\n27/03/2024,b,$4\r\n",
    "parquet": pd.DataFrame({"shop": ["a", "b"], "sales": [1.5, 2]}).to_parquet(),
}


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("work", [lambda data: read(data).digest(), lambda data: memory_needed(data, Limits())])
def test_no_stage_takes_a_cancel_for_a_fault_in_the_file(data, work):
    never = SetAfter(10**6)
    with controlled(cancel=never):
        work(data)
    assert never.looks < 10**6
    for looks in range(10**6 - never.looks):
        with controlled(cancel=SetAfter(looks)), pytest.raises(Cancelled):
            work(data)


def test_a_digest_is_cancelled():
    table = read(FORMS["text"])
    with controlled(cancel=SetAfter(0)), pytest.raises(Cancelled):
        table.digest()


def test_cancelling_ends_the_workbook_parser(monkeypatch):
    cancel, started = threading.Event(), []
    popen = workbook.Popen

    def slow_parser(command, **options):
        started.append(popen([command[0], "-c", "import time; time.sleep(60)"], **options))
        cancel.set()
        return started[0]

    monkeypatch.setattr(workbook, "Popen", slow_parser)
    with controlled(cancel=cancel), pytest.raises(Cancelled):
        read(xlsx(Data=[["v"], [1], [2]]))
    assert started[0].returncode not in (None, 0)
