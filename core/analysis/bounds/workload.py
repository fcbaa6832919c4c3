"""The bound from all the handling and trips that the fleet must share out.

Put any price on each crew's time. Every unit costs at least its cheapest chain, and the fleet cannot earn more than
its prices times the makespan. So all prices give a bound, and raising those of overworked crews gives a good one.

A unit pays its handling, and its share of the vehicle's capacity for the drive to the node and on to the next store
or port. Deliveries and pickups can share a trip, so only one of the two is charged for driving at a time.
A task pays its handling once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.problem import Kind, Problem
from .chains import NODES, on_its_way, store_kind
from .ground import Ground, quickest

MOST_ROUNDS = 24
HALVINGS = 36
MOST_STEPS = 3e8  # of a crew's quickest ways; beyond it the nearest hub stands in for every hub
MOST_PRICING_STEPS = 1e8


class _Legs(NamedTuple):
    """The time that one unit of one cargo takes from one crew."""

    crew: int
    hubs: np.ndarray  # places among all hubs
    nodes: np.ndarray  # sites
    relay: np.ndarray  # [hub, hub]
    last: np.ndarray  # [hub, node]


def workload_bound(problem: Problem, grounds: list[Ground], slack: np.ndarray, makespan: float) -> float:
    """`makespan` only picks between two valid ways to count a route's last trip, and ends the search for the bound."""
    worth = problem.priority[:, None] * problem.need
    free = on_its_way(problem) * (problem.priority[:, None] * (problem.need > 0)).max(axis=0)
    required = np.bincount(problem.tier, worth.sum(axis=0) - free, len(slack)) - slack  # [tier]
    if not grounds:
        return 0.0
    directions = set(problem.is_delivery[problem.need.any(axis=0)].tolist())
    return max((_Market(problem, grounds, way, makespan).best_bound(required) for way in directions), default=0.0)


