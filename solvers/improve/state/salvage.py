"""Keeps of any earlier routes what today's vehicles, sites, stock and need allow. The search then sees to the hours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.model.plan import Route, Stop
from ....core.model.problem import Kind, Problem
from ....core.rules.check.cargo import may_move
from .building import amounts_of, grains_per_unit
from .instance import IN_PART, OVERLOAD, REFUELS
from .replay import Shipment, Visit, shipments_of
from .snapshot import AT_START, Snapshot
from .translate import end_holders, snapshot_of


class Salvage(NamedTuple):
    snapshot: Snapshot
    orders: list[np.ndarray]  # as in Extras


def salvage(problem: Problem, access: np.ndarray, routes: Sequence[Route]) -> Salvage:
    """`access` is as in Instance."""
    visits, amount = _possible_visits(problem, access, routes), amounts_of(problem)
    locked = [row for row, (vehicle, _) in enumerate(visits) if problem.vehicles[vehicle].locked]
    pins = {row: len(amount) + 2 * place for place, row in enumerate(locked)}
    shipments = sorted(shipments_of(problem, visits), key=lambda shipment: (
        pins.keys().isdisjoint(shipment.stops), shipment.stops[0] != AT_START, problem.tier[shipment.cargo],
    ))
    kept = _within_capacity(problem, visits, _within_amounts(problem, visits, shipments, amount))
    orders = [side for row in locked for side in _orders(problem, visits[row][1])]
    return Salvage(snapshot_of(problem, visits, kept, pins), orders)


def _possible_visits(problem: Problem, access: np.ndarray, routes: Sequence[Route]) -> list[Visit]:
    known = {problem.vehicle_index[route.key]: route for route in routes if route.key in problem.vehicle_index}
    kept: dict[int, list[Stop]] = {}
    visited = set()
    for vehicle in sorted(known, key=lambda index: not problem.vehicles[index].locked):
        stops = kept[vehicle] = []
        for given in known[vehicle].stops:
            site = problem.site_index.get(given.site)
            if site is None or (problem.kind[site] == Kind.SIMULTANEOUS_NODE and site in visited):
                continue
            stop = _possible_part(problem, vehicle, given, access[vehicle, site])
            if not stop.load and not stop.refuel:
                continue
            visited.add(site)
            if stops and stops[-1].site == stop.site and problem.kind[site] != Kind.PORT:
                before, load = stops.pop(), Counter(stop.load)
                load.update(before.load)
                stop = Stop(stop.site, before.arrival, stop.departure, load, before.refuel or stop.refuel)
            stops.append(stop)
    return [(vehicle, stop) for vehicle in sorted(kept) for stop in kept[vehicle]]


def _possible_part(problem: Problem, vehicle: int, stop: Stop, access: int) -> Stop:
    site, kind, load = problem.site_index[stop.site], problem.vehicles[vehicle].type, {}
    for name, units in stop.load.items() if access & IN_PART else ():
        cargo = problem.cargo_index.get(name)
        if units and cargo is not None and problem.carries[kind, cargo] and may_move(problem, site, cargo, units):
            load[name] = units
    return replace(stop, load=load, refuel=stop.refuel and bool(access & REFUELS))


def _orders(problem: Problem, stop: Stop) -> np.ndarray:
    """[loading or unloading, cargo]. To the search, a task is unloaded."""
    orders = np.zeros((2, len(problem.cargo_ids)))
    for name, units in stop.load.items():
        cargo = problem.cargo_index[name]
        orders[int(units < 0 or problem.tasks[cargo]), cargo] = round(abs(units) * grains_per_unit(problem))
    return orders


def _within_amounts(
    problem: Problem, visits: list[Visit], shipments: list[Shipment], amount: np.ndarray
) -> list[Shipment]:
    left, kept = amount.copy(), []
    for shipment in shipments:
        ends = list(set(end_holders(problem, visits, shipment)))
        if (quantity := int(min(shipment.quantity, left[ends, shipment.cargo].min()))) > 0:
            left[ends, shipment.cargo] -= quantity
            kept.append(shipment._replace(quantity=quantity))
    return kept


def _within_capacity(problem: Problem, visits: list[Visit], shipments: list[Shipment]) -> list[Shipment]:
    size = np.column_stack([problem.unit_weight, problem.unit_volume]) / grains_per_unit(problem)  # [cargo, 2]
    vehicles = np.array([vehicle for vehicle, _ in visits], int)
    kinds = [problem.vehicles[vehicle].type for vehicle in vehicles]
    spare = np.column_stack([problem.max_weight[kinds], problem.max_volume[kinds]]) + OVERLOAD / 2  # on leaving
    if problem.start_load is not None:
        spare -= problem.start_load[vehicles] @ size * grains_per_unit(problem)
    for cargo, quantity, (first, unload, *_) in shipments:
        if first == AT_START:
            spare[unload : np.searchsorted(vehicles, vehicles[unload], "right")] += quantity * size[cargo]
    kept = []
    for cargo, quantity, stops in shipments:
        aboard = [row for load, unload in zip(stops[::2], stops[1::2]) if load >= 0 for row in range(load, unload)]
        room = spare[aboard][:, size[cargo] > 0] / size[cargo, size[cargo] > 0]
        if (fits := int(room.min(initial=quantity))) > 0:
            np.subtract.at(spare, aboard, fits * size[cargo])
            kept.append(Shipment(cargo, fits, stops))
    return kept
