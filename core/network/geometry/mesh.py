"""Straight segments between shared vertices: the form that a network keeps from joining to routing."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...base.errors import Finding
from . import earth
from .arrays import ranks, run_starts
from .nearby import SegmentIndex

SAME_PLACE_M = 0.02  # what rounding and a change of CRS can do to a vertex
BRIDGE, TUNNEL, LAYER = 1, 2, 4
Self = TypeVar("Self", bound="Mesh")


@dataclass(frozen=True, eq=False)
class Mesh:
    findings: tuple[Finding, ...]
    xy: np.ndarray  # [vertex, 2], with no jump at 180 degrees
    # All other fields, in subclasses too, are by segment. Segments keep the order of their lines' vertices.
    ends: np.ndarray  # [segment, 2]
    metres: np.ndarray
    pace: np.ndarray  # [segment, 2] minutes a metre, along and against; infinite where forbidden
    line: np.ndarray
    network: np.ndarray  # its place in the profile's networks
    feature: np.ndarray  # its place in that network's features; -1 if it is drawn from none
    level: np.ndarray  # a sum of BRIDGE, TUNNEL and a multiple of LAYER; 0 on the ground
    stoppable: np.ndarray  # a site may join the network here
    doubts: np.ndarray  # a sum of Doubt

    @staticmethod
    def on_ground(
        findings: tuple[Finding, ...], xy: np.ndarray, ends: np.ndarray, metres: np.ndarray, pace: np.ndarray,
        line: np.ndarray, network: np.ndarray,
    ) -> Mesh:
        """Of segments that come from no feature, and have no tags."""
        count = len(ends)
        plain = np.full(count, -1), np.zeros(count, np.int16), np.ones(count, bool), np.zeros(count, np.int16)
        return Mesh(findings, xy, ends, metres, pace, line, network, *plain)

    @cached_property
    def index(self) -> SegmentIndex:
        return SegmentIndex(self.xy[self.ends[:, 0]], self.xy[self.ends[:, 1]], self.metres)

    @cached_property
    def meridian(self) -> float:
        return earth.central_meridian(self.xy)

    def take(self: Self, segments: np.ndarray, **changes: Any) -> Self:
        kept = {entry.name: getattr(self, entry.name)[segments] for entry in fields(self)[2:]}
        return replace(self, **{**kept, **changes})

    def split(
        self: Self, segment: np.ndarray, along: np.ndarray, slack_m: float = SAME_PLACE_M
    ) -> tuple[Self, np.ndarray]:
        """The mesh with a vertex at each of these places, and those vertices. One within `slack_m` is reused."""
        vertex = self.ends[segment, (along > 0.5).astype(int)]
        inner = np.flatnonzero(np.minimum(along, 1 - along) * self.metres[segment] > slack_m)
        if not len(inner):
            return self, vertex
        inner = inner[np.lexsort((along[inner], segment[inner]))]
        segment, along = segment[inner], along[inner]
        fresh = run_starts(segment) | (np.diff(along, prepend=0) * self.metres[segment] > SAME_PLACE_M)
        vertex[inner] = len(self.xy) + np.cumsum(fresh) - 1
        return self._cut(segment[fresh], along[fresh]), vertex

    def _cut(self: Self, segment: np.ndarray, along: np.ndarray) -> Self:
        count = 1 + np.bincount(segment, minlength=len(self.ends))
        parent = np.repeat(np.arange(len(count)), count)
        after = np.flatnonzero(ranks(count))  # the pieces that start at a cut, in the order of the cuts
        ends, span = self.ends[parent], np.tile((0.0, 1.0), (len(parent), 1))
        ends[after, 0] = ends[after - 1, 1] = len(self.xy) + np.arange(len(after))
        span[after, 0] = span[after - 1, 1] = along
        start, end = self.xy[self.ends[segment, 0]], self.xy[self.ends[segment, 1]]
        xy = np.concatenate([self.xy, start + along[:, None] * (end - start)])
        return self.take(parent, xy=xy, ends=ends, metres=self.metres[parent] * (span[:, 1] - span[:, 0]))

    def parted(self: Self, segments: np.ndarray) -> Self:
        """With each of these cut in two halves that do not meet."""
        if not len(segments):
            return self
        mesh = self._cut(np.sort(segments), np.full(len(segments), 0.5))
        ends = mesh.ends.copy()
        ends[ends[:, 0] >= len(self.xy), 0] += len(segments)
        return replace(mesh, xy=np.concatenate([mesh.xy, mesh.xy[len(self.xy) :]]), ends=ends)

    def polylines(self, segments: np.ndarray) -> list[np.ndarray]:
        """These segments, run together where one follows another."""
        ends = self.ends[segments]
        if not len(ends):
            return []
        breaks = np.flatnonzero(ends[1:, 0] != ends[:-1, 1]) + 1
        vertices = np.insert(ends[:, 1], np.append(0, breaks), ends[np.append(0, breaks), 0])
        return np.split(self.xy[vertices], breaks + np.arange(1, len(breaks) + 1))


def pieces(pairs: np.ndarray, vertex_count: int, connection: str = "weak") -> np.ndarray:
    """[vertex]: equal for vertices that these pairs link."""
    links = coo_matrix((np.ones(len(pairs), bool), tuple(pairs.T.astype(np.int32))), (vertex_count, vertex_count))
    return connected_components(links, connection=connection)[1].astype(np.int64)
