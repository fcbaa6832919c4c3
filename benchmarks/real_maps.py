"""Solves scenarios on real maps, checks each plan, and measures how far any route runs through a closure."""

from __future__ import annotations

import argparse
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import rasterio
from markdown_table import heading, row
from network_maps import require_maps
from real_scenarios import SCENARIOS
from shapely import wkb
from shapely.geometry import MultiLineString
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.validation import make_valid

from relief_routes.core.formats.plans.plan_file import write_plan
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.model.plan import Plan
from relief_routes.core.network.closures.depth import METRES
from relief_routes.core.network.inputs import Profile
from relief_routes.core.prepare.operation import Operation, prepare
from relief_routes.core.rules.check import check_plan
from relief_routes.core.scenario.rows import Features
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
    """Land counts as closed to a boat at sea, but for its access legs."""
    total = 0.0
    for name, mode in operation.modes.items():
        if not (mode.times and paths[name]):
            continue
        profile = mode.times.router.profile
        for closure in (closure for closure in profile.closures if closure.effect == "block"):
            if closure.features.raster is None:
                total += _metres_in(closure.features, paths[name])
            else:
                deepest = profile.body.max_depth_m / METRES[closure.depth_unit]
                total += _metres_deeper(closure.features.raster.path, deepest, paths[name], _bridges(profile))
        for land in (network.features for network in profile.networks if network.preset == "sea"):
            total += _metres_in(land, [path[1:-1] for path in paths[name] if len(path) > 3])
    return total


def _metres_in(features: Features, paths: list[np.ndarray]) -> float:
    """Judged by shapely alone. A line counts as 20 cm wide, and a polygon ends 10 cm inside its edge."""
    shape = unary_union([make_valid(wkb.loads(shape)) for shape in features.wkb])
    shape = shape.buffer((-0.1 if shape.area else 0.1) / DEGREE_M, 2)
    return MultiLineString(paths).intersection(shape).length * DEGREE_M


def _bridges(profile: Profile) -> BaseGeometry:
    layers = [network.features for network in profile.networks if "bridge" in network.features.attributes]
    tagged = (pair for layer in layers for pair in zip(layer.wkb, layer.attributes["bridge"]))
    return unary_union([wkb.loads(shape) for shape, tag in tagged if "yes" in str(tag)]).buffer(0.5 / DEGREE_M)


def _metres_deeper(file: Path, deepest: float, paths: list[np.ndarray], bridges: BaseGeometry) -> float:
    """Judged by rasterio alone, once a metre, for a raster in degrees."""
    ashore = MultiLineString(paths).difference(bridges)
    lines = getattr(ashore, "geoms", [ashore])
    step = 1 / DEGREE_M
    points = [line.interpolate(at).coords[0] for line in lines for at in np.arange(step / 2, line.length, step)]
    with rasterio.open(file) as raster:
        west, width, _, north, _, height = raster.get_transform()
        columns, rows = ((np.array(points) - (west, north)) // (width, height)).astype(int).T
        return float((raster.read(1)[rows, columns] > deepest).sum())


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
