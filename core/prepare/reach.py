"""The segments that vehicles work in, and what no vehicle reaches, and why."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.errors import Finding
from ..model.problem import Kind, Problem
from ..network.geometry.mesh import Mesh
from ..network.modes import Mode, scenario_sites
from ..scenario.rows import Scenario


@dataclass(frozen=True, eq=False)
class Segment:
    """Where one type's vehicles from these depots can go, and come back from if the type returns."""

    type: int
    travel: str
    depots: tuple[int, ...]
    sites: np.ndarray  # [site]
    lines: Mesh | None = None  # this and the rest are for travel by network
    circuit: int = -1
    max_access_m: float = 0.0

    @cached_property
    def vertices(self) -> np.ndarray:
        return np.empty((0, 2)) if self.lines is None else self.lines.xy[np.unique(self.lines.ends)]


@dataclass(frozen=True)
class Unreached:
    site: str
    table: str
    row: int | None
    point: tuple[float, float]
    reason: str

    def finding(self) -> Finding:
        return Finding(
            f"No vehicle reaches {self.site}. {self.reason}", self.table, self.row, point=self.point, warning=True
        )


def fleets(problem: Problem) -> list[int]:
    """One vehicle for each depot and type."""
    return list({(vehicle.depot, vehicle.type): index for index, vehicle in enumerate(problem.vehicles)}.values())


def segments(problem: Problem, modes: Mapping[str, Mode]) -> list[Segment]:
    groups: dict[tuple[int, int, bytes], list[int]] = {}
    for index in fleets(problem):
        vehicle = problem.vehicles[index]
        times = modes[problem.type_ids[vehicle.type]].times
        circuit = times.circuit(vehicle.depot) if times else -1
        groups.setdefault((vehicle.type, circuit, problem.segment[index].tobytes()), []).append(index)
    found = []
    for (kind, circuit, _), vehicles in groups.items():
        mode, depots = modes[problem.type_ids[kind]], tuple(problem.vehicles[index].depot for index in vehicles)
        segment = Segment(kind, mode.travel, depots, problem.segment[vehicles[0]])
        if mode.times and circuit >= 0:
            graph, networks = mode.times.router.graph, mode.times.router.profile.networks
            limit = max(network.max_access_m for network in networks)
            found.append(
                replace(
                    segment, lines=graph.take(graph.segment_circuit == circuit), circuit=circuit, max_access_m=limit
                )
            )
        elif segment.sites.any():
            found.append(segment)
    return found


def unreached_sites(scenario: Scenario, problem: Problem, modes: Mapping[str, Mode]) -> list[Unreached]:
    sites = scenario_sites(scenario)
    in_use = [problem.type_ids[kind] for kind in sorted({vehicle.type for vehicle in problem.vehicles})]
    found = []
    for number in np.flatnonzero(~problem.segment.any(axis=0) & (problem.kind != Kind.DEPOT)).tolist():
        site, types_by_obstacle = sites[number], dict[str, list[str]]()
        for name in in_use:
            back = " and back" * bool(problem.closed[problem.type_ids.index(name)])
            obstacle = _obstacle(modes[name], number) or f"has no way there{back} from a depot."
            types_by_obstacle.setdefault(obstacle, []).append(name)
        reasons = [f"For {' and '.join(names)}, it {obstacle}" for obstacle, names in types_by_obstacle.items()]
        found.append(
            Unreached(site.id, site.table, site.row, site.point, " ".join(reasons) or "There are no vehicles.")
        )
    return found


def idle_fleets(scenario: Scenario, problem: Problem, modes: Mapping[str, Mode]) -> list[Finding]:
    sites, findings = scenario_sites(scenario), []
    for index in fleets(problem):
        depot, name = problem.vehicles[index].depot, problem.type_ids[problem.vehicles[index].type]
        if not problem.segment[index].any():
            back = " and back" * bool(problem.closed[problem.vehicles[index].type])
            obstacle = _obstacle(modes[name], depot) or f"has no way to any site{back}."
            findings.append(sites[depot].warning(f"cannot send out its {name}: it {obstacle}"))
    return findings


def _obstacle(mode: Mode, site: int) -> str:
    if mode.barred[site]:
        return "is marked as having no access."
    if mode.flights:
        return mode.flights.obstacles[site]
    return mode.times.note(site) if mode.times and not mode.times.tied[site] else ""
