"""From the model's values to routes, and from routes back into the model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...core.analysis.diagnosis import shortfalls
from ...core.model.plan import Plan, Route, Stop, new_route
from ...core.model.problem import Problem
from ...core.rules.check import check_plan
from ...core.rules.stays import with_plain_stays
from ...core.rules.timing import Deadlock, schedule, tighten
from .linear import Program
from .model import SLACK, Model
from .simplex import minimum
from .tour import Arc, Tour, Visit, twins

CLEAN = 1e-9
POLISH_SECONDS = 3.0


def levels_used(routes: Sequence[Route]) -> int:
    """The most stops that one vehicle makes at one site."""
    return max(Counter((route.key, stop.site) for route in routes for stop in route.stops).values(), default=1)


def polish(program: Program, values: np.ndarray) -> np.ndarray | None:
    """The best solution with the same whole numbers, free of the tolerances that big M magnifies. None if none is."""
    free = ~program.whole
    clean = np.where(free, 0.0, np.round(values))
    rest = Program(
        [], program.cost[free], program.lower[free], program.upper[free], program.whole[free], program.rows[:, free],
        program.limit - program.rows @ clean, program.exact,
    )  # fmt: skip
    if (best := minimum(rest, CLEAN, POLISH_SECONDS)) is None:
        return None
    clean[free] = best
    return clean


def plan_of(model: Model, values: np.ndarray, objective: str) -> Plan | None:
    """A checked plan with exact times. None if the solution stands only by the solver's tolerances."""
    problem = model.problem
    clean = polish(model.with_slack(CLEAN), values)
    retime, solution = (schedule, values) if clean is None else (tighten, clean)
    try:
        routes = tuple(with_plain_stays(problem, retime(problem, _routes(model, solution))))
    except Deadlock:
        return None
    plan = Plan(routes, shortfalls(problem, routes), problem.rules, objective)
    return None if check_plan(problem, plan) else plan


def _routes(model: Model, values: np.ndarray) -> list[Route]:
    problem, routes = model.problem, []
    for tour in model.tours:
        stops = [
            Stop(
                problem.site_ids[visit.site], visit.arrival.at(values) - tour.fixed[visit.site],
                visit.departure.at(values), load,
            )
            for visit in _path(tour, values)
            if (load := _load(problem, visit, values)) or visit.shortcut
        ]
        if any(stop.load for stop in stops):
            routes.append(new_route(problem, tour.vehicle, tour.duration.at(values), stops))
    return routes


def _path(tour: Tour, values: np.ndarray) -> Iterator[Visit]:
    following = {arc.origin: arc.target for arc in tour.arcs if values[arc.taken.column] > 0.5}
    visit = following.pop(None, None)
    while visit is not None:
        yield visit
        visit = following.pop(visit, None)


def _load(problem: Problem, visit: Visit, values: np.ndarray) -> dict[str, float]:
    load = {}
    for cargo, name in enumerate(problem.cargo_ids):
        net = sum(
            side[cargo].at(values) * sign for side, sign in ((visit.loaded, 1), (visit.unloaded, -1)) if cargo in side
        )
        if not problem.rules.continuous or abs(net - round(net)) < 100 * CLEAN:
            net = round(net)
        if net:
            load[name] = float(net)
    return load


def pinned_to(model: Model, plan: Plan) -> Program | None:
    """The program with its arcs and quantities fixed as in the plan. None if it has no place for some of them."""
    problem = model.problem
    bounds = {arc.taken.column: (0.0, 0.0) for tour in model.tours for arc in tour.arcs}
    routes = {problem.vehicle_index[route.key]: route for route in plan.routes}
    for group in twins(problem):
        longest_first = sorted((routes[index] for index in group if index in routes), key=lambda route: -route.duration)
        for index, route in zip(group, longest_first):
            pins = _pins(model.tours[index], route)
            if pins is None:
                return None
            bounds.update(pins)
    return model.program.within(bounds)


def _pins(tour: Tour, route: Route) -> dict[int, tuple[float, float]] | None:
    problem, pins = tour.problem, {}
    arcs: dict[tuple[Visit | None, Visit | None], Arc] = {(arc.origin, arc.target): arc for arc in tour.arcs}
    visits = {(problem.site_ids[visit.site], visit.level): visit for visit in tour.visits}
    path: list[Visit | None] = [None]
    seen: Counter[str] = Counter()
    for stop in _plain_stops(tour, route):
        visit = visits.get((stop.site, seen[stop.site]))
        if visit is None:
            return None
        seen[stop.site] += 1
        path.append(visit)
        pins[visit.departure.column] = 0.0, stop.departure + SLACK
        for side, sign in ((visit.loaded, 1), (visit.unloaded, -1)):
            for cargo, moved in side.items():
                quantity = max(stop.load.get(problem.cargo_ids[cargo], 0.0) * sign, 0.0)
                margin = SLACK if problem.rules.continuous else 0.0
                pins[moved.column] = max(quantity - margin, 0.0), quantity + margin
    for pair in zip(path, [*path[1:], None]):
        if pair not in arcs:
            return None
        pins[arcs[pair].taken.column] = 1.0, 1.0
    return pins


def _plain_stops(tour: Tour, route: Route) -> list[Stop]:
    """Without idle stops, and with each stay in one stop unless it unloads a cargo and then loads it again."""
    shortcuts = {tour.problem.site_ids[visit.site] for visit in tour.visits if visit.shortcut}
    stops: list[Stop] = []
    for stop in route.stops:
        if stops and stops[-1].site == stop.site and not _lends(stops[-1], stop):
            load = Counter(stops[-1].load)
            load.update(stop.load)
            stops[-1] = replace(stops[-1], departure=stop.departure, load=load)
        elif any(stop.load.values()) or stop.site in shortcuts:
            stops.append(stop)
    return stops


def _lends(first: Stop, second: Stop) -> bool:
    return any(quantity < 0 < second.load.get(cargo, 0.0) for cargo, quantity in first.load.items())
