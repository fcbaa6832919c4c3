"""The segments that one vehicle type may use, at its own speed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...model.monitor import Monitor
from ..closures.zones import Zone, cut_at_edges, idle_closure, slowdown
from ..doubts import AVOIDED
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


def build_graph(mesh: Mesh, zones: Sequence[Zone], profile: Profile, monitor: Monitor) -> Graph:
    mesh, inside = cut_at_edges(mesh, zones, monitor)
    findings = list(mesh.findings)
    confined, opened = np.zeros((2, len(mesh.ends)), dtype=bool)
    for zone, covered in zip(zones, inside):
        findings += zone.area.findings
        if not covered.any():
            findings.append(idle_closure(zone, mesh))
        if zone.closure.effect == "open":
            confined |= zone.applies[mesh.network]
            opened |= covered
    exists = opened | ~confined
    factor = slowdown(zones, inside, len(mesh.ends))
    # A boat in a flooded street heeds neither its one-way sign nor its speed limit.
    pace = np.maximum(np.where(opened[:, None], 0, mesh.pace), 0.06 / profile.speed_kmh) * factor[:, None]
    piece = pieces(mesh.ends[exists], len(mesh.xy))[mesh.ends[:, 0]]
    values = {entry.name: getattr(mesh, entry.name) for entry in fields(mesh)}
    values.update(findings=tuple(findings), pace=pace, piece_m=np.bincount(piece, mesh.metres * exists)[piece])
    values.update(doubts=np.where(opened, mesh.doubts & ~int(AVOIDED), mesh.doubts), stoppable=mesh.stoppable | opened)
    return avoid_doubts(Graph(**values).take(exists & np.isfinite(factor)), profile.networks, monitor)
