"""All that one vehicle could do. Each stop of a tour is a site, a load of each cargo, and whether it refuels."""

import math
from collections import defaultdict
from itertools import product

from relief_routes.core.model.problem import Kind

from .scores import EPS
from .timing import work


def cargo_tours(facts, index, objective):
    """Without refuelling, by what they move in each cell.

    Where only durations count, one is dropped if another does the same at ports, and is as quick between port stops.
    """
    problem, vehicle = facts.problem, facts.problem.vehicles[index]
    travel, aboard_first = facts.travel[vehicle.type], facts.start_load[index]
    limits = problem.opens, problem.due, problem.fuel_range
    by_legs = objective in ("cascade", "makespan", "total") and all(limit is None for limit in limits)
    by_legs = by_legs and problem.closes is None and vehicle.range_left == math.inf and not vehicle.is_away
    end = math.inf if vehicle.is_away else vehicle.end_time
    sites = [s for s, kind in enumerate(facts.kind) if kind != Kind.DEPOT and travel[vehicle.start_site][s] < math.inf]
    nothing = (0,) * problem.amount.size
    menu = defaultdict(list, {nothing: [()]})
    front = {(None, nothing, ()): [((vehicle.start_time,), ())]}
    while front:
        ahead = defaultdict(list)
        for (here, net, at_ports), labels in front.items():
            for site, load in _next_stops(facts, index, sites, here, net, at_ports):
                is_port, moved = facts.kind[site] == Kind.PORT, list(net)
                for cargo, quantity in enumerate(load):
                    moved[site * len(load) + cargo] += quantity
                leg = travel[vehicle.start_site if here is None else here][site]
                stay = facts.fixed[vehicle.type][site] + work(facts, vehicle.type, load)
                for legs, stops in labels:
                    now = sum(legs)
                    leaves = max(now + leg, facts.opens[site]) + stay
                    if leaves > min(end, facts.closes[site]) + EPS:
                        continue
                    rivals = ahead[site, tuple(moved), (*at_ports, (site, load)) if is_port else at_ports]
                    label = (*legs[:-1], legs[-1] + leaves - now, *[0.0] * is_port), (*stops, (site, load, False))
                    _keep(rivals, *label) if by_legs else rivals.append(label)
        for (_, net, _), labels in ahead.items():
            if all(left <= first for left, first in zip(_aboard(facts, index, net), aboard_first)):
                menu[net] += [stops for _, stops in labels]
        front = ahead
    return menu


def _keep(labels, legs, stops):
    if not any(all(a <= b + EPS for a, b in zip(other, legs)) for other, _ in labels):
        labels[:] = [label for label in labels if not all(a <= b for a, b in zip(legs, label[0]))] + [(legs, stops)]


def _aboard(facts, index, net):
    first = facts.start_load[index]
    return [0 if task else first[c] + sum(net[c :: facts.count]) for c, task in enumerate(facts.is_task)]


def _next_stops(facts, index, sites, here, net, at_ports):
    problem, aboard, kind = facts.problem, _aboard(facts, index, net), facts.problem.vehicles[index].type
    for site in sites:
        if site == here and (facts.kind[site] != Kind.PORT or max(at_ports[-1][1]) > 0):
            continue
        if facts.kind[site] == Kind.SIMULTANEOUS_NODE and any(net[site * facts.count : (site + 1) * facts.count]):
            continue
        for load in product(*(_quantities(facts, kind, site, c, net, at_ports) for c in range(facts.count))):
            after = [0 if task else have + quantity for have, quantity, task in zip(aboard, load, facts.is_task)]
            if not any(load) or min(after) < 0 or (site == here and min(load) < 0):
                continue  # a stay at a port is one stop, or one that unloads and then one that loads
            if (
                problem.unit_weight @ after <= problem.max_weight[kind] + EPS
                and problem.unit_volume @ after <= problem.max_volume[kind] + EPS
            ):
                yield site, load


def _quantities(facts, kind, site, cargo, net, at_ports):
    wanted, most = facts.to_move[cargo], facts.most[site][cargo]
    if not most or facts.rates[kind][cargo] < 0 or (facts.is_task[cargo] and not facts.is_node[site]):
        return (0,)
    if facts.kind[site] == Kind.PORT:
        moves = [load[cargo] for _, load in at_ports]
        return range(-wanted - sum(q for q in moves if q < 0), wanted - sum(q for q in moves if q > 0) + 1)
    left = int(min(most, wanted)) - abs(net[site * facts.count + cargo])
    return range(left + 1) if facts.is_node[site] != facts.is_delivery[cargo] else range(-left, 1)


def with_refuelling(facts, vehicle, tour):
    """Every way to drive the tour within range, in which no refuelling could be left out."""
    kind, travel, empty = vehicle.type, facts.travel[vehicle.type], (0,) * facts.count
    full = facts.tank[kind]
    first = vehicle.range_left if vehicle.range_left < math.inf else full
    if first == math.inf or not (tour or (vehicle.is_away and facts.returns[kind])):
        return [tour]
    stations = [site for site, has in enumerate(facts.fuel[kind]) if has or site == vehicle.depot]
    found = []

    def go(done, position, here, fuel, without):
        """`without` is where it would be, and with how much fuel, had it left out its last refuelling."""
        ended = position == len(tour)
        goal = vehicle.depot if ended else tour[position][0]
        onward = [(goal, None if ended else tour[position][1], False)]
        onward += [(goal, tour[position][1], True)] if not ended and goal in stations else []
        onward += [(site, empty, True) for site in stations if _may_call(facts, site, here, goal, done, ended)]
        for site, load, refuel in onward:
            left, spare = fuel - travel[here][site], without[1] - travel[without[0]][site]
            if left < -EPS or ((refuel or load is None) and spare >= -EPS):
                continue
            if load is None:
                found.append(done)
                continue
            skipped = (here, fuel) if load is empty else (site, left if refuel else spare)
            go((*done, (site, load, refuel)), position + (load is not empty), site, full if refuel else left, skipped)

    go((), 0, vehicle.start_site, first, (vehicle.start_site, -math.inf))
    return found


def _may_call(facts, site, here, goal, done, ended):
    """For fuel alone. At a site where it also has cargo, that gains only at a port, while it waits."""
    for earlier, load, _ in reversed(done):
        if any(load):
            break
        if earlier == site:
            return False
    if facts.kind[site] == Kind.SIMULTANEOUS_NODE or (site == here and done):
        return False
    return site != goal or (not ended and facts.kind[site] == Kind.PORT)
