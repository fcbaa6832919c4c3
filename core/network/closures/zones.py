"""Cuts segments at the edges of closures, and says what each piece then lies in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.errors import Finding, InputError
from ...model.monitor import Monitor
from ..geometry import earth
from ..geometry.mesh import Mesh
from ..geometry.shapes import decode
from ..inputs import Closure
from .areas import Area

_EDGE_M = 0.01  # a line along the very edge is inside, whichever way its coordinates were rounded


class Zone(NamedTuple):
    """A closure laid on one profile's networks."""

    closure: Closure
    area: Area
    applies: np.ndarray  # [network]


def cut_at_edges(mesh: Mesh, zones: Sequence[Zone], monitor: Monitor) -> tuple[Mesh, list[np.ndarray]]:
    """The cut mesh, and for each zone which of its segments are inside."""
    if not zones:
        return mesh, []
    segments, along = map(np.concatenate, zip(*(mesh.index.crossings(zone.area.outline, monitor) for zone in zones)))
    mesh, _ = mesh.split(segments[:, 0], along[:, 0])
    start, end = mesh.xy[mesh.ends[:, 0]], mesh.xy[mesh.ends[:, 1]]
    middle, scale = (start + end) / 2, earth.degree_size(start)
    aside = ((end - start) * scale)[:, ::-1] * (_EDGE_M, -_EDGE_M) / np.maximum(mesh.metres, _EDGE_M)[:, None] / scale
    inside = []
    for zone in zones:
        monitor.raise_if_cancelled()
        covered = zone.area.covers(np.concatenate([middle + aside, middle - aside]))
        inside.append(covered.reshape(2, -1).any(axis=0) & zone.applies[mesh.network])
    return mesh, inside


def slowdown(zones: Sequence[Zone], inside: Sequence[np.ndarray], count: int) -> np.ndarray:
    """[segment]: how many times longer it takes, which is infinite if blocked. Of several factors, the largest."""
    factor = np.zeros(count)
    for zone, covered in zip(zones, inside):
        if zone.closure.effect != "open":
            factor[covered] = np.maximum(
                factor[covered], np.inf if zone.closure.effect == "block" else zone.closure.factor
            )
    return np.where(factor > 0, factor, 1.0)


def idle_closure(zone: Zone, mesh: Mesh) -> Finding:
    """For a zone that covers no line. It is an error if its shapes would, with their axes the other way round."""
    name, shapes = zone.closure.features.name, zone.closure.features.wkb
    if seem_swapped(decode(shapes).xy, mesh):
        raise InputError(
            Finding("Latitude and longitude seem to be swapped: it meets the lines only the other way round.", name)
        )
    return _idle(zone.closure)


def remarks(zone: Zone) -> set[Finding]:
    """All that a graph may say of this zone."""
    return {*zone.area.findings, _idle(zone.closure)}


def _idle(closure: Closure) -> Finding:
    fault = "touches no line" if len(closure.features.wkb) else "has no shapes, so it touches no line"
    return Finding(f"The closure {closure.id} {fault}.", closure.features.name, warning=True)


def seem_swapped(points: np.ndarray, mesh: Mesh) -> bool:
    """None of the points is anywhere near the lines, and some are once their axes are exchanged."""

    def near(candidates: np.ndarray, margin: float) -> bool:
        moved = earth.beside(candidates, mesh.meridian)
        return bool(
            ((moved >= mesh.xy.min(axis=0) - margin) & (moved <= mesh.xy.max(axis=0) + margin)).all(axis=1).any()
        )

    return bool(len(mesh.xy)) and not near(points, 0.5) and near(points[:, ::-1], 0.05)
