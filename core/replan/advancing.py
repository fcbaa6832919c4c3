"""Moves an operation on to some minute: the later scenario, ready to solve, and the rest of its plan."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from ..base.errors import Finding, InputError
from ..base.moments import is_clock_time, to_minutes
from ..formats.scenarios.scenario_file import read_scenario
from ..model.monitor import Monitor
from ..model.plan import Plan
from ..prepare.operation import Operation, prepare
from ..report.clock import Clock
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


def minute_of(operation: Operation, now: float | str | datetime, start: datetime | None = None) -> float:
    """A clock time with no day is the first from the scenario's own present on."""
    start, present = start or operation.starts_at, operation.problem.now
    try:
        minute = to_minutes(now, start, present)
    except ValueError as error:
        raise InputError(f"The time to advance to cannot be read. {error}") from None
    return max(minute, present) if is_clock_time(now) and minute > present - 1 else minute  # it may lack the seconds


def advance(
    operation: Operation, plan: Plan, now: float, *corrections: Correction, start: datetime | None = None,
    monitor: Monitor | None = None,
) -> Later:
    """The rest is timed again. After corrections it keeps its times, being the orders that the drivers hold.

    `start` is for a benchmark, which has no scenario to say when it starts.
    """
    rules = operation.problem.rules
    if operation.benchmark:
        operation = prepare(read_scenario(operation.benchmark, start), rules, monitor)
    made = progress(operation, plan, now)
    scenario, rest, said = made.scenario, made.rest, list[str]()
    for correct in corrections:
        scenario = correct(scenario)
    scenario = validate(scenario)
    later = prepare(scenario, rules, monitor)
    if 0 < plan.makespan < now:
        ends, asked = map(Clock.of(later).time_text, (plan.makespan, now))
        said.append(f"The plan ends at {ends}, before {asked}. So all of it counts as done.")
    if corrections:
        said.append("The rest of the plan does not allow for the corrections. Plan again from it.")
    else:
        with suppress(Deadlock):  # the check says why
            rest = replace(rest, routes=schedule(later.problem, rest.routes, keep_order=True, no_sooner=True))
        said += (f"The rest of the plan breaks a limit: {each}" for each in check_plan(later.problem, rest))
    findings = (*made.findings, *(Finding(message, warning=True) for message in said))
    return Later(scenario, replace(rest, rules=rules), findings, later)
