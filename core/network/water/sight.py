"""Every straight line that a shortest way between some points can use.

Such a way bends only round corners of land, and its lines graze the corners at their ends. So each corner looks only
along its tangents. A view is a wedge that passes from triangle to triangle, and is split by each vertex that it meets,
until walls have stopped it. All views take each step together, as arrays.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.monitor import Monitor
from ..geometry.arrays import ranks
from ..geometry.mesh import pieces
from .triangles import Tangled, Triangles, cross, following, locate, sides_of, triangulate

_SHAKE_M = 2e-4  # so that no three points lie in a line, as those of a raster do
_STEEP = 1e15
_VIEWS_AT_ONCE = 8000


class _Views(NamedTuple):
    """Wedges that open to the east, between two slopes."""

    eye: np.ndarray
    side: np.ndarray  # by which it enters its next triangle
    low: np.ndarray
    high: np.ndarray

    def take(self, which: np.ndarray | slice) -> _Views:
        return _Views(*(values[which] for values in self))


def sight_lines(xy: np.ndarray, walls: np.ndarray, points: np.ndarray, monitor: Monitor) -> Iterator[np.ndarray]:
    """Batches of [line, 2], which number the walls' vertices and then the points.

    All is in metres on a plane. `walls` are the edges of rings that do not touch, with water on their left.
    """
    for seed in range(3):
        try:
            water, shaken, home = _water(xy, walls, points, np.random.default_rng(seed), monitor)
        except Tangled:
            continue
        for lines in _Sight(water, shaken, home).lines():
            monitor.raise_if_cancelled()
            yield np.where(lines >= len(xy), lines - 4, lines)  # the frame's corners come between
        return
    raise Tangled


def _water(
    xy: np.ndarray, walls: np.ndarray, points: np.ndarray, chance: np.random.Generator, monitor: Monitor
) -> tuple[Triangles, np.ndarray, np.ndarray]:
    """The triangles that a way may cross, the points, and the triangle of each; -1 for one on land or alone."""
    low, high = np.vstack([xy, points]).min(axis=0), np.vstack([xy, points]).max(axis=0)
    frame = (low + high) / 2 + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (0.55 * (high - low).max() + 10)
    xy, points = (
        part - (low + high) / 2 + chance.uniform(-_SHAKE_M, _SHAKE_M, part.shape)
        for part in (np.vstack([xy, frame]), points)
    )
    triangles = triangulate(xy, walls, monitor)
    home, wet = locate(triangles, points), sides_of(triangles, walls)
    twin, dry = triangles.twin.copy(), triangles.twin[wet]
    twin[wet] = twin[dry] = -1
    region = pieces(np.column_stack([np.flatnonzero(twin >= 0), twin[twin >= 0]]) // 3, len(twin) // 3)
    if np.isin(region[wet // 3], region[dry // 3]).any():
        raise Tangled
    useful = np.bincount(region[home], minlength=len(region)) > 1
    useful[region[dry // 3]] = False
    kept = _without_bays(twin, useful[region], home)
    return triangles._replace(twin=twin).keep(kept), points, np.where(kept, np.cumsum(kept) - 1, -1)[home]


def _without_bays(twin: np.ndarray, kept: np.ndarray, home: np.ndarray) -> np.ndarray:
    """[triangle]. No shortest way enters a dead end that holds no point, and most corners lie in one."""
    neighbours = (twin // 3).reshape(-1, 3)
    exits = (neighbours >= 0).sum(axis=1)
    exits[home] += 3
    going = np.flatnonzero(kept & (exits == 1))
    while len(going):
        kept[going] = False
        beside = neighbours[going].ravel()
        beside, lost = np.unique(beside[(beside >= 0) & kept[beside]], return_counts=True)
        exits[beside] -= lost
        going = beside[exits[beside] == 1]
    return kept


class _Sight:
    def __init__(self, water: Triangles, points: np.ndarray, home: np.ndarray) -> None:
        self.xy, self.home, self.first_point = np.vstack([water.xy, points]), home, len(water.xy)
        self.start, self.end, self.twin = water.start, water.end, water.twin
        after = following(np.arange(len(self.twin)))
        self.apex, self.right, self.left = self.end[after], self.twin[after], self.twin[after[after]]
        wall = self.twin < 0
        self.ahead, self.behind = np.zeros((2, len(self.xy), 2))  # along the wall; nothing for a point
        self.ahead[self.start[wall]] = self.xy[self.end[wall]] - self.xy[self.start[wall]]
        self.behind[self.end[wall]] = -self.ahead[self.start[wall]]
        self.is_corner = cross(self.behind, self.ahead) > 0
        self.afloat = np.flatnonzero(home >= 0)
        self.held = np.bincount(home[self.afloat], minlength=len(self.twin) // 3)
        self.held_from = np.cumsum(self.held) - self.held
        self.by_home = self.first_point + self.afloat[np.argsort(home[self.afloat], kind="stable")]

    def lines(self) -> Iterator[np.ndarray]:
        """Each once: a corner finds the corners to its east, and a point all corners and the points to its east."""
        edge = self.twin < np.arange(len(self.twin))
        yield self._grazing(self.start[edge & self.is_corner[self.start]], self.end[edge & self.is_corner[self.start]])
        sides = np.flatnonzero(self.is_corner[self.apex])
        yield from self._follow(self._tangent(self._through(self.apex[sides], sides, self.xy)), self.xy, False)

        eye = np.repeat(self.first_point + self.afloat, 3)
        sides = (3 * self.home[self.afloat, None] + np.arange(3)).ravel()
        yield self._grazing(eye, self.start[sides])
        which, other = self._points_in(self.home[self.afloat])
        pairs = np.column_stack([self.first_point + self.afloat[which], other])
        yield pairs[pairs[:, 0] < pairs[:, 1]]
        yield from self._follow(self._through(eye, sides, self.xy), self.xy, True)
        yield from self._follow(self._through(eye, sides, -self.xy), -self.xy, False)  # half a turn makes west east

    def _through(self, eye: np.ndarray, sides: np.ndarray, xy: np.ndarray) -> _Views:
        """What each eye sees to the east through a side of its own triangle."""
        right, left = xy[self.start[sides]] - xy[eye], xy[self.end[sides]] - xy[eye]
        low = np.where(right[:, 0] > 0, _slope(right), -_STEEP)
        high = np.where(left[:, 0] > 0, _slope(left), _STEEP)
        eastward = np.maximum(right[:, 0], left[:, 0]) > 0
        return _Views(eye, self.twin[sides], low, high).take(eastward & (self.twin[sides] >= 0))

    def _tangent(self, views: _Views) -> _Views:
        """The parts of corners' views whose lines, drawn on through the corner, stay off the land."""
        ahead, behind = self.ahead[views.eye], self.behind[views.eye]
        least, most = np.sort([_slope(ahead), _slope(behind)], axis=0)
        between = ahead[:, 0] * behind[:, 0] < 0
        wedges = (
            (np.where(between, least, -_STEEP), np.where(between, most, least)),
            (np.where(between, _STEEP, most), _STEEP),
        )
        parts = [(*views[:2], np.maximum(views.low, low), np.minimum(views.high, high)) for low, high in wedges]
        views = _Views(*map(np.concatenate, zip(*parts)))
        return views.take(views.low < views.high)

    def _follow(self, waiting: _Views, xy: np.ndarray, finds_points: bool) -> Iterator[np.ndarray]:
        x, y = xy.T.copy()
        views = waiting.take(slice(0))
        while len(views.eye) or len(waiting.eye):
            if len(views.eye) < _VIEWS_AT_ONCE and len(waiting.eye):
                views = _Views(*map(np.concatenate, zip(views, waiting.take(slice(_VIEWS_AT_ONCE // 8)))))
                waiting = waiting.take(slice(_VIEWS_AT_ONCE // 8, None))
            if finds_points:
                yield self._points_seen(views)
            eye, side, low, high = views
            apex, right, left = self.apex[side], self.right[side], self.left[side]
            east, north = x[apex] - x[eye], y[apex] - y[eye]
            above_low, below_high = north > low * east, north < high * east
            seen = np.flatnonzero(above_low & below_high)
            yield self._grazing(eye[seen], apex[seen])
            split_low, split_high = low.copy(), high.copy()
            split_low[seen] = split_high[seen] = north[seen] / east[seen]
            one, two = np.flatnonzero(above_low & (right >= 0)), np.flatnonzero(below_high & (left >= 0))
            parts = (eye[one], right[one], low[one], split_high[one]), (eye[two], left[two], split_low[two], high[two])
            views = _Views(*map(np.concatenate, zip(*parts)))

    def _grazing(self, eye: np.ndarray, seen: np.ndarray) -> np.ndarray:
        """Those of these lines that end at a corner, and have the land to one side at both ends."""
        lines = np.column_stack([eye, seen])[self.is_corner[seen]]
        step = (self.xy[lines[:, 1]] - self.xy[lines[:, 0]])[:, None]
        return lines[(cross(step, self.ahead[lines]) * cross(step, self.behind[lines]) >= 0).all(axis=1)]

    def _points_seen(self, views: _Views) -> np.ndarray:
        which, point = self._points_in(views.side // 3)
        east, north = (self.xy[point] - self.xy[views.eye[which]]).T
        seen = (north >= views.low[which] * east) & (north <= views.high[which] * east)
        return np.column_stack([views.eye[which], point])[seen]

    def _points_in(self, triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points in these triangles, each after the place of its triangle among them."""
        count = self.held[triangles]
        which = np.repeat(np.arange(len(count)), count)
        return which, self.by_home[self.held_from[triangles[which]] + ranks(count)]


def _slope(step: np.ndarray) -> np.ndarray:
    return step[:, 1] / np.where(step[:, 0] == 0, 1 / _STEEP, step[:, 0])
