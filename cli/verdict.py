"""Tells of a plan on the console."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from ..core import report
from ..core.model.plan import Plan
from ..core.prepare.operation import Operation
from ..core.replan.bulletin import bulletin
from ..core.replan.changes import changes
from ..core.report.reliance import sentence
from ..core.rules.check import Violation
from .console import BROKEN, DONE, PARTIAL, say, say_facts

MOST_SHORTFALLS = 20
MOST_ASSUMPTIONS = 10


def say_summary(operation: Operation, plan: Plan, start: datetime | None = None, earlier: Plan | None = None) -> int:
    """Of a valid plan, and of what has changed since `earlier`. Returns its exit code."""
    clock = report.Clock.of(operation, start)
    makespan = f"{plan.makespan:.3f}" + ("" if clock.unitless else " min")
    relied_on = report.reliances(operation, plan)
    briefing = report.Briefing.of(operation, plan, clock)
    changed = [] if earlier is None else bulletin(changes(operation.problem, earlier, plan), clock)
    facts = briefing.facts(relied_on, changed)
    finish = [name for name, _ in facts].index("Finish")
    facts.insert(finish, ("Makespan", makespan))
    say_facts([fact for fact in facts if fact[0] != "Finish" or clock.start or not clock.unitless])
    _say_assumptions(relied_on)
    if plan.complete:
        return DONE
    say("The plan is partial. Unserved:")
    for each in briefing.summary.unserved[:MOST_SHORTFALLS]:
        say(f"  {briefing.shortfall(each)}")
    if len(plan.unserved) > MOST_SHORTFALLS:
        say(f"  and {len(plan.unserved) - MOST_SHORTFALLS} more, which the plan file and the exports list")
    if hint := briefing.priority_hint():
        say(hint)
    return PARTIAL


def _say_assumptions(relied_on: Sequence[report.Reliance]) -> None:
    if relied_on:
        say("Assumptions to confirm:")
    for each in relied_on[:MOST_ASSUMPTIONS]:
        longitude, latitude = each.longest.point
        say(f"  A{each.number} {sentence(each.longest)} Latitude {latitude:.5f}, longitude {longitude:.5f}.")
    if len(relied_on) > MOST_ASSUMPTIONS:
        say(f"  and {len(relied_on) - MOST_ASSUMPTIONS} more, which the exports list")


def say_violations(violations: Sequence[Violation]) -> int:
    """All of them, by cause. Returns the exit code."""
    by_cause: dict[str, list[Violation]] = defaultdict(list)
    for violation in violations:
        by_cause[violation.cause.value].append(violation)
    say(f"The plan fails its check, with {len(violations)} violation{'s' * (len(violations) > 1)}.")
    for cause, found in by_cause.items():
        say(f"{cause} ({len(found)}):")
        for violation in found:
            say(f"  {violation.place}: {violation.detail}")
    return BROKEN
