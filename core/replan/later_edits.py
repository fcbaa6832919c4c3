"""Lets a plan be followed in a scenario that was edited after it was made, as when the closure is drawn first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..base.errors import InputError
from ..model.plan import Plan
from ..prepare.operation import Operation
from ..scenario.rows import Scenario
from ..scenario.vehicle_states import loads, states, vehicle_label

_MOST_NAMED = 5


def with_later_edits(operation: Operation, plan: Plan, edited: Scenario) -> Operation:
    """For `progress`: the plan keeps its times and ways, and what it handles is taken from the edited quantities."""
    planned = operation.scenario
    if planned is None or _standing(planned) != _standing(edited):
        raise InputError(
            "The vehicles or the time were corrected after this plan was made. If that is later news, undo it, and "
            "put it in after the time is set. Otherwise optimize first."
        )
    if gone := list(dict.fromkeys(_missing(operation, plan, planned, edited))):
        names = ", ".join(gone[:_MOST_NAMED]) + ", …" * (len(gone) > _MOST_NAMED)
        raise InputError(
            f"This plan relies on what has since been renamed or removed: {names}. Undo that, and do it after the "
            "time is set."
        )
    return replace(operation, scenario=edited)


def _standing(scenario: Scenario) -> tuple[object, ...]:
    rows = {key: (dict(row.values), row.point) for key, row in states(scenario).items()}
    return scenario.setting("now_min"), loads(scenario), rows


def _missing(operation: Operation, plan: Plan, planned: Scenario, edited: Scenario) -> Iterator[str]:
    was, now = ({row["id"]: table for table, row in each.sites()} for each in (planned, edited))
    cargo = {row["id"] for row in edited.rows("cargo")}
    counts = {(row["depot"], row["vehicle_type"]): row["count"] for row in edited.rows("fleets")}
    for stop in (stop for route in plan.routes for stop in route.stops):
        yield from (stop.site,) * (now.get(stop.site) != was.get(stop.site))
        yield from (name for name in stop.load if name not in cargo)
    yield from (vehicle_label(key[:3]) for key in operation.problem.vehicle_index if key[2] > counts.get(key[:2], 0))
