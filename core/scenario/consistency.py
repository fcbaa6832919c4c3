"""What is wrong between a scenario's tables, once each cell is typed. A cell that was wrong is None here."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from ..base.cells import is_blank, shown
from ..base.errors import Finding
from .rows import Row, Scenario

_BOAT = re.compile(r"(?<!flying )boat|(?<![a-z])(ship|ferry|canoe|barge|launch|vessel|dinghy)", re.IGNORECASE)
_FOR_A_BOAT = "For a boat, add a network with the preset water or sea."
_FAR_KM = 1.0  # no router gives 0 minutes for this, even in whole minutes


def inconsistencies(scenario: Scenario) -> Iterator[Finding]:
    yield from _missing_layers(scenario)
    yield from _ways_to_travel(scenario)
    yield from _unheeded_closures(scenario)
    yield from _instant_journeys(scenario)
    yield from _misplaced_quantities(scenario)
    yield from _idle_types(scenario)
    yield from _nothing_to_plan(scenario)


def holds_for(closure: Row, vehicle_type: Row) -> bool:
    if vehicle_type["travel"] == "straight":  # a flood that is drawn for all does not stop an aircraft
        return vehicle_type["id"] in (closure["vehicle_types"] or ())
    networks = vehicle_type["networks"] or ()
    return (
        vehicle_type["travel"] == "network"
        and vehicle_type["id"] in (closure["vehicle_types"] or (vehicle_type["id"],))
        and bool(set(networks) & set(closure["networks"] or networks))
    )


def empty_handling_times(raw: Sequence[Row], scenario: Scenario) -> Iterator[Finding]:
    """From the rows as they were read, since a 0 that was typed is meant."""
    in_use, wanted = _types_in_use(scenario), {row["cargo"] for row in scenario.rows("quantities") if row["quantity"]}
    empty = [
        row for cells, row in zip(raw, scenario.rows("handling"))
        if is_blank(cells.values.get("minutes_per_unit")) and row["vehicle_type"] in in_use and row["cargo"] in wanted
    ]
    for row in empty[:1]:
        more = f", as {'is 1 more' if len(empty) == 2 else f'are {len(empty) - 1:,} more'}" if empty[1:] else ""
        message = (
            f"The handling time of {shown(row['cargo'])} on {shown(row['vehicle_type'])} is empty{more}. So loading "
            "and unloading take no time, and the plan ends too early. Type the minutes for a unit, or 0 if it is so."
        )
        yield Finding(message, "handling", row.number, "minutes_per_unit", warning=True)


def _missing_layers(scenario: Scenario) -> Iterator[Finding]:
    for table, layers in (("networks", scenario.networks), ("closures", scenario.closures)):
        for row in scenario.rows(table):
            if row["id"] and row["id"] not in layers:
                yield Finding(f"{shown(row['id'])} has no layer. Pick one.", table, row.number, "layer")


def _ways_to_travel(scenario: Scenario) -> Iterator[Finding]:
    """A type with no vehicles, such as a preset that is left over, need not be able to move."""
    in_use = _types_in_use(scenario)
    has_maps = bool(scenario.rows("networks"))  # without any, straight lines are a first sketch
    timed = {row["vehicle_type"] for row in scenario.rows("travel_times")}
    for row in scenario.rows("vehicle_types"):
        name, place = shown(row["id"]), ("vehicle_types", row.number)
        if row["id"] not in in_use:
            continue
        if row["travel"] == "network" and row["networks"] == ():
            message = f"{name} travels by network, but names none. Choose its networks. {_FOR_A_BOAT}"
            yield Finding(message, *place, "networks")
        elif row["travel"] == "straight" and _BOAT.search(row["id"]) and has_maps:
            message = f"{name} travels straight, as an aircraft does, so it crosses land. {_FOR_A_BOAT}"
            yield Finding(message, *place, "travel", warning=True)
        elif row["travel"] == "matrix" and row["id"] not in timed:
            yield Finding(f"{name} travels by matrix, but has no rows in travel_times.", *place, "travel")
        if row["travel"] not in ("matrix", None) and row["id"] in timed:
            message = f"{name} does not travel by matrix, so its rows in travel_times are not used."
            yield Finding(message, *place, "travel", warning=True)


def _unheeded_closures(scenario: Scenario) -> Iterator[Finding]:
    types, in_use = scenario.rows("vehicle_types"), _types_in_use(scenario)
    causes = {
        "straight": "it flies, and goes round only the closures that name it",
        "matrix": "it travels by the times in travel_times, which closures do not change",
        "network": "it uses none of the closure's networks",
    }
    for closure in scenario.rows("closures"):
        name, named = shown(closure["id"]), closure["vehicle_types"]
        if named is None or closure["networks"] is None:
            continue
        if not named and any(holds_for(closure, row) for row in types if row["id"] in in_use):
            continue
        for row in types:
            if row["id"] in (named or in_use) and row["travel"] and not holds_for(closure, row):
                message = f"The closure {name} does nothing for {shown(row['id'])}: {causes[row['travel']]}."
                yield Finding(message, "closures", closure.number, "vehicle_types", warning=True)


def _instant_journeys(scenario: Scenario) -> Iterator[Finding]:
    """Some routers write 0 where there is no way."""
    points = {row["id"]: row.point for _, row in scenario.sites() if row.point}
    tabled = {row["id"] for row in scenario.rows("vehicle_types") if row["travel"] == "matrix"}
    found: dict[str, list[tuple[float, Row]]] = {}
    for row in scenario.rows("travel_times"):
        if row["minutes"] == 0 and row["vehicle_type"] in tabled and row["from"] in points and row["to"] in points:
            km = rough_km(points[row["from"]], points[row["to"]])
            if km > _FAR_KM:
                found.setdefault(row["vehicle_type"], []).append((km, row))
    for name, rows in found.items():
        km, row = max(rows, key=lambda each: each[0])
        more = f" So do {len(rows) - 1:,} more of its rows, over {_FAR_KM:g} km or more." if len(rows) > 1 else ""
        message = (
            f"{shown(name)} takes 0 minutes from {shown(row['from'])} to {shown(row['to'])}, which are {km:,.0f} km "
            f"apart.{more} If 0 means that there is no way, leave the cell empty."
        )
        yield Finding(message, "travel_times", row.number, "minutes", points[row["to"]], warning=True)


def rough_km(start: tuple[float, float], end: tuple[float, float]) -> float:
    east = ((end[0] - start[0] + 180) % 360 - 180) * math.cos(math.radians((start[1] + end[1]) / 2))
    return 111.2 * math.hypot(east, end[1] - start[1])


def _misplaced_quantities(scenario: Scenario) -> Iterator[Finding]:
    direction = {row["id"]: row["direction"] for row in scenario.rows("cargo") if row["id"]}
    sites = {row["id"]: (table, row.point) for table, row in scenario.sites() if row["id"]}
    for row in scenario.rows("quantities"):
        table, point = sites.get(row["site"], ("", None))
        kind = direction.get(row["cargo"])
        if row["quantity"] and (table, kind) in (("warehouses", "pickup"), ("relief_centres", "delivery")):
            holder, right = ("warehouse", "relief centre") if kind == "pickup" else ("relief centre", "warehouse")
            message = f"{shown(row['cargo'])} is a {kind}, so it belongs at a {right}. It is left out at the {holder} "
            yield Finding(f"{message}{shown(row['site'])}.", "quantities", row.number, "cargo", point, warning=True)


def _idle_types(scenario: Scenario) -> Iterator[Finding]:
    idle = _types_in_use(scenario) - {row["vehicle_type"] for row in scenario.rows("handling")}
    for row in scenario.rows("vehicle_types"):
        if row["id"] in idle:
            message = f"{shown(row['id'])} carries nothing. Give it a row in handling for each cargo that it takes."
            yield Finding(message, "vehicle_types", row.number, warning=True)


def _nothing_to_plan(scenario: Scenario) -> Iterator[Finding]:
    places = {row["id"] for table in ("nodes", "ports") for row in scenario.rows(table)}
    waiting = any(row["quantity"] != 0 and row["site"] in places for row in scenario.rows("quantities"))
    if not waiting and not scenario.rows("aboard") and not scenario.rows("vehicles"):
        yield Finding("No node needs anything, so there is nothing to plan.", "quantities", warning=True)
    if all(row["count"] == 0 for row in scenario.rows("fleets")):
        yield Finding("No depot has a vehicle.", "fleets", warning=True)


def _types_in_use(scenario: Scenario) -> set[str]:
    return {row["vehicle_type"] for row in scenario.rows("fleets") if row["count"] and row["vehicle_type"]}
