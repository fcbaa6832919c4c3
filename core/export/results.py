"""A checked plan with all that a writer needs to know of it."""

from __future__ import annotations

from collections import defaultdict
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .. import report
from ..analysis.claims import with_true_claims
from ..base.errors import InputError
from ..model.plan import Plan
from ..rules.check import check_plan

if TYPE_CHECKING:
    from ..prepare.operation import Operation

FORMAT, VERSION = "relief-export", 1
MOST_VIOLATIONS = 10


def require_valid(operation: Operation, plan: Plan) -> None:
    if violations := check_plan(operation.problem, plan):
        lines = ["The plan fails its check against this scenario, so it cannot be handed out. Optimize again."]
        lines += map(str, violations[:MOST_VIOLATIONS])
        if len(violations) > MOST_VIOLATIONS:
            lines.append(f"and {len(violations) - MOST_VIOLATIONS} more")
        raise InputError("\n".join(lines))


def vouched_for(operation: Operation, plan: Plan) -> Plan:
    """A plan from elsewhere, checked, and without what it claims for another scenario or other rules."""
    require_valid(operation, plan)
    return with_true_claims(operation.problem, plan)


class Results:
    format_facts = [("Format", f"{FORMAT} {VERSION}")]

    def __init__(self, operation: Operation, plan: Plan, start: datetime | None = None) -> None:
        require_valid(operation, plan)
        self.operation, self.plan = operation, plan
        self.clock = report.Clock(start, unitless=operation.scenario is None)
        self.layers = report.shown_layers(operation, plan, start)
        self.relied_on = report.reliances(operation, plan)
        self.routes = {route.label: route for route in plan.routes}
        self.title = (operation.scenario and operation.scenario.name) or "Relief plan"

    @cached_property
    def facts(self) -> list[tuple[str, str]]:
        return report.summary(self.operation.problem, self.plan).facts(self.clock, self.relied_on)

    @cached_property
    def vehicles(self) -> list[dict[str, Any]]:
        """The rows of Cascade, in the order in which people look a vehicle up."""
        return sorted(self.layers["Cascade"].rows, key=lambda row: self.routes[row["vehicle"]].key)

    def features(self, layer: str) -> list[tuple[dict[str, Any], Any]]:
        return list(zip(self.layers[layer].rows, self.layers[layer].shapes)) if layer in self.layers else []

    def grouped(self, layer: str, field: str) -> dict[str, list[tuple[dict[str, Any], Any]]]:
        groups = defaultdict(list)
        for row, shape in self.features(layer):
            groups[row[field]].append((row, shape))
        return groups
