"""Says in a planner's words what holds a plan back."""

from __future__ import annotations

from collections import defaultdict

from ..model.plan import TOLERANCE, Plan, Route, Stop, vehicle_of
from ..model.problem import Kind, Problem
from ..rules.phases import phases

WORTH_TELLING = 0.05  # of the route's duration


def bottleneck(problem: Problem, plan: Plan) -> str:
    """Which vehicle finishes last and where its time goes. In shares, since a benchmark's times have no unit."""
    if plan.makespan <= 0:
        return ""
    route = max((route for route in plan.routes if route.stops), key=lambda route: route.duration)
    vehicle = vehicle_of(problem, route)
    stops = [phases(problem, vehicle.type, stop) for stop in route.stops]
    waits = [at.wait_for_cargo.length for at in stops]
    parts = {
        "travelling": route.duration - vehicle.start_time - sum(stop.departure - stop.arrival for stop in route.stops),
        "loading and unloading": sum(at.fixed.length + at.unload.length + at.load.length for at in stops),
        "waiting": sum(waits) + sum(at.wait.length for at in stops),
        "refuelling": sum(at.refuel.length for at in stops),
        "waiting for its start time": vehicle.start_time,
    }
    shares = [f"{time / route.duration:.0%} {name}" for name, time in parts.items() if time > 0.005 * route.duration]
    first = f"{route.label} finishes last, and spends {_listed(shares).replace('%', '% of its time', 1)}."
    second = _longest_wait(problem, plan, route, waits) or _sole_reach(problem, route)
    return f"{first} {second}".strip()


def _longest_wait(problem: Problem, plan: Plan, route: Route, waits: list[float]) -> str:
    by_port: dict[str, list[tuple[float, Stop]]] = defaultdict(list)
    for stop, wait in zip(route.stops, waits):
        if problem.kind[problem.site_index[stop.site]] == Kind.PORT and wait > TOLERANCE:
            by_port[stop.site].append((wait, stop))
    longest = max(by_port.values(), key=lambda own: sum(wait for wait, _ in own), default=[])
    if sum(wait for wait, _ in longest) < WORTH_TELLING * route.duration:
        return ""
    stop = max(longest, key=lambda entry: entry[0])[1]
    drops = [
        (drop.arrival, cargo, other.label)
        for other in plan.routes if other is not route
        for drop in other.stops if drop.site == stop.site and drop.arrival <= stop.departure + TOLERANCE
        for cargo, quantity in drop.load.items() if quantity < 0 < stop.load.get(cargo, 0)
    ]
    if not drops:
        return f"It waits longest at {stop.site}."
    _, cargo, bringer = max(drops)
    return f"It waits longest at {stop.site}, for {cargo} from {bringer}."


def _sole_reach(problem: Problem, route: Route) -> str:
    sites = dict.fromkeys(stop.site for stop in route.stops if stop.load)
    by_others = problem.segment[[key[:3] != route.vehicle for key in problem.vehicle_index]].any(axis=0)
    alone = [site for site in sites if not by_others[problem.site_index[site]]]
    if not alone or problem.fleet_size == 1:
        return ""
    named = alone if len(alone) <= 3 else [*alone[:2], f"{len(alone) - 2} more of its stops"]
    return f"It is the only vehicle that reaches {_listed(named)}."


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
