"""Timed routes to a snapshot, and back."""

from __future__ import annotations

import heapq
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ....core.model.objective import Figures
from ....core.model.plan import Route, Stop, new_route
from ....core.model.problem import Kind, Problem
from ....core.rules.phases import handling_time
from .instance import NONE, grains_per_unit
from .snapshot import CARGO, LOAD, RIDES, SITE, STOPS, UNLOAD, Snapshot, new_snapshot

HAIR = 2e-6  # units: more than rounding splits off, and less than the check notices


class _Parcel(NamedTuple):
    quantity: int
    stops: tuple[int, ...]  # where it was loaded and unloaded so far, by turns


class _Event(NamedTuple):
    time: float
    loading: bool
    row: int


def to_snapshot(problem: Problem, routes: Sequence[Route]) -> Snapshot:
    """Splits the routes' cargo into shipments, first in first out in vehicles and at ports."""
    ordered = sorted((problem.vehicle_index[route.key], route.stops) for route in routes)
    visits = [(vehicle, stop) for vehicle, stops in ordered for stop in stops]
    sites = [problem.site_index[stop.site] for _, stop in visits]
    rides: list[tuple[int, ...]] = []
    quantities = []
    for cargo, parcel in _Replay(problem, visits).arrivals():
        node = sites[parcel.stops[-1 if problem.is_delivery[cargo] else 0]]
        for turn, (load, unload) in enumerate(zip(parcel.stops[::2], parcel.stops[1::2])):
            if sites[load] != sites[unload]:  # cargo that would come back to the same port stays there
                rides.append((node, cargo, load, unload, len(rides) - 1 if turn else NONE))
                quantities.append(parcel.quantity)
    used = sorted({stop for ride in rides for stop in ride[LOAD : UNLOAD + 1]})
    snapshot = new_snapshot(len(problem.vehicles), max(len(used), len(rides), 1))
    snapshot.counts[STOPS], snapshot.counts[RIDES] = len(used), len(rides)
    if rides:
        table = np.array(rides)
        table[:, LOAD : UNLOAD + 1] = np.searchsorted(used, table[:, LOAD : UNLOAD + 1])
        np.asarray(snapshot.stops)[: len(used)] = [(visits[row][0], sites[row]) for row in used]
        np.asarray(snapshot.rides)[: len(rides)] = table
        np.asarray(snapshot.quantities)[: len(rides)] = quantities
    return snapshot


class _Replay:
    """Follows the cargo through a plan in time order."""

    def __init__(self, problem: Problem, visits: list[tuple[int, Stop]]) -> None:
        self.problem, self.visits, self.grains = problem, visits, grains_per_unit(problem)
        self.held: dict[tuple[int | str, str], deque[_Parcel]] = defaultdict(deque)  # by vehicle or port, and cargo
        self.waiting: dict[str, list[_Event]] = defaultdict(list)  # by port: loaders whose cargo is due that instant
        self.arrived: list[tuple[int, _Parcel]] = []
        firsts = (row for row, (vehicle, _) in enumerate(visits) if not row or visits[row - 1][0] != vehicle)
        self.events = sorted(_Event(visits[row][1].arrival, False, row) for row in firsts)

    def arrivals(self) -> list[tuple[int, _Parcel]]:
        """The parcels that reach their end, each with its cargo."""
        while self.events:
            event = heapq.heappop(self.events)
            vehicle, stop = self.visits[event.row]
            at_port = self.problem.kind[self.problem.site_index[stop.site]] == Kind.PORT
            if not event.loading:
                self._unload(event.row, at_port)
                heapq.heappush(self.events, _Event(stop.departure, True, event.row))
            elif at_port and self._is_short(stop):
                self.waiting[stop.site].append(event)
            else:
                self._load(event.row, at_port)
                if event.row + 1 < len(self.visits) and self.visits[event.row + 1][0] == vehicle:
                    heapq.heappush(self.events, _Event(self.visits[event.row + 1][1].arrival, False, event.row + 1))
        return [(cargo, parcel) for cargo, parcel in self.arrived if parcel.quantity > self.grains * HAIR / 20]

    def _moves(self, stop: Stop, sign: int) -> list[tuple[str, int]]:
        return [(cargo, round(sign * units * self.grains)) for cargo, units in stop.load.items() if sign * units > 0]

    def _is_short(self, stop: Stop) -> bool:
        return any(
            not any(stock >= quantity - HAIR * self.grains for stock in self._running_stock(stop.site, cargo))
            for cargo, quantity in self._moves(stop, 1)
        )

    def _running_stock(self, port: str, cargo: str) -> Iterator[int]:
        return accumulate((parcel.quantity for parcel in self.held[port, cargo]), initial=0)

    def _load(self, row: int, at_port: bool) -> None:
        vehicle, stop = self.visits[row]
        for cargo, quantity in self._moves(stop, 1):
            parcels = _take(self.held[stop.site, cargo], quantity, row) if at_port else [_Parcel(quantity, (row,))]
            self.held[vehicle, cargo].extend(parcels)

    def _unload(self, row: int, at_port: bool) -> None:
        vehicle, stop = self.visits[row]
        for cargo, quantity in self._moves(stop, -1):
            parcels = _take(self.held[vehicle, cargo], quantity, row)
            if at_port:
                self.held[stop.site, cargo].extend(parcels)
            else:
                self.arrived += [(self.problem.cargo_index[cargo], parcel) for parcel in parcels]
        for event in self.waiting.pop(stop.site, ()):
            heapq.heappush(self.events, event)


