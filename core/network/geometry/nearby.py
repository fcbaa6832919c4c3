"""Finds the segments that lie near points, or that cross other segments."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...model.monitor import Monitor
from . import earth
from .arrays import ranks, run_starts

_BATCH = 500_000
_FLAT_M = 1000.0  # this near, the Earth is flat to a few centimetres
_FAR_M = 20_000.0


class Hits(NamedTuple):
    """Segments near points, by point and then nearest first."""

    point: np.ndarray
    segment: np.ndarray
    along: np.ndarray  # from 0 at the segment's start to 1 at its end
    metres: np.ndarray

    def take(self, which: np.ndarray) -> Hits:
        return Hits(*(values[which] for values in self))

    def nearest(self) -> Hits:
        return self.take(run_starts(self.point))


class Crossings(NamedTuple):
    segments: np.ndarray  # [crossing, 2]
    along: np.ndarray  # [crossing, 2]


class _Band(NamedTuple):
    """The midpoints of pieces of about one length."""

    tree: cKDTree
    segment: np.ndarray
    radius: float


def point_tree(points: np.ndarray) -> cKDTree:
    return cKDTree(earth.in_space(points), balanced_tree=False, compact_nodes=False)


class SegmentIndex:
    """Long segments are cut up and short ones kept apart, so that a ferry line does not widen a search in town."""

    def __init__(self, start: np.ndarray, end: np.ndarray, metres: np.ndarray) -> None:
        self.start, self.step = start, end - start
        longest = max(metres.sum() / (0.6 * len(metres) + 2000), 2.0)
        count = np.maximum(np.ceil(metres / longest), 1).astype(np.int64)
        segment = np.repeat(np.arange(len(count)), count)
        middle = self.at(segment, (ranks(count) + 0.5) / count[segment])
        length = (metres / count)[segment]
        band = np.digitize(length, (longest / 25, longest / 4))
        self._bands = [
            _Band(point_tree(middle[inside]), segment[inside], 0.51 * length[inside].max() + 0.01)
            for inside in (band == number for number in range(3))
            if inside.any()
        ]

    def at(self, segment: np.ndarray, along: np.ndarray) -> np.ndarray:
        return self.start[segment] + along[:, None] * self.step[segment]

    def within(self, points: np.ndarray, radius: float | np.ndarray) -> Hits:
        """The nearest place on each segment that comes this near to a point."""
        found = [self._project(points, *np.empty((2, 0), np.int64))]
        for band in self._bands if len(points) else ():
            point, piece = _pairs_within(points, band.tree, radius + band.radius)
            hits = self._project(points, point, band.segment[piece])
            found.append(hits.take(hits.metres <= np.broadcast_to(radius, len(points))[point]))
        hits = _sorted(found)
        return hits.take(run_starts(hits.point) | run_starts(hits.segment))

    def nearest(self, points: np.ndarray) -> Hits:
        """One hit for each point, however far, unless there is no segment at all."""
        found, bound = [], np.full(len(points), np.inf)
        for band in self._bands:
            piece = band.tree.query(earth.in_space(points))[1]
            found.append(self._project(points, np.arange(len(points)), band.segment[piece]))
            bound = np.minimum(bound, found[-1].metres)
        # From far away, any of the nearest pieces will do.
        return _sorted([*found, self.within(points, np.where(bound < _FAR_M, bound * 1.001, 0))]).nearest()

    def crossings(self, other: SegmentIndex, monitor: Monitor) -> Crossings:
        """Where its segments meet the other's. Within one index, those that share an end are left out."""
        found = [(np.empty((0, 2), np.int64), np.empty((0, 2)))]
        for mine, theirs in self._candidates(other):
            monitor.raise_if_cancelled()
            found.append(self._intersect(other, mine, theirs))
        segments, along = map(np.concatenate, zip(*found))
        _, first = np.unique(segments[:, 0] * len(other.start) + segments[:, 1], return_index=True)
        return Crossings(segments[first], along[first])

    def _project(self, points: np.ndarray, point: np.ndarray, segment: np.ndarray) -> Hits:
        scale = earth.degree_size(points)[point]
        step, offset = self.step[segment] * scale, (points[point] - self.start[segment]) * scale
        along = np.clip(_dot(step, offset) / np.maximum(_dot(step, step), 1e-18), 0, 1)
        metres = np.hypot(*(offset - along[:, None] * step).T)
        curved = np.flatnonzero(metres > _FLAT_M)
        metres[curved] = earth.metres(points[point[curved]], self.at(segment[curved], along[curved]))
        return Hits(point, segment, along, metres)

    def _candidates(self, other: SegmentIndex) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for number, mine in enumerate(self._bands):
            for theirs in other._bands[number if other is self else 0 :]:
                if mine is theirs:
                    first, second = mine.tree.query_pairs(2 * mine.radius, output_type="ndarray").T
                else:
                    pairs = mine.tree.sparse_distance_matrix(
                        theirs.tree, mine.radius + theirs.radius, output_type="ndarray"
                    )
                    first, second = pairs["i"], pairs["j"]
                for at in range(0, len(first), _BATCH):
                    one, two = mine.segment[first[at : at + _BATCH]], theirs.segment[second[at : at + _BATCH]]
                    yield (np.minimum(one, two), np.maximum(one, two)) if other is self else (one, two)

    def _intersect(self, other: SegmentIndex, mine: np.ndarray, theirs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        def cross(left: np.ndarray, right: np.ndarray) -> np.ndarray:
            return left[:, 0] * right[:, 1] - left[:, 1] * right[:, 0]

        step, their_step = self.step.take(mine, axis=0), other.step.take(theirs, axis=0)
        gap = other.start.take(theirs, axis=0) - self.start.take(mine, axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):  # parallel segments give no number, and so do not meet
            turn = cross(step, their_step)
            along, their_along = cross(gap, their_step) / turn, cross(gap, step) / turn
            off_middle, their_off_middle = np.abs(along - 0.5), np.abs(their_along - 0.5)
            meet = np.maximum(off_middle, their_off_middle) <= 0.5 + 1e-6
            if other is self:
                meet &= np.minimum(off_middle, their_off_middle) < 0.5 - 1e-6
        return np.column_stack([mine[meet], theirs[meet]]), np.column_stack([along[meet], their_along[meet]]).clip(0, 1)


def _pairs_within(points: np.ndarray, tree: cKDTree, radius: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if np.ndim(radius) == 0:
        pairs = point_tree(points).sparse_distance_matrix(tree, radius, output_type="ndarray")
        return pairs["i"], pairs["j"]
    found = tree.query_ball_point(earth.in_space(points), radius, return_sorted=False)
    point = np.repeat(np.arange(len(points)), np.fromiter(map(len, found), np.int64, len(found)))
    return point, np.fromiter(chain.from_iterable(found), np.int64)


def _sorted(found: list[Hits]) -> Hits:
    hits = Hits(*map(np.concatenate, zip(*found)))
    return hits.take(np.lexsort((hits.segment, hits.metres.round(4), hits.point)))


def _dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left[:, 0] * right[:, 0] + left[:, 1] * right[:, 1]
