"""What is aboard a vehicle, and the tasks that it does, which never are."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.plan import Route, Stop, start_of
from ..model.problem import Problem
from ..rules.check import EPS


def carried(problem: Problem, load: Mapping[str, float]) -> dict[str, float]:
    return {cargo: quantity for cargo, quantity in load.items() if quantity and not _is_task(problem, cargo)}


def tasks_at(problem: Problem, stop: Stop) -> dict[str, float]:
    """Positive, whatever their direction. A plan of release 1.0 also lists them at a store, where none is done."""
    load = stop.load if problem.is_node[problem.site_index[stop.site]] else {}
    return {cargo: abs(quantity) for cargo, quantity in load.items() if quantity and _is_task(problem, cargo)}


def aboard_after(problem: Problem, route: Route) -> list[dict[str, float]]:
    """At its start, and on leaving each stop."""
    held, found = dict.fromkeys(problem.cargo_ids, 0.0), []
    for load in (start_of(problem, route).load, *(stop.load for stop in route.stops)):
        for cargo, quantity in carried(problem, load).items():
            held[cargo] += quantity
        found.append({cargo: quantity for cargo, quantity in held.items() if quantity > EPS})
    return found


def pickups(problem: Problem) -> list[str]:
    """The cargo that is carried from nodes to relief centres, such as people."""
    return [cargo for cargo, no in zip(problem.cargo_ids, problem.is_delivery | problem.tasks) if not no]


def _is_task(problem: Problem, cargo: str) -> bool:
    return bool(problem.tasks[problem.cargo_index[cargo]])
