"""Open water in a graph. Its shore stands for it until the sites are known, and then gives way to the ways across."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import Finding
from ...model.limits import require_within
from ...model.monitor import Monitor
from ..closures.zones import Zone
from ..geometry import earth
from ..geometry.mesh import BRIDGE, TUNNEL, Mesh, pieces
from ..inputs import Profile, SitePoint
from ..water.limits import MAX_WATER_SITES
from ..water.plane import along_map
from ..water.waters import CLEARANCE_M, Waters
from ..water.ways import find_ways
from .cache import cached
from .segments import Graph
from .snapping import Access, snap

NO_BASIN, LANDING = -1, -2
_FAR_FROM_LAND_M = 50_000
_ENTERED_M = 1.0  # a line that enters the water this near its end needs no second link


@dataclass(frozen=True, eq=False)
class WaterGraph(Graph):
    basin: np.ndarray  # of a shore; LANDING for a link from a line to a shore, in that order; else NO_BASIN

    @cached_property
    def linked(self) -> np.ndarray:
        return pieces(np.concatenate([self.ends, self._across]), len(self.xy))

    @cached_property
    def circuit(self) -> np.ndarray:
        along, against = np.isfinite(self.pace).T
        steps = [self.ends[along], self.ends[against, ::-1], self._across, self._across[:, ::-1]]
        return pieces(np.concatenate(steps), len(self.xy), "strong")

    @cached_property
    def shore(self) -> Mesh:
        return self.take(self.basin >= 0)

    @cached_property
    def _across(self) -> np.ndarray:
        """Pairs that link all shores of each basin."""
        vertex = self.shore.ends[:, 0]
        _, first, basin = np.unique(self.basin[self.basin >= 0], return_index=True, return_inverse=True)
        return np.column_stack([vertex, vertex[first][basin]])


def water_network(profile: Profile) -> int:
    """A type's areas make one water, and the strictest stands for them all."""
    return min((network.max_access_m, at) for at, network in enumerate(profile.networks) if network.is_area)[1]


def with_shore(lines: Graph, waters: Waters, profile: Profile, monitor: Monitor) -> WaterGraph:
    """Lines are joined to the water where they enter it, or end at it."""
    xy, ends, basin = waters.shore()
    metres, zeros = along_map(xy[ends[:, 0]], xy[ends[:, 1]]), np.zeros(len(ends), np.int64)
    pace = np.full(ends.shape, 0.06 / profile.speed_kmh)
    shore = Mesh.on_ground(
        (), xy, ends, metres, pace, lines.line.max(initial=-1) + 1 + basin, zeros + water_network(profile)
    )
    graph = _appended(WaterGraph(**_values(lines), basin=np.full(len(lines.ends), NO_BASIN)), shore, basin=basin)
    if len(lines.ends) and len(ends):
        graph = _with_landings(graph, lines, shore, profile, monitor)
    piece = graph.linked[graph.ends[:, 0]]
    piece_m = np.maximum(graph.piece_m, np.bincount(piece, graph.metres)[piece])
    return replace(graph, findings=(*graph.findings, *waters.findings), piece_m=piece_m)


def _with_landings(graph: WaterGraph, lines: Graph, shore: Mesh, profile: Profile, monitor: Monitor) -> WaterGraph:
    level = lines.level & (BRIDGE | TUNNEL) == 0
    segments, along = lines.index.crossings(shore.index, monitor)
    segments, along = segments[level[segments[:, 0]]], along[level[segments[:, 0]]]
    at_tip = np.abs(along[:, :1] - (0, 1)) * lines.metres[segments[:, :1]] < _ENTERED_M
    entered = np.zeros(lines.ends.shape, dtype=bool)
    np.logical_or.at(entered, segments[:, 0], at_tip)
    own, side = np.nonzero((np.bincount(lines.ends.ravel())[lines.ends] == 1) & level[:, None] & ~entered)
    tolerance = np.array([network.tolerance_m for network in profile.networks])
    reach = np.maximum(tolerance[lines.network[own]], tolerance[shore.network[0]]) + 4 * CLEARANCE_M
    hits = shore.index.within(lines.xy[lines.ends[own, side]], reach).nearest()
    segments = np.vstack([segments, np.column_stack([own[hits.point], hits.segment])])
    along = np.vstack([along, np.column_stack([side[hits.point], hits.along])])
    graph, vertex = graph.split((segments + np.array([0, len(lines.ends)])).ravel(), along.ravel())
    ends = np.unique(vertex.reshape(-1, 2), axis=0)
    metres = np.maximum(earth.metres(graph.xy[ends[:, 0]], graph.xy[ends[:, 1]]), 1e-9)
    like = np.zeros(len(ends), np.int64)
    links = Mesh.on_ground((), np.empty((0, 2)), ends, metres, shore.pace[like], shore.line[like], shore.network[like])
    return _appended(graph, links, ends=ends, basin=like + LANDING, stoppable=like != 0)


def snap_to_water(
    graph: WaterGraph,
    waters: Waters,
    zones: Sequence[Zone],
    profile: Profile,
    sites: Sequence[SitePoint],
    monitor: Monitor,
) -> Access:
    """A site in the water needs no leg. It is put down to the nearest shore, which is of its own basin."""
    areas = tuple(network.id for network in profile.networks if network.is_area)
    barred = np.array([not set(areas).isdisjoint(site.barred_networks) for site in sites], dtype=bool)
    sites = [
        replace(site, barred_networks=(*site.barred_networks, *areas * int(no))) for site, no in zip(sites, barred)
    ]
    access = snap(graph, zones, profile, sites, monitor)
    points = earth.beside(np.array([site.point for site in sites]).reshape(-1, 2), waters.origin[0])
    afloat = np.flatnonzero(waters.covers(points) & ~barred)
    hits = graph.shore.index.nearest(points[afloat])
    afloat = afloat[hits.point]
    access.segment[afloat], access.along[afloat] = np.flatnonzero(graph.basin >= 0)[hits.segment], hits.along
    access.minutes[afloat] = access.metres[afloat] = access.hindrance[afloat] = 0
    access.closure[afloat] = access.passed_over_m[afloat] = -1
    return access


