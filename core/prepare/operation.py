"""A scenario made ready to solve: its Problem, and the geometry that draws a plan of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.links import misfit
from ..base.errors import Finding
from ..model.assumption import Assumption
from ..model.monitor import Monitor
from ..model.problem import Kind, Problem, Rules
from ..network.geometry import earth
from ..scenario.rows import Row, Scenario
from ..scenario.vehicle_states import positions
from .field_rules import field_rules, tasks_of
from .fleet import vehicles_of
from .under_way import with_cargo_under_way

if TYPE_CHECKING:
    from ..network.modes import Mode

_KINDS = {"depots": Kind.DEPOT, "warehouses": Kind.WAREHOUSE, "relief_centres": Kind.RELIEF_CENTRE, "ports": Kind.PORT}
_STEPS = 256


@dataclass(frozen=True, eq=False)
class Operation:
    """With only a problem and its points, as for a benchmark, every path is a straight line."""

    problem: Problem
    points: np.ndarray | None = None  # [site, 2] longitude and latitude
    scenario: Scenario | None = None
    warnings: tuple[Finding, ...] = ()
    modes: Mapping[str, Mode] = field(default_factory=dict)  # by vehicle type
    paths: dict[tuple[str, str, str], np.ndarray] = field(default_factory=dict)  # those found so far
    assumed: dict[tuple[str, str, str], tuple[Assumption, ...]] = field(default_factory=dict)  # as `paths`
    benchmark: str = ""  # its folder, if it was read from one and so has no scenario

    @property
    def starts_at(self) -> datetime | None:
        """The scenario's own date and time of minute 0."""
        return self.scenario.starts_at if self.scenario else None

    def is_position(self, site_id: str) -> bool:
        """It is no site of the scenario, but the place between stops where a vehicle starts."""
        return site_id in self._positions

    @cached_property
    def _positions(self) -> frozenset[str]:
        return frozenset(positions(self.scenario) if self.scenario else ())

    def point(self, site_id: str) -> tuple[float, float]:
        lon, lat = (0.0, 0.0) if self.points is None else self.points[self.problem.site_index[site_id]]
        return float(lon), float(lat)

    def path(self, type_id: str, from_id: str, to_id: str) -> np.ndarray:
        """[vertex, 2] from site to site. Across 180 degrees its longitudes run on, as in 179.9, 180.1."""
        key = type_id, from_id, to_id
        if key not in self.paths:
            mode = self.modes.get(type_id)
            if ways := mode and (mode.times or mode.flights):
                self.paths[key] = ways.path(self.problem.site_index[from_id], self.problem.site_index[to_id])
            else:
                ends = np.array([self.point(from_id), self.point(to_id)])
                self.paths[key] = earth.beside(ends, ends[0, 0]) if self.scenario else ends
        return self.paths[key]

    def travels_by_matrix(self, type_id: str) -> bool:
        """So that it has no place between sites."""
        rows = self.scenario.rows("vehicle_types") if self.scenario else ()
        return all(row["travel"] == "matrix" for row in rows if row["id"] == type_id)

    def place_on_way(self, type_id: str, from_id: str, to_id: str, share: float) -> tuple[float, float]:
        """After this share of the drive's time. A saved run knows only the path, and is taken to keep an even speed."""
        mode, path = self.modes.get(type_id), self.path(type_id, from_id, to_id)
        if ways := mode and (mode.times or mode.flights):
            passed = ways.passing_times(self.problem.site_index[from_id], self.problem.site_index[to_id])
        elif len(path) == 2:  # what is straight on the map is not flown at an even speed in degrees
            path = np.linspace(path[0], path[1], _STEPS)
            passed = earth.metres(path[0], path[-1]) - earth.metres(path, path[-1])
        else:
            passed = earth.passed(path)
        return earth.place(np.array([np.interp(share * passed[-1], passed, axis) for axis in path.T]))


def prepare(scenario: Scenario, rules: Rules | None = None, monitor: Monitor | None = None) -> Operation:
    """Build the travel times of a validated scenario, and its Problem."""
    from ..network.modes import scenario_modes  # scipy is slow to import, and a benchmark does not need it
    from .reach import idle_fleets, unreached_sites

    modes = scenario_modes(scenario, monitor or Monitor())
    problem = _problem(scenario, modes, rules or Rules())
    warnings = (
        *scenario.warnings,
        *(finding for mode in modes.values() for finding in mode.findings),
        *_misfits(scenario, problem),
        *idle_fleets(scenario, problem, modes),
        *(site.finding() for site in unreached_sites(scenario, problem, modes)),
    )
    points = np.array([row.point for _, row in _sites(scenario)], dtype=float).reshape(-1, 2)
    return Operation(problem, points, scenario, tuple(dict.fromkeys(warnings)), modes)


