"""Cuts water into triangles that no wall crosses: a constrained triangulation, made from scipy's Delaunay by flips."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ...model.monitor import Monitor


class Tangled(Exception):
    """Walls cross, or lie closer than the arithmetic can tell."""


class Triangles(NamedTuple):
    """Side 3 t + k of triangle t runs from its corner k to the next, with the triangle on its left."""

    xy: np.ndarray  # [vertex, 2]
    start: np.ndarray  # [side] a vertex
    twin: np.ndarray  # [side] the same edge in the next triangle; -1 at a wall

    @property
    def end(self) -> np.ndarray:
        return self.start[following(np.arange(len(self.start)))]

    def keep(self, kept: np.ndarray) -> Triangles:
        """These triangles, with walls where the others were."""
        sides = np.repeat(kept, 3)
        number = np.append(np.where(sides, np.cumsum(sides) - 1, -1), -1)
        return Triangles(self.xy, self.start[sides], number[self.twin[sides]])


def following(side: np.ndarray) -> np.ndarray:
    return side + np.where(side % 3 == 2, -2, 1)


def cross(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left[..., 0] * right[..., 1] - left[..., 1] * right[..., 0]


def triangulate(xy: np.ndarray, walls: np.ndarray, monitor: Monitor) -> Triangles:
    """Of the points' whole hull, as yet with no wall but that. No three points may lie in a line."""
    corners = Delaunay(xy).simplices.astype(np.int64)
    clockwise = _areas(xy, corners) < 0
    corners[clockwise] = corners[clockwise, ::-1]
    triangles = _joined(xy, corners)
    left_out = np.setdiff1d(np.arange(len(xy)), corners)  # too near another point for Qhull
    missing = walls[sides_of(triangles, walls) < 0]
    if len(missing) or len(left_out):
        editor = _Editor(xy, corners)
        for point, near in zip(left_out.tolist(), _nearest_vertices(triangles, xy[left_out]).tolist()):
            editor.add_point(point, near)
        for start, end in missing.tolist():
            monitor.raise_if_cancelled()
            editor.add_edge(start, end)
        corners = editor.corners()
        triangles = _joined(xy, corners)
    if (sides_of(triangles, walls) < 0).any() or (_areas(xy, corners) <= 0).any():
        raise Tangled
    return triangles


def sides_of(triangles: Triangles, edges: np.ndarray) -> np.ndarray:
    """[edge]: the side that runs the same way, or -1."""
    keys, wanted = triangles.start << 32 | triangles.end, edges[:, 0] << 32 | edges[:, 1]
    order = np.argsort(keys)
    side = order[np.searchsorted(keys[order], wanted) % len(keys)]
    return np.where(keys[side] == wanted, side, -1)


def locate(triangles: Triangles, points: np.ndarray) -> np.ndarray:
    """[point]: its triangle, by a walk that chance keeps from going in circles. The points must lie in the hull."""
    xy, start, end = triangles.xy, triangles.start, triangles.end
    at_vertex = np.zeros(len(xy), np.int64)
    at_vertex[start] = np.arange(len(start)) // 3
    found, walking = at_vertex[_nearest_vertices(triangles, points)], np.arange(len(points))
    chance = np.random.default_rng(0)
    while len(walking):
        sides = 3 * found[walking, None] + np.arange(3)
        beyond = cross(xy[end[sides]] - xy[start[sides]], points[walking, None] - xy[start[sides]]) < 0
        crossed = sides[np.arange(len(sides)), (beyond * (1 + chance.random(beyond.shape))).argmax(axis=1)]
        walking, crossed = walking[beyond.any(axis=1)], crossed[beyond.any(axis=1)]
        found[walking] = triangles.twin[crossed] // 3
    return found


def _nearest_vertices(triangles: Triangles, points: np.ndarray) -> np.ndarray:
    used = np.unique(triangles.start)
    return used[cKDTree(triangles.xy[used]).query(points)[1]]


def _areas(xy: np.ndarray, corners: np.ndarray) -> np.ndarray:
    return cross(xy[corners[:, 1]] - xy[corners[:, 0]], xy[corners[:, 2]] - xy[corners[:, 0]])


def _joined(xy: np.ndarray, corners: np.ndarray) -> Triangles:
    loose = Triangles(xy, corners.ravel(), np.empty(0))
    twin = sides_of(loose, np.column_stack([loose.end, loose.start]))
    if (twin[twin[twin >= 0]] != np.flatnonzero(twin >= 0)).any():  # triangles overlap
        raise Tangled
    return loose._replace(twin=twin)


class _Editor:
    """For the few changes that are made one at a time."""

    def __init__(self, xy: np.ndarray, corners: np.ndarray) -> None:
        self.x, self.y = xy.T.tolist()
        start, end, apex = (np.roll(corners, -turn, axis=1).ravel().tolist() for turn in range(3))
        self.apex: dict[tuple[int, int], int] = dict(zip(zip(start, end), apex))  # to the left of each side
        self.neighbour: dict[int, int] = dict(zip(start, end))

    def corners(self) -> np.ndarray:
        return np.array([(a, b, c) for (a, b), c in self.apex.items() if a < b and a < c], dtype=np.int64)

    def add_point(self, point: int, near: int) -> None:
        a, b = near, self.neighbour[near]
        for step in range(len(self.apex)):
            c = self.apex[a, b]
            beyond = [(q, p) for p, q in ((a, b), (b, c), (c, a)) if self._turn(p, q, point) < 0]
            if not beyond:
                for p, q in ((a, b), (b, c), (c, a)):
                    self._put(p, q, point)
                return
            a, b = beyond[step // 3 % len(beyond)]
        raise Tangled

    def add_edge(self, start: int, end: int) -> None:
        """Sloan's method: flip the edges that cross it, each as soon as it can be."""
        crossing, stuck = self._crossing(start, end), 0
        while crossing:
            a, b = crossing.popleft()
            c, d = self.apex[a, b], self.apex[b, a]
            if self._turn(a, d, c) <= 0 or self._turn(b, c, d) <= 0:
                crossing.append((a, b))
                stuck += 1
                if stuck > len(crossing):
                    raise Tangled
                continue
            stuck = 0
            del self.apex[a, b], self.apex[b, a]
            self._put(a, d, c)
            self._put(b, c, d)
            if self._turn(start, end, c) * self._turn(start, end, d) < 0:
                crossing.append((c, d))

    def _crossing(self, start: int, end: int) -> deque[tuple[int, int]]:
        crossing: deque[tuple[int, int]] = deque()
        if (start, end) in self.apex:
            return crossing
        first = right = self.neighbour[start]
        left = self.apex[start, right]
        while not self._turn(start, end, right) < 0 < self._turn(start, end, left):
            right, left = left, self.apex[start, left]
            if right == first:
                raise Tangled
        while end not in (left, right):
            crossing.append((left, right))
            beyond = self.apex[left, right]
            left, right = (beyond, right) if self._turn(start, end, beyond) > 0 else (left, beyond)
        return crossing

    def _put(self, a: int, b: int, c: int) -> None:
        self.apex[a, b], self.apex[b, c], self.apex[c, a] = c, a, b
        self.neighbour[a], self.neighbour[b], self.neighbour[c] = b, c, a

    def _turn(self, a: int, b: int, c: int) -> float:
        x, y = self.x, self.y
        return (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])
