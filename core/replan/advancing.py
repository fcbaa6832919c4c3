"""Moves an operation on to some minute: the later scenario, ready to solve, and the rest of its plan."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from ..base.errors import Finding
from ..formats.scenarios.scenario_file import read_scenario
from ..model.monitor import Monitor
from ..model.plan import Plan
from ..prepare.operation import Operation, prepare
from ..rules.check import check_plan
from ..rules.timing import Deadlock, schedule
from ..scenario.rows import Scenario
from ..scenario.validate import validate
from .progress import progress

Correction = Callable[[Scenario], Scenario]


@dataclass(frozen=True)
class Later:
    scenario: Scenario
    rest: Plan
    findings: tuple[Finding, ...]  # what was assumed, and each limit that the rest breaks
    operation: Operation  # of that scenario


def advance(
    operation: Operation, plan: Plan, now: float, *corrections: Correction, monitor: Monitor | None = None
) -> Later:
    """The rest is timed again. After corrections it keeps its times, being the orders that the drivers hold."""
    rules = operation.problem.rules
    if operation.benchmark:
        operation = prepare(read_scenario(operation.benchmark), rules, monitor)
    made = progress(operation, plan, now)
    scenario, rest, said = made.scenario, made.rest, list[str]()
    for correct in corrections:
        scenario = correct(scenario)
    scenario = validate(scenario)
    later = prepare(scenario, rules, monitor)
    if corrections:
        said.append("The rest of the plan does not allow for the corrections. Plan again from it.")
    else:
        with suppress(Deadlock):  # the check says why
            rest = replace(rest, routes=schedule(later.problem, rest.routes, keep_order=True, no_sooner=True))
        said += (f"The rest of the plan breaks a limit: {each}" for each in check_plan(later.problem, rest))
    findings = (*made.findings, *(Finding(message, warning=True) for message in said))
    return Later(scenario, replace(rest, rules=rules), findings, later)
