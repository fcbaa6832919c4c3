"""The bound from the quickest chain of vehicles and ports that serves each node, and that draws on each store."""

from __future__ import annotations

import numpy as np

from ...model.problem import Kind, Problem
from .ground import Ground, quickest

NODES = Kind.SPLIT_NODE, Kind.SIMULTANEOUS_NODE


def chain_bound(problem: Problem, grounds: list[Ground], slack: np.ndarray) -> float:
    """`slack` [tier] is the need that may go unmet, weighted by priority. The slowest is given up first."""
    weight, times = problem.need * problem.priority[:, None], _node_times(problem, grounds, slack)
    bound = max(
        _slowest_needed(times[:, problem.tier == tier].ravel(), weight[:, problem.tier == tier].ravel(), own)
        for tier, own in enumerate(slack)
    )
    for cargo in np.flatnonzero(weight.any(axis=0)).tolist():
        needy = weight[:, cargo] > 0
        required = problem.need[needy, cargo].sum() - slack[problem.tier[cargo]] / problem.priority[needy].min()
        required -= on_its_way(problem)[cargo]
        stock = problem.amount[:, cargo] * (problem.kind == store_kind(problem, cargo))
        # The nodes' times assume that any one store will do, and that a relief centre is open.
        if required > (stock[stock > 0].min(initial=np.inf) if problem.opens is None else 0.0) and stock.any():
            bound = max(bound, _slowest_needed(_store_times(problem, grounds, cargo), stock, stock.sum() - required))
    return bound


def least_served(problem: Problem, slack: np.ndarray) -> np.ndarray:
    """[site, cargo]: what a node must get, even if it alone goes short."""
    least = np.maximum(problem.need - slack[problem.tier] / np.maximum(problem.priority, 1e-12)[:, None], 0.0)
    return np.asarray(least if problem.rules.continuous else np.ceil(least))


def on_its_way(problem: Problem) -> np.ndarray:
    """[cargo]: the deliveries that are aboard or at ports from the start, and need no warehouse."""
    held = sum(each.sum(axis=0) for each in (problem.start_load, problem.opening_stock) if each is not None)
    return np.asarray(held * problem.is_delivery)


def store_kind(problem: Problem, cargo: int) -> Kind:
    return Kind.WAREHOUSE if problem.is_delivery[cargo] else Kind.RELIEF_CENTRE


def _slowest_needed(times: np.ndarray, weights: np.ndarray, slack: float) -> float:
    order = np.argsort(-times)
    needed = times[order][(weights[order].cumsum() > slack) & (weights[order] > 0)]
    return float(needed[np.isfinite(needed)].max(initial=0.0))


def _node_times(problem: Problem, grounds: list[Ground], slack: np.ndarray) -> np.ndarray:
    """[site, cargo]: the least makespan of a plan that meets that need, or any of it where there is slack."""
    goods = range(len(problem.cargo_ids))
    laden = [laden_times(problem, grounds, c, (store_kind(problem, c),), problem.is_delivery[c]) for c in goods]
    least = least_served(problem, slack)
    units = _largest_share(problem, grounds, least)
    times = np.full(problem.amount.shape, np.inf)
    for index, ground in enumerate(grounds):
        carried, (_, out, home, _) = (problem.need[ground.sites] > 0) & ~problem.tasks, ground.heading(True)
        with_cargo = np.column_stack([laden[cargo][index] for cargo in goods])
        before = np.where(carried & problem.is_delivery, with_cargo, out[:, None])
        after = np.where(carried & ~problem.is_delivery, with_cargo, home[:, None])
        before[:, ~ground.carries] = np.inf
        work = units[ground.sites] * ground.handling
        # The one visit to a simultaneous node also does all else that the node must get.
        too = (ground.kind == Kind.SIMULTANEOUS_NODE)[:, None] & (least[ground.sites] > 0)
        before, after = (np.maximum(t, t.max(axis=1, where=too, initial=0.0)[:, None]) for t in (before, after))
        own = before + work * ~too + (work * too).sum(axis=1)[:, None] + after
        own[~ground.may_stop] = np.inf
        times[ground.sites] = np.minimum(times[ground.sites], own)
    return times


