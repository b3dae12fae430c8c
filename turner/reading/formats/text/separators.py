"""Finding the sign between the cells of a text file."""

import csv
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from turner.reading.overrides import NO_SEPARATOR
from turner.reading.values.cell_types import is_value

# In order of preference: a comma or a space is the likeliest to be part of a cell.
_CANDIDATES = ("\t", ";", "|", ",", " ")
_ROWS_COMPARED = 120  # compared under each candidate
_MIN_AGREEING = 0.6  # of the lines below a title: a clear majority, with room for footnotes
_MIN_REGULAR = 0.9  # of the lines, for spaces to be separators and not the gaps in prose
# A separator scores up to 1 for lines of equal length. These weights break near ties.
_FOR_VALUES, _AGAINST_TORN_QUOTES, _AGAINST_OUTRANKED, _FOR_SPACES = 0.25, 0.5, 0.25, 0.9


def sample_lines(text: bytes) -> list[str]:
    size = 1 << 16
    while size < min(len(text), 1 << 22) and text.count(b"\n", 0, size) < 20:
        size *= 4
    lines = text[:size].decode(errors="ignore").split("\n")
    return lines[:-1] if len(text) > size and len(lines) > 1 else lines


def split(lines: list[str], separator: str) -> list[list[str]]:
    """The first records that are not blank."""
    if separator == " ":
        lines = [line.strip() for line in lines]
    records: list[list[str]] = []
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):  # an endless quoted cell, under the wrong separator or reported later
        records.extend(islice((record for record in reader if "".join(record).strip()), _ROWS_COMPARED))
    return records


def usual_width(records: list[list[str]]) -> int:
    widths = Counter(len(record) for record in records if len(record) > 1)
    return max(widths, key=lambda width: (widths[width], width), default=1)


def detect_separator(lines: list[str]) -> str:
    uncommented = [line for line in lines if line.strip() and not line.startswith(("# ", "#-", "##", "//"))]
    lines = uncommented if len(uncommented) > 1 else lines
    scores = {mark: _score(lines, mark) for mark in _CANDIDATES if any(mark in line for line in lines)}
    if any(score > 0 and re.search(rf"\D[{mark}]", lines[0]) for mark, score in scores.items() if mark != " "):
        scores.pop(" ", None)  # the names are split by a sign that is seldom there by chance
    best = max(scores, key=lambda mark: scores[mark], default=NO_SEPARATOR)
    return best if scores.get(best, 0) > 0 else NO_SEPARATOR


def _score(lines: list[str], separator: str) -> float:
    """How much like a table the lines are when split here; 0 if the sign is only part of the cells."""
    records = split(lines, separator)
    width = usual_width(records)
    if width == 1:
        return 0
    start = next(place for place, record in enumerate(records) if len(record) > 1)
    cells = [cell.strip() for record in records[start : start + 30] for cell in record[:50] if cell.strip()]
    values = sum(is_value(cell) for cell in cells) / max(len(cells), 1)
    regular = sum(len(record) == width for record in records)
    below = records[start + 1 :]
    if below and all(len(record) == 1 and separator not in record[0] for record in below):
        return 0  # the sign is in the name of the only column
    if separator in ", " and _is_one_column(lines, records, separator, has_values=values > 0):
        return 0
    if separator == " ":
        return _FOR_SPACES * _spaced_share(records, width, lines[0]) + _FOR_VALUES * values if values else 0
    split_rows = sum(len(record) > 1 for record in records)
    if start > 0 and (split_rows < 2 or split_rows < _MIN_AGREEING * (len(records) - start)):
        return 0
    if start > 0 and not values and split_rows * 2 <= len(records):
        return 0
    # Quotes that survive at the edge of a cell were around cells of another separator.
    torn = sum(bool(re.search(r'[,;\t|]"|"[,;\t|]', cell)) for cell in cells) / max(len(cells), 1)
    if width == 2 and re.search(r"[\t|,].", lines[0]) and not any(record[-1].strip() for record in records[start:]):
        return 0.01  # the sign only ends each line
    # A likelier separator that is on every line, the header's too, is not part of the cells.
    texts = ["".join(record) for record in records if len(record) > 1]
    outranked = any(all(mark in text for text in texts) for mark in _CANDIDATES[: _CANDIDATES.index(separator)])
    score = (regular + split_rows) / 2 / len(records) + _FOR_VALUES * values - _AGAINST_TORN_QUOTES * torn
    return max(score - _AGAINST_OUTRANKED if outranked else score, 0.01)


def _is_one_column(lines: list[str], records: list[list[str]], separator: str, *, has_values: bool) -> bool:
    """Whether the lines are a lone name above cells such as "1,5", "1 200" or "Smith, Jo"."""
    whole = [is_value(separator.join(record).strip()) for record in records]
    if separator == " ":
        return sum(whole) * 2 >= len(whole)
    start = next(place for place, record in enumerate(records) if len(record) > 1)
    spaced = any(", " in line for line in lines)
    if start == 0 and spaced and not whole[0]:  # "price, net" above "1,5" and "10"
        return all(whole[1:]) and any(len(record) != len(records[0]) for record in records)
    if start == 0:
        # "1,5" and "10" on one header-less list; two columns would have a comma on every line.
        return all(whole) and any(len(record) == 1 for record in records)
    if whole[start] and sum(whole[start:]) >= _MIN_AGREEING * len(whole[start:]):
        return True
    return spaced and start == 1 and not has_values and len(records[0][0].split()) < 3 and usual_width(records) == 2


def _spaced_share(records: list[list[str]], width: int, first_line: str) -> float:
    """The share of lines that spaces split evenly, or -1 unless nearly all are: prose has spaces too."""
    above_row_names = len(records[0]) == width - 1 and (width > 2 or first_line.startswith('"'))
    if not above_row_names and len(records[0]) != width:
        return -1
    share = (1 + sum(len(record) == width for record in records[1:])) / len(records)
    return share if share >= _MIN_REGULAR else -1


def may_be_decimal_commas(lines: list[str]) -> bool:
    """Whether the lines are all like "1,5", which is one number or two, with no header such as "a,b" to settle it."""
    lines = [line for line in lines if line]
    rows = lines[1:] if len(lines) > 1 and ", " in lines[0] else lines
    return all(re.fullmatch(r"-?[0-9]+,[0-9]+", line) for line in rows)
