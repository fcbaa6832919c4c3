"""The plan that the search starts from: PSR-GIP's first, what still works of an earlier plan, or one of its own."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ...core.base.errors import SolverError
from ...core.model.plan import Route, new_route
from ...core.model.problem import Kind
from ...core.rules.homing import way_home
from .. import psr_gip
from ..abilities import unknown_rules
from ..kernels import jit
from ..run import Run
from .schedule.aims import AIMS
from .schedule.finishing import finish, offer_retimed
from .schedule.team import Team
from .schedule.worker import Worker
from .state.building import Extras, access_of, amounts_of, new_instance
from .state.salvage import salvage
from .state.snapshot import RIDES, STOPS, Snapshot
from .state.translate import amount_around, to_snapshot


def first_team(run: Run) -> Team | None:
    """With a first plan. None if the run is over before there is one."""
    problem = run.problem
    if not run.revision and not unknown_rules("psr-gip", problem) and problem.need.any():
        if (routes := _first_of_psr_gip(run)) is None:
            return None
        start = to_snapshot(problem, routes)
        if routes and (team := _team(run, start, amount_around(problem, start), frozenset(), [])):
            return team if team.best.counts[RIDES] == start.counts[RIDES] else _completed(team)
    earlier = run.revision.earlier.routes if run.revision else ()
    if run.revision:
        offer_retimed(run, earlier)
    stuck, roundabout = _far_from_home(run)
    for kept, homeless in ((earlier, stuck), (earlier, stuck | roundabout), ((), stuck | roundabout)):
        start, orders = salvage(problem, access_of(run.supply, homeless), kept)
        if team := _team(run, start, amounts_of(problem), homeless, orders):
            return _completed(team)
    raise SolverError("The search found no plan to start from. Please report this.")


def _first_of_psr_gip(run: Run) -> Sequence[Route] | None:
    """None if the run is over."""
    first = run.branch(
        solver="psr-gip", time_limit=None, iterations=1, threads=1,
        logics=run.options.logics or 1, perturbations=run.options.perturbations or 0,
    )
    psr_gip.search(first)
    return None if run.over or first.best is None else first.best.routes


def _far_from_home(run: Run) -> tuple[frozenset[int], frozenset[int]]:
    """The vehicles that are planned with no drive home, and those that can get home only by way of other sites.

    The first are stuck, or must bring their pickups to a relief centre from which they may not get back.
    """
    problem, endurance, stuck, roundabout = run.problem, run.supply.endurance, set(), set()
    outlets = np.isin(problem.kind, (Kind.RELIEF_CENTRE, Kind.PORT))
    for index, vehicle in enumerate(problem.vehicles):
        if vehicle.is_away and problem.closed[vehicle.type]:
            way = way_home(problem, new_route(problem, vehicle, 0.0, ()))
            if way is None or (endurance.refuges[index].any() and not endurance.in_range[index, outlets].any()):
                stuck.add(index)
            elif way:
                roundabout.add(index)
    return frozenset(stuck), frozenset(roundabout)


def _team(
    run: Run, start: Snapshot, amount: np.ndarray, stuck: frozenset[int], orders: list[np.ndarray]
) -> Team | None:
    """None if the search cannot hold this start."""
    options, name, aim = run.options, run.objective.name, AIMS[run.objective.first_figure]
    extras = Extras(run.given.problem, bool(run.objective.stand_in), _earlier_sites(run), stuck, orders)
    instance, cost = new_instance(run.supply, amount, extras), run.revision.change_cost if run.revision else 0.0
    threads = options.workers if jit.COMPILED else 1  # Python runs one at a time
    workers = [Worker(instance, name, run.halt, options.seed, thread, cost) for thread in range(threads)]
    for worker in workers if run.revision else ():
        worker.note_loads(start)
    return Team(run, workers, workers[0].best, stuck) if workers[0].begin(start, aim) else None


def _earlier_sites(run: Run) -> dict[int, list[int]] | None:
    """Without those that a route only passes through. A site that is gone gets a number that none has."""
    if not run.revision:
        return None
    problem, found = run.problem, {}
    for route in (route for route in run.revision.earlier.routes if route.key in problem.vehicle_index):
        names = groupby(stop.site for stop in route.stops if stop.refuel or any(stop.load.values()))
        found[problem.vehicle_index[route.key]] = [problem.site_index.get(name, len(problem.kind)) for name, _ in names]
    return found


def _completed(team: Team) -> Team:
    run, worker = team.run, team.workers[0]

    def tend() -> None:
        run.report("Building routes")
        run.halt[0] = run.over

    worker.construct(AIMS[run.objective.first_figure], tend)
    team.best = worker.best
    if run.revision:
        finish(run, team.routes(team.best))
    elif team.best.counts[STOPS] or not run.monitor.cancelled():
        run.offer(team.routes(team.best))
    return team
