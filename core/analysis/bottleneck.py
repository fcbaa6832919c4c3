"""Says in a planner's words what holds a plan back."""

from __future__ import annotations

from collections import defaultdict

from ..model.plan import TOLERANCE, Plan, Route, Stop, vehicle_of
from ..model.problem import Kind, Problem
from ..rules.homing import is_on_the_road
from ..rules.phases import Phases, phases

WORTH_TELLING = 0.05  # of the route's duration


def bottleneck(problem: Problem, plan: Plan) -> str:
    """Which vehicle finishes last and where its time goes. In shares, since a benchmark's times have no unit."""
    if plan.makespan <= 0:
        return ""
    route = max(plan.routes, key=lambda route: route.duration * is_on_the_road(problem, route))
    vehicle = vehicle_of(problem, route)
    # A later shift, or a re-plan, is told from its own start: the hours before it are not this route's.
    since = max(problem.now, vehicle.start_time * (route.shift > 1))
    if (length := route.duration - since) <= TOLERANCE:
        return f"{route.label} finishes last, and does not move."
    stops = [phases(problem, vehicle.type, stop) for stop in route.stops]
    waits = [at.wait_for_cargo.length for at in stops]
    parts = {
        "travelling": route.duration - vehicle.start_time - sum(stop.departure - stop.arrival for stop in route.stops),
        "on fixed stop times": sum(at.fixed.length for at in stops),
        "loading and unloading": sum(at.unload.length + at.load.length for at in stops),
        "waiting": sum(waits),
        "waiting for sites to open": sum(at.wait.length for at in stops),
        "refuelling": sum(at.refuel.length for at in stops),
        "waiting for its start time": vehicle.start_time - since,
    }
    shares = [f"{time / length:.0%} {name}" for name, time in parts.items() if time > 0.005 * length]
    first = f"{route.label} finishes last, and spends {_listed(shares).replace('%', '% of its time', 1)}."
    least = WORTH_TELLING * length
    second = (
        _longest_wait(problem, plan, route, waits, least) or _longest_opening(route, stops, least)
        or _fuel_stops(route) or _sole_reach(problem, route)
    )
    return " ".join(filter(None, [first, _off_shift(problem, route), second]))


def _off_shift(problem: Problem, route: Route) -> str:
    """Nights, and other breaks between its shifts."""
    keys = sorted(key for key in problem.vehicle_index if key[:3] == route.vehicle and key <= route.key)
    shifts = [problem.vehicles[problem.vehicle_index[key]] for key in keys]
    breaks = sum(max(after.start_time - before.end_time, 0.0) for before, after in zip(shifts, shifts[1:]))
    if shifts[0].shift > 1:  # planned again during a break
        breaks += max(shifts[0].counted_from - problem.now, 0.0)
    share = breaks / (route.duration - problem.now)
    told = f"The work runs into a later shift, and the breaks before it take {share:.0%} of the plan."
    return told if share >= WORTH_TELLING else ""


def _longest_opening(route: Route, stops: list[Phases], least: float) -> str:
    wait, site = max(((at.wait.length, stop.site) for at, stop in zip(stops, route.stops)), default=(0.0, ""))
    return f"It waits longest for {site} to open." if wait >= least else ""


def _fuel_stops(route: Route) -> str:
    sites = [stop.site for stop in route.stops if stop.refuel and not any(stop.load.values())]
    times = {1: "once", 2: "twice"}.get(len(sites), f"{len(sites)} times")
    return f"It stops {times} for fuel alone, at {_listed(list(dict.fromkeys(sites)))}." if sites else ""


def _longest_wait(problem: Problem, plan: Plan, route: Route, waits: list[float], least: float) -> str:
    by_port: dict[str, list[tuple[float, Stop]]] = defaultdict(list)
    for stop, wait in zip(route.stops, waits):
        if problem.kind[problem.site_index[stop.site]] == Kind.PORT and wait > TOLERANCE:
            by_port[stop.site].append((wait, stop))
    longest = max(by_port.values(), key=lambda own: sum(wait for wait, _ in own), default=[])
    if sum(wait for wait, _ in longest) < least:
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
