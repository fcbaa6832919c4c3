"""The makespan on each of the paper's instances, in whole units, beside the best known and the paper's own.

    python benchmarks/instances.py [--solver psr-gip] [--seconds 2] [--against paper_best] [--only S1,L30]
    python benchmarks/instances.py --both-forms [--seconds 2] [--only S1,L30]
"""

from __future__ import annotations

import argparse
import sys

import refereed
from markdown_table import heading, row

COLUMNS = {"paper_mean": "paper's mean", "paper_best": "paper's best", "best_known": "best known"}
PAPER = ("paper_best", "paper_mean")
FORMS = {"as published": True, "with our additions": False}


def main() -> int:
    parser = refereed.parser(__doc__)
    parser.add_argument("--against", default="best_known", choices=COLUMNS)
    parser.add_argument("--both-forms", action="store_true", help="PSR-GIP as published and with our additions")
    args = parser.parse_args()
    return both_forms(args) if args.both_forms else one_solver(args)


def one_solver(args: argparse.Namespace) -> int:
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


def both_forms(args: argparse.Namespace) -> int:
    args.solver = "psr-gip"
    targets = refereed.targets(args)
    solved: dict[str, list[tuple[float, dict[str, str]]]] = {form: [] for form in FORMS}
    refereed.compile_solver(args)
    heading("instance", "limit, s", *(COLUMNS[column] for column in PAPER), *FORMS)
    for target in targets:
        cells = []
        for form, as_published in FORMS.items():
            try:
                result = refereed.solve(target, args, as_published=as_published)
                if result.plan["search"].get("spare"):
                    raise refereed.Failed("every cluster was abandoned")
            except refereed.Failed as fault:
                cells.append(f"failed, {fault}")
                continue
            solved[form].append((result.makespan, target))
            cells.append(f"{result.makespan:.3f}")
        row(target["instance"], target["seconds"], *(target[column] for column in PAPER), *cells)
    for form, results in solved.items():
        print(f"\n{form.capitalize()}. Failed: {len(targets) - len(results)}.")
        for column in PAPER:
            ratios = [makespan / float(target[column]) for makespan, target in results]
            print(refereed.summary(ratios, f"the {COLUMNS[column]}"))
    return int(any(len(results) < len(targets) for results in solved.values()))


if __name__ == "__main__":
    sys.exit(main())
