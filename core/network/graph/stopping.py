"""The places where a vehicle can stop: along most lines, but only at the ends of some."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..geometry import earth
from ..geometry.mesh import TUNNEL, Mesh
from ..geometry.nearby import Hits

AT_END_M = 5.0  # a site this near the blind end of a one-way line or a tunnel was put there on purpose
ON_LINE_M = 25.0  # as a last resort, a site this near a line stops on it


class Stops:
    def __init__(self, mesh: Mesh, anywhere: np.ndarray) -> None:
        """`anywhere` is by network: a vehicle stops on all its lines."""
        self.mesh = mesh
        self.along = mesh.stoppable | anywhere[mesh.network]  # [segment]

    def among(self, hits: Hits, points: np.ndarray, last_resort: bool = False) -> Hits:
        """Those on a segment with no stopping are moved to an end where there is some, or else dropped."""
        kept = self.along[hits.segment]
        if last_resort:
            kept = kept | (hits.metres <= ON_LINE_M) & (self.mesh.level[hits.segment] & TUNNEL == 0)
        if kept.all():
            return hits
        found, others = [hits.take(kept)], hits.take(~kept)
        for side in (0, 1):
            metres = earth.metres(points[others.point], self.mesh.xy[self.mesh.ends[others.segment, side]])
            reach = self._reach[others.segment, side]
            at_end = Hits(others.point, others.segment, np.full(len(metres), float(side)), metres)
            found.append(at_end.take(reach >= (0 if last_resort else metres)))
        hits = Hits(*map(np.concatenate, zip(*found)))
        return hits.take(np.lexsort((hits.metres.round(4), hits.point)))

    @cached_property
    def _reach(self) -> np.ndarray:
        """[segment, 2]: from how far a site may join each end, or -1. A junction with a street is the street's."""
        mesh = self.mesh
        blind = np.bincount(mesh.ends.ravel(), minlength=len(mesh.xy))[mesh.ends] == 1
        # A doubtful stretch may have been parted in its middle, which is no end to stop at.
        plain = np.isfinite(mesh.pace).all(axis=1) & (mesh.level & TUNNEL == 0) & (mesh.doubts == 0)
        return np.where(blind, np.where(plain, np.inf, AT_END_M)[:, None], -1)
