"""Runs one cooling on every thread from the best plan so far, and reports each better plan meanwhile."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ....core.model.objective import OBJECTIVES, Figures, precedes
from ...run import Run
from ..state.snapshot import Snapshot
from ..state.translate import to_routes
from .worker import Climber, Cooling

REPORT_SHARE = 0.03  # of the time, for checking and announcing plans


class Team:
    def __init__(self, run: Run, climbers: Sequence[Climber], start: Snapshot) -> None:
        self.run, self.climbers, self.best = run, climbers, start
        self.stage = "Improving the plan"
        self._reported: Snapshot | None = None
        self._next_report = 0.0
        for climber in climbers:
            climber.best = start

    @property
    def moves(self) -> int:
        return int(sum(climber.goal.moves for climber in self.climbers))

    def cool(self, coolings: Sequence[Cooling]) -> None:
        """One cooling for each climber."""
        jobs = [partial(climber.cool, self.best, cooling) for climber, cooling in zip(self.climbers, coolings)]
        self.best = self._best_of(self.run.in_threads(jobs, self._tend))
        self._tend()

    def _best_of(self, snapshots: Sequence[Snapshot]) -> Snapshot:
        best = self.best
        for snapshot in snapshots:
            less_unmet = best.unmet[0] - snapshot.unmet[0]
            tied = abs(less_unmet) <= self.climbers[0].goal.unmet_tolerance
            if precedes(self.rank(snapshot), self.rank(best)) if tied else less_unmet > 0:
                best = snapshot
        return best

    def rank(self, snapshot: Snapshot) -> tuple[float, ...]:
        return OBJECTIVES[self.run.options.objective].rank(Figures.of(0.0, np.asarray(snapshot.cascade).tolist()))[1:]

    def _tend(self) -> None:
        run = self.run
        done = run.options.iterations and self.moves / len(self.climbers) / run.options.iterations
        run.report(self.stage, done)
        # Which plans are met here depends on the clock, so they are only shown: the result is `best` at the end.
        best, began = self._best_of([climber.best for climber in self.climbers]), run.elapsed
        if best is not self._reported and began >= self._next_report and not run.over:
            self._reported = best
            run.offer(to_routes(run.problem, best))
            self._next_report = run.elapsed + (run.elapsed - began) / REPORT_SHARE
