"""The makespan on each of the paper's instances, in whole units, beside the best known and the paper's own.

    python benchmarks/instances.py [--solver psr-gip] [--seconds 2] [--against paper_best] [--only S1,L30]
"""

from __future__ import annotations

import sys

import refereed
from markdown_table import heading, row

COLUMNS = {"paper_mean": "paper's mean", "paper_best": "paper's best", "best_known": "best known"}


def main() -> int:
    parser = refereed.parser(__doc__)
    parser.add_argument("--against", default="best_known", choices=COLUMNS)
    args = parser.parse_args()
    targets, ratios = refereed.targets(args), []
    refereed.compile_solver(args)
    heading("instance", "limit, s", "took, s", *COLUMNS.values(), "ours", f"ours / {COLUMNS[args.against]}",
            "lower bound", "moves a second")
    for target in targets:
        known = [target[column] for column in COLUMNS]
        try:
            result = refereed.solve(target, args)
        except refereed.Failed as fault:
            row(target["instance"], target["seconds"], "", *known, f"failed, {fault}", "", "", "")
            continue
        ratios.append(result.makespan / float(target[args.against]))
        search, bound = result.plan["search"], result.plan.get("lower_bound")
        row(target["instance"], target["seconds"], f"{result.wall_seconds:.1f}", *known, f"{result.makespan:.3f}",
            f"{ratios[-1]:.3f}", "" if bound is None else f"{bound:.3f}",
            f"{search['moves'] / search['seconds']:,.0f}" if "moves" in search else "")
    print(f"\n{refereed.summary(ratios, 'the ' + COLUMNS[args.against])} Failed: {len(targets) - len(ratios)}.")
    return int(len(ratios) < len(targets))


if __name__ == "__main__":
    sys.exit(main())
