"""What the check can find wrong, and how closely it looks."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ...model.plan import Route

EPS = 1e-5
DURATION_EPS = 1e-3  # a stated duration may be rounded


class Breach(str, Enum):
    UNKNOWN_NAME = "unknown name"
    VEHICLE_TWICE = "vehicle used twice"
    NOT_A_NUMBER = "not a number"
    NO_WAY = "no way"
    DEPOT_STOP = "stop at a depot"
    TOO_EARLY = "arrives too early"
    HANDLING = "handling cut short"
    CANNOT_CARRY = "cargo not carried"
    FRACTION = "fraction of a unit"
    WRONG_SITE = "cargo not allowed at site"
    NOT_ABOARD = "cargo not aboard"
    OVERWEIGHT = "overweight"
    OVER_VOLUME = "over volume"
    LEFT_ABOARD = "cargo left aboard"
    DURATION = "wrong duration"
    SIMULTANEOUS = "simultaneous node split"
    NEED = "need not accounted for"
    STOCK = "stock exceeded"
    ROOM = "room exceeded"
    LEFT_AT_PORT = "port does not balance"
    BEFORE_IT_CAME = "leaves before it came"
    TWICE_IN_A_ROW = "stops twice in a row"
    CLOSED = "leaves after it closes"
    OUT_OF_FUEL = "runs out of fuel"
    NO_FUEL_HERE = "no fuel at site"
    AFTER_SHIFT = "ends after its shift"
    NO_ROUTE = "under way with no route"
    NOT_STUCK = "not stuck"


@dataclass(frozen=True)
class Violation:
    cause: Breach
    place: str
    detail: str

    def __str__(self) -> str:
        return f"{self.cause.value}: {self.place}: {self.detail}"


def at_stop(route: Route, position: int) -> str:
    return f"{route.label}, stop {position + 1} at {route.stops[position].site}"
