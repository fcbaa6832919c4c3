"""What the cases of a batch say together: finish times, unmet need, and the nodes and ports at risk."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..formats.tables.csv_file import write_csv
from ..model.plan import Plan, Shortfall
from ..model.problem import Problem
from ..scenario.rows import Row, Scenario
from .access import reaches
from .runner import Outcome

PLANS = "plans"
TABLES = ("cases", "nodes", "ports")
Record = dict[str, Any]


@dataclass(frozen=True)
class Report:
    cases: list[Record]
    nodes: list[Record]  # those at risk in most cases first, as are the ports
    ports: list[Record]


def assess(scenario: Scenario, problem: Problem, outcomes: Sequence[Outcome]) -> Report:
    """`scenario` and its `problem` are as they stand, with no case applied. Only cases with a plan count."""
    plans = [outcome.plan for outcome in outcomes if outcome.plan]
    shortfalls: dict[str, list[list[Shortfall]]] = {row["id"]: [] for row in scenario.rows("nodes")}
    for plan in plans:
        for site in {lack.site for lack in plan.unserved}:
            shortfalls[site].append([lack for lack in plan.unserved if lack.site == site])
    uses = Counter(site for plan in plans for site in _worked_at(plan))
    nodes = [_node(row, len(plans), shortfalls[row["id"]], problem) for row in scenario.rows("nodes")]
    ports = [_port(row, plans, uses[row["id"]], problem) for row in scenario.rows("ports")]
    for records in (nodes, ports):
        records.sort(key=lambda record: -record["cases_at_risk"])
    return Report([_case(outcome, problem) for outcome in outcomes], nodes, ports)


def write_report(report: Report, folder: Path) -> None:
    for name, records in zip(TABLES, (report.cases, report.nodes, report.ports)):
        write_csv(folder / f"{name}.csv", list(records[0]) if records else ["id"], [list(r.values()) for r in records])


def _case(outcome: Outcome, problem: Problem) -> Record:
    case, plan = outcome.case, outcome.plan
    return {
        "closure": case.closure, "fleet": case.fleet, "seed": case.seed,
        "result": "no plan" if plan is None else "complete" if plan.complete else "partial",
        "finish_min": plan and round(plan.makespan, 2),
        "vehicles_used": plan and len(plan.routes),
        "nodes_short": plan and len({lack.site for lack in plan.unserved}),
        **{f"unmet {cargo}": plan and _total(plan.unserved, cargo) for cargo in problem.cargo_ids},
        "plan": plan and f"{PLANS}/{case.file_name}",
        "fault": outcome.fault,
    }


def _node(row: Row, cases: int, lacks_by_case: Sequence[Sequence[Shortfall]], problem: Problem) -> Record:
    worst = {cargo: max((_total(lacks, cargo) for lacks in lacks_by_case), default=0) for cargo in problem.cargo_ids}
    return {
        **_place(row, len(lacks_by_case), cases),
        **{f"most unmet {cargo}": quantity for cargo, quantity in worst.items()},
        "causes": _tally(Counter(cause for lacks in lacks_by_case for cause in sorted({one.cause for one in lacks}))),
    }


def _port(row: Row, plans: Sequence[Plan], uses: int, problem: Problem) -> Record:
    """A port is at risk where a fleet that reaches it in the scenario itself no longer does."""
    port = row["id"]
    losses = [
        [f"{kind} from {depot}" for depot, kind in barred if reaches(problem, depot, kind, port)]
        for barred in (plan.search["case"]["barred"][port] for plan in plans)
    ]
    return {
        **_place(row, sum(map(bool, losses)), len(plans)),
        "cases_used": uses,
        "cut_off_for": _tally(Counter(fleet for fleets in losses for fleet in fleets)),
    }


def _place(row: Row, at_risk: int, cases: int) -> Record:
    longitude, latitude = row.point or (None, None)
    return {"id": row["id"], "longitude": longitude, "latitude": latitude, "cases_at_risk": at_risk, "cases": cases}


def _worked_at(plan: Plan) -> set[str]:
    return {stop.site for route in plan.routes for stop in route.stops if stop.load}


def _total(lacks: Sequence[Shortfall], cargo: str) -> float:
    total = round(sum(lack.quantity for lack in lacks if lack.cargo == cargo), 6)
    return int(total) if total == int(total) else total


def _tally(counts: Counter[str]) -> str:
    return "; ".join(f"{name} ({count})" for name, count in counts.most_common())
