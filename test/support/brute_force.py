"""The best plan of a tiny problem by trying everything. It shares no timing or search code with the product.

    problem = tiny_problem(seed)
    assert figures(problem, plan) == pytest.approx(brute_force(problem, plan.objective).figures, abs=1e-4)

It needs whole units and the triangle inequality. Each vehicle loads and unloads at ports no more of a cargo than all
nodes need. Loaders at a port take turns in every order, which is exact unless two of them can share the stream of a
faster unloader: so with three vehicles, all must handle a cargo at one rate.
"""

import math
from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from relief_routes.core.model.plan import Route, Stop
from relief_routes.core.model.problem import Kind

from .problems import build

EPS = 1e-7


class Best(NamedTuple):
    figures: tuple
    routes: tuple
    levels: int  # the most stops of one vehicle at one site


class Tour(NamedTuple):
    alone: float  # its duration if it never waits
    stops: tuple  # (site, load of each cargo)


def figures(problem, plan):
    """What the plan's objective decides: weighted unmet need, then the cascade, the makespan or the total."""
    unmet = sum(problem.priority[problem.site_index[lack.site]] * lack.quantity for lack in plan.unserved)
    return _figures(unmet, [*plan.cascade, *[0.0] * (len(problem.vehicles) - len(plan.cascade))], plan.objective)


def _figures(unmet, durations, objective):
    times = {"cascade": sorted(durations, reverse=True), "makespan": [max(durations)], "total": [sum(durations)]}
    return (float(unmet), *map(float, times[objective]))


def _better(first, second):
    return next((a < b for a, b in zip(first, second) if abs(a - b) > EPS), False)


def brute_force(problem, objective="cascade"):
    menus = [_tours(problem, vehicle) for vehicle in problem.vehicles]
    best = Best((math.inf,), (), 1)
    hopes = [
        (_figures(unmet, [menu[share][0].alone for menu, share in zip(menus, shares)], objective), shares)
        for unmet, shares in _divisions(problem, menus)
    ]
    for hope, shares in sorted(hopes):
        best = _combine(problem, objective, hope[0], [menu[share] for menu, share in zip(menus, shares)], (), best)
    return best


def _combine(problem, objective, unmet, menus, chosen, best):
    """Tries one tour from each menu, but for those that lose even if nobody waits."""
    if len(chosen) == len(menus):
        for routes in _timings(problem, chosen, [()] * len(chosen)):
            found = _figures(unmet, [route.duration for route in routes], objective)
            if _better(found, best.figures):
                visits = Counter((route.vehicle, stop.site) for route in routes for stop in route.stops)
                best = Best(found, tuple(route for route in routes if route.stops), max(visits.values(), default=1))
        return best
    for tour in menus[len(chosen)]:
        hope = [*chosen, tour, *(menu[0] for menu in menus[len(chosen) + 1 :])]
        if not _better(_figures(unmet, [each.alone for each in hope], objective), best.figures):
            break
        best = _combine(problem, objective, unmet, menus, (*chosen, tour), best)
    return best


def _divisions(problem, menus):
    """Every way to share the work that leaves the ports empty and overdraws nothing, with its unmet need."""
    port = problem.kind == Kind.PORT
    for shares in product(*menus):
        net = np.sum(shares, axis=0).reshape(problem.amount.shape)
        if not net[port].any() and (np.abs(net) <= problem.amount + EPS).all():
            yield float((problem.need - np.abs(net) * problem.is_node[:, None]).sum(axis=1) @ problem.priority), shares


def _tours(problem, vehicle):
    """All of a vehicle's tours, quickest first, by what they move at each site.

    Of those that do the same at ports, one is dropped if another is as quick on every leg between port stops.
    """
    travel, rates = problem.travel[vehicle.type].tolist(), problem.handling[vehicle.type].tolist()
    sites = [s for s, kind in enumerate(problem.kind) if kind != Kind.DEPOT and travel[vehicle.depot][s] < math.inf]
    nothing = (0,) * problem.amount.size
    menu = defaultdict(list, {nothing: [Tour(0.0, ())]})
    front = {(vehicle.depot, nothing, ()): [((vehicle.start_time,), ())]}
    while front:
        ahead = defaultdict(list)
        for (here, net, at_ports), labels in front.items():
            for site, load in _next_stops(problem, vehicle, sites, here, net, at_ports):
                is_port, moved = problem.kind[site] == Kind.PORT, list(net)
                for cargo, quantity in enumerate(load):
                    moved[site * len(load) + cargo] += quantity
                rivals = ahead[site, tuple(moved), (*at_ports, (site, load)) if is_port else at_ports]
                step = travel[here][site] + sum(abs(q) * rate for q, rate in zip(load, rates))
                for legs, stops in labels:
                    _keep(rivals, (*legs[:-1], legs[-1] + step, *[0.0] * int(is_port)), (*stops, (site, load)))
        for (here, net, _), labels in ahead.items():
            if not any(_aboard(problem, net)):
                home = travel[here][vehicle.depot] if problem.closed[vehicle.type] else 0.0
                menu[net] += [Tour(sum(legs) + home, stops) for legs, stops in labels]
        front = ahead
    return {net: sorted(tours) for net, tours in menu.items()}


