"""How a workbook names its cells and stores their values."""

from __future__ import annotations

import re
from datetime import timedelta
from typing import Any

from ...base.cells import Unreadable
from ...base.moments import SPREADSHEET_EPOCH

DAYS_TO_1904 = 1462  # from which a workbook may count its dates instead
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")


def column_letters(index: int) -> str:
    """0 is A, and 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cell_position(reference: str) -> tuple[int, int]:
    """B3 is row 3 and column 1."""
    parts = _REFERENCE.fullmatch(reference)
    if not parts:
        raise ValueError(reference)
    column = 0
    for letter in parts[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(parts[2]), column - 1


def is_date_format(number: int, code: str | None) -> bool:
    if code is None:
        return number in _BUILT_IN_DATES
    without_literals = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', "", code[:255].lower())
    return bool(re.search("[dmyhs]", without_literals)) and not re.search("general|standard", without_literals)


def cell_value(text: str, kind: str, is_date: bool, first_day: int = 0) -> Any:
    if kind == "e":
        return Unreadable(f"It holds the spreadsheet error {text[:20]}.")
    if kind == "b":
        return text.strip().lower() in ("1", "true")
    if kind != "n" or not text.strip():
        return text
    number = float(text)
    # A spreadsheet turns 1.5 or 0:30 into a date unasked. Its serial number must never pass for what was typed.
    if not is_date or not 0 <= number < 2_900_000:
        return number
    return SPREADSHEET_EPOCH + timedelta(days=first_day if number > 1 else 0, seconds=round(number * 86400))
