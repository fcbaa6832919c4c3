"""Total time beside PyVRP's, at equal time and on one thread each, on generated single-depot, single-cargo cases.

    python benchmarks/versus_pyvrp.py [--nodes 50 100 200 400] [--seconds 10] [--split]

Both solve the same problem. The warehouse stands at the depot and handling takes no time, so a second trip of ours
costs what another vehicle costs PyVRP, which may use any number. Nodes are simultaneous, as PyVRP cannot split a
delivery; --split lets ours do so. `make benchmarks` installs PyVRP, apart, in build/pyvrp.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from markdown_table import heading, row

from relief_routes.core.model.problem import Kind, Problem, Vehicle
from relief_routes.solvers import Options, solve

HERE = Path(__file__).resolve().parent
SIDE_M, METRES_A_MINUTE = 50_000, 1000
LAYOUTS = {"scattered, short trips": (False, 6), "clustered, long trips": (True, 15)}  # and the stops in a trip


def generate(nodes: int, clustered: bool, stops_a_trip: int, seed: int) -> dict[str, Any]:
    chance = np.random.RandomState([seed, nodes])
    points = chance.uniform(0, SIDE_M, (nodes + 1, 2))  # the depot first
    if clustered:
        points[1:] = points[chance.randint(1, 7, nodes)] + chance.normal(0, SIDE_M / 15, (nodes, 2))
    # Rounding up keeps the triangle inequality.
    distance = np.ceil(np.linalg.norm(points[:, None] - points, axis=2)).astype(int)
    need = chance.randint(1, 20, nodes).tolist()
    return {"points": points.tolist(), "distance": distance.tolist(), "need": need, "capacity": 10 * stops_a_trip}


def as_problem(case: dict[str, Any], split: bool) -> Problem:
    need, capacity = case["need"], case["capacity"]
    place = [0, *range(len(need) + 1)]
    kinds = [Kind.DEPOT, Kind.WAREHOUSE, *[Kind.SPLIT_NODE if split else Kind.SIMULTANEOUS_NODE] * len(need)]
    return Problem(
        site_ids=tuple(f"S{index}" for index in range(len(place))), kind=np.array(kinds),
        amount=np.array([0, sum(need), *need])[:, None], priority=np.ones(len(place)),
        cargo_ids=("Water",), is_delivery=np.ones(1), unit_weight=np.ones(1), unit_volume=np.ones(1),
        type_ids=("Truck",), max_weight=np.array([capacity]), max_volume=np.array([capacity]), closed=np.ones(1),
        handling=np.zeros((1, 1)), travel=np.array(case["distance"])[np.ix_(place, place)][None] / METRES_A_MINUTE,
        vehicles=tuple(Vehicle(0, 0, number, 0, 0.0) for number in range(1, sum(need) // capacity + 3)),
    )


def pyvrp_total(case: dict[str, Any], args: argparse.Namespace) -> float:
    request = json.dumps({**case, "seconds": args.seconds, "seed": args.seed})
    answer = subprocess.check_output([args.pyvrp_python, HERE / "pyvrp_side.py"], input=request, text=True)
    return float(answer) / METRES_A_MINUTE


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--nodes", type=int, nargs="+", default=[50, 100, 200, 400])
    for name, default in (("seconds", 10.0), ("seed", 0), ("threads", 1), ("solver", "auto")):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    parser.add_argument("--split", action="store_true")
    parser.add_argument("--pyvrp-python", type=Path, default=HERE.parent / "build" / "pyvrp" / "bin" / "python")
    args = parser.parse_args()
    if not args.pyvrp_python.exists():
        parser.error(f"{args.pyvrp_python} is absent. Run: make build/pyvrp/.installed")
    options = Options(args.solver, "total", args.seconds, args.seed, threads=args.threads)
    heading("layout", "nodes", "PyVRP, min", "ours, min", "gap")
    gaps = []
    for nodes in args.nodes:
        for layout, shape in LAYOUTS.items():
            case = generate(nodes, *shape, args.seed)
            theirs, plan = pyvrp_total(case, args), solve(as_problem(case, args.split), options)
            gaps.append(plan.total_time / theirs - 1 if plan.complete else np.inf)
            row(layout, nodes, f"{theirs:.1f}", f"{plan.total_time:.1f}", f"{gaps[-1]:+.2%}")
    print(f"\nAt {args.seconds:g} s each: mean gap {statistics.mean(gaps):+.2%}, worst {max(gaps):+.2%}.")
    return int(not np.isfinite(gaps).all())


if __name__ == "__main__":
    sys.exit(main())
