"""Reads text in whichever encoding Windows or a spreadsheet saved it."""

from __future__ import annotations

import codecs
import ctypes
import re
import sys
from pathlib import Path

from ...base.cells import shown
from ...base.errors import Finding, InputError
from ...model.limits import check_file_size, unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
# Other code pages, read as the Western one, give long runs of accents or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|\b[À-ÿ]{3}\b|[A-Za-zÀ-ÿ][ƒ†‡ˆ‰‹›¡¢£¤¥¦§¨©¬¯±³¶¸¹¼½¾¿÷˜]+[A-Za-zÀ-ÿ]"
    r"|[ÂÃ][\x80-¿]|[Œœ][À-ÿ]|[ƒˆ˜\ufffd]"
)
_CELL_END = re.compile(r'[,;\t"\r\n]')
_ADVICE = "Save it as UTF-8 (in Excel: CSV UTF-8)."


def read_text(path: str | Path) -> tuple[str, tuple[Finding, ...]]:
    """The text, and a warning if its encoding had to be assumed."""
    check_file_size(path)
    name = Path(path).name
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    marked = _marked_encoding(data)
    if not marked and b"\0" in data.rstrip(b"\0"):
        raise InputError(Finding("It is not a text file.", name))
    try:
        text, warnings = data.decode(marked or "utf-8"), ()
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(Finding(f"It is damaged or cut short: it is not valid {marked.upper()}.", name)) from error
        return _from_code_page(data, name)
    return text.lstrip("\ufeff").rstrip("\0\x1a"), warnings


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]  # ASCII in UTF-16 has a zero beside each letter
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 10:
            return encoding
    return ""


def _own_code_page() -> str:
    """The one that this computer's Excel saves in."""
    if sys.platform == "win32":
        number = ctypes.windll.kernel32.GetACP()  # Python's locale says UTF-8 wherever its UTF-8 mode is on
        return _WESTERN if number == 65001 else f"cp{number}"
    return _WESTERN


def _from_code_page(data: bytes, name: str) -> tuple[str, tuple[Finding, ...]]:
    """A file does not say which code page it is in, so the guess is shown, or refused where it looks wrong."""
    encoding = _own_code_page()
    text = data.decode(encoding, errors="replace")
    wrong = _NOT_WESTERN.search(text) if encoding == _WESTERN else re.search("\ufffd", text)
    first = wrong or re.search(r"[^\x00-\x7f]", text)
    at = first.start() if first else 0
    line = len((text[:at] + ".").splitlines())
    before, after = _CELL_END.split(text[max(0, at - 20):at])[-1], _CELL_END.split(text[at:at + 20])[0]
    reading = f"as the Windows code page {encoding} it reads {shown(before + after)}."
    if wrong:
        raise InputError(Finding(f"Its text encoding is unknown: {reading} {_ADVICE}", name, line))
    message = f"Its text encoding is not UTF-8, and {reading} Is that misspelt? {_ADVICE}"
    return text.rstrip("\0\x1a"), (Finding(message, name, line, warning=True),)
