"""What a layer of water or of land holds."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import Finding, InputError
from ...model.limits import require_within
from ...scenario.raster import Raster
from ..closures.depth import wet_polygons
from ..geometry import earth
from ..geometry.shapes import LINE, SHELL, UNREADABLE, Shapes, decode, require_degrees
from ..inputs import Body, Network, Profile
from ..lines.tags import has_packed_tags, tag, words
from .limits import MAX_SHORE_VERTICES
from .plane import Plane, members, united, without_gaps

# What is taken from an OpenStreetMap file, which holds much else.
TAGS = {
    "water": {"natural": ("water", "bay", "strait"), "waterway": ("riverbank", "dock"), "landuse": ("reservoir",)},
    "sea": {"natural": ("coastline",), "place": ("island", "islet")},
}
_WALL_M = 0.5


def deep_water(raster: Raster, name: str, depth_unit: str, least_m: float) -> Shapes:
    return decode(wet_polygons(raster, depth_unit, least_m), name)


def read_areas(profile: Profile) -> tuple[dict[int, Shapes], Plane]:
    """The shapes of its area networks, by their place among all, and a plane that holds them."""
    networks = {number: network for number, network in enumerate(profile.networks) if network.is_area}
    layers = {number: _shapes(network, profile.body) for number, network in networks.items()}
    name = " and ".join(network.features.name for network in networks.values())
    return layers, Plane.around(np.vstack([shapes.xy for shapes in layers.values()]), name)


def _shapes(network: Network, body: Body) -> Shapes:
    features, findings = network.features, list[Finding]()
    if features.raster is None:
        picked, findings = _picked(network)
        shapes = decode([shape for shape, used in zip(features.wkb, picked) if used], features.name)
        require_degrees(shapes.xy, features.name)
        if unreadable := int((shapes.kind == UNREADABLE).sum()):
            message = f"{unreadable:,} of its shapes cannot be read. Repair or delete them."
            raise InputError(Finding(message, features.name))
        kinds, wanted = (
            ((SHELL, LINE), "a polygon or coastline") if network.preset == "sea" else ((SHELL,), "a polygon")
        )
        usable = np.isin(shapes.kind, kinds) & (shapes.count > 1 + (shapes.kind == SHELL))
        if skipped := int(picked.sum()) - len(np.unique(shapes.feature[usable])):
            findings.append(_warning(network, f"Skipped {skipped:,} of its features: empty, or not {wanted}."))
    elif network.preset == "sea":
        message = "The sea preset takes polygons of land. For a raster of depth, use the water preset."
        raise InputError(Finding(message, features.name))
    else:
        shapes = deep_water(features.raster, features.name, network.depth_unit, body.min_depth_m)
    require_within(len(shapes.xy), MAX_SHORE_VERTICES, "vertices of shore", features.name)
    if network.speed_field or network.oneway_field or network.class_field or network.overrides:
        findings.append(_warning(network, "Fields and own rules are not read for an area: it is sailed at one speed."))
    return replace(shapes, findings=tuple(findings))


def drawn_area(network: Network, shapes: Shapes, plane: Plane) -> tuple[Any, list[Finding]]:
    """Its water, or for the sea its land, with no gap between neighbours that is narrower than its tolerance."""
    polygons, findings = plane.polygons(shapes), list(shapes.findings)
    if network.preset == "sea" and (lines := plane.lines(shapes)):
        islands, loose = _islands(lines)
        polygons += [*islands, *(line.buffer(_WALL_M, 1) for line in loose)]
        if loose:
            message = (
                f"{len(loose):,} of its coastlines do not close into a ring. Boats do not cross them, but may sail "
                "round their ends and over the land behind. Use polygons of land there."
            )
            findings.append(
                replace(_warning(network, message), point=earth.place(plane.degrees(np.array(loose[0].coords[0]))))
            )
    if not polygons:
        missing = "land, so its sea is not used" if network.preset == "sea" else "water that can be used"
        findings.append(_warning(network, f"It has no {missing}."))
    area = united(polygons)
    if len(polygons) > 1 and network.tolerance_m:
        area = without_gaps(area, network.tolerance_m)
    return area, findings


def _islands(lines: list[np.ndarray]) -> tuple[list[Any], list[Any]]:
    """The ground that lines enclose, alone or end to end, and the lines that are left over."""
    from shapely.geometry import LineString
    from shapely.ops import linemerge, polygonize_full

    faces, *rest = polygonize_full(members(united([LineString(line) for line in lines])))
    loose = [line for group in rest for line in members(group)]
    return members(faces), members(linemerge(loose)) if loose else []


def _picked(network: Network) -> tuple[np.ndarray, list[Finding]]:
    """[feature]. Only raw OpenStreetMap data is sifted, and not if a filter has chosen something else from it."""
    features, count = network.features, len(network.features.wkb)
    picked = np.zeros(count, dtype=bool)
    if not has_packed_tags(features) or not count:
        return ~picked, []
    for key, values in TAGS[network.preset].items():
        picked |= np.isin(words(tag(features, key), count), values)
    tags = ", ".join(f"{key} = {' or '.join(values)}" for key, values in TAGS[network.preset].items())
    kind = "land" if network.preset == "sea" else "water"
    if not picked.any():
        return ~picked, [_warning(network, f"None of its shapes is tagged {tags}. All are taken for {kind}.")]
    message = f"Its {kind} is the {picked.sum():,} shapes tagged {tags}. The other {(~picked).sum():,} are left out."
    return picked, [] if picked.all() else [_warning(network, message)]


def _warning(network: Network, message: str) -> Finding:
    return Finding(message, network.features.name, warning=True)
