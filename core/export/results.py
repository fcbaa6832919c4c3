"""A checked plan with all that a writer needs to know of it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .. import report
from ..analysis.claims import with_true_claims
from ..base.errors import InputError
from ..model.plan import Plan, start_of
from ..replan.bulletin import bulletin
from ..rules.check import check_plan
from .orders import Orders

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


@dataclass(frozen=True)
class Edition:
    """Which plan the sheets say that they are, and for whom they are printed."""

    name: str = ""  # the run's
    earlier: Plan | None = None  # the rest of the plan that the drivers hold, against which changes are marked
    changed_only: bool = False  # only the sheets of the drivers who have new orders

    def __post_init__(self) -> None:
        if self.changed_only and self.earlier is None:
            raise InputError("Sheets for the changed drivers alone need the earlier plan, to compare with.")


class Results:
    format_facts = [("Format", f"{FORMAT} {VERSION}")]

    def __init__(
        self, operation: Operation, plan: Plan, start: datetime | None = None, edition: Edition | None = None
    ) -> None:
        require_valid(operation, plan)
        self.operation, self.plan, self.edition = operation, plan, edition or Edition()
        self.clock = report.Clock.of(operation, start)
        self.layers = report.shown_layers(operation, plan, start)
        self.relied_on = report.reliances(operation, plan)
        self.routes = {route.label: route for route in plan.routes}
        self.title = (operation.scenario and operation.scenario.name) or "Relief plan"

    @cached_property
    def briefing(self) -> report.Briefing:
        return report.Briefing.of(self.operation, self.plan, self.clock)

    @cached_property
    def orders(self) -> Orders:
        return Orders(self.operation.problem, self.plan, self.clock, self.edition.name, self.edition.earlier)

    @cached_property
    def facts(self) -> list[tuple[str, str]]:
        changes = bulletin(self.orders.changes, self.clock) if self.orders.changes else []
        return list(dict([*self.briefing.facts(self.relied_on, changes), *self.orders.edition()]).items())

    @cached_property
    def vehicles(self) -> list[dict[str, Any]]:
        """The rows of Cascade, in the order in which people look a vehicle up."""
        return sorted(self.layers["Cascade"].rows, key=lambda row: self.routes[row["vehicle"]].key)

    @cached_property
    def sites(self) -> list[str]:
        """Those where a route starts, stops or ends, or where something is unserved."""
        starts = (start_of(self.operation.problem, self.routes[row["vehicle"]]).site for row in self.vehicles)
        return list(dict.fromkeys([*self.grouped("Unserved", "site"), *starts, *self.grouped("Routes", "to_site")]))

    @cached_property
    def positions(self) -> set[str]:
        """The sites that stand for a vehicle between two stops."""
        problem = self.operation.problem
        starts = {problem.site_ids[vehicle.start_site] for vehicle in problem.vehicles if vehicle.is_away}
        return set(filter(self.operation.is_position, starts))

    def stranded(self, holder: str | tuple[str, str, int]) -> str:
        """The pickups that stay at a port, or aboard a vehicle."""
        lacks = (lack for lack in self.plan.unserved if lack.is_stranded and holder in (lack.site, lack.vehicle))
        return ", ".join(report.cargo_text({lack.cargo: lack.quantity}) for lack in lacks)

    def features(self, layer: str) -> list[tuple[dict[str, Any], Any]]:
        return list(zip(self.layers[layer].rows, self.layers[layer].shapes)) if layer in self.layers else []

    def grouped(self, layer: str, field: str) -> dict[str, list[tuple[dict[str, Any], Any]]]:
        groups = defaultdict(list)
        for row, shape in self.features(layer):
            groups[row[field]].append((row, shape))
        return groups