def _largest_share(problem: Problem, grounds: list[Ground], least: np.ndarray) -> np.ndarray:
    """[site, cargo]: what one route must handle at a node, however many share the work."""
    vehicles = np.zeros(problem.amount.shape)
    for ground in grounds:
        vehicles[ground.sites] += ground.size * ground.carries
    vehicles[problem.kind == Kind.SIMULTANEOUS_NODE] = 1
    share = least / np.maximum(vehicles, 1)
    return share if problem.rules.continuous else np.maximum(np.ceil(share), 1.0)


def _store_times(problem: Problem, grounds: list[Ground], cargo: int) -> np.ndarray:
    """[site]: the least makespan of a plan that uses any of that store."""
    forwards, times = not problem.is_delivery[cargo], np.full(len(problem.site_ids), np.inf)
    for ground, laden in zip(grounds, laden_times(problem, grounds, cargo, NODES, forwards)):
        own = laden + _unit_time(problem, ground, cargo) + ground.heading(forwards).trail
        times[ground.sites] = np.minimum(times[ground.sites], own)
    return times


def _unit_time(problem: Problem, ground: Ground, cargo: int) -> float:
    return 0.0 if problem.rules.continuous else float(ground.handling[cargo])


def laden_times(
    problem: Problem, grounds: list[Ground], cargo: int, sources: tuple[Kind, ...], forwards: bool
) -> list[np.ndarray]:
    """For each crew, [its sites]: the earliest that it is there with some of the cargo from such a source.

    A delivery that is aboard or at a port from the start counts as from a warehouse.
    """
    rules, at_port = problem.rules, np.full(len(problem.site_ids), np.inf)
    laden = [np.full(len(ground.sites), np.inf) for ground in grounds]
    ends = [(ground.handles(cargo, *sources), ground.handles(cargo, Kind.PORT)) for ground in grounds]
    if Kind.WAREHOUSE in sources:
        _start_under_way(problem, grounds, cargo, laden, at_port)
    changed = True
    while changed:
        changed = False
        for index, (ground, (origins, ports)) in enumerate(zip(grounds, ends)):
            (travel, lead, _, floor), unit = ground.heading(forwards), _unit_time(problem, ground, cargo)
            # Under the overlap rule a loader may leave as soon as the cargo comes, since handling runs side by side.
            apart = unit if rules.cautious else 0.0
            ready = np.where(origins, 0.0, np.where(ports, at_port[ground.sites] + apart, np.inf))
            leaves = np.maximum(lead + unit, ready)
            if (sooner := leaves + 1e-10 < laden[index]).any():
                laden[index] = quickest(travel, np.minimum(leaves, laden[index]), sooner, floor)
                own = ground.sites[ports]
                at_port[own] = np.minimum(at_port[own], laden[index][ports] + apart + rules.port_buffer)
                changed = True
    return laden


def _start_under_way(
    problem: Problem, grounds: list[Ground], cargo: int, laden: list[np.ndarray], at_port: np.ndarray
) -> None:
    if problem.opening_stock is not None:
        at_port[problem.opening_stock[:, cargo] > 0] = -np.inf
    for ground, own in zip(grounds, laden):
        if problem.start_load is not None and (loaded := problem.start_load[ground.members, cargo] > 0).any():
            travel, _, _, floor = ground.heading(True)
            own[:] = quickest(travel, ground.first_stops[loaded].min(axis=0), floor=floor)
            ports = ground.handles(cargo, Kind.PORT)
            at_port[ground.sites[ports]] = np.minimum(at_port[ground.sites[ports]], own[ports])
