"""What one cell means. Each conversion raises ValueError with a sentence for the planner."""

from __future__ import annotations

import csv
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, time, timedelta
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

_PADDING = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
_YES = {"1", "true", "t", "yes", "y", "on", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "истина"}
_NO = {"0", "false", "f", "no", "n", "off", "falsch", "faux", "falso", "onwaar", "ложь"}
_SIGNS = str.maketrans("\u2212\uff0d\u066b\uff0e\xa0\u2009\u202f'’\u066c", "--..      ")
_EITHER_WAY = re.compile(r"[+-]?(?!0)\d{1,3}[.,]\d{3}")
# By decimal mark. Thousands are grouped by three, or by two as in 1,00,000.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:\d*|(?!0)\d{{1,3}}([ {other}])\d{{3}}(?:\1\d{{3}})*"
        rf"|(?!0)\d\d?(?:[{other}]\d\d)+[{other}]\d{{3}})"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, such as #REF!. It is an error only in a column that is used."""

    reason: str


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def trim(text: str) -> str:
    return text.strip(_PADDING).replace("\xa0", " ")


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not trim(value))


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A heading or keyword without its case, spacing and punctuation."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(letter for letter in letters if unicodedata.category(letter)[0] in "LMN")


def closest(name: str, known: Iterable[str], likeness: float = 0.8) -> str | None:
    """What a misspelt name probably meant."""
    by_fold = {fold(other): other for other in known}
    matches = get_close_matches(fold(name[:200]), by_fold, 1, likeness)
    return by_fold[matches[0]] if matches else None


def to_text(value: Any) -> str:
    if isinstance(value, str):
        return trim(value)
    if isinstance(value, Unreadable):
        raise ValueError(value.reason)
    if isinstance(value, float) and value.is_integer():  # a spreadsheet stores the name 12 as 12.0
        return str(int(value))
    return "" if value is None or value != value else trim(str(value))


def to_bool(value: Any) -> bool:
    word = to_text(value).casefold()
    word = re.sub(r"(?<=^[01])[.,]0+$", "", word)
    if word not in _YES and word not in _NO:
        raise ValueError(f"{shown(value)} is neither yes nor no.")
    return word in _YES


def split_list(value: Any) -> tuple[str, ...]:
    """From a sequence, from `a; b`, or from `{"a","b"}` as a QGIS form stores a multiple choice."""
    if not isinstance(value, (list, tuple, set, frozenset)):
        text = to_text(value)
        try:
            braced = text[:1] + text[-1:] == "{}"
            value = next(csv.reader([text[1:-1]], escapechar="\\"), []) if braced else re.split("[;\n]", text)
        except csv.Error:
            value = [text]
    return tuple(dict.fromkeys(filter(None, map(to_text, value))))


def decimal_mark(text: str) -> str:
    """The decimal mark that this number proves its writer to use, or "" if it proves none."""
    text = text.translate(_SIGNS)
    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
    return marks[0] if len(marks) == 1 else ""


def to_number(value: Any, decimal: str = ".", thousands: str = "") -> float:
    """A finite number. The two marks, where they are known, decide only what 1.234 and 1,234 mean."""
    if isinstance(value, Unreadable):
        raise ValueError(value.reason)
    if isinstance(value, (date, time, timedelta)):
        raise ValueError("It holds a date or a time of day, not a number. Format the cell as a number and retype it.")
    try:
        if isinstance(value, (bool, bytes)):
            raise TypeError
        number = _parse(value, decimal, thousands) if isinstance(value, str) else float(value)
    except (TypeError, OverflowError):
        raise ValueError(f"{shown(value)} is not a number.") from None
    if not math.isfinite(number):
        raise ValueError(f"{shown(value)} is not a finite number.")
    return number + 0.0  # no -0.0


def _parse(text: str, decimal: str, thousands: str) -> float:
    text = trim(text).translate(_SIGNS)
    if _EITHER_WAY.fullmatch(text):
        separator, digits = text[-4], text[:-4] + text[-3:]
        if separator == decimal:
            return float(text.replace(",", "."))
        if separator == thousands:
            return float(digits)
        raise ValueError(
            f"{shown(text)} could mean {digits} or {float(text.replace(',', '.')):g}. "
            f"Write {digits}, or {text}0 for the fraction."
        )
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(text):
            return float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
    raise TypeError
