"""A problem as plain lists, and the figures of its plans."""

import math
from typing import NamedTuple

import numpy as np

from relief_routes.core.model.problem import Kind

EPS = 1e-7
LATE = 10


class Facts:
    """A cell is a site and a cargo, counted row by row. `most` is the stock, room or share that may be moved there."""

    def __init__(self, problem, shares=None):
        def given(name, shape, default):
            return np.full(shape, default) if getattr(problem, name) is None else getattr(problem, name)

        (sites, cargo), types = problem.amount.shape, len(problem.type_ids)
        self.problem, self.count, self.kind = problem, cargo, [Kind(kind) for kind in problem.kind]
        self.travel, self.rates = problem.travel.tolist(), problem.handling.tolist()
        self.returns, self.is_node = problem.closed.tolist(), problem.is_node.tolist()
        self.is_delivery, self.is_task = problem.is_delivery.tolist(), given("is_task", cargo, False).tolist()
        self.opens, self.closes = given("opens", sites, 0.0).tolist(), given("closes", sites, math.inf).tolist()
        self.due, self.fixed = given("due", sites, math.inf).tolist(), given("fixed_time", (types, sites), 0.0).tolist()
        self.tank, self.filling = given("fuel_range", types, math.inf).tolist(), given("refuel_time", types, 0).tolist()
        self.fuel = given("fuel", (types, sites), False).tolist()
        self.priority, self.urgency = problem.priority.tolist(), given("cargo_priority", cargo, 1.0).tolist()
        self.whole_need = (problem.need @ self.urgency).tolist()

        aboard = given("start_load", (len(problem.vehicles), cargo), 0)
        lying = given("opening_stock", (sites, cargo), 0)
        self.start_load = aboard.astype(int).tolist()
        self.under_way = ((aboard.sum(axis=0) + lying.sum(axis=0)) * ~problem.is_delivery).astype(int).tolist()
        shares = problem.need if shares is None else shares
        self.to_move = (shares.sum(axis=0) + self.under_way).astype(int).tolist()
        self.most = np.where(problem.is_node[:, None], shares, problem.amount).tolist()
        cells = [(site * cargo + each, site, each) for site in range(sites) for each in range(cargo)]
        self.port_cells = [(cell, lying[s, c]) for cell, s, c in cells if self.kind[s] == Kind.PORT]
        self.limited_cells = [(cell, self.most[s][c]) for cell, s, c in cells if self.kind[s] != Kind.PORT]
        self.limited_cells = [(cell, most + EPS) for cell, most in self.limited_cells if most]
        whole = (site for site in range(sites) if self.kind[site] == Kind.SIMULTANEOUS_NODE)
        self.simultaneous_cells = [slice(site * cargo, (site + 1) * cargo) for site in whole]
        self.needs = [(cell, s, c, float(problem.need[s, c])) for cell, s, c in cells if problem.need[s, c]]
        self.tiers = sorted(set(self.urgency), reverse=True)


class Tally(NamedTuple):
    """Of one route."""

    duration: float = 0.0
    worked: float = 0.0  # as `total` counts it
    travel: float = 0.0
    served: float = 0.0  # weighted units
    waited: float = 0.0  # weighted unit-minutes
    lateness: float = 0.0
    last_safe: float = 0.0


def tally(facts, vehicle, visits):
    travel, returns = facts.travel[vehicle.type], facts.returns[vehicle.type]
    here, now = vehicle.start_site, vehicle.start_time
    if not visits and (here == vehicle.depot or not returns):
        return Tally()
    driven = served = waited = lateness = last_safe = 0.0
    for site, load, refuel, _, now in visits:
        driven, here, ends = driven + travel[here][site], site, now - refuel * facts.filling[vehicle.type]
        weight = sum(abs(quantity) * urgency for quantity, urgency in zip(load, facts.urgency))
        if weight and facts.is_node[site]:
            lateness += facts.priority[site] * weight / facts.whole_need[site] * max(ends - facts.due[site], 0.0)
            weight *= facts.priority[site]
        elif weight and facts.kind[site] == Kind.RELIEF_CENTRE:
            last_safe = ends
        else:
            continue
        served, waited = served + weight, waited + weight * ends
    home = travel[here][vehicle.depot] if returns else 0.0
    return Tally(now + home, now + home - vehicle.counted_from, driven + home, served, waited, lateness, last_safe)


def least(tallies):
    return Tally(*map(min, zip(*tallies)))


def unmet_of(facts, net):
    """Stranded pickups if any are under way, then the weighted need of each cargo priority, from the highest."""
    unmet = dict.fromkeys(facts.tiers, 0.0)
    for cell, site, cargo, need in facts.needs:
        unmet[facts.urgency[cargo]] += facts.priority[site] * (need - abs(net[cell]))
    if not any(facts.under_way):
        return tuple(unmet.values())
    stranded = sum(
        urgency * (before + sum(q for q, kind in zip(net[cargo :: facts.count], facts.kind) if kind != Kind.PORT))
        for cargo, (urgency, before) in enumerate(zip(facts.urgency, facts.under_way)) if before
    )
    return float(stranded), *unmet.values()


def ranked(facts, objective, unmet, tallies):
    """Unmet need; lateness, where anything is due and it is no cost; the objective's figure; and the cascade.

    The cascade is left out after the makespan and the total, where any plan with the least will do.
    """
    durations, worked, travel, served, waited, lateness, last_safe = zip(*tallies)
    cascade = sorted(durations, reverse=True)
    if objective in ("soonest", "balanced"):
        soonest = (sum(waited) / sum(served) if any(served) else 0.0) + LATE * sum(lateness)
        return *unmet, soonest + (cascade[0] + max(last_safe)) * (objective == "balanced"), *cascade
    times = {"cascade": cascade, "makespan": cascade[:1], "total": [sum(worked)], "travel": [sum(travel), *cascade]}
    return *unmet, *[sum(lateness)] * (facts.problem.due is not None), *times[objective]


def better(first, second):
    return next((a < b for a, b in zip(first, second) if abs(a - b) > EPS), False)
