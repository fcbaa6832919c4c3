"""Makes a port of the place where a vehicle leaves its cargo."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..base.names import unused_name
from ..model.limits import MAX_NAME_LENGTH
from ..network.inputs import AREA_PRESETS
from ..scenario.consistency import holds_for
from ..scenario.rows import Row, Scenario
from .tables import edited, new_row, row_of, site_of, with_tables

_AFLOAT = (*AREA_PRESETS, "waterway", "ferry")
_OF_THE_PLACE = ("no_access", "opens_min", "closes_min", "stop_min")


def with_port_at(scenario: Scenario, state: Row, cargo: Iterable[str], name: str) -> tuple[Scenario, str]:
    """A port that takes this cargo where this row of `vehicles` stands, and its name. One that is there is used."""
    refused = tuple(row["id"] for row in scenario.rows("cargo") if row["id"] not in cargo)
    name = unused_name(name[: MAX_NAME_LENGTH - 10], (row["id"] for _, row in scenario.sites()))
    port = new_row("ports", state.point, id=name, refused_cargo=refused)
    if state.point and not state["site"]:
        port = edited(port, no_access=_kept_ashore(scenario, row_of(scenario, "vehicle_types", state["vehicle_type"])))
        return with_tables(scenario, ports=(*scenario.rows("ports"), port)), name
    table, site = site_of(scenario, state["site"] or state["depot"])
    if table == "ports" and not set(cargo) & set(site["refused_cargo"]):
        return scenario, site["id"]
    same = {column: site[column] for column in _OF_THE_PLACE if column in site.values}
    port = new_row("ports", site.point, **{**port.values, **same})
    times = (*scenario.rows("travel_times"), *_same_times(scenario, site["id"], name))
    return with_tables(scenario, ports=(*scenario.rows("ports"), port), travel_times=times), name


def _kept_ashore(scenario: Scenario, vehicle_type: Row) -> tuple[str, ...]:
    """No truck reaches a boat that lies out on the water, however near its road is."""
    presets = {row["id"]: row["preset"] for row in scenario.rows("networks")}

    def floats(row: Row) -> bool:
        opened = any(each["effect"] == "open" and holds_for(each, row) for each in scenario.rows("closures"))
        return opened or any(presets[name] in _AFLOAT for name in row["networks"])

    by_network = [row for row in scenario.rows("vehicle_types") if row["travel"] == "network"]
    is_afloat = vehicle_type in by_network and floats(vehicle_type)
    return tuple(row["id"] for row in by_network if is_afloat and not floats(row))


def _same_times(scenario: Scenario, site: str, port: str) -> Iterator[Row]:
    """For the types that travel by matrix: those of the site, and none between the two."""
    types: dict[str, None] = {}
    for row in scenario.rows("travel_times"):
        if row["minutes"] is not None and row["from"] != row["to"] and site in (row["from"], row["to"]):
            types[row["vehicle_type"]] = None
            yield Row({**row.values, "from" if row["from"] == site else "to": port})
    for name in types:
        for start, end in ((site, port), (port, site)):
            yield Row({"vehicle_type": name, "from": start, "to": end, "minutes": 0.0})
