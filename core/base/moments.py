"""Dates and clock times as people type them."""

from __future__ import annotations

import re
from datetime import datetime, timedelta, timezone

from .errors import InputError

_START = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)[T ]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *(Z|[+-]\d\d(?::?\d\d)?)?", re.I)


def parse_start(text: str) -> datetime:
    """Year first, since 01/02 is another day in another country."""
    try:
        if match := _START.fullmatch(text.strip()):
            year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
            return datetime(year, month, day, hour, minute, second, tzinfo=_zone(match[7]))
    except ValueError:
        pass
    raise InputError(f"The start must be a date and time such as 2025-03-14T06:30, not {text!r}.")


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    digits = text[1:].replace(":", "").ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if text[0] == "-" else offset)
