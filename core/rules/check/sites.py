"""The balance of each site: need, stock, room, and what is left at a port."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.plan import Plan, Route, Shortfall
from ...model.problem import Kind, Problem
from .violations import EPS, Breach, Violation


class Listed(NamedTuple):
    """What a plan says that it leaves."""

    at_sites: np.ndarray  # [site, cargo] unserved at a node, or stranded at a port
    aboard: np.ndarray  # [vehicle, cargo] stranded


def net_loaded(problem: Problem, routes: Sequence[Route]) -> np.ndarray:
    """[site, cargo]: all that is loaded there less all that is unloaded."""
    moved = np.zeros(problem.amount.shape)
    for route in routes:
        for stop in route.stops:
            for cargo, quantity in stop.load.items():
                moved[problem.site_index[stop.site], problem.cargo_index[cargo]] += quantity
    return moved


def read_unserved(problem: Problem, plan: Plan) -> tuple[Listed, list[Violation]]:
    listed = Listed(np.zeros(problem.amount.shape), np.zeros((len(problem.vehicles), len(problem.cargo_ids))))
    found = []
    for lack in plan.unserved:
        cargo = problem.cargo_index.get(lack.cargo)
        place = "{1} {2} ({0})".format(*lack.vehicle) if lack.vehicle else lack.site
        holder = _current_shift(problem, lack.vehicle) if lack.vehicle else problem.site_index.get(lack.site)
        if holder is None or cargo is None:
            found.append(Violation(Breach.UNKNOWN_NAME, f"unserved at {place}", f"no such need of {lack.cargo}"))
        elif not 0 < lack.quantity < math.inf or not _may_list(problem, lack, holder, cargo):
            word = "stranded" if lack.is_stranded else "unserved"
            found.append(Violation(Breach.NEED, place, f"{lack.quantity:g} {lack.cargo} cannot be {word}"))
        else:
            (listed.aboard if lack.vehicle else listed.at_sites)[holder, cargo] += lack.quantity
    return listed, found


def _current_shift(problem: Problem, vehicle: tuple[str, str, int]) -> int | None:
    """Its place among the vehicles. Only in this shift can pickups be stranded aboard."""
    own = [key for key in problem.vehicle_index if key[:3] == vehicle]
    return problem.vehicle_index[min(own)] if own else None


def _may_list(problem: Problem, lack: Shortfall, holder: int, cargo: int) -> bool:
    if not lack.is_stranded:
        return not lack.vehicle and bool(problem.is_node[holder])
    return not problem.is_delivery[cargo] and bool(lack.vehicle or problem.kind[holder] == Kind.PORT)


def check_sites(problem: Problem, routes: Sequence[Route], unserved: Listed) -> Iterator[Violation]:
    net = net_loaded(problem, routes)
    net[np.ix_(~problem.is_node, problem.tasks)] = 0.0  # the check of each stop judges these
    kind, amount, moved, listed = problem.kind[:, None], problem.amount, np.abs(net), unserved.at_sites
    opening = np.zeros(net.shape) if problem.opening_stock is None else problem.opening_stock
    left, may_stay = opening - net, np.where(problem.is_delivery, opening, listed)
    for cause, wrong, wording in (
        (Breach.NEED, problem.is_node[:, None] & (np.abs(moved + listed - amount) > EPS),
         "needs {amount:g} {cargo}; {moved:g} served and {listed:g} listed as unserved"),
        (Breach.STOCK, (kind == Kind.WAREHOUSE) & (moved > amount + EPS), "{moved:g} {cargo} taken of {amount:g}"),
        (Breach.ROOM, (kind == Kind.RELIEF_CENTRE) & (moved > amount + EPS), "{moved:g} {cargo}, room for {amount:g}"),
        (Breach.LEFT_AT_PORT, (kind == Kind.PORT) & ((left < -EPS) | (left > may_stay + EPS)),
         "ends with {left:g} {cargo}"),
    ):
        for at in map(tuple, np.argwhere(wrong)):
            figures = {"amount": amount[at], "moved": moved[at], "listed": listed[at], "left": left[at]}
            yield Violation(cause, problem.site_ids[at[0]], wording.format(cargo=problem.cargo_ids[at[1]], **figures))

    visits = Counter(stop.site for route in routes for stop in route.stops)
    for site in np.flatnonzero(problem.kind == Kind.SIMULTANEOUS_NODE):
        name = problem.site_ids[site]
        if visits[name] > 1:
            yield Violation(Breach.SIMULTANEOUS, name, f"visited {visits[name]} times")
