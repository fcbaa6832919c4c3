"""One thread's search: its solution, and the cooling that drives the kernels a slice at a time."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.errors import SolverError
from ....core.model.objective import LATE, OBJECTIVES
from ....core.model.revision import NEW_LOADS
from ...kernels.jit import Array, column, fill
from ...kernels.ranking import order_of
from ..state.instance import FAR, NONE, OVERRUN, Instance
from ..state.needs import demand_ranks, tier_count
from ..state.scoring import FIGURES
from ..state.scratch import new_scratch
from ..state.snapshot import STOPS, VERSION, Snapshot, copy_of, new_snapshot, size_of
from ..state.solution import Solution, new_solution
from .annealing import anneal, start_from

SLICE_SECONDS = 0.01
BUILT_AT_ONCE = 20
STEPS = 50  # of temperature in a cooling, at the least
PENALTY_RANGE = 1000.0  # by which a penalty may grow over a cooling
PENALTY_PACE = 3.0  # how often a penalty can cross that range in one cooling
_KEPT = ("change_price", "told_loads")  # of a route, when a solution is made anew
LITTLE = 1e-6
SETTLED = 30  # times the change cost, for a route that a cooling is to leave as it is


@dataclass(frozen=True)
class Aim:
    """The weights of the energy, as Goal describes them."""

    head_weight: float = 0.0
    norm_weight: float = 0.0
    sum_weight: float = 0.0
    travel_weight: float = 0.0
    wait_weight: float = 0.0
    safe_weight: float = 0.0
    call_weight: float = 1e-4  # so that a call that gains nothing is not made
    focus: float = 0.0
    frozen: int = 0
    held: int = NONE


@dataclass(frozen=True)
class Cooling:
    """One annealing. Its length is in moves if `counted`, else in seconds."""

    length: float
    counted: bool
    hot: float
    cold: float
    aim: Aim
    lenient: bool = False  # it serves all need at once, and then works off the overruns
    penalty: float = 2.0  # at first, for a minute of overrun, or of lateness at a node of usual priority
    unmet_heat: float = 0.0
    aims_whole: bool = False
    settled: Sequence[bool] = ()  # by vehicle, in a re-plan


class Worker:
    def __init__(
        self, instance: Instance, objective: str, halt: Array, seed: int, thread: int, change_cost: float = 0.0
    ) -> None:
        self.instance, self.rng = instance, np.random.default_rng([seed % 2**64, thread])
        self.work = new_scratch(instance, halt, seed, thread)
        self.goal = goal = self.work.goal[0]
        declared = OBJECTIVES[objective]
        goal.order, goal.ranks_makespan = order_of(objective, FIGURES), declared.first_figure == "makespan"
        goal.late_cost, goal.change_cost, goal.held = LATE * declared.counts_lateness, change_cost, NONE
        goal.reload_cost = NEW_LOADS * change_cost
        nodes, cargo = np.asarray(instance.demands).reshape(-1, 2).T
        need, urgency = np.asarray(instance.amount)[nodes, cargo], column(instance.holders, "urgency")[nodes]
        goal.unmet_tolerance = 1e-13 * float(demand_ranks(instance)[1] @ need)
        goal.origin = float(column(instance.vehicles, "start_time").min()) if instance.clocked else 0.0
        self._all_served = max(float(urgency * column(instance.cargo, "urgency")[cargo] @ need), 1e-9)
        goal.least_served, goal.search_for_more, goal.usual_delay = LITTLE * self._all_served, 0.5, 1.0
        self._usual_priority = float(np.median(urgency[urgency > 0])) if urgency.any() else 1.0
        self.best: Snapshot  # of the present cooling; replaced, never changed, so that other threads may read it
        self.solution: Solution
        self.kept: Snapshot
        self.size = 0
        self._slice = 1

    def reserve(self, rides: int) -> None:
        """Makes room for a plan of this size to grow, which empties the solution if it had too little."""
        needed = 2 * max(rides, len(self.instance.demands)) + 4 * min(len(self.instance.vehicles), FAR) + 200
        if self.size < needed or self.solution.tally[0].cramped:
            self.size = max(needed, self.size) * 3 // 2
            terms = {name: column(self.solution.routes, name) for name in _KEPT if hasattr(self, "solution")}
            self.solution = new_solution(self.instance, self.size)
            self.kept = new_snapshot(len(self.instance.vehicles), self.size, tier_count(self.instance))
            fill(self.solution.routes, **terms)

    def begin(self, start: Snapshot, aim: Aim) -> bool:
        """Takes out of the snapshot what breaks a limit. False if it overloads a vehicle or cannot be timed."""
        self._aim_at(Cooling(0, True, 0.0, 0.0, aim), start)
        self.reserve(size_of(start))
        if not start_from(self.instance, self.solution, self.work, start, self.kept):
            return False
        anneal(self.instance, self.solution, self.work, self.kept, 0)
        self.best = copy_of(self.kept)
        return not self.goal.unsound

    def note_loads(self, start: Snapshot) -> None:
        """Those that the drivers have been told of, as far as they still hold."""
        self.reserve(size_of(start))
        start_from(self.instance, self.solution, self.work, start, self.kept)
        fill(self.solution.routes, told_loads=column(self.solution.routes, "loads"))

    def cool(self, start: Snapshot, cooling: Cooling) -> Snapshot:
        """The best plan met on the way, which is `start` at worst."""
        goal, began, first_move = self.goal, time.monotonic(), self.goal.moves
        self._resume(start, cooling)
        if cooling.lenient:
            self._build(lambda: None)
        done, boosts = 0.0, np.zeros(2)
        while not self.work.halt[0]:
            spent = goal.moves - first_move if cooling.counted else time.monotonic() - began
            if spent >= cooling.length:
                break
            step, done = spent / cooling.length - done, spent / cooling.length
            goal.temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
            goal.unmet_temperature = cooling.unmet_heat * (1 - done) ** 2
            if self.instance.clocked:
                boosts = np.clip(boosts + PENALTY_PACE * step * np.where(self._is_behind(), 1, -1), 0.0, done)
                self._set_penalties(*(cooling.penalty * PENALTY_RANGE**boosts).tolist())
            if cooling.counted:
                self._anneal(int(min(max(cooling.length // STEPS, 1), 500, cooling.length - spent)))
            else:
                self._anneal_for(min(SLICE_SECONDS, cooling.length / STEPS))
        if goal.lenient and self._is_behind()[0]:
            goal.lenient, goal.unsound = False, True
            self._build(lambda: None)
        return self.best

    def construct(self, aim: Aim, tend: Callable[[], None]) -> None:
        """Serves each need that `best` leaves by its cheapest chain."""
        goal, moves = self.goal, self.goal.moves
        goal.least_served = self._all_served
        self._resume(self.best, Cooling(0, True, 0.0, 0.0, aim, penalty=30.0, aims_whole=self.instance.limited))
        self._build(tend)
        goal.least_served, goal.moves = LITTLE * self._all_served, moves

    def _build(self, tend: Callable[[], None]) -> None:
        """The highest tier first; within it the nodes that close or are due soonest, and then by priority."""
        self._anneal(0)
        goal, (tiers, weights) = self.goal, demand_ranks(self.instance)
        nodes, cargo = np.asarray(self.instance.demands).reshape(-1, 2).T
        lacking = np.asarray(self.solution.left)[nodes, cargo] >= 1
        deadline = np.minimum(*(column(self.instance.holders, name)[nodes] for name in ("closes", "due")))
        keys = self.rng.random(len(tiers)), weights, -deadline, -tiers, ~lacking
        np.asarray(self.work.queue)[:] = np.lexsort(keys)
        goal.unbuilt, goal.unmet_temperature = int(lacking.sum()), 0.0
        while goal.unbuilt and not self.work.halt[0]:
            unbuilt, size = goal.unbuilt, self.size
            self._anneal(min(goal.unbuilt, BUILT_AT_ONCE))
            goal.unbuilt = goal.unbuilt if self.size == size else unbuilt  # those that found no room come again
            tend()
        goal.unbuilt = 0

    def _aim_at(self, cooling: Cooling, start: Snapshot) -> None:
        goal = self.goal
        for name, value in vars(cooling.aim).items():
            setattr(goal, name, value)
        goal.lenient, goal.behind, goal.unmet_temperature = cooling.lenient, False, 0.0
        goal.aims_whole = cooling.aims_whole
        goal.usual_delay = stop_time(self.instance, start) or 1.0
        self._set_penalties(cooling.penalty, cooling.penalty)

    def _set_penalties(self, overrun: float, lateness: float) -> None:
        goal = self.goal
        goal.overrun_weight = overrun
        goal.late_weight = goal.late_cost or 5 * lateness / self._usual_priority

    def _is_behind(self) -> tuple[bool, bool]:
        """Whether the solution overruns its hours, and whether it has lateness."""
        return self.solution.tally[0].overrun > OVERRUN, self.solution.tally[0].lateness > OVERRUN

    def _resume(self, start: Snapshot, cooling: Cooling | None = None) -> None:
        self.reserve(size_of(start))
        if cooling:
            self._aim_at(cooling, start)
            settled = np.asarray(cooling.settled or [False] * len(self.instance.vehicles))
            fill(self.solution.routes, change_price=self.goal.change_cost * np.where(settled, SETTLED, 1))
        if not start_from(self.instance, self.solution, self.work, start, self.kept) or self.goal.unsound:
            raise SolverError("The search lost track of its plan. Please report this.")
        self.best = copy_of(self.kept)

    def _anneal_for(self, seconds: float) -> None:
        began = time.perf_counter()
        self._anneal(self._slice)
        self._slice = max(1, round(self._slice * min(2.0, seconds / max(time.perf_counter() - began, 1e-6))))

    def _anneal(self, moves: int) -> None:
        anneal(self.instance, self.solution, self.work, self.kept, moves)
        if self.kept.counts[VERSION] != self.best.counts[VERSION]:
            self.best = copy_of(self.kept)
        if self.solution.tally[0].cramped or self.goal.unsound:
            self._resume(self.best)


def working_times(instance: Instance, snapshot: Snapshot) -> np.ndarray:
    """[vehicle] from its start to its end."""
    return np.asarray(np.maximum(np.asarray(snapshot.durations) - column(instance.vehicles, "start_time"), 0.0))


def stop_time(instance: Instance, snapshot: Snapshot) -> float:
    """The mean time from one stop to the next."""
    return float(working_times(instance, snapshot).sum()) / max(int(snapshot.counts[STOPS]), 1)
