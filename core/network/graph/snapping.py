"""Ties each site to a line by a straight access leg that crosses no closure and no river."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...base.errors import Finding, InputError
from ...model.monitor import Monitor
from ..closures.zones import Zone, cut_at_edges, seem_swapped, slowdown
from ..geometry import earth
from ..geometry.arrays import ranks_in_runs
from ..geometry.mesh import Mesh
from ..geometry.nearby import Hits
from ..inputs import Network, Profile, SitePoint
from ..lines.presets import PRESETS
from .rivers import DRY, STREAM, Rivers
from .segments import Graph
from .stopping import Stops

STRAY_M = 1000.0  # the longest piece that may be passed over for a larger one
STRAY_UNDER_SITE_M = 100.0  # the same, where the site was put right on it
LARGER_BY = 3.0
DETOUR_M = 150.0  # how much farther than the stray piece the larger one may be
LONG_ACCESS_M = 150.0  # farther than across a yard
WATER, NO_STOPPING = 1, 2
_ON_LAND = ("road", "rail")
_GRAZE_M = 0.05  # a leg may touch a closure, as when it ends where a street enters the water
_BATCH = 200


@dataclass(frozen=True)
class Access:
    """By site."""

    segment: np.ndarray  # -1 for a site that is not on the network
    along: np.ndarray
    minutes: np.ndarray
    metres: np.ndarray  # to where it is tied, or else to the nearest open line
    closure: np.ndarray  # for a site that is not tied: the zone that it lies in, or -1
    passed_over_m: np.ndarray  # how near the stray piece or dead end was, or -1
    hindrance: np.ndarray  # WATER or NO_STOPPING, if that keeps it off the network or it is tied in spite of that
    blocking: np.ndarray  # by zone: it holds a site or blocks a leg, so it matters even if it touches no line

    @property
    def last_resort(self) -> np.ndarray:
        """It is tied across a stream, or where no vehicle should stop, since nothing better is within reach."""
        return (self.segment >= 0) & (self.hindrance > 0)

    @property
    def long(self) -> np.ndarray:
        return (self.segment >= 0) & (self.metres > LONG_ACCESS_M)


def snap(graph: Graph, zones: Sequence[Zone], profile: Profile, sites: Sequence[SitePoint], monitor: Monitor) -> Access:
    return _Snapper(graph, zones, profile, sites, monitor).snap()


def refuse_swapped(mesh: Mesh, profile: Profile, sites: Sequence[SitePoint]) -> None:
    layers = " and ".join(network.features.name for network in profile.networks)
    message = f"Latitude and longitude seem to be swapped, here or in {layers}: they meet only the other way round."
    swapped = [
        Finding(message, table)
        for table in dict.fromkeys(site.table for site in sites)
        if seem_swapped(np.array([site.point for site in sites if site.table == table]), mesh)
    ]
    if swapped:
        raise InputError(swapped)


def access_note(access: Access, number: int, profile: Profile) -> str:
    """What a planner should know of this site's leg, to follow its name; "" if nothing."""
    distance = earth.distance_text(access.metres[number])
    if access.segment[number] >= 0:
        if access.hindrance[number] == WATER:
            return f"is joined across a stream or drain to a line {distance} away, as none on its own side is in reach."
        if access.hindrance[number] == NO_STOPPING:
            return "is joined to a motorway, bridge or ferry line, as no other is in reach. Can a vehicle stop there?"
        if access.passed_over_m[number] < 0:
            return ""
        nearer = earth.distance_text(access.passed_over_m[number])
        return f"is snapped to the network {distance} away, not to the stray piece or dead end {nearer} away."
    if access.closure[number] >= 0:
        return f"lies inside the closure {profile.closures[access.closure[number]].id}."
    if not np.isfinite(access.metres[number]):
        return "has no open line to start from."
    limit = min(network.max_access_m for network in profile.networks)
    if access.metres[number] > limit:
        return (
            f"is {distance} from the nearest open line, which is too far (the limit is {earth.distance_text(limit)})."
        )
    if access.hindrance[number]:
        fault = {
            WATER: "water lies between them",
            NO_STOPPING: "no vehicle can stop there, as on a motorway, bridge or ferry line, or in a tunnel",
        }[access.hindrance[number]]
        return (
            f"is {distance} from a line, but {fault}. Nothing else is within {earth.distance_text(limit)}: "
            "move the site to where a vehicle can come, or raise the limit for the farthest site."
        )
    return f"is {distance} from a line, but is barred from it or cut off by a closure."


