"""What a vehicle loads, carries and unloads."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...model.plan import Route, Stop
from ...model.problem import Kind, Problem
from .violations import EPS, Breach, Violation, at_stop


def check_cargo(problem: Problem, route: Route, stranded: np.ndarray, tasks_anywhere: bool) -> Iterator[Violation]:
    """`stranded` is, by cargo, what the plan says stays aboard. `tasks_anywhere` is for plans of release 1.0."""
    index = problem.vehicle_index[route.key]
    kind = problem.vehicles[index].type
    aboard = np.zeros(len(problem.cargo_ids)) if problem.start_load is None else problem.start_load[index].copy()
    may_stay = np.where(problem.is_delivery, aboard, stranded)
    limits = (
        (Breach.OVERWEIGHT, problem.unit_weight, problem.max_weight[kind]),
        (Breach.OVER_VOLUME, problem.unit_volume, problem.max_volume[kind]),
    )
    for position, stop in enumerate(route.stops):
        for name in filter(stop.load.get, stop.load):
            cargo = problem.cargo_index[name]
            if tasks_anywhere and problem.tasks[cargo] and not problem.is_node[problem.site_index[stop.site]]:
                continue
            aboard[cargo] += 0.0 if problem.tasks[cargo] else stop.load[name]
            for cause, detail in _check_move(problem, kind, stop, name, aboard[cargo]):
                yield Violation(cause, at_stop(route, position), detail)
        for cause, size, limit in limits:
            if (carried := aboard @ size) > limit + EPS:
                yield Violation(cause, at_stop(route, position), f"carries {carried:g}, the limit is {limit:g}")
    for cargo in np.flatnonzero(aboard > may_stay + EPS).tolist():
        yield Violation(Breach.LEFT_ABOARD, route.label, f"ends with {aboard[cargo]:g} {problem.cargo_ids[cargo]}")


def _check_move(problem: Problem, kind: int, stop: Stop, name: str, aboard: float) -> Iterator[tuple[Breach, str]]:
    site, cargo, quantity = problem.site_index[stop.site], problem.cargo_index[name], stop.load[name]
    if problem.handling[kind, cargo] < 0:
        yield Breach.CANNOT_CARRY, f"this type does not take {name}"
    if not problem.rules.continuous and quantity != round(quantity):
        yield Breach.FRACTION, f"{quantity} {name}"
    if not may_move(problem, site, cargo, quantity):
        yield Breach.WRONG_SITE, f"{name} may not be {'loaded' if quantity > 0 else 'unloaded'} here"
    if quantity < 0 and aboard < -EPS:
        yield Breach.NOT_ABOARD, f"unloads {-aboard:g} {name} more than it has"


def may_move(problem: Problem, site: int, cargo: int, quantity: float) -> bool:
    kind, delivery = problem.kind[site], bool(problem.is_delivery[cargo])
    if problem.tasks[cargo] and not problem.is_node[site]:
        return False
    if kind == Kind.PORT:
        return bool(problem.amount[site, cargo] > 0)
    if kind == Kind.WAREHOUSE:
        return delivery and quantity > 0
    if kind == Kind.RELIEF_CENTRE:
        return not delivery and quantity < 0
    return bool(problem.is_node[site]) and (quantity < 0) == delivery
