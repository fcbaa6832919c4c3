"""What is wrong with where a scenario says that vehicles and cargo are, once each cell is typed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ..base.cells import shown
from ..base.errors import Finding
from ..model.plan import TOLERANCE
from .consistency import rough_km
from .rows import Row, Scenario
from .vehicle_states import vehicle_key, vehicle_label

_AT_SITE_KM = 0.05
_LIMITS = (("weight_kg", "max_weight_kg", "kg"), ("volume_m3", "max_volume_m3", "m3"))


def without_needless_points(scenario: Scenario) -> Scenario:
    """A vehicle's point that lies at its site only repeats it."""
    places = {row["id"]: row.point for _, row in scenario.sites()}

    def settled(row: Row) -> Row:
        place = places.get(row["site"])
        return replace(row, point=None) if place and row.point and rough_km(place, row.point) <= _AT_SITE_KM else row

    rows = scenario.rows("vehicles")
    return replace(scenario, tables={**scenario.tables, "vehicles": tuple(map(settled, rows))}) if rows else scenario


def faults_under_way(scenario: Scenario) -> Iterator[Finding]:
    yield from _unknown_vehicles(scenario)
    yield from _states(scenario)
    yield from _loads(scenario)
    yield from _quantities(scenario)


def _name(row: Row) -> str:
    return vehicle_label(vehicle_key(row))


def _by_id(scenario: Scenario, table: str) -> dict[str, Row]:
    return {row["id"]: row for row in scenario.rows(table) if row["id"]}


def _named(scenario: Scenario, table: str) -> Iterator[Row]:
    return (row for row in scenario.rows(table) if None not in vehicle_key(row))


def _unknown_vehicles(scenario: Scenario) -> Iterator[Finding]:
    counts = {(row["depot"], row["vehicle_type"]): row["count"] for row in scenario.rows("fleets")}
    for table in ("vehicles", "aboard"):
        for row in _named(scenario, table):
            count = counts.get(vehicle_key(row)[:2], 0)
            if count is not None and row["number"] > count:
                message = f"There is no {_name(row)}: in fleets, that depot has {count or 'none'} of that type."
                yield Finding(message, table, row.number, "number", row.point)


def _states(scenario: Scenario) -> Iterator[Finding]:
    types = _by_id(scenario, "vehicle_types")
    for row in _named(scenario, "vehicles"):
        kind, place = types.get(row["vehicle_type"]), ("vehicles", row.number)
        if kind is None:
            continue
        if row.point and row["site"]:
            message = f"{_name(row)} is at {shown(row['site'])}, and also has a point elsewhere. Keep one of the two."
            yield Finding(message, *place, "site", row.point)
        elif row.point and row["site"] == "" and row["available"] and kind["travel"] == "matrix":
            message = f"{_name(row)} travels by matrix, which has no times from a point. Put it at its next stop."
            yield Finding(message, *place, "site", row.point)
        if kind["range_min"] and (row["range_left_min"] or 0) > kind["range_min"] + TOLERANCE:
            message = f"{row['range_left_min']:g} minutes is more than a full tank, which lasts {kind['range_min']:g}."
            yield Finding(message, *place, "range_left_min", row.point)


def _loads(scenario: Scenario) -> Iterator[Finding]:
    types, cargo = _by_id(scenario, "vehicle_types"), _by_id(scenario, "cargo")
    carried = {(row["vehicle_type"], row["cargo"]) for row in scenario.rows("handling")}
    broken = {vehicle_key(row) for row in scenario.rows("vehicles") if row["available"] is False}
    loads = defaultdict(list)
    for row in _named(scenario, "aboard"):
        if not row["quantity"] or row["cargo"] not in cargo or row["vehicle_type"] not in types:
            continue
        loads[vehicle_key(row)].append(row)
        if vehicle_key(row) in broken:
            message = (
                f"{_name(row)} is out of service, but has {shown(row['cargo'])} aboard. Add a port where it stands, "
                "and move this quantity there, so that another vehicle can fetch it."
            )
            yield Finding(message, "aboard", row.number, "quantity")
        elif (row["vehicle_type"], row["cargo"]) not in carried:
            message = f"{shown(row['vehicle_type'])} does not carry {shown(row['cargo'])}. Give it a row in handling."
            yield Finding(message, "aboard", row.number, "cargo")
    for rows in loads.values():
        for unit, column, symbol in _LIMITS:
            total = sum(row["quantity"] * (cargo[row["cargo"]][unit] or 0) for row in rows)
            limit = types[rows[0]["vehicle_type"]][column]
            if limit and total > limit + TOLERANCE:
                message = f"{_name(rows[0])} has {total:,.10g} {symbol} aboard. Its limit is {limit:,.10g} {symbol}."
                yield Finding(message, "aboard", rows[-1].number, "quantity")


def _quantities(scenario: Scenario) -> Iterator[Finding]:
    sites = {row["id"]: (table, row) for table, row in scenario.sites() if row["id"]}
    for row in scenario.rows("quantities"):
        if row["site"] not in sites:
            continue
        table, site = sites[row["site"]]
        if table == "ports" and row["quantity"] and row["cargo"] in (site["refused_cargo"] or ()):
            message = (
                f"{shown(row['cargo'])} lies at {shown(row['site'])}, which does not take it, so nobody could fetch "
                "it. Take it off the port's refused_cargo, or remove this row."
            )
            yield Finding(message, "quantities", row.number, "cargo", site.point)
        if table != "nodes" and row.values.get("received"):
            message = f"Only a node receives, and {shown(row['site'])} is in {table}. Empty this cell."
            yield Finding(message, "quantities", row.number, "received", site.point)
