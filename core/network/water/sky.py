"""An aircraft's ways round the closures that name it. The sky is a sea, and they are its land."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...base.errors import Finding
from ...model.limits import require_within
from ...model.monitor import Monitor
from ..closures.areas import closure_area
from ..closures.zones import Zone, idle_closure, seem_swapped
from ..geometry import earth
from ..geometry.mesh import Mesh
from ..geometry.shapes import POINT, decode
from ..inputs import Closure, Profile
from .limits import MAX_WATER_SITES
from .plane import Plane, grown
from .waters import CLEARANCE_M, Waters, closed_area, left_open, waters_of
from .ways import find_ways, only_points


class Sky(NamedTuple):
    open: Waters
    ways: Mesh  # its first vertices are the places
    obstacles: list[str]  # [place] why it cannot be reached, to follow its name; "" if it can


def open_sky(profile: Profile, places: np.ndarray, monitor: Monitor, aloft: np.ndarray) -> Sky:
    """`aloft` is by place: an aircraft is there. One inside a closure is put at the nearest place outside."""
    name = " and ".join(closure.features.name for closure in profile.closures)
    require_within(len(places), MAX_WATER_SITES, "sites for an aircraft with closures", name)
    plane = Plane.around(places, f"The area of the sites, for an aircraft that avoids {name}")
    around = only_points(earth.beside(places, plane.origin[0]))
    applies = np.ones(1, dtype=bool)
    zones = [Zone(each, closure_area(each, around, monitor), applies, profile.body) for each in profile.closures]
    areas = [closed_area(zone, plane) for zone in zones]
    findings = [finding for zone, area in zip(zones, areas) for finding in _remarks(zone, area.is_empty, around)]
    clear = left_open(plane.frame(), zones, areas)
    sky, places = waters_of(clear, plane, name, (), np.empty(0)), places.copy()
    for place in np.flatnonzero(aloft & ~sky.covers(places)).tolist():
        places[place] = plane.degrees(_way_out(plane.metres(places[place]), clear))
    ways = find_ways(sky, places, zones, profile, name, monitor)
    obstacles = [""] * len(places)
    shut = np.flatnonzero(~sky.covers(places))
    for place in shut.tolist():
        obstacles[place] = _obstacle(plane.metres(places[place]), profile.closures, areas)
    return Sky(sky, ways.take(~np.isin(ways.ends, shut).any(axis=1), findings=tuple(findings)), obstacles)


def _way_out(xy: np.ndarray, clear: Any) -> np.ndarray:
    from shapely.geometry import Point
    from shapely.ops import nearest_points

    inner = grown(clear, -4 * CLEARANCE_M)
    return xy if inner.is_empty else np.array(nearest_points(inner, Point(xy))[0].coords[0])


def _remarks(zone: Zone, is_empty: bool, around: Mesh) -> list[Finding]:
    features = zone.closure.features
    shapes = decode(features.wkb, features.name)
    if seem_swapped(shapes.xy, around):
        idle_closure(zone, around)  # refuses it
    if not (is_empty or (shapes.kind == POINT).any()):
        return list(zone.area.findings)
    fault = "It covers no area" if is_empty else "Its points are left out"
    message = f"{fault}: an aircraft goes round polygons and lines. Draw the closure {zone.closure.id} as a polygon."
    return [Finding(message, features.name, warning=True)]


def _obstacle(xy: np.ndarray, closures: Sequence[Closure], areas: Sequence[Any]) -> str:
    from shapely.geometry import Point

    for closure, area in zip(closures, areas):
        if closure.effect == "block" and area.intersects(Point(xy).buffer(10 * CLEARANCE_M)):
            return f"lies inside the closure {closure.id}."
    opened = " and ".join(closure.id for closure in closures if closure.effect == "open")
    return f"lies outside the area that {opened} opens."
