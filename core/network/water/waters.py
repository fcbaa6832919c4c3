"""All the water of one vehicle type, less what is closed to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ...base.errors import Finding
from ...model.limits import require_within
from ...model.monitor import Monitor
from ..closures.areas import Area
from ..closures.zones import Zone
from ..geometry import earth
from ..geometry.arrays import ranks
from ..geometry.shapes import SHELL, Shapes, decode
from ..inputs import Profile
from .layers import deep_water, drawn_area
from .limits import MAX_SHORE_VERTICES
from .plane import Plane, grown, members, united
from .triangles import cross

# Ways keep this far off the land, and the shore lies twice as far out. So land that meets at a corner, as a raster's
# cells do, is a wall, and every point of the shore is in clear water.
CLEARANCE_M = 0.05


@dataclass(frozen=True)
class Waters:
    findings: tuple[Finding, ...]
    origin: np.ndarray  # of its plane
    xy: np.ndarray  # this and the next two are the shore's rings, as in Shapes
    count: np.ndarray
    kind: np.ndarray
    wall_xy: np.ndarray  # [vertex, 2] on the plane
    walls: np.ndarray  # [wall, 2] with water on the left
    touched: np.ndarray  # [zone] it covers some of the water

    @property
    def plane(self) -> Plane:
        return Plane(self.origin)

    def covers(self, points: np.ndarray) -> np.ndarray:
        return self._area.covers(earth.beside(points, self.origin[0]))

    def basin_of(self, point: np.ndarray) -> Area:
        """The one sheet of water that holds it."""
        whole, place = self._area, earth.beside(point[None], self.origin[0])
        for basin in np.unique(whole.feature):
            ring = whole.feature == basin
            area = Area(self.xy[np.repeat(ring, self.count)], self.count[ring], self.kind[ring], whole.feature[ring])
            if area.covers(place)[0]:
                return area
        return Area(self.xy[:0], self.count[:0], self.kind[:0], self.count[:0])

    def shore(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Its vertices, its segments, and the basin of each: one sheet of water. The end of the sea is no shore."""
        xy, ends, ring = _edges(self._area)
        real = ~_on_frame(self.plane.metres(xy), self.plane)[ends].all(axis=1)
        used, ends = np.unique(ends[real], return_inverse=True)
        return xy[used], ends.reshape(-1, 2), np.cumsum(self.kind == SHELL)[ring[real]] - 1

    @cached_property
    def _area(self) -> Area:
        return Area(self.xy, self.count, self.kind, np.cumsum(self.kind == SHELL))


def build_waters(
    profile: Profile, layers: dict[int, Shapes], plane: Plane, zones: Sequence[Zone], monitor: Monitor
) -> Waters:
    """`layers` are by their place in the networks. Layers of water add up, and so do layers of land."""
    closed = [closed_area(zone, plane) for zone in zones]
    sheets, seas, findings = list[Any](), list[Any](), list[Finding]()
    touched = np.zeros(len(zones), dtype=bool)
    for number, shapes in layers.items():
        monitor.raise_if_cancelled()
        network = profile.networks[number]
        area, said = drawn_area(network, shapes, plane)
        findings += said
        if area.is_empty:
            continue
        water = plane.frame().difference(area) if network.preset == "sea" else area
        holding = [at for at, zone in enumerate(zones) if zone.applies[number]]
        touched[holding] |= np.array([water.intersects(closed[at]) for at in holding], dtype=bool)
        water = left_open(water, [zones[at] for at in holding], [closed[at] for at in holding])
        if water.area < 1:
            message = "Closures leave none of its water open. Name the vehicle types that each closure holds for."
            findings.append(Finding(message, network.features.name, warning=True))
        (seas if network.preset == "sea" else sheets).append(water)
    if seas:
        sheets.append(reduce(lambda one, two: _areas_in(one.intersection(two)), seas))
    name = " and ".join(profile.networks[number].features.name for number in layers)
    return waters_of(sheets[0] if len(sheets) == 1 else united(sheets), plane, name, tuple(findings), touched)


def closed_area(zone: Zone, plane: Plane) -> Any:
    closure = zone.closure
    if closure.features.raster is None:
        return united(plane.polygons(zone.area))
    shapes = deep_water(closure.features.raster, closure.features.name, closure.depth_unit, zone.limit_m)
    return united(plane.polygons(shapes))


def left_open(water: Any, zones: Sequence[Zone], areas: Sequence[Any]) -> Any:
    opened, blocked = (
        [area for zone, area in zip(zones, areas) if zone.closure.effect == effect] for effect in ("open", "block")
    )
    if opened:
        water = _areas_in(water.intersection(united(opened)))
    return water.difference(united(blocked)) if blocked else water


def waters_of(water: Any, plane: Plane, name: str, findings: tuple[Finding, ...], touched: np.ndarray) -> Waters:
    require_within(len(water.wkb) // 16, 2 * MAX_SHORE_VERTICES, "vertices of shore and closures", name)
    inner = grown(water, -2 * CLEARANCE_M)
    shore, rings = _rings(inner), _rings(grown(inner, CLEARANCE_M))
    xy, walls, ring = _edges(rings)
    local = xy - xy[np.searchsorted(ring, ring)]
    area = np.bincount(ring, cross(local[walls[:, 0]], local[walls[:, 1]]), len(rings.kind))
    walls = np.where(((area > 0) == (rings.kind == SHELL))[ring, None], walls, walls[:, ::-1])
    # The triangles get a tighter frame of their own, if no land reaches this one.
    framed = np.bincount(ring, ~_on_frame(xy, plane), len(rings.kind)) == 0
    used, walls = np.unique(walls[~framed[ring]], return_inverse=True)
    return Waters(
        findings,
        plane.origin,
        plane.degrees(shore.xy),
        shore.count,
        shore.kind,
        xy[used],
        walls.reshape(-1, 2),
        touched,
    )


def _areas_in(geometry: Any) -> Any:
    from shapely.geometry import MultiPolygon

    return MultiPolygon([part for part in members(geometry) if part.geom_type == "Polygon"])


def _rings(area: Any) -> Shapes:
    """Without the edges of a hair's length that an offset can leave."""
    rings = decode([] if area.is_empty else [area.wkb])
    xy, edges, ring = _edges(rings)
    kept = np.hypot(*(xy[edges[:, 1]] - xy).T) > CLEARANCE_M / 10
    whole = np.bincount(ring[kept], minlength=len(rings.count)) > 2
    kept &= whole[ring]
    xy, count = xy[kept], np.bincount(ring[kept], minlength=len(whole))[whole]
    closed = np.insert(xy, np.cumsum(count), xy[np.cumsum(count) - count], axis=0)
    return Shapes(closed, count + 1, rings.kind[whole], rings.feature[whole])


def _edges(rings: Shapes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Vertices without each ring's repeated last, the edge that starts at each, and its ring."""
    count = rings.count - 1
    ring, first, rank = np.repeat(np.arange(len(count)), count), np.cumsum(count) - count, ranks(count)
    start = np.arange(len(ring))
    return rings.xy[start + ring], np.column_stack([start, first[ring] + (rank + 1) % count[ring]]), ring


def _on_frame(xy: np.ndarray, plane: Plane) -> np.ndarray:
    west, south, east, north = plane.frame().bounds
    return ((xy < (west + 1, south + 1)) | (xy > (east - 1, north - 1))).any(axis=1)
