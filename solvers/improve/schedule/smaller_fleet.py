"""Finds out whether fewer vehicles would serve as much, and finish nearly as soon."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ....core.model.plan import Route, SmallerFleet
from ...kernels.jit import array
from ..state.salvage import salvage
from ..state.snapshot import Snapshot
from .aims import AIMS
from .team import Team
from .worker import Cooling

SHARE = 0.02  # of a time limit
NEARLY = 1.1  # times the finish, and the objective's first figure
TRIES = 6
LONGEST_TRY = 0.1  # seconds, where there is no time limit


def is_of_use(team: Team) -> bool:
    """The other objectives spare vehicles by themselves, and under way the fleet is out already."""
    problem = team.run.problem
    under_way = team.instance.revised or team.instance.loaded or any(vehicle.is_away for vehicle in problem.vehicles)
    spares = team.objective.first_figure in ("total", "travel")
    return problem.fleet_size > 1 and not (spares or under_way or team.run.is_branch)


def smaller_fleet(team: Team) -> SmallerFleet | None:
    """Leaves out the least busy vehicles: many at first, and fewer after each failure."""
    run, routes, found = team.run, team.routes(team.best), None
    fleet = _least_busy_first(routes)
    step = math.ceil(len(fleet) / 4)
    for tries in range(TRIES, 0, -1):
        if run.over or not 0 < step < len(fleet):
            break
        run.report("Trying fewer vehicles")
        snapshot = _plan_with(team, routes, set(fleet[step:]), tries)
        if snapshot is not None and _is_nearly_as_good(team, snapshot):
            found, routes = snapshot, team.routes(snapshot)
            fleet = _least_busy_first(routes)
            step = min(step, len(fleet) - 1)
        else:
            step //= 2
    if found is None or team.figures(found).total >= team.figures(team.best).total:
        return None
    plan = run.checked(routes)
    counts = Counter(vehicle[:2] for vehicle in fleet)
    vehicles = tuple((*key, count) for key, count in sorted(counts.items()))
    return SmallerFleet(vehicles, plan.makespan, team.figures(found).total)


def _least_busy_first(routes: Sequence[Route]) -> list[tuple[str, str, int]]:
    busy: dict[tuple[str, str, int], float] = defaultdict(float)
    for route in routes:
        busy[route.vehicle] += sum(map(abs, (units for stop in route.stops for units in stop.load.values())))
    return sorted(busy, key=busy.__getitem__)


def _plan_with(team: Team, routes: Sequence[Route], fleet: set[tuple[str, str, int]], tries: int) -> Snapshot | None:
    run, worker, aim = team.run, team.workers[0], AIMS[team.objective.first_figure]
    access = np.asarray(team.instance.access) * np.array([[key[:3] in fleet] for key in run.problem.vehicle_index])
    moves = run.options.iterations
    length = math.ceil(moves * SHARE) if moves else min(run.remaining / tries, LONGEST_TRY + SHARE * run.elapsed)

    def search() -> Snapshot | None:
        if not worker.begin(salvage(run.problem, access, routes).snapshot, aim):
            return None
        worker.construct(aim, lambda: None)
        return worker.cool(worker.best, Cooling(length, bool(moves), 0.005, 0.0005, aim))

    worker.instance = team.instance._replace(access=array(access))
    try:
        return run.in_threads([search], lambda: None)[0]
    finally:
        worker.instance = team.instance


def _is_nearly_as_good(team: Team, snapshot: Snapshot) -> bool:
    mine, best, origin = team.figures(snapshot), team.figures(team.best), team.goal.origin
    return (
        team.lead(snapshot, team.best) >= 0 and mine.lateness <= best.lateness + 1e-6
        and mine.makespan - origin <= NEARLY * (best.makespan - origin)
        and team.aim(snapshot) - origin <= NEARLY * (team.aim(team.best) - origin)
    )
