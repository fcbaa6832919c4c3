"""What a plan does for each node: when help comes, who is late, who gets nothing, and who gets what share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.causes import Cause
from ..model.plan import Plan, vehicle_of
from ..model.problem import Problem
from ..rules.check import EPS
from ..rules.phases import phases
from .hours import window_of


class Visit(NamedTuple):
    """A stop that serves a node."""

    site: str
    begins: float  # once the site is open
    ends: float  # when its units count as handled
    load: Mapping[str, float]  # each is positive


class Late(NamedTuple):
    site: str
    due: float
    minutes: float  # of its last unit
    load: Mapping[str, float]  # all that it gets late


class Neglect(NamedTuple):
    """A node that gets none of some cargo that it needs, and has had none."""

    site: str
    cargo: tuple[str, ...]
    gets_other_cargo: bool


class Share(NamedTuple):
    """Of one delivery whose stock is short, among the nodes of one priority."""

    cargo: str
    priority: float
    least: float  # of a node's need, from 0 to 1
    most: float
    is_rounded: bool  # both are the mean, from which each differs only by the rounding to whole units


def visits(problem: Problem, plan: Plan) -> Iterator[Visit]:
    for route in plan.routes:
        for stop in route.stops:
            load = {cargo: abs(quantity) for cargo, quantity in stop.load.items() if quantity}
            if load and problem.is_node[problem.site_index[stop.site]]:
                at = phases(problem, vehicle_of(problem, route).type, stop)
                yield Visit(stop.site, at.wait.end, at.load.end, load)


def late_nodes(problem: Problem, served: Sequence[Visit]) -> list[Late]:
    """By the priority of the cargo, then that of the node, then the latest first."""
    found: dict[str, Late] = {}
    for site, _, ends, load in served:
        if (due := window_of(problem, site).due) is not None and ends - due > EPS:
            before = found.get(site, Late(site, due, 0.0, {}))
            both = {cargo: before.load.get(cargo, 0) + load.get(cargo, 0) for cargo in {**before.load, **load}}
            found[site] = Late(site, due, max(before.minutes, ends - due), both)
    return sorted(found.values(), key=lambda late: (*urgency(problem, late.site, list(late.load)), -late.minutes))


def urgency(problem: Problem, site: str, cargo: Sequence[str]) -> tuple[int, int, float]:
    """Sorts the highest cargo priority first, pickups before deliveries, and then the highest node priority."""
    first = min(cargo_order(problem, name) for name in cargo)
    return *first, -float(problem.priority[problem.site_index[site]]) if site else 0.0


def cargo_order(problem: Problem, cargo: str) -> tuple[int, int]:
    index = problem.cargo_index[cargo]
    return int(problem.tier[index]), 2 if problem.tasks[index] else int(problem.is_delivery[index])


def whole_need(problem: Problem) -> np.ndarray:
    """[site, cargo], since the start of the operation."""
    return problem.need if problem.received is None else problem.need + problem.received * problem.is_node[:, None]


def unmet_need(problem: Problem, plan: Plan) -> np.ndarray:
    """[site, cargo]"""
    unmet = np.zeros(problem.need.shape)
    for lack in plan.unserved:
        if not lack.is_stranded:
            unmet[problem.site_index[lack.site], problem.cargo_index[lack.cargo]] += lack.quantity
    return unmet


def neglected_nodes(problem: Problem, plan: Plan) -> list[Neglect]:
    """The most urgent first."""
    unmet = unmet_need(problem, plan)
    gets = whole_need(problem) - unmet > EPS
    missed = (unmet > 0) & ~gets
    found = [
        Neglect(
            problem.site_ids[site], tuple(problem.cargo_ids[cargo] for cargo in np.flatnonzero(missed[site])),
            bool(gets[site].any()),
        )
        for site in np.flatnonzero(missed.any(axis=1))
    ]
    return sorted(found, key=lambda each: urgency(problem, each.site, each.cargo))


def shares(problem: Problem, plan: Plan) -> list[Share]:
    """As the plan gives them, so a node that the clock rules out shows as the least."""
    if problem.shortage != "share":
        return []
    need, unmet = whole_need(problem), unmet_need(problem, plan)
    found = []
    for name in dict.fromkeys(lack.cargo for lack in plan.unserved if lack.cause == Cause.STOCK):
        cargo, by_priority = problem.cargo_index[name], defaultdict(list)
        needy = np.flatnonzero(need[:, cargo] > 0)
        for site in needy if len(needy) > 1 else ():
            by_priority[float(problem.priority[site])].append(site)
        for priority, sites in sorted(by_priority.items(), reverse=True):
            asked = need[sites, cargo]
            given = asked - unmet[sites, cargo]
            mean, slack = float(given.sum() / asked.sum()), EPS if problem.rules.continuous else 1.0
            if (np.abs(given - mean * asked) < slack).all() and (given > 0).all() | (mean == 0):
                found.append(Share(name, priority, mean, mean, bool(np.ptp(given / asked) > 0.005)))
            else:
                found.append(Share(name, priority, float((given / asked).min()), float((given / asked).max()), False))
    return found
