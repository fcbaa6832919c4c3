"""The makespan with continuous quantities, beside the paper's continuous tables, which are read from its source.

    python benchmarks/continuous.py [--seconds 2] [--only S1,L30]
"""

from __future__ import annotations

import math
import re
import sys
from typing import NamedTuple

import refereed
from markdown_table import heading, row

# By each table's label: the columns of the MILP's value, and of the heuristic's best and mean.
TABLES = {
    "Tab: Small Continuous Results": (1, 10, 11),
    "longTab: Large Instance Results Continuous": (1, 5, 6),
    "longTab:Literature_Continuous_Instances": (1, 4, 6),
}
INSTANCE = re.compile(r"instbox\{(\w+)\}|\$\s*(I)_\{?(\d+)")


class Published(NamedTuple):
    milp: float  # infinite where it found no plan
    best: float
    mean: float


def published(source: str) -> dict[str, Published]:
    found: dict[str, Published] = {}
    for label, columns in TABLES.items():
        body = re.split(r"\\end\{(?:tabular|longtable)\}", source.split(f"\\label{{{label}}}")[1])[0]
        name = ""
        for cells in (line.split("&") for line in body.splitlines() if line.count("&") >= max(columns)):
            if match := INSTANCE.search(cells[0]):
                name = "".join(filter(None, match.groups()))
                found[name] = Published(*(_number(cells[column]) for column in columns))
            elif name and not cells[0].strip():  # the same instance, with more levels in the MILP
                found[name] = found[name]._replace(milp=min(found[name].milp, _number(cells[columns[0]])))
    return found


def _number(cell: str) -> float:
    match = re.fullmatch(r"(?:\\multirow\{\d+\}\{\*\}\{)?([\d.]+)\}?", cell.strip())
    return float(match[1]) if match else math.inf


def main() -> int:
    args = refereed.parser(__doc__).parse_args()
    targets = refereed.targets(args)
    paper = published((refereed.SHARED / "paper" / "paper.tex").read_text(encoding="utf-8"))
    targets, ratios = [target for target in targets if target["instance"] in paper], []
    refereed.compile_solver(args)
    heading("instance", "limit, s", "paper's MILP", "PSR-GIP's best", "PSR-GIP's mean", "ours", "ours / paper's best")
    for target in targets:
        theirs = paper[target["instance"]]
        known = [target["instance"], target["seconds"], *("none" if math.isinf(value) else value for value in theirs)]
        try:
            makespan = refereed.solve(target, args, continuous=True).makespan
        except refereed.Failed as fault:
            row(*known, f"failed, {fault}", "")
            continue
        ratios.append(makespan / min(theirs))
        row(*known, f"{makespan:.3f}", f"{ratios[-1]:.3f}")
    against = "the better of the paper's MILP and heuristic"
    print(f"\n{refereed.summary(ratios, against)} Failed: {len(targets) - len(ratios)}.")
    return int(len(ratios) < len(targets))


if __name__ == "__main__":
    sys.exit(main())
