"""The stock of one cargo at one port over time, under both port rules."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.plan import Route, Stop, vehicle_of
from ..model.problem import Kind, Problem
from .phases import handling_time, phases

SLACK = 1e-9  # for rounding, in times and in sums of quantities


class Ramp(NamedTuple):
    """The stock changes evenly by `quantity` between two times, or at once if they are equal."""

    start: float
    end: float
    quantity: float


def ramps_of(problem: Problem, vehicle_type: int, stop: Stop) -> dict[str, Ramp]:
    """By cargo, what a stop does to the stock there. Empty away from ports."""
    if problem.kind[problem.site_index[stop.site]] != Kind.PORT:
        return {}
    at, found = phases(problem, vehicle_type, stop), {}
    for cargo in filter(stop.load.get, stop.load):
        quantity = stop.load[cargo]
        if problem.rules.cautious:
            start = end = at.unload.end + problem.rules.port_buffer if quantity < 0 else at.load.start
        elif quantity < 0:
            start, end = at.unload.start, at.unload.start + handling_time(problem, vehicle_type, {cargo: quantity})
        else:
            start, end = at.load.end - handling_time(problem, vehicle_type, {cargo: quantity}), at.load.end
        found[cargo] = Ramp(start, end, -quantity)
    return found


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
        for stop in route.stops:
            for cargo, ramp in ramps_of(problem, vehicle_of(problem, route).type, stop).items():
                ramps[stop.site, cargo].append(ramp)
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
