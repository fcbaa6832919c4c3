"""The default solver: a first plan, mostly PSR-GIP's, improved by ruin and recreate under simulated annealing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.analysis.supply import Supply
from ...core.model.plan import Route
from .. import psr_gip
from ..abilities import unknown_rules
from ..compiling import one_trip
from ..kernels import jit
from ..run import Run
from .schedule.budget import Schedule
from .schedule.finishing import finish
from .schedule.team import Team
from .schedule.worker import Cooling, Worker
from .state.instance import new_instance
from .state.snapshot import STOPS
from .state.translate import amount_around, to_routes, to_snapshot


def search(run: Run) -> None:
    problem, options = run.problem, run.options
    if not problem.vehicles or not problem.need.any():
        run.offer(())
        return
    routes = () if unknown_rules("psr-gip", problem) else _first_of_psr_gip(run)
    if routes is None:
        return
    start = to_snapshot(problem, routes)
    instance = new_instance(run.supply, amount_around(problem, start))
    if not len(instance.demands):
        run.offer(())
        return
    threads = options.workers if jit.COMPILED else 1  # Python runs one at a time
    workers = [Worker(instance, run.objective.name, run.halt, options.seed, thread) for thread in range(threads)]
    if not routes or not workers[0].begin(start):
        _construct(run, workers[0])
    team, began = Team(run, workers, workers[0].best), run.elapsed
    Schedule(team).carry_out()
    run.figures.update(moves=team.moves, moves_per_second=team.moves / max(run.elapsed - began, 1e-9), threads=threads)
    if team.best.counts[STOPS] or not run.monitor.cancelled():
        finish(run, to_routes(problem, team.best))


def _first_of_psr_gip(run: Run) -> Sequence[Route] | None:
    """None if the run is over."""
    first = run.branch(
        solver="psr-gip", time_limit=None, iterations=1, threads=1,
        logics=run.options.logics or 1, perturbations=run.options.perturbations or 0,
    )
    psr_gip.search(first)
    return None if run.over or first.best is None else first.best.routes


def _construct(run: Run, worker: Worker) -> None:
    """A start of the search's own, where PSR-GIP lacks a rule or gave none that the search can hold."""
    def tend() -> None:
        run.report("Building routes")
        run.halt[0] = run.over

    worker.begin(to_snapshot(run.problem, ()))
    sums = run.objective.minimises == "total"
    worker.construct(np.random.default_rng(run.options.seed % 2**64), sums, tend)
    if worker.best.counts[STOPS]:
        run.offer(to_routes(run.problem, worker.best))


def warm_up() -> None:
    problem = one_trip()
    empty = to_snapshot(problem, ())
    instance = new_instance(Supply(problem), amount_around(problem, empty))
    worker = Worker(instance, "cascade", jit.array(np.zeros(1, np.int64)), 0, 0)
    worker.cool(empty, Cooling(length=1, counted=True, hot=1.0, cold=1.0))
