"""What no vehicle reaches, and why."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import Finding
from ..problem import Kind, Problem
from ..scenario import Scenario
from .modes import Mode, scenario_sites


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


def unreached_sites(scenario: Scenario, problem: Problem, modes: Mapping[str, Mode]) -> list[Unreached]:
    sites = scenario_sites(scenario)
    in_use = [problem.type_ids[kind] for kind in sorted({vehicle.type for vehicle in problem.vehicles})]
    found = []
    for number in np.flatnonzero(~problem.segment.any(axis=0) & (problem.kind != Kind.DEPOT)).tolist():
        site, types_by_obstacle = sites[number], dict[str, list[str]]()
        for name in in_use:
            obstacle = _obstacle(modes[name], number) or "has no way there and back from a depot."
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
            obstacle = _obstacle(modes[name], depot) or "has no way to any site and back."
            findings.append(sites[depot].warning(f"cannot send out its {name}: it {obstacle}"))
    return findings


def _obstacle(mode: Mode, site: int) -> str:
    if mode.barred[site]:
        return "is marked as having no access."
    return mode.times.note(site) if mode.times and not mode.times.tied[site] else ""
