"""One vehicle type's networks and closures as a graph. Each step is cached, and built only when it is needed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import Finding, InputError
from ...model.monitor import Monitor
from ..closures.areas import Area, closure_area
from ..closures.zones import Zone, remarks
from ..geometry import earth
from ..geometry.mesh import Mesh
from ..geometry.shapes import Shapes
from ..inputs import Body, Closure, Network, Profile, SitePoint
from ..lines.junctions import join_networks
from ..water.layers import read_areas
from ..water.plane import Plane
from ..water.waters import Waters, build_waters
from ..water.ways import only_points
from .cache import cached, digest, features_digest
from .sailing import WaterGraph, snap_to_water, with_shore
from .segments import Graph, build_graph
from .snapping import Access, snap


class Router:
    """One profile's networks, ready to take sites."""

    def __init__(self, profile: Profile, monitor: Monitor, label: str = "") -> None:
        self.profile, self.label = profile, label and f" for {label}"
        self._mesh_key = digest(list(map(_content, profile.networks)), profile.barred_classes, _size(profile))
        self._closure_keys = [digest(self._mesh_key, _content(closure)) for closure in profile.closures]
        self.key = digest(self._mesh_key, self._closure_keys, float(profile.speed_kmh), profile.body)
        self.waters: Waters | None = None
        if any(network.is_area for network in profile.networks):
            self.waters = waters = cached(digest(self.key, "waters"), Waters, lambda: self._build_waters(monitor))
            self.graph: Graph = cached(self.key, WaterGraph, lambda: self._build_water_graph(waters, monitor))
        else:
            self.graph = cached(self.key, Graph, lambda: self._build_graph(monitor))

    def access(self, sites: Sequence[SitePoint], monitor: Monitor, round_trips: bool = True) -> Access:
        profile = self.profile if round_trips else replace(self.profile, round_trips=False)
        monitor.report(f"Snapping sites{self.label}")
        if self.waters is None or not isinstance(self.graph, WaterGraph):
            return snap(self.graph, self.zones(monitor), profile, sites, monitor)
        return snap_to_water(self.graph, self.waters, self.zones(monitor), profile, sites, monitor)

    def unblocked_waters(self, monitor: Monitor) -> Waters:
        opening = [zone for zone in self.zones(monitor) if zone.closure.effect == "open"]
        key = digest(self.key, "unblocked")
        return cached(key, Waters, lambda: build_waters(self.profile, *self._areas, opening, monitor))

    def _build_graph(self, monitor: Monitor) -> Graph:
        mesh = self.mesh(monitor)
        return build_graph(mesh, self.zones(monitor, mesh), self.profile, monitor)

    def _build_waters(self, monitor: Monitor) -> Waters:
        monitor.report(f"Reading open water{self.label}")
        return build_waters(self.profile, *self._areas, self.zones(monitor), monitor)

    def _build_water_graph(self, waters: Waters, monitor: Monitor) -> WaterGraph:
        lines = self._build_graph(monitor)
        untrue = {
            finding for zone, touched in zip(self.zones(monitor), waters.touched) if touched
            for finding in remarks(zone).difference(zone.area.findings)
        }
        lines = replace(lines, findings=tuple(finding for finding in lines.findings if finding not in untrue))
        return with_shore(lines, waters, self.profile, monitor)

    @cached_property
    def _areas(self) -> tuple[dict[int, Shapes], Plane]:
        return read_areas(self.profile)

    def mesh(self, monitor: Monitor) -> Mesh:
        """Its lines before any closure."""
        monitor.report(f"Joining lines{self.label}")
        return cached(self._mesh_key, Mesh, lambda: self._join(monitor))

    def _join(self, monitor: Monitor) -> Mesh:
        profile = self.profile
        numbers = np.flatnonzero([not network.is_area for network in profile.networks])
        lines = [profile.networks[number] for number in numbers]
        if lines:
            mesh = join_networks(lines, profile.barred_classes, profile.body, monitor)
            if len(lines) == len(profile.networks):
                return mesh
        else:
            unread = "An area has no classes of line, so barring some has no effect."
            findings = (Finding(unread, profile.networks[0].features.name, warning=True),)
            mesh = replace(only_points(np.empty((0, 2))), findings=findings if profile.barred_classes else ())
        # With the water's extent, a closure or a site is judged against that too.
        layers, plane = self._areas
        extent = np.vstack([shapes.xy[:: len(shapes.xy) // 1000 + 1] for shapes in layers.values()])
        xy = earth.beside(np.vstack([mesh.xy, extent]), plane.origin[0]) if len(extent) else mesh.xy
        return replace(mesh, xy=xy, network=numbers[mesh.network])

    def zones(self, monitor: Monitor, mesh: Mesh | None = None) -> list[Zone]:
        zones, errors = [], list[Finding]()
        for closure, key in zip(self.profile.closures, self._closure_keys):
            try:
                zones.append(self._zone(closure, key, monitor, mesh))
            except InputError as error:
                errors += error.findings
        if errors:
            raise InputError(errors)
        return zones

    def _zone(self, closure: Closure, key: str, monitor: Monitor, mesh: Mesh | None) -> Zone:
        applies = np.array(
            [not closure.networks or network.id in closure.networks for network in self.profile.networks]
        )

        def build() -> Area:
            lines = mesh or self.mesh(monitor)
            monitor.report(f"Applying {closure.id}{self.label}")
            return closure_area(closure, lines if applies.all() else lines.take(applies[lines.network]), monitor)

        return Zone(closure, cached(key, Area, build), applies, self.profile.body)


def _size(profile: Profile) -> Body | None:
    """What of the vehicle decides its lines, so that types which differ in nothing else share them."""
    if any(network.is_area for network in profile.networks):
        return profile.body
    read = any(network.preset for network in profile.networks)
    return replace(profile.body, max_depth_m=0, min_depth_m=0) if read else None


def _content(layer: Network | Closure) -> list[Any]:
    values = (getattr(layer, entry.name) for entry in fields(layer))
    return [features_digest(layer.features) if value is layer.features else value for value in values]
