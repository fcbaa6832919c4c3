"""The straight stretches of water from which the quickest ways between some points are made."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.errors import Finding, InputError
from ...model.monitor import Monitor
from ..closures.zones import Zone
from ..geometry.mesh import Mesh
from ..inputs import Profile
from .limits import MAX_WATER_LINES
from .plane import along_map
from .sight import sight_lines
from .slow_zones import mean_factors, turning_places
from .triangles import Tangled
from .waters import Waters, closed_area


def find_ways(
    waters: Waters, points: np.ndarray, zones: Sequence[Zone], profile: Profile, name: str, monitor: Monitor
) -> Mesh:
    """Its first vertices are the points. Each zone holds for this water."""
    plane, slow = waters.plane, [zone for zone in zones if zone.closure.effect == "slow"]
    areas = [closed_area(zone, plane) for zone in slow]
    turns = turning_places(areas)
    stops = np.vstack([plane.metres(points), turns[waters.covers(plane.degrees(turns))]])
    lines = _lines(waters, stops, name, monitor) if len(points) > 1 else np.empty((0, 2), np.int64)
    corners, first = len(waters.wall_xy), np.arange(len(stops))
    used, ends = np.unique(np.append(first, (lines - corners) % (corners + len(stops))), return_inverse=True)
    flat, ends = np.vstack([stops, waters.wall_xy])[used], ends[len(first) :].reshape(-1, 2)
    xy, zeros = plane.degrees(flat), np.zeros(len(ends), np.int64)
    metres = np.maximum(along_map(xy[ends[:, 0]], xy[ends[:, 1]]), 1e-9)
    factor = mean_factors(flat[ends], areas, [zone.closure.factor for zone in slow], monitor)
    return Mesh.on_ground((), xy, ends, metres, np.outer(factor, [0.06 / profile.speed_kmh] * 2), zeros, zeros)


def only_points(xy: np.ndarray) -> Mesh:
    """A mesh with no lines, by which a closure still finds its side of 180 degrees."""
    none = np.empty(0, np.int64)
    return Mesh.on_ground((), xy, none.reshape(0, 2), np.empty(0), np.empty((0, 2)), none, none)


def _lines(waters: Waters, stops: np.ndarray, name: str, monitor: Monitor) -> np.ndarray:
    found, count = [], 0
    try:
        for lines in sight_lines(waters.wall_xy, waters.walls, stops, monitor):
            found.append(lines)
            count += len(lines)
            if count > MAX_WATER_LINES:
                message = f"Its sites and shores have over {MAX_WATER_LINES:,} lines of sight, which is the limit."
                raise InputError(Finding(f"{message} Clip it to the area of the operation, or simplify it.", name))
    except Tangled:
        message = "Its shores lie too close together to be told apart. Simplify them by a metre, and try again."
        raise InputError(Finding(message, name)) from None
    return np.concatenate(found)
