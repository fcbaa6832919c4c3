"""One main iteration: its hyperparameters, its elements, and a route cluster for each of its logics."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.analysis.supply import Supply
from ...core.model.objective import OBJECTIVES, Figures
from ...core.model.options import Options
from ...core.model.problem import Kind
from ..abilities import objective_for
from ..kernels.jit import COMPILED, Array, array
from ..kernels.ranking import order_of
from .assembly import assemble
from .cluster import new_cluster
from .instance import NONE, Instance, new_instance, with_partial_visits
from .labels import Labels
from .pipeline import generate
from .pool import new_ledger, new_pool
from .settings import QUICK_LOGIC, Settings, draw_published_settings, draw_settings, plain_settings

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


class Allowance(NamedTuple):
    """What a generation may draw on. `left` and `account` are as in Ledger."""

    instance: Instance
    left: np.ndarray
    account: np.ndarray
    served: list[float]  # by tier, if all of it is used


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
        self.need = self._by_tier(self.amount)
        self.rounding = [1e-7 + 1e-12 * need for need in self.need]
        self.free = Allowance(self.instance, self.amount[None], np.zeros(self.instance.handling.shape), self.need)
        self._rations: Allowance | None = None
        self._lock = threading.Lock()

    def unmet(self, served: Sequence[float]) -> list[float]:
        """By tier, weighted by priority. Rounding in a large sum must not make one full plan outrank another."""
        unmet, rationed = [], (self._rations or self.free).served
        for own, need, most, rounding in zip(served, self.need, rationed, self.rounding):
            unmet.append(need - next((full for full in (need, most) if abs(own - full) < rounding), own))
        return unmet

    def falls_short(self, served: Sequence[float], other: Sequence[float]) -> bool:
        """The first tier in which they differ decides."""
        gaps = zip(served, other, self.rounding)
        return next((mine < theirs for mine, theirs, rounding in gaps if abs(mine - theirs) > rounding), False)

    @property
    def rations(self) -> Allowance:
        with self._lock:
            if self._rations is None:
                self._rations = self._ration()
            return self._rations

    def _ration(self) -> Allowance:
        # SciPy's optimisers take a while to import, and few problems need them.
        from ...core.analysis.rationing import ration

        rations, depots = ration(self.supply), self.problem.kind == Kind.DEPOT
        left, granted = rations.left.copy(), rations.left.sum(axis=0)
        left[:, depots] = self.amount[depots]
        instance = with_partial_visits(self.instance, self.supply, granted)
        return Allowance(instance, left, rations.account, self._by_tier(granted))

    def _by_tier(self, amount: np.ndarray) -> list[float]:
        weighted = self.problem.priority[self.nodes] @ amount[self.nodes]
        return [float(units) for units in np.bincount(self.problem.tier, weighted)]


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
        if not setup.falls_short(self._fill(settings, nodes, stream, setup.free), setup.need) or self._cut_short:
            return True
        rations = setup.rations
        if not settings.persistent and not setup.falls_short(rations.served, setup.need):
            return False
        nodes = nodes[np.argsort(-setup.problem.priority[nodes], kind="stable")]
        if setup.falls_short(self._fill(settings, nodes, stream, setup.free), rations.served) and not self._cut_short:
            self._fill(settings, nodes, stream, rations)
        return True

    @property
    def _cut_short(self) -> bool:
        return bool(self.halt[0] or self.pool.tally[0].cramped)

    def _fill(self, settings: Settings, nodes: np.ndarray, stream: np.ndarray, allowance: Allowance) -> list[float]:
        """Returns what it serves, by tier."""
        instance, left, account, _ = allowance
        while True:
            np.asarray(self.pool.stream)[:] = stream
            generate(instance, settings, self.pool, new_ledger(instance, left, account), array(nodes))
            if not self.pool.tally[0].cramped or self.halt[0] or len(self.pool.visits) >= MOST_VISITS:
                return list(self.pool.served.tolist())
            self._reserve(min(3 * len(self.pool.visits), MOST_VISITS))

    def _assemble(self, settings: Settings, logics: np.ndarray, perturbations: int) -> tuple[float, ...]:
        self._length = assemble(self.setup.instance, settings, self.pool, self.cluster, array(logics), perturbations)
        figures = Figures.of(self.setup.unmet(self.pool.served.tolist()), self.cluster.durations.tolist())
        return self.setup.ranking.rank(figures)
