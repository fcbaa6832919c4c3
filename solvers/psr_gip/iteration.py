"""One main iteration: its hyperparameters, its elements, and a route cluster for each of its logics."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.analysis.supply import Supply
from ...core.model.objective import OBJECTIVES, Figures
from ...core.model.options import Options
from ..abilities import objective_for
from ..kernels.jit import COMPILED, Array, array
from ..kernels.ranking import order_of
from .assembly import assemble
from .cluster import new_cluster
from .instance import NONE, new_instance
from .labels import Labels
from .pipeline import generate
from .pool import new_ledger, new_pool
from .settings import QUICK_LOGIC, Settings, draw_published_settings, draw_settings, plain_settings

if TYPE_CHECKING:
    from ...core.analysis.rationing import Rations

DEFAULT_LOGICS = 8
PERTURBATIONS_PER_VISIT, MOST_DEFAULT_PERTURBATIONS = 10, 5000
MOST_VISITS = 2**19 if COMPILED else 2**16  # need beyond that many is left unserved


class Outcome(NamedTuple):
    """A finished route cluster."""

    rank: tuple[float, ...]  # for plan.precedes
    itinerary: np.ndarray  # [n, 3] as in Cluster
    times: np.ndarray  # [n, 2]
    load: np.ndarray  # [n, cargo]
    durations: np.ndarray


class Setup:
    """What all the main iterations of one search share."""

    def __init__(self, supply: Supply, options: Options) -> None:
        self.problem = problem = supply.problem
        self.options, self.supply = options, supply
        self.ranking = OBJECTIVES[objective_for("psr-gip", options.objective or problem.objective)]
        self.objective = order_of(self.ranking.name)
        self.instance = new_instance(supply)
        self.amount = np.asarray(self.instance.amount)
        self.nodes = np.flatnonzero(problem.is_node & self.amount.any(axis=1)).astype(np.int64)
        self.need = float(problem.priority[self.nodes] @ self.amount[self.nodes].sum(axis=1))
        self.rounding = 1e-7 + 1e-12 * self.need
        self._rations: Rations | None = None
        self._lock = threading.Lock()

    def unmet(self, served: float) -> float:
        """Weighted by priority. Rounding in a large sum must not make one full plan outrank another."""
        for most in (self.need, self._rations.served if self._rations else self.need):
            if abs(served - most) < self.rounding:
                return self.need - most
        return self.need - served

    @property
    def rations(self) -> Rations:
        from ...core.analysis.rationing import (
            ration,  # SciPy's optimisers take a while to import, and few problems need them
        )

        with self._lock:
            if self._rations is None:
                self._rations = ration(self.supply)
            return self._rations


class Worker:
    """The tables of one thread. What an iteration finds depends on the seed and its number alone."""

    def __init__(self, setup: Setup, halt: Array) -> None:
        self.setup, self.halt = setup, halt
        self._reserve(min(64 + 6 * int(np.count_nonzero(setup.amount[setup.nodes])), MOST_VISITS))

    def iterate(self, number: int) -> Iterator[tuple[float, ...]]:
        """Yields the rank of each cluster, which `outcome` can copy until the next is built."""
        options = self.setup.options
        settings, rng = self._draw(number)
        if not self._generate(settings, rng):
            return
        tally = self.pool.tally[0]
        perturbations = options.perturbations
        if perturbations is None:
            perturbations = min(PERTURBATIONS_PER_VISIT * int(tally.visits), MOST_DEFAULT_PERTURBATIONS)
        labels = Labels(rng, options.logics or DEFAULT_LOGICS, tally.queued)
        for index, logics in enumerate(labels):
            is_quick = number == index == 0 and not settings.published
            if is_quick:  # it does not wait for perturbations, and even after a halt it gives a plan
                logics = np.full(tally.queued, QUICK_LOGIC, np.int64)
                yield self._assemble(settings, logics, 0)
            if self.halt[0]:
                return
            if perturbations or not is_quick:
                rank = self._assemble(settings, logics, min(perturbations, 2**62))
                if tally.deadlock == NONE:
                    yield rank
                else:
                    labels.drop(tally.deadlock, logics[tally.deadlock])

    def spare(self) -> Outcome:
        """A cluster that is never abandoned, for a search as published that abandons all its own."""
        settings, rng = self._draw(0)
        settings = settings._replace(persistent=True)
        self._generate(settings, rng)
        return self.outcome(self._assemble(settings, np.full(self.pool.tally[0].queued, QUICK_LOGIC, np.int64), 0))

    def outcome(self, rank: tuple[float, ...]) -> Outcome:
        itinerary = np.array(np.asarray(self.cluster.itinerary)[: self._length])
        times, load = (np.asarray(values)[itinerary[:, 1]] for values in (self.cluster.times, self.pool.load))
        return Outcome(rank, itinerary, times, load, np.array(self.cluster.durations))

    def _reserve(self, visits: int) -> None:
        self.pool = new_pool(self.setup.instance, visits, self.halt)
        self.cluster = new_cluster(self.setup.instance, visits)

    def _draw(self, number: int) -> tuple[Settings, np.random.Generator]:
        setup, options = self.setup, self.setup.options
        rng = np.random.default_rng([options.seed % 2**64, number])
        nodes, leaves = max(len(setup.nodes), 1), len(setup.instance.twigs) * len(setup.instance.cargo)
        if options.as_published:
            return draw_published_settings(rng, nodes, leaves), rng
        return draw_settings(rng, setup.objective, nodes, leaves) if number else plain_settings(setup.objective), rng

    def _generate(self, settings: Settings, rng: np.random.Generator) -> bool:
        """Nodes take what they prefer. Only if that serves less than is possible are the stores rationed.

        False if the iteration is abandoned instead, as in the paper. That needs a problem where all can be served.
        """
        setup = self.setup
        nodes, stream = rng.permutation(setup.nodes), rng.integers(1, 2**30, 2)
        free = setup.amount[None], np.zeros(setup.instance.handling.shape)
        if self._fill(settings, nodes, stream, *free) >= setup.need - setup.rounding or self._cut_short:
            return True
        rations = setup.rations
        if not settings.persistent and rations.served >= setup.need - setup.rounding:
            return False
        nodes = nodes[np.argsort(-setup.problem.priority[nodes], kind="stable")]
        served = self._fill(settings, nodes, stream, *free)
        if served < rations.served - setup.rounding and not self._cut_short:
            self._fill(settings, nodes, stream, rations.left, rations.account)
        return True

    @property
    def _cut_short(self) -> bool:
        return bool(self.halt[0] or self.pool.tally[0].cramped)

    def _fill(
        self, settings: Settings, nodes: np.ndarray, stream: np.ndarray, left: np.ndarray, account: np.ndarray
    ) -> float:
        instance = self.setup.instance
        while True:
            np.asarray(self.pool.stream)[:] = stream
            served = generate(instance, settings, self.pool, new_ledger(instance, left, account), array(nodes))
            if not self.pool.tally[0].cramped or self.halt[0] or len(self.pool.visits) >= MOST_VISITS:
                return float(served)
            self._reserve(min(3 * len(self.pool.visits), MOST_VISITS))

    def _assemble(self, settings: Settings, logics: np.ndarray, perturbations: int) -> tuple[float, ...]:
        self._length, served = assemble(
            self.setup.instance, settings, self.pool, self.cluster, array(logics), perturbations
        )
        figures = Figures.of([self.setup.unmet(served)], self.cluster.durations.tolist())
        return self.setup.ranking.rank(figures)
