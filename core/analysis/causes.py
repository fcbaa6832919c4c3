"""The causes of unserved need. docs/shortfalls.md says what each means."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from ..model.plan import STRANDED as _STRANDED


class Cause(str, Enum):
    STOCK = "stock"
    ROOM = "room"
    UNREACHABLE = "unreachable"
    ONE_WAY = "one_way"
    NOT_CARRIED = "not_carried"
    TOO_LARGE = "too_large"
    FRACTION = "fraction"
    TOO_LATE = "too_late"
    OUT_OF_RANGE = "out_of_range"
    STRANDED = _STRANDED
    STOPPED = "stopped"


class Obstacle(NamedTuple):
    cause: Cause
    reason: str  # it is stored with the plan, so it gives lengths of time and never a clock time
