"""Ties a vehicle that is between stops to the network.

A site may join any good line within reach. A vehicle is on one line already, and may leave only along it: so it stays
on its own side of a closure.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from ...model.monitor import Monitor
from ..closures.zones import covered_by
from ..geometry import earth
from ..geometry.mesh import Mesh
from ..geometry.nearby import Hits, SegmentIndex
from ..inputs import SitePoint
from .contraction import quickest
from .router import Router
from .sailing import WaterGraph, water_network
from .segments import Closed, under_closures
from .snapping import Access, access_kmh, access_note
from .stopping import ON_LINE_M

_EXACT_M = 0.5  # so near, the point was put on the line by a program
_SOUNDING_M = 0.5  # between the points at which a way out over water is tried, so that none skips a barrier
_MOST_TRIED = 200
_CHECK = "If that is not its side, move the vehicle."
_TRAPPED = "lies inside a closure, with no way out within {0}. The vehicle is stuck there, unless you move it."


@dataclass(frozen=True)
class Start:
    """How a vehicle gets from its position onto the graph."""

    segment: int  # -1 if it cannot
    along: float = 0.0
    minutes: float = np.inf
    metres: float = np.inf  # of what is no line, as for a site's access leg
    note: str = ""  # what a planner should know, to follow the position's name
    via: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    ahead: Mapping[int, float] = field(default_factory=dict)  # minutes to each site whose access leg it is on


def way_out_note(metres: float) -> str:
    distance = earth.distance_text(metres)
    return f"lies inside a closure. The vehicle is taken to leave it by the nearest way, of {distance}. {_CHECK}"


class Starts:
    def __init__(self, router: Router, sites: np.ndarray, access: Access, monitor: Monitor) -> None:
        self.router, self.graph, self.profile = router, router.graph, router.profile
        self.sites, self.access, self.monitor = sites, access, monitor

    def with_positions(self, positions: Sequence[SitePoint]) -> tuple[Access, dict[int, Start]]:
        """The access of the sites and then of these positions, and each position's start by its place in that."""
        if not positions:
            return self.access, {}
        starts = [Start(-1) if position.barred_networks else self._start(position) for position in positions]
        added = {name: [getattr(start, name) for start in starts] for name in ("segment", "along", "minutes", "metres")}
        added.update(closure=[-1] * len(starts), passed_over_m=[-1] * len(starts), hindrance=[0] * len(starts))
        access = replace(self.access, **{
            entry.name: np.append(getattr(self.access, entry.name), added[entry.name])
            for entry in fields(Access) if entry.name in added
        })
        return access, dict(enumerate(starts, len(self.sites)))

    def _start(self, position: SitePoint) -> Start:
        self.monitor.raise_if_cancelled()
        point = earth.beside(np.array(position.point), self.graph.meridian)
        nearest, waters = self.graph.index.nearest(point[None]), self.router.waters
        gap = nearest.metres.min(initial=np.inf)
        if waters and waters.covers(point[None])[0]:
            return self._as_a_site(position)
        start = self._on_access_leg(point, min(gap, _EXACT_M))
        if start is None and gap <= _EXACT_M:
            start = self._tied(nearest)
        start = start or self._out_of_closed_water(point) or self._by_own_line(point) or self._as_a_site(position)
        return start if waters or start.segment < 0 else self._with_way_back(start)

    def _tied(self, hit: Hits) -> Start:
        metres, segment = float(hit.metres[0]), int(hit.segment[0])
        return Start(segment, float(hit.along[0]), metres * self._access_pace(self.graph.network[segment]), metres)

    def _access_pace(self, network: int) -> float:
        return 0.06 / access_kmh(self.profile.networks[network], self.profile)

    def _as_a_site(self, position: SitePoint) -> Start:
        access = self.router.access([position], self.monitor, round_trips=False)
        tie = int(access.segment[0]), float(access.along[0]), float(access.minutes[0]), float(access.metres[0])
        return Start(*tie, access_note(access, 0, self.profile))

    def _on_access_leg(self, point: np.ndarray, within_m: float) -> Start | None:
        """It may go on to that site, or to where the site joins the network."""
        access = self.access
        sites = np.flatnonzero((access.segment >= 0) & (access.metres > _EXACT_M))
        if not len(sites):
            return None
        joins = self.graph.index.at(access.segment[sites], access.along[sites])
        legs = SegmentIndex(earth.beside(self.sites[sites], self.graph.meridian), joins, access.metres[sites])
        hits = legs.within(point[None], within_m)
        if not len(hits.point):
            return None
        on, left = sites[hits.segment], 1 - hits.along[0]
        ahead = dict(zip(on.tolist(), (access.minutes[on] * hits.along).tolist()))
        tie = int(access.segment[on[0]]), float(access.along[on[0]])
        return Start(*tie, access.minutes[on[0]] * left, access.metres[on[0]] * left, ahead=ahead)

    def _by_own_line(self, point: np.ndarray) -> Start | None:
        """Its own line is the nearest, open or not. None if it is on no line, and in no closure."""
        reach = max(ON_LINE_M, *(network.max_access_m for network in self.profile.networks))
        lines, zones = _around(self.router.mesh(self.monitor), point, 2 * reach), self.router.zones(self.monitor)
        if not len(lines.ends):
            return None
        closed = under_closures(lines, zones, self.profile, self.monitor)
        is_inside = any(zone.closure.effect == "block" and zone.covers(point[None])[0] for zone in zones)
        own = closed.mesh.index.within(point[None], reach if is_inside else ON_LINE_M).nearest()
        if not len(own.point):
            return None
        foot, is_open = closed.mesh.index.at(own.segment, own.along), closed.is_open[own.segment[0]]
        way, minutes = (foot, 0.0) if is_open else self._along_closed_lines(closed, own, reach)
        joined = self.graph.index.nearest(way[-1:])
        if not len(joined.point):
            return Start(-1, note=_TRAPPED.format(earth.distance_text(reach)))
        minutes += own.metres[0] * self._access_pace(closed.mesh.network[own.segment[0]])
        note = "" if is_open else way_out_note(own.metres[0] + earth.passed(way)[-1])
        return replace(self._tied(joined), minutes=minutes, metres=float(own.metres[0]), note=note, via=way[:-1])

    def _along_closed_lines(self, closed: Closed, own: Hits, reach: float) -> tuple[np.ndarray, float]:
        """To the nearest open line, through no closure but those that it is in already."""
        mesh = closed.mesh
        place = mesh.xy[mesh.ends[own.segment[0]]].mean(axis=0)
        over_water, barred = np.zeros((2, len(mesh.ends)), dtype=bool)
        for zone, effect in zip(self.router.zones(self.monitor), closed.effects):
            over_water |= effect.above  # a bridge in the flood is no way out of it
            if zone.closure.effect == "block" and not effect.inside[own.segment[0]]:
                barred |= effect.inside
            elif zone.closure.effect == "block" and len(zone.area.count):
                barred |= effect.inside & covered_by(zone.area.without(place), mesh)
        barred[own.segment] = False
        usable = np.flatnonzero(~barred & (~closed.is_open | over_water))
        goals, segment = mesh.ends[closed.is_open & ~over_water].ravel(), int(np.searchsorted(usable, own.segment[0]))
        return self._either_way(mesh.take(usable), segment, own.along[0], goals, reach)

    def _out_of_closed_water(self, point: np.ndarray) -> Start | None:
        """Straight to the nearest open water that it can reach afloat, through no other closure."""
        if not isinstance(self.graph, WaterGraph):
            return None
        water, network = self.router.unblocked_waters(self.monitor), water_network(self.profile)
        if not water.covers(point[None])[0]:
            return None
        blocks = [zone for zone in self.router.zones(self.monitor) if zone.closure.effect == "block"]
        others = [zone.area.without(point) for zone in blocks if zone.applies[network]]
        reach, shore = self.profile.networks[network].max_access_m, self.graph.shore.index
        hits = shore.within(point[None], reach)
        for number, (end, metres) in enumerate(zip(shore.at(hits.segment, hits.along), hits.metres[:_MOST_TRIED])):
            steps = np.linspace(point, end, int(metres / _SOUNDING_M) + 2)[:-1]
            if water.covers(steps).all() and not any(area.covers(steps).any() for area in others):
                hit = hits.take(np.array([number]))
                hit = hit._replace(segment=np.flatnonzero(self.graph.basin >= 0)[hit.segment])
                return replace(self._tied(hit), metres=min(metres, _EXACT_M), note=way_out_note(metres))
        return Start(-1, note=_TRAPPED.format(earth.distance_text(reach)))

    def _with_way_back(self, start: Start) -> Start:
        """On a one-way line that leads to no site, as when a closure lies ahead, it turns back."""
        graph = self.graph
        circuits = np.setdiff1d(graph.segment_circuit[self.access.segment[self.access.segment >= 0]], [-1])
        if graph.segment_circuit[start.segment] in circuits:
            return start
        goals = np.flatnonzero(np.isin(graph.circuit, circuits))
        ahead = graph.ends[start.segment, int(np.isfinite(graph.pace[start.segment, 0]))]
        ways = quickest(graph.ends, graph.minutes).matrix(len(graph.xy))
        if np.isin(breadth_first_order(ways, ahead, return_predecessors=False), goals).any():
            return start
        way, minutes = self._either_way(graph, start.segment, start.along, goals, np.inf)
        if not len(way):
            return start
        hits = graph.index.within(way[-1:], _EXACT_M)
        hits = hits.take(np.isin(graph.segment_circuit[hits.segment], circuits))
        distance = earth.distance_text(earth.passed(way)[-1])
        note = start.note or f"is on a one-way line with no way on. The vehicle is taken to turn back for {distance}."
        return replace(
            start, segment=int(hits.segment[0]), along=float(hits.along[0]), minutes=start.minutes + minutes,
            note=note, via=np.vstack([start.via, way[:-1]]),
        )

    def _either_way(
        self, mesh: Mesh, segment: int, along: float, goals: np.ndarray, reach: float
    ) -> tuple[np.ndarray, float]:
        """The points and the minutes of the shortest way to any of these vertices, heeding no one-way. Or no points."""
        mesh, (origin,) = mesh.split(np.array([segment]), np.array([along]))
        lengths = quickest(mesh.ends, np.column_stack([mesh.metres] * 2)).matrix(len(mesh.xy))
        metres, previous = dijkstra(lengths, indices=origin, return_predecessors=True, limit=reach)
        if not np.isfinite(metres[goals]).any():
            return np.empty((0, 2)), np.inf
        way = [goals[metres[goals].argmin()]]
        while previous[way[-1]] >= 0:
            way.append(previous[way[-1]])
        driven = np.isin(mesh.ends, way).all(axis=1)
        pace = np.maximum(mesh.pace[driven].min(axis=1), 0.06 / self.profile.speed_kmh)
        pace[np.isinf(pace)] = 0.06 / self.profile.speed_kmh  # a street that only a boat may use
        return mesh.xy[way[::-1]], float(pace @ mesh.metres[driven])


def _around(mesh: Mesh, point: np.ndarray, metres: float) -> Mesh:
    """The segments that may come this near."""
    margin, ends = metres / earth.degree_size(point), mesh.xy[mesh.ends]
    return mesh.take(((ends.min(axis=1) <= point + margin) & (ends.max(axis=1) >= point - margin)).all(axis=1))
