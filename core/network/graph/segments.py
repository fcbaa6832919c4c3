"""The segments that one vehicle type may use, at its own speed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.errors import Finding
from ...model.monitor import Monitor
from ..closures.depth import wading_kmh
from ..closures.levels import Levelled, at_levels
from ..closures.soundings import Depths
from ..closures.zones import Cover, Zone, cut_and_cover, idle_closure, slowdown
from ..doubts import AVOIDED, Doubt
from ..geometry import earth
from ..geometry.mesh import Mesh, pieces
from ..inputs import Profile
from .avoidance import avoid_doubts


@dataclass(frozen=True, eq=False)
class Graph(Mesh):
    piece_m: np.ndarray  # the length of all that it was linked to before anything was blocked

    @property
    def minutes(self) -> np.ndarray:
        """[segment, 2] along and against."""
        return self.pace * self.metres[:, None]

    @cached_property
    def linked(self) -> np.ndarray:
        """[vertex]: equal where open lines link them, one-ways aside."""
        return pieces(self.ends, len(self.xy))

    @cached_property
    def circuit(self) -> np.ndarray:
        """[vertex]: equal where a vehicle can go from each to the other."""
        along, against = np.isfinite(self.pace).T
        return pieces(np.concatenate([self.ends[along], self.ends[against, ::-1]]), len(self.xy), "strong")

    @cached_property
    def segment_circuit(self) -> np.ndarray:
        """[segment]: the circuit that holds both its ends, or -1."""
        start, end = self.circuit[self.ends].T
        return np.where(start == end, start, -1)

    @cached_property
    def circuit_m(self) -> np.ndarray:
        """[segment]: the length of its circuit; 0 on a way with no return."""
        lengths = np.bincount(self.segment_circuit + 1, self.metres, minlength=1)
        lengths[0] = 0
        return lengths[self.segment_circuit + 1]


class Closed(NamedTuple):
    """Lines that are cut at the edges of closures, and what those do to each segment."""

    mesh: Mesh
    covers: list[Cover]  # by zone, as are the effects
    effects: list[Levelled]
    opened: np.ndarray  # it lies in a closure that opens it
    exists: np.ndarray  # it lies in one, or needs none
    factor: np.ndarray  # how many times longer it takes

    @property
    def is_open(self) -> np.ndarray:
        return self.exists & np.isfinite(self.factor)


def under_closures(mesh: Mesh, zones: Sequence[Zone], profile: Profile, monitor: Monitor) -> Closed:
    mesh, covers = cut_and_cover(mesh, zones, monitor)
    level = mesh.level * np.array([bool(network.preset) for network in profile.networks], dtype=bool)[mesh.network]
    effects = [at_levels(mesh, level, zone, cover) for zone, cover in zip(zones, covers)]
    confined, opened = np.zeros((2, len(mesh.ends)), dtype=bool)
    for zone, effect in zip(zones, effects):
        if zone.closure.effect == "open":
            confined |= zone.applies[mesh.network]
            opened |= effect.inside
    factor = slowdown(zones, [effect.inside for effect in effects], len(mesh.ends))
    return Closed(mesh, covers, effects, opened, opened | ~confined, factor)


def build_graph(mesh: Mesh, zones: Sequence[Zone], profile: Profile, monitor: Monitor) -> Graph:
    closed = under_closures(mesh, zones, profile, monitor)
    mesh, covers, effects, opened, exists, factor = closed
    # A boat in a flooded street heeds neither its signs, its gates nor its speed limit.
    pace = np.maximum(np.where(opened[:, None], 0, mesh.pace), 0.06 / profile.speed_kmh)
    doubts = np.where(opened, mesh.doubts & ~int(AVOIDED), mesh.doubts)
    findings, wading_pace = list(mesh.findings), pace
    for zone, cover, effect in zip(zones, covers, effects):
        findings += [*zone.area.findings, *_misses(zone, cover, mesh)]
        doubts[effect.above] |= int(Doubt.BRIDGE_OVER_FLOOD)
        if cover.depths is not None and zone.closure.effect == "block":
            wading = cover.wet & ~effect.above & ~opened
            doubts[wading] |= int(Doubt.WADING)
            wading_pace = np.maximum(wading_pace, np.where(wading[:, None], _in_water(pace, cover.depths), 0))
    piece = pieces(mesh.ends[exists], len(mesh.xy))[mesh.ends[:, 0]]
    values = {entry.name: getattr(mesh, entry.name) for entry in fields(mesh)}
    values.update(
        findings=tuple(findings), pace=wading_pace * factor[:, None], doubts=doubts, stoppable=mesh.stoppable | opened,
        piece_m=np.bincount(piece, mesh.metres * exists)[piece],
    )  # fmt: skip
    return avoid_doubts(Graph(**values).take(closed.is_open), profile.networks, monitor)


def _in_water(pace: np.ndarray, depths: Depths) -> np.ndarray:
    """[segment, 2]: each cell is passed at the speed that its depth allows, if that is the lower."""
    least = np.where(depths.depth_m > 0, 0.06 / wading_kmh(depths.depth_m, depths.soundings.limit_m), 0)
    return np.column_stack([depths.mean(np.maximum(way[depths.segment], least)) for way in pace.T])


def _misses(zone: Zone, cover: Cover, mesh: Mesh) -> Iterator[Finding]:
    if not cover.wet.any():
        yield idle_closure(zone, mesh)
    if cover.depths is None:
        return
    closure, unmapped_m = zone.closure, cover.depths.soundings.unmapped_m
    if closure.effect == "open" and cover.wet.any() and not cover.inside.any():
        message = f"The closure {closure.id} opens no line: none has the {zone.limit_m:g} m of water that a boat needs."
        yield Finding(message, closure.features.name, warning=True)
    if 1 <= unmapped_m < mesh.metres[zone.applies[mesh.network]].sum() - 1:
        message = f"{earth.distance_text(unmapped_m)} of the lines lie outside the raster, and are taken to be dry."
        yield Finding(message, closure.features.name, warning=True)
