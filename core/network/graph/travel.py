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
from ..closures.zones import Zone
from ..geometry import earth
from ..geometry.mesh import Mesh
from ..geometry.shapes import require_degrees
from ..inputs import Body, Closure, Network, Profile, SitePoint
from ..lines.junctions import join_networks
from .cache import cached, digest, features_digest
from .contraction import quickest
from .segments import Graph, build_graph
from .shortest import shortest_path, shortest_times
from .snapping import Access, access_note, refuse_swapped, snap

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
        self.graph = cached(self.key, Graph, lambda: self._build_graph(monitor))

    def access(self, sites: Sequence[SitePoint], monitor: Monitor) -> Access:
        monitor.report(f"Snapping sites{self.label}")
        return snap(self.graph, self.zones(monitor), self.profile, sites, monitor)

    def _build_graph(self, monitor: Monitor) -> Graph:
        mesh = self._mesh(monitor)
        return build_graph(mesh, self.zones(monitor, mesh), self.profile, monitor)

    def _mesh(self, monitor: Monitor) -> Mesh:
        monitor.report(f"Joining lines{self.label}")
        profile = self.profile
        return cached(
            self._mesh_key, Mesh, lambda: join_networks(profile.networks, profile.barred_classes, profile.body, monitor)
        )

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

        return Zone(closure, cached(key, Area, build), applies)


class TravelTimes:
    def __init__(self, router: Router, sites: Sequence[SitePoint], monitor: Monitor) -> None:
        self.router, self.sites = router, tuple(sites)
        self._found: dict[tuple[int, int], list[int]] = {}
        self.points = np.array([site.point for site in sites], dtype=float).reshape(-1, 2)
        key = digest(
            router.key, router.profile.round_trips, self.points.tolist(), [site.barred_networks for site in sites]
        )
        self.access = cached(digest(key, "access"), Access, lambda: router.access(sites, monitor))
        self.tied = self.access.segment >= 0
        if not self.tied.all():
            refuse_swapped(router.graph, router.profile, sites)
        self.minutes = cached(key, _Matrix, lambda: _Matrix(self._minutes(monitor))).minutes
        self.minutes.setflags(write=False)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Warnings about the layers, and then about each site that is far, cut off or snapped past a stray piece."""
        ways = np.isfinite(self.minutes)
        alone = (ways.sum(axis=0) + ways.sum(axis=1) == 2) & (self.tied.sum() > 1)
        cut_off = np.where(alone, "is on a piece of the network that has no way to or from any other site.", "")
        notes = ((site, self.note(number) or cut_off[number]) for number, site in enumerate(self.sites))
        return (*self.router.graph.findings, *(site.warning(note) for site, note in notes if note))

    def note(self, site: int) -> str:
        return access_note(self.access, site, self.router.profile)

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
        between = shortest_times(graph, vertex[self.tied], f"Travel times{self.router.label}", monitor)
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
    read = any(network.preset for network in profile.networks)
    return replace(profile.body, max_depth_m=0, min_depth_m=0) if read else None


def _content(layer: Network | Closure) -> list[Any]:
    values = (getattr(layer, entry.name) for entry in fields(layer))
    return [features_digest(layer.features) if value is layer.features else value for value in values]
