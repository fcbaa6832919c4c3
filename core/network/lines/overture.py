"""Overture's segments, restated with OpenStreetMap's tags so that one table of rules serves both."""

from __future__ import annotations

import ast
import json
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...base.errors import Finding
from ...scenario.rows import Features
from ..geometry import earth
from ..geometry.shapes import LINE, decode
from .tags import field, tag, words

_MODES = {
    "vehicle": "vehicle", "motor_vehicle": "motor_vehicle", "car": "motorcar", "truck": "hgv", "hgv": "hgv",
    "emergency": "emergency", "foot": "foot",
}  # fmt: skip
_WAYS = {"": "", "forward": ":forward", "backward": ":backward"}
_LIMITS = {"weight": "maxweight", "height": "maxheight", "width": "maxwidth"}
_FLAGS = {
    "is_bridge": "bridge", "is_tunnel": "tunnel", "is_under_construction": "construction", "is_abandoned": "abandoned",
    "is_disused": "disused", "is_link": "link",
}  # fmt: skip
_RAILWAYS = {"standard_gauge": "rail", "broad_gauge": "rail", "unknown": "rail"}
_GAUGES = {"standard_gauge": "1435", "broad_gauge": "1676"}
_LINKED = ("motorway", "trunk", "primary", "secondary", "tertiary")
_RULE_FIELDS = ("access_restrictions", "speed_limits", "road_surface", "road_flags", "rail_flags", "level_rules")
_FAULTS = (ValueError, TypeError, LookupError, AttributeError, SyntaxError, RecursionError, MemoryError, OverflowError)
Stretch = tuple[float, float, str, str]  # from and to as shares of the length, a tag and its value


def as_osm(features: Features) -> tuple[Features, np.ndarray]:
    """A segment is cut where its rules change. Also gives [feature] its origin. Other layers come back as they are."""
    count = len(features.wkb)
    if field(features, "class") is None or field(features, "highway") is not None:
        return features, np.arange(count)
    rules = {name: values for name in _RULE_FIELDS if (values := tag(features, name)) is not None}
    subtypes, classes, subclasses = (words(field(features, name), count) for name in ("subtype", "class", "subclass"))
    if not rules and not {"road", "rail"}.intersection(subtypes):
        return features, np.arange(count)
    shapes, origin, records, unread = [], [], [], dict[str, int]()
    for feature, shape in enumerate(features.wkb):
        stretches: list[Stretch] = []
        for name, values in rules.items():
            try:
                stretches += [found for rule in _entries(values[feature]) for found in _stretches(name, rule)]
            except _FAULTS:  # text that is cut short, or rules of another form
                unread[name] = unread.get(name, 0) + 1
        for piece, stated in _pieces(shape, stretches):
            shapes.append(piece)
            origin.append(feature)
            records.append({**_class_tags(subtypes[feature], classes[feature], subclasses[feature], stated), **stated})
    attributes = {name: [values[feature] for feature in origin] for name, values in features.attributes.items()}
    for name in sorted({"highway", "railway", "route"}.union(*records)):
        if field(features, name) is None:
            attributes[name] = [record.get(name) for record in records]
    message = "It cannot be read on {:,} of its lines, so their rules are not kept. A shapefile cuts long values short."
    warnings = (Finding(message.format(unread[name]), features.name, column=name, warning=True) for name in unread)
    return Features(features.name, shapes, attributes, tuple(warnings)), np.array(origin, dtype=int)


def _class_tags(subtype: str, kind: str, subclass: str, stated: dict[str, str]) -> dict[str, str]:
    if subtype == "water":
        return {"route": "ferry"}
    if subtype == "rail" or kind.endswith("_gauge"):
        return {"railway": _RAILWAYS.get(kind, kind), "gauge": _GAUGES.get(kind, "")}
    link = "_link" if kind in _LINKED and (subclass == "link" or "link" in stated) else ""
    return {"highway": "road" if kind in ("", "unknown") else kind + link, "oneway": "no"}  # its access says which way


def _entries(value: Any) -> list[Any]:
    """From structs, JSON, or the text that Python prints of them."""
    if isinstance(value, str):
        if value.strip().lower() in ("", "nan", "null", "none"):
            return []
        with suppress(ValueError):
            return _entries(_no_text(json.loads(value)))
        return _entries(_no_text(ast.literal_eval(value)))
    if isinstance(value, (list, tuple, np.ndarray)):
        return [entry for item in value for entry in _entries(item)]
    return [] if value is None or value != value else [value]


