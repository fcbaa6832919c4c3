"""The hours that a plan must keep: each site's window, and each vehicle's shifts."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..model.plan import Route, Stop, vehicle_of
from ..model.problem import Problem
from ..rules.check import EPS
from ..rules.phases import Phase, phases


class Window(NamedTuple):
    """None where the site has no such time."""

    opens: float | None
    due: float | None
    closes: float | None


def window_of(problem: Problem, site: str) -> Window:
    """An opening time that has passed holds nobody up, and is left out."""
    def stated(times: np.ndarray | None, after: float = -math.inf) -> float | None:
        minutes = math.inf if times is None else float(times[problem.site_index[site]])
        return minutes if after < minutes < math.inf else None

    return Window(stated(problem.opens, problem.now), stated(problem.due), stated(problem.closes))


def minutes_late(problem: Problem, route: Route, stop: Stop) -> float:
    """Counted to the end of the stop's work."""
    due = window_of(problem, stop.site).due
    if due is None or not any(stop.load.values()):
        return 0.0
    minutes = phases(problem, vehicle_of(problem, route).type, stop).load.end - due
    return minutes if minutes > EPS else 0.0


def shifts_by_vehicle(problem: Problem) -> dict[tuple[str, str, int], list[Phase]]:
    """In time order, each from when the vehicle is ready. The last may have no end."""
    found = defaultdict(list)
    for key, index in sorted(problem.vehicle_index.items()):
        found[key[:3]].append(Phase(problem.vehicles[index].start_time, problem.vehicles[index].end_time))
    return dict(found)
