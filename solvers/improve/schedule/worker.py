"""One thread's search: its solution, and the cooling that drives the kernels a slice at a time."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....core.base.errors import SolverError
from ...kernels.jit import Array
from ...kernels.ranking import order_of
from ..state.instance import FAR, Instance
from ..state.scratch import new_scratch
from ..state.snapshot import VERSION, Snapshot, copy_of, new_snapshot, size_of
from ..state.solution import Solution, new_solution
from .annealing import anneal, start_from

SLICE_SECONDS = 0.01
BUILT_AT_ONCE = 20
STEPS = 50  # of temperature in a cooling, at the least


@dataclass(frozen=True)
class Cooling:
    """One annealing, as Goal describes it. Its length is in moves if `counted`, else in seconds."""

    length: float
    counted: bool
    hot: float
    cold: float
    frozen: int = 0
    head_weight: float = 0.0
    norm_weight: float = 0.0
    sum_weight: float = 0.0


class Worker:
    def __init__(self, instance: Instance, objective: str, halt: Array, seed: int, thread: int) -> None:
        self.instance = instance
        self.work = new_scratch(instance, halt, seed, thread)
        self.goal = self.work.goal[0]
        self.goal.order = order_of(objective)
        nodes, cargo = np.asarray(instance.demands).reshape(-1, 2).T
        priority = np.array([instance.sites[node].priority for node in nodes.tolist()])
        self.goal.unmet_tolerance = 1e-13 * float(priority @ np.asarray(instance.amount)[nodes, cargo])
        self.best: Snapshot  # of the present cooling; replaced, never changed, so that other threads may read it
        self.solution: Solution
        self.kept: Snapshot
        self.size = 0
        self._slice = 1

    def reserve(self, rides: int) -> None:
        """Makes room for a plan of this size to grow, which empties the solution if it had too little."""
        needed = 2 * rides + 4 * min(len(self.instance.vehicles), FAR) + 200
        if self.size < needed or self.solution.tally[0].cramped:
            self.size = max(needed, self.size) * 3 // 2
            self.solution = new_solution(self.instance, self.size)
            self.kept = new_snapshot(len(self.instance.vehicles), self.size)

    def begin(self, start: Snapshot) -> bool:
        """False if the snapshot overloads a vehicle, has a leg with no way, or cannot be timed."""
        self.reserve(size_of(start))
        timed = start_from(self.instance, self.solution, self.work, start, self.kept)
        if not timed or not np.isfinite(self.kept.durations).all():
            return False
        self.best = copy_of(self.kept)
        return True

    def cool(self, start: Snapshot, cooling: Cooling) -> Snapshot:
        """The best plan met on the way, which is `start` at worst."""
        goal, began, first_move = self.goal, time.monotonic(), self.goal.moves
        goal.frozen, goal.head_weight = cooling.frozen, cooling.head_weight
        goal.norm_weight, goal.sum_weight = cooling.norm_weight, cooling.sum_weight
        self._resume(start)
        while not self.work.halt[0]:
            spent = goal.moves - first_move if cooling.counted else time.monotonic() - began
            if spent >= cooling.length:
                break
            goal.temperature = cooling.hot * (cooling.cold / cooling.hot) ** (spent / cooling.length)
            if cooling.counted:
                self._anneal(int(min(max(cooling.length // STEPS, 1), 500, cooling.length - spent)))
            else:
                self._anneal_for(min(SLICE_SECONDS, cooling.length / STEPS))
        return self.best

    def construct(self, rng: np.random.Generator, sums: bool, tend: Callable[[], None]) -> None:
        """Serves each need that `best` leaves by its cheapest chain: the highest priority first, and else at random."""
        goal, nodes = self.goal, np.asarray(self.instance.demands)[:, 0].tolist()
        priority = np.array([self.instance.sites[node].priority for node in nodes])
        np.asarray(self.work.queue)[:] = np.lexsort((rng.random(len(nodes)), priority))
        goal.frozen, goal.head_weight, goal.norm_weight, goal.sum_weight = 0, float(not sums), 0.0, float(sums)
        self._resume(self.best)
        goal.unbuilt = len(nodes)
        while goal.unbuilt and not self.work.halt[0]:
            self._anneal(min(goal.unbuilt, BUILT_AT_ONCE))
            tend()
        goal.unbuilt = goal.moves = 0

    def _resume(self, start: Snapshot) -> None:
        if not self.begin(start):
            raise SolverError("The search lost track of its plan. Please report this.")

    def _anneal_for(self, seconds: float) -> None:
        began = time.perf_counter()
        self._anneal(self._slice)
        self._slice = max(1, round(self._slice * min(2.0, seconds / max(time.perf_counter() - began, 1e-6))))

    def _anneal(self, moves: int) -> None:
        anneal(self.instance, self.solution, self.work, self.kept, moves)
        if self.kept.counts[VERSION] != self.best.counts[VERSION]:
            self.best = copy_of(self.kept)
        if self.solution.tally[0].cramped:
            self._resume(self.best)
