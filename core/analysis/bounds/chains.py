"""The bound from the quickest chain of vehicles and ports that serves each node, and that draws on each store."""

from __future__ import annotations

import numpy as np

from ...model.problem import Kind, Problem
from .ground import Ground, quickest

NODES = Kind.SPLIT_NODE, Kind.SIMULTANEOUS_NODE


def chain_bound(problem: Problem, grounds: list[Ground], slack: float) -> float:
    """`slack` is the need that may go unmet, weighted by priority. The slowest is given up first."""
    weight = problem.need * problem.priority[:, None]
    bound = _slowest_needed(_node_times(problem, grounds, slack).ravel(), weight.ravel(), slack)
    for cargo in np.flatnonzero(weight.any(axis=0)).tolist():
        needy = weight[:, cargo] > 0
        required = problem.need[needy, cargo].sum() - slack / problem.priority[needy].min()
        stock = problem.amount[:, cargo] * (problem.kind == store_kind(problem, cargo))
        if required > stock[stock > 0].min(initial=np.inf):  # else any one store will do, as the nodes' times assume
            bound = max(bound, _slowest_needed(_store_times(problem, grounds, cargo), stock, stock.sum() - required))
    return bound


def store_kind(problem: Problem, cargo: int) -> Kind:
    return Kind.WAREHOUSE if problem.is_delivery[cargo] else Kind.RELIEF_CENTRE


def _slowest_needed(times: np.ndarray, weights: np.ndarray, slack: float) -> float:
    order = np.argsort(-times)
    needed = times[order][(weights[order].cumsum() > slack) & (weights[order] > 0)]
    return float(needed[np.isfinite(needed)].max(initial=0.0))


def _node_times(problem: Problem, grounds: list[Ground], slack: float) -> np.ndarray:
    """[site, cargo]: the least makespan of a plan that meets that need, or any of it where there is slack."""
    goods = range(len(problem.cargo_ids))
    laden = [_laden(problem, grounds, c, (store_kind(problem, c),), problem.is_delivery[c]) for c in goods]
    units = _largest_share(problem, grounds, slack)
    times = np.full(problem.amount.shape, np.inf)
    for index, ground in enumerate(grounds):
        need, (_, out, home) = problem.need[ground.sites], ground.heading(True)
        with_cargo = np.column_stack([laden[cargo][index] for cargo in goods])
        before = np.where((need > 0) & problem.is_delivery, with_cargo, out[:, None])
        after = np.where((need > 0) & ~problem.is_delivery, with_cargo, home[:, None])
        own = before + units[ground.sites] * ground.handling + after
        whole = ground.kind == Kind.SIMULTANEOUS_NODE
        own[whole] = (before.max(axis=1) + need @ ground.handling + after.max(axis=1))[whole, None]
        own[~ground.may_stop] = np.inf
        times[ground.sites] = np.minimum(times[ground.sites], own)
    return times


def _largest_share(problem: Problem, grounds: list[Ground], slack: float) -> np.ndarray:
    """[site, cargo]: what one vehicle must handle at a split node, however many share the work."""
    vehicles = np.zeros(problem.amount.shape)
    for ground in grounds:
        vehicles[ground.sites] += ground.size * ground.carries
    required = problem.need - slack / np.maximum(problem.priority, 1e-12)[:, None]
    share = np.maximum(required, 0.0) / np.maximum(vehicles, 1)
    return share if problem.rules.continuous else np.maximum(np.ceil(share), 1.0)


def _store_times(problem: Problem, grounds: list[Ground], cargo: int) -> np.ndarray:
    """[site]: the least makespan of a plan that uses any of that store."""
    forwards, times = not problem.is_delivery[cargo], np.full(len(problem.site_ids), np.inf)
    for ground, laden in zip(grounds, _laden(problem, grounds, cargo, NODES, forwards)):
        own = laden + _unit_time(problem, ground, cargo) + ground.heading(forwards).trail
        times[ground.sites] = np.minimum(times[ground.sites], own)
    return times


def _unit_time(problem: Problem, ground: Ground, cargo: int) -> float:
    return 0.0 if problem.rules.continuous else float(ground.handling[cargo])


def _laden(
    problem: Problem, grounds: list[Ground], cargo: int, sources: tuple[Kind, ...], forwards: bool
) -> list[np.ndarray]:
    """For each crew, [its sites]: the earliest that it is there with some of the cargo from such a source."""
    rules, at_port = problem.rules, np.full(len(problem.site_ids), np.inf)
    laden = [np.full(len(ground.sites), np.inf) for ground in grounds]
    ends = [(ground.handles(cargo, *sources), ground.handles(cargo, Kind.PORT)) for ground in grounds]
    changed = True
    while changed:
        changed = False
        for index, (ground, (origins, ports)) in enumerate(zip(grounds, ends)):
            (travel, lead, _), unit = ground.heading(forwards), _unit_time(problem, ground, cargo)
            # Under the overlap rule a loader may leave as soon as the cargo comes, since handling runs side by side.
            apart = unit if rules.cautious else 0.0
            ready = np.where(origins, 0.0, np.where(ports, at_port[ground.sites] + apart, np.inf))
            leaves = np.maximum(lead + unit, ready)
            if (sooner := leaves + 1e-10 < laden[index]).any():
                laden[index] = quickest(travel, np.minimum(leaves, laden[index]), sooner)
                own = ground.sites[ports]
                at_port[own] = np.minimum(at_port[own], laden[index][ports] + apart + rules.port_buffer)
                changed = True
    return laden
