"""The depth of water along the segments of a mesh."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.monitor import Monitor
from ...scenario.raster import Raster
from ..geometry.mesh import SAME_PLACE_M, Mesh
from .cells import crossed_cells
from .depth import METRES, WET_M, at_least

_SLIVER_M = 2.5 * SAME_PLACE_M
_NOTHING_M = 1e-6


class Soundings(NamedTuple):
    """Stretches of one depth. Places are metres along all segments laid end to end, which cutting does not change."""

    edges: np.ndarray  # [stretch + 1]
    depth_m: np.ndarray  # [stretch] 0 where dry, and no more than the limit
    limit_m: float
    unmapped_m: float  # the length that lies off the raster

    def cuts(self, mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
        """The segments, and places along them, at which dry ground, shallow water and deep water meet."""
        kind = (self.depth_m > 0).astype(np.int8) + (self.depth_m >= self.limit_m)
        places = self.edges[1:-1][kind[1:] != kind[:-1]]
        bounds = _bounds(mesh)
        segment = np.searchsorted(bounds[1:-1], places, "right")
        # A sliver is too short to be cut out. It gets a margin, or it would decide for all the rest of its segment.
        gap = np.diff(places, prepend=-np.inf, append=np.inf)
        to_end = np.minimum(places - bounds[segment], bounds[segment + 1] - places)
        slivers = places[(np.minimum(gap[1:], gap[:-1]) < _SLIVER_M) | ((to_end > _NOTHING_M) & (to_end < _SLIVER_M))]
        places = np.concatenate([places, slivers - _SLIVER_M, slivers + _SLIVER_M])
        segment = np.searchsorted(bounds[1:-1], places, "right")
        return segment, ((places - bounds[segment]) / np.maximum(mesh.metres[segment], _NOTHING_M)).clip(0, 1)

    def on(self, mesh: Mesh) -> Depths:
        """For the mesh that was sounded, cut in any way."""
        bounds = _bounds(mesh)
        edges = np.union1d(self.edges, bounds)
        real = np.flatnonzero(np.diff(edges) > 100 * _NOTHING_M)
        # Each segment's middle is added, so that one of no length has a depth too.
        middle = np.append((edges[real] + edges[real + 1]) / 2, (bounds[:-1] + bounds[1:]) / 2)
        segment = np.append(np.searchsorted(bounds[1:-1], middle[: len(real)], "right"), np.arange(len(mesh.ends)))
        metres = np.append(np.diff(edges)[real], np.full(len(mesh.ends), _NOTHING_M))
        return Depths(segment, metres, self.depth_m[np.searchsorted(self.edges[1:-1], middle, "right")], self)


class Depths(NamedTuple):
    """Parts of segments, each of one depth. Every segment has one or more."""

    segment: np.ndarray
    metres: np.ndarray
    depth_m: np.ndarray
    soundings: Soundings

    @property
    def deep(self) -> np.ndarray:
        return self.depth_m >= self.soundings.limit_m

    def anywhere(self, chosen: np.ndarray) -> np.ndarray:
        """[segment]: some of its parts are chosen."""
        return np.bincount(self.segment, chosen) > 0

    def mean(self, values: np.ndarray) -> np.ndarray:
        """[segment], by length."""
        return np.bincount(self.segment, values * self.metres) / np.bincount(self.segment, self.metres)


def sound(
    raster: Raster, depth_unit: str, limit_m: float, mesh: Mesh, chosen: np.ndarray, monitor: Monitor
) -> Soundings:
    """Along the chosen segments. The others are dry, as are cells with no data and all that lies off the raster."""
    bounds, segments = _bounds(mesh), np.flatnonzero(chosen)
    spans, depths, mapped_m = [np.empty((0, 2))], [np.empty(0)], 0.0
    for at, along, values in crossed_cells(raster, mesh.xy[mesh.ends[segments]], mesh.metres[segments], monitor):
        span = bounds[segments[at], None] + along * mesh.metres[segments[at], None]
        mapped_m += float(np.diff(span).sum())
        depth = _in_metres(values, depth_unit, limit_m)
        fresh = np.ones(len(depth) + 1, dtype=bool)
        fresh[1:-1] = (depth[1:] != depth[:-1]) | (np.abs(span[1:, 0] - span[:-1, 1]) > _NOTHING_M)
        first, last = np.flatnonzero(fresh[:-1] & (depth > 0)), np.flatnonzero(fresh[1:] & (depth > 0))
        spans.append(np.column_stack([span[first, 0], span[last, 1]]))
        depths.append(depth[first])
    span, depth = np.concatenate(spans), np.concatenate(depths)
    order = np.argsort(span[:, 0], kind="stable")
    edges = np.maximum.accumulate(np.concatenate([[0], span[order].ravel(), bounds[-1:]]))
    depth = np.append(np.column_stack([np.zeros(len(order)), depth[order]]), 0)  # dry ground between each two
    real = np.diff(edges) > _NOTHING_M
    real[0] |= not real.any()
    unmapped_m = float(mesh.metres[segments].sum()) - mapped_m
    return Soundings(np.append(edges[:-1][real], edges[-1]), depth[real], limit_m, unmapped_m)


def depth_at(raster: Raster, depth_unit: str, limit_m: float, points: np.ndarray) -> np.ndarray:
    """[point] in metres, and no more than the limit."""
    depth = np.zeros(len(points))
    for at, _, values in crossed_cells(raster, np.stack([points, points], axis=1), np.zeros(len(points)), Monitor()):
        depth[at] = _in_metres(values, depth_unit, limit_m)
    return depth


def _in_metres(values: np.ndarray, depth_unit: str, limit_m: float) -> np.ndarray:
    depth = values.astype(float) * METRES[depth_unit]
    return np.where(depth >= at_least(limit_m), limit_m, np.where(depth >= at_least(WET_M), depth, 0))


def _bounds(mesh: Mesh) -> np.ndarray:
    """[segment + 1]. Summed in whole micrometres and a remainder, so that rounding does not add up over a country."""
    whole = np.round(mesh.metres * 1e6)
    return np.append(0, np.cumsum(whole) / 1e6 + np.cumsum(mesh.metres - whole / 1e6))
