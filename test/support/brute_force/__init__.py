"""The best plan of a tiny problem by trying everything. It shares no timing, figures or search code with the product.

    problem = tiny_problem(seed)
    assert figures(problem, plan) == pytest.approx(brute_force(problem, plan.objective).figures, abs=1e-4)

It needs whole units and the triangle inequality. Each vehicle loads and unloads at ports no more of a cargo than there
is to move. Loaders at a port take turns in every order, which is exact unless two of them can share the stream of a
faster unloader: so with three vehicles, all must handle a cargo at one rate.

Every stop handles cargo, or takes fuel that is needed. Under way, nobody is stuck or locked.
"""

import math
from collections import Counter
from functools import cached_property
from operator import add
from typing import NamedTuple

import numpy as np

from relief_routes.core.model.plan import Route, Stop
from relief_routes.core.model.problem import Kind

from .scores import Facts, better, least, ranked, tally, unmet_of
from .timing import Visit, alone, is_in_time, timings
from .tiny import tiny_problem
from .tours import cargo_tours, with_refuelling

__all__ = ["brute_force", "exact_shares", "figures", "tiny_problem"]


class Best(NamedTuple):
    figures: tuple  # infinite if no plan is valid
    routes: tuple
    levels: int  # the most stops of one vehicle at one site


def figures(problem, plan):
    """What the plan's objective decides, in order. See `scores.ranked`."""
    facts, net, tallies = Facts(problem), np.zeros(problem.amount.shape), []
    routes = {problem.vehicle_index[route.key]: route for route in plan.routes}
    for index, vehicle in enumerate(problem.vehicles):
        visits = [
            Visit(problem.site_index[stop.site], [stop.load.get(cargo, 0) for cargo in problem.cargo_ids], stop.refuel,
                  stop.arrival, stop.departure)
            for stop in (routes[index].stops if index in routes else ())
        ]
        for visit in visits:
            net[visit.site] += visit.load
        tallies.append(tally(facts, vehicle, visits))
    return ranked(facts, plan.objective, unmet_of(facts, net.ravel().tolist()), tallies)


def exact_shares(problem):
    """[site, cargo]: each node's share before rounding, where every node can draw on every warehouse."""
    shares = problem.need.copy()
    for cargo in np.flatnonzero(problem.is_delivery & ~problem.tasks) if problem.shortage == "share" else ():
        need, stock = problem.need[:, cargo], problem.amount[problem.kind == Kind.WAREHOUSE, cargo].sum()
        low, high = 0.0, 1 / problem.priority.min()
        for _ in range(60 * (stock < need.sum())):
            fraction = (low + high) / 2
            shares[:, cargo] = need * np.minimum(fraction * problem.priority, 1)
            low, high = (fraction, high) if shares[:, cargo].sum() < stock else (low, fraction)
    return shares.round(9)


def _whole_shares(problem):
    exact = exact_shares(problem)
    shares = np.floor(exact)
    for column, rest in zip(shares.T, (exact - shares).T):
        column[np.argsort(-rest, kind="stable")[: round(rest.sum())]] += 1
    return shares


def brute_force(problem, objective="cascade", shares=None):
    """`shares` [site, cargo] settles a tie in rounding them. Without it the first node gets the unit."""
    if shares is None:
        shares = _whole_shares(problem) if problem.shortage == "share" else problem.need
    facts, by_traits, menus = Facts(problem, shares), {}, []
    for index, vehicle in enumerate(problem.vehicles):
        traits = (*{**vars(vehicle), "number": 0}.values(), *facts.start_load[index])
        if traits not in by_traits:
            tours = cargo_tours(facts, index, objective)
            by_traits[traits] = {net: _Menu(facts, vehicle, objective, own) for net, own in tours.items()}
        menus.append(by_traits[traits])
    hopes = []
    for net, chosen in _divisions(facts, menus, (0,) * problem.amount.size, ()):
        unmet = unmet_of(facts, net)
        if all(menu.tours for menu in chosen):
            hopes.append((ranked(facts, objective, unmet, [menu.hope for menu in chosen]), unmet, chosen))
    best = Best((math.inf,), (), 1)
    for hope, unmet, chosen in sorted(hopes, key=lambda entry: entry[0]):
        if better(hope, best.figures) and all(menu.is_possible for menu in chosen):
            best = _combine(facts, objective, unmet, chosen, (), best)
    return best


