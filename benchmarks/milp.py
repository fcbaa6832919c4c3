"""The exact solver on the S and M instances, beside the paper's MILP. The referee judges every plan.

    python benchmarks/milp.py [--seconds 20] [--only S1,M18] [--cold] [--levels 1] [--backend highs]
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import refereed
from markdown_table import heading, row

from relief_routes.core.base.errors import ReliefError
from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.formats.plans.plan_file import write_plan
from relief_routes.core.model.plan import Plan
from relief_routes.solvers import Options, solve

# The levels behind `paper_milp`, from the paper's result tables, and whether it closed the makespan's gap.
PAPER = {
    "S1": (1, True), "S2": (1, True), "S4": (3, False), "S5": (2, False), "S7": (2, False), "S9": (2, False),
    "S11": (1, True), "S12": (1, False), "M13": (1, True), "M15": (1, True), "M16": (1, True), "M18": (1, True),
    "M19": (1, True), "M21": (1, True), "M22": (1, False), "M24": (1, False), "S26": (5, True), "S27": (3, True),
    "M28": (5, False),
}  # fmt: skip


def refereed_plan(target: dict[str, str], args: argparse.Namespace) -> Plan:
    folder = refereed.SHARED / "benchmark" / target["instance"]
    options = Options(
        "milp", time_limit=float(target["seconds"]), seed=args.seed, backend=args.backend, levels=args.levels,
        cold=args.cold,
    )  # fmt: skip
    plan = solve(read_benchmark(folder), options)
    with tempfile.TemporaryDirectory() as scratch:
        out = (args.keep or Path(scratch)) / f"{folder.name}.json"
        write_plan(plan, out)
        command = [sys.executable, "-B", str(refereed.SHARED / "referee" / "referee.py"), str(folder), str(out)]
        verdict = subprocess.run(command, capture_output=True, text=True)
    if verdict.returncode:
        raise refereed.Failed(verdict.stdout.strip())
    if plan.makespan > plan.search.get("start_cascade", [plan.makespan])[0] + 1e-6:
        raise refereed.Failed("worse than its start")
    return plan


def cells(plan: Plan) -> list[object]:
    start, exact = plan.search.get("start_cascade"), plan.exact
    if exact is None:
        raise refereed.Failed("the plan does not say what was proven")
    proven = "cascade" if exact.proven else "makespan" if plan.search.get("stages_proven") else "no"
    figures = f"{plan.makespan:.3f}", f"{exact.bound:.3f}", exact.levels, proven, f"{plan.search['seconds']:.1f}"
    return [f"{start[0]:.3f}" if start else "", *figures]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", "--time-limit", type=float, default=20, help="for each instance")
    parser.add_argument("--only", help="instance names, separated by commas")
    parser.add_argument("--backend", default="highs")
    parser.add_argument("--levels", type=int)
    parser.add_argument("--cold", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder to keep the plans in")
    args, failures = parser.parse_args(), 0
    targets = [target for target in refereed.targets(args) if args.only or target["instance"][0] in "SM"]
    heading("instance", "paper_milp", "paper's levels", "start", "value", "bound", "our levels", "proven", "seconds")
    for target in targets:
        levels, closed = PAPER.get(target["instance"], ("", False))
        paper = target["instance"], target["paper_milp"], f"{levels}{', proven' * closed}"
        try:
            row(*paper, *cells(refereed_plan(target, args)))
        except (ReliefError, refereed.Failed) as error:
            failures += isinstance(error, refereed.Failed)
            row(*paper, "", error, *[""] * 4)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
