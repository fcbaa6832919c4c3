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
from ..inputs import Body, Closure
from .areas import Area
from .depth import WET_M
from .soundings import Depths, depth_at, sound

_EDGE_M = 0.01  # a line along the very edge is inside, whichever way its coordinates were rounded


class Zone(NamedTuple):
    """A closure laid on one profile's networks."""

    closure: Closure
    area: Area
    applies: np.ndarray  # [network]
    body: Body = Body()

    @property
    def limit_m(self) -> float:
        """The depth from which a raster has its effect."""
        return {"block": self.body.max_depth_m, "open": self.body.min_depth_m, "slow": WET_M}[self.closure.effect]

    def covers(self, points: np.ndarray) -> np.ndarray:
        raster = self.closure.features.raster
        if raster is None:
            return self.area.covers(points)
        return depth_at(raster, self.closure.depth_unit, self.limit_m, points) >= self.limit_m


class Cover(NamedTuple):
    """What a zone covers of a mesh, as seen from above."""

    inside: np.ndarray  # [segment]
    depths: Depths | None = None  # of a raster

    @property
    def wet(self) -> np.ndarray:
        """[segment]: inside, or in shallower water."""
        return self.inside if self.depths is None else self.depths.anywhere(self.depths.depth_m > 0)


def cut_at_edges(mesh: Mesh, zones: Sequence[Zone], monitor: Monitor) -> tuple[Mesh, list[np.ndarray]]:
    """The cut mesh, and for each zone which of its segments are inside."""
    mesh, covers = cut_and_cover(mesh, zones, monitor)
    return mesh, [cover.inside for cover in covers]


def cut_and_cover(mesh: Mesh, zones: Sequence[Zone], monitor: Monitor) -> tuple[Mesh, list[Cover]]:
    if not (zones and len(mesh.ends)):
        return mesh, [Cover(np.zeros(0, dtype=bool)) for _ in zones]
    cuts, sounded = [], {}
    for number, zone in enumerate(zones):
        if (raster := zone.closure.features.raster) is None:
            segments, along = mesh.index.crossings(zone.area.outline, monitor)
            cuts.append((segments[:, 0], along[:, 0]))
        else:
            chosen = zone.applies[mesh.network]
            sounded[number] = sound(raster, zone.closure.depth_unit, zone.limit_m, mesh, chosen, monitor)
            cuts.append(sounded[number].cuts(mesh))
    segments, along = map(np.concatenate, zip(*cuts))
    mesh, _ = mesh.split(segments, along)
    covers = []
    for number, zone in enumerate(zones):
        monitor.raise_if_cancelled()
        if number in sounded:
            depths = sounded[number].on(mesh)
            # One deep cell stops a truck, and one shallow cell a boat.
            deep = ~depths.anywhere(~depths.deep) if zone.closure.effect == "open" else depths.anywhere(depths.deep)
            covers.append(Cover(deep, depths))
        else:
            covers.append(Cover(covered_by(zone.area, mesh) & zone.applies[mesh.network]))
    return mesh, covers


def covered_by(area: Area, mesh: Mesh) -> np.ndarray:
    """[segment], for a mesh that is cut at its edges."""
    start, end = mesh.xy[mesh.ends[:, 0]], mesh.xy[mesh.ends[:, 1]]
    middle, scale = (start + end) / 2, earth.degree_size(start)
    aside = ((end - start) * scale)[:, ::-1] * (_EDGE_M, -_EDGE_M) / np.maximum(mesh.metres, _EDGE_M)[:, None] / scale
    return area.covers(np.concatenate([middle + aside, middle - aside])).reshape(2, -1).any(axis=0)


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
    if closure.features.raster is not None:
        fault = "touches no line: the raster lies elsewhere, or has no water on them"
    return Finding(f"The closure {closure.id} {fault}.", closure.features.name, warning=True)


def seem_swapped(points: np.ndarray, mesh: Mesh) -> bool:
    """None of the points is anywhere near the lines, and some are once their axes are exchanged."""

    def near(candidates: np.ndarray, margin: float) -> bool:
        moved = earth.beside(candidates, mesh.meridian)
        return bool(
            ((moved >= mesh.xy.min(axis=0) - margin) & (moved <= mesh.xy.max(axis=0) + margin)).all(axis=1).any()
        )

    return bool(len(mesh.xy)) and not near(points, 0.5) and near(points[:, ::-1], 0.05)
