"""Nothing leaves a port before it came."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...model.plan import Route, Stop, vehicle_of
from ...model.problem import Kind, Problem
from ..port_stock import Ramp, stock_curve
from .driving import handling, working_time
from .violations import EPS, Breach, Violation


def check_ports(problem: Problem, routes: Sequence[Route], stops_apart: bool) -> Iterator[Violation]:
    changes: dict[tuple[str, str], list[Ramp]] = defaultdict(list)
    if problem.opening_stock is not None:
        for port, kind in np.argwhere(problem.opening_stock > 0).tolist():
            opening = Ramp(0.0, 0.0, float(problem.opening_stock[port, kind]))
            changes[problem.site_ids[port], problem.cargo_ids[kind]].append(opening)
    for route in routes:
        kind = vehicle_of(problem, route).type
        for site, group in groupby((stop for stop in route.stops if any(stop.load.values())), lambda stop: stop.site):
            if problem.kind[problem.site_index[site]] == Kind.PORT:
                for stay in [[stop] for stop in group] if stops_apart else [list(group)]:
                    for cargo, change in _stock_changes(problem, kind, stay):
                        changes[site, cargo].append(change)
    for (port, cargo), ramps in changes.items():
        lenient = [Ramp(r.start - EPS, r.end - EPS, r.quantity) if r.quantity > 0 else r for r in ramps]
        times, stock = stock_curve(lenient)
        if stock.min() < -EPS:
            detail = f"{-stock.min():g} {cargo} at {times[stock.argmin()]:.3f}"
            yield Violation(Breach.BEFORE_IT_CAME, port, detail)


def _stock_changes(problem: Problem, kind: int, stay: Sequence[Stop]) -> Iterator[tuple[str, Ramp]]:
    """A stay is a vehicle's stops at one port with no handling elsewhere between them."""
    unloaded, loading = -math.inf, math.inf
    for stop in stay:
        begins, ends = working_time(problem, kind, stop)
        for cargo in filter(stop.load.get, stop.load):
            quantity, length = stop.load[cargo], handling(problem, kind, {cargo: stop.load[cargo]})
            if not problem.rules.cautious:
                yield cargo, Ramp(*((begins, begins + length) if quantity < 0 else (ends - length, ends)), -quantity)
            elif quantity < 0:
                unloaded = max(unloaded, begins + handling(problem, kind, stop.load, -1))
            else:
                loading = min(loading, ends - handling(problem, kind, stop.load, 1))
    for stop in stay if problem.rules.cautious else ():
        for cargo in filter(stop.load.get, stop.load):
            moment = unloaded + problem.rules.port_buffer if stop.load[cargo] < 0 else loading
            yield cargo, Ramp(moment, moment, -stop.load[cargo])
