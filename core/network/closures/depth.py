"""What the values of a raster of flood depth mean: their unit, their effect on speed, and the water's outline."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.errors import Finding
from ...model.limits import require_within
from ...scenario.raster import Raster
from .cells import to_degrees

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
WET_M = 0.01  # models of rain leave a film on all ground
MAX_OUTLINED_CELLS = 100_000_000
MAX_OUTLINE_CORNERS = 500_000
_DEEPEST_FLOOD_M = 15.0
_STRIP_CELLS = 4_000_000


def at_least(depth_m: float) -> float:
    """What to compare cells with, since 0.7 in single precision is less than 0.7."""
    return depth_m * (1 - 1e-6)


def wading_kmh(depth_m: np.ndarray, max_depth_m: float) -> np.ndarray:
    """The curve of Pregnolato and others (2017) for a car, which stops at 300 mm, scaled to this limit."""
    mm = 300 * np.minimum(depth_m / max_depth_m, 1)
    return 0.0009 * mm**2 - 0.5529 * mm + 86.9448


def odd_values(raster: Raster, depth_unit: str, name: str) -> tuple[Finding, ...]:
    """Warnings of values that are unlikely to be depths in this unit."""
    values = raster.sample()
    wet = values[np.isfinite(values) & (values > 0)]
    if not len(wet):
        return ()
    if wet.min() == wet.max() and wet[0] in (1, 255):
        message = (
            f"All its water has the value {wet[0]:g}, so it looks like a mask of wet and dry, with no depths. "
            f"The water is taken to be {wet[0] * METRES[depth_unit]:g} m deep."
        )
    elif (deep := float(np.percentile(wet, 75))) * METRES[depth_unit] > _DEEPEST_FLOOD_M:
        guess = "millimetres" if depth_unit == "cm" else "centimetres"
        message = (
            f"A quarter of its water is {deep:,.0f} {depth_unit} deep or more. The values look like {guess}, or like "
            "heights above the sea. Check the unit of depth."
        )
    else:
        return ()
    return (Finding(message, name, warning=True),)


def wet_polygons(raster: Raster, depth_unit: str, least_m: float) -> list[bytes]:
    """The cells with water at least so deep, as WKB in WGS 84."""
    from shapely.geometry import Polygon
    from shapely.ops import polygonize

    width, height, name = raster.width, raster.height, str(raster.path)
    require_within(width * height, MAX_OUTLINED_CELLS, "cells in a raster for boats in open water, or aircraft", name)
    wet, rows = np.zeros((height + 2, width + 2), dtype=bool), max(_STRIP_CELLS // width, 1)
    boxes = [(row, 0, min(rows, height - row), width) for row in range(0, height, rows)]
    for (row, _, count, _), values in zip(boxes, raster.windows(boxes)):
        wet[1 + row : 1 + row + count, 1:-1] = values >= at_least(least_m) / METRES[depth_unit]
    sides = np.concatenate([_level_sides(wet, name), _level_sides(wet.T, name)[:, :, ::-1]])
    polygons = []
    for face in polygonize(_as_lines(sides)) if len(sides) else ():
        shell, *holes = (np.array(ring.coords) for ring in (face.exterior, *face.interiors))
        column, row = shell[np.lexsort(shell.T)[0]].astype(int)  # the corner of its first cell
        if wet[row + 1, column + 1]:
            polygons.append([shell, *holes])
    rings = [_dense(ring) for polygon in polygons for ring in polygon]
    if not rings:
        return []
    placed = iter(np.split(to_degrees(raster, np.concatenate(rings)), np.cumsum([len(ring) for ring in rings])))
    return [Polygon(next(placed), [next(placed) for _ in polygon[1:]]).wkb for polygon in polygons]


def _level_sides(wet: np.ndarray, name: str) -> np.ndarray:
    """[side, end, column and row]: the straight stretches of shore between one row and the next."""
    shore = wet[1:].view(np.int8) - wet[:-1].view(np.int8)
    turns = shore[:, 1:] != shore[:, :-1]
    require_within(np.count_nonzero(turns), MAX_OUTLINE_CORNERS, "corners on the shores of its water", name)
    row, column = np.nonzero(turns)
    first = np.flatnonzero(shore[row, column + 1])
    corners = np.column_stack([column, row]).astype(float)
    return np.stack([corners[first], corners[first + 1]], axis=1)


def _as_lines(sides: np.ndarray) -> list[Any]:
    """Through WKB, since shapely 1.8 is slow to make many lines."""
    from shapely import wkb

    lines = np.zeros(len(sides), [("order", "u1"), ("kind", "<u4"), ("count", "<u4"), ("xy", "<f8", (2, 2))])
    lines["order"], lines["kind"], lines["count"], lines["xy"] = 1, 2, 2, sides
    return [wkb.loads(b"\x01" + np.array([5, len(sides)], "<u4").tobytes() + lines.tobytes())]


def _dense(ring: np.ndarray) -> np.ndarray:
    """With a vertex every 100 cells, since a straight side of the grid is curved in degrees."""
    passed = np.append(0, np.cumsum(np.abs(np.diff(ring, axis=0)).sum(axis=1)))
    if np.diff(passed).max() <= 100:
        return ring
    extra = np.arange(0, passed[-1], 100)
    at = np.union1d(passed, extra[np.diff(passed)[np.searchsorted(passed, extra, "right") - 1] > 100])
    return np.column_stack([np.interp(at, passed, ring[:, axis]) for axis in (0, 1)])
