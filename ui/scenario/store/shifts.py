"""Fills the shifts of vehicle types with each day's daylight."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime

from ....core.base.cells import to_text
from ....core.base.errors import InputError
from ....core.base.moments import start_text
from ....core.model.monitor import Monitor
from ....core.scenario.daylight import Daylight, daylight
from ....core.scenario.schema import SITES
from ...common.i18n import tr
from . import edits
from .features import HeldLayer
from .layers import ScenarioLayers
from .settings import change_settings, settings_of
from .upgrading import up_to_date


def daylight_at(scenario: ScenarioLayers, start: datetime, days: int) -> Daylight:
    context = scenario.project.transformContext()
    rows = (row for table in SITES for row in HeldLayer(scenario.readable(table), context).rows(Monitor()))
    points = [row.point for row in rows if row.point and isinstance(row.point[0], float)]
    return daylight(points, start, days, settings_of(scenario)["now_min"])


def fill_daylight(scenario: ScenarioLayers, types: Sequence[str], start: datetime, days: int) -> None:
    """In place of their shifts, or nothing changes. The scenario gets this start."""
    if not types:
        raise InputError(tr("Tick the vehicle types that work only in daylight."))
    found = daylight_at(scenario, start, days)
    chosen = {number: row for number, row in scenario.rows("vehicle_types").items() if to_text(row["id"]) in types}
    shifts = []
    for row in chosen.values():
        own = found.shifts(to_text(row["id"]), row.get("start_min") or 0.0)
        if len(own) > 1 and row.get("returns") in (False, 0):
            message = tr("{0} does not return to its depot, so it can work only one day. Untick it, or let it return.")
            raise InputError(message.format(row["id"]))
        shifts += own
    scenario = up_to_date(scenario)
    layer, title = scenario.layer("shifts"), tr("Daylight")
    change_settings(scenario, {"starts_at": start_text(start)})
    for number in (number for number, row in chosen.items() if row.get("start_min")):  # its first shift has that
        with edits.one_step(scenario.layer("vehicle_types"), title):
            edits.change(scenario.layer("vehicle_types"), number, {"start_min": 0.0})
    with edits.one_step(layer, title):
        layer.deleteFeatures([old for old, row in scenario.rows("shifts").items() if row["vehicle_type"] in types])
        for shift in shifts:
            edits.add(layer, shift.values)
