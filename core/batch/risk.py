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
        for site in _nodes_short(plan):
            shortfalls[site].append([lack for lack in plan.unserved if lack.site == site])
    uses = Counter(site for plan in plans for site in _worked_at(plan))
    nodes = [_node(row, len(plans), shortfalls[row["id"]], problem) for row in scenario.rows("nodes")]
    if problem.due is not None:
        for record in nodes:
            record.update(_lateness(record["id"], outcomes))
    ports = [_port(row, plans, uses[row["id"]], problem) for row in scenario.rows("ports")]
    for records in (nodes, ports):
        records.sort(key=lambda record: (-record["cases_at_risk"], -record.get("cases_late", 0)))
    cases = [{**_case(outcome, problem), **_people(outcome, scenario, problem)} for outcome in outcomes]
    return Report(cases, nodes, ports)


def write_report(report: Report, folder: Path) -> None:
    for name, records in zip(TABLES, (report.cases, report.nodes, report.ports)):
        write_csv(folder / f"{name}.csv", list(records[0]) if records else ["id"], [list(r.values()) for r in records])


def _case(outcome: Outcome, problem: Problem) -> Record:
    case, plan = outcome.case, outcome.plan
    unmet = [lack for lack in plan.unserved if not lack.is_stranded] if plan else []
    return {
        "closure": case.closure, "fleet": case.fleet, "seed": case.seed,
        "result": "no plan" if plan is None else "complete" if plan.complete else "partial",
        "finish_min": plan and round(plan.makespan, 2),
        "vehicles_used": plan and plan.vehicles_used,
        "nodes_short": plan and len(_nodes_short(plan)),
        **{f"unmet {cargo}": plan and _total(unmet, cargo) for cargo in problem.cargo_ids},
        "plan": plan and f"{PLANS}/{case.file_name}",
        "fault": outcome.fault,
        "objective": plan and plan.objective,
    }


def _people(outcome: Outcome, scenario: Scenario, problem: Problem) -> Record:
    """Only the columns that this scenario can fill."""
    plan = outcome.plan
    record: Record = {}
    pickups = [cargo for cargo, yes in zip(problem.cargo_ids, ~problem.is_delivery & ~problem.tasks) if yes]
    if pickups:
        record["last_safe_min"] = outcome.last_safe and round(outcome.last_safe, 2)
    if problem.due is not None:
        record["nodes_late"] = plan and len(outcome.late)
    if scenario.rows("vehicles") or scenario.rows("aboard") or problem.opening_stock is not None:
        stranded = [lack for lack in plan.unserved if lack.is_stranded] if plan else []
        record["vehicles_stuck"] = plan and len({route.vehicle for route in plan.routes if route.stuck})
        record.update({f"stranded {cargo}": plan and _total(stranded, cargo) for cargo in pickups})
    return record


def _lateness(node: str, outcomes: Sequence[Outcome]) -> Record:
    minutes = [outcome.late[node] for outcome in outcomes if node in outcome.late]
    return {"cases_late": len(minutes), "most_late_min": round(max(minutes, default=0), 2)}


def _nodes_short(plan: Plan) -> set[str]:
    return {lack.site for lack in plan.unserved if not lack.is_stranded}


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
