"""Degrees stretched to about metres. What is straight here is straight on the map, so a way is drawn as it is found."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...base.errors import Finding, InputError
from ..closures.areas import polygon_rings, unbroken, valid_parts
from ..geometry import earth
from ..geometry.shapes import LINE, Shapes
from .limits import MAX_WATER_DEGREES


class Plane(NamedTuple):
    origin: np.ndarray

    @staticmethod
    def around(points: np.ndarray, name: str) -> Plane:
        if not len(points):
            return Plane(np.zeros(2))
        points = earth.beside(points, points[0, 0])
        span = np.ptp(points, axis=0).max()
        if span > MAX_WATER_DEGREES:
            message = f"It spans {span:.1f} degrees, and the limit is {MAX_WATER_DEGREES}."
            raise InputError(Finding(f"{message} Clip it to the area of the operation.", name))
        return Plane(earth.beside((points.min(axis=0) + points.max(axis=0)) / 2, 0))

    def metres(self, points: np.ndarray) -> np.ndarray:
        return (earth.beside(points, self.origin[0]) - self.origin) * earth.degree_size(self.origin)

    def degrees(self, xy: np.ndarray) -> np.ndarray:
        return self.origin + xy / earth.degree_size(self.origin)

    def frame(self) -> Any:
        """Where the open sea ends."""
        from shapely.geometry import box

        reach = np.array([[-1], [1]]) * (MAX_WATER_DEGREES / 2 + 1)
        return box(*self.metres(np.clip(self.origin + reach, (-np.inf, -90), (np.inf, 90))).ravel())

    def polygons(self, shapes: Shapes) -> list[Any]:
        """Each valid, though they may overlap."""
        from shapely.geometry import Polygon

        repaired = (each for rings in polygon_rings(self._parts(shapes), shapes.kind) for each in valid_parts(rings))
        return [part for each in repaired for part in members(each) if isinstance(part, Polygon)]

    def lines(self, shapes: Shapes) -> list[np.ndarray]:
        parts = zip(self._parts(shapes), shapes.kind)
        return [part for part, kind in parts if kind == LINE and (part != part[:1]).any()]

    def _parts(self, shapes: Shapes) -> list[np.ndarray]:
        scale = earth.degree_size(self.origin)
        return [(unbroken(part, self.origin[0]) - self.origin) * scale for part in shapes.parts()]


def members(geometry: Any) -> list[Any]:
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in members(member)]
    return [] if geometry.is_empty else [geometry]


def united(polygons: list[Any]) -> Any:
    from shapely.geometry import Polygon
    from shapely.ops import unary_union

    return unary_union(polygons) if polygons else Polygon()


def grown(area: Any, metres: float) -> Any:
    """With sharp corners, so with no more vertices than it had."""
    return area.buffer(metres, join_style=2, mitre_limit=3)


def without_gaps(area: Any, metres: float) -> Any:
    """Those narrower than this. The long mitre gives a sharp spit of land its tip back."""
    return grown(area, metres / 2).buffer(-metres / 2, join_style=2, mitre_limit=50)


def along_map(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The metres of lines that are straight in degrees, by Simpson's rule."""
    first, middle, last = (
        np.hypot(*((end - start) * earth.degree_size(at)).T) for at in (start, (start + end) / 2, end)
    )
    return (first + 4 * middle + last) / 6
