"""How time and memory grow with the number of nodes, on generated multi-modal scenarios.

    python benchmarks/growth.py [--nodes 100 1000 3000] [--vehicles 100] [--ports 20] [--seconds 30]

Each size runs in a process of its own, from its GeoPackage, with the solver compiled and no travel times cached.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from markdown_table import heading, row

from relief_routes.core.base.folders import cache_folder
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.model.plan import Plan


class FirstComplete(Monitor):
    def __init__(self) -> None:
        self.began = time.perf_counter()
        self.first: tuple[float, float] | None = None  # when, and its makespan

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def improved(self, plan: Plan) -> None:
        if plan.complete and self.first is None:
            self.first = self.elapsed(), plan.makespan


def write(path: Path, nodes: int, args: argparse.Namespace) -> None:
    from generate import generate_scenario

    from relief_routes.core.formats.scenarios.scenario_file import write_scenario

    write_scenario(generate_scenario(nodes, args.vehicles, args.ports, args.seed), path)


def measure(path: Path, solver: str, seconds: float) -> list[str]:
    clock = FirstComplete()
    from relief_routes.core.formats.scenarios.scenario_file import read_scenario
    from relief_routes.core.prepare.operation import prepare
    from relief_routes.solvers import Options, solve

    problem = prepare(read_scenario(path)).problem
    ready = clock.elapsed()
    plan = solve(problem, Options(solver=solver, time_limit=seconds), clock)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    first = [f"{clock.first[0]:.1f}", f"{clock.first[1]:.0f}"] if clock.first else ["none", ""]
    moves = plan.search.get("moves", 0) / plan.search["seconds"]
    return [f"{ready:.1f}", *first, f"{plan.makespan:.0f}", f"{moves:,.0f}", f"{megabytes:.0f}"]


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--nodes", type=int, nargs="+", default=[100, 1000, 3000])
    for name, default in (("vehicles", 100), ("ports", 20), ("seed", 0), ("seconds", 30.0), ("solver", "auto")):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, kernels = Path(scratch), cache_folder() / "kernels"
        kernels.mkdir(parents=True, exist_ok=True)
        (folder / "kernels").symlink_to(kernels)
        os.environ["RELIEF_ROUTES_CACHE"] = scratch
        apart(write, folder / "compile.gpkg", 30, args)
        apart(measure, folder / "compile.gpkg", args.solver, 1.0)
        heading("nodes", "travel times ready at, s", "first complete plan at, s", "its makespan, min",
                f"after {args.seconds:g} s of search, min", "moves a second", "peak memory, MB")
        for nodes in args.nodes:
            apart(write, folder / f"{nodes}.gpkg", nodes, args)
            row(f"{nodes:,}", *apart(measure, folder / f"{nodes}.gpkg", args.solver, args.seconds))


if __name__ == "__main__":
    main()