def _keep(labels, legs, stops):
    if not any(all(a <= b + EPS for a, b in zip(other, legs)) for other, _ in labels):
        labels[:] = [label for label in labels if not all(a <= b for a, b in zip(legs, label[0]))] + [(legs, stops)]


def _aboard(problem, net):
    count = len(problem.cargo_ids)
    return [sum(net[cargo::count]) for cargo in range(count)]


def _next_stops(problem, vehicle, sites, here, net, at_ports):
    aboard = _aboard(problem, net)
    for site in sites:
        if site == here and (problem.kind[site] != Kind.PORT or max(at_ports[-1][1]) > 0):
            continue
        for load in product(*(_quantities(problem, site, c, net, at_ports) for c in range(len(aboard)))):
            after = [have + quantity for have, quantity in zip(aboard, load)]
            if not any(load) or min(after) < 0 or (site == here and min(load) < 0):
                continue  # a stay at a port is one stop, or one that unloads and then one that loads
            if problem.kind[site] == Kind.SIMULTANEOUS_NODE and list(map(abs, load)) != problem.amount[site].tolist():
                continue
            if (
                all(rate >= 0 for quantity, rate in zip(load, problem.handling[vehicle.type]) if quantity)
                and problem.unit_weight @ after <= problem.max_weight[vehicle.type] + EPS
                and problem.unit_volume @ after <= problem.max_volume[vehicle.type] + EPS
            ):
                yield site, load


def _quantities(problem, site, cargo, net, at_ports):
    count, wanted = len(problem.cargo_ids), int(problem.need[:, cargo].sum())
    if problem.kind[site] == Kind.PORT:
        moves = [load[cargo] for _, load in at_ports]
        down, up = wanted + sum(q for q in moves if q < 0), wanted - sum(q for q in moves if q > 0)
        return range(-down, up + 1) if problem.amount[site, cargo] else (0,)
    left = int(min(problem.amount[site, cargo], wanted)) - abs(net[site * count + cargo])
    return range(left + 1) if problem.is_node[site] != problem.is_delivery[cargo] else range(-left, 1)


def _timings(problem, tours, timed):
    """Timed routes for every order in which the vehicles that wait at ports can be let go."""
    driven = [_drive(problem, *each) for each in zip(problem.vehicles, tours, timed)]
    timed = [stops for stops, _ in driven]
    if not any(waiting for _, waiting in driven):
        yield [_route(problem, vehicle, stops) for vehicle, stops in zip(problem.vehicles, timed)]
    known = [(v.type, *stop) for v, stops in zip(problem.vehicles, timed) for stop in stops]
    for vehicle, (_, waiting) in zip(problem.vehicles, driven):
        if waiting:
            site, load, arrival, _ = waiting
            known.append((vehicle.type, site, tuple(min(q, 0) for q in load), arrival, math.inf))
    for index, (stops, waiting) in enumerate(driven):
        if waiting and (departure := _departure(problem, known, problem.vehicles[index].type, *waiting)) < math.inf:
            yield from _timings(
                problem, tours, [*timed[:index], (*stops, (*waiting[:3], departure)), *timed[index + 1 :]]
            )


def _drive(problem, vehicle, tour, timed):
    """Its (site, load, arrival, departure) up to its next loading at a port, and that stop as if it need not wait."""
    for site, load in tour.stops[len(timed) :]:
        here, now = (timed[-1][0], timed[-1][3]) if timed else (vehicle.depot, vehicle.start_time)
        arrival = now + problem.travel[vehicle.type, here, site]
        stop = (
            site,
            load,
            arrival,
            arrival + _work(problem, vehicle.type, load, 1) + _work(problem, vehicle.type, load, -1),
        )
        if problem.kind[site] == Kind.PORT and max(load) > 0:
            return timed, stop
        timed = (*timed, stop)
    return timed, None


def _work(problem, kind, load, sign):
    return sum(abs(q) * rate for q, rate in zip(load, problem.handling[kind]) if q * sign > 0)


def _departure(problem, known, kind, site, load, arrival, earliest):
    for cargo, quantity in enumerate(load):
        if quantity > 0:
            ramps = [_ramp(problem, cargo, *stop) for stop in known if stop[1] == site and stop[2][cargo]]
            if problem.rules.cautious:
                earliest = max(earliest, _loaded(ramps, arrival, quantity, 0.0) + _work(problem, kind, load, 1))
            else:
                earliest = max(earliest, _loaded(ramps, arrival, quantity, problem.handling[kind, cargo]))
    return earliest


