"""Runs one cooling on every thread from the best plan so far, and reports each better plan meanwhile."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ....core.model.objective import precedes
from ...run import Run
from ..state.snapshot import Snapshot
from ..state.translate import figures_of, to_routes
from .worker import Cooling, Worker

REPORT_SHARE = 0.03  # of the time, for checking and announcing plans


class Team:
    def __init__(self, run: Run, workers: Sequence[Worker], start: Snapshot) -> None:
        self.run, self.workers, self.best = run, workers, start
        self.objective = run.objective
        self.stage = "Improving the plan"
        self._reported: Snapshot | None = None
        self._next_report = 0.0
        for worker in workers:
            worker.best = start

    @property
    def moves(self) -> int:
        return int(sum(worker.goal.moves for worker in self.workers))

    def cool(self, coolings: Sequence[Cooling]) -> None:
        """One cooling for each worker."""
        jobs = [partial(worker.cool, self.best, cooling) for worker, cooling in zip(self.workers, coolings)]
        self.best = self._best_of(self.run.in_threads(jobs, self._tend))
        self._tend()

    def _best_of(self, snapshots: Sequence[Snapshot]) -> Snapshot:
        best = self.best
        for snapshot in snapshots:
            mine, theirs = figures_of(snapshot), figures_of(best)
            if abs(mine.unmet[0] - theirs.unmet[0]) <= self.workers[0].goal.unmet_tolerance:
                mine = mine._replace(unmet=theirs.unmet)
            if precedes(self.objective.rank(mine), self.objective.rank(theirs)):
                best = snapshot
        return best

    def aim(self, snapshot: Snapshot) -> float:
        """The first figure of the objective after unmet need."""
        return float(getattr(figures_of(snapshot), self.objective.first_figure))

    def _tend(self) -> None:
        run = self.run
        done = run.options.iterations and self.moves / len(self.workers) / run.options.iterations
        run.report(self.stage, done)
        # Which plans are met here depends on the clock, so they are only shown: the result is `best` at the end.
        best, began = self._best_of([worker.best for worker in self.workers]), run.elapsed
        if best is not self._reported and began >= self._next_report and not run.over:
            self._reported = best
            run.offer(to_routes(run.problem, best))
            self._next_report = run.elapsed + (run.elapsed - began) / REPORT_SHARE