class _Market:
    def __init__(self, problem: Problem, grounds: list[Ground], deliveries: bool, makespan: float) -> None:
        self.problem, self.sizes = problem, np.array([ground.size for ground in grounds])
        self.grounds, self.makespan = grounds, makespan
        self.crew = np.repeat(np.arange(len(grounds)), self.sizes)  # [route]
        self.starts = np.concatenate([ground.starts for ground in grounds])
        self.ends = np.concatenate([ground.ends for ground in grounds])
        self.delays = np.concatenate([ground.starts - ground.starts.min() for ground in grounds])
        self.hubs = np.flatnonzero(~problem.is_node & (problem.kind != Kind.DEPOT))
        self.legs: dict[int, list[_Legs]] = {cargo: [] for cargo in np.flatnonzero(problem.need.any(axis=0)).tolist()}
        self.idle = np.zeros(len(grounds))  # [crew] the part of its earliest route that earns nothing
        for crew, ground in enumerate(grounds):
            self._add(crew, ground, deliveries, makespan)

    def best_bound(self, required: np.ndarray) -> float:
        steps = sum(8 * legs.relay.size + legs.last.size for own in self.legs.values() for legs in own)
        prices, best = np.ones(len(self.sizes)), 0.0
        for turn in range(int(np.clip(MOST_PRICING_STEPS / (steps + 1), 2, MOST_ROUNDS)) if len(prices) > 1 else 1):
            work = self._cheapest_work(prices, required)
            if work @ prices <= 0:
                break
            bound = self._time_to_earn(float(work @ prices), prices)
            best = max(best, bound)
            strain = (work - self._working_time(bound)) / self.sizes / max(bound, 1e-9)
            prices *= np.exp(np.clip(strain, -1, 2) * 1.5 / (1 + turn / 3))
            prices /= prices.max()
        return best

    def _working_time(self, makespan: float) -> np.ndarray:
        """[crew]: the most that its routes can earn within their shifts."""
        own = np.maximum(np.minimum(makespan, self.ends) - self.idle[self.crew] - self.delays, 0.0)
        return np.bincount(self.crew, own * (self.starts <= makespan), len(self.sizes))

    def _time_to_earn(self, cost: float, prices: np.ndarray) -> float:
        low, high = 0.0, 2 * self.makespan
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            # Rounding must not push the last of the work into another shift.
            low, high = (middle, high) if self._working_time(middle) @ prices < cost * (1 - 1e-9) else (low, middle)
        return low

    def _add(self, crew: int, ground: Ground, deliveries: bool, makespan: float) -> None:
        problem, (travel, lead, trail, _) = self.problem, ground.without_waits(deliveries)
        hubs = {cargo: ground.handles(cargo, Kind.PORT, store_kind(problem, cargo)) for cargo in self.legs}
        nodes = {cargo: ground.handles(cargo, *NODES) for cargo in self.legs}
        driven = [cargo for cargo in self.legs if problem.is_delivery[cargo] == deliveries and hubs[cargo].any()]
        self.idle[crew] = (lead + trail).min(where=ground.kind != Kind.DEPOT, initial=np.inf)
        if driven:
            ends = np.any([hubs[cargo] for cargo in driven], axis=0)
            there = _from_each(travel, ends)
            back = quickest(ground.heading(not deliveries).travel, np.where(ends, 0.0, np.inf))
            # A route's last trip need not come back. Either allow each vehicle for that, or count no way back.
            served = np.any([nodes[cargo] for cargo in driven], axis=0)
            served &= np.isfinite(trail)
            saved = (back[served] - trail[served]).max(initial=0.0)
            if saved > makespan / 3:
                back, saved = np.zeros(len(back)), 0.0
            self.idle[crew] = min(self.idle[crew], lead[ends].min() - saved)
            share = _shares(problem, ground, driven)
        for cargo in filter(lambda cargo: hubs[cargo].any(), self.legs):
            time = np.full((np.count_nonzero(hubs[cargo]), len(ground.sites)), 2 * ground.handling[cargo])
            if cargo in driven and share[cargo] > 0:
                time += share[cargo] * (there[hubs[cargo][ends]] + back)
            own = np.searchsorted(self.hubs, ground.sites[hubs[cargo]])
            legs = _Legs(crew, own, ground.sites[nodes[cargo]], time[:, hubs[cargo]], time[:, nodes[cargo]])
            self.legs[cargo].append(legs)

    def _cheapest_work(self, prices: np.ndarray, required: np.ndarray) -> np.ndarray:
        """[crew]: its time, if the required need is met where and how that is cheapest."""
        problem = self.problem
        needs = [problem.need[:, cargo] > 0 for cargo in self.legs]
        chains = [self._cheapest_chains(cargo, prices) for cargo in self.legs]
        cost, work = (np.concatenate([chain[part][own] for chain, own in zip(chains, needs)]) for part in (0, 1))
        units = np.concatenate([problem.need[own, cargo] for cargo, own in zip(self.legs, needs)])
        priority = np.concatenate([problem.priority[own] for own in needs])
        tiers = np.repeat(problem.tier[list(self.legs)], [np.count_nonzero(own) for own in needs])
        taken = np.zeros(len(units))
        for tier, wanted in enumerate(required):
            order = np.flatnonzero(np.isfinite(cost) & (priority > 0) & (tiers == tier))
            order = order[np.argsort(cost[order] / priority[order])]
            worth = units[order] * priority[order]
            taken[order] = np.clip(wanted - (worth.cumsum() - worth), 0.0, worth) / priority[order]
        return np.asarray(taken @ work)

    def _cheapest_chains(self, cargo: int, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[site] the cost of a unit at each node, and [site, crew] the time that it takes."""
        problem = self.problem
        at_hub = np.where(problem.kind[self.hubs] == Kind.PORT, np.inf, 0.0), np.zeros((len(self.hubs), len(prices)))
        while sum(_extend(at_hub, legs, legs.relay, prices, at_hub, legs.hubs) for legs in self.legs[cargo]):
            pass
        at_node = np.full(len(problem.site_ids), np.inf), np.zeros((len(problem.site_ids), len(prices)))
        for legs in self.legs[cargo]:
            _extend(at_hub, legs, legs.last, prices, at_node, legs.nodes)
        for crew, ground in enumerate(self.grounds if problem.tasks[cargo] else ()):
            nodes, time = ground.sites[ground.handles(cargo, *NODES)], ground.handling[cargo]
            nodes = nodes[prices[crew] * time < at_node[0][nodes]]
            at_node[0][nodes], at_node[1][nodes] = prices[crew] * time, time * (np.arange(len(prices)) == crew)
        return at_node


_Chains = tuple[np.ndarray, np.ndarray]  # costs, and the time of each crew


def _extend(start: _Chains, legs: _Legs, time: np.ndarray, prices: np.ndarray, end: _Chains, to: np.ndarray) -> bool:
    """Adds one crew's leg to the chains at its hubs, wherever that is cheaper than the chain at its end."""
    costs = start[0][legs.hubs, None] + prices[legs.crew] * time
    cheaper = np.flatnonzero(costs.min(axis=0) < end[0][to] * (1 - 1e-12))
    if len(cheaper):
        origin = costs[:, cheaper].argmin(axis=0)
        end[0][to[cheaper]] = costs[origin, cheaper]
        end[1][to[cheaper]] = start[1][legs.hubs[origin]]
        end[1][to[cheaper], legs.crew] += time[origin, cheaper]
    return len(cheaper) > 0


def _from_each(travel: np.ndarray, hubs: np.ndarray) -> np.ndarray:
    """[hub, site]: no more than the time of the quickest way."""
    if np.count_nonzero(hubs) * travel.size > MOST_STEPS:
        return np.tile(quickest(travel, np.where(hubs, 0.0, np.inf)), (np.count_nonzero(hubs), 1))
    return np.array([quickest(travel, times) for times in travel[hubs]])


def _shares(problem: Problem, ground: Ground, goods: list[int]) -> np.ndarray:
    """[cargo]: the part of a vehicle that a unit fills, by whichever of weight and volume binds more on the whole."""
    weight = problem.unit_weight / max(problem.max_weight[ground.type], 1e-12)
    volume = problem.unit_volume / max(problem.max_volume[ground.type], 1e-12)
    need = problem.need[:, goods].sum(axis=0)
    return np.asarray(weight if need @ weight[goods] >= need @ volume[goods] else volume)