def _ramp(problem, cargo, kind, site, load, arrival, departure):
    """(start, length, change of stock)"""
    length, unloads = abs(load[cargo]) * problem.handling[kind, cargo], load[cargo] < 0
    if not problem.rules.cautious:
        return arrival if unloads else departure - length, length, -load[cargo]
    if unloads:
        return arrival + _work(problem, kind, load, -1) + problem.rules.port_buffer, 0.0, -load[cargo]
    return departure - _work(problem, kind, load, 1), 0.0, -load[cargo]


def _loaded(ramps, arrival, quantity, rate):
    """The largest t + rate * (quantity - stock) over all times from the arrival on at which the stock is short."""

    def lack(time, nudge):
        return quantity - sum(
            change * (min(max((time - start) / length, 0), 1) if length else time + nudge > start)
            for start, length, change in ramps
        )

    times = sorted({max(time, arrival) for start, length, _ in ramps for time in (start, start + length)} | {arrival})
    if lack(times[-1], 1e-9) > EPS:
        return math.inf
    latest = arrival
    for begin, end in zip(times, times[1:]):
        first, last = lack(begin, 1e-9), lack(end, -1e-9)
        if first > EPS:
            latest = max(latest, begin + rate * first)
        if last > EPS:
            latest = max(latest, end + rate * last)
        elif first > EPS:
            latest = max(latest, begin + (end - begin) * first / (first - last))
    return latest


def _route(problem, vehicle, timed):
    stops = tuple(
        Stop(
            problem.site_ids[site],
            float(arrival),
            float(departure),
            {c: float(q) for c, q in zip(problem.cargo_ids, load) if q},
        )
        for site, load, arrival, departure in timed
    )
    duration = 0.0
    if timed:
        duration = (
            timed[-1][3] + problem.closed[vehicle.type] * problem.travel[vehicle.type, timed[-1][0], vehicle.depot]
        )
    return Route(
        problem.site_ids[vehicle.depot], problem.type_ids[vehicle.type], vehicle.number, float(duration), stops
    )


def tiny_problem(seed, rules=None, scarce=False):
    """Two or three vehicles and three or four units of need. Two in three have a port that joins two segments.

    Unless `scarce`, all need can be met.
    """
    rng = np.random.default_rng(seed)
    cargo = {
        "water": (True, *[(1, 1), (1, 1), (2, 1), (0, 0)][rng.integers(4)]),
        "people": (False, 1, int(rng.integers(1, 3))),
    }
    segments = 1 + (rng.random() < 2 / 3)
    sites, members = {}, [[] for _ in range(segments)]

    def add(name, amounts, *homes):
        sites[name] = (tuple(rng.integers(0, 20, 2).tolist()), amounts)
        for home in homes:
            members[home].append(name)

    needs = [Counter() for _ in range(rng.integers(1, 4))]
    for _ in range(5 - segments):
        needs[rng.integers(len(needs))]["water" if rng.random() < 0.6 else "people"] += 1
    for index, need in enumerate(filter(None, needs)):
        whole = (scarce or max(need.values()) == 1) and rng.random() < 0.4
        add(f"{'M' if whole else 'N'}{index}", dict(need), int(segments == 2 and rng.random() < 0.75))
    for store, name in (("W", "water"), ("R", "people")):
        if total := sum(need[name] for need in needs):
            add(store, {name: total - (scarce and rng.random() < 0.6)}, int(segments == 2 and rng.random() < 0.15))
    if segments == 2:
        add("P", {}, 0, 1)

    fleet = int(rng.integers(2, 4))
    counts = [[fleet], [fleet - 1, 1], [1, fleet - 1], [1] * fleet][rng.integers(segments - 1, 4)]
    types, handling = {}, None
    for index, count in enumerate(counts):
        home = index if index < segments else int(rng.integers(segments))
        add(f"D{index}", {}, home)
        if handling is None or fleet == 2 or segments == 1:
            handling = {name: float(rng.choice([0, 0.5, 1, 3])) for name in cargo}
        types[f"T{index}"] = {
            "depot": f"D{index}",
            "sites": members[home],
            "count": count,
            "handling": handling,
            "capacity": int(rng.integers(2, 5)),
            "volume": int(rng.integers(2, 5)),
            "speed": float(rng.choice([0.5, 1, 2])),
            "closed": bool(rng.random() < 0.6),
            "start": float(rng.choice([0, 0, 6])),
        }
    return build(sites, types, cargo, rules, {name: int(rng.integers(1, 4)) for name in sites} if scarce else None)
