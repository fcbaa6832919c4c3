"""The default solver: a first plan, improved by ruin and recreate under simulated annealing."""

from __future__ import annotations

import numpy as np

from ...core.analysis.supply import Supply
from ..compiling import one_trip
from ..kernels import jit
from ..run import Run
from .schedule import smaller_fleet
from .schedule.aims import FOR_HEAD
from .schedule.budget import Schedule
from .schedule.finishing import finish
from .schedule.worker import Worker
from .starting import first_team
from .state.building import amounts_of, new_instance
from .state.snapshot import STOPS
from .state.translate import to_snapshot


def search(run: Run) -> None:
    if not run.problem.has_work:
        run.offer(())
        return
    team = first_team(run)
    if team is None:
        return
    began, tries_fewer = run.elapsed, smaller_fleet.is_of_use(team)
    if len(team.instance.demands):
        Schedule(team, smaller_fleet.SHARE * tries_fewer).carry_out()
    pace = team.moves / max(run.elapsed - began, 1e-9)
    run.figures.update(moves=team.moves, moves_per_second=pace, threads=len(team.workers))
    if team.best.counts[STOPS] or not run.monitor.cancelled():
        finish(run, team.routes(team.best))
    if tries_fewer:
        run.smaller_fleet = smaller_fleet.smaller_fleet(team)


def warm_up() -> None:
    problem = one_trip()
    instance = new_instance(Supply(problem), amounts_of(problem))
    worker = Worker(instance, "cascade", jit.array(np.zeros(1, np.int64)), 0, 0)
    worker.begin(to_snapshot(problem, ()), FOR_HEAD)