def _misfits(scenario: Scenario, problem: Problem) -> Iterator[Finding]:
    """A type is meant to carry a cargo that is needed, and has no room for one unit."""
    in_use = {vehicle.type for vehicle in problem.vehicles}
    for row in scenario.rows("handling"):
        kind, cargo = problem.type_ids.index(row["vehicle_type"]), problem.cargo_index[row["cargo"]]
        if kind in in_use and not problem.carries[kind, cargo] and problem.need[:, cargo].any():
            yield Finding(misfit(problem, kind, cargo), "handling", row.number, warning=True)


def _sites(scenario: Scenario) -> list[tuple[str, Row]]:
    """With their tables. The position of a vehicle between stops is a depot of nobody's, so that nobody stops there."""
    places = (replace(row, values={"id": name, "fuel": ()}) for name, row in positions(scenario).items())
    return [*scenario.sites(), *(("depots", place) for place in places)]


def _problem(scenario: Scenario, modes: Mapping[str, Mode], rules: Rules) -> Problem:
    sites = _sites(scenario)
    site_number = {row["id"]: number for number, (_, row) in enumerate(sites)}
    cargo_number, type_number = _numbers(scenario, "cargo"), _numbers(scenario, "vehicle_types")

    def column(table: str, name: str) -> np.ndarray:
        return np.array([row[name] for row in scenario.rows(table)])

    handling = np.full((len(type_number), len(cargo_number)), -1.0)
    for row in scenario.rows("handling"):
        handling[type_number[row["vehicle_type"]], cargo_number[row["cargo"]]] = row["minutes_per_unit"]
    problem = Problem(
        site_ids=tuple(site_number),
        kind=np.array([_kind(table, row) for table, row in sites]),
        amount=_amounts(scenario, site_number, cargo_number),
        priority=np.array([row["priority"] if table == "nodes" else 1.0 for table, row in sites]),
        cargo_ids=tuple(cargo_number),
        is_delivery=np.array([row["direction"] == "delivery" for row in scenario.rows("cargo")]),
        unit_weight=column("cargo", "weight_kg"),
        unit_volume=column("cargo", "volume_m3"),
        type_ids=tuple(type_number),
        max_weight=column("vehicle_types", "max_weight_kg"),
        max_volume=column("vehicle_types", "max_volume_m3"),
        closed=column("vehicle_types", "returns"),
        handling=handling,
        travel=np.array([modes[name].minutes for name in type_number]).reshape(len(modes), len(sites), len(sites)),
        vehicles=vehicles_of(scenario, site_number, type_number),
        rules=rules,
        **field_rules(scenario, [row for _, row in sites]),
    )
    return with_cargo_under_way(problem, scenario)


def _numbers(scenario: Scenario, table: str) -> dict[str, int]:
    return {row["id"]: number for number, row in enumerate(scenario.rows(table))}


def _kind(table: str, row: Row) -> Kind:
    if table == "nodes":
        return Kind.SIMULTANEOUS_NODE if row["service"] == "simultaneous" else Kind.SPLIT_NODE
    return _KINDS[table]


def _amounts(scenario: Scenario, site_number: dict[str, int], cargo_number: dict[str, int]) -> np.ndarray:
    amount = np.zeros((len(site_number), len(cargo_number)))
    for row in scenario.rows("quantities"):
        amount[site_number[row["site"]], cargo_number[row["cargo"]]] = row["quantity"]
    delivered = np.array([row["direction"] == "delivery" for row in scenario.rows("cargo")], dtype=bool)
    tasks = tasks_of(scenario)
    for row in scenario.rows("warehouses"):
        amount[site_number[row["id"]], ~delivered | tasks] = 0
    for row in scenario.rows("relief_centres"):
        amount[site_number[row["id"]], delivered | tasks] = 0
    for row in scenario.rows("ports"):
        amount[site_number[row["id"]]] = [cargo not in row["refused_cargo"] for cargo in cargo_number]
        amount[site_number[row["id"]], tasks] = 0
    return amount
