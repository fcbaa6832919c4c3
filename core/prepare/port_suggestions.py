"""Suggest ports: places where two segments come close, and a hand-over would link need to supply."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..analysis.supply import Supply
from ..model.monitor import Monitor
from ..model.problem import Kind
from ..network.geometry import earth
from ..network.geometry.nearby import point_tree
from ..network.inputs import SitePoint
from ..scenario.rows import Scenario
from .operation import Operation, prepare
from .reach import Segment, segments

_MOST_TRIED = 40
_GAP_WEIGHT = 20.0  # carrying cargo across the gap is this much worse than driving as far


@dataclass(frozen=True)
class PortSuggestion:
    point: tuple[float, float]
    vehicle_types: tuple[str, str]  # from the side of the supply
    gap_m: float  # the two access legs together
    nodes: tuple[str, ...]  # that it links, perhaps with other suggested ports
    cargo: tuple[str, ...]


def suggest_ports(scenario: Scenario, monitor: Monitor | None = None) -> list[PortSuggestion]:
    """For a validated scenario: the fewest new ports on each chain, those that link the most nodes first."""
    monitor = monitor or Monitor()
    return _Adviser(prepare(scenario, monitor=monitor), monitor).suggestions()


class _Adviser:
    def __init__(self, operation: Operation, monitor: Monitor) -> None:
        self.operation, self.problem, self.monitor = operation, operation.problem, monitor
        self.segments = segments(operation.problem, operation.modes)
        self.points = np.array([operation.point(site) for site in self.problem.site_ids])
        self.places: dict[frozenset[int], tuple[np.ndarray, float] | None] = {}
        self.wanted: dict[frozenset[int], tuple[tuple[int, int], set[int], set[int]]] = {}  # sides, nodes, cargo

    def suggestions(self) -> list[PortSuggestion]:
        for cargo in range(len(self.problem.cargo_ids)):
            self.monitor.report("Looking for ports", cargo / len(self.problem.cargo_ids))
            self._link(cargo)
        problem, found = self.problem, []
        for pair, (sides, nodes, cargo_types) in self.wanted.items():
            if place := self.places[pair]:
                one, two = (problem.type_ids[self.segments[side].type] for side in sides)
                node_ids = tuple(problem.site_ids[node] for node in sorted(nodes))
                cargo_ids = tuple(problem.cargo_ids[cargo] for cargo in sorted(cargo_types))
                found.append(PortSuggestion(earth.place(place[0]), (one, two), place[1], node_ids, cargo_ids))
        return sorted(found, key=lambda suggestion: -len(suggestion.nodes))

    def _link(self, cargo: int) -> None:
        """Search outward from the segments that hold its stores, by how many new ports it takes."""
        problem, stores = self.problem, Supply(self.problem).stores(cargo)
        ports = (problem.kind == Kind.PORT) & (problem.amount[:, cargo] > 0)
        carriers = [number for number, segment in enumerate(self.segments) if problem.carries[segment.type, cargo]]
        unserved = problem.need[:, cargo] > 0
        queue = deque(
            (side, tuple[tuple[int, int], ...]()) for side in carriers if (self.segments[side].sites & stores).any()
        )
        done: set[int] = set()
        while queue and unserved.any():
            side, chain = queue.popleft()
            if side in done or chain and not self._place(*chain[-1], stores, unserved):
                continue
            done.add(side)
            sites = self.segments[side].sites
            for sides in chain if (unserved & sites).any() else ():
                _, nodes, cargo_types = self.wanted.setdefault(frozenset(sides), (sides, set(), set()))
                nodes.update(np.flatnonzero(unserved & sites).tolist())
                cargo_types.add(cargo)
            unserved = unserved & ~sites
            for other in (other for other in carriers if other not in done):
                if (sites & self.segments[other].sites & ports).any():
                    queue.appendleft((other, chain))
                elif frozenset((side, other)) in self.wanted:
                    queue.appendleft((other, (*chain, (side, other))))
                else:
                    queue.append((other, (*chain, (side, other))))

    def _place(self, one: int, two: int, stores: np.ndarray, unserved: np.ndarray) -> tuple[np.ndarray, float] | None:
        pair = frozenset((one, two))
        if pair not in self.places:
            self.monitor.raise_if_cancelled()
            first, second = self.segments[one], self.segments[two]
            self.places[pair] = self._best_place(
                first, second, self._middle(first, stores), self._middle(second, unserved)
            )
        return self.places[pair]

    def _middle(self, segment: Segment, sites: np.ndarray) -> np.ndarray:
        """Of these sites in the segment, or else of its depots."""
        points = self.points[segment.sites & sites if (segment.sites & sites).any() else list(segment.depots)]
        return earth.beside(points, points[0, 0]).mean(axis=0)

    def _best_place(
        self, first: Segment, second: Segment, supply: np.ndarray, need: np.ndarray
    ) -> tuple[np.ndarray, float] | None:
        """The place with a short gap and little detour at which a port would really be in both segments."""
        if first.type == second.type or "matrix" in (first.travel, second.travel):
            return None  # a site is tied to one segment of each type, and a table has no times for a new site
        points, gap = map(np.concatenate, zip(*_meeting_places(first, second, (supply, need))))
        cost = _GAP_WEIGHT * gap + earth.metres(points, supply) + earth.metres(points, need)
        points = points[np.argsort(cost, kind="stable")]
        for segment in (first, second):
            if flights := self.operation.modes[self.problem.type_ids[segment.type]].flights:
                points = points[flights.reaches(segment.depots[0], points)]
        for start in range(0, min(len(points), 10 * _MOST_TRIED), _MOST_TRIED):
            tried = points[start : start + _MOST_TRIED]
            legs = self._legs(first, tried) + self._legs(second, tried)
            for best in np.flatnonzero(np.isfinite(legs))[:1]:
                return tried[best], float(legs[best])
        return None

    def _legs(self, segment: Segment, points: np.ndarray) -> np.ndarray:
        """[point]: the metres of its access leg, infinite if it would not be in the segment."""
        times = self.operation.modes[self.problem.type_ids[segment.type]].times
        if times is None:
            return np.zeros(len(points))
        access = times.router.access([SitePoint("", earth.place(point)) for point in points], self.monitor)
        circuit = np.append(times.router.graph.segment_circuit, -1)[access.segment]
        return np.where((circuit == segment.circuit) & (circuit >= 0) & ~access.last_resort, access.metres, np.inf)


def _meeting_places(
    first: Segment, second: Segment, ends: tuple[np.ndarray, np.ndarray]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Points worth trying, each with the gap between the segments there."""
    networks = [segment for segment in (first, second) if segment.lines is not None and len(segment.lines.ends)]
    yield np.array(ends), np.full(2, 0.0 if not networks else np.inf)
    for segment in networks:
        if len(networks) == 1:  # the other flies, and may land anywhere on these lines
            yield segment.vertices, np.zeros(len(segment.vertices))
    for one, two in combinations(networks, 2):
        for own, other in ((one, two), (two, one)):
            yield from _close_approaches(own, other)


def _close_approaches(own: Segment, other: Segment) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The vertices of one segment that are near the other's lines, and the points half way across."""
    if own.lines is None or other.lines is None:
        return
    limit = own.max_access_m + other.max_access_m
    slack = other.lines.metres.max() / 2
    to_vertex, _ = point_tree(other.vertices).query(earth.in_space(own.vertices), distance_upper_bound=limit + slack)
    points = earth.beside(own.vertices[np.isfinite(to_vertex)], other.lines.meridian)
    hits = other.lines.index.nearest(points)
    hits = hits.take(hits.metres <= limit)
    yield points[hits.point], hits.metres
    share = own.max_access_m / limit
    yield (1 - share) * points[hits.point] + share * other.lines.index.at(hits.segment, hits.along), hits.metres + 1
    crossings = own.lines.index.crossings(other.lines.index, Monitor())
    yield own.lines.index.at(crossings.segments[:, 0], crossings.along[:, 0]), np.zeros(len(crossings.along))
