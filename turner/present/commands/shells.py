"""Quotes a command for sh, Command Prompt and PowerShell, so that each passes every word on as it is."""

import re
from collections.abc import Callable, Sequence

ANY_SHELL = "any shell"
CMD_LONGEST_LINE = 8191  # cmd.exe's own limit

# A name, a flag or a plain number. PowerShell would read 1kb or 0x10 as a number.
_BARE = re.compile(r"[A-Za-z_][A-Za-z0-9_./:=-]*|--[a-z][a-z0-9-]*|[0-9]+(\.[0-9]+)?|-")
# What one shell or another acts on between double quotes. PowerShell takes curly quotes for straight ones.
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'[$`%!"“”„]|\\\\|\\$|^$')
# Pasted into a terminal, these act as keys, break the line or reorder it, whatever quotes surround them.
_CANNOT_BE_PASTED = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def _for_all(word: str) -> str | None:
    if _BARE.fullmatch(word):
        return word
    return None if _LIVE_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'


def _for_sh(word: str) -> str:
    """The word for sh, always quoted: shlex.quote leaves =name% bare, which zsh expands."""
    return "'" + word.replace("'", "'\\''") + "'"


def _for_cmd(word: str) -> str:
    """The word for cmd.exe. Quotes do not stop %NAME%, so % and ! stand outside them, where no name can follow."""
    pieces = []
    for piece in re.findall(r'[%!"]|[^%!"]+', word) or [""]:
        if piece == '"':
            pieces.append('\\^"')  # the caret is for cmd.exe, and the backslash for the program
        elif piece in ("%", "!"):
            pieces.append(piece)
        else:
            last_backslashes = piece[len(piece.rstrip("\\")) :]  # doubled, or they would escape the closing quote
            pieces.append(f'"{piece}{last_backslashes}"')
    return "".join(pieces)


def _for_powershell(word: str) -> str | None:
    """The word for PowerShell, or None if Windows PowerShell and PowerShell 7 would pass it on differently."""
    if not word or '"' in word or (word.endswith("\\") and re.search(r"\s", word)):
        return None
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"


SHELLS: dict[str, Callable[[str], str | None]] = {
    "sh, bash or zsh": _for_sh,
    "Command Prompt": _for_cmd,
    "PowerShell": _for_powershell,
}


def _line(words: Sequence[str], quote: Callable[[str], str | None]) -> str | None:
    quoted = [_for_all(word) or quote(word) for word in words]
    return None if None in quoted else " ".join(map(str, quoted))


def command_lines(words: Sequence[str]) -> dict[str, str]:
    """One line under ANY_SHELL where that is possible, or else one for each of the SHELLS that can take the words."""
    if any(_CANNOT_BE_PASTED.search(word) for word in words):
        return {}
    shared = _line(words, _for_all)
    if shared and len(shared) <= CMD_LONGEST_LINE:
        return {ANY_SHELL: shared}
    lines = {shell: line for shell, quote in SHELLS.items() if (line := _line(words, quote))}
    if len(lines["Command Prompt"]) > CMD_LONGEST_LINE:
        del lines["Command Prompt"]
    return lines


def shells_left_out(lines: dict[str, str]) -> list[str]:
    return [] if ANY_SHELL in lines else [shell for shell in SHELLS if shell not in lines]
