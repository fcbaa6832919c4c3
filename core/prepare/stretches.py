"""Finds the doubtful stretches on the way between two sites."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..model.assumption import Assumption, Point
from ..network.doubts import Doubt
from ..network.geometry import earth
from ..network.geometry.mesh import BRIDGE, Mesh
from ..network.graph.snapping import WATER
from ..network.lines.tags import tag
from .assumptions import kind_of
from .barriers import across_leg, across_way

if TYPE_CHECKING:
    from ..network.graph.travel import TravelTimes
    from .operation import Operation

# Stretches of these kinds that follow each other within so many metres are one to a driver.
_ONE_WITHIN_M = {Doubt.GATE: 100.0, Doubt.PRIVATE: 200.0, Doubt.SEASONAL: 200.0, Doubt.WADING: 500.0}
_NEAR_M = 500.0
_NAME_TAGS = ("name", "ref")


class Stretches:
    """For one vehicle type that travels by network."""

    def __init__(self, operation: Operation, times: TravelTimes) -> None:
        self.times, self.networks = times, times.router.profile.networks
        self._routers = [mode.times.router for mode in operation.modes.values() if mode.times]
        self._names: dict[int, list] = {}  # by network, its columns of names

    def between(self, start: int, end: int) -> tuple[Assumption, ...]:
        """In the order in which they are met."""
        if not 0 < self.times.minutes[start, end] < np.inf:
            return ()
        on_lines = sorted(self._on_lines(start, end), key=lambda found: found[0])
        return (*self._access(start), *(assumption for _, assumption in on_lines), *self._access(end))

    def _access(self, site: int) -> Iterator[Assumption]:
        times, access = self.times, self.times.access
        is_wet = access.hindrance[site] == WATER
        if is_wet or access.long[site]:
            graph, vertex = times.with_sites
            line = np.array([earth.beside(times.points[site], graph.meridian), graph.xy[vertex[site]]])
            network = self.networks[times.router.graph.network[access.segment[site]]].id
            kind = "stream" if is_wet else kind_of(Doubt.LONG_ACCESS)
            yield Assumption(
                kind, times.sites[site].id, "", round(float(access.metres[site]), 1),
                network, _points(line), earth.place(line.mean(axis=0)), _points(across_leg(line, self._lines(network))),
            )

    def _on_lines(self, start: int, end: int) -> Iterator[tuple[int, Assumption]]:
        graph = self.times.with_sites[0]
        if not graph.doubts.any():
            return
        way = self.times.segments(start, end)
        for doubt in Doubt:
            steps = np.flatnonzero(graph.doubts[way] & int(doubt))
            if len(steps):
                on_one_bridge = (graph.level[way] & BRIDGE != 0) & (doubt == Doubt.BRIDGE_OVER_FLOOD)
                passed = np.cumsum(graph.metres[way] * ~on_one_bridge)
                gaps = passed[steps[1:] - 1] - passed[steps[:-1]]
                for run in np.split(steps, np.flatnonzero(gaps > _ONE_WITHIN_M.get(doubt, 1.0)) + 1):
                    yield int(run[0]), self._stretch(doubt, graph, way[run])

    def _stretch(self, doubt: Doubt, graph: Mesh, segments: np.ndarray) -> Assumption:
        segments = np.sort(segments)  # so that it is the same in both directions
        number = graph.network[segments[graph.metres[segments].argmax()]]
        own, network = segments[graph.network[segments] == number], self.networks[number].id
        name, named = self._main_way(graph, own)
        barrier = across_way(graph.take(named), self._lines(network))
        point, metres = barrier.mean(axis=0), round(float(graph.metres[segments].sum()), 1)
        return Assumption(
            kind_of(doubt), name, self._landmark(point), metres, network,
            _points(graph.xy[np.unique(graph.ends[segments])]), earth.place(point), _points(barrier),
        )

    def _landmark(self, point: np.ndarray) -> str:
        metres = earth.metres(self.times.points, point)
        site = self.times.sites[int(metres.argmin())].id
        return f"near {site}" if metres.min() < _NEAR_M else f"{metres.min() / 1000:,.1f} km from {site}"

    def _lines(self, network: str) -> list[tuple[Mesh, int]]:
        """Each type's graph that has this network, and its place there. One may use a line that another may not."""
        return [
            (router.graph, number)
            for router in self._routers for number, each in enumerate(router.profile.networks) if each.id == network
        ]

    def _main_way(self, graph: Mesh, segments: np.ndarray) -> tuple[str, np.ndarray]:
        """The name that most of their length has, and those that have it. It is closed where its name says."""
        network = int(graph.network[segments[0]])
        if network not in self._names:
            self._names[network] = list(filter(None, (tag(self.networks[network].features, key) for key in _NAME_TAGS)))
        features, which = np.unique(graph.feature[segments], return_inverse=True)
        names = [_name(self._names[network], feature) for feature in features.tolist()]
        distinct, named = np.unique(np.array(names)[which], return_inverse=True)
        main = np.bincount(named, graph.metres[segments] * (distinct != "")[named]).argmax()
        return str(distinct[main]), segments[named == main]


def _name(columns: list, feature: int) -> str:
    values = (column[feature] for column in columns if feature >= 0)
    return next((" ".join(value.split()) for value in values if isinstance(value, str) and value.strip()), "")


def _points(xy: np.ndarray) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in earth.beside(xy, earth.place(xy[0])[0]).round(8).tolist())
