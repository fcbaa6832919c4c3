"""A scenario's fleets and shifts as the vehicles of a Problem."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..model.problem import Vehicle
from ..scenario.rows import Row, Scenario


def shifts_of(scenario: Scenario, vehicle_type: Row) -> list[tuple[float, float]]:
    """Each start and end, in time order."""
    own = (row for row in scenario.rows("shifts") if row["vehicle_type"] == vehicle_type["id"])
    shifts = sorted((row["start_min"], math.inf if row["end_min"] is None else row["end_min"]) for row in own)
    return shifts or [(float(vehicle_type["start_min"]), math.inf)]


def vehicles_of(scenario: Scenario, sites: Mapping[str, int], types: Mapping[str, int]) -> tuple[Vehicle, ...]:
    """Shift by shift, so that those that are alike lie together."""
    vehicles = []
    for row in scenario.rows("fleets"):
        depot, kind = sites[row["depot"]], types[row["vehicle_type"]]
        shifts = shifts_of(scenario, scenario.rows("vehicle_types")[kind])
        for shift, (start, end) in enumerate(shifts, 1):
            hours = start, shift, end, start if len(shifts) > 1 else 0.0
            vehicles += [Vehicle(depot, kind, number + 1, depot, *hours) for number in range(row["count"])]
    return tuple(vehicles)
