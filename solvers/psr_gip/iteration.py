"""One main iteration: its hyperparameters, its elements, and a route cluster for each of its logics."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.jit import COMPILED, Array, array
from ...core.plan import OBJECTIVES
from ...core.problem import Problem
from ...core.supply import Supply
from ..options import Options
from .assembly import assemble
from .cluster import new_cluster
from .detours import Detours
from .pipeline import generate
from .pool import new_ledger, new_pool
from .settings import MAKESPAN, QUICK_LOGIC, TOTAL, Settings, draw_logics, draw_settings, plain_settings
from .world import new_world

if TYPE_CHECKING:
    from .rationing import Rations

DEFAULT_LOGICS = 8
PERTURBATIONS_PER_VISIT, MOST_DEFAULT_PERTURBATIONS = 10, 5000
MOST_VISITS = 2**19 if COMPILED else 2**16  # need beyond that many is left unserved
SHUFFLED = 0.8  # the share of main iterations whose logics are shuffled


class Outcome(NamedTuple):
    """A finished route cluster."""

    rank: tuple[float, ...]  # for plan.precedes
    itinerary: np.ndarray  # [n, 3] as in Cluster
    times: np.ndarray  # [n, 2]
    load: np.ndarray  # [n, cargo]
    durations: np.ndarray


class Setup:
    """What all the main iterations of one search share."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options, self.supply = problem, options, Supply(problem)
        self.detours = Detours(self.supply)
        self.world = new_world(self.supply, self.detours)
        self.amount = np.asarray(self.world.amount)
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
        from .rationing import ration  # SciPy's optimisers take a while to import, and few problems need them

        with self._lock:
            if self._rations is None:
                self._rations = ration(self.supply, self.amount)
            return self._rations


class Worker:
    """The tables of one thread. What an iteration finds depends on the seed and its number alone."""

    def __init__(self, setup: Setup, halt: Array) -> None:
        self.setup, self.halt = setup, halt
        self._reserve(min(64 + 6 * int(np.count_nonzero(setup.amount[setup.nodes])), MOST_VISITS))

    def iterate(self, number: int) -> Iterator[tuple[float, ...]]:
        """Yields the rank of each cluster, which `outcome` can copy until the next is built."""
        setup, options = self.setup, self.setup.options
        rng = np.random.default_rng([options.seed % 2**64, number])
        objective = OBJECTIVES.index(options.objective)
        if number:
            leaves = len(setup.world.twigs) * len(setup.world.cargo)
            settings = draw_settings(rng, objective, max(len(setup.nodes), 1), leaves)
        else:
            settings = plain_settings(objective)
        self._generate(settings, rng)
        tally = self.pool.tally[0]
        perturbations = options.perturbations
        if perturbations is None:
            perturbations = min(PERTURBATIONS_PER_VISIT * int(tally.visits), MOST_DEFAULT_PERTURBATIONS)
        for index, logics in enumerate(_labels(rng, options.logics or DEFAULT_LOGICS, tally.queued, number == 0)):
            is_first = number == index == 0
            if is_first:  # it does not wait for perturbations, and even after a halt it gives a plan
                yield self._assemble(settings, logics, 0)
            if self.halt[0]:
                return
            if perturbations or not is_first:
                yield self._assemble(settings, logics, min(perturbations, 2**62))

    def outcome(self, rank: tuple[float, ...]) -> Outcome:
        itinerary = np.array(np.asarray(self.cluster.itinerary)[: self._length])
        times, load = (np.asarray(values)[itinerary[:, 1]] for values in (self.cluster.times, self.pool.load))
        return Outcome(rank, itinerary, times, load, np.array(self.cluster.durations))

    def _reserve(self, visits: int) -> None:
        self.pool = new_pool(self.setup.world, visits, self.halt)
        self.cluster = new_cluster(self.setup.world, visits)

    def _generate(self, settings: Settings, rng: np.random.Generator) -> None:
        """Nodes take what they prefer. Only if that serves less than is possible are the stores rationed."""
        setup = self.setup
        nodes, stream = rng.permutation(setup.nodes), rng.integers(1, 2**30, 2)
        free = setup.amount[None], np.zeros(setup.world.handling.shape)
        if self._fill(settings, nodes, stream, *free) >= setup.need - setup.rounding or self._cut_short:
            return
        nodes = nodes[np.argsort(-setup.problem.priority[nodes], kind="stable")]
        rations = setup.rations
        served = self._fill(settings, nodes, stream, *free)
        if served < rations.served - setup.rounding and not self._cut_short:
            self._fill(settings, nodes, stream, rations.left, rations.account)

    @property
    def _cut_short(self) -> bool:
        return bool(self.halt[0] or self.pool.tally[0].cramped)

    def _fill(
        self, settings: Settings, nodes: np.ndarray, stream: np.ndarray, left: np.ndarray, account: np.ndarray
    ) -> float:
        world = self.setup.world
        while True:
            np.asarray(self.pool.stream)[:] = stream
            served = generate(world, settings, self.pool, new_ledger(world, left, account), array(nodes))
            if not self.pool.tally[0].cramped or self.halt[0] or len(self.pool.visits) >= MOST_VISITS:
                return float(served)
            self._reserve(min(3 * len(self.pool.visits), MOST_VISITS))

    def _assemble(self, settings: Settings, logics: np.ndarray, perturbations: int) -> tuple[float, ...]:
        self._length, served = assemble(
            self.setup.world, settings, self.pool, self.cluster, array(logics), perturbations
        )
        cascade = sorted(self.cluster.durations.tolist(), reverse=True)
        head = {MAKESPAN: (cascade[0], sum(cascade)), TOTAL: (sum(cascade),)}.get(settings.objective, ())
        return (self.setup.unmet(served), *head, *cascade)


def _labels(rng: np.random.Generator, most: int, elements: int, quick_start: bool) -> Iterator[np.ndarray]:
    """For each cluster, the logic of each element. Shuffling deals the logics out anew after every element."""
    logics = draw_logics(rng, most)
    turns = rng.integers(len(logics), size=elements) if rng.random() < SHUFFLED else np.zeros(elements, np.int64)
    for cluster in range(len(logics)):
        quick = quick_start and cluster == 0
        yield np.full(elements, QUICK_LOGIC, np.int64) if quick else logics[(turns + cluster) % len(logics)]
