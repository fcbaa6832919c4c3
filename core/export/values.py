"""Values and coordinates as the text formats hold them."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timezone
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..report.legs import wrapped

DEGREE_DECIMALS = 7  # about a centimetre


def rounded(row: Mapping[str, Any]) -> dict[str, Any]:
    return {field: _rounded(field, value) for field, value in row.items()}


def plain(row: Mapping[str, Any]) -> dict[str, Any]:
    """Rounded, and with clock times as ISO 8601."""
    return {field: value.isoformat() if isinstance(value, datetime) else value for field, value in rounded(row).items()}


def instant(moment: datetime, start: datetime) -> datetime:
    """A clock time in UTC. It is counted from the start, since clock times ignore a change to or from summer time.

    A start with no zone is in this computer's.
    """
    try:
        return start.astimezone(timezone.utc) + (moment - start)
    except (OverflowError, OSError, ValueError):
        raise InputError(f"{moment} cannot be given in UTC. Check the start's year.") from None


def coordinates(points: Any) -> list[list[float]]:
    longitude, latitude = np.asarray(points, float).reshape(-1, 2).T
    return np.column_stack([wrapped(longitude), latitude]).round(DEGREE_DECIMALS).tolist()


def decimal(degrees: float) -> str:
    """Never with an exponent, which GPX forbids."""
    return f"{degrees:.{DEGREE_DECIMALS}f}"


def _rounded(field: str, value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return round(float(value), 3 if field == "km" or field.endswith("_min") else 9)
