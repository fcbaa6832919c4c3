"""The stock of one cargo at one port over time: the one statement of both port rules."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..model.plan import Route, Stop
from ..model.problem import Kind, Problem

SLACK = 1e-9  # for rounding, in times and in sums of quantities


class Ramp(NamedTuple):
    """The stock changes evenly by `quantity` between two times, or at once if they are equal."""

    start: float
    end: float
    quantity: float


def handling_time(problem: Problem, vehicle_type: int, load: Mapping[str, float], sign: int = 0) -> float:
    """Of a whole stop, or of its loading (sign 1) or its unloading (sign -1) alone."""
    rates = problem.handling[vehicle_type]
    moves = ((problem.cargo_index[cargo], quantity) for cargo, quantity in load.items() if quantity * sign >= 0)
    return float(sum(abs(quantity) * max(rates[cargo], 0.0) for cargo, quantity in moves))


def ramp(problem: Problem, vehicle_type: int, stop: Stop, cargo: str) -> Ramp:
    """What a stop does to the port's stock, unloading as early and loading as late as its times allow."""
    quantity = stop.load[cargo]
    if problem.rules.cautious:
        if quantity < 0:
            moment = stop.arrival + handling_time(problem, vehicle_type, stop.load, -1) + problem.rules.port_buffer
        else:
            moment = stop.departure - handling_time(problem, vehicle_type, stop.load, 1)
        return Ramp(moment, moment, -quantity)
    length = handling_time(problem, vehicle_type, {cargo: quantity})
    if quantity < 0:
        return Ramp(stop.arrival, stop.arrival + length, -quantity)
    return Ramp(stop.departure - length, stop.departure, -quantity)


def opening_ramps(problem: Problem) -> Iterator[tuple[tuple[str, str], Ramp]]:
    if problem.opening_stock is not None:
        for site, cargo in np.argwhere(problem.opening_stock > 0):
            key = problem.site_ids[site], problem.cargo_ids[cargo]
            yield key, Ramp(0.0, 0.0, float(problem.opening_stock[site, cargo]))


def ramps_by_port(problem: Problem, routes: Iterable[Route]) -> dict[tuple[str, str], list[Ramp]]:
    """By port and cargo."""
    ramps: dict[tuple[str, str], list[Ramp]] = defaultdict(list)
    for key, opening in opening_ramps(problem):
        ramps[key].append(opening)
    for route in routes:
        vehicle_type = problem.type_ids.index(route.vehicle_type)
        for stop in route.stops:
            if problem.kind[problem.site_index[stop.site]] == Kind.PORT:
                for cargo in filter(stop.load.get, stop.load):
                    ramps[stop.site, cargo].append(ramp(problem, vehicle_type, stop, cargo))
    return ramps


def stock_curve(ramps: Sequence[Ramp] | np.ndarray, since: float = -math.inf) -> tuple[np.ndarray, np.ndarray]:
    """Times and stocks at the corners of the curve. Each time stands twice: just before it, and at it."""
    start, end, quantity = np.array(ramps, dtype=float).reshape(-1, 3).T
    times = np.unique(np.maximum(np.concatenate([start, end]), since))
    finished = np.bincount(np.searchsorted(times, end), quantity, len(times)).cumsum()

    first = np.searchsorted(times, start, side="right")
    spans = np.maximum(np.searchsorted(times, end) - first, 0)
    owner = np.repeat(np.arange(len(start)), spans)
    corner = first[owner] + np.arange(len(owner)) - np.repeat(spans.cumsum() - spans, spans)
    share = (times[corner] - start[owner]) / (end - start)[owner]
    stock = finished + np.bincount(corner, quantity[owner] * share, len(times))

    sudden = (start == end) & (start > since)
    jumps = np.bincount(np.searchsorted(times, start[sudden]), quantity[sudden], len(times))
    return times.repeat(2), np.column_stack([stock - jumps, stock]).ravel()


def loaded_by(others: Sequence[Ramp], arrival: float, quantity: float, unit_time: float) -> float:
    """The earliest end of a loading that never takes the stock below zero. Infinite if there is never enough."""
    ramps = np.array([*others, (arrival, arrival, 0.0)])
    ramps[ramps[:, 2] < 0, :2] += SLACK  # or rounding could put a loading just before the unloading that it awaited
    times, stock = stock_curve(ramps, arrival)
    short = np.flatnonzero(stock < quantity - SLACK * (1 + min(quantity, 1e3)))
    if not len(short):
        return arrival
    last = short[-1]
    if last == len(times) - 1:
        return math.inf
    share = min((quantity - stock[last]) / (stock[last + 1] - stock[last]), 1.0)
    enough_at = times[last] + share * (times[last + 1] - times[last])
    return float(max(enough_at, (times[short] + unit_time * (quantity - stock[short])).max()))
