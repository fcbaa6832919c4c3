"""Which OpenStreetMap lines make a road, rail, ferry or waterway network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.errors import Finding, InputError
from ...scenario.rows import Features
from .tags import field, tag, words


@dataclass(frozen=True)
class Preset:
    key: str
    classes: tuple[str, ...]
    access_keys: tuple[str, ...]  # the most specific first: the first that a line has decides
    access_kmh: float = 10.0  # on an access leg


_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MINOR_ROADS = ("unclassified", "residential", "living_street", "service", "road", "track", "busway")
_TRACKS = tuple(f"track_grade{grade}" for grade in range(1, 6))  # as Geofabrik's shapefiles name them
PRESETS = {
    "road": Preset(
        "highway",
        (*_MAIN_ROADS, *(f"{road}_link" for road in _MAIN_ROADS), *_MINOR_ROADS, *_TRACKS),
        ("emergency", "motorcar", "motor_vehicle", "vehicle", "access"),
    ),
    "rail": Preset("railway", ("rail", "narrow_gauge", "light_rail"), ()),
    "ferry": Preset("route", ("ferry",), ()),
    "waterway": Preset("waterway", ("river", "canal", "fairway", "tidal_channel"), ("motorboat", "boat")),
}
_CLASS_FIELDS = ("fclass", "type")  # where extracts that drop the tags keep the class


def classes_of(features: Features, preset: str) -> Sequence[Any]:
    key = PRESETS[preset].key
    for values in (tag(features, key), *(field(features, name) for name in _CLASS_FIELDS)):
        if values is not None:
            return values
    message = f"The {preset} preset needs OpenStreetMap's {key!r} tag, which it lacks. Use no preset, or a class field."
    raise InputError(Finding(message, features.name))


def picked(features: Features, preset: str, classes: Sequence[str]) -> np.ndarray:
    """[feature]: it is of the preset's classes, and not closed to its vehicles."""
    count, wanted = len(classes), set(PRESETS[preset].classes)
    access = [""] * count
    for key in PRESETS[preset].access_keys:
        stated = words(tag(features, key), count)
        # emergency=no says only that no exception is made
        access = [old or ("" if (key, new) == ("emergency", "no") else new) for old, new in zip(access, stated)]
    return np.array([kind in wanted and allowed != "no" for kind, allowed in zip(classes, access)], dtype=bool)
