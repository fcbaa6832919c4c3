"""The straight stretches of water from which the quickest ways between some points are made."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.errors import Finding, InputError
from ...model.monitor import Monitor
from ..closures.zones import Zone, cut_at_edges, slowdown
from ..geometry.mesh import Mesh
from ..inputs import Profile
from .limits import MAX_WATER_LINES
from .plane import along_map, grown, members
from .sight import sight_lines
from .triangles import Tangled
from .waters import CLEARANCE_M, Waters, closed_area

_TURNS = 300  # on the edges of slow zones, about; as many again may be their corners


def find_ways(
    waters: Waters, points: np.ndarray, zones: Sequence[Zone], profile: Profile, name: str, monitor: Monitor
) -> Mesh:
    """Its first vertices are the points. Each zone holds for this water."""
    slow = [zone._replace(applies=np.ones(1, dtype=bool)) for zone in zones if zone.closure.effect == "slow"]
    plane = waters.plane
    stops = np.vstack([plane.metres(points), _turning_places(waters, slow, profile)])
    lines = _lines(waters, stops, name, monitor) if len(points) > 1 else np.empty((0, 2), np.int64)
    corners, first = len(waters.wall_xy), np.arange(len(stops))
    used, ends = np.unique(np.append(first, (lines - corners) % (corners + len(stops))), return_inverse=True)
    xy, ends = plane.degrees(np.vstack([stops, waters.wall_xy])[used]), ends[len(first) :].reshape(-1, 2)
    metres = np.maximum(along_map(xy[ends[:, 0]], xy[ends[:, 1]]), 1e-9)
    pace, zeros = np.full(ends.shape, 0.06 / profile.speed_kmh), np.zeros(len(ends), np.int64)
    mesh = Mesh.on_ground((), xy, ends, metres, pace, zeros, zeros)
    if not (slow and len(ends)):
        return mesh
    mesh, inside = cut_at_edges(mesh, slow, monitor)
    return mesh.take(np.arange(len(mesh.ends)), pace=mesh.pace * slowdown(slow, inside, len(mesh.ends))[:, None])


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


def _turning_places(waters: Waters, zones: Sequence[Zone], profile: Profile) -> np.ndarray:
    """A quickest way bends where it enters a slow zone, and round its corners."""
    rings = []
    for zone in zones:
        for polygon in members(grown(closed_area(zone, waters.plane, profile.body), 2 * CLEARANCE_M)):
            rings += [polygon.exterior, *polygon.interiors]
    places = [np.empty((0, 2))]
    step = sum(ring.length for ring in rings) / _TURNS
    for ring in rings:
        xy = np.array(ring.coords)
        passed = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))
        corners = passed[:-1][:: int(len(xy) / (4 + ring.length / step)) + 1]
        at = np.union1d(corners, np.arange(0, ring.length, step))
        places.append(np.column_stack([np.interp(at, passed, xy[:, axis]) for axis in (0, 1)]))
    xy = np.concatenate(places)
    return xy[waters.covers(waters.plane.degrees(xy))]
