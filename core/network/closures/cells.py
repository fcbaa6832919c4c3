"""Finds the cells of a raster that segments cross, and reads only the windows that hold them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...base.projections import load_pyproj
from ...model.monitor import Monitor
from ...scenario.raster import Raster
from ..geometry import earth
from ..geometry.arrays import ranks, run_starts

_STRAIGHT_M = 200.0  # this much of a segment is straight in any projection, to a few millimetres
_STRETCH_CELLS = 64
_TILE_CELLS = 1024
_BATCH = 10_000
_SEAM = 1e6  # in the units of a projection: the ends of a stretch lie on opposite edges of the world


class Stretches(NamedTuple):
    """Parts of segments, each straight on the raster's grid."""

    segment: np.ndarray
    along: np.ndarray  # [stretch, end] from 0 at the segment's start to 1 at its end
    xy: np.ndarray  # [stretch, end, 2]

    def take(self, which: np.ndarray) -> Stretches:
        return Stretches(*(values[which] for values in self))

    def divided(self, parts: np.ndarray) -> Stretches:
        count = np.maximum(np.ceil(parts), 1).astype(np.int64)
        parent = np.repeat(np.arange(len(count)), count)
        share = (ranks(count)[:, None] + (0, 1)) / count[parent, None]
        segment, along, xy = self.take(parent)
        return Stretches(
            segment, along[:, :1] + share * np.diff(along), xy[:, :1] + share[:, :, None] * np.diff(xy, axis=1)
        )


def to_degrees(raster: Raster, cells: np.ndarray) -> np.ndarray:
    """From columns and rows."""
    grid = np.reshape(raster.transform, (2, 3))
    x, y = (cells @ grid[:, 1:].T + grid[:, 0]).T
    return earth.beside(np.column_stack(_projection(raster.crs).transform(x, y, direction="INVERSE")), 0)


def crossed_cells(
    raster: Raster, ends: np.ndarray, metres: np.ndarray, monitor: Monitor
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """In batches, for each cell on the segments [segment, end, 2]: the segment, [cell, 2] from and to where, the value.

    What lies off the raster is left out.
    """
    size = np.array([raster.width, raster.height])
    stretches = Stretches(np.arange(len(ends)), np.tile((0.0, 1.0), (len(ends), 1)), ends).divided(metres / _STRAIGHT_M)
    stretches = _touching(stretches._replace(xy=_to_cells(raster, stretches.xy)), size)
    stretches = stretches.divided(np.abs(stretches.xy[:, 1] - stretches.xy[:, 0]).max(axis=1) / _STRETCH_CELLS)
    stretches = _touching(stretches, size)
    if not len(stretches.segment):
        return
    column, row = (stretches.xy[:, 0].clip(0, size - 1) // _TILE_CELLS).astype(np.int64).T
    tile = row * raster.width + column
    order = np.argsort(tile, kind="stable")
    starts = np.flatnonzero(run_starts(tile[order]))
    low = np.minimum.reduceat(stretches.xy.min(axis=1)[order], starts).clip(0, size - 1).astype(np.int64)
    high = np.maximum.reduceat(stretches.xy.max(axis=1)[order], starts).clip(0, size - 1).astype(np.int64)
    boxes = [(top, left, rows, columns) for left, top, columns, rows in np.hstack([low, high - low + 1]).tolist()]
    for values, corner, members in zip(raster.windows(boxes), low, np.split(order, starts[1:])):
        for first in range(0, len(members), _BATCH):
            monitor.raise_if_cancelled()
            segment, along, cell = _walk(stretches.take(members[first : first + _BATCH]))
            on_it = ((cell >= 0) & (cell < size)).all(axis=1)
            column, row = (cell[on_it] - corner).clip(0, np.array(values.shape[::-1]) - 1).T
            yield segment[on_it], along[on_it], values[row, column]


def _projection(crs: str) -> Any:
    return load_pyproj().Transformer.from_crs("EPSG:4326", crs, always_xy=True)


def _to_cells(raster: Raster, ends: np.ndarray) -> np.ndarray:
    """[stretch, end, column and row], and NaN where the raster's projection does not reach."""
    grid, projection = np.reshape(raster.transform, (2, 3)), _projection(raster.crs)
    xy = np.column_stack(projection.transform(*earth.beside(ends, 0).reshape(-1, 2).T.copy())).reshape(-1, 2, 2)
    xy[~np.isfinite(xy)] = np.nan
    if load_pyproj().CRS(raster.crs).is_geographic:  # its longitudes may run from 0 to 360
        xy[:, 0] = earth.beside(xy[:, 0], grid[0] @ (1, raster.width / 2, raster.height / 2))
        xy[:, 1] = earth.beside(xy[:, 1], xy[:, 0, 0])
    xy[np.abs(xy[:, 1, 0] - xy[:, 0, 0]) > _SEAM] = np.nan
    return (xy - grid[:, 0]) @ np.linalg.inv(grid[:, 1:]).T


def _touching(stretches: Stretches, size: np.ndarray) -> Stretches:
    return stretches.take(((stretches.xy.max(axis=1) >= 0) & (stretches.xy.min(axis=1) < size)).all(axis=1))


def _walk(stretches: Stretches) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cuts them at every line of the grid: each piece's segment, its span on that, and its column and row."""
    start, step = stretches.xy[:, 0], stretches.xy[:, 1] - stretches.xy[:, 0]
    low, high = np.floor(stretches.xy.min(axis=1)), np.floor(stretches.xy.max(axis=1))
    each = 2.0 * np.arange(len(start))  # a stretch's shares, from 0 to 1, are added to this: one sort orders all
    cuts = [each, each + 1]
    for axis in (0, 1):
        count = (high - low)[:, axis].astype(np.int64)
        owner = np.repeat(np.arange(len(start)), count)
        share = (low[owner, axis] + 1 + ranks(count) - start[owner, axis]) / step[owner, axis]
        cuts.append(each[owner] + share.clip(0, 1))
    ordered = np.sort(np.concatenate(cuts))
    owner = (ordered // 2).astype(np.int64)
    first = np.flatnonzero((owner[1:] == owner[:-1]) & (np.diff(ordered) > 1e-9))
    owner = owner[first]
    span = np.column_stack([ordered[first], ordered[first + 1]]) - each[owner, None]
    cell = np.floor(start[owner] + span.mean(axis=1, keepdims=True) * step[owner]).astype(np.int64)
    along = stretches.along[owner]
    return stretches.segment[owner], along[:, :1] + span * np.diff(along), cell
