"""Runs one cooling on every thread from the best plan so far, and reports each better plan meanwhile."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ....core.model.objective import Figures, precedes
from ....core.model.plan import Route
from ...run import Run
from ..state.snapshot import STOPS, Snapshot
from ..state.translate import figures_of, to_routes
from .worker import Cooling, Worker

REPORT_SHARE = 0.03  # of the time, for checking and announcing plans


class Team:
    def __init__(self, run: Run, workers: Sequence[Worker], start: Snapshot, stuck: frozenset[int]) -> None:
        self.run, self.workers, self.best, self.stuck = run, workers, start, stuck
        self.objective, self.instance, self.goal = run.objective, workers[0].instance, workers[0].goal
        self.stage = "Improving the plan"
        self._reported: Snapshot | None = None
        self._next_report = 0.0
        for worker in workers:
            worker.best = start

    @property
    def moves(self) -> int:
        return int(sum(worker.goal.moves for worker in self.workers))

    @property
    def is_short(self) -> bool:
        return bool(max(self.best.unmet) > self.goal.unmet_tolerance)

    def cool(self, coolings: Sequence[Cooling]) -> None:
        """One cooling for each worker."""
        jobs = [partial(worker.cool, self.best, cooling) for worker, cooling in zip(self.workers, coolings)]
        self.best = self._best_of(self.run.in_threads(jobs, self._tend))
        self._tend()

    def routes(self, snapshot: Snapshot) -> list[Route]:
        return to_routes(self.run.problem, snapshot, self.stuck)

    def figures(self, snapshot: Snapshot) -> Figures:
        return figures_of(snapshot, self.instance.clocked)

    def lead(self, snapshot: Snapshot, other: Snapshot) -> int:
        """1 if it leaves less unmet than the other, or else has less lateness where that comes first; -1 if more."""
        for mine, theirs in zip(snapshot.unmet, other.unmet):
            if abs(mine - theirs) > self.goal.unmet_tolerance:
                return 1 if mine < theirs else -1
        mine, theirs = ([] if self.objective.counts_lateness else [each.sums[0].lateness] for each in (snapshot, other))
        return int(precedes(mine, theirs)) - int(precedes(theirs, mine))

    def aim(self, snapshot: Snapshot) -> float:
        """The objective's first figure."""
        return float(getattr(self.figures(snapshot), self.objective.first_figure) + self._surcharge(snapshot))

    def _surcharge(self, snapshot: Snapshot) -> float:
        sums = snapshot.sums[0]
        return float(self.goal.change_cost * sums.changes + self.goal.reload_cost * sums.reloads)

    def _best_of(self, snapshots: Sequence[Snapshot]) -> Snapshot:
        def rank(snapshot: Snapshot) -> tuple[float, ...]:
            figures = self.figures(snapshot)._replace(unmet=())
            return *self.objective.rank(figures, self._surcharge(snapshot)), snapshot.counts[STOPS]

        best = self.best
        for snapshot in snapshots:
            if (self.lead(snapshot, best) or precedes(rank(snapshot), rank(best))) > 0:
                best = snapshot
        return best

    def _tend(self) -> None:
        run = self.run
        done = run.options.iterations and self.moves / len(self.workers) / run.options.iterations
        run.report(self.stage, done)
        # Which plans are met here depends on the clock, so they are only shown: the result is `best` at the end.
        best, began = self._best_of([worker.best for worker in self.workers]), run.elapsed
        if best is not self._reported and began >= self._next_report and not run.over:
            self._reported = best
            run.offer(self.routes(best))
            self._next_report = run.elapsed + (run.elapsed - began) / REPORT_SHARE
