"""What slow closures do to ways across open water. All is on the plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.monitor import Monitor
from ..closures.areas import area_of
from .plane import grown, members
from .triangles import cross
from .waters import CLEARANCE_M

_TURNS = 300  # on the edges of all zones, about; as many again may be their corners
_BATCH = 10_000


def turning_places(areas: Sequence[Any]) -> np.ndarray:
    """A quickest way bends where it enters a zone, and round its corners."""
    rings = _rings([grown(area, 2 * CLEARANCE_M) for area in areas])
    passed = [np.append(0, np.cumsum(np.hypot(*np.diff(ring, axis=0).T))) for ring in rings]
    places, step = [np.empty((0, 2))], sum(metres[-1] for metres in passed) / _TURNS
    for number in np.argsort([-metres[-1] for metres in passed])[: _TURNS // 2]:
        ring, metres = rings[number], passed[number]
        corners = metres[:-1][:: int(len(ring) / (6 + metres[-1] / step)) + 1]
        at = np.union1d(corners, np.arange(0, metres[-1], step))
        places.append(np.column_stack([np.interp(at, metres, ring[:, axis]) for axis in (0, 1)]))
    return np.concatenate(places)


def mean_factors(lines: np.ndarray, areas: Sequence[Any], factors: Sequence[float], monitor: Monitor) -> np.ndarray:
    """[line]: how many times longer it takes. `lines` is [line, 2, 2]. Where zones overlap, the largest counts."""
    mean, rings = np.ones(len(lines)), _rings(areas)
    if not rings:
        return mean
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    boxes, zones = _boxes(edges), [area_of([area]) for area in areas]
    for first in range(0, len(lines), _BATCH):
        monitor.raise_if_cancelled()
        start, end = lines[first : first + _BATCH].transpose(1, 0, 2)
        line, along = _crossings(start, end - start, edges, boxes)
        line, along = np.append(np.arange(len(start)), line), np.append(np.zeros(len(start)), along)
        order = np.lexsort((along, line))
        line, along = line[order], along[order]
        share = np.where(np.diff(line, append=-1) == 0, np.roll(along, -1), 1) - along
        middle = start[line] + (along + share / 2)[:, None] * (end - start)[line]
        factor = np.max([zone.covers(middle) * factor for zone, factor in zip(zones, factors)], axis=0)
        mean[first : first + _BATCH] = np.bincount(line, share * np.where(factor > 0, factor, 1))
    return mean


def _rings(areas: Sequence[Any]) -> list[np.ndarray]:
    polygons = (polygon for area in areas for polygon in members(area))
    return [np.array(ring.coords) for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)]


def _boxes(edges: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Middles and half sizes round all edges, then round each half of them, and so on down to each edge."""
    low, high, levels = edges.min(axis=1), edges.max(axis=1), []
    while True:
        levels.append(((low + high) / 2, (high - low) / 2 + 1e-6))
        if len(low) == 1:
            return levels[::-1]
        pairs = np.arange(0, len(low), 2)
        low, high = np.minimum.reduceat(low, pairs), np.maximum.reduceat(high, pairs)


def _crossings(
    start: np.ndarray, step: np.ndarray, edges: np.ndarray, boxes: list[tuple[np.ndarray, np.ndarray]]
) -> tuple[np.ndarray, np.ndarray]:
    """Lines, and how far along. A SegmentIndex would try far more pairs, since these lines are long and crowded."""
    line, box = np.arange(len(start)), np.zeros(len(start), np.int64)
    for middle, half in boxes:
        line, box = np.repeat(line, 2), (2 * box[:, None] + (0, 1)).ravel()
        line, box = line[box < len(half)], box[box < len(half)]
        gap, reach = middle[box] - start[line] - step[line] / 2, np.abs(step[line])
        near = (np.abs(gap) <= half[box] + reach / 2).all(axis=1)
        near &= np.abs(cross(step[line], gap)) <= (half[box] * reach[:, ::-1]).sum(axis=1)
        line, box = line[near], box[near]
    side = edges[box, 1] - edges[box, 0]
    turn = cross(step[line], side)
    along = cross(edges[box, 0] - start[line], side) / np.where(turn == 0, np.inf, turn)
    return line, along.clip(0, 1)