def _take(queue: deque[_Parcel], quantity: int, row: int) -> list[_Parcel]:
    taken = []
    while quantity and queue:
        parcel = queue.popleft()
        if parcel.quantity > quantity:
            queue.appendleft(_Parcel(parcel.quantity - quantity, parcel.stops))
        taken.append(_Parcel(min(parcel.quantity, quantity), (*parcel.stops, row)))
        quantity -= taken[-1].quantity
    return taken


def amount_around(problem: Problem, snapshot: Snapshot) -> np.ndarray:
    """Stock, room and need in grains, such that rounding leaves no node of this plan a hair short, nor a store."""
    rides = np.asarray(snapshot.rides)[: snapshot.counts[RIDES]]
    sites, moved = np.asarray(snapshot.stops)[:, SITE], np.zeros(problem.amount.shape)
    for column in (LOAD, UNLOAD):
        np.add.at(moved, (sites[rides[:, column]], rides[:, CARGO]), np.asarray(snapshot.quantities)[: len(rides)])
    moved[problem.kind == Kind.PORT] = 0
    grains = grains_per_unit(problem)
    amount = np.round(problem.amount * grains) if problem.rules.continuous else np.floor(problem.amount + 1e-9)
    return np.where((moved > 0) & (amount - moved < HAIR * grains), moved, amount)


def figures_of(snapshot: Snapshot) -> Figures:
    """Its unmet need is in grains, and leaves out what no chain could serve."""
    return Figures.of([float(snapshot.unmet[0])], np.asarray(snapshot.cascade).tolist())


def to_routes(problem: Problem, snapshot: Snapshot) -> list[Route]:
    stop_count, ride_count = snapshot.counts[STOPS], snapshot.counts[RIDES]
    rides, quantities = np.asarray(snapshot.rides)[:ride_count], np.asarray(snapshot.quantities)[:ride_count]
    moved: list[list[dict[str, float]]] = [[{}, {}] for _ in range(stop_count)]
    grains = grains_per_unit(problem)
    for side, (column, sign) in enumerate(((UNLOAD, -1), (LOAD, 1))):
        keys, group = np.unique(rides[:, column] * len(problem.cargo_ids) + rides[:, CARGO], return_inverse=True)
        for key, total in zip(keys.tolist(), np.bincount(group, quantities).tolist()):
            row, cargo = divmod(key, len(problem.cargo_ids))
            moved[row][side][problem.cargo_ids[cargo]] = sign * (total / grains if grains > 1 else int(total))
    stops: dict[int, list[Stop]] = defaultdict(list)
    rows = zip(np.asarray(snapshot.stops).tolist(), np.asarray(snapshot.times).tolist(), moved)
    for (vehicle, site), (arrival, departure), (unloaded, loaded) in rows:
        if unloaded.keys() & loaded.keys():  # a stop has one figure for each cargo
            unloaded_at = arrival + handling_time(problem, problem.vehicles[vehicle].type, unloaded)
            stops[vehicle].append(Stop(problem.site_ids[site], arrival, unloaded_at, unloaded))
            arrival, unloaded = unloaded_at, {}
        stops[vehicle].append(Stop(problem.site_ids[site], arrival, departure, {**unloaded, **loaded}))
    durations = snapshot.durations
    return [new_route(problem, problem.vehicles[index], float(durations[index]), own) for index, own in stops.items()]
