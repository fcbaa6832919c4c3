"""Travel times and paths for one vehicle type."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ...base.errors import Finding
from ...model.monitor import Monitor
from ..geometry import earth
from ..geometry.shapes import require_degrees
from ..inputs import Profile, SitePoint
from .cache import cached, digest
from .contraction import quickest
from .positions import Starts
from .router import Router
from .sailing import WaterGraph, in_water_words, land_elsewhere, with_sites_afloat
from .segments import Graph
from .shortest import minutes_along, shortest_path, shortest_times
from .snapping import Access, access_note, refuse_swapped
from .suspects import one_way_notes, suspect_closures

_AT_VERTEX_M = 0.15  # a site this near a junction is at it, not just down one of its one-way streets


@dataclass(frozen=True)
class _Matrix:
    minutes: np.ndarray


class TravelTimes:
    def __init__(self, router: Router, sites: Sequence[SitePoint], monitor: Monitor) -> None:
        self.router, self.sites = router, tuple(sites)
        self._found: dict[tuple[int, int], list[int]] = {}
        self.points = np.array([site.point for site in sites], dtype=float).reshape(-1, 2)
        fixed = [site for site in sites if not site.vehicle]
        self._fixed, positions = len(fixed), self.sites[len(fixed) :]
        key = digest(router.key, router.profile.round_trips, self._places(slice(len(fixed))))
        access = cached(digest(key, "access"), Access, lambda: router.access(fixed, monitor))
        if router.waters or (access.segment < 0).any():  # on the open sea, even a misplaced site is afloat
            refuse_swapped(router.graph, router.profile, fixed)
        starts = Starts(router, self.points[: len(fixed)], access, monitor)
        self.access, self.starts = starts.with_positions(positions)
        self.tied = self.access.segment >= 0
        key = digest(key, self._places(slice(len(fixed), None)))
        self._key, self._monitor = key, monitor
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
        points = self.points[: self._fixed]
        far = land_elsewhere(graph, profile, points) if isinstance(graph, WaterGraph) else []
        return (*graph.findings, *suspect_closures(profile, points), *far)

    def note(self, site: int) -> str:
        start = self.starts.get(site)
        note = start.note if start else access_note(self.access, site, self.router.profile)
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
        if self._takes_lines(start, end):
            via = self.starts[start].via if start in self.starts else xy[:0]
            xy = np.concatenate([xy[:1], via, self.with_sites[0].xy[self._vertices(start, end)], xy[1:]])
        return earth.beside(xy, xy[0, 0])

    def passing_times(self, start: int, end: int) -> np.ndarray:
        """[vertex of the path]: the minutes until it is passed."""
        if not self._takes_lines(start, end):
            return np.array([0.0, self.minutes[start, end]])
        on_lines = minutes_along(self._matrix, self._vertices(start, end)) + self.access.minutes[start]
        before = earth.passed(self.path(start, end)[: -len(on_lines)])
        before *= self.access.minutes[start] / max(before[-1], 1e-9)
        return np.concatenate([before[:-1], on_lines, [self.minutes[start, end]]])

    def segments(self, start: int, end: int) -> np.ndarray:
        """Those of `with_sites[0]` on the way from site to site, in order. Of parallel ones, the quickest."""
        if not self._takes_lines(start, end):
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

    def _places(self, part: slice) -> tuple[list, list]:
        return self.points[part].tolist(), [site.barred_networks for site in self.sites[part]]

    def _takes_lines(self, start: int, end: int) -> bool:
        on_its_leg = start in self.starts and end in self.starts[start].ahead
        return bool(0 < self.minutes[start, end] < np.inf) and not on_its_leg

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
        for position, start in self.starts.items():
            minutes[position, list(start.ahead)] = list(start.ahead.values())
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
