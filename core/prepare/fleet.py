"""A scenario's fleets and shifts as the vehicles of a Problem."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..model.problem import Vehicle
from ..scenario.rows import Row, Scenario
from ..scenario.vehicle_states import positions, states, vehicle_key


def shifts_of(scenario: Scenario, vehicle_type: Row) -> list[tuple[float, float]]:
    """Each start and end, in time order."""
    own = (row for row in scenario.rows("shifts") if row["vehicle_type"] == vehicle_type["id"])
    shifts = sorted((row["start_min"], math.inf if row["end_min"] is None else row["end_min"]) for row in own)
    return shifts or [(float(vehicle_type["start_min"]), math.inf)]


def current_shift(shifts: Sequence[tuple[float, float]], ready: float) -> int:
    """The first that has not ended when the vehicle is ready, counted from 1; the last if all have."""
    return next((shift for shift, (_, end) in enumerate(shifts, 1) if end > ready), len(shifts))


def vehicles_of(scenario: Scenario, sites: Mapping[str, int], types: Mapping[str, int]) -> tuple[Vehicle, ...]:
    """Shift by shift, so that those that are alike lie together."""
    rows, now, vehicles = states(scenario), scenario.setting("now_min"), []
    places = {vehicle_key(row): name for name, row in positions(scenario).items()}
    for fleet in scenario.rows("fleets"):
        depot, kind, found = sites[fleet["depot"]], types[fleet["vehicle_type"]], list[Vehicle]()
        vehicle_type = scenario.rows("vehicle_types")[kind]
        shifts = shifts_of(scenario, vehicle_type)
        for number in range(1, fleet["count"] + 1):
            key = fleet["depot"], fleet["vehicle_type"], number
            vehicle, state = Vehicle(depot, kind, number, depot, now), rows.get(key)
            if state is None:
                found += _in_each_shift(vehicle, shifts)
            elif state["available"]:
                site = sites[state["site"] or places.get(key, fleet["depot"])]
                found += _in_each_shift(_under_way(vehicle, state, site, vehicle_type["range_min"]), shifts)
        vehicles += sorted(found, key=lambda vehicle: vehicle.shift)
    return tuple(vehicles)


def _under_way(vehicle: Vehicle, state: Row, site: int, tank: float | None) -> Vehicle:
    left = state["range_left_min"]
    return replace(
        vehicle, start_site=site, start_time=max(vehicle.start_time, state["ready_min"] or 0.0),
        range_left=math.inf if left is None or left == tank else left, locked=state["locked"],
    )


def _in_each_shift(vehicle: Vehicle, shifts: Sequence[tuple[float, float]]) -> Iterator[Vehicle]:
    """Its state holds in the current one. Each later one starts at the depot, with a full tank and in contact."""
    ready = vehicle.start_time
    for shift in range(current_shift(shifts, ready), len(shifts) + 1):
        start, end = shifts[shift - 1]
        counted_from = start if len(shifts) > 1 else 0.0
        yield replace(vehicle, start_time=max(start, ready), shift=shift, end_time=end, counted_from=counted_from)
        vehicle = replace(vehicle, start_site=vehicle.depot, range_left=math.inf, locked=False)