def land_elsewhere(graph: WaterGraph, profile: Profile, sites: np.ndarray) -> list[Finding]:
    """With the land of another region, every site is at sea and boats would go straight."""
    seas = [network for network in profile.networks if network.preset == "sea"]
    metres = graph.shore.index.nearest(earth.beside(sites, graph.meridian)).metres if seas else np.empty(0)
    if not len(metres) or metres.min() < _FAR_FROM_LAND_M:
        return []
    message = f"Its nearest land is {earth.distance_text(metres.min())} from any site. Is it the land of this area?"
    return [Finding(message, seas[0].features.name, warning=True)]


def in_water_words(note: str, profile: Profile) -> str:
    """A note on a site's leg, for a type that has water in place of lines, or beside them."""
    areas = [network.is_area for network in profile.networks]
    if all(areas):
        return note.replace("open line", "open water").replace("a line", "water")
    return note.replace("open line", "open line or water") if any(areas) else note


def with_sites_afloat(
    graph: WaterGraph,
    waters: Waters,
    access: Access,
    points: np.ndarray,
    zones: Sequence[Zone],
    profile: Profile,
    slack_m: float,
    key: str,
    monitor: Monitor,
) -> tuple[WaterGraph, np.ndarray]:
    """The lines and the ways across the water, and [site] its vertex, or -1."""
    on_water = np.append(graph.basin, NO_BASIN)[access.segment] >= 0
    areas = [number for number, network in enumerate(profile.networks) if network.is_area]
    name = " and ".join(profile.networks[number].features.name for number in areas)
    require_within(on_water.sum(), MAX_WATER_SITES, "sites on open water", name)
    graph, vertex = _moored(graph, access, on_water & (access.metres == 0), points, slack_m)
    stops = _wet_stops(graph, waters, on_water, vertex)
    holding = [zone for zone in zones if zone.applies[areas].any()]
    ways = cached(key, Mesh, lambda: find_ways(waters, graph.xy[stops], holding, profile, name, monitor))
    return _with_ways(graph, stops, ways, profile), vertex


def _moored(
    graph: WaterGraph, access: Access, afloat: np.ndarray, points: np.ndarray, slack_m: float
) -> tuple[WaterGraph, np.ndarray]:
    ashore, vertex = (access.segment >= 0) & ~afloat, np.full(len(points), -1)
    graph, vertex[ashore] = graph.split(access.segment[ashore], access.along[ashore], slack_m)
    places, which = np.unique(earth.beside(points[afloat], graph.meridian), axis=0, return_inverse=True)
    vertex[afloat] = len(graph.xy) + which.ravel()
    return replace(graph, xy=np.vstack([graph.xy, places])), vertex


def _wet_stops(graph: WaterGraph, waters: Waters, on_water: np.ndarray, vertex: np.ndarray) -> np.ndarray:
    """The vertices between which ways are needed: sites on the water, and the landings of lines that lead somewhere."""
    landings, lines = graph.ends[graph.basin == LANDING], graph.ends[graph.basin == NO_BASIN]
    # A stretch of line in the water is no quicker than the water, unless a site is tied to it.
    dry = ~waters.covers(graph.xy[lines].mean(axis=1))
    piece, whole = pieces(lines[dry], len(graph.xy)), pieces(lines, len(graph.xy))
    tied = vertex[(vertex >= 0) & ~on_water]
    leads_on = np.bincount(piece[landings[:, 0]], minlength=len(piece)) > 1
    leads_on[piece[tied]] = True
    to_wet_site = np.isin(whole[landings[:, 0]], whole[tied[waters.covers(graph.xy[tied])]])
    return np.union1d(vertex[on_water], landings[leads_on[piece[landings[:, 0]]] | to_wet_site, 1])


def _with_ways(graph: WaterGraph, stops: np.ndarray, ways: Mesh, profile: Profile) -> WaterGraph:
    """In place of the shores. The first vertices of `ways` are the stops."""
    number = np.append(stops, len(graph.xy) + np.arange(len(ways.xy) - len(stops)))
    zeros = np.zeros(len(ways.ends), np.int64)
    return _appended(
        graph.take(graph.basin < 0),
        replace(ways, xy=ways.xy[len(stops) :]),
        ends=number[ways.ends],
        basin=zeros + NO_BASIN,
        network=zeros + water_network(profile),
        line=zeros + graph.line.max(initial=-1) + 1,
    )


def _values(mesh: Mesh) -> dict[str, Any]:
    return {entry.name: getattr(mesh, entry.name) for entry in fields(mesh)}


def _appended(graph: WaterGraph, mesh: Mesh, **given: np.ndarray) -> WaterGraph:
    added = {**_values(mesh), "ends": mesh.ends + len(graph.xy), "piece_m": np.zeros(len(mesh.ends)), **given}
    return replace(
        graph,
        **{entry.name: np.concatenate([getattr(graph, entry.name), added[entry.name]]) for entry in fields(graph)[1:]},
    )
