"""Who hands what to whom at the ports, and what lies there meanwhile."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..model.plan import Plan, Route, vehicle_of
from ..model.problem import Problem
from ..rules.check import EPS
from ..rules.phases import phases
from ..rules.port_stock import Ramp, opening_ramps, ramps_by_port, ramps_of, stock_curve
from .spans import cascade_order

CRUMB = 1e-7  # less than this is rounding, not cargo


@dataclass(frozen=True)
class Handover:
    port: str
    cargo: str
    quantity: float
    giver: str
    giver_stop: int
    dropped: float  # when the giver arrives
    ready: float  # when all that it brings of this cargo may be loaded
    taker: str  # the giver itself, if it comes back for what it left
    taker_stop: int
    collected: float  # when the taker leaves
    wait: float  # the taker's, at that stop, for all that it takes there
    awaited: bool  # the taker waits, and this was not all ready when it came


@dataclass(frozen=True, eq=False)
class StockCurve:
    port: str
    cargo: str
    times: np.ndarray  # straight lines join these corners; a time stands twice, for the sake of jumps
    stock: np.ndarray


@dataclass
class _Move:
    route: Route | None  # None for what lay there at the start
    number: int
    ramp: Ramp
    left: float

    def still_aboard(self, time: float) -> float:
        start, end, quantity = self.ramp
        return 0.0 if time >= end - CRUMB else quantity if time <= start else quantity * (end - time) / (end - start)


def handovers(problem: Problem, plan: Plan, only: Collection[str] | None = None) -> list[Handover]:
    """By port and time. Stock is pooled, so this is one way to share it out: first come, first taken."""
    moves: dict[tuple[str, str], list[_Move]] = defaultdict(list)
    for key, ramp in opening_ramps(problem):
        moves[key].append(_Move(None, 0, ramp, ramp.quantity))
    for route in cascade_order(plan):
        for number, stop in enumerate(route.stops, 1):
            for cargo, ramp in ramps_of(problem, vehicle_of(problem, route).type, stop).items():
                moves[stop.site, cargo].append(_Move(route, number, ramp, abs(ramp.quantity)))
    found = [
        handover
        for (_, cargo), here in moves.items() if only is None or cargo in only
        for giver, taker, quantity in _share_out(here, whole=not problem.rules.continuous)
        if (handover := _handover(problem, cargo, giver, taker, quantity))
    ]
    return sorted(found, key=lambda each: (problem.site_index[each.port], each.collected, each.taker, each.dropped))


def port_stock(problem: Problem, plan: Plan) -> list[StockCurve]:
    """For each port and cargo that is used. Under the cautious rule, cargo counts from when it may be loaded."""
    curves = []
    for (port, cargo), ramps in ramps_by_port(problem, plan.routes).items():
        times, stock = stock_curve(ramps)
        curves.append(StockCurve(port, cargo, times, np.where(stock > CRUMB, stock, 0.0)))
    return sorted(curves, key=lambda curve: (problem.site_index[curve.port], problem.cargo_index[curve.cargo]))


def _share_out(moves: Sequence[_Move], whole: bool) -> Iterator[tuple[_Move, _Move, float]]:
    givers = sorted((move for move in moves if move.ramp.quantity > 0), key=lambda move: move.ramp.start)
    for taker in sorted((move for move in moves if move.ramp.quantity < 0), key=lambda move: move.ramp.end):
        givers = [giver for giver in givers if giver.left > CRUMB]
        shares: dict[int, float] = defaultdict(float)
        for leniency in range(3):
            for index, giver in enumerate(givers):
                if taker.left <= CRUMB:
                    break
                quantity = min(taker.left, _on_offer(giver, taker.ramp.end, whole, leniency))
                if quantity > CRUMB:
                    shares[index] += quantity
                    giver.left -= quantity
                    taker.left -= quantity
        yield from ((givers[index], taker, quantity) for index, quantity in shares.items())


def _on_offer(giver: _Move, time: float, whole: bool, leniency: int) -> float:
    """What is ashore by then; then also a unit that is on its way ashore; then all, for the check's tolerance."""
    ashore = giver.left - (giver.still_aboard(time) if leniency < 2 else 0.0)
    if not whole:
        return ashore
    return math.ceil(ashore - CRUMB) if leniency else math.floor(ashore + CRUMB)


def _handover(problem: Problem, cargo: str, giver: _Move, taker: _Move, quantity: float) -> Handover | None:
    if giver.route is None or taker.route is None:
        return None
    drop, stop = giver.route.stops[giver.number - 1], taker.route.stops[taker.number - 1]
    at = phases(problem, vehicle_of(problem, taker.route).type, stop)
    wait = at.wait_for_cargo.length if at.wait_for_cargo.length > EPS else 0.0
    return Handover(
        stop.site, cargo, float(quantity), giver.route.label, giver.number, drop.arrival, giver.ramp.end,
        taker.route.label, taker.number, stop.departure, wait, wait > 0 and giver.ramp.end > at.unload.start,
    )