class _Snapper:
    def __init__(
        self, graph: Graph, zones: Sequence[Zone], profile: Profile, sites: Sequence[SitePoint], monitor: Monitor
    ) -> None:
        self.graph, self.profile, self.monitor = graph, profile, monitor
        self.numbers = [number for number, zone in enumerate(zones) if zone.closure.effect != "open"]
        self.zones = [zones[number] for number in self.numbers]
        self.points = earth.beside(np.array([site.point for site in sites]).reshape(-1, 2), graph.meridian)
        self.limit = np.array([network.max_access_m for network in profile.networks])
        self.allowed = np.array(  # [site, network]
            [[network.id not in site.barred_networks for network in profile.networks] for site in sites], dtype=bool
        ).reshape(-1, len(self.limit))
        count = len(sites)
        self.access = Access(
            np.full(count, -1),
            np.zeros(count),
            np.full(count, np.inf),
            np.full(count, np.inf),
            np.full(count, -1),
            np.full(count, -1.0),
            np.zeros(count, int),
            np.zeros(len(zones), bool),
        )
        presets = np.array([network.preset for network in profile.networks])
        plain = np.array([not network.preset or network.is_area for network in profile.networks])
        for zone in zones:
            if zone.closure.effect == "open":  # a boat in flooded streets stops anywhere, and crosses any river
                plain |= zone.applies
        self.stops = Stops(graph, plain)
        self.on_land = np.isin(presets, _ON_LAND) & ~plain
        self.rivers = Rivers([each.features for each in compress(profile.networks, self.on_land)], graph.meridian)
        self.kmh = np.array([access_kmh(network, profile) for network in profile.networks])
        for number, zone in enumerate(zones):
            if zone.closure.effect == "block":
                inside = self._well_inside(zone)
                self.allowed[np.ix_(inside, zone.applies)] = False
                self.access.closure[inside], self.access.blocking[number] = number, inside.any()

    def snap(self) -> Access:
        access, nearest = self.access, self.graph.index.nearest(self.points)
        access.metres[nearest.point] = nearest.metres
        stoppable = self.stops.along[nearest.segment]
        access.hindrance[nearest.point[~stoppable]] = NO_STOPPING
        self._tie(nearest.take(stoppable))
        radius = 0.0
        while radius < self.limit.max():  # for those whose nearest line will not do
            radius = min(max(4 * radius, 125), self.limit.max())
            for sites in _batches((access.segment < 0) & self.allowed.any(axis=1) & (access.metres <= radius)):
                self._tie(self._within(sites, radius))
        for sites in _batches(self._doubtful()):
            self._prefer_larger(sites)
        access.hindrance[(access.segment >= 0) | ~self.allowed.any(axis=1)] = 0
        for sites in _batches((access.hindrance > 0) & (access.metres <= radius)):
            hits = self._within(sites, radius, last_resort=True)
            tied = self._tie(hits, worst=STREAM)
            access.hindrance[tied] = np.where(self._water(self._chosen(tied)) == DRY, NO_STOPPING, WATER)
        return access

    def _well_inside(self, zone: Zone) -> np.ndarray:
        around = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])[:, None] * _GRAZE_M / earth.degree_size(self.points)
        return zone.covers((self.points + around).reshape(-1, 2)).reshape(4, -1).all(axis=0)

    def _within(self, sites: np.ndarray, radius: float | np.ndarray, last_resort: bool = False) -> Hits:
        """The places to stop."""
        self.monitor.raise_if_cancelled()
        points = self.points[sites]
        hits = self.stops.among(self.graph.index.within(points, radius), points, last_resort)
        hits = hits.take(hits.metres <= np.broadcast_to(radius, len(sites))[hits.point])
        return hits._replace(point=sites[hits.point])

    def _chosen(self, sites: np.ndarray) -> Hits:
        return Hits(sites, self.access.segment[sites], self.access.along[sites], self.access.metres[sites])

    def _water(self, hits: Hits) -> np.ndarray:
        roads = self.graph.index.at(hits.segment, hits.along)
        crossed = self.rivers.crossed(self.points[hits.point], roads, self.monitor)
        return np.where(self.on_land[self.graph.network[hits.segment]], crossed, DRY)

    def _tie(self, hits: Hits, worst: int = DRY) -> np.ndarray:
        """Tie each site to the first of its hits that it may use and has a clear leg to. Returns those sites."""
        network = self.graph.network[hits.segment]
        hits = hits.take(self.allowed[hits.point, network] & (hits.metres <= self.limit[network]))
        tied, at_once = np.zeros(len(self.points), dtype=bool), 4
        while len(hits.point):
            now = ranks_in_runs(hits.point) < at_once
            trial = hits.take(now)
            minutes, wet = self._leg_minutes(trial), self._water(trial) > worst
            self.access.hindrance[trial.point[wet & np.isfinite(minutes)]] = WATER
            clear = np.flatnonzero(np.isfinite(minutes) & ~wet)
            sites, first = np.unique(trial.point[clear], return_index=True)
            access, chosen = self.access, trial.take(clear[first])
            access.segment[sites], access.along[sites], access.metres[sites] = (
                chosen.segment,
                chosen.along,
                chosen.metres,
            )
            access.minutes[sites], tied[sites] = minutes[clear[first]], True
            hits, at_once = hits.take(~now & ~tied[hits.point]), 4 * at_once
        return np.flatnonzero(tied)

    def _leg_minutes(self, hits: Hits) -> np.ndarray:
        count = len(hits.point)
        xy = np.concatenate([self.points[hits.point], self.graph.index.at(hits.segment, hits.along)])
        ends, network = np.arange(2 * count).reshape(2, -1).T, self.graph.network[hits.segment]
        legs = Mesh.on_ground((), xy, ends, hits.metres, np.zeros((count, 2)), np.arange(count), network)
        legs, inside = cut_at_edges(legs, self.zones, self.monitor)
        factor = slowdown(self.zones, inside, len(legs.ends))
        blocked = np.isinf(factor)
        for number, covered in zip(self.numbers, inside):
            self.access.blocking[number] |= (covered & blocked).any()
        minutes = np.bincount(legs.line, legs.metres * np.where(blocked, 1, factor), count) * 0.06 / self.kmh[network]
        return np.where(np.bincount(legs.line, legs.metres * blocked, count) > _GRAZE_M, np.inf, minutes)

    def _doubtful(self) -> np.ndarray:
        """[site]: it is tied to a piece so small that it may be a stray."""
        doubtful = self.access.segment >= 0
        segment = self.access.segment[doubtful]
        length = self.graph.circuit_m if self.profile.round_trips else self.graph.piece_m
        doubtful[doubtful] = length[segment] < STRAY_M
        return doubtful

    def _prefer_larger(self, sites: np.ndarray) -> None:
        graph, before = self.graph, self.access.metres.copy()
        hits = self._within(sites, before[sites] + DETOUR_M)
        own, other = self.access.segment[hits.point], hits.segment
        # Sizes are from before the closures, so that what a closure cut off is never taken for a stray.
        longest = np.where(before[hits.point] < 0.5, STRAY_UNDER_SITE_M, STRAY_M)
        better = (graph.piece_m[own] < longest) & (graph.piece_m[other] > LARGER_BY * graph.piece_m[own])
        if self.profile.round_trips:
            same_piece = graph.linked[graph.ends[own, 0]] == graph.linked[graph.ends[other, 0]]
            better = (better | same_piece) & (graph.circuit_m[other] > LARGER_BY * graph.circuit_m[own])
        moved = self._tie(hits.take(better))
        moved = moved[self.access.metres[moved] > before[moved] + 1]  # not just onto another arm of one junction
        self.access.passed_over_m[moved] = before[moved]


def access_kmh(network: Network, profile: Profile) -> float:
    if network.has_profile_speeds:
        return min(PRESETS[network.preset].access_kmh, profile.speed_kmh)
    return profile.speed_kmh


def _batches(chosen: np.ndarray) -> list[np.ndarray]:
    sites = np.flatnonzero(chosen)
    return [sites[at : at + _BATCH] for at in range(0, len(sites), _BATCH)]
