"""Travel times and paths for one vehicle type. Each step is cached, and is built only if a later one needs it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...base.errors import Finding, InputError
from ...model.monitor import Monitor
from ..closures.areas import Area, closure_area
from ..closures.zones import Zone, remarks
from ..geometry import earth
from ..geometry.mesh import Mesh
from ..geometry.shapes import Shapes, require_degrees
from ..inputs import Body, Closure, Network, Profile, SitePoint
from ..lines.junctions import join_networks
from ..water.layers import read_areas
from ..water.plane import Plane
from ..water.waters import Waters, build_waters
from ..water.ways import only_points
from .cache import cached, digest, features_digest
from .contraction import quickest
from .sailing import WaterGraph, in_water_words, land_elsewhere, snap_to_water, with_shore, with_sites_afloat
from .segments import Graph, build_graph
from .shortest import shortest_path, shortest_times
from .snapping import Access, access_note, refuse_swapped, snap
from .suspects import one_way_notes, suspect_closures

_AT_VERTEX_M = 0.15  # a site this near a junction is at it, not just down one of its one-way streets


@dataclass(frozen=True)
class _Matrix:
    minutes: np.ndarray


class Router:
    """One profile's networks, ready to take sites."""

    def __init__(self, profile: Profile, monitor: Monitor, label: str = "") -> None:
        self.profile, self.label = profile, label and f" for {label}"
        self._mesh_key = digest(list(map(_content, profile.networks)), profile.barred_classes, _size(profile))
        self._closure_keys = [digest(self._mesh_key, _content(closure)) for closure in profile.closures]
        self.key = digest(self._mesh_key, self._closure_keys, float(profile.speed_kmh), profile.body)
        self.waters: Waters | None = None
        if any(network.is_area for network in profile.networks):
            self.waters = waters = cached(digest(self.key, "waters"), Waters, lambda: self._build_waters(monitor))
            self.graph: Graph = cached(self.key, WaterGraph, lambda: self._build_water_graph(waters, monitor))
        else:
            self.graph = cached(self.key, Graph, lambda: self._build_graph(monitor))

    def access(self, sites: Sequence[SitePoint], monitor: Monitor) -> Access:
        monitor.report(f"Snapping sites{self.label}")
        if self.waters is None or not isinstance(self.graph, WaterGraph):
            return snap(self.graph, self.zones(monitor), self.profile, sites, monitor)
        return snap_to_water(self.graph, self.waters, self.zones(monitor), self.profile, sites, monitor)

    def _build_graph(self, monitor: Monitor) -> Graph:
        mesh = self._mesh(monitor)
        return build_graph(mesh, self.zones(monitor, mesh), self.profile, monitor)

    def _build_waters(self, monitor: Monitor) -> Waters:
        monitor.report(f"Reading open water{self.label}")
        return build_waters(self.profile, *self._areas, self.zones(monitor), monitor)

    def _build_water_graph(self, waters: Waters, monitor: Monitor) -> WaterGraph:
        lines = self._build_graph(monitor)
        untrue = {
            finding for zone, touched in zip(self.zones(monitor), waters.touched) if touched
            for finding in remarks(zone).difference(zone.area.findings)
        }
        lines = replace(lines, findings=tuple(finding for finding in lines.findings if finding not in untrue))
        return with_shore(lines, waters, self.profile, monitor)

    @cached_property
    def _areas(self) -> tuple[dict[int, Shapes], Plane]:
        return read_areas(self.profile)

    def _mesh(self, monitor: Monitor) -> Mesh:
        monitor.report(f"Joining lines{self.label}")
        return cached(self._mesh_key, Mesh, lambda: self._join(monitor))

    def _join(self, monitor: Monitor) -> Mesh:
        profile = self.profile
        numbers = np.flatnonzero([not network.is_area for network in profile.networks])
        lines = [profile.networks[number] for number in numbers]
        if lines:
            mesh = join_networks(lines, profile.barred_classes, profile.body, monitor)
            if len(lines) == len(profile.networks):
                return mesh
        else:
            unread = "An area has no classes of line, so barring some has no effect."
            findings = (Finding(unread, profile.networks[0].features.name, warning=True),)
            mesh = replace(only_points(np.empty((0, 2))), findings=findings if profile.barred_classes else ())
        # With the water's extent, a closure or a site is judged against that too.
        layers, plane = self._areas
        extent = np.vstack([shapes.xy[:: len(shapes.xy) // 1000 + 1] for shapes in layers.values()])
        xy = earth.beside(np.vstack([mesh.xy, extent]), plane.origin[0]) if len(extent) else mesh.xy
        return replace(mesh, xy=xy, network=numbers[mesh.network])

    def zones(self, monitor: Monitor, mesh: Mesh | None = None) -> list[Zone]:
        zones, errors = [], list[Finding]()
        for closure, key in zip(self.profile.closures, self._closure_keys):
            try:
                zones.append(self._zone(closure, key, monitor, mesh))
            except InputError as error:
                errors += error.findings
        if errors:
            raise InputError(errors)
        return zones

    def _zone(self, closure: Closure, key: str, monitor: Monitor, mesh: Mesh | None) -> Zone:
        applies = np.array(
            [not closure.networks or network.id in closure.networks for network in self.profile.networks]
        )

        def build() -> Area:
            lines = mesh or self._mesh(monitor)
            monitor.report(f"Applying {closure.id}{self.label}")
            return closure_area(closure, lines if applies.all() else lines.take(applies[lines.network]), monitor)

        return Zone(closure, cached(key, Area, build), applies, self.profile.body)


class TravelTimes:
    def __init__(self, router: Router, sites: Sequence[SitePoint], monitor: Monitor) -> None:
        self.router, self.sites = router, tuple(sites)
        self._found: dict[tuple[int, int], list[int]] = {}
        self.points = np.array([site.point for site in sites], dtype=float).reshape(-1, 2)
        key = digest(
            router.key, router.profile.round_trips, self.points.tolist(), [site.barred_networks for site in sites]
        )
        self._key, self._monitor = key, monitor
        self.access = cached(digest(key, "access"), Access, lambda: router.access(sites, monitor))
        self.tied = self.access.segment >= 0
        if router.waters or not self.tied.all():  # on the open sea, even a misplaced site is afloat
            refuse_swapped(router.graph, router.profile, sites)
        self.minutes = cached(key, _Matrix, lambda: _Matrix(self._minutes(monitor))).minutes
        self.minutes.setflags(write=False)
        self._monitor = Monitor()  # a path is drawn after the run, which may have been stopped

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Warnings about the layers, and then about each site that is far, cut off or snapped past a stray piece."""
        ways = np.isfinite(self.minutes)
        alone = (ways.sum(axis=0) + ways.sum(axis=1) == 2) & (self.tied.sum() > 1)
        lonely = "is on a piece of the network that has no way to or from any other site."
        cut_off = np.where(alone, lonely, one_way_notes(self.minutes))
        notes = ((site, self.note(number) or cut_off[number]) for number, site in enumerate(self.sites))
        return (*self.layer_findings, *(site.warning(note) for site, note in notes if note))

    @property
    def layer_findings(self) -> tuple[Finding, ...]:
        graph, profile = self.router.graph, self.router.profile
        far = land_elsewhere(graph, profile, self.points) if isinstance(graph, WaterGraph) else []
        return (*graph.findings, *suspect_closures(profile, self.points), *far)

    def note(self, site: int) -> str:
        note = access_note(self.access, site, self.router.profile)
        return in_water_words(note, self.router.profile)

    def circuit(self, site: int) -> int:
        """The graph's circuit that the site is on, or -1."""
        graph, vertex = self.router.graph, self.with_sites[1][site]
        if vertex < 0:
            return -1
        return int(
            graph.circuit[vertex] if vertex < len(graph.xy) else graph.segment_circuit[self.access.segment[site]]
        )

    def path(self, start: int, end: int) -> np.ndarray:
        """[vertex, 2] from site to site, access legs included. Where there is no way, just the two sites."""
        xy = self.points[[start, end]]
        if 0 < self.minutes[start, end] < np.inf:
            xy = np.concatenate([xy[:1], self.with_sites[0].xy[self._vertices(start, end)], xy[1:]])
        return earth.beside(xy, xy[0, 0])

    def segments(self, start: int, end: int) -> np.ndarray:
        """Those of `with_sites[0]` on the way from site to site, in order. Of parallel ones, the quickest."""
        if not 0 < self.minutes[start, end] < np.inf:
            return np.empty(0, np.int64)
        vertices, (steps, segment) = np.array(self._vertices(start, end), dtype=np.int64), self._steps
        return segment[np.searchsorted(steps, vertices[:-1] << 32 | vertices[1:])]

    @cached_property
    def with_sites(self) -> tuple[Graph, np.ndarray]:
        """The graph with a vertex where each access leg ends, and [site] that vertex, or -1."""
        router = self.router
        if router.waters and isinstance(router.graph, WaterGraph):
            monitor = self._monitor
            monitor.report(f"Finding ways over open water{router.label}")
            return with_sites_afloat(
                router.graph, router.waters, self.access, self.points, router.zones(monitor), router.profile,
                _AT_VERTEX_M, digest(self._key, "ways"), monitor,
            )
        vertex = np.full(len(self.sites), -1)
        graph, vertex[self.tied] = self.router.graph.split(
            self.access.segment[self.tied], self.access.along[self.tied], _AT_VERTEX_M
        )
        return graph, vertex

    @cached_property
    def _matrix(self) -> csr_matrix:
        graph, _ = self.with_sites
        return quickest(graph.ends, graph.minutes).matrix(len(graph.xy))

    @cached_property
    def _steps(self) -> tuple[np.ndarray, np.ndarray]:
        """Each segment's two directions as sorted keys, the quickest of equals first, and their segments."""
        graph, _ = self.with_sites
        ends = graph.ends.astype(np.int64)
        steps = (ends << 32 | ends[:, ::-1]).ravel()
        order = np.lexsort((graph.minutes.ravel(), steps))
        return steps[order], order // 2

    def _vertices(self, start: int, end: int) -> list[int]:
        if (start, end) not in self._found:
            vertex = self.with_sites[1]
            self._found[start, end] = shortest_path(self._matrix, vertex[start], vertex[end], self.minutes[start, end])
        return self._found[start, end]

    def _minutes(self, monitor: Monitor) -> np.ndarray:
        graph, vertex = self.with_sites
        leg, points = self.access.minutes[self.tied], self.points[self.tied] @ (1, 1j)
        stage = f"Travel times{self.router.label}"
        between = shortest_times(graph, vertex[self.tied], stage, monitor, self.router.waters is None)
        between += leg[:, None]
        between += leg
        between[(points[:, None] == points) & (vertex[self.tied, None] == vertex[self.tied])] = 0  # in one yard
        minutes = np.full((len(vertex), len(vertex)), np.inf)
        minutes[np.ix_(self.tied, self.tied)] = between
        np.fill_diagonal(minutes, 0)
        return minutes


def network_times(
    profile: Profile, sites: Sequence[SitePoint], monitor: Monitor | None = None, label: str = ""
) -> TravelTimes:
    """`label` names the vehicle type in progress reports."""
    monitor = monitor or Monitor()
    for table in dict.fromkeys(site.table for site in sites):
        require_degrees(np.array([site.point for site in sites if site.table == table]), table)
    return TravelTimes(Router(profile, monitor, label), sites, monitor)


def _size(profile: Profile) -> Body | None:
    """What of the vehicle decides its lines, so that types which differ in nothing else share them."""
    if any(network.is_area for network in profile.networks):
        return profile.body
    read = any(network.preset for network in profile.networks)
    return replace(profile.body, max_depth_m=0, min_depth_m=0) if read else None


def _content(layer: Network | Closure) -> list[Any]:
    values = (getattr(layer, entry.name) for entry in fields(layer))
    return [features_digest(layer.features) if value is layer.features else value for value in values]
