"""The drives between stops, on the map."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..model.plan import Plan, Route, start_of
from .loads import aboard_after
from .spans import cascade_order, goes_home

if TYPE_CHECKING:
    from ..prepare.operation import Operation

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, eq=False)
class Leg:
    number: int  # of the stop that it leads to; one past the last for the drive home
    from_site: str
    to_site: str
    departure: float
    arrival: float
    aboard: Mapping[str, float]
    path: np.ndarray | None  # [vertex, longitude and latitude]; None where sites have no places
    km: float | None  # None for a benchmark, whose coordinates are not real


def legs(operation: Operation, route: Route) -> list[Leg]:
    found = []
    for number, (origin, site, departure, arrival, aboard) in enumerate(drives(operation, route), 1):
        path = _path(operation, route.vehicle_type, origin, site)
        km = None if path is None or operation.scenario is None else float(_along(path)[-1])
        found.append(Leg(number, origin, site, departure, arrival, aboard, path, km))
    return found


def positions(operation: Operation, plan: Plan, minutes: Sequence[float]) -> dict[str, np.ndarray]:
    """By vehicle, its longitude and latitude at each of those times, at an even speed along each leg."""
    found = {}
    for route in cascade_order(plan):
        drawn = [
            (vertex_times(leg.path, leg.departure, leg.arrival), leg.path)
            for leg in legs(operation, route) if leg.path is not None
        ]
        if drawn:
            times, path = map(np.concatenate, zip(*drawn))
            turns = np.cumsum(np.round(np.diff(path[:, 0], prepend=path[0, 0]) / 360))  # numpy 1.20 unwraps no degrees
            longitude = np.interp(minutes, times, path[:, 0] - 360 * turns)
            found[route.label] = np.column_stack([wrapped(longitude), np.interp(minutes, times, path[:, 1])])
    return found


def vertex_times(path: np.ndarray, departure: float, arrival: float) -> np.ndarray:
    along = _along(path)
    share = along / along[-1] if along[-1] else np.linspace(0, 1, len(path))
    return departure + share * (arrival - departure)


def wrapped(longitude: np.ndarray) -> np.ndarray:
    """Between -180 and 180. A path runs on past them."""
    return np.where(np.abs(longitude) > 180, (longitude + 180) % 360 - 180, longitude)


def place(operation: Operation, site: str) -> tuple[float, float] | None:
    return operation.point(site) if operation.points is not None else None


def drives(operation: Operation, route: Route) -> Iterator[tuple[str, str, float, float, dict[str, float]]]:
    """From where to where, from when to when, and what is aboard."""
    problem = operation.problem
    (here, now, _), aboard = start_of(problem, route), aboard_after(problem, route)
    for stop, load in zip(route.stops, aboard):
        yield here, stop.site, now, stop.arrival, load
        here, now = stop.site, stop.departure
    if goes_home(problem, route):
        yield here, route.depot, now, route.duration, aboard[-1]


def _path(operation: Operation, vehicle_type: str, origin: str, site: str) -> np.ndarray | None:
    if place(operation, origin) is None:
        return None
    path = np.asarray(operation.path(vehicle_type, origin, site), float)
    return path if len(path) > 1 else np.array([operation.point(origin), operation.point(site)])


def _along(path: np.ndarray) -> np.ndarray:
    """Kilometres from the start to each vertex, on a sphere."""
    longitude, latitude = np.radians(path).T
    across = np.cos(latitude[:-1]) * np.cos(latitude[1:]) * np.sin(np.diff(longitude) / 2) ** 2
    chord = np.sqrt(np.clip(np.sin(np.diff(latitude) / 2) ** 2 + across, 0, 1))
    return np.concatenate([[0.0], np.cumsum(2 * EARTH_RADIUS_KM * np.arcsin(chord))])
