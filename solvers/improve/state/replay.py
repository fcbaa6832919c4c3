"""Splits the cargo of timed routes into shipments, first in first out in vehicles and at ports."""

from __future__ import annotations

import heapq
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ....core.model.plan import Stop
from ....core.model.problem import Kind, Problem
from .building import grains_per_unit, in_grains
from .snapshot import AT_START

HAIR = 2e-6  # units: more than rounding splits off, and less than the check notices
Visit = tuple[int, Stop]  # with its vehicle


class Shipment(NamedTuple):
    cargo: int
    quantity: int  # grains
    stops: tuple[int, ...]  # the visits where it is loaded and unloaded, by turns. The first may be AT_START


class _Event(NamedTuple):
    time: float
    loading: bool
    row: int


def shipments_of(problem: Problem, visits: list[Visit]) -> list[Shipment]:
    """Those that reach their end. The visits are in the order of their routes, and need not make a valid plan."""
    return _Replay(problem, visits).arrivals()


class _Replay:
    """Follows the cargo through a plan in time order."""

    def __init__(self, problem: Problem, visits: list[Visit]) -> None:
        self.problem, self.visits, self.grains = problem, visits, grains_per_unit(problem)
        self.held: dict[tuple[int | str, int], deque[Shipment]] = defaultdict(deque)  # by vehicle or port, and cargo
        self.waiting: dict[str, list[_Event]] = defaultdict(list)  # by port: loaders whose cargo has yet to come
        self.arrived: list[Shipment] = []
        firsts = (row for row, (vehicle, _) in enumerate(visits) if not row or visits[row - 1][0] != vehicle)
        self.events = sorted(_Event(visits[row][1].arrival, False, row) for row in firsts)
        for at_port, units in enumerate((problem.start_load, problem.opening_stock)):
            grains = np.zeros((0, 0)) if units is None else in_grains(problem, units)
            for holder, cargo in np.argwhere(grains).tolist():
                parcel = Shipment(cargo, int(grains[holder, cargo]), () if at_port else (AT_START,))
                self.held[problem.site_ids[holder] if at_port else holder, cargo].append(parcel)

    def arrivals(self) -> list[Shipment]:
        while self.events or any(self.waiting.values()):
            if not self.events:  # nobody brings any more, so the first who waits takes what is there
                event = min(event for events in self.waiting.values() for event in events)
                self.waiting[self.visits[event.row][1].site].remove(event)
                self._load(event.row)
                continue
            event = heapq.heappop(self.events)
            stop = self.visits[event.row][1]
            if not event.loading:
                self._unload(event.row)
            elif self._is_at_port(stop) and self._is_short(stop):
                self.waiting[stop.site].append(event)
            else:
                self._load(event.row)
        return [parcel for parcel in self.arrived if parcel.quantity > self.grains * HAIR / 20]

    def _is_at_port(self, stop: Stop) -> bool:
        return bool(self.problem.kind[self.problem.site_index[stop.site]] == Kind.PORT)

    def _moves(self, stop: Stop, sign: int) -> list[tuple[int, int]]:
        moves = ((self.problem.cargo_index[name], sign * units) for name, units in stop.load.items())
        return [(cargo, round(units * self.grains)) for cargo, units in moves if units > 0]

    def _is_short(self, stop: Stop) -> bool:
        return any(
            not any(stock >= quantity - HAIR * self.grains for stock in self._running_stock(stop.site, cargo))
            for cargo, quantity in self._moves(stop, 1)
        )

    def _running_stock(self, port: str, cargo: int) -> Iterator[int]:
        return accumulate((parcel.quantity for parcel in self.held[port, cargo]), initial=0)

    def _load(self, row: int) -> None:
        vehicle, stop = self.visits[row]
        for cargo, quantity in self._moves(stop, 1):
            if self.problem.tasks[cargo]:
                self.arrived.append(Shipment(cargo, quantity, (row, row)))
            elif self._is_at_port(stop):
                self.held[vehicle, cargo].extend(_take(self.held[stop.site, cargo], quantity, row))
            else:
                self.held[vehicle, cargo].append(Shipment(cargo, quantity, (row,)))
        if row + 1 < len(self.visits) and self.visits[row + 1][0] == vehicle:
            heapq.heappush(self.events, _Event(self.visits[row + 1][1].arrival, False, row + 1))

    def _unload(self, row: int) -> None:
        vehicle, stop = self.visits[row]
        for cargo, quantity in self._moves(stop, -1):
            if self.problem.tasks[cargo]:
                self.arrived.append(Shipment(cargo, quantity, (row, row)))
            else:
                goal = self.held[stop.site, cargo] if self._is_at_port(stop) else self.arrived
                goal.extend(_take(self.held[vehicle, cargo], quantity, row))
        for event in (*self.waiting.pop(stop.site, ()), _Event(stop.departure, True, row)):
            heapq.heappush(self.events, event)


def _take(queue: deque[Shipment], quantity: int, row: int) -> list[Shipment]:
    taken = []
    while quantity and queue:
        parcel = queue.popleft()
        if parcel.quantity > quantity:
            queue.appendleft(parcel._replace(quantity=parcel.quantity - quantity))
        taken.append(Shipment(parcel.cargo, min(parcel.quantity, quantity), (*parcel.stops, row)))
        quantity -= taken[-1].quantity
    return taken
