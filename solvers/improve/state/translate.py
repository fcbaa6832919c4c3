"""Timed routes to a snapshot, and back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ....core.model.objective import Figures
from ....core.model.plan import Route, Stop, new_route
from ....core.model.problem import Kind, Problem
from ....core.rules.phases import handling_time, phases
from .building import amounts_of, grains_per_unit
from .instance import NONE
from .replay import HAIR, Shipment, Visit, shipments_of
from .snapshot import AT_START, CARGO, LOAD, RIDES, SITE, STOPS, UNLOAD, Snapshot, new_snapshot


def to_snapshot(problem: Problem, routes: Sequence[Route]) -> Snapshot:
    """Of valid routes."""
    ordered = sorted((problem.vehicle_index[route.key], route.stops) for route in routes)
    visits = [(vehicle, stop) for vehicle, stops in ordered for stop in stops]
    return snapshot_of(problem, visits, shipments_of(problem, visits), {})


def end_holders(problem: Problem, visits: Sequence[Visit], shipment: Shipment) -> tuple[int, int]:
    """Where it comes from, and where it goes."""
    first, second, last = *shipment.stops[:2], problem.site_index[visits[shipment.stops[-1]][1].site]
    hold = len(problem.site_ids) + visits[second][0]
    return hold if first == AT_START else problem.site_index[visits[first][1].site], last


def snapshot_of(
    problem: Problem, visits: Sequence[Visit], shipments: Sequence[Shipment], pins: Mapping[int, int]
) -> Snapshot:
    """Without the visits that do nothing. `pins` has the holder of the orders of each visit of a locked vehicle."""
    sites, fuel = [problem.site_index[stop.site] for _, stop in visits], len(problem.cargo_ids)
    rides: list[tuple[int, ...]] = []
    quantities = []
    for shipment in shipments:
        cargo, stops, first = shipment.cargo, shipment.stops, len(rides)
        node = end_holders(problem, visits, shipment)[int(problem.is_delivery[cargo])]
        for load, unload in zip(stops[::2], stops[1::2]):
            if load in (AT_START, unload) or sites[load] != sites[unload]:  # cargo that would come back stays there
                rides.append((node, cargo, load, unload, len(rides) - 1 if len(rides) > first else NONE))
                quantities.append(shipment.quantity)
    rides += [(sites[row], fuel, row, row, NONE) for row, (_, stop) in enumerate(visits) if stop.refuel]
    rides += [(holder, fuel + 1, row, row, NONE) for row, holder in pins.items()]
    stops_kept: list[tuple[int, int]] = []
    place = {AT_START: AT_START}
    for row in sorted({stop for ride in rides for stop in ride[LOAD : UNLOAD + 1]} - {AT_START}):
        stop = visits[row][0], sites[row]
        stops_kept += [stop] * (stops_kept[-1:] != [stop] or bool(problem.kind[sites[row]] == Kind.PORT))
        place[row] = len(stops_kept) - 1
    snapshot = new_snapshot(len(problem.vehicles), max(len(stops_kept), len(rides), 1))
    snapshot.counts[STOPS], snapshot.counts[RIDES] = len(stops_kept), len(rides)
    if rides:
        np.asarray(snapshot.stops)[: len(stops_kept)] = stops_kept
        np.asarray(snapshot.rides)[: len(rides)] = [(*r[:LOAD], place[r[LOAD]], place[r[UNLOAD]], r[-1]) for r in rides]
        np.asarray(snapshot.quantities)[: len(rides)] = quantities + [1] * (len(rides) - len(quantities))
    return snapshot


def amount_around(problem: Problem, snapshot: Snapshot) -> np.ndarray:
    """As `amounts_of`, such that rounding leaves no node of this plan a hair short, nor a store."""
    amount, count = amounts_of(problem), snapshot.counts[RIDES]
    rides, quantities = np.asarray(snapshot.rides)[:count], np.asarray(snapshot.quantities)[:count]
    sites, moved = np.asarray(snapshot.stops)[:, SITE], np.zeros(amount.shape)
    real = rides[:, CARGO] < len(problem.cargo_ids)
    for end, own in ((LOAD, real & (rides[:, LOAD] >= 0) & (rides[:, LOAD] != rides[:, UNLOAD])), (UNLOAD, real)):
        np.add.at(moved, (sites[rides[own, end]], rides[own, CARGO]), quantities[own])
    moved[np.flatnonzero(problem.kind == Kind.PORT)] = 0
    return np.where((moved > 0) & (amount - moved < HAIR * grains_per_unit(problem)), moved, amount)


def figures_of(snapshot: Snapshot, clocked: bool) -> Figures:
    """Its unmet need is in grains, and leaves out what no chain could serve."""
    figures = Figures.of(np.asarray(snapshot.unmet).tolist(), np.asarray(snapshot.cascade).tolist())
    sums = snapshot.sums[0]
    return figures if not clocked else figures._replace(
        total=sums.counted, travel=sums.travel, lateness=sums.lateness, last_safe=sums.last_safe,
        mean_wait=sums.waited / sums.served if sums.served else 0.0,
    )


def to_routes(problem: Problem, snapshot: Snapshot, stuck: Collection[int] = ()) -> list[Route]:
    """With one for each vehicle that is away or loaded, though it have no stops."""
    under_way = [vehicle.is_away for vehicle in problem.vehicles]
    listed = np.flatnonzero(under_way if problem.start_load is None else problem.start_load.any(axis=1) | under_way)
    stops: dict[int, list[Stop]] = defaultdict(list, {vehicle: [] for vehicle in listed.tolist()})
    rows = zip(np.asarray(snapshot.stops).tolist(), np.asarray(snapshot.times).tolist(), *_loads(problem, snapshot))
    for (vehicle, site), (arrival, departure), unloaded, loaded, refuels in rows:
        stop = Stop(problem.site_ids[site], arrival, departure, unloaded, refuels)
        stops[vehicle] += _written(problem, problem.vehicles[vehicle].type, stop, loaded)
    durations = np.asarray(snapshot.durations).tolist()
    return [
        replace(new_route(problem, problem.vehicles[index], durations[index], own), stuck=index in stuck)
        for index, own in sorted(stops.items())
    ]


def _written(problem: Problem, kind: int, unloading: Stop, loaded: dict[str, float]) -> list[Stop]:
    """Two stops where it loads a cargo that it has unloaded, or refuels while it waits for cargo."""
    whole, lends = replace(unloading, load={**unloading.load, **loaded}), bool(unloading.load.keys() & loaded.keys())
    if not (lends or (whole.refuel and loaded)):
        return [whole]
    at = phases(problem, kind, unloading)
    refuelled = at.unload.end + at.refuel.length
    spare = whole.departure - (refuelled + at.fixed.length + handling_time(problem, kind, loaded))
    early = at.refuel.length > 0 and spare > -1e-9 and problem.kind[problem.site_index[whole.site]] == Kind.PORT
    if not (lends or early):
        return [whole]
    between = refuelled if early else at.unload.end
    return [
        replace(unloading, departure=between, refuel=early),
        replace(whole, arrival=between, load=loaded, refuel=whole.refuel and not early),
    ]


def _loads(problem: Problem, snapshot: Snapshot) -> tuple[list[dict[str, float]], list[dict[str, float]], list[bool]]:
    """For each stop: what it unloads, what it loads, and whether it refuels."""
    stop_count, kinds, grains = snapshot.counts[STOPS], len(problem.cargo_ids), grains_per_unit(problem)
    rides, quantities = (np.asarray(each)[: snapshot.counts[RIDES]] for each in (snapshot.rides, snapshot.quantities))
    refuels = np.isin(np.arange(stop_count), rides[rides[:, CARGO] == kinds, LOAD]).tolist()
    sides = []
    for end, sign in ((UNLOAD, -1), (LOAD, 1)):
        counted = np.append(~problem.tasks | (problem.is_delivery == (sign < 0)), [False, False])
        own = counted[rides[:, CARGO]] & (rides[:, end] != AT_START)
        keys, group = np.unique(rides[own, end] * kinds + rides[own, CARGO], return_inverse=True)
        moved: list[dict[str, float]] = [{} for _ in range(stop_count)]
        for key, total in zip(keys.tolist(), np.bincount(group, quantities[own]).tolist()):
            moved[key // kinds][problem.cargo_ids[key % kinds]] = sign * (total / grains if grains > 1 else int(total))
        sides.append(moved)
    return sides[0], sides[1], refuels
