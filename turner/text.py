"""Users' text, made safe to print."""

import unicodedata


def printable(text: str) -> str:
    """Spell out the characters with which a file's text could move the cursor or reorder a line."""
    return "".join(ascii(sign)[1:-1] if _is_control(sign) else sign for sign in text)


def _is_control(sign: str) -> bool:
    reorders = "\u202a" <= sign <= "\u202e" or "\u2066" <= sign <= "\u2069"
    return reorders or unicodedata.category(sign) in ("Cc", "Cs", "Zl", "Zp")
