"""Works out the figures that a plan is ranked by."""

from __future__ import annotations

import numpy as np

from ..model.objective import OBJECTIVES, Figures
from ..model.plan import Plan, Route, vehicle_of
from ..model.problem import Kind, Problem
from .homing import is_on_the_road
from .phases import phases


def weighted_unmet(problem: Problem, plan: Plan) -> float:
    """By the nodes' priorities alone, over all tiers."""
    lacking = (lack for lack in plan.unserved if not lack.is_stranded)
    return float(sum(problem.priority[problem.site_index[lack.site]] * lack.quantity for lack in lacking))


def unmet_by_tier(problem: Problem, plan: Plan) -> tuple[float, ...]:
    """As `Figures.unmet`. The least priority counts as about 1, so that no unit is lost in a tolerance."""
    unmet = [0.0] * (2 + int(problem.tier.max(initial=0)))
    for lack in plan.unserved:
        cargo = problem.cargo_index[lack.cargo]
        if lack.is_stranded:
            unmet[0] += float(problem.cargo_weight[cargo]) * lack.quantity
        else:
            weight = problem.priority[problem.site_index[lack.site]] / problem.least_weight
            unmet[1 + problem.tier[cargo]] += float(weight) * lack.quantity
    return tuple(unmet)


def travel_time(problem: Problem, route: Route) -> float:
    vehicle = vehicle_of(problem, route)
    sites = [vehicle.start_site, *(problem.site_index[stop.site] for stop in route.stops)]
    if problem.closed[vehicle.type] and not route.stuck:
        sites.append(vehicle.depot)
    return float(problem.travel[vehicle.type, sites[:-1], sites[1:]].sum())


def lateness_weights(problem: Problem) -> np.ndarray:
    """[site, cargo]: what one unit adds to the plan's lateness in each minute that it is late."""
    whole = (problem.need @ problem.cargo_weight)[:, None]
    return np.outer(problem.priority, problem.cargo_weight) / np.where(whole > 0, whole, np.inf)


def figures_of(problem: Problem, plan: Plan) -> Figures:
    driven = [route for route in plan.routes if is_on_the_road(problem, route)]
    late_weight = None if problem.due is None else lateness_weights(problem)
    served = waited = lateness = last_safe = 0.0
    for route in driven:
        kind = vehicle_of(problem, route).type
        for stop in route.stops:
            site = problem.site_index[stop.site]
            shelters = problem.kind[site] == Kind.RELIEF_CENTRE
            if not (shelters or problem.is_node[site]) or not any(stop.load.values()):
                continue
            ends = phases(problem, kind, stop).load.end if stop.refuel else stop.departure
            last_safe = max(last_safe, ends) if shelters else last_safe
            for name, quantity in stop.load.items():
                cargo = problem.cargo_index[name]
                weight = abs(quantity) * problem.cargo_weight[cargo] * (1.0 if shelters else problem.priority[site])
                served, waited = served + weight, waited + weight * ends
                if late_weight is not None and problem.due is not None and ends > problem.due[site]:
                    lateness += abs(quantity) * late_weight[site, cargo] * (ends - problem.due[site])
    return Figures.of(unmet_by_tier(problem, plan), [route.duration for route in driven])._replace(
        total=sum(route.duration - vehicle_of(problem, route).counted_from for route in driven),
        travel=sum(travel_time(problem, route) for route in driven),
        lateness=float(lateness), mean_wait=float(waited / served) if served else 0.0, last_safe=last_safe,
    )


def rank(problem: Problem, plan: Plan, surcharge: float = 0.0) -> tuple[float, ...]:
    """Under the plan's own objective."""
    return OBJECTIVES[plan.objective].rank(figures_of(problem, plan), surcharge)
