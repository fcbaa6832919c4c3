"""Travel for each vehicle type of a scenario: along networks, in straight lines, or by its own table."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from ..base.errors import Finding, InputError
from ..model.monitor import Monitor
from ..scenario.consistency import holds_for
from ..scenario.rows import Row, Scenario
from ..scenario.vehicle_states import positions, vehicle_key
from .closures.zones import remarks
from .geometry import earth
from .graph.flights import Flights
from .graph.positions import way_out_note
from .graph.travel import TravelTimes, network_times
from .inputs import Body, Closure, Network, Override, Profile, SitePoint

Record = TypeVar("Record", Network, Closure, Override, Body)


@dataclass(frozen=True)
class Mode:
    """How one vehicle type gets about."""

    travel: str  # network, straight or matrix
    minutes: np.ndarray  # [from site, to site]
    barred: np.ndarray  # [site] it may not stop there
    times: TravelTimes | None = None  # for travel by network
    findings: tuple[Finding, ...] = ()
    flights: Flights | None = None  # for straight travel with closures


def scenario_sites(scenario: Scenario) -> list[SitePoint]:
    """In the order of a Problem's sites: the scenario's own, and then the position of each vehicle between stops."""
    sites = [
        SitePoint(row["id"], row.point or (0, 0), table, row.number, tuple(row["no_access"]))
        for table, row in scenario.sites()
    ]
    return sites + [
        SitePoint(name, point, "vehicles", row.number, vehicle=vehicle_key(row))
        for name, row in positions(scenario).items() if (point := row.point)
    ]


def scenario_modes(scenario: Scenario, monitor: Monitor) -> dict[str, Mode]:
    """By vehicle type. Raises the errors of all types together."""
    sites, modes, errors = scenario_sites(scenario), {}, list[Finding]()
    for row in scenario.rows("vehicle_types"):
        monitor.raise_if_cancelled()
        try:
            modes[row["id"]] = _mode(scenario, row, sites, monitor)
        except InputError as error:
            errors += error.findings
    if errors:
        raise InputError(dict.fromkeys(errors))
    return _without_false_misses(modes, monitor)


def _without_false_misses(modes: dict[str, Mode], monitor: Monitor) -> dict[str, Mode]:
    """A closure, or a point of it, misses the lines only if it does so for every type that it holds for."""
    said: dict[str, list[set[Finding]]] = {}  # by closure, for each type
    for mode in modes.values():
        for zone, blocks in zip(mode.times.router.zones(monitor), mode.times.access.blocking) if mode.times else ():
            heard = [mode.findings, zone.area.findings] if blocks else [mode.findings]  # to block a leg is no miss
            said.setdefault(zone.closure.id, []).extend(map(remarks(zone).intersection, heard))
    true = {finding for each in said.values() for finding in set.intersection(*each)}
    false = {finding for each in said.values() for finding in set.union(*each)} - true
    return {
        name: replace(mode, findings=tuple(finding for finding in mode.findings if finding not in false))
        for name, mode in modes.items()
    }


def _mode(scenario: Scenario, row: Row, sites: list[SitePoint], monitor: Monitor) -> Mode:
    is_position = np.array([bool(site.vehicle) for site in sites], dtype=bool)
    own = np.array([site.vehicle is not None and site.vehicle[1] == row["id"] for site in sites], dtype=bool)
    barred = np.array([row["id"] in site.barred_networks for site in sites], dtype=bool) | is_position & ~own
    times, flights, findings = None, None, []
    if row["travel"] == "network" and row["networks"]:
        profile = vehicle_profile(scenario, row)
        everything = tuple(network.id for network in profile.networks)
        sites = [replace(site, barred_networks=everything) if shut else site for site, shut in zip(sites, barred)]
        barred = np.array([set(everything) <= set(site.barred_networks) for site in sites], dtype=bool)
        times = network_times(profile, sites, monitor, row["id"])
        minutes = times.minutes.copy()
        findings = [*times.layer_findings, *_moved_sites(times, row["id"])]
        findings += [sites[site].warning(note) for site in np.flatnonzero(own).tolist() if (note := times.note(site))]
    elif row["travel"] == "straight":
        points = np.array([site.point for site in sites]).reshape(-1, 2)
        if len(sites) and (closures := _closures(scenario, row)):
            aircraft = Profile(row["speed_kmh"], (), closures, body=_record(Body, row))
            flights = Flights(aircraft, points, monitor, row["id"], own)
            minutes, findings = flights.minutes.copy(), list(flights.sky.ways.findings)
            findings += [
                sites[site].warning(way_out_note(flights.way_out_m[site]))
                for site in np.flatnonzero(flights.way_out_m > 1).tolist()
            ]
        else:
            minutes = np.array([earth.metres(point, points) for point in points]).reshape(len(sites), len(sites))
            minutes *= 0.06 / row["speed_kmh"]
    else:
        minutes = _tabled(scenario, row["id"], sites)
    minutes[barred] = minutes[:, barred | is_position] = np.inf
    np.fill_diagonal(minutes, 0)
    return Mode(row["travel"], minutes, barred, times, tuple(findings), flights)


def vehicle_profile(scenario: Scenario, row: Row) -> Profile:
    networks = [
        _record(Network, entry, features=scenario.networks[entry["id"]], overrides=_overrides(scenario, entry, row))
        for entry in scenario.rows("networks")
        if entry["id"] in row["networks"]
    ]
    barred, body = tuple(row["barred_classes"]), _record(Body, row)
    return Profile(row["speed_kmh"], tuple(networks), _closures(scenario, row), barred, round_trips=True, body=body)


def _closures(scenario: Scenario, row: Row) -> tuple[Closure, ...]:
    return tuple(
        _record(Closure, entry, features=scenario.closures[entry["id"]])
        for entry in scenario.rows("closures")
        if holds_for(entry, row)
    )


def _overrides(scenario: Scenario, network: Row, vehicle_type: Row) -> tuple[Override, ...]:
    rules, wanted = scenario.rows("profile_rules"), (network["id"], vehicle_type["id"])
    return tuple(_record(Override, rule) for rule in rules if (rule["network"], rule["vehicle_type"]) == wanted)


def _record(kind: type[Record], row: Row, **given: Any) -> Record:
    return kind(**{entry.name: row[entry.name] for entry in fields(kind) if entry.name not in given}, **given)


def _tabled(scenario: Scenario, type_id: str, sites: list[SitePoint]) -> np.ndarray:
    number = {site.id: index for index, site in enumerate(sites)}
    minutes = np.full((len(sites), len(sites)), np.inf)
    for row in scenario.rows("travel_times"):
        if row["vehicle_type"] == type_id and row["minutes"] is not None:
            minutes[number[row["from"]], number[row["to"]]] = row["minutes"]
    return minutes


def _moved_sites(times: TravelTimes, type_id: str) -> list[Finding]:
    moved = np.flatnonzero((times.access.passed_over_m >= 0) | times.access.last_resort).tolist()
    return [times.sites[at].warning(f"({type_id}) {times.note(at)}") for at in moved if not times.sites[at].vehicle]
