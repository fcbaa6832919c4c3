"""Runs one cooling on every thread from the best plan so far, and reports each better plan meanwhile."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ....core.model.objective import OBJECTIVES, Figures, precedes
from ...run import Run
from ..state.snapshot import Snapshot
from ..state.translate import to_routes
from .worker import Cooling, Worker

REPORT_SHARE = 0.03  # of the time, for checking and announcing plans


class Team:
    def __init__(self, run: Run, workers: Sequence[Worker], start: Snapshot) -> None:
        self.run, self.workers, self.best = run, workers, start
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
            less_unmet = best.unmet[0] - snapshot.unmet[0]
            tied = abs(less_unmet) <= self.workers[0].goal.unmet_tolerance
            if precedes(self.rank(snapshot), self.rank(best)) if tied else less_unmet > 0:
                best = snapshot
        return best

    def rank(self, snapshot: Snapshot) -> tuple[float, ...]:
        return OBJECTIVES[self.run.options.objective].rank(Figures.of(0.0, np.asarray(snapshot.cascade).tolist()))[1:]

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
