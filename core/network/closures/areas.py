"""The ground that a closure covers, as valid polygons: its own, and thin ones around its lines and points."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import Finding, InputError
from ...model.monitor import Monitor
from ..geometry import earth
from ..geometry.mesh import Mesh
from ..geometry.nearby import SegmentIndex
from ..geometry.shapes import HOLE, LINE, POINT, SHELL, UNREADABLE, Shapes, decode, require_degrees
from ..inputs import Closure
from .depth import odd_values

POINT_REACH_M = 25.0
HALF_WIDTH_M = 0.5
_STROKE_CORNERS = range(16, 21)  # four to each quarter of a circle


@dataclass(frozen=True)
class Area(Shapes):
    is_mark: np.ndarray = field(default_factory=lambda: np.empty(0, bool))  # [feature] made from a line or a point

    def polygons_and_marks(self) -> list[Area]:
        mark = self.is_mark[self.feature]
        return [self._rings(~mark), self._rings(mark)]

    def without(self, point: np.ndarray) -> Area:
        """Less the polygons that hold this point."""
        polygons, boxes = self._polygons
        holds = ((boxes[:, :2] <= point) & (point <= boxes[:, 2:])).all(axis=1)
        holds[holds] = [_contains(polygons[each], point[:1], point[1:])[0] for each in np.flatnonzero(holds)]
        return self._rings(~holds[np.cumsum(self.kind == SHELL) - 1])

    def _rings(self, ring: np.ndarray) -> Area:
        return Area(self.xy[np.repeat(ring, self.count)], self.count[ring], self.kind[ring], self.feature[ring])

    @cached_property
    def outline(self) -> SegmentIndex:
        ring = np.repeat(np.arange(len(self.count)), self.count)
        first = np.flatnonzero(ring[1:] == ring[:-1])
        return SegmentIndex(self.xy[first], self.xy[first + 1], earth.metres(self.xy[first], self.xy[first + 1]))

    def covers(self, points: np.ndarray) -> np.ndarray:
        order = np.argsort(points[:, 0])
        x, y = points[order].T
        covered = np.zeros(len(points), dtype=bool)
        polygons, boxes = self._polygons
        first, last = np.searchsorted(x, boxes[:, 0]), np.searchsorted(x, boxes[:, 2], "right")
        for number in np.flatnonzero(first < last):
            strip = y[first[number] : last[number]]
            near = first[number] + np.flatnonzero((strip >= boxes[number, 1]) & (strip <= boxes[number, 3]))
            if len(near):
                covered[order[near]] |= _contains(polygons[number], x[near], y[near])
        return covered

    @cached_property
    def _polygons(self) -> tuple[list[Any], np.ndarray]:
        from shapely.geometry import Polygon

        rings = list(polygon_rings(self.parts(), self.kind))
        boxes = np.array([(*shell.min(axis=0), *shell.max(axis=0)) for shell, *_ in rings]).reshape(-1, 4)
        return [Polygon(shell, holes) for shell, *holes in rings], boxes


def closure_area(closure: Closure, mesh: Mesh, monitor: Monitor) -> Area:
    """`mesh` holds the lines that it applies to. A raster has no polygons."""
    name = closure.features.name
    if closure.features.raster is not None:
        return replace(area_of([]), findings=odd_values(closure.features.raster, closure.depth_unit, name))
    shapes = decode(closure.features.wkb, name)
    require_degrees(shapes.xy, name)
    if unreadable := int((shapes.kind == UNREADABLE).sum()):
        raise InputError(Finding(f"{unreadable:,} of its shapes cannot be read. Repair or delete them.", name))
    parts = [unbroken(part, mesh.meridian) for part in shapes.parts()]
    lines = [part for part, kind in zip(parts, shapes.kind) if kind == LINE and len(part)]
    points = np.array([part[0] for part, kind in zip(parts, shapes.kind) if kind == POINT and len(part)]).reshape(-1, 2)
    around_points, findings = _around_points(closure, points, mesh)
    least = np.where(shapes.kind == SHELL, 3, 1)
    if skipped := len(closure.features.wkb) - len(np.unique(shapes.feature[shapes.count >= least])):
        findings += (Finding(f"Skipped {skipped:,} of its features, which have no shape.", name, warning=True),)
    polygons = []
    for rings in polygon_rings(parts, shapes.kind):
        monitor.raise_if_cancelled()
        polygons += valid_parts(rings)
    is_mark = list(map(_is_stroke, polygons))
    for line in lines:
        monitor.raise_if_cancelled()
        polygons.append(_widened(_short_of_junctions(line, mesh), cap_style=2))
    polygons += around_points
    is_mark += [True] * (len(polygons) - len(is_mark))
    return replace(area_of(polygons), findings=findings, is_mark=np.array(is_mark, dtype=bool))


def _is_stroke(polygon: Any) -> bool:
    """Draw a closure stores a barrier or a spot as a polygon with round ends, and nothing else tells it from water."""
    if polygon.geom_type != "Polygon" or len(polygon.exterior.coords) - 1 not in _STROKE_CORNERS:
        return False
    return bool(polygon.convex_hull.area <= polygon.area * 1.01)


def area_of(geometries: list[Any]) -> Area:
    shapes = decode([geometry.wkb for geometry in geometries])
    ring = np.isin(shapes.kind, (SHELL, HOLE)) & (shapes.count > 0)  # a repair may leave lines and points too
    return Area(shapes.xy[np.repeat(ring, shapes.count)], shapes.count[ring], shapes.kind[ring], shapes.feature[ring])


def unbroken(part: np.ndarray, meridian: float) -> np.ndarray:
    """With no jump at 180 degrees, and on the same side of it as the network."""
    if not len(part):
        return part
    steps = np.diff(part[:, 0], prepend=part[0, 0])
    lon = part[:, 0] - 360 * np.cumsum(np.where(np.abs(steps) == 360, 0, np.round(steps / 360)))
    return np.column_stack([lon - 360 * np.round(((lon.min() + lon.max()) / 2 - meridian) / 360), part[:, 1]])


def polygon_rings(parts: list[np.ndarray], kinds: np.ndarray) -> Iterator[list[np.ndarray]]:
    for first in np.flatnonzero(kinds == SHELL).tolist():
        last = first + 1
        while last < len(kinds) and kinds[last] == HOLE:
            last += 1
        if len(parts[first]) >= 3:
            yield [ring for ring in parts[first:last] if len(ring) >= 3]


def valid_parts(rings: list[np.ndarray]) -> list[Any]:
    from shapely.geometry import Polygon
    from shapely.validation import explain_validity

    shell, *holes = (np.vstack([ring, ring[:1]]) for ring in rings)
    polygon = Polygon(shell, holes)
    if explain_validity(polygon) == "Valid Geometry":  # is_valid would log each fault
        return [polygon]
    # Each repair loses ground that the other keeps: a loop that overlaps itself, and one half of a bow tie.
    return [*_made_valid(polygon), polygon.buffer(0)]


def _made_valid(polygon: Any) -> list[Any]:
    """The ground that its rings go round an odd number of times."""
    from shapely import ops, validation
    from shapely.geometry import LineString, Polygon

    if hasattr(validation, "make_valid"):  # from shapely 1.8
        return [validation.make_valid(polygon)]
    rings = [np.array(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]
    rings = [ring for ring in rings if (ring != ring[0]).any()]
    faces = list(ops.polygonize(ops.unary_union([LineString(ring) for ring in rings]))) if rings else []
    x, y = np.array([face.representative_point().coords[0] for face in faces]).reshape(-1, 2).T
    odd = np.zeros(len(faces), dtype=bool)
    for ring in rings if faces else ():
        odd ^= _contains(Polygon(ring), x.copy(), y.copy())
    return [face for face, kept in zip(faces, odd) if kept]


def _widened(xy: np.ndarray, cap_style: int = 1) -> Any:
    from shapely.affinity import affine_transform
    from shapely.geometry import LineString, Point

    scale = earth.degree_size(xy[0])
    local = (xy - xy[0]) * scale
    shape = (
        LineString(local).buffer(HALF_WIDTH_M, 2, cap_style=cap_style)
        if local.any()
        else Point(0, 0).buffer(HALF_WIDTH_M, 2)
    )
    return affine_transform(shape, (1 / scale[0], 0, 0, 1 / scale[1], *xy[0]))


def _short_of_junctions(line: np.ndarray, mesh: Mesh) -> np.ndarray:
    """A closed street leaves the junctions at its ends open. A barrier drawn up to a street still closes it."""
    passed = earth.passed(line)
    if passed[-1] < 6 * HALF_WIDTH_M:
        return line

    def at(distances: np.ndarray) -> np.ndarray:
        return np.column_stack([np.interp(distances, passed, line[:, axis]) for axis in (0, 1)])

    inward = np.array([2, 4, 6]) * HALF_WIDTH_M
    on_street = np.zeros(6, dtype=bool)
    on_street[mesh.index.within(at(np.append(inward, passed[-1] - inward)), HALF_WIDTH_M).point] = True
    start, end = np.where(on_street.reshape(2, 3).all(axis=1), inward[0], -HALF_WIDTH_M)
    kept = np.vstack(
        [
            at(np.array([start])),
            line[(passed > max(start, 0)) & (passed < passed[-1] - max(end, 0))],
            at(passed[-1:] - end),
        ]
    )
    for tip, inner, trimmed in ((0, 1, start), (-1, -2, end)):
        if trimmed < 0:
            kept[tip] += (kept[tip] - kept[inner]) * -trimmed / max(float(earth.metres(kept[tip], kept[inner])), 1e-9)
    return kept


def _around_points(closure: Closure, points: np.ndarray, mesh: Mesh) -> tuple[list[Any], tuple[Finding, ...]]:
    """A point blocks the nearest line at the nearest place, or slows all of that line."""
    if not len(points):
        return [], ()
    hits = mesh.index.within(points, POINT_REACH_M).nearest()
    if closure.effect == "block":
        marked = list(mesh.index.at(hits.segment, hits.along)[:, None])
    else:
        marked = mesh.polylines(np.isin(mesh.line, mesh.line[hits.segment]))
    message = f"A point is more than {POINT_REACH_M:.0f} m from every line, and has no effect."
    findings = tuple(
        Finding(message, closure.features.name, point=earth.place(point), warning=True)
        for point in np.delete(points, hits.point, axis=0)
    )
    return [_widened(xy) for xy in marked], findings


def _contains(polygon: Any, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    import shapely

    if hasattr(shapely, "contains_xy"):
        shapely.prepare(polygon)
        return shapely.contains_xy(polygon, x, y)
    from shapely.vectorized import contains

    return contains(polygon, x, y)
