"""What a closure does to bridges and tunnels, which lie above or below the ground that it covers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.mesh import BRIDGE, TUNNEL, Mesh, pieces
from .areas import HALF_WIDTH_M
from .zones import Cover, Zone, covered_by

ALONG_M = 10.0  # a line that covers more of a street runs along it


class Levelled(NamedTuple):
    inside: np.ndarray  # [segment] the closure's effect holds there
    above: np.ndarray  # [segment] a bridge that its water passes under


def at_levels(mesh: Mesh, level: np.ndarray, zone: Zone, cover: Cover) -> Levelled:
    """`level` is the mesh's, and 0 for networks whose tags are not read."""
    inside, effect = cover.inside, zone.closure.effect
    tunnel = level & TUNNEL != 0
    bridge, nowhere = (level & BRIDGE != 0) & ~tunnel, np.zeros(len(level), dtype=bool)
    if effect == "open":
        return Levelled(inside & ~bridge & ~tunnel, nowhere)
    if zone.closure.bridges == "closed":
        return Levelled(inside | cover.wet & tunnel, nowhere)
    if cover.depths is not None:
        wet = cover.wet
        # Water that is shallow on the street fills the tunnel under it.
        return Levelled((inside | wet & tunnel) & ~bridge, wet & bridge & (effect == "block"))
    if not level[inside].any():
        return Levelled(inside, nowhere)
    water, marked = nowhere.copy(), nowhere.copy()
    covered = mesh.take(inside)
    water[inside], marked[inside] = (covered_by(area, covered) for area in zone.area.polygons_and_marks())
    marked[marked] = ~_passing(mesh.take(marked), level[marked])
    above = water & bridge & ~marked & (effect == "block")
    return Levelled(water & ~above | marked, above)


def _passing(marked: Mesh, level: np.ndarray) -> np.ndarray:
    """[segment]: it only passes over or under a street along which the closure's line runs."""
    street = pieces(marked.ends, len(marked.xy))[marked.ends[:, 0]]
    along = np.bincount(street, marked.metres)[street] > ALONG_M
    streets, others = np.flatnonzero(along), np.flatnonzero(~along)
    passing = np.zeros(len(level), dtype=bool)
    if len(streets) and len(others):
        hits = marked.take(streets).index.within(marked.xy[marked.ends[others]].mean(axis=1), 3 * HALF_WIDTH_M)
        own, other = others[hits.point], streets[hits.segment]
        passing[own[level[own] != level[other]]] = True
    return passing
