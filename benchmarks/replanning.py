"""Breaks a vehicle, or closes a road that is used, at 40% of a plan, and plans again, beside a fresh search.

    python benchmarks/replanning.py [--only L30,jakarta] [--seconds 1,5] [--fresh 60] [--first 60] [--keep FOLDER]

The paper's instances have a table of times and no roads. There, the direct way between two sites is closed.
"""

from __future__ import annotations

import argparse
import math
import statistics
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import refereed
from markdown_table import heading, row
from shapely.geometry import Point

import relief_routes as rr
from relief_routes.core.model.revision import Revision
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.replan.advancing import Later, advance
from relief_routes.core.replan.corrections import broken
from relief_routes.core.replan.tables import new_row, with_tables
from relief_routes.core.report.legs import drives
from relief_routes.core.scenario.rows import Features, Scenario
from relief_routes.core.scenario.validate import validate

SHARE_DONE = 0.4
JAKARTA = "jakarta"
COSTS = {"usual cost": None, "no cost": 0.0}


class Stopwatch(rr.Monitor):
    def __init__(self) -> None:
        self.began, self.first = time.perf_counter(), 0.0

    def improved(self, plan: rr.Plan) -> None:
        self.first = self.first or time.perf_counter() - self.began


def break_vehicle(later: Later) -> Scenario | None:
    """The one that has most stops left."""
    busiest = max(later.rest.routes, key=lambda route: len(route.stops), default=None)
    return busiest and broken(later.scenario, busiest.vehicle)


def close_road(later: Later) -> Scenario | None:
    """In the middle of the longest leg that is still to be driven."""
    operation, scenario = later.operation, later.scenario
    legs = [
        (arrival - departure, route.vehicle_type, start, end)
        for route in later.rest.routes for start, end, departure, arrival, _ in drives(operation, route) if start != end
    ]
    if not legs:
        return None
    _, kind, start, end = max(legs)
    if operation.travels_by_matrix(kind):
        times = (each for each in scenario.rows("travel_times") if {each["from"], each["to"]} != {start, end})
        return with_tables(scenario, travel_times=times)
    barrier = Features("barrier", [Point(operation.place_on_way(kind, start, end, 0.5)).wkb])
    scenario = with_tables(scenario, closures=(*scenario.rows("closures"), new_row("closures", id=barrier.name)))
    return replace(scenario, closures={**scenario.closures, barrier.name: barrier})


EVENTS = {"broken vehicle": break_vehicle, "closed road": close_road}


def load(name: str) -> rr.Operation:
    if name != JAKARTA:
        return rr.load(refereed.SHARED / "benchmark" / name)
    from real_scenarios import jakarta

    return prepare(jakarta())


def first_plan(name: str, operation: rr.Operation, args: argparse.Namespace) -> rr.Plan:
    path = args.keep and args.keep / f"{name}.json"
    if path and path.is_file() and not rr.check(operation, plan := rr.read_plan(path)):
        return plan
    plan = rr.solve(operation, rr.Options(time_limit=args.first, seed=args.seed))
    if path:
        rr.write_plan(plan, path)
    return plan


def short(plan: rr.Plan) -> float:
    return sum(lack.quantity for lack in plan.unserved)


def cell(operation: rr.Operation, rest: rr.Plan, plan: rr.Plan) -> str:
    changed = len(Revision(rest, 0.0).changed(operation.problem, plan.routes))
    return f"{plan.makespan:.1f} ({changed})" + (f", {short(plan):g} short" if plan.unserved else "")


def measure(name: str, args: argparse.Namespace) -> list[tuple[float, float]]:
    """Prints its rows. Returns the seconds to a valid plan, and the last re-plan's finish over the fresh search's."""
    operation, found = load(name), []
    plan = first_plan(name, operation, args)
    later = advance(operation, plan, SHARE_DONE * plan.makespan)
    for event, happen in EVENTS.items():
        if (scenario := happen(later)) is None:
            continue
        began = time.perf_counter()
        changed = prepare(validate(scenario))
        prepared = time.perf_counter() - began
        fresh = rr.solve(changed, rr.Options(time_limit=args.fresh, seed=args.seed))  # first, since it may compile
        plans, firsts = [], []
        for cost in COSTS.values():
            for seconds in args.seconds:
                options, watch = rr.Options(time_limit=seconds, seed=args.seed, change_cost=cost), Stopwatch()
                plans.append(rr.solve(changed, options, watch, later.rest))
                firsts.append(watch.first)
        ratio = plans[-1].makespan / fresh.makespan if short(plans[-1]) <= short(fresh) else math.inf
        found.append((statistics.median(firsts), ratio))
        row(name, event, f"{later.rest.makespan:.1f}", len(later.rest.routes), f"{prepared:.2f}", f"{found[-1][0]:.2f}",
            *(cell(changed, later.rest, each) for each in (*plans, fresh)),
            f"{ratio:.3f}" if ratio < math.inf else "serves less")
    return found


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", help=f"instance names or {JAKARTA}, separated by commas; by default it and all L")
    parser.add_argument(
        "--seconds", type=lambda text: [float(each) for each in text.split(",")], default=[1.0, 5.0],
        help="of the re-plans, separated by commas",
    )
    parser.add_argument("--fresh", type=float, default=60, help="seconds of the fresh search")
    parser.add_argument("--first", type=float, default=60, help="seconds for the plan that is disturbed")
    parser.add_argument("--keep", type=Path, help="a folder in which those first plans are kept, and found again")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    if not (folder := refereed.SHARED / "benchmark").is_dir():
        print(f"Skipped: {folder} is absent.")
        return 0
    usual = [path.name for path in sorted(folder.glob("L*"))] + [JAKARTA] * (refereed.SHARED / "maps").is_dir()
    names = args.only.split(",") if args.only else usual
    if unknown := [name for name in names if name != JAKARTA and not (folder / name).is_dir()]:
        parser.error(f"No such instance: {', '.join(unknown)}")
    print("Each plan is given as its finish, and in brackets the routes whose order of sites changes.\n")
    replans = [f"{seconds:g} s, {cost}" for cost in COSTS for seconds in args.seconds]
    heading("instance", "event", "finish before", "routes", "travel times, s", "first valid plan, s", *replans,
            f"fresh, {args.fresh:g} s", f"{replans[-1]} / fresh")
    found = [each for name in names for each in measure(name, args)]
    ratios = [ratio for _, ratio in found if ratio < math.inf]
    print(f"\n{refereed.summary(ratios, 'the fresh search')} Serving less than it: {len(found) - len(ratios)}.")
    print(f"The slowest first valid plan took {max((seconds for seconds, _ in found), default=0):.2f} s.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
