"""The bound from all the handling and trips that the fleet must share out.

Put any price on each crew's time. Every unit costs at least its cheapest chain, and the fleet cannot earn more than
its prices times the makespan. So all prices give a bound, and raising those of overworked crews gives a good one.

A unit pays its handling, and its share of the vehicle's capacity for the drive to the node and on to the next store
or port. Deliveries and pickups can share a trip, so only one of the two is charged for driving at a time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.problem import Kind, Problem
from .chains import NODES, store_kind
from .ground import Ground, quickest

MOST_ROUNDS = 24
MOST_STEPS = 3e8  # of a crew's quickest ways; beyond it the nearest hub stands in for every hub
MOST_PRICING_STEPS = 1e8


class _Legs(NamedTuple):
    """The time that one unit of one cargo takes from one crew."""

    crew: int
    hubs: np.ndarray  # places among all hubs
    nodes: np.ndarray  # sites
    relay: np.ndarray  # [hub, hub]
    last: np.ndarray  # [hub, node]


def workload_bound(problem: Problem, grounds: list[Ground], slack: float, makespan: float) -> float:
    """`makespan` only picks between two valid ways to count a route's last trip."""
    required = float(problem.priority @ problem.need.sum(axis=1)) - slack
    directions = set(problem.is_delivery[problem.need.any(axis=0)].tolist())
    return max((_Market(problem, grounds, way, makespan).best_bound(required) for way in directions), default=0.0)


class _Market:
    def __init__(self, problem: Problem, grounds: list[Ground], deliveries: bool, makespan: float) -> None:
        self.problem, self.sizes = problem, np.array([ground.size for ground in grounds])
        self.hubs = np.flatnonzero(~problem.is_node & (problem.kind != Kind.DEPOT))
        self.legs: dict[int, list[_Legs]] = {cargo: [] for cargo in np.flatnonzero(problem.need.any(axis=0)).tolist()}
        self.idle = np.zeros(len(grounds))  # [crew] the part of each route that earns nothing
        for crew, ground in enumerate(grounds):
            self._add(crew, ground, deliveries, makespan)

    def best_bound(self, required: float) -> float:
        steps = sum(8 * legs.relay.size + legs.last.size for own in self.legs.values() for legs in own)
        prices, best = np.ones(len(self.sizes)), 0.0
        for turn in range(int(np.clip(MOST_PRICING_STEPS / (steps + 1), 2, MOST_ROUNDS)) if len(prices) > 1 else 1):
            work = self._cheapest_work(prices, required)
            if work @ prices <= 0:
                break
            bound = self._time_to_earn(float(work @ prices), prices * self.sizes)
            best = max(best, bound)
            strain = (work / self.sizes + self.idle) / max(bound, 1e-9) - 1
            prices *= np.exp(np.clip(strain, -1, 2) * 1.5 / (1 + turn / 3))
            prices /= prices.max()
        return best

    def _time_to_earn(self, cost: float, rates: np.ndarray) -> float:
        order = np.argsort(self.idle)
        return float(((cost + (rates * self.idle)[order].cumsum()) / rates[order].cumsum()).min())

    def _add(self, crew: int, ground: Ground, deliveries: bool, makespan: float) -> None:
        problem, (travel, lead, trail) = self.problem, ground.heading(deliveries)
        hubs = {cargo: ground.handles(cargo, Kind.PORT, store_kind(problem, cargo)) for cargo in self.legs}
        nodes = {cargo: ground.handles(cargo, *NODES) for cargo in self.legs}
        driven = [cargo for cargo in self.legs if problem.is_delivery[cargo] == deliveries and hubs[cargo].any()]
        self.idle[crew] = (lead + trail).min()
        if driven:
            ends = np.any([hubs[cargo] for cargo in driven], axis=0)
            there = _from_each(travel, ends)
            back = quickest(ground.heading(not deliveries).travel, np.where(ends, 0.0, np.inf))
            # A route's last trip need not come back. Either allow each vehicle for that, or count no way back.
            served = np.any([nodes[cargo] for cargo in driven], axis=0)
            saved = (back - trail)[served].max(initial=0.0)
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

    def _cheapest_work(self, prices: np.ndarray, required: float) -> np.ndarray:
        """[crew]: its time, if the required need is met where and how that is cheapest."""
        problem = self.problem
        needs = [problem.need[:, cargo] > 0 for cargo in self.legs]
        chains = [self._cheapest_chains(cargo, prices) for cargo in self.legs]
        cost, work = (np.concatenate([chain[part][own] for chain, own in zip(chains, needs)]) for part in (0, 1))
        units = np.concatenate([problem.need[own, cargo] for cargo, own in zip(self.legs, needs)])
        priority = np.concatenate([problem.priority[own] for own in needs])
        order = np.flatnonzero(np.isfinite(cost) & (priority > 0))
        order = order[np.argsort(cost[order] / priority[order])]
        worth = units[order] * priority[order]
        taken = np.clip(required - (worth.cumsum() - worth), 0.0, worth) / priority[order]
        return np.asarray(taken @ work[order])

    def _cheapest_chains(self, cargo: int, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[site] the cost of a unit at each node, and [site, crew] the time that it takes."""
        problem = self.problem
        at_hub = np.where(problem.kind[self.hubs] == Kind.PORT, np.inf, 0.0), np.zeros((len(self.hubs), len(prices)))
        while sum(_extend(at_hub, legs, legs.relay, prices, at_hub, legs.hubs) for legs in self.legs[cargo]):
            pass
        at_node = np.full(len(problem.site_ids), np.inf), np.zeros((len(problem.site_ids), len(prices)))
        for legs in self.legs[cargo]:
            _extend(at_hub, legs, legs.last, prices, at_node, legs.nodes)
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
