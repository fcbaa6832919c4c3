"""Plans drawn at random for any problem, with no solver: valid ones, and ones that are spoilt in many ways."""

import math
from dataclasses import replace

import numpy as np

from relief_routes.core.model.plan import STRANDED, Plan, Shortfall, Stop, new_route, start_of
from relief_routes.core.model.problem import Kind
from relief_routes.core.rules.check import check_plan, net_loaded
from relief_routes.core.rules.homing import is_on_the_road, way_home
from relief_routes.core.rules.timing import Deadlock, schedule


def listed(problem, routes):
    """The plan of timed routes, which lists what they leave. Only stranded pickups have a cause."""
    net, unserved = net_loaded(problem, routes), []
    lying = -net if problem.opening_stock is None else problem.opening_stock - net
    stranded = lying * np.outer(problem.kind == Kind.PORT, ~problem.is_delivery)
    for left, cause in (((problem.need - np.abs(net)) * problem.is_node[:, None], ""), (stranded, STRANDED)):
        for site, cargo in np.argwhere(left > 1e-9):
            names = problem.site_ids[site], problem.cargo_ids[cargo]
            unserved.append(Shortfall(*names, float(left[site, cargo]), "", cause))
    for route in routes:
        for cargo, first in start_of(problem, route).load.items():
            left = first + sum(stop.load.get(cargo, 0) for stop in route.stops)
            if left > 1e-9 and not problem.is_delivery[problem.cargo_index[cargo]]:
                unserved.append(Shortfall("", cargo, left, "", STRANDED, route.vehicle))
    kept = (route for route in routes if is_on_the_road(problem, route) or start_of(problem, route).load)
    return Plan(tuple(kept), tuple(unserved), problem.rules)


def growing_plans(problem, chance, tries=60):
    """Each try adds a shipment to the last valid plan. Yields each plan with whether the check passes it."""
    routes = schedule(problem, [new_route(problem, vehicle, 0.0, ()) for vehicle in problem.vehicles])
    routes = [_sent_home(problem, route) for route in routes]
    trial = routes
    for _ in range(tries):
        try:
            plan = listed(problem, trial := schedule(problem, trial))
        except Deadlock:
            pass
        else:
            valid = not check_plan(problem, plan)
            routes = trial if valid else routes
            yield plan, valid
        trial = _with_shipment(problem, list(routes), chance)


def _sent_home(problem, route):
    if not is_on_the_road(problem, route):
        return route
    way = way_home(problem, route)
    return replace(route, stops=way or (), stuck=way is None)


def _with_shipment(problem, routes, chance):
    """From a store, a node, a port or the hold; by one vehicle, or by two through a port."""
    site, cargo = chance.choice(np.argwhere(problem.need > 0).tolist())
    delivery, name = problem.is_delivery[cargo], problem.cargo_ids[cargo]
    quantity = chance.uniform(0.5, 2) if problem.rules.continuous else chance.randint(1, 2)
    stores = np.flatnonzero(problem.kind == (Kind.WAREHOUSE if delivery else Kind.RELIEF_CENTRE)).tolist()
    ports = np.flatnonzero(problem.kind == Kind.PORT).tolist()
    chain = [chance.choice(stores or [site]), *chance.sample(ports, chance.randint(0, len(ports))), site]
    chain = chain if delivery else chain[::-1]
    if problem.tasks[cargo]:
        chain, quantity = [None, site] if delivery else [site, None], 1
    elif problem.now and chance.random() < 0.4:
        chain[0] = chance.choice([None, *ports])
    for ride in zip(chain, chain[1:]):
        moves = [(end, sign * quantity) for end, sign in zip(ride, (1, -1)) if end is not None]
        able = [n for n, vehicle in enumerate(problem.vehicles)
                if all(problem.travel[vehicle.type, vehicle.start_site, end] < math.inf for end, _ in moves)]
        if able:
            index = chance.choice(able)
            stops, stations = list(routes[index].stops), np.flatnonzero(problem.refuels_at[index]).tolist()
            for end, amount in moves:
                refuels = problem.fuel_range is not None and chance.random() < 0.3
                if refuels and end not in stations:
                    stops.append(Stop(problem.site_ids[chance.choice(stations)], 0, 0, {}, True))
                stops.append(Stop(problem.site_ids[end], 0, 0, {name: amount}, refuels and end in stations))
            routes[index] = replace(routes[index], stops=tuple(stops))
    return routes


def spoilt(problem, plan, chance):
    """One change to a plan that has routes. Some leave it valid."""
    routes, index = list(plan.routes), chance.randrange(len(plan.routes))
    route, way = routes[index], chance.randrange(7)
    if way == 0 and plan.unserved:
        lacks = list(plan.unserved)
        lack = lacks.pop(chance.randrange(len(lacks)))
        return replace(plan, unserved=(*lacks, *[replace(lack, quantity=lack.quantity + 1)] * chance.randint(0, 1)))
    if way == 1:
        routes[index : index + 1] = [route] * chance.choice([0, 2])
        return replace(plan, routes=tuple(routes))
    if way == 2 or not route.stops:
        change = chance.choice([
            {"shift": chance.randint(0, 3)}, {"number": chance.randint(0, 3)}, {"stuck": not route.stuck},
            {"duration": route.duration + chance.choice([-1, 1])},
        ])
        routes[index] = replace(route, **change)
        return replace(plan, routes=tuple(routes))
    if way < 5:
        routes[index] = _delayed(route, chance)
        return replace(plan, routes=tuple(routes))
    routes[index] = replace(route, stops=_with_other_stops(problem, list(route.stops), chance))
    try:
        return listed(problem, schedule(problem, routes) if chance.random() < 0.8 else routes)
    except Deadlock:
        return replace(plan, routes=tuple(routes))


def _delayed(route, chance):
    """From one arrival or departure on, so that only a limit of time can be broken."""
    moment, delay = chance.randrange(2 * len(route.stops)), chance.choice([-3, -0.01, 0.01, 3, 20, 90])
    stops = (
        replace(stop, arrival=stop.arrival + delay * (2 * n >= moment),
                departure=stop.departure + delay * (2 * n + 1 >= moment))
        for n, stop in enumerate(route.stops)
    )
    return replace(route, stops=tuple(stops), duration=route.duration + delay)


def _with_other_stops(problem, stops, chance):
    position = chance.randrange(len(stops))
    site, cargo = chance.choice(problem.site_ids), chance.choice(problem.cargo_ids)
    stop = stops[position]
    stops[position : position + 1] = chance.choice([
        [],
        [replace(stop, site=site)],
        [replace(stop, refuel=not stop.refuel)],
        [replace(stop, load={**stop.load, cargo: stop.load.get(cargo, 0) + chance.choice([-1, 0.5, 1, 9])})],
        [stop, replace(stop, load={})],
        [stop, Stop(site, stop.departure, stop.departure, {}, chance.random() < 0.5)],
    ])
    return tuple(stops)