def _no_text(value: Any) -> Any:
    if isinstance(value, str):
        raise TypeError(value)
    return value


def _stretches(name: str, rule: dict[str, Any]) -> Iterator[Stretch]:
    start, end = sorted(min(max(float(share), 0.0), 1.0) for share in _list(rule.get("between")) or (0, 1))
    if name == "access_restrictions":
        stated = _access(rule["access_type"], rule.get("when") or {})
    elif name == "speed_limits":
        stated = _speed(rule.get("max_speed"), rule.get("when") or {})
    elif name.endswith("_flags"):
        flags = rule["values"]
        flags = [flag for flag in flags if flags[flag]] if isinstance(flags, dict) else _list(flags)
        stated = [(_FLAGS[flag], "yes") for flag in flags if flag in _FLAGS]
    else:
        stated = [("surface" if name == "road_surface" else "layer", str(rule["value"]))]
    if np.isnan(start + end):
        raise ValueError(start)
    return ((start, end, key, value) for key, value in stated)


def _access(kind: str, when: dict[str, Any]) -> list[tuple[str, str]]:
    if kind not in ("denied", "allowed", "designated"):
        raise ValueError(kind)
    modes, way = _list(when.get("mode")), _WAYS[when.get("heading") or ""]
    keys = [_MODES[mode] for mode in modes if mode in _MODES] if modes else ["access"]
    groups, uses = _list(when.get("recognized")), _list(when.get("using"))
    if vehicles := _list(when.get("vehicle")):
        # Larger ones are denied, or only smaller ones allowed.
        sense = "greater" if kind == "denied" else "less"
        return [
            (_LIMITS[limit["dimension"]] + way, f"{limit['value']} {limit.get('unit') or ''}".strip())
            for limit in vehicles
            if keys and limit["dimension"] in _LIMITS and limit["comparison"].startswith(sense)
        ]
    if when.get("during"):
        return [("access:conditional", "no @ times")] if kind == "denied" and set(keys) - {"foot"} else []
    if groups or uses:
        return [] if kind == "denied" else [(key + way, "private" if groups else "destination") for key in keys]
    if kind == "denied" and way and not modes:  # a one-way street, which no mode's general yes undoes
        return [("oneway", "yes" if way == ":backward" else "-1"), (f"access{way}", "no")]
    return [(key + way, "no" if kind == "denied" else "yes") for key in keys]


def _speed(limit: dict[str, Any] | None, when: dict[str, Any]) -> list[tuple[str, str]]:
    modes = _list(when.get("mode"))
    if not limit or modes and not any(mode in _MODES and mode != "foot" for mode in modes):
        return []
    way = _WAYS[when.get("heading") or ""]
    return [("maxspeed" + way, f"{limit['value']} {limit.get('unit') or 'km/h'}")]


def _pieces(shape: bytes | None, stretches: list[Stretch]) -> Iterator[tuple[bytes | None, dict[str, str]]]:
    shares = sorted({0.0, 1.0, *(share for stretch in stretches for share in stretch[:2])})
    line = decode([shape]) if len(shares) > 2 else None
    if line is None or line.kind.tolist() != [LINE] or len(line.xy) < 2:
        yield shape, _merged(stretches)
        return
    xy = earth.beside(line.xy, line.xy[0, 0])
    passed = np.append(0, np.cumsum(earth.metres(xy[:-1], xy[1:])))
    for start, end in zip(shares, shares[1:]):
        span = np.array([start, end]) * passed[-1]
        tips = np.column_stack([np.interp(span, passed, xy[:, axis]) for axis in (0, 1)])
        points = np.vstack([tips[:1], xy[(passed > span[0]) & (passed < span[1])], tips[1:]])
        piece = struct.pack("<BII", 1, 2, len(points)) + points.astype("<f8").tobytes()
        yield piece, _merged([stretch for stretch in stretches if stretch[0] <= start and end <= stretch[1]])


def _merged(stretches: list[Stretch]) -> dict[str, str]:
    """A later rule takes the place of an earlier one, but of two limits the lower holds."""
    stated: dict[str, str] = {}
    for _, _, key, value in stretches:
        stated[key] = f"{stated[key]};{value}" if key in stated and key.startswith("max") else value
    return stated


def _list(value: Any) -> list[Any]:
    return [] if value is None else [value] if isinstance(value, (str, dict)) else list(value)
