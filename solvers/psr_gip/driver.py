"""Runs main iterations on all threads, and offers their better clusters in an order that the threads cannot change."""

from __future__ import annotations

import itertools
import math
from collections import deque

import numpy as np

from ...core.analysis.supply import Supply
from ...core.model.objective import precedes
from ...core.model.options import Options
from ...core.rules.timing import tighten
from ..compiling import one_trip
from ..kernels.jit import COMPILED, array
from ..run import Run
from .iteration import Outcome, Setup, Worker
from .translate import to_routes

STAGE = "Building routes"
OWN_ITERATIONS, OWN_SECONDS = 500, 5.0  # where a search with no limit ends, once it has a plan
QUICK_TO_TIGHTEN = 1500  # visits; more would hold up a search that must stop


def search(run: Run) -> None:
    problem = run.problem
    run.figures["as_published"] = run.options.as_published
    if not problem.vehicles or not problem.need.any():
        run.offer(())
        return
    run.report(STAGE, 0.0)
    _Search(run).carry_out()


def warm_up() -> None:
    next(Worker(Setup(Supply(one_trip()), Options()), array(np.zeros(1, np.int64))).iterate(0))


class _Search:
    def __init__(self, run: Run) -> None:
        options = run.options
        self.run, self.setup = run, Setup(run.supply, options)
        self.unlimited = options.iterations is None and options.time_limit is None
        self.iterations = OWN_ITERATIONS if self.unlimited else options.iterations or math.inf
        self.numbers = itertools.count()
        self.found: dict[int, deque[Outcome | None]] = {}  # by main iteration; None marks its end
        self.finished = 0  # main iterations whose clusters have all been weighed
        self.best: tuple[float, ...] = (math.inf,)
        self.spare: Outcome | None = None  # only as published, where iterations and clusters can be abandoned

    def carry_out(self) -> None:
        threads = int(min(self.run.options.workers if COMPILED else 1, self.iterations))
        self.run.in_threads([self._work] * threads, self._tend)
        self._offer_in_order()
        self._offer_last()
        self._offer_spare()
        self.run.figures["iterations"] = self.finished

    def _work(self) -> None:
        halt = self.run.halt
        worker = Worker(self.setup, halt)
        while (number := next(self.numbers)) < self.iterations and not (halt[0] and number):
            found = self.found[number] = deque()
            if number == 0 and self.setup.options.as_published:
                self.spare = worker.spare()
            best = self.best  # only earlier iterations have set it, so this drops nothing that would be offered
            for rank in worker.iterate(number):
                if precedes(rank, best):
                    best = rank
                    found.append(worker.outcome(rank))
            if not halt[0]:
                found.append(None)

    def _tend(self) -> None:
        run = self.run
        self._offer_in_order()
        run.report(STAGE, self.finished / self.iterations)
        if self.unlimited and (run.best is not None or self.spare is not None) and run.elapsed > OWN_SECONDS:
            run.halt[0] = 1

    def _offer_in_order(self) -> None:
        while (found := self.found.get(self.finished)) and not self.run.over:
            outcome = found.popleft()
            if outcome is None:
                del self.found[self.finished]
                self.finished += 1
            else:
                self._offer(outcome)

    def _offer_last(self) -> None:
        """Of what is left when the search must stop, there is time for the best alone."""
        best = None
        for found in list(self.found.values()):
            while found:
                if (outcome := found.popleft()) is None:
                    self.finished += 1
                elif best is None or precedes(outcome.rank, best.rank):
                    best = outcome
        if best is not None:
            self._offer(best)

    def _offer_spare(self) -> None:
        """It is not the paper's work, so it counts only by serving more, and the plan says so."""
        tiers = len(self.setup.need)
        if self.spare is not None and precedes(self.spare.rank[:tiers], self.best[:tiers]):
            self.run.figures["spare"] = True
            self._offer(self.spare)

    def _offer(self, outcome: Outcome) -> None:
        if precedes(outcome.rank, self.best) and (len(outcome.itinerary) or not self.run.monitor.cancelled()):
            self.best = outcome.rank
            routes = to_routes(self.setup, outcome)
            hurried = self.run.over and len(outcome.itinerary) > QUICK_TO_TIGHTEN
            self.run.offer(routes if hurried or self.setup.options.as_published else tighten(self.run.problem, routes))