class _Menu:
    """The tours of one vehicle that move the same at each site."""

    def __init__(self, facts, vehicle, objective, tours):
        self.facts, self.vehicle, self.objective, self.unfuelled = facts, vehicle, objective, tours
        self._ways = {}

    @cached_property
    def tours(self):
        """Each with its tally if it never refuels or waits for cargo, the most promising first."""
        tours = self._in_time(self.unfuelled)
        return sorted(tours, key=lambda tour: ranked(self.facts, self.objective, (), [tour[0]]))

    @cached_property
    def hope(self):
        """No tour beats it in any respect."""
        return least(own for own, _ in self.tours)

    @cached_property
    def is_possible(self):
        return any(self.ways(tour) for _, tour in self.tours)

    def ways(self, tour):
        """With each choice of refuelling."""
        if tour not in self._ways:
            self._ways[tour] = self._in_time(with_refuelling(self.facts, self.vehicle, tour))
        return self._ways[tour]

    def _in_time(self, tours):
        facts, vehicle = self.facts, self.vehicle
        timed = ((tour, alone(facts, vehicle, tour)) for tour in tours)
        return [(tally(facts, vehicle, visits), tour) for tour, visits in timed if is_in_time(facts, vehicle, visits)]


def _divisions(facts, menus, net, chosen):
    """Every way to share the work that overdraws nothing, and leaves no more at a port than lay there."""
    if len(chosen) == len(menus):
        if all(0 <= net[cell] <= stock for cell, stock in facts.port_cells):
            yield net, chosen
        return
    for own, menu in menus[len(chosen)].items():
        total = tuple(map(add, net, own))
        if all(abs(total[cell]) <= most for cell, most in facts.limited_cells) and not any(
            any(own[cells]) and any(net[cells]) for cells in facts.simultaneous_cells
        ):
            yield from _divisions(facts, menus, total, (*chosen, menu))


def _combine(facts, objective, unmet, menus, chosen, best):
    """Tries one tour from each menu, but for those that lose even if nobody waits."""
    vehicles = facts.problem.vehicles
    if len(chosen) == len(menus):
        for timed in timings(facts, [stops for _, stops in chosen], [()] * len(chosen)):
            tallies = [tally(facts, *each) for each in zip(vehicles, timed)]
            if better(found := ranked(facts, objective, unmet, tallies), best.figures):
                visits = Counter((index, visit.site) for index, own in enumerate(timed) for visit in own)
                routes = (_route(facts.problem, *each) for each in zip(vehicles, timed, tallies))
                best = Best(found, tuple(route for route in routes if route.is_driven), max(visits.values(), default=1))
        return best
    others = [*(own for own, _ in chosen), *(menu.hope for menu in menus[len(chosen) + 1 :])]
    menu = menus[len(chosen)]
    for hope, tour in menu.tours:
        for way in menu.ways(tour) if better(ranked(facts, objective, unmet, [hope, *others]), best.figures) else ():
            if better(ranked(facts, objective, unmet, [way[0], *others]), best.figures):
                best = _combine(facts, objective, unmet, menus, (*chosen, way), best)
    return best


def _route(problem, vehicle, visits, own):
    stops = tuple(
        Stop(problem.site_ids[site], *times, {c: float(q) for c, q in zip(problem.cargo_ids, load) if q}, refuel)
        for site, load, refuel, *times in visits
    )
    depot, kind = problem.site_ids[vehicle.depot], problem.type_ids[vehicle.type]
    return Route(depot, kind, vehicle.number, own.duration, stops, vehicle.shift)
