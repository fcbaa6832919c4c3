"""What the one visit of a simultaneous node can do: one vehicle brings its deliveries, and then takes its pickups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..model.problem import Problem
from .supply import Supply


class Visit(NamedTuple):
    """By a vehicle of one crew."""

    crew: int
    type: int
    most: np.ndarray  # [cargo] that it could move, of each cargo on its own
    fits: bool  # it holds all of those at once


def visits_to(supply: Supply, site: int) -> list[Visit]:
    """Those that can do something, less each that another is at least as good as whatever the stock."""
    problem = supply.problem
    kinds = supply.vehicle_type[supply.leaders]
    most = np.minimum(supply.usable[site], problem.max_units[kinds]) * (supply.within_reach > 0)

    def covers(one: Visit, other: Visit) -> bool:
        same = supply.account[one.crew] == supply.account[other.crew]
        roomy = one.fits or all(limit[one.type] >= limit[other.type] for _, limit in limits(problem))
        return bool(roomy and (one.most >= other.most).all() and same[other.most > 0].all())

    found: list[Visit] = []
    for crew in np.flatnonzero(supply.working[supply.leaders, site] & most.any(axis=1)).tolist():
        visit = Visit(crew, int(kinds[crew]), most[crew], holds(problem, kinds[crew], most[crew]))
        if not any(covers(kept, visit) for kept in found):
            found = [*(kept for kept in found if not covers(visit, kept)), visit]
    return found


def limits(problem: Problem) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each size by cargo, with its limit by type: weight and volume, on the way there and on the way back."""
    for way in (problem.is_delivery, ~problem.is_delivery):
        yield problem.unit_weight * way, problem.max_weight
        yield problem.unit_volume * way, problem.max_volume


def holds(problem: Problem, kind: int, load: np.ndarray) -> bool:
    return all(load @ size <= limit[kind] + 1e-7 for size, limit in limits(problem))


def room_for(problem: Problem, kind: int, load: np.ndarray, cargo: int) -> float:
    """How much more of the cargo a visit with this load holds."""
    same_way = load * (problem.is_delivery == problem.is_delivery[cargo])
    room = float(problem.max_units[kind, cargo])
    for size, limit in ((problem.unit_weight, problem.max_weight), (problem.unit_volume, problem.max_volume)):
        if size[cargo] > 0:
            room = min(room, max(float(limit[kind] - same_way @ size) / size[cargo], 0.0))
    return room if problem.rules.continuous else float(np.floor(room + 1e-9))


def loading_order(problem: Problem, kind: int) -> list[int]:
    """The cargo of highest priority first, and of equals the one of which most fits."""
    return list(np.lexsort((-problem.max_units[kind], problem.tier)).tolist())


def filled(problem: Problem, kind: int, load: np.ndarray, more: np.ndarray, order: Iterable[int] = ()) -> np.ndarray:
    """[cargo]: the load, with as much of `more` as there is room for."""
    load = load.copy()
    for cargo in order or loading_order(problem, kind):
        if more[cargo] > 0:
            load[cargo] += min(more[cargo], room_for(problem, kind, load, cargo))
    return load


def worth(problem: Problem, load: np.ndarray) -> tuple[float, ...]:
    """The units of each tier, highest first."""
    return tuple(np.bincount(problem.tier, load).round(7).tolist())
