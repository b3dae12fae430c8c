"""Text in any encoding and line ending, turned into UTF-8 with line feeds."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from turner.control import blocks_of, check_cancelled
from turner.reading.journal import Journal, Refusal, quote_some

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Each code page for Latin letters, with the alphabets that are written in it. Earlier ones win ties.
_WESTERN = ("äöüß", "àâçéèêëîïôùûüœ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áðéíóúýþæö")
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "mac-roman": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp850": _WESTERN,
    "cp1254": ("çğıöşüâ",),
    "cp1257": ("āčēģīķļņšūž", "ąčęėįšųūž"),
}
_OTHER_PAGES = "cp1251 cp1253 cp1255 cp1256 cp874 cp932 gb18030 cp949 cp950 koi8_r mac_cyrillic"
_USUAL_SIGNS = "€£¥¢°µ²³½¼¾±×§©®™–—‘’“”„«»…•\xa0ºª¿¡"
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_WORD_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7a\x80-\xff]{0,60}")
_SAMPLE_BYTES = 1 << 16
_BLOCK = 1 << 20  # decoded at a time, since that holds the interpreter lock
_MAX_LINES, _MAX_WORDS = 300, 500  # with accents, to guess a code page from
_BYTES_PER_ZERO = 10  # UTF-16 has a zero byte at least this often, even if it is mostly in another script
_BYTES_PER_CONTROL = 100  # control characters are rarer than this in text, and commoner in binary files


def decode(data: bytes, journal: Journal) -> bytes:
    encoding = journal.overrides.get("encoding") or _evident_encoding(data)
    if encoding is None:
        _refuse_binary(data)
        data, encoding = _decode_by_guess(data, journal)
    elif encoding != "utf-8" or not _is_utf8(data):
        data = _transcode(data, encoding)
    journal.decide(encoding=encoding)
    if b"\xef" in data:  # files that were joined have marks in the middle too
        data = data.replace(codecs.BOM_UTF8, b"")
    data = data.rstrip(b"\x1a\x00")
    _refuse_binary(data)
    return b"".join(_with_line_feeds(data[block]) for block in blocks_of_lines(data, _BLOCK)) if b"\r" in data else data


def blocks_of_lines(data: bytes, size: int) -> Iterator[slice]:
    """Blocks of a little over this size, cut after line feeds."""
    stop = 0
    while stop < len(data):
        check_cancelled()
        start, stop = stop, data.find(b"\n", stop + size) + 1 or len(data)
        yield slice(start, stop)


def _with_line_feeds(data: bytes) -> bytes:
    content = np.frombuffer(data, np.uint8)
    returns = np.flatnonzero(content == ord("\r"))
    if (content.take(returns + 1, mode="clip") == ord("\n")).all():  # plain Windows endings, the quick way
        return data.replace(b"\r", b"")
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark) and (encoding != "utf-8" or _is_utf8(data)):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside every digit and separator.
    even, odd = data[:_SAMPLE_BYTES:2].count(0), data[1:_SAMPLE_BYTES:2].count(0)
    if max(even, odd) > max(len(data[:_SAMPLE_BYTES]) // _BYTES_PER_ZERO, 4 * min(even, odd), 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if _is_utf8(data) else None


def _is_utf8(data: bytes) -> bool:
    try:
        ends = pa.py_buffer(np.array([0, len(data)], np.int64))
        pa.Array.from_buffers(pa.large_string(), 1, [None, ends, pa.py_buffer(data)]).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _refuse_binary(data: bytes) -> None:
    sample = data[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // _BYTES_PER_CONTROL:
        raise Refusal("The file is not text, a workbook or Parquet, or is in another encoding; save it as CSV or xlsx.")
    if 0 in data:
        line = data.count(b"\n", 0, data.index(0)) + 1
        raise Refusal(f"Line {line} has a zero byte, so the file may be damaged; save it again as CSV.")


def _decoded_blocks(data: bytes, encoding: str, errors: str) -> Iterator[str]:
    if encoding in ("utf-16", "utf-32") and not data.startswith(tuple(mark for mark, of in _MARKS if of == encoding)):
        encoding += "-le"  # as Windows writes it
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for block in blocks_of(len(data), 1, _BLOCK):
        yield decoder.decode(data[block], final=block.stop == len(data))


def _transcode(data: bytes, encoding: str, errors: str = "strict") -> bytes:
    try:
        return b"".join(block.encode() for block in _decoded_blocks(data, encoding, errors))
    except UnicodeError:
        text = f"The file is not valid {encoding} text; choose another encoding or save it as CSV UTF-8."
        raise Refusal(text) from None


def _decode_by_guess(data: bytes, journal: Journal) -> tuple[bytes, str]:
    data = data.removeprefix(codecs.BOM_UTF8)
    lines = _lines_beyond_ascii(data)
    sample = b"\n".join(lines)
    as_utf8 = sample.decode("utf-8", "replace")
    invalid = as_utf8.count("\ufffd")
    valid = sum(not sign.isascii() for sign in as_utf8) - invalid
    if valid >= 2 * invalid or (valid >= invalid and sum(map(_is_utf8, lines)) * 3 >= len(lines)):
        text = "The file mixes UTF-8 with another encoding, read as cp1252; check the accented letters."
        journal.warn("encoding", text)
        western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        blocks = _decoded_blocks(data, "utf-8", "surrogateescape")
        return b"".join(block.translate(western).encode() for block in blocks), "utf-8"
    encoding = _guess_code_page(sample, journal)
    return _transcode(data, encoding, "replace"), encoding


def _guess_code_page(sample: bytes, journal: Journal) -> str:
    words = list(dict.fromkeys(_WORD_BEYOND_ASCII.findall(sample)))[:_MAX_WORDS]
    penalties = {page: sum(_penalty(word.decode(page, "replace"), page) for word in words) for page in _LATIN_PAGES}
    encoding = min(penalties, key=lambda page: penalties[page])
    if _is_another_script(words) and penalties[encoding] > 0:
        encoding = _other_script_page(sample) or encoding
    shown = quote_some(word.decode(encoding, "replace") for word in words)
    text = f"The file does not name its encoding, so it was read as {encoding}, which gives {shown}."
    if encoding == "cp1252" and penalties[encoding] == 0:
        journal.inform("encoding", text)
    else:
        other = "mac-roman" if encoding == "cp1252" else "cp1252"
        fits = "\ufffd" not in sample.decode(other, "replace")
        journal.warn("encoding", text, journal.remedy(f"Read it as {other}", encoding=other) if fits else None)
    return encoding


def _lines_beyond_ascii(data: bytes) -> list[bytes]:
    """The first lines that are not ASCII. Only these tell encodings apart, and they may lie deep in the file."""
    lines: list[bytes] = []
    for start in range(0, len(data), _SAMPLE_BYTES):
        block = data[start : start + _SAMPLE_BYTES]
        if not block.isascii():
            lines += [line for line in block.splitlines() if not line.isascii()]
        if len(lines) >= _MAX_LINES:
            break
    return lines[:_MAX_LINES]


def _penalty(word: str, page: str) -> int:
    """Points for what is out of place: 1 if rare, 2 if very rare, 3 if hardly ever written.

    Statistical detectors fail on a handful of names.
    """
    total, letters = 0, []
    for place, sign in enumerate(word):
        if sign.isascii():
            continue
        before, after = word[place - 1 : place], word[place + 1 : place + 2]
        if unicodedata.category(sign) in ("Ll", "Lu") and sign != "µ":
            letters.append(sign.lower()[0].replace("i", "ı"))
            if sign.isupper() and before.islower():
                total += 2
            elif sign.islower() and sign != "ß" and not before and after.isupper():
                total += 1
        else:
            total += _penalty_of_symbol(sign, before, after)
    if len(word) == 1 and letters and word not in "àéèåøØ":
        total += 1
    if len(letters) > 2 and not re.search("[A-Za-z]", word):  # nothing but accented letters
        total += 1
    return total + min(sum(letter not in alphabet for letter in letters) for alphabet in _LATIN_PAGES[page])


def _penalty_of_symbol(sign: str, before: str, after: str) -> int:
    if sign not in _USUAL_SIGNS:
        return 3
    if (sign in "²³" and before == "z") or (sign in "²³©®¿" and not after.isascii()):
        return 1  # zł, or half of a two-byte character
    if not after.isalpha() or sign in "’\xa0–—":
        return 0
    if before.isalpha():
        return 2
    return 1 if after.islower() and sign not in "µ“„«‘¿¡" else 0


def _is_another_script(words: list[bytes]) -> bool:
    """Whether the words are mostly high bytes, as Cyrillic, Greek or Chinese are. Latin ones have only an accent."""
    return 3 * sum(bool(re.search(rb"[\x80-\xff]{3}|[\x80-\xff].[\x80-\xff]$", w)) for w in words) > len(words)


def _other_script_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # A few short words also pass for Korean or Chinese, but capitals in the right places give them away.
    words = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1251", "replace"))
    in_one_case = all(word.istitle() or word.islower() or word.isupper() for word in words)
    has_capitals = in_one_case and any(len(word) > 2 and word.istitle() for word in words)
    best = from_bytes(sample, cp_isolation=["cp1251", "cp1253"] if has_capitals else _OTHER_PAGES.split()).best()
    page = codecs.lookup(best.encoding).name if best else None
    # A little Chinese is valid Korean too, but then has far more Chinese characters than Korean is written with.
    chinese, korean = (len(re.findall(letters, str(best))) for letters in ("[\u4e00-\u9fff\uf900-\ufaff]", "[가-힣]"))
    if page == "cp949" and 10 * chinese > korean:
        return "gb18030"
    return page
