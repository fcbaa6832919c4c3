"""Where each vehicle stands and what it carries, as the tables of a validated scenario under way say it."""

from __future__ import annotations

import math
from collections import defaultdict

from ..base.names import unused_name
from .rows import Row, Scenario

VehicleKey = tuple[str, str, int]  # depot, vehicle type and number
_AT_DEPOT_DEGREES = 1e-7


def vehicle_key(row: Row) -> VehicleKey:
    return row["depot"], row["vehicle_type"], row["number"]


def vehicle_label(vehicle: VehicleKey) -> str:
    return "{1} {2} ({0})".format(*vehicle)


def states(scenario: Scenario) -> dict[VehicleKey, Row]:
    return {vehicle_key(row): row for row in scenario.rows("vehicles")}


def loads(scenario: Scenario) -> dict[VehicleKey, dict[str, float]]:
    """By cargo, of each vehicle that is not empty."""
    found: dict[VehicleKey, dict[str, float]] = defaultdict(dict)
    for row in scenario.rows("aboard"):
        if row["quantity"]:
            found[vehicle_key(row)][row["cargo"]] = row["quantity"]
    return dict(found)


def positions(scenario: Scenario) -> dict[str, Row]:
    """The row of each vehicle that is between stops, by the name that its place has in a Problem."""
    depots = {row["id"]: row.point for row in scenario.rows("depots")}
    taken, found = [row["id"] for _, row in scenario.sites()], {}
    for row in scenario.rows("vehicles"):
        point, home = row["available"] and not row["site"] and row.point, depots[row["depot"]]
        if point and home and math.dist(point, home) > _AT_DEPOT_DEGREES:
            taken.append(unused_name(f"Position of {vehicle_label(vehicle_key(row))}", taken))
            found[taken[-1]] = row
    return found
