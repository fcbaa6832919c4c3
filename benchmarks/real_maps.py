"""Solves three scenarios on real maps, checks each plan, and measures how far any route runs through a closure."""

from __future__ import annotations

import argparse
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from markdown_table import heading, row
from network_maps import require_maps
from real_scenarios import SCENARIOS
from shapely import wkb
from shapely.geometry import MultiLineString
from shapely.ops import unary_union
from shapely.validation import make_valid

from relief_routes.core.formats.plans.plan_file import write_plan
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.model.plan import Plan
from relief_routes.core.prepare.operation import Operation, prepare
from relief_routes.core.rules.check import check_plan
from relief_routes.solvers import Options, solve

DEGREE_M = 111_000


def paths_by_type(operation: Operation, plan: Plan) -> dict[str, list[np.ndarray]]:
    legs = set()
    for route in plan.routes:
        sites = [route.depot, *(stop.site for stop in route.stops), route.depot]
        legs.update((route.vehicle_type, start, end) for start, end in zip(sites, sites[1:]))
    paths = defaultdict(list)
    for leg in sorted(legs):
        paths[leg[0]].append(operation.path(*leg))
    return paths


def metres_in_closures(operation: Operation, paths: dict[str, list[np.ndarray]]) -> float:
    """Judged by shapely alone. A line counts as 20 cm wide, and a polygon ends 10 cm inside its edge."""
    total = 0.0
    for name, mode in operation.modes.items():
        for closure in mode.times.router.profile.closures if mode.times and paths[name] else ():
            if closure.effect == "block":
                shape = unary_union([make_valid(wkb.loads(shape)) for shape in closure.features.wkb])
                shape = shape.buffer((-0.1 if shape.area else 0.1) / DEGREE_M, 2)
                total += MultiLineString(paths[name]).intersection(shape).length * DEGREE_M
    return total


def run(name: str, solver: str, seconds: float, keep: Path | None) -> bool:
    started = time.perf_counter()
    scenario = SCENARIOS[name]()
    operation = prepare(scenario)
    built = time.perf_counter() - started
    plan = solve(operation.problem, Options(solver=solver, time_limit=seconds, seed=1))
    paths, violations = paths_by_type(operation, plan), check_plan(operation.problem, plan)
    trespass = metres_in_closures(operation, paths)
    row(
        scenario.name, len(operation.problem.site_ids), len(scenario.rows("ports")), len(plan.routes), f"{built:.1f}",
        f"{plan.makespan:.0f}", len(plan.unserved), "fails" if violations else "passes", f"{trespass:.0f}",
    )  # fmt: skip
    if keep:
        from real_picture import draw

        write_scenario(scenario, keep / f"{name}.gpkg")
        write_plan(plan, keep / f"{name}.json")
        draw(operation, paths, keep / f"{name}.png")
    return not (violations or plan.unserved or trespass)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--seconds", type=float, default=10, help="of search, for each")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save each scenario, plan and picture here")
    args = parser.parse_args()
    require_maps()
    heading(
        "map",
        "sites",
        "ports",
        "vehicles used",
        "seconds to build",
        "makespan (min)",
        "unserved",
        "check",
        "metres in closures",
    )
    sound = [run(name, args.solver, args.seconds, args.keep) for name in args.only]
    return 0 if all(sound) else 1


if __name__ == "__main__":
    sys.exit(main())
