"""Shifts from sunrise to sunset, from a scenario's place and date."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from typing import Any

from ..base.cells import fold, is_blank, to_text, trim
from ..base.errors import Finding, InputError
from ..base.moments import DAY, GIVE_A_START, moment_text, since_midnight
from ..base.names import Names
from ..base.sun import sun_periods
from ..model.findings import Findings
from .rows import Row, Scenario

MAX_DAYS = 31
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven")
_ASKED = re.compile(rf"daylight (?:for )?(\d{{1,4}}|{'|'.join(_COUNTS)})(?: ?days?)?")
_FARTHEST_ZONE = 4  # hours by which any country's clocks differ from the sun


@dataclass(frozen=True)
class Daylight:
    periods: tuple[tuple[int, int], ...]  # minutes from the start; never empty
    note: str  # for the planner: the hours, and what was assumed

    def shifts(self, vehicle_type: str, ready: float = 0.0) -> list[Row]:
        """`ready` is the type's start_min, which shifts replace."""
        rows = [
            Row({"vehicle_type": vehicle_type, "start_min": float(max(rises, ready)), "end_min": float(sets)})
            for rises, sets in self.periods if sets > ready
        ]
        if not rows:  # with no shift it would work day and night
            raise InputError(f"{vehicle_type} is not ready before the last sunset. Choose more days.")
        return rows


def daylight(points: Iterable[tuple[float, float]], start: datetime, days: int, now: float = 0.0) -> Daylight:
    """At the middle of the sites' longitudes and latitudes. What is left of today's daylight is the first of the days.

    Under way, the days count from `now`, and the earlier ones stay, so that each shift keeps its number.
    """
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"Daylight can be filled in for 1 to {MAX_DAYS} days, not {days}.")
    if now > 366 * DAY:
        raise InputError("Daylight cannot be filled in more than a year after the start.")
    place = _middle(points)
    zoned, assumed = _with_zone(start, place[0])
    solar_time = since_midnight(zoned.astimezone(timezone.utc)) + place[0] * 4
    midnight = math.ceil(now + (-solar_time - now) % DAY)  # the sun's, so that no day is cut in two
    if not any(sets > now for _, sets in sun_periods(place, zoned, midnight)):
        midnight += DAY
    periods = tuple(sun_periods(place, zoned, midnight + (days - 1) * DAY))
    ahead = [period for period in periods if period[1] > now]
    if not ahead:
        raise InputError(f"The sun does not rise at latitude {place[1]:.1f} on those days. Type the shifts instead.")
    spans = [f"from {moment_text(rises, start)} to {moment_text(sets, start)}" for rises, sets in ahead]
    last = f", and the last {spans[-1]}" if spans[1:] else ""
    return Daylight(periods, f"The {'first ' if last else ''}daylight shift is {spans[0]}{last}.{assumed}")


def asks_for_daylight(cell: Any) -> bool:
    return isinstance(cell, str) and fold(cell[:100]).startswith("daylight")


def with_daylight(shifts: Sequence[Row], typed: Scenario, findings: Findings) -> list[Row]:
    """Raw shifts, with each row that says "daylight for 3 days" replaced by those days. `typed` has all else."""
    types = {row["id"]: row["start_min"] or 0.0 for row in typed.rows("vehicle_types") if row["id"]}
    names, rows = Names(types, "vehicle_types"), []
    said: dict[str, int] = {}
    filled: set[str] = set()
    for place, row in enumerate(shifts, 1):
        number = place if row.number is None else row.number
        if not asks_for_daylight(row.values.get("start_min")):
            rows.append(replace(row, number=number))
            continue
        column = "vehicle_type"
        try:
            kind, column = names.resolve(to_text(row.values.get(column))), "start_min"
            if kind in filled:
                raise InputError("An earlier row gives this vehicle type its daylight already.")
            filled.add(kind)
            found = _asked_for(row, typed)
            rows += [replace(shift, number=number) for shift in found.shifts(kind, types[kind])]
            said.setdefault(found.note, number)
        except (InputError, ValueError) as error:
            findings.add(Finding(str(error), "shifts", number, column))
    findings.add(*(Finding(note, "shifts", number, "start_min", warning=True) for note, number in said.items()))
    return rows


def _asked_for(row: Row, typed: Scenario) -> Daylight:
    asked = _ASKED.fullmatch(" ".join(trim(row["start_min"]).lower().replace(",", " ").split()))
    if not asked or not is_blank(row.values.get("end_min")):
        raise InputError('Say for how long, as in "daylight for 3 days", and leave end_min empty.')
    if typed.starts_at is None:
        raise InputError(f"Daylight depends on the date. {GIVE_A_START}.")
    days = _COUNTS.index(asked[1]) + 1 if asked[1] in _COUNTS else int(asked[1])
    points = (site.point for _, site in typed.sites() if site.point)
    return daylight(points, typed.starts_at, days, typed.setting("now_min") or 0.0)


def _middle(points: Iterable[tuple[float, float]]) -> tuple[float, float]:
    places = list(points)
    if not places:
        raise InputError("Daylight depends on the place. Put a site on the map first.")
    east, north = (sum(part(math.radians(point[0])) for point in places) for part in (math.cos, math.sin))
    return math.degrees(math.atan2(north, east)), sum(point[1] for point in places) / len(places)


def _with_zone(start: datetime, longitude: float) -> tuple[datetime, str]:
    """And what the planner should know of that zone."""
    offset, by_sun = start.utcoffset(), round(longitude / 15)
    if offset is None:
        zoned = start.replace(tzinfo=timezone(timedelta(hours=by_sun)))
        return zoned, (
            f" The start names no time zone, so {zoned.tzname()} is assumed from the longitude. If the clocks there "
            "differ, these times are wrong by as much. End the start with its zone, such as +05:30 for India."
        )
    if abs((offset / timedelta(hours=1) - by_sun + 12) % 24 - 12) > _FARTHEST_ZONE:
        return start, f" The times are in the start's zone, {start.tzname()}, which is far from the local time there."
    return start, ""
