"""Lines that close one way and no other. A line, unlike an area, closes a bridge too."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..network.geometry import earth
from ..network.geometry.mesh import Mesh

Lines = Sequence[tuple[Mesh, int]]  # meshes, each with the place in it of the network that is being closed

HALF_LENGTH_M = 0.6
CLEAR_M = 3.0  # of other lines, which is ample for a barrier and the strip that it closes
_MOST_TRIED = 400
_ARC_DEGREES, _ARC_RADII_M = (85, 60, 30), (4, 10, 25)


def across_way(way: Mesh, lines: Lines) -> np.ndarray:
    """[2, 2] square across it, as near its middle as is clear of junctions and of what passes over or under."""
    passed = np.cumsum(way.metres)
    shares = (np.arange(_MOST_TRIED) + 0.5) / _MOST_TRIED
    at = passed[-1] * shares[np.argsort(np.abs(shares - 0.5), kind="stable")]
    segment = np.searchsorted(passed, at)
    start, end = way.xy[way.ends[segment, 0]], way.xy[way.ends[segment, 1]]
    spots = end - (end - start) * ((passed[segment] - at) / way.metres[segment])[:, None]
    best = int(_clearance(spots, way.feature[segment], lines).argmax())
    scale = earth.degree_size(spots[best])
    east, north = (end[best] - start[best]) * scale
    aside = np.array([north, -east]) * HALF_LENGTH_M / np.hypot(east, north) / scale
    return np.array([spots[best] - aside, spots[best] + aside])


def across_leg(leg: np.ndarray, lines: Lines) -> np.ndarray:
    """An arc round the site. It hides all of the road that the leg goes to, or the site would join that next door."""
    scale = earth.degree_size(leg[0])
    east, north = (leg[1] - leg[0]) * scale
    arcs = []
    for degrees, radius in product(_ARC_DEGREES, _ARC_RADII_M):
        turn = np.arctan2(north, east) + np.radians(np.linspace(-degrees, degrees, 4 * radius + 1))
        arcs.append(leg[0] + radius * np.column_stack([np.cos(turn), np.sin(turn)]) / scale)
    return max(arcs, key=lambda arc: min(_clearance(arc, np.full(len(arc), -2), lines).min(), CLEAR_M / 2))


def _clearance(spots: np.ndarray, feature: np.ndarray, lines: Lines) -> np.ndarray:
    """[spot]: metres to the nearest line of another feature, up to CLEAR_M."""
    clear = np.full(len(spots), CLEAR_M)
    for mesh, network in lines:
        hits = mesh.index.within(earth.beside(spots, mesh.meridian), CLEAR_M)
        hits = hits.take((mesh.network[hits.segment] == network) & (mesh.feature[hits.segment] != feature[hits.point]))
        np.minimum.at(clear, hits.point, hits.metres)
    return clear
