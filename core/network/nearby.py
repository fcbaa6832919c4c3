"""Finds the segments that lie near points, or that cross other segments."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..monitor import Monitor
from . import earth
from .arrays import ranks, run_starts

_BATCH = 500_000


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
        centres, radius = earth.in_space(points), np.broadcast_to(radius, len(points))
        keys = [np.empty(0, np.int64)]
        for band in self._bands if len(points) else ():
            found = band.tree.query_ball_point(centres, radius + band.radius, return_sorted=False)
            point = np.repeat(np.arange(len(points)), np.fromiter(map(len, found), np.int64, len(found)))
            keys.append(point * len(self.start) + band.segment[np.fromiter(chain.from_iterable(found), np.int64)])
        hits = self._project(points, *np.divmod(np.unique(np.concatenate(keys)), max(len(self.start), 1)))
        hits = hits.take(hits.metres <= radius[hits.point])
        return hits.take(np.lexsort((hits.metres.round(4), hits.point)))

    def nearest(self, points: np.ndarray) -> Hits:
        """One hit for each point, however far, unless there is no segment at all."""
        chord = np.full(len(points), 2.1 * earth.RADIUS)
        for band in self._bands:
            chord = np.minimum(chord, band.tree.query(earth.in_space(points))[0])
        far = chord > 50_000  # every segment is about as near: any of the nearest pieces will do
        hits = self.within(points, np.where(far, 0, chord * 1.001 + 0.01)).nearest()
        for band in self._bands if far.any() else ():
            segment = band.segment[band.tree.query(earth.in_space(points[far]))[1]]
            hits = Hits(*map(np.concatenate, zip(hits, self._project(points, np.flatnonzero(far), segment))))
        return hits.take(np.lexsort((hits.metres, hits.point))).nearest()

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
        along = np.clip((step * offset).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-18), 0, 1)
        return Hits(point, segment, along, earth.metres(points[point], self.at(segment, along)))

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
