"""Gives the paper's instances hours, due times and shifts that a known plan meets, and solves them again.

    python benchmarks/planted_hours.py [--only S5,L30] [--seconds 10] [--keep FOLDER]

The known plan is the one that instances.py left in that folder, or else is made first. It has a tenth of its makespan
to spare at each limit. The scenario referee judges each plan.
"""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import refereed
from markdown_table import heading, row

import relief_routes as rr


def planted_score(name: str, known: dict[str, Any], seconds: float, seed: int) -> Any:
    scenarios, referee = import_module("scenarios"), import_module("scenario_referee")
    tables = scenarios.plant_clock(scenarios.from_benchmark(refereed.SHARED / "benchmark" / name), known, seed=seed)
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = scenarios.write(Path(scratch) / name, tables), Path(scratch) / "plan.json"
        rr.write_plan(rr.solve(rr.load(folder), rr.Options(time_limit=seconds, seed=seed)), out)
        return referee.judge(referee.Scenario(folder), json.loads(out.read_bytes()))


def main(argv: Sequence[str] | None = None) -> int:
    args = refereed.parser(__doc__).parse_args(argv)
    targets, ratios, missed = refereed.targets(args), [], 0
    sys.dont_write_bytecode = True
    sys.path.append(str(refereed.SHARED / "referee"))
    heading("instance", "limit, s", "known plan", "ours", "ours / known", "unmet", "lateness")
    for target in targets:
        name = target["instance"]
        kept = args.keep and args.keep / f"{name}.json"
        known = json.loads(kept.read_bytes()) if kept and kept.is_file() else refereed.solve(target, args).plan
        score = planted_score(name, known, float(target["seconds"]), args.seed)
        ratios.append(score.makespan / known["makespan"])
        missed += bool(score.unmet or score.lateness)
        row(name, target["seconds"], f"{known['makespan']:.3f}", f"{score.makespan:.3f}", f"{ratios[-1]:.3f}",
            f"{score.unmet:g}", f"{score.lateness:g}")
    print(f"\n{refereed.summary(ratios, 'the known plan')} Partial or late: {missed}.")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
